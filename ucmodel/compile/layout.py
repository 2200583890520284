"""The model's description, carried over to the rows and columns of its program."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ucmodel.case.curves import Excess, FuelCurve
from ucmodel.case.periods import PeriodFigures
from ucmodel.case.unit import ThermalUnit
from ucmodel.compile.line_limits import LineLimits
from ucmodel.core.arrays import Floats, Indices, Mask
from ucmodel.core.text import period_word
from ucmodel.declaring.tags import Family, Purpose, Quantity
from ucmodel.lp.program import Program
from ucmodel.model.description import DeviceEntry
from ucmodel.model.network import LINE_LIMIT
from ucmodel.model.reserve_products import PRODUCT_RESERVE
from ucmodel.model.terms import Model
from ucmodel.wind.scenarios import Scenarios

NO_ROW = -1  # in a table of rows, for one that is switched off or was never declared
NO_OWNER = -1  # for a row or a column that belongs to no device
UNTAGGED = -1  # for a row or a column of the user's, which belongs to no family
DECISIONS = "charge", "discharge", "served"  # from which the rest of an operation follows


@dataclass(frozen=True)
class Layout:
    """The status is units by hours, and output is scenarios by units by hours.

    A model without scenarios counts as one. The system's rows are stages by hours, where a stage is
    a scenario, or else a block.
    """

    devices: list[DeviceEntry]  # the units come first
    units: dict[str, ThermalUnit]
    curves: list[FuelCurve]
    excesses: list[Excess]  # of the fuel cost, above those curves
    emission_prices: Floats  # by unit, since each block has its own
    standings: dict[int, list[PeriodFigures]]  # of each unit that varies, from period 1
    period_minutes: int
    timestamps: tuple[str, ...] | None
    block_names: list[str]
    scenarios: Scenarios | None
    has_users_parts: bool

    quantities: tuple[Quantity, ...]
    column_quantity: Indices
    column_device: Indices
    on: Indices
    start: Indices
    stop: Indices
    power: Indices
    offer: Indices
    renewable: Indices
    unserved: Indices  # scenarios by hours, and empty unless load may be lost at the one bus
    reported: dict[str, tuple[list[str], Indices]]  # the names and the columns of other quantities
    relaxed: Mask  # where `on` may be a fraction

    families: tuple[Family, ...]
    row_family: Indices
    row_device: Indices
    balance: Indices
    reserve: Indices
    wind_reserve: Indices
    standard_rows: Mask  # of a built-in family that holds whole for its device
    rewritten_rows: Mask  # the balances and reserves that no longer read as they were declared
    suspended: frozenset[tuple[Family, int]]  # with a device that has a row switched off or changed

    relaxed_costs: dict[str, Floats] = field(default_factory=dict)  # by column, as declared
    side_costs: dict[str, sparse.csr_array] = field(default_factory=dict)  # likewise
    networks: LineLimits | None = None
    notes: tuple[str, ...] = ()  # on what the model leaves out

    @property
    def period_word(self) -> str:
        return period_word(self.period_minutes)

    @property
    def renewable_names(self) -> list[str]:
        return [device.name for device in self.devices if device.kind == "renewable"]

    @cached_property
    def is_convex(self) -> bool:
        """Whether no unit has valve points, bends or prohibited zones."""
        return all(unit.is_convex for unit in self.units.values())

    @cached_property
    def column_unit(self) -> Indices:
        return np.where(self.column_device < len(self.units), self.column_device, NO_OWNER)

    @cached_property
    def users_columns(self) -> Mask:
        return self.column_quantity == UNTAGGED

    @cached_property
    def scheduled_columns(self) -> Mask:
        """Those whose MW a schedule gives. The check works out the others."""
        is_scheduled = self.columns_of([q for q in self.quantities if q.name in DECISIONS])
        is_scheduled[self.power] = is_scheduled[self.renewable] = True
        return is_scheduled

    @cached_property
    def money_columns(self) -> Mask:
        is_money = [quantity.measure == "money" for quantity in self.quantities]
        return np.append(is_money, False)[self.column_quantity]

    @cached_property
    def users_rows(self) -> Mask:
        return self.row_family == UNTAGGED

    @cached_property
    def added_rows(self) -> Mask:
        """All that are neither a device's standard rows, nor a balance or a reserve."""
        return ~(self.standard_rows | self.system_rows)

    @cached_property
    def line_rows(self) -> Mask:
        """The lines' limits that the matrix holds."""
        return self.rows_of([LINE_LIMIT])

    @cached_property
    def status(self) -> Indices:
        return np.stack([self.on, self.start, self.stop])

    @cached_property
    def system_rows(self) -> Mask:
        return self.rows_mask(self.balance, self.reserve, self.wind_reserve)

    @cached_property
    def reserve_rows(self) -> Mask:
        return self.rows_mask(self.reserve, self.wind_reserve) | self.rows_of([PRODUCT_RESERVE])

    def extended(self, family: Family, rows: int, columns: int) -> "Layout":
        """With more rows and columns at the end, for which the model has no component."""

        def padded(count: int, **fillers: Any) -> dict[str, Any]:
            return {
                n: np.pad(getattr(self, n), (0, count), constant_values=fillers[n]) for n in fillers
            }

        families = tuple(dict.fromkeys([*self.families, family]))
        return replace(
            self,
            families=families,
            **padded(columns, column_quantity=UNTAGGED, column_device=NO_OWNER),
            **padded(rows, row_family=families.index(family), row_device=NO_OWNER),
            **padded(rows, standard_rows=False, rewritten_rows=False),
        )

    def fitted(self, program: Program) -> "Layout":
        """With the lines' limits that this program has gained."""
        more = program.n_rows - len(self.row_family)
        return self.extended(LINE_LIMIT, more, 0) if more else self

    def counting_columns(self, program: Program) -> Mask:
        """Those that count hours on, starts, stops or other integers."""
        counting = program.integer.copy()
        counting[self.status] = True
        return counting

    def counting_rows(self, program: Program) -> Mask:
        return abs(program.matrix) @ ~self.counting_columns(program) == 0

    def columns_of(self, quantities: Collection[Quantity]) -> Mask:
        is_wanted = [quantity in quantities for quantity in self.quantities]
        return np.append(is_wanted, False)[self.column_quantity]

    def rows_of(self, families: Collection[Family]) -> Mask:
        return np.append([family in families for family in self.families], False)[self.row_family]

    def rows_for(self, purpose: Purpose) -> Mask:
        return self.rows_of([family for family in self.families if family.purpose == purpose])

    @property
    def weights(self) -> Floats:
        return np.ones(1) if self.scenarios is None else self.scenarios.weights

    def mean(self, by_scenario: Floats) -> Floats:
        # Not a dot product, after which the threads of BLAS would keep every core busy.
        return np.einsum("s,s...->...", self.weights, by_scenario)

    def total(self, by_stage: Floats) -> Floats:
        """The sum over blocks, or the mean over scenarios."""
        return by_stage.sum(axis=0) if self.scenarios is None else self.mean(by_stage)

    def limit(self, name: str) -> Floats:
        """A figure that a unit and its standings share, such as `p_min`, as units by hours."""
        table = np.repeat([[getattr(u, name)] for u in self.units.values()], self.on.shape[1], 1)
        for g, standings in self.standings.items():
            table[g] = [getattr(standing, name) for standing in standings]
        return table

    def convex_cost(self, g: int, mw: Floats, on: Floats | float = 1.0) -> Floats:
        """What a unit's convex curve charges for these outputs, whose last axis is the hours."""
        if g not in self.standings:
            return self.curves[g].cost(mw) - self.curves[g].constant * (1 - on)
        curves = [standing.fuel for standing in self.standings[g]]
        cost = np.stack([curve.cost(mw[..., t]) for t, curve in enumerate(curves)], axis=-1)
        return cost - np.array([curve.constant for curve in curves]) * (1 - on)

    def fuel_cost(self, g: int, mw: Floats, on: Floats | float = 1.0) -> Floats:
        """The same with its excess, which is the case's whole curve. `on` may be a fraction."""
        cost, excess = self.convex_cost(g, mw, on), self.excesses[g]
        if excess.exists:
            above = excess.cost(mw + excess.mw[0] * (1 - on)) - excess.above[0] * (1 - on)
            cost += self.fuel_prices[g] * above
        return cost

    @cached_property
    def fuel_prices(self) -> Floats:
        prices = np.ones(self.on.shape)
        for g, standings in self.standings.items():
            prices[g] = [standing.fuel_price for standing in standings]
        return prices

    def squared_costs(self, x: Floats) -> Floats:
        """The part of each unit's fuel cost that its quadratic term makes."""
        squares = (self.fuel_prices * self.mean(x[self.power] ** 2)).sum(axis=1)
        return squares * [curve.quadratic for curve in self.curves]

    def status_values(self, commitment: Any) -> Floats:
        """The values of `status` that follow from a commitment."""
        on = np.asarray(commitment, float)
        change = np.diff(on, prepend=[[unit.unit_on_t0] for unit in self.units.values()])
        return np.stack([on, np.maximum(change, 0), np.maximum(-change, 0)])

    def committed(self, program: Program, commitment: Any) -> Program:
        return program.fixing(self.status, self.status_values(commitment))

    def rows_mask(self, *tables: Indices) -> Mask:
        mask = np.zeros(len(self.row_family), bool)
        for table in tables:
            mask[table[table != NO_ROW]] = True
        return mask


def widened(cells: Mask, hours: int) -> Mask:
    """A table of units by hours, with so many hours more before and after each mark."""
    padded = np.pad(cells, ((0, 0), (hours, hours)))
    return np.lib.stride_tricks.sliding_window_view(padded, 2 * hours + 1, axis=1).max(axis=2)


def qualified(name: str, block: Model, blocks: list[Model]) -> str:
    """A unit's name in a result. It carries its block's name only if there are several blocks."""
    return f"{block.name}.{name}" if len(blocks) > 1 else name
