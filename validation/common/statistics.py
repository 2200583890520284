"""Intervals and rank tests. In a sample the lower value is better, and a failure is infinite."""

from collections.abc import Mapping, Sequence
from itertools import combinations, count
from typing import NamedTuple

import numpy as np
import scipy  # it loads `stats` on first use, which a single solve does without
from numpy.typing import ArrayLike

from ucmodel.core.arrays import Floats

CONFIDENCE = 0.95
LEVEL = 0.05  # of a test


class RankTest(NamedTuple):
    """Mann and Whitney's two-sided test between the trials of two methods.

    Attributes
    ----------
    first, second : str
        The names of the methods.
    effect : float
        Vargha and Delaney's A, the chance that a trial of the first beats one of the second. Ties
        count half.
    p : float
        The p-value.
    p_holm : float
        The p-value after Holm's correction for testing every pair.
    """

    first: str
    second: str
    effect: float
    p: float
    p_holm: float


class Friedman(NamedTuple):
    """Friedman's test of whether several methods rank alike over several cases.

    Attributes
    ----------
    mean_ranks : dict of str to float
        The mean rank of each method, where 1 is the best.
    statistic, p : float or None
        The test's statistic and p-value. They are None with fewer than three methods or two cases,
        or if all are tied.
    """

    mean_ranks: dict[str, float]
    statistic: float | None
    p: float | None


def same_cost_within(cost: float) -> float:
    """Half a cent, unless the costs are so large or so small that this would mean nothing."""
    return float(np.clip(0.005, 1e-9 * abs(cost), 1e-6 * abs(cost) + 1e-12))


def mean_interval(sample: ArrayLike) -> tuple[float, float] | tuple[None, None]:
    """Return Student's confidence interval for the mean, if there are two values or more."""
    values = np.asarray(sample, float)
    if len(values) < 2:
        return None, None
    half = mean_margin(values)
    return float(values.mean() - half), float(values.mean() + half)


def mean_margin(values: Floats) -> Floats:
    """Half the width of Student's interval for the mean, along the first axis."""
    quantile = scipy.stats.t.ppf((1 + CONFIDENCE) / 2, len(values) - 1)
    return quantile * scipy.stats.sem(values - values[0])


def share_interval(hits: int, trials: int) -> tuple[float, float]:
    """Return Clopper and Pearson's confidence interval for a share."""
    low, high = scipy.stats.binomtest(hits, trials).proportion_ci(CONFIDENCE)
    return float(low), float(high)


def rank_tests(samples: Mapping[str, Sequence[float]]) -> list[RankTest]:
    """Every pair, with Holm's correction for their number."""
    tests = []
    for (first, a), (second, b) in combinations(samples.items(), 2):
        ranks = _ranks([*a, *b])
        found = scipy.stats.mannwhitneyu(ranks[len(a) :], ranks[: len(a)])
        p = float(found.pvalue) if np.ptp(ranks) else 1.0
        tests.append((first, second, float(found.statistic) / (len(a) * len(b)), p))
    adjusted = holm([test[-1] for test in tests])
    return [RankTest(*test, p) for test, p in zip(tests, adjusted, strict=True)]


def are_too_few(first: int, second: int, pairs: int) -> bool:
    """Whether samples of these sizes, without ties, fail the test even if one wins every time."""
    best = scipy.stats.mannwhitneyu(range(first), range(first, first + second))
    return bool(best.pvalue * pairs >= LEVEL)


def trials_needed(pairs: int) -> int:
    """The fewest trials of each method that can show a difference, if so many pairs are tested."""
    return next(trials for trials in count(2) if not are_too_few(trials, trials, pairs))


def cases_needed(methods: int) -> int:
    """The fewest cases on which Friedman's test can show a difference: if all of them agree."""
    return int(scipy.stats.chi2.isf(LEVEL, methods - 1) // (methods - 1)) + 1


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjust p-values for their number, by Holm's step-down method."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    stepped = np.array(p_values, float)[order] * np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum(1, np.maximum.accumulate(stepped))
    return adjusted.tolist()


def friedman(scores: Mapping[str, Sequence[float]]) -> Friedman:
    """From each method's score on each case."""
    ranks = np.array([_ranks(case) for case in zip(*scores.values(), strict=True)])
    if not ranks.size:
        return Friedman({}, None, None)
    means = dict(zip(scores, ranks.mean(axis=0).tolist(), strict=True))
    if len(ranks) < 2 or len(scores) < 3 or not np.ptp(ranks):
        return Friedman(means, None, None)
    found = scipy.stats.friedmanchisquare(*ranks.T)
    return Friedman(means, float(found.statistic), float(found.pvalue))


def _ranks(values: Sequence[float]) -> Floats:
    """Costs that differ only by the solvers' noise are tied."""
    levels, anchor = {}, -np.inf
    for value in sorted(values):
        if anchor == -np.inf or value > anchor + same_cost_within(anchor):
            anchor = value
        levels[value] = anchor
    return scipy.stats.rankdata([levels[value] for value in values])
