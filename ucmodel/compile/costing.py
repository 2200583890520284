"""What a schedule costs and emits by the case's own figures, whatever the objective is."""

from dataclasses import dataclass, field

import numpy as np

from ucmodel.case.curves import Emissions
from ucmodel.case.unit import ThermalUnit
from ucmodel.compile.figures import UnitFigures
from ucmodel.compile.layout import Layout
from ucmodel.compile.readouts import Readout
from ucmodel.core.arrays import Floats

_ROUNDING = 1e-9  # the share of an objective that adding up its parts may leave over


@dataclass(frozen=True)
class Costing:
    """Each method takes the values of the program's columns."""

    layout: Layout
    figures: UnitFigures
    relaxed_costs: dict[str, Floats] = field(default_factory=dict)  # by column, as declared
    side_costs: dict[str, Readout] = field(default_factory=dict)

    def breakdown(self, x: Floats, cost: float, maximise: bool) -> dict[str, float]:
        return with_the_rest(self.parts(x), cost, maximise)

    def parts(self, x: Floats) -> dict[str, float]:
        parts = {name: float(costs.sum()) for name, costs in self.unit_costs(x).items()}
        parts |= {name: float(cost.at(x)[0]) for name, cost in self.side_costs.items()}
        if self.figures.emission_prices.any():
            parts["emissions"] = float(self.figures.emission_prices @ self._unit_emissions(x))
        return parts

    def unit_costs(self, x: Floats) -> dict[str, Floats]:
        """Each unit's costs, by the case's curves and tiers.

        Those say nothing of a unit that is partly on, so there the formulation's own costs stand.
        """
        layout = self.layout
        parts = {name: np.zeros(layout.n_units) for name in ("fuel", "start", "stop")}
        for g, unit in enumerate(self.figures.units.values()):
            status = x[layout.status[:, g]]
            on, start, stop = status
            fuel = self.figures.fuel_cost(g, x[layout.power[:, g]], on)
            parts["fuel"][g] = layout.mean(fuel).sum()
            parts["start"][g] = _start_cost(unit, on, start)
            parts["stop"][g] = unit.shutdown_cost * stop.sum()
            if layout.relaxed[g].any() and np.any(status % 1):
                own = layout.column_unit == g
                for name, coefficients in self.relaxed_costs.items():
                    parts[name][g] = coefficients[own] @ x[own]
                parts["fuel"][g] += self.squared_costs(x)[g]
        return parts

    def squared_costs(self, x: Floats) -> Floats:
        """The part of each unit's fuel cost that its quadratic term makes."""
        squares = self.layout.mean(x[self.layout.power] ** 2)
        quadratic = [curve.quadratic for curve in self.figures.curves]
        return (self.figures.fuel_prices * squares).sum(axis=1) * quadratic

    def emissions(self, x: Floats) -> float | None:
        """With scenarios, the expected ones. None if no unit has a curve for them."""
        is_known = any(unit.emissions for unit in self.figures.units.values())
        return float(self._unit_emissions(x).sum()) if is_known else None

    def _unit_emissions(self, x: Floats) -> Floats:
        curves = [unit.emissions or Emissions() for unit in self.figures.units.values()]
        terms = np.array([(curve.quadratic, curve.linear, curve.constant) for curve in curves])
        quadratic, linear, constant = terms.T[..., None]
        mw, on = x[self.layout.power], x[self.layout.on]
        return (self.layout.mean((quadratic * mw + linear) * mw) + constant * on).sum(axis=1)


def with_the_rest(parts: dict[str, float], cost: float, maximise: bool) -> dict[str, float]:
    """`other` is the rest of the active objective. Costs count against one that is maximised."""
    if maximise:
        parts = {name: 0.0 - spent for name, spent in parts.items()}
    other = cost - sum(parts.values())
    return parts | {"other": other if abs(other) > _ROUNDING * abs(cost) else 0.0}


def _start_cost(unit: ThermalUnit, on: Floats, start: Floats) -> float:
    cost, periods_off = 0.0, unit.time_down_t0
    for running, started in zip(on.tolist(), start.tolist(), strict=True):
        if started:
            cost += started * unit.start_cost(periods_off)
        periods_off = 0 if running else periods_off + 1
    return cost
