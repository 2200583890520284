"""A method's mean best cost against the number of evaluations."""

from typing import NamedTuple

import numpy as np

from ucmodel.core.arrays import Floats, Indices
from validation.common.statistics import mean_margin
from validation.experiments.trials import MethodTrials


class MeanConvergence(NamedTuple):
    """The mean over the trials at each count of evaluations, with its 95 % interval."""

    evaluations: Indices
    mean: Floats
    low: Floats
    high: Floats
    final: float  # the mean cost of the same trials, after the stages that count no evaluations


def mean_convergence(method: MethodTrials) -> MeanConvergence | None:
    """Over the trials that recorded their convergence, from when all of them have a schedule.

    A trial that has ended keeps its last cost.
    """
    if not (trials := [trial for trial in method.trials if trial.convergence]):
        return None
    courses = [np.array(trial.convergence).T for trial in trials]
    first = max(counts[0] for counts, _ in courses)
    last = max(first, *(trial.evaluations or 0 for trial in trials))
    grid = np.unique(np.concatenate([[last], *(counts for counts, _ in courses)])).astype(int)
    grid = grid[grid >= first]
    costs = np.array([best[np.searchsorted(counts, grid, "right") - 1] for counts, best in courses])
    mean = costs.mean(axis=0)
    margin = mean_margin(costs) if len(trials) > 1 else 0.0
    final = float(np.mean([trial.cost for trial in trials if trial.cost is not None]))
    return MeanConvergence(grid, mean, mean - margin, mean + margin, final)
