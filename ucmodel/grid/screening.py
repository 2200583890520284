"""Holds flows against every limit in every contingency, without a row for each."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ucmodel.core.arrays import Floats, Indices
from ucmodel.grid.factors import INTACT, Grid

_AT_ONCE = 2_000_000  # flows in one batch, which is 16 MB for each array


class Excesses(NamedTuple):
    """Limits that are passed. The flow is that in the contingency, and periods count from 0."""

    line: Indices
    outage: Indices
    period: Indices
    flow: Floats
    amount: Floats


def excesses(grid: Grid, flows: Floats, normal: Floats, emergency: Floats) -> Iterator[Excesses]:
    """In batches. The flows and the limits are lines by periods."""
    over = np.abs(flows) - normal
    line, t = np.nonzero(over > 0)
    yield Excesses(line, np.full(len(line), INTACT), t, flows[line, t], over[line, t])
    lines, outages = _suspects(grid, flows, emergency)
    step = max(1, _AT_ONCE // flows.shape[1])
    for first in range(0, len(lines), step):
        line, outage = lines[first : first + step], outages[first : first + step]
        lost_flows = flows[grid.outages[outage]]
        after = flows[line] + grid.outage_factors[line, outage, None] * lost_flows
        over = np.abs(after) - emergency[line]
        pair, t = np.nonzero(over > 0)
        yield Excesses(line[pair], outage[pair], t, after[pair, t], over[pair, t])


def _suspects(grid: Grid, flows: Floats, emergency: Floats) -> tuple[Indices, Indices]:
    """The pairs in which the lost line's largest flow could fill the other's smallest room."""
    room = (emergency - np.abs(flows)).min(axis=1, keepdims=True)
    if not len(grid.outages) or np.isinf(room).all():
        return np.empty(0, np.int64), np.empty(0, np.int64)
    largest = np.abs(flows[grid.outages]).max(axis=1)
    lines, outages = np.nonzero(np.abs(grid.outage_factors) * largest > room)
    is_other = lines != grid.outages[outages]
    return lines[is_other], outages[is_other]
