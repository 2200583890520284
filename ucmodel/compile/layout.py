"""The structure of a program: which rows and columns are what, and whose.

It is filled from plain arrays and tags, and knows no case, unit record or curve.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ucmodel.core.arrays import Floats, Indices, Mask
from ucmodel.declaring.tags import Family, Purpose, Quantity
from ucmodel.lp.program import Program
from ucmodel.model.description import DeviceEntry

NO_ROW = -1  # in a table of rows, for one that is switched off or was never declared
NO_OWNER = -1  # for a row or a column that belongs to no device
UNTAGGED = -1  # for a row or a column of the user's, which belongs to no family


class Outline(NamedTuple):
    """The little that a solver must know of each unit, and that the rows do not show at once."""

    was_on: Mask  # before the first period
    p_min: Floats
    p_max: Floats
    has_ramps: Mask
    has_switch_limits: Mask  # on its output just after a start, or just before a stop
    is_convex: Mask  # without valve points, bends and prohibited zones
    twin: Indices  # the first unit that it may be merged with, or else itself


@dataclass(frozen=True)
class Layout:
    """The status is units by periods, and output is scenarios by units by periods.

    A model without scenarios counts as one. The system's rows are stages by periods, where a stage
    is a scenario, or else a block.
    """

    devices: list[DeviceEntry]  # the units come first
    outline: Outline
    n_blocks: int
    probabilities: Floats | None  # of the scenarios, if there are any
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
    unserved: Indices  # scenarios by periods, and empty unless load may be lost at the one bus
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
    product_families: tuple[Family, ...] = ()  # the reserves beside those two
    line_family: Family | None = None  # of the lines' limits, if there is a network

    @property
    def n_units(self) -> int:
        return self.on.shape[0]

    @property
    def n_periods(self) -> int:
        return self.on.shape[1]

    @property
    def has_scenarios(self) -> bool:
        return self.probabilities is not None

    @property
    def has_network(self) -> bool:
        return self.line_family is not None

    @cached_property
    def is_convex(self) -> bool:
        return bool(self.outline.is_convex.all())

    @cached_property
    def column_unit(self) -> Indices:
        return np.where(self.column_device < self.n_units, self.column_device, NO_OWNER)

    @cached_property
    def users_columns(self) -> Mask:
        return self.column_quantity == UNTAGGED

    @property
    def decisions(self) -> list[Quantity]:
        """The reported quantities from which the others follow."""
        return [each for each in self.quantities if each.is_reported and not each.is_derived]

    @cached_property
    def scheduled_columns(self) -> Mask:
        """Those whose MW a schedule gives. The check works out the others."""
        is_scheduled = self.columns_of(self.decisions)
        is_scheduled[self.power] = is_scheduled[self.renewable] = True
        return is_scheduled

    @cached_property
    def money_columns(self) -> Mask:
        is_money = [quantity.measure == "money" for quantity in self.quantities]
        return _by_tag(is_money, self.column_quantity)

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
        return self.rows_of([self.line_family] if self.line_family else [])

    @cached_property
    def status(self) -> Indices:
        return np.stack([self.on, self.start, self.stop])

    @cached_property
    def system_rows(self) -> Mask:
        return self.rows_mask(self.balance, self.reserve, self.wind_reserve)

    @cached_property
    def reserve_rows(self) -> Mask:
        products = self.rows_of(self.product_families)
        return self.rows_mask(self.reserve, self.wind_reserve) | products

    def extended(self, family: Family, rows: int, columns: int) -> "Layout":
        """With more rows and columns at the end, for which the model has no component."""

        def longer(values: np.ndarray, count: int, filler: int) -> Any:
            return np.pad(values, (0, count), constant_values=filler)

        families = self.families if family in self.families else (*self.families, family)
        return replace(
            self,
            families=families,
            column_quantity=longer(self.column_quantity, columns, UNTAGGED),
            column_device=longer(self.column_device, columns, NO_OWNER),
            row_family=longer(self.row_family, rows, families.index(family)),
            row_device=longer(self.row_device, rows, NO_OWNER),
            standard_rows=longer(self.standard_rows, rows, False),
            rewritten_rows=longer(self.rewritten_rows, rows, False),
        )

    def fitted(self, program: Program) -> "Layout":
        """With the lines' limits that this program has gained."""
        more = program.n_rows - len(self.row_family)
        if not more:
            return self
        assert self.line_family is not None
        return self.extended(self.line_family, more, 0)

    def counting_columns(self, program: Program) -> Mask:
        """Those that count periods on, starts, stops or other integers."""
        counting = program.integer.copy()
        counting[self.status] = True
        return counting

    def counting_rows(self, program: Program) -> Mask:
        """Those that hold no other columns."""
        is_continuous = ~self.counting_columns(program)
        return abs(program.matrix) @ is_continuous == 0

    def columns_of(self, quantities: Collection[Quantity]) -> Mask:
        is_wanted = [quantity in quantities for quantity in self.quantities]
        return _by_tag(is_wanted, self.column_quantity)

    def rows_of(self, families: Collection[Family]) -> Mask:
        return _by_tag([family in families for family in self.families], self.row_family)

    def rows_for(self, purpose: Purpose) -> Mask:
        return self.rows_of([family for family in self.families if family.purpose == purpose])

    @property
    def weights(self) -> Floats:
        return np.ones(1) if self.probabilities is None else self.probabilities

    def mean(self, by_scenario: Floats) -> Floats:
        # Not a dot product, after which the threads of BLAS would keep every core busy.
        return np.einsum("s,s...->...", self.weights, by_scenario)

    def total(self, by_stage: Floats) -> Floats:
        """The sum over blocks, or the mean over scenarios."""
        return self.mean(by_stage) if self.has_scenarios else by_stage.sum(axis=0)

    def status_values(self, commitment: Any) -> Floats:
        """The values of `status` that follow from a commitment."""
        on = np.asarray(commitment, float)
        change = np.diff(on, prepend=self.outline.was_on[:, None])
        return np.stack([on, np.maximum(change, 0), np.maximum(-change, 0)])

    def committed(self, program: Program, commitment: Any) -> Program:
        return program.fixing(self.status, self.status_values(commitment))

    def rows_mask(self, *tables: Indices) -> Mask:
        mask = np.zeros(len(self.row_family), bool)
        for table in tables:
            mask[table[table != NO_ROW]] = True
        return mask


def _by_tag(is_wanted: list[bool], tags: Indices) -> Mask:
    return np.append(is_wanted, False)[tags]  # UNTAGGED picks the last


def widened(cells: Mask, periods: int) -> Mask:
    """A table of units by periods, with so many periods more before and after each mark."""
    padded = np.pad(cells, ((0, 0), (periods, periods)))
    return np.lib.stride_tricks.sliding_window_view(padded, 2 * periods + 1, axis=1).max(axis=2)
