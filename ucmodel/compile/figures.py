"""What the case says of the thermal units: their limits, and the cost of their fuel."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ucmodel.case.curves import Excess, FuelCurve
from ucmodel.case.periods import PeriodFigures
from ucmodel.case.unit import ThermalUnit
from ucmodel.compile.labels import qualified
from ucmodel.compile.layout import Outline
from ucmodel.core.arrays import Floats
from ucmodel.model.nonconvex import excess_of
from ucmodel.model.terms import Model, curve_in, is_linear, unit_of


@dataclass(frozen=True)
class UnitFigures:
    """The units are numbered as in the layout."""

    units: dict[str, ThermalUnit]  # by their names in a result
    curves: list[FuelCurve]  # the convex part of each fuel cost, as it is modelled
    excesses: list[Excess]  # of the fuel cost, above those curves
    emission_prices: Floats  # by unit, since each block has its own
    by_period: dict[int, list[PeriodFigures]]  # of each unit that varies, from period 1
    n_periods: int

    def limit(self, name: str) -> Floats:
        """A figure that may vary, such as `p_min`, as units by periods."""
        usual = [[getattr(unit, name)] for unit in self.units.values()]
        table = np.repeat(usual, self.n_periods, axis=1)
        for g, periods in self.by_period.items():
            table[g] = [getattr(period, name) for period in periods]
        return table

    @cached_property
    def fuel_prices(self) -> Floats:
        prices = np.ones((len(self.units), self.n_periods))
        for g, periods in self.by_period.items():
            prices[g] = [period.fuel_price for period in periods]
        return prices

    def convex_cost(self, g: int, mw: Floats, on: Floats | float = 1.0) -> Floats:
        """What a unit's convex curve charges for these outputs, whose last axis is the periods."""
        if g not in self.by_period:
            return self.curves[g].cost(mw) - self.curves[g].constant * (1 - on)
        curves = [period.fuel for period in self.by_period[g]]
        cost = np.stack([curve.cost(mw[..., t]) for t, curve in enumerate(curves)], axis=-1)
        return cost - np.array([curve.constant for curve in curves]) * (1 - on)

    def fuel_cost(self, g: int, mw: Floats, on: Floats | float = 1.0) -> Floats:
        """The same with its excess, which is the case's whole curve. `on` may be a fraction."""
        cost, excess = self.convex_cost(g, mw, on), self.excesses[g]
        if excess.exists:
            off = 1 - on
            above = excess.cost(mw + excess.mw[0] * off) - excess.above[0] * off
            cost += self.fuel_prices[g] * above
        return cost

    def outline(self) -> Outline:
        units = list(self.units.values())
        return Outline(
            was_on=np.array([unit.unit_on_t0 for unit in units], bool),
            p_min=np.array([unit.p_min for unit in units], float),
            p_max=np.array([unit.p_max for unit in units], float),
            has_ramps=np.array([unit.has_ramps for unit in units]),
            has_switch_limits=np.array([min(u.start_limit, u.stop_limit) < u.p_max for u in units]),
            is_convex=np.array([unit.is_convex for unit in units]),
            twin=np.array(_first_twins(units)),
        )


def read_figures(blocks: list[Model]) -> UnitFigures:
    units = [(block, name) for block in blocks for name in block.case.thermal_generators]
    return UnitFigures(
        units={qualified(name, block, blocks): unit_of(block, name) for block, name in units},
        curves=[block.fuel_curves[name] for block, name in units],
        excesses=[excess_of(unit_of(block, name), is_linear(block)) for block, name in units],
        emission_prices=np.array([block.case.emission_price or 0.0 for block, _ in units]),
        by_period={
            g: _as_modelled(block, name)
            for g, (block, name) in enumerate(units)
            if unit_of(block, name).varies
        },
        n_periods=blocks[0].description.periods,
    )


def _as_modelled(block: Model, name: str) -> list[PeriodFigures]:
    in_case = block.case.standings[name]
    return [in_case[t]._replace(fuel=curve_in(block, name, t)) for t in block.hours]


def _first_twins(units: list[ThermalUnit]) -> list[int]:
    first: dict[str, int] = {}
    twins = list(range(len(units)))
    for g, unit in enumerate(units):
        if _splits_freely(unit):
            likeness = unit.model_dump_json(exclude={"name", "power_output_t0"})
            twins[g] = first.setdefault(likeness, g)
    return twins


def _splits_freely(unit: ThermalUnit) -> bool:
    """Whether any count of such units that are on can be shared out among them again."""
    return unit.start_costs_rise and unit.is_convex and not (unit.has_ramps or unit.varies)
