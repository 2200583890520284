"""Data that is allowed, since real files have it, but that is probably not meant."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ucmodel.case.fields import ROUNDING_MW
from ucmodel.case.network import NO_LIMIT, Network
from ucmodel.case.system import Case
from ucmodel.case.unit import ThermalUnit
from ucmodel.core.text import first_few


class Doubt(NamedTuple):
    """What follows for a unit, and the figures that it follows from."""

    field: str  # of the unit, which tells one kind of doubt from another
    effect: str
    cause: str

    def about(self, name: str) -> str:
        """Word the doubt for the unit of this name."""
        return f"{name} {self.effect}: {self.cause}"


def doubts_about(unit: ThermalUnit) -> Iterator[Doubt]:
    """Yield each doubt that the unit's figures raise."""
    for field, verb in (("start_limit", "start"), ("stop_limit", "stop")):
        if (limit := getattr(unit, field)) < unit.p_min - ROUNDING_MW:
            cause = f"its {verb} limit, {limit:g} MW, is below its minimum, {unit.p_min:g} MW"
            yield Doubt(field, f"can never {verb}", cause)
    for field, verb, way in (("ramp_up", "raise", "up"), ("ramp_down", "lower", "down")):
        if getattr(unit, field) == 0:
            cause = f"its ramp {way} is 0; leave it out to set no limit"
            yield Doubt(field, f"can never {verb} its output", cause)
    if unit.must_run and not unit.unit_on_t0 and unit.time_down_t0 < unit.time_down_minimum:
        rest = f"it has been off for {unit.time_down_t0} of its {unit.time_down_minimum} hours"
        yield Doubt("must_run", "must run, but cannot start in hour 1", rest)
    for low, high in sorted({*unit.prohibited_zones} - {*unit.zones})[:1]:
        cause = f"{low:g} to {high:g} MW lies outside {unit.p_min:g} to {unit.p_max:g} MW"
        yield Doubt("prohibited_zones", "has a prohibited zone without effect", cause)
    if unit.p_max == 0:
        yield Doubt("p_max", "can give no output", "its maximum is 0 MW")


def doubts_in(case: Case) -> Iterator[str]:
    """One line for each kind of doubt, which names the first few units that it concerns."""
    kinds: dict[str, list[tuple[str, Doubt]]] = defaultdict(list)
    for name, unit in case.thermal_generators.items():
        for doubt in doubts_about(unit):
            kinds[doubt.field].append((name, doubt))
    for (name, doubt), *others in kinds.values():
        names = [other for other, _ in others[:5]]
        names += [f"{len(others) - 5:,} more"] if len(others) > 5 else []
        alike = f" The same holds for {', '.join(names)}." if names else ""
        yield f"unit {doubt.about(name)}.{alike}"
    if case.network is not None:
        yield from _doubts_about_lines(case.network)


def _doubts_about_lines(network: Network) -> Iterator[str]:
    lines = network.lines
    if shut := [name for name, line in lines.items() if 0 in (line.limit, line.emergency_limit)]:
        yield f"a limit of 0 lets a line carry nothing; leave it out for none: {first_few(shut)}"
    rated = (
        line.limit if line.emergency_limit is None else line.emergency_limit
        for line in lines.values()
    )
    has_limits = any(line.limit for line in lines.values())
    if has_limits and network.contingencies and {*rated} <= {None, NO_LIMIT}:
        yield "no line has an emergency limit, so the contingencies have no effect"
