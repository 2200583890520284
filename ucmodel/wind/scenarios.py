"""Days of wind that may come, with their probabilities."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np
import scipy
from scipy import special

from ucmodel.case.system import Case
from ucmodel.core import limits
from ucmodel.core.arrays import Floats
from ucmodel.core.errors import CaseError, need_whole
from ucmodel.core.seeds import chosen_seed
from ucmodel.core.shares import from_percentage

HOUR_CORRELATION = 0.9
FARM_CORRELATION = 0.5
_BATCH = 1_000_000  # numbers, drawn at once


@dataclass(frozen=True, eq=False, repr=False)
class Scenarios:
    """Days of wind, each with its probability.

    Parameters
    ----------
    available : mapping of str to array
        MW for each farm, as scenarios by hours.
    weights : array
        A positive weight for each scenario. They sum to 1.
    seed : int, optional
        The seed of the draw that the days come from, if they were drawn.

    Raises
    ------
    CaseError
        If the tables and the weights do not fit together.

    Examples
    --------
    >>> from ucmodel.wind import Scenarios
    >>> days = Scenarios({"W1": [[0, 10], [4, 10], [80, 90]]}, weights=[0.25, 0.25, 0.5])
    >>> days
    <3 scenarios of W1>
    """

    available: Mapping[str, Floats]
    weights: Floats
    seed: int | None = None

    def __post_init__(self) -> None:
        tables = {name: np.array(mw, float, ndmin=2) for name, mw in self.available.items()}
        weights = np.array(self.weights, float, ndmin=1)
        if not (np.all(weights > 0) and abs(weights.sum() - 1) < 1e-6):
            raise CaseError("the scenarios' weights must be positive, and sum to 1")
        if len({mw.shape for mw in tables.values()}) != 1:
            raise CaseError("scenarios need one farm or more, each with a table of the same shape")
        for name, mw in tables.items():
            if mw.shape[:-1] != weights.shape or not np.all(np.isfinite(mw) & (mw >= 0)):
                raise CaseError(f"{name} needs a row of MW, 0 or more, for each of the weights")
        object.__setattr__(self, "available", tables)
        object.__setattr__(self, "weights", weights)

    def __len__(self) -> int:
        return len(self.weights)

    def __repr__(self) -> str:
        return f"<{len(self)} scenarios of {', '.join(self.available)}>"

    def mean(self) -> "Scenarios":
        """Average the scenarios.

        Returns
        -------
        Scenarios
            One scenario, at their weighted mean.
        """
        return Scenarios({w: self.weights @ mw for w, mw in self.available.items()}, np.ones(1))

    def only(self, number: int) -> "Scenarios":
        """Take one scenario as certain.

        Parameters
        ----------
        number : int
            Its position, from 0.

        Returns
        -------
        Scenarios
            That scenario alone, with a weight of 1.

        Raises
        ------
        IndexError
            If there is no such scenario.
        """
        return Scenarios({w: mw[number] for w, mw in self.available.items()}, np.ones(1))

    def reduced(self, count: int) -> "Scenarios":
        """Choose fewer scenarios, by the forward selection of Heitsch and Römisch (2003).

        Each step keeps the day that brings the kept ones nearest to all. Then every day hands its
        weight to the nearest kept one.

        Parameters
        ----------
        count : int
            The number to keep. Fewer are kept if there are not so many different days.

        Returns
        -------
        Scenarios
            The kept days, with their new weights.

        Raises
        ------
        CaseError
            If the count is below 1 or above the number of scenarios, or they are too many to
            reduce.
        """
        need_whole("the number of scenarios", count)
        if count > len(self):
            raise CaseError(f"{len(self)} scenarios cannot be reduced to {count}")
        limits.hold("the reduction", "scenarios", len(self), limits.SCENARIOS_DRAWN)
        days = np.hstack(list(self.available.values()))
        distances = scipy.spatial.distance.cdist(days, days)
        nearest, kept = np.full(len(self), np.inf), list[int]()
        while len(kept) < count and nearest.any():
            kept.append(int(np.argmin(np.minimum(distances, nearest) @ self.weights)))
            nearest = np.minimum(nearest, distances[kept[-1]])
        weights = np.bincount(distances[kept].argmin(axis=0), self.weights).astype(float)
        return Scenarios({w: mw[kept] for w, mw in self.available.items()}, weights, self.seed)


def draw_scenarios(
    case: Case,
    count: int,
    seed: int | None = 0,
    *,
    hour_correlation: float = HOUR_CORRELATION,
    farm_correlation: float = FARM_CORRELATION,
) -> Scenarios:
    """Draw equally likely days for the case's wind farms.

    Parameters
    ----------
    case : Case
        A case with at least one wind farm.
    count : int
        The number of days.
    seed : int or None
        The same seed gives the same days. None draws a fresh one.
    hour_correlation, farm_correlation : float
        The correlation of the speeds' normal scores from one hour to the next, and between two
        farms. Each lies from 0 to 1.

    Returns
    -------
    Scenarios
        The days, with the seed that repeats them as `seed`.

    Raises
    ------
    CaseError
        If the case has no wind farm, or an argument is out of range.

    Examples
    --------
    >>> import ucmodel
    >>> from ucmodel.wind import draw_scenarios
    >>> days = draw_scenarios(ucmodel.load_case("kazarlis10-wind"), 5, seed=1)
    >>> days.available["W1"].shape
    (5, 24)
    """
    need_whole("the number of scenarios", count)
    limits.hold("the case", "scenarios", count, limits.SCENARIOS_DRAWN)
    seed = chosen_seed(seed, "the scenario seed")
    rng = np.random.default_rng(seed)
    days = np.vstack(list(draw_days(case, count, rng, hour_correlation, farm_correlation)))
    available = dict(zip(case.wind_farms, days.transpose(1, 0, 2), strict=True))
    return Scenarios(available, np.full(count, 1 / count), seed)


def draw_days(
    case: Case,
    count: int,
    rng: np.random.Generator,
    hour_correlation: float = HOUR_CORRELATION,
    farm_correlation: float = FARM_CORRELATION,
) -> Iterator[Floats]:
    """Batches of days by farms by hours, in MW, from a Gaussian copula.

    Each speed keeps its own Weibull law. Their normal scores follow a first-order autoregression,
    whose shocks the farms share in part.
    """
    need_farms(case)
    hour_correlation = from_percentage(hour_correlation)
    farm_correlation = from_percentage(farm_correlation)
    for name, value in (("hour", hour_correlation), ("farm", farm_correlation)):
        if not (isinstance(value, Real) and 0 <= float(value) <= 1):
            raise CaseError(f"the {name} correlation must lie from 0 to 1, not {value!r}")
    hour_correlation = np.sign(hour_correlation) * abs(hour_correlation) ** case.period_hours
    laws, hours = [farm.distribution for farm in case.wind_farms.values()], case.time_periods
    batch = max(1, _BATCH // (len(laws) * hours))
    for done in range(0, count, batch):
        shocks = rng.standard_normal((min(batch, count - done), 1 + len(laws), hours))
        shared, own = shocks[:, :1], shocks[:, 1:]
        scores = np.sqrt(farm_correlation) * shared + np.sqrt(1 - farm_correlation) * own
        for t in range(1, hours):
            scores[..., t] *= np.sqrt(1 - hour_correlation**2)
            scores[..., t] += hour_correlation * scores[..., t - 1]
        ranks = special.ndtr(scores)
        yield np.stack([law.at_rank(ranks[:, w]) for w, law in enumerate(laws)], axis=1)


def need_farms(case: Case) -> None:
    """Refuse a case that has no wind farm."""
    if not case.wind_farms:
        raise CaseError(
            f"{case.name or 'the case'} has no wind farm, so its wind has no distribution; "
            "use a bundled case that ends in -wind, or add wind_farms to its JSON"
        )
