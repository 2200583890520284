"""A case's network as the rows of tables."""

from collections.abc import Iterator
from typing import Any

from ucmodel.case.fields import series_of
from ucmodel.case.network import Network
from ucmodel.case.system import Case

_BASE_MVA = Network.model_fields["base_mva"].default


def beyond_network_tables(case: Case) -> Iterator[str]:
    """Yield what the tables would lose."""
    if (network := case.network) is None:
        yield from (f"the bus of renewable {w}" for w, farm in case.renewables.items() if farm.bus)
        return
    yield from (f"the lists of line {name}" for name, x in network.lines.items() if series_of(x))
    if network.base_mva != _BASE_MVA and any(x.phase_shift for x in network.lines.values()):
        yield f"phase shifts on a base of {network.base_mva:g} MVA"


def is_respelt_by_tables(network: Network) -> bool:
    """Whether tables would give back the same grid, but not in the very same words."""
    lost = set(network.contingencies)
    return (
        network.base_mva != _BASE_MVA
        or network.contingencies != tuple(name for name in network.lines if name in lost)
        or any(isinstance(bus.demand, float) for bus in network.buses.values())
    )


def network_rows(case: Case) -> dict[str, dict[str, dict[str, Any]]]:
    """The cells of the tables `buses` and `lines`, by the name of the row and by field."""
    if (network := case.network) is None:
        return {}
    buses: dict[str, dict[str, Any]] = {
        name: {"load_share": bus.load_share} for name, bus in network.buses.items()
    }
    if network.reference_bus:
        buses[network.reference_bus]["reference"] = "yes"
    for name, farm in case.renewables.items():
        row = buses[str(farm.bus)]
        row["renewables"] = f"{row['renewables']}; {name}" if "renewables" in row else name
    lines = {name: line.model_dump(exclude_defaults=True) for name, line in network.lines.items()}
    for name in network.contingencies:
        lines[name]["contingency"] = "yes"
    return {"buses": buses} | ({"lines": lines} if lines else {})


def own_loads(case: Case) -> dict[str, tuple[float, ...]]:
    """The columns of the table `bus_load`."""
    buses = case.network.buses if case.network else {}
    return {
        name: bus.demand if isinstance(bus.demand, tuple) else (bus.demand,) * case.time_periods
        for name, bus in buses.items()
        if bus.demand is not None
    }
