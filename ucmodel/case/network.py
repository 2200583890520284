"""Buses, the lines between them, and the lines that may be lost."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from ucmodel.case.fields import NO_BOOLEAN, Label, Megawatts, Positive, Price, Record, Series
from ucmodel.case.spellings import Spellings
from ucmodel.core import limits
from ucmodel.core.arrays import Floats
from ucmodel.core.errors import raise_all
from ucmodel.core.text import first_few

if TYPE_CHECKING:
    import networkx

NO_LIMIT = limits.MEGAWATTS

Signed = Annotated[float, Field(ge=-limits.MEGAWATTS, le=limits.MEGAWATTS), NO_BOOLEAN]


class Bus(Record):
    """A place on the network. Its load is its own demand, plus its share of the rest.

    Attributes
    ----------
    demand : float or tuple of float or None
        In MW, for all periods or for each. It may be negative.
    load_share : float
        Its weight, when the part of the case's demand that no bus gives as its own is shared out.
    """

    _SERIES = ("demand",)

    demand: Series[Signed] | None = None
    load_share: Signed = 0.0


class Line(Record):
    """A line or a transformer. Its flow counts from ``from_bus`` to ``to_bus``.

    Attributes
    ----------
    from_bus, to_bus : str
        Its ends.
    reactance : float
        In per unit, and times any tap ratio. Without phase shifts, only the lines' ratios matter.
    phase_shift : float
        In degrees. A positive one lowers the flow.
    limit : float or tuple of float or None
        The most that it carries either way, in MW. By default there is no limit.
    emergency_limit : float or tuple of float or None
        The same, after the loss of another line. By default it is ``limit``, and 1e9 means none.
    overload_price : float or tuple of float or None
        The price of each MW beyond its limits for an hour. Without it, they are hard.
    """

    _SERIES = "limit", "emergency_limit", "overload_price"

    from_bus: Label
    to_bus: Label
    reactance: Annotated[float, Field(ge=-1e9, le=1e9), NO_BOOLEAN]
    phase_shift: Annotated[float, Field(ge=-360, le=360), NO_BOOLEAN] = 0.0
    limit: Series[Megawatts] | None = None
    emergency_limit: Series[Megawatts] | None = None
    overload_price: Series[Price] | None = None

    @model_validator(mode="after")
    def _conducts(self) -> Self:
        if abs(self.reactance) < 1e-9:
            raise ValueError("has no reactance; give it one, or join its two buses into one")
        if self.from_bus == self.to_bus:
            raise ValueError(f"begins and ends at bus {self.to_bus}")
        return self


class Network(Record):
    """A connected grid, on which power flows by the lossless DC approximation.

    Attributes
    ----------
    buses : dict of str to Bus
        By name.
    lines : dict of str to Line
        By name.
    contingencies : tuple of str
        The lines whose loss, one at a time, must be withstood. ``"all"`` stands for every line.
    reference_bus : str or None
        The bus whose price is the price of energy. By default it is the first.
    base_mva : float
        The base of the reactances, which matters only to phase shifts.
    """

    buses: dict[Label, Bus] = Field(min_length=1, max_length=limits.BUSES)
    lines: dict[Label, Line] = Field(default_factory=dict, max_length=limits.LINES)
    contingencies: tuple[Label, ...] = ()
    reference_bus: Label | None = None
    base_mva: Positive = 100.0

    @property
    def reference(self) -> str:
        """The name of the reference bus."""
        return self.reference_bus or next(iter(self.buses))

    @cached_property
    def splitting(self) -> tuple[str, ...]:
        """The contingencies that would split the grid, which are skipped."""
        if not self.contingencies:
            return ()
        import networkx  # slow to load

        graph = self.graph()
        bridges = {name for ends in networkx.bridges(graph) for name in graph[ends[0]][ends[1]]}
        return tuple(name for name in dict.fromkeys(self.contingencies) if name in bridges)

    @cached_property
    def outages(self) -> tuple[str, ...]:
        """The other contingencies."""
        skipped = set(self.splitting)
        return tuple(name for name in dict.fromkeys(self.contingencies) if name not in skipped)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a result says of those that are skipped."""
        if not (lines := first_few(self.splitting)):
            return ()
        return (f"The loss of these lines would split the grid, and is skipped: {lines}.",)

    def graph(self) -> "networkx.MultiGraph":
        """Make a graph of the buses.

        Returns
        -------
        networkx.MultiGraph
            Each edge has the name of its line as its key.
        """
        import networkx  # slow to load

        graph = networkx.MultiGraph()
        graph.add_nodes_from(self.buses)
        for name, line in self.lines.items():
            graph.add_edge(line.from_bus, line.to_bus, name)
        return graph

    @field_validator("lines", "reference_bus")
    @classmethod
    def _buses_as_declared(cls, given: Any, info: Any) -> Any:
        bus = Spellings(info.data.get("buses", ()))
        return bus.within(given, "from_bus", "to_bus") if info.field_name == "lines" else bus(given)

    @field_validator("contingencies")
    @classmethod
    def _lines_as_declared(cls, given: Any, info: Any) -> Any:
        return Spellings(info.data.get("lines", ()))(given)

    @field_validator("contingencies", mode="before", json_schema_input_type=list[str] | str)
    @classmethod
    def _all_lines(cls, given: Any, info: Any) -> Any:
        if isinstance(given, str) and given != "all":
            raise ValueError(f'must be a list of lines, or "all", not {given!r}')
        return tuple(info.data.get("lines", ())) if isinstance(given, str) else given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        pairs = len(self.lines) * len(set(self.contingencies))
        faults = limits.too_many("pairs of a line and a contingency", pairs, limits.LINE_PAIRS)
        raise_all([*faults, *self._unknown_names()] or self._islands())
        return self

    def _unknown_names(self) -> Iterator[str]:
        for name, line in self.lines.items():
            for end in (line.from_bus, line.to_bus):
                if end not in self.buses:
                    yield f"line {name}: there is no bus {end}"
        for name in self.contingencies:
            if name not in self.lines:
                yield f"contingencies: there is no line {name}"
        if self.reference not in self.buses:
            yield f"reference_bus: there is no bus {self.reference}"

    def _islands(self) -> Iterator[str]:
        import networkx  # slow to load

        parts = list(networkx.connected_components(self.graph()))
        island = {bus: number for number, part in enumerate(parts) for bus in part}
        [(main, _)] = Counter(island.values()).most_common(1)
        if cut_off := [bus for bus in self.buses if island[bus] != main]:
            yield (
                f"falls into {len(parts):,} islands, since no line joins these buses to the rest: "
                f"{first_few(cut_off)}. Connect them, or solve each island as a case of its own"
            )


def own_demands(network: Network, periods: int) -> Floats:
    """Buses by periods."""
    return np.array([np.broadcast_to(bus.demand or 0.0, periods) for bus in network.buses.values()])


def bus_loads(network: Network, demand: Sequence[float]) -> Floats:
    """Buses by periods. They add up to the demand."""
    own = own_demands(network, len(demand))
    shares = np.array([bus.load_share for bus in network.buses.values()])
    return own + np.outer(shares / (shares.sum() or 1), np.array(demand) - own.sum(axis=0))


def load_faults(network: Network, demand: Sequence[float], word: str) -> Iterator[str]:
    shares = [bus.load_share for bus in network.buses.values()]
    if any(shares) and sum(shares) <= 1e-9 * max(map(abs, shares)):
        yield "network: the buses' load_share must add up to more than 0"
    elif not any(shares):
        own = own_demands(network, len(demand)).sum(axis=0)
        for t in np.flatnonzero(~np.isclose(own, demand, rtol=1e-9, atol=1e-6))[:1]:
            yield (
                f"network: {word} {t + 1}: the buses' demands add up to {own[t]:,.10g} MW, and the "
                f"case's is {demand[t]:,.10g} MW. Make them agree, or give the buses a load_share"
            )
