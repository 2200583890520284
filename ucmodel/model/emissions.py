"""Emissions, with their cap and their price. A case without them gets none of this."""

from itertools import pairwise

import numpy as np
import pyomo.environ as pyo

from ucmodel.case.curves import Emissions
from ucmodel.declaring.tags import Family, Quantity
from ucmodel.model.terms import Expr, Model, is_linear, unit_of

LINEAR_CHORDS = 10  # in place of a parabola, in a model that is built linear

SQUARED_POWER = Quantity("squared_power", measure="MW²")
SQUARE_CHORD = Family(
    "square_chord", "The square of the output lies above each chord", purpose="definition"
)
EMISSION_CAP = Family(
    "emission_cap",
    "The emissions of the whole horizon keep to the cap",
    "emits {} more than the cap",
    owner="system",
    by_period=False,
    purpose="budget",
)


def emissions(d: Model) -> None:
    """On a stage, so that the cap holds in every scenario."""
    if not d.case.has_emissions:
        return
    if is_linear(d):
        curved = [g for g in d.units if _curve(d, g).quadratic]
        SQUARED_POWER.declare(d, curved, d.hours)
        SQUARE_CHORD.declare(d, square_chord, curved, range(LINEAR_CHORDS), d.hours)
    d.emissions = pyo.Expression(d.units, rule=unit_emissions)
    if d.case.emission_cap is not None:
        EMISSION_CAP.declare(d, emission_cap)


def emission_cost(m: Model) -> None:
    if m.case.has_emissions and m.scenarios is not None:
        m.emissions = pyo.Expression(m.units, rule=expected_emissions)
    if m.case.emission_price:
        m.emission_cost = pyo.Expression(expr=m.case.emission_price * sum(m.emissions.values()))


def unit_emissions(d: Model, g: str) -> Expr:
    curve = _curve(d, g)
    emitted = sum(curve.constant * d.on[g, t] + curve.linear * d.power[g, t] for t in d.hours)
    if not curve.quadratic:
        return emitted
    squares = (d.squared_power[g, t] if is_linear(d) else d.power[g, t] ** 2 for t in d.hours)
    return emitted + curve.quadratic * sum(squares)


def expected_emissions(m: Model, g: str) -> Expr:
    return sum(d.weight * d.emissions[g] for d in m.scenario.values())


def emission_cap(d: Model) -> Expr:
    return sum(d.emissions.values()) <= d.case.emission_cap


def square_chord(d: Model, g: str, k: int, t: int) -> Expr:
    """Chords lie above the parabola, so a cap that they meet is truly met."""
    unit = unit_of(d, g)
    a, b = list(pairwise(np.linspace(unit.p_min, unit.p_max, LINEAR_CHORDS + 1).tolist()))[k]
    return d.squared_power[g, t] >= (a + b) * d.power[g, t] - a * b * d.on[g, t]


def _curve(d: Model, g: str) -> Emissions:
    return unit_of(d, g).emissions or Emissions()
