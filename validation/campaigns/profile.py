"""The performance ratios of Dolan and Moré (2002), with the mean cost as the measure."""

import math
from collections.abc import Mapping

from validation.common.statistics import same_cost_within
from validation.experiments.comparison import Comparison


def cost_ratios(comparisons: Mapping[str, Comparison]) -> dict[str, list[float]]:
    """For each method, its mean cost on each case over the least mean there.

    The ratio is infinite where the method has a failed trial, or none. A case is left out if it is
    infeasible or maximised, or if a mean is not positive, since that ratio would mean nothing.
    """
    methods = dict.fromkeys(m.method for found in comparisons.values() for m in found.methods)
    ratios: dict[str, list[float]] = {}
    for found in comparisons.values():
        means = {m.method: m.mean for m in found.methods if m.mean is not None and not m.failures}
        best = min(means.values(), default=math.inf)
        if best <= 0 or found.maximise or found.exact.status == "infeasible":
            continue
        for method in methods:
            mean = means.get(method)
            is_tied = mean is not None and mean <= best + same_cost_within(best)
            ratio = math.inf if mean is None else 1.0 if is_tied else mean / best
            ratios.setdefault(method, []).append(ratio)
    return ratios
