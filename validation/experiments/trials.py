"""One method's trials on one model."""

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass, field

from ucmodel.result import Progress, Result
from validation.common.statistics import mean_interval
from validation.experiments.outside import OutsideTrial


@dataclass(frozen=True, eq=False)
class MethodTrials:
    """One method's trials on one model. Statistics of cost cover the trials that found a schedule.

    Attributes
    ----------
    method : str
        The name of the method.
    trials : tuple of Result
        Its trials, in the order of their seeds.
    maximise : bool
        Whether a higher objective is better.
    """

    method: str
    trials: tuple[Result, ...] = field(repr=False)
    maximise: bool = False

    @classmethod
    def of(cls, method: str, trials: Iterable[Result], maximise: bool = False) -> "MethodTrials":
        """Collect one method's trials from among those of several.

        Parameters
        ----------
        method : str
            The name of the method.
        trials : iterable of Result
            The trials of any methods.
        maximise : bool
            Whether a higher objective is better.

        Returns
        -------
        MethodTrials
            That method's trials, in the order of their seeds.
        """
        own = sorted((t for t in trials if t.method == method), key=lambda trial: trial.seed or 0)
        return cls(method, tuple(own), maximise)

    @property
    def is_outside(self) -> bool:
        """Whether somebody else ran the trials, so that their times are not known."""
        return any(isinstance(trial, OutsideTrial) for trial in self.trials)

    @property
    def costs(self) -> list[float]:
        """The costs of the trials that found a schedule, from the best to the worst."""
        found = (trial.cost for trial in self.trials if trial.cost is not None)
        return sorted(found, reverse=self.maximise)

    @property
    def best(self) -> float | None:
        """The best cost, or None if no trial found a schedule."""
        return self.costs[0] if self.costs else None

    @property
    def mean(self) -> float | None:
        """The mean cost, or None if no trial found a schedule."""
        return statistics.mean(self.costs) if self.costs else None

    @property
    def mean_interval(self) -> tuple[float | None, float | None]:
        """The 95 % confidence interval for the mean cost. It needs two costs or more."""
        return mean_interval(self.costs)

    @property
    def median(self) -> float | None:
        """The median cost, or None if no trial found a schedule."""
        return statistics.median(self.costs) if self.costs else None

    @property
    def worst(self) -> float | None:
        """The worst cost, or None if no trial found a schedule."""
        return self.costs[-1] if self.costs else None

    @property
    def spread(self) -> float | None:
        """The sample standard deviation."""
        return statistics.stdev(self.costs) if len(self.costs) > 1 else None

    @property
    def mean_seconds(self) -> float | None:
        """The mean time of the trials that did not crash."""
        times = [trial.seconds for trial in self.trials if trial.seconds]  # a crash has none
        return statistics.fmean(times) if times else None

    @property
    def mean_evaluations(self) -> float | None:
        """The mean number of candidates that a trial priced."""
        counts = [trial.evaluations for trial in self.trials if trial.evaluations is not None]
        return statistics.fmean(counts) if counts else None

    @property
    def failures(self) -> int:
        """The number of trials that found no feasible schedule."""
        return len(self.trials) - len(self.costs)

    @property
    def best_trial(self) -> Result | None:
        """The result with the best cost, if any trial found a schedule."""
        return best_of(self.trials, self.maximise)

    @property
    def scores(self) -> list[float]:
        """A score for every trial. Lower is better, and one without a schedule is infinite."""
        return [self._score(trial.cost) for trial in self.trials]

    def seconds_to(self, cost: float) -> list[float]:
        """Find when each trial first had a schedule as good as a given cost.

        Parameters
        ----------
        cost : float
            The cost to reach.

        Returns
        -------
        list of float
            The seconds for each trial, or infinity if it never got there.
        """
        goal = self._score(cost)
        courses = ((*t.history, Progress(t.seconds, t.cost)) for t in self.trials)
        return [
            next((step.seconds for step in course if self._score(step.cost) <= goal), math.inf)
            for course in courses
        ]

    def _score(self, cost: float | None) -> float:
        return math.inf if cost is None else -cost if self.maximise else cost


def best_of(results: Iterable[Result], maximise: bool) -> Result | None:
    """Return the result with the best cost, or None if none has a cost."""
    costs = {result: result.cost for result in results if result.cost is not None}
    return (max if maximise else min)(costs, key=costs.__getitem__, default=None)
