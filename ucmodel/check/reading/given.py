"""What a schedule says, and what the case expects of one."""

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ucmodel.compile.compiler import MatrixModel
from ucmodel.compile.layout import Layout
from ucmodel.core.arrays import Floats, Indices, Mask
from ucmodel.lp.program import TOLERANCE

Rows: TypeAlias = Literal["hours", "units"]

WORDS = {"on": 1.0, "true": 1.0, "off": 0.0, "false": 0.0}
_NOISE = 1e-3  # by which a solver's 0 or 1 may be off
_NEAR_DEMAND = 0.02  # within this share, outputs are those of an hour
_TRACE = 0.5  # MW. Below this and a hundredth of its minimum, a unit is taken to be off


class Expected(NamedTuple):
    """What the case, and the user, say about the shape of a schedule."""

    units: list[str]
    renewables: list[str]
    thermal_range: Floats  # the least and the most that the units together give, by hour
    was_on: list[bool]  # before hour 1
    rows: Rows | None = None
    period_minutes: int = 60

    @property
    def hours(self) -> int:
        return self.thermal_range.shape[1]

    @property
    def size(self) -> str:
        return f"{len(self.units)} units and {self.hours} hours"


@dataclass(frozen=True)
class Columns:
    """A table's figures as units by hours. It has a status, or MW, or both."""

    status: Floats | None
    mw: Floats | None
    renewable: Floats
    titles: list[str]  # what the table calls each unit
    is_numbered: bool  # and so not bound to the case's order
    notes: tuple[str, ...] = ()
    order_note: str = ""  # on how its units are matched with the case's

    @property
    def content(self) -> str:
        """What the figures are, for a note."""
        if self.mw is None and self.status is not None and np.abs(self.status).max() > 1.5:
            return "a commitment of hours on (+) and off (-), to be dispatched at least cost"
        if self.mw is None:
            return "a commitment of 0 and 1, to be dispatched at least cost"
        return "MW" if self.status is None else "status and MW"

    def reordered(self, order: Indices) -> "Columns":
        """With unit g taking the place that was `order[g]`."""
        status, mw = (None if part is None else part[order] for part in (self.status, self.mw))
        return replace(self, status=status, mw=mw, titles=[self.titles[c] for c in order])

    def given(self, compiled: MatrixModel) -> "GivenSchedule":
        """The values of the model's columns."""
        layout = compiled.layout
        power = np.full(layout.power.shape, np.nan) if self.mw is None else self.mw[None]
        notes = [*self.notes, *filter(None, [self.order_note])]
        if self.status is not None:
            on = (self.status > 0.5).astype(float)
            if noise := np.abs(np.abs(self.status) - np.round(np.abs(self.status))).max():
                notes.append(f"The status is rounded to 0 and 1, from which it is {noise:.1g} off.")
        else:
            p_min = compiled.figures.limit("p_min")
            idle = np.where(p_min <= TOLERANCE, np.nan, 0.0)
            on = np.where(power[0] > np.clip(p_min / 100, TOLERANCE, _TRACE), 1.0, idle)
            if power.max() < 3 < p_min.max():
                g, t = np.argwhere(~_near(power[0], (0, 1)))[0]
                notes.append(
                    f"It is no commitment: {self.titles[g]} in hour {t + 1} is not 0 or 1."
                )
        return GivenSchedule(on, power, self.renewable[None], tuple(notes), self).fitted(layout)


@dataclass(frozen=True)
class GivenSchedule:
    """Shaped like the layout's columns, with NaN where the schedule leaves the value open."""

    on: Floats
    power: Floats
    renewable: Floats
    notes: tuple[str, ...] = ()  # on how it was read
    columns: Columns | None = field(default=None, repr=False)  # if it came from a table
    operation: dict[str, Floats] = field(default_factory=dict, repr=False)  # by quantity

    def fitted(self, layout: Layout) -> "GivenSchedule":
        """Without a dispatch that cannot serve the model's scenarios."""
        if len(self.power) == len(layout.power) == len(self.renewable):
            return self
        note = "One dispatch cannot serve every scenario, so only the commitment is read."
        has_dispatch = not (np.isnan(self.power).all() and np.isnan(self.renewable).all())
        notes = (*self.notes, note) if has_dispatch else self.notes
        return replace(commitment_alone(self.on, layout, notes), columns=self.columns)


def commitment_alone(on: Floats, layout: Layout, notes: tuple[str, ...]) -> GivenSchedule:
    power, renewable = np.full(layout.power.shape, np.nan), np.full(layout.renewable.shape, np.nan)
    return GivenSchedule(on, power, renewable, notes)


def is_status(values: Floats) -> bool:
    """Whether the figures are 0 and 1, or -1 and 1, but for noise, or count hours on and off."""
    return bool(_near(values, (0, 1)).all() or _near(values, (-1, 1)).all() or _is_count(values))


def meets_demand(mw: Floats, expected: Expected, share: float = _NEAR_DEMAND) -> bool:
    """In most hours: a schedule with a fault or two is still that schedule."""
    (low, high), total = expected.thermal_range, mw.sum(axis=0)
    room = share * high
    return bool(np.mean((low - room <= total) & (total <= high + room)) >= 0.75)


def status_and_mw(*parts: Floats) -> tuple[Floats | None, Floats | None] | None:
    """Tell one or two tables of the same units apart. None if two are of one kind and differ."""
    kinds = [[part for part in parts if is_status(part) == wanted] for wanted in (True, False)]
    if any(len(kind) == 2 and not np.array_equal(kind[0], kind[1]) for kind in kinds):
        return None
    status, mw = (kind[0] if kind else None for kind in kinds)
    return status, mw


def _is_count(values: Floats) -> bool:
    """Many programs keep the hours for which each unit has been on, and negative ones for off."""
    before, after = values[:, :-1], values[:, 1:]
    goes_on = after == np.sign(after) + np.where(before * after > 0, before, 0)
    return bool(after.size and values.all() and (values < 0).any() and goes_on.all())


def _near(values: Floats, levels: tuple[int, int]) -> Mask:
    return np.minimum(np.abs(values - levels[0]), np.abs(values - levels[1])) <= _NOISE
