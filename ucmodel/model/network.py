"""Buses and lines. A flow is the sum of the buses' injections, each times its shift factor."""

from functools import partial

import pyomo.environ as pyo

from ucmodel.case.fields import in_period
from ucmodel.case.network import NO_LIMIT, Line, bus_loads
from ucmodel.declaring.on_demand import LazyExpression
from ucmodel.declaring.tags import Family, LazyFamily, Quantity
from ucmodel.devices.totals import declare_side_cost
from ucmodel.grid.factors import Grid
from ucmodel.model import devices
from ucmodel.model.terms import Expr, Model, weighted

WAYS = {"forward": 1, "backward": -1}

OVERLOAD = Quantity(
    "overload", owner="line", among="soft_lines", measure="MW", is_reported=True, is_derived=True
)

_of_a_line = partial(LazyFamily, owner="line", measure="MW")
LINE_LIMIT = _of_a_line(
    "line_limit", "A line's flow keeps to its limit", "carries {} more than its limit"
)
EMERGENCY_LIMIT = _of_a_line(
    "emergency_limit",
    "After the loss of any one line, each other keeps to its emergency limit",
    "carries {} more than its emergency limit",
)


def rating(line: Line, family: Family) -> float | tuple[float, ...] | None:
    is_own = family == EMERGENCY_LIMIT and line.emergency_limit is not None
    mw = line.emergency_limit if is_own else line.limit
    return None if mw == NO_LIMIT else mw


def buses(m: Model) -> None:
    """The buses' loads, in place of one demand for the system."""
    network = m.case.network
    m.grid = Grid(network)
    for name, members in {
        "buses": network.buses,
        "lines": network.lines,
        "contingencies": network.outages,
        "load_buses": (
            b for b, bus in network.buses.items() if bus.demand is not None or bus.load_share
        ),
        "soft_lines": (n for n, line in network.lines.items() if line.overload_price is not None),
    }.items():
        m.add_component(name, pyo.Set(initialize=list(members), dimen=1))
    loads = zip(network.buses, bus_loads(network, m.case.demand).tolist(), strict=True)
    given = {(b, t): mw for b, series in loads for t, mw in enumerate(series, 1)}
    m.bus_demand = pyo.Param(m.buses, m.hours, initialize=given, mutable=True, within=pyo.Any)
    m.demand = pyo.Expression(m.hours, rule=demand)
    m.declared_demand = [total.expr for total in m.demand.values()]
    m.bus_supply = pyo.Expression(m.buses, m.hours, initialize=0)


def lines(d: Model) -> None:
    terms: dict[tuple[str, int], list[Expr]] = {(b, t): [] for b in d.buses for t in d.hours}
    for (g, t), mw in d.power.items():
        terms[d.case.units[g].bus, t].append(mw)
    for b, t, mw in devices.injections(d):
        terms[b, t].append(mw)
    net = {at: sum(each) + d.bus_supply[at] - d.bus_demand[at] for at, each in terms.items()}
    d.injection = pyo.Expression(d.buses, d.hours, initialize=net)
    d.flow = LazyExpression(d.lines, d.hours, rule=flow)
    if d.soft_lines:
        OVERLOAD.declare(d)
        declare_side_cost(d, "overload_cost", overload_cost(d))
    LINE_LIMIT.declare(d, line_limit, _rated(d, LINE_LIMIT), list(WAYS), d.hours)
    secured = _rated(d, EMERGENCY_LIMIT), d.contingencies, list(WAYS), d.hours
    EMERGENCY_LIMIT.declare(d, emergency_limit, *secured)


def demand(m: Model, t: int) -> Expr:
    return sum(m.bus_demand[b, t] for b in m.buses)


def flow(d: Model, line: str, t: int) -> Expr:
    number = d.grid.line_number[line]
    factors = zip(d.grid.shift_factors(number).tolist(), d.buses, strict=True)
    carried = weighted(*((factor, d.injection[b, t]) for factor, b in factors))
    return carried + float(d.grid.loop_flows[number])


def line_limit(d: Model, line: str, way: str, t: int) -> Expr:
    return WAYS[way] * d.flow[line, t] - _overload(d, line, t) <= _limit(d, line, LINE_LIMIT, t)


def emergency_limit(d: Model, line: str, lost: str, way: str, t: int) -> Expr:
    """The dispatch stays as it is, and a share of the lost line's flow moves to this one."""
    share = float(d.grid.outage_factors[d.grid.line_number[line], d.grid.outage_number[lost]])
    after = d.flow[line, t] + share * d.flow[lost, t]
    return WAYS[way] * after - _overload(d, line, t) <= _limit(d, line, EMERGENCY_LIMIT, t)


def overload_cost(d: Model) -> Expr:
    prices = ((line, d.case.network.lines[line].overload_price) for line in d.soft_lines)
    paid = (in_period(price, t) * d.overload[line, t] for line, price in prices for t in d.hours)
    return d.case.period_hours * sum(paid)


def _rated(d: Model, family: Family) -> list[str]:
    return [name for name, line in d.case.network.lines.items() if rating(line, family) is not None]


def _limit(d: Model, line: str, family: Family, t: int) -> float | None:
    return in_period(rating(d.case.network.lines[line], family), t)


def _overload(d: Model, line: str, t: int) -> Expr:
    return d.overload[line, t] if line in d.soft_lines else 0
