"""What that package changes in a unit's data as it reads them. Here they stay as written."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from ucmodel.core.text import first_few
from ucmodel.io.messages import warn
from ucmodel.io.ucjl.records import Thermal

_SLOPE_TOLERANCE = 1e-5  # that package's own


def warn_of_repairs(source: str, units: Mapping[str, Thermal]) -> None:
    repaired: dict[str, list[str]] = {}
    for name, unit in units.items():
        for repair in _repairs(unit):
            repaired.setdefault(repair, []).append(name)
    for repair, names in repaired.items():
        warn(
            f"{source}: UnitCommitment.jl would {repair}, so its optimum may differ; these units "
            f"are read as written: {first_few(names)}"
        )


def _repairs(unit: Thermal) -> Iterator[str]:
    mw, cost = np.split(np.array(np.broadcast_arrays(*unit.mw, *unit.cost)), 2)
    with np.errstate(all="ignore"):  # a segment may have no width
        bends = np.diff(np.diff(cost, axis=0) / np.diff(mw, axis=0), axis=0)
    if (bends < -_SLOPE_TOLERANCE).any():
        yield "raise a cost curve until it is convex"
    if any(colder < hotter for hotter, colder in pairwise(unit.start_costs)):
        yield "raise a startup cost to that of a shorter delay"
    if unit.start_limit is not None and unit.start_limit < mw[0].max():
        yield "raise a startup limit to the minimum output"
