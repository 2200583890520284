"""Joins a network to the rest of a case."""

from collections.abc import Mapping
from typing import Any

from ucmodel.case.faults import validate
from ucmodel.case.fields import Horizon, Record, series_of
from ucmodel.case.network import Network, own_demands
from ucmodel.core import limits
from ucmodel.core.errors import CaseError, raise_all


class _Frame(Record):
    time_periods: Horizon
    network: Network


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
