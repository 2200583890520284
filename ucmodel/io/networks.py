"""Reads a network that comes apart from its case, and joins a network to the rest of a case."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from ucmodel.case.faults import validate
from ucmodel.case.fields import Horizon, Record, series_of
from ucmodel.case.network import Network, own_demands
from ucmodel.case.spellings import Spellings
from ucmodel.case.system import sections_of_devices
from ucmodel.core import limits
from ucmodel.core.errors import CaseError, raise_all
from ucmodel.core.text import first_few
from ucmodel.io.files import read_json
from ucmodel.io.matpower.grid import NetworkData, network_data_of
from ucmodel.io.matpower.parse import Struct

NetworkSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Network


class _Frame(Record):
    time_periods: Horizon
    network: Network


def is_matpower(path: Path) -> bool:
    return path.name.lower().removesuffix(".gz").endswith(".m")


def read_network(source: NetworkSource) -> NetworkData:
    """From a MATPOWER file, or from the layout of a case's `network`."""
    if isinstance(source, Mapping | Network):
        return NetworkData("the network", validate(Network, source, "network"), {})
    if not isinstance(source, str | os.PathLike):
        raise CaseError(f"a network is a path or a dict, not {type(source).__name__}")
    if is_matpower(path := Path(source)):
        return network_data_of(Struct(path))
    if not path.name.lower().removesuffix(".gz").endswith(".json"):
        raise CaseError.at(path, "a network must be a MATPOWER .m file, or a .json file")
    return NetworkData(str(path), validate(Network, read_json(path), str(path)), {})


def with_total_demand(layout: Mapping[str, Any], source: str, word: str) -> Mapping[str, Any]:
    """A case whose buses give their own demands need not give the sum of them."""
    if "demand" in layout or layout.get("network") is None:
        return layout
    given = {name: layout[name] for name in _Frame.model_fields if name in layout}
    frame = validate(_Frame, given, source, word)
    periods, buses = frame.time_periods, frame.network.buses
    limits.hold(source, "bus-hours", len(buses) * periods, limits.LINE_HOURS)
    if any(bus.load_share for bus in buses.values()):
        raise CaseError.at(source, "demand: is missing, and the buses have shares of it")
    raise_all(
        f"{source}: network: bus {name}: demand needs a value for each of {periods} {word}s, "
        f"and has {len(series)}"
        for name, bus in buses.items()
        for series in series_of(bus).values()
        if len(series) != periods
    )
    total = own_demands(frame.network, periods).sum(axis=0).round(9) + 0.0
    return {**layout, "network": frame.network, "demand": total.tolist()}


def placed(layout: Mapping[str, Any], bus_of: Mapping[str, str]) -> dict[str, Any]:
    """Devices without a bus get one by name. What is malformed is left for the case to name."""
    device_called = Spellings([name for devices in _devices(layout).values() for name in devices])
    buses = {device_called(name): bus for name, bus in bus_of.items()} | dict(bus_of)

    def at_bus(name: str, device: Any) -> Any:
        if name not in buses or not _lacks_bus(device):
            return device
        bus = {"bus": buses[name]}
        return device.model_copy(update=bus) if isinstance(device, Record) else {**device, **bus}

    return dict(layout) | {
        kind: {name: at_bus(name, device) for name, device in devices.items()}
        for kind, devices in _devices(layout).items()
    }


def on_network(layout: Mapping[str, Any], network_data: NetworkData, source: str) -> dict[str, Any]:
    """The case on a network from another file, in place of any that it has."""
    layout = placed(layout, network_data.bus_of)
    if loose := [n for kind in _devices(layout).values() for n, d in kind.items() if _lacks_bus(d)]:
        raise CaseError.at(
            source,
            f"these have no bus, and {network_data.source} has no gen_name that places them: "
            f"{first_few([str(name) for name in loose])}. Give each a bus",
        )
    return layout | {"network": network_data.network}


def with_contingencies(
    layout: Mapping[str, Any], lost: str | Iterable[str], source: str
) -> Mapping[str, Any]:
    """They are `all`, `none`, or lines in a list or between commas."""
    if not isinstance(lost, Iterable):
        raise CaseError(f"the contingencies are all, none or a list of lines, not {lost!r}")
    if not isinstance(lost, str):
        lost = list(lost)
    elif (word := lost.strip().lower()) in ("all", "none"):
        lost = word if word == "all" else []
    elif not (lost := [name.strip() for name in lost.split(",") if name.strip()]):
        raise CaseError("the contingencies are all, none or a list of lines, not an empty text")
    if (network := layout.get("network")) is None and lost:
        raise CaseError.at(source, "has no network, so it can have no contingencies")
    if not isinstance(network, Mapping | Network):
        return layout
    return {**layout, "network": dict(network) | {"contingencies": lost}}


def _devices(layout: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    sections = sections_of_devices()
    return {each: layout[each] for each in sections if isinstance(layout.get(each), Mapping)}


def _lacks_bus(device: Any) -> bool:
    return isinstance(device, Mapping | Record) and dict(device).get("bus") is None
