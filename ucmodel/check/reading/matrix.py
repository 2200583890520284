"""A schedule as bare matrices. Their shapes say what they are, and in doubt nothing is guessed."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ucmodel.check.reading.given import Columns, Expected, Rows, is_status, meets_demand
from ucmodel.core.arrays import Floats
from ucmodel.core.errors import CaseError

_OUTPUTS = re.compile(r"(best_?)?(pg?|power|output|dispatch|mw)(_?best)?", re.I)
_FAR_FROM_DEMAND = 0.5  # beyond this share, figures are no outputs, however faulty


class Matrix(NamedTuple):
    """Figures without titles."""

    name: str  # of its variable, if it has one
    values: Floats
    rows: Rows | None = None  # if its file says so


class _Reading(NamedTuple):
    """One way to take a matrix as the status or the MW of units by hours."""

    values: Floats
    renewable: Floats | None
    matrix: Matrix
    rows: Rows
    left_out: tuple[str, ...]

    @property
    def key(self) -> bytes:
        """The same for readings that give the same schedule."""
        return (self.values > 0.5 if is_status(self.values) else self.values + 0.0).tobytes()

    @property
    def description(self) -> str:
        shape = " by ".join(map(str, self.matrix.values.shape))
        name = f"the variable {self.matrix.name}" if self.matrix.name else "a matrix"
        each = self.rows.removesuffix("s")
        way = (
            f"{each} by {each}" if _is_flat(self.matrix, self.values) else f"a row for each {each}"
        )
        return ", ".join([f"{name} of {shape}", way, *(f"without {it}" for it in self.left_out)])


def from_matrices(source: str, matrices: Sequence[Matrix], expected: Expected) -> Columns:
    readings = [reading for matrix in matrices for reading in _readings(matrix, expected)]
    if not readings:
        raise CaseError(f"{source}: {_misfit(matrices, expected)}")
    outputs = [reading for reading in readings if not is_status(reading.values)]
    states = [reading for reading in readings if is_status(reading.values)]
    mw = _outputs(source, outputs, states, expected)
    agree = [bool(mw and np.all((each.values > 0.5) >= (mw.values > 0.5))) for each in states]
    status = _only(source, states, agree)
    read = [reading for reading in (status, mw) if reading is not None]
    for reading in read:
        for g, t in np.argwhere(~np.isfinite(reading.values))[:1]:
            raise CaseError(f"{source}: has no number for {expected.units[g]} in hour {t + 1}")
    renewable = np.full((len(expected.renewables), expected.hours), np.nan)
    listed = [reading.renewable for reading in read if reading.renewable is not None]
    found = Columns(
        status and status.values,
        mw and mw.values,
        listed[-1] if listed else renewable,
        [f"unit {g}" for g in range(1, len(expected.units) + 1)],
        is_numbered=True,
    )
    whence = "; and from ".join(dict.fromkeys(reading.description for reading in read))
    devices = "the units and then the renewables" if listed else "the units"
    order = f"It has no titles, so {devices} are taken in the case's order."
    notes = [f"Read as {found.content}, from {whence}."]
    used = {reading.matrix.name for reading in read}
    if others := [*dict.fromkeys(r.matrix.name for r in readings if r.matrix.name not in used)]:
        notes.append(f"These variables have a schedule's size, and are not read: {_some(others)}.")
    return replace(found, notes=tuple(notes), order_note=order)


def _outputs(
    source: str, outputs: list[_Reading], states: list[_Reading], expected: Expected
) -> _Reading | None:
    """A workspace also holds costs and velocities in a schedule's shape, and other schedules."""
    near = [each for each in outputs if _may_be_outputs(each.values, expected)]
    if len({each.matrix.name for each in near}) > 1:  # to take the sounder would hide a fault
        return _only(source, near, [True] * len(near))
    if states and not near:
        outputs = [each for each in outputs if not _is_apart(source, each, states)]
    readings = near or outputs
    return _only(source, readings, [meets_demand(each.values, expected) for each in readings])


def _may_be_outputs(values: Floats, expected: Expected) -> bool:
    return meets_demand(np.nan_to_num(values), expected, _FAR_FROM_DEMAND)


def _is_apart(source: str, figures: _Reading, states: list[_Reading]) -> bool:
    """Whether figures that are far from the demand are no part of the schedule."""
    if any(each.matrix.name == figures.matrix.name for each in states):
        return False
    is_named_so = _OUTPUTS.fullmatch(figures.matrix.name.rpartition(".")[2])
    for each in states:
        if is_named_so or np.array_equal(each.values > 0.5, figures.values > 0):
            raise CaseError(
                f"{source}: {figures.matrix.name} goes with the status {each.matrix.name}, but is "
                "far from the demand; save the outputs in MW, or the status alone"
            )
    return True


