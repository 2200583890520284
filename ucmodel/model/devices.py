"""Has each kind of device declare itself, and adds up what they all give to the system."""

from collections.abc import Iterator, Mapping

from ucmodel.case.system import Case
from ucmodel.declaring.blocks import Expr, Model
from ucmodel.declaring.tags import ONE_BUS
from ucmodel.devices.device import KINDS, Kind
from ucmodel.devices.totals import Totals, declare_side_cost, summed


def device_sets(case: Case) -> dict[str, list[str]]:
    """By the names that the model gives them."""
    return {kind.plural: list(case.devices[kind.name]) for kind in case.kinds}


def kinds_to_declare(case: Case) -> list[Kind]:
    """The built-in kinds come first. A soft rule sees for itself whether it has a price."""
    present = {kind.name: kind for kind in case.kinds}
    built_in = (k for k in KINDS.values() if k.is_built_in)
    ours = [kind for kind in built_in if kind.section is None or kind.name in present]
    return ours + [kind for kind in case.kinds if not kind.is_built_in]


def declare_kind(kind: Kind, d: Model) -> None:
    totals = Totals(kind.name, _buses(kind, d.case), d.case.time_periods)
    kind.record.declare(d, totals)
    if totals.costs:
        declare_side_cost(d, f"{kind.name}_cost", sum(totals.costs.values()))
    d.declared_totals = [*vars(d).get("declared_totals", ()), totals]


def supply(d: Model, t: int) -> Expr:
    """Of all the devices, on one bus. Where a kind's has a name, the user may change it."""

    def of_a_kind(totals: Totals) -> Expr:
        if totals.named_supply:
            return d.component(f"{totals.kind}_supply")[t]
        return summed(totals.injections, totals.buses, t)

    return sum(map(of_a_kind, d.declared_totals))


def injections(d: Model) -> Iterator[tuple[str, int, Expr]]:
    """The bus, the period and the MW of each."""
    for totals in d.declared_totals:
        for (name, t), mw in totals.injections.items():
            yield totals.buses[name], t, mw


def reserve_offers(d: Model, t: int) -> Expr:
    return sum(summed(each.offers, each.buses, t) for each in d.declared_totals)


def any_device_offers_reserve(d: Model) -> bool:
    """A shortfall does not count."""
    return any(each.offers for each in d.declared_totals if each.kind in d.case.devices)


def _buses(kind: Kind, case: Case) -> Mapping[str, str | None]:
    if kind.section is not None:
        return {name: device.bus for name, device in case.devices[kind.name].items()}
    return {bus: bus for bus in (ONE_BUS, *(case.network.buses if case.network else ()))}