def _some(names: list[str]) -> str:
    return ", ".join(names[:8]) + (" and more" if len(names) > 8 else "")


def _only(source: str, readings: list[_Reading], is_likely: list[bool]) -> _Reading | None:
    """The one reading that there is, or else the one that is likely."""
    likely = [reading for reading, it_is in zip(readings, is_likely, strict=True) if it_is]
    distinct = list({r.key: r for r in reversed(likely or readings)}.values())
    if len(distinct) < 2:
        return distinct[0] if distinct else None
    *_, second, first = distinct
    if first.matrix.name != second.matrix.name:
        names = ", ".join(dict.fromkeys(reading.matrix.name for reading in reversed(distinct)))
        raise CaseError(f"{source}: each of {names} could be the schedule; save only one of them")
    advice = "; give it titles"
    if first.rows != second.rows:
        advice += ", or say --rows hours or --rows units"
    raise CaseError(
        f"{source}: can be read in two ways: as {first.description}; or as "
        f"{second.description}{advice}"
    )


def _readings(matrix: Matrix, expected: Expected) -> Iterator[_Reading]:
    units, hours = len(expected.units), expected.hours
    if matrix.values.ndim != 2:
        return
    for rows in ("hours", "units"):
        if (expected.rows or matrix.rows or rows) != rows:
            continue
        values = matrix.values
        if 1 in values.shape and values.size == units * hours > max(units, hours):
            values = values.reshape((hours, units) if rows == "hours" else (units, hours))
        for trimmed, left_out in _trimmed(values if rows == "hours" else values.T, expected):
            for part, renewable in _parts(trimmed.T, expected):
                yield _Reading(part, renewable, matrix, rows, left_out)


def _trimmed(values: Floats, expected: Expected) -> Iterator[tuple[Floats, tuple[str, ...]]]:
    """Hours by units, as it is and without each margin that shows what it is."""
    for top, left, right, bottom in np.ndindex(2, 2, 2, 2):
        body = values[top : len(values) - bottom, left : values.shape[1] - right]
        if len(body) not in (expected.hours, 2 * expected.hours) or not body.size:
            continue
        across, down = values[:, left : left + body.shape[1]], values[top : top + len(body)]
        margins = [_heading(across[0], expected)] if top else []
        if left and _counts(down[:, 0], expected.hours):
            margins.append("the numbers of the hours")
        if right and _is_total(down[:, -1], body, expected):
            margins.append("the hourly totals")
        if bottom and np.allclose(across[-1], body.sum(axis=0), 1e-3):
            margins.append("the units' totals")
        if all(margins) and len(margins) == top + left + right + bottom:
            yield body, tuple(margins)


def _heading(row: Floats, expected: Expected) -> str:
    if _counts(row, len(row)):
        return "the numbers of the units"
    return "the state before hour 1" if np.array_equal(row > 0.5, expected.was_on) else ""


def _counts(line: Floats, length: int) -> bool:
    return any(np.array_equal(line, np.arange(len(line)) % length + first) for first in (0, 1))


def _is_total(column: Floats, body: Floats, expected: Expected) -> bool:
    if len(column) == expected.hours and np.allclose(column, expected.thermal_range[1], 1e-3):
        return True
    return body.shape[1] > 1 and np.allclose(column, body.sum(axis=1), 1e-3)


def _parts(values: Floats, expected: Expected) -> Iterator[tuple[Floats, Floats | None]]:
    """The units' figures, with the renewables' if they follow. A status beside MW gives both."""
    units, hours = len(expected.units), expected.hours
    if values.shape == (units, hours):
        yield values, None
    elif values.shape == (units + len(expected.renewables), hours):
        yield values[:units], values[units:]
    halves = []
    if values.shape == (2 * units, hours):
        halves = [(values[:units], values[units:]), (values[::2], values[1::2])]
    elif values.shape == (units, 2 * hours):
        halves = [(values[:, :hours], values[:, hours:])]
    for pair in halves:
        if is_status(pair[0]) != is_status(pair[1]):
            yield from ((half, None) for half in pair)


def _is_flat(matrix: Matrix, values: Floats) -> bool:
    return 1 in matrix.values.shape and 1 not in values.shape


def _misfit(matrices: Sequence[Matrix], expected: Expected) -> str:
    shapes = []
    for matrix in matrices:
        size = " by ".join(map(str, matrix.values.shape))
        shapes.append(f"{matrix.name} of {size}" if matrix.name else size)
    held = _some(shapes) or "none"
    way = f", with a row for each {expected.rows[:-1]}," if expected.rows else ""
    return (
        f"needs a header that names the units, or else{way} a matrix of the case's "
        f"{expected.size}; the matrices that it holds are: {held}"
    )
