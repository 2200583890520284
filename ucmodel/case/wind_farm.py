"""A wind farm: its power curve, and its output under the Weibull law (Eq. 8 to 12)."""

from typing import Annotated, Any, Self

import numpy as np
import scipy
from numpy.typing import ArrayLike
from pydantic import Field, model_validator
from scipy import special

from ucmodel.case.fields import NO_BOOLEAN, Label, Megawatts, NonNegative, Positive, Record
from ucmodel.core.arrays import Floats
from ucmodel.core.errors import CaseError


class WindFarm(Record):
    """A wind farm, given by its power curve and by a Weibull law of the wind speed in each hour.

    Attributes
    ----------
    name : str or None
        An optional label. The farm is known by its key in the case.
    rated_power : float
        Its greatest output, in MW.
    cut_in_speed, rated_speed, cut_out_speed : float
        The speeds in m/s at which its output begins, reaches the rated power, and stops.
    weibull_shape : float
        The shape of the law, which all hours share.
    weibull_scale : tuple of float
        The scale of the law in each hour, in m/s.
    calm_probability : tuple of float or None
        The probability of no wind at all in each hour.
    bus : str or None
        Where it is attached, if the case has a network.
    """

    _SERIES = "weibull_scale", "calm_probability"

    name: str | None = None
    bus: Label | None = None
    rated_power: Megawatts
    cut_in_speed: NonNegative
    rated_speed: Positive
    cut_out_speed: Positive
    weibull_shape: Annotated[float, Field(ge=0.1, le=100), NO_BOOLEAN]
    weibull_scale: tuple[Annotated[float, Field(gt=0, le=100), NO_BOOLEAN], ...]
    calm_probability: tuple[Annotated[float, Field(ge=0, le=1), NO_BOOLEAN], ...] | None = None

    @property
    def distribution(self) -> "WindPower":
        """The probability distribution of the farm's output, as a `WindPower`."""
        return WindPower(self)

    @model_validator(mode="after")
    def _speeds_in_order(self) -> Self:
        if not self.cut_in_speed < self.rated_speed <= self.cut_out_speed:
            raise ValueError(
                f"the speeds must rise from cut-in to rated to cut-out, but are "
                f"{self.cut_in_speed:g}, {self.rated_speed:g} and {self.cut_out_speed:g} m/s"
            )
        return self


class WindPower:
    """The probability distribution of a wind farm's output, in MW.

    Each answer has the hours on its last axis, and arguments broadcast against the hours as in
    SciPy's distributions. The numbers of equations are those of Dhawale, Kamboj and Anand (2023).

    Parameters
    ----------
    farm : WindFarm
        The farm, whose ``distribution`` gives the same object.

    Examples
    --------
    >>> import ucmodel
    >>> from ucmodel.wind import WindPower
    >>> power = WindPower(ucmodel.load_case("kazarlis10-wind").wind_farms["W1"])
    >>> power.mean().shape
    (24,)
    """

    def __init__(self, farm: WindFarm) -> None:
        self._farm = farm
        self._scale = np.array(farm.weibull_scale)
        self._blows = 1 - np.array(farm.calm_probability or 0.0)

    def output(self, speed: ArrayLike) -> Floats:
        """Apply the power curve (Eq. 9).

        Parameters
        ----------
        speed : array_like
            Wind speeds, in m/s.

        Returns
        -------
        numpy.ndarray
            The output at each speed.

        Examples
        --------
        >>> import ucmodel
        >>> power = ucmodel.load_case("kazarlis10-wind").wind_farms["W1"].distribution
        >>> power.output([2, 7.5, 12, 30]).tolist()
        [0.0, 150.0, 300.0, 0.0]
        """
        farm, speed = self._farm, np.asarray(speed, float)
        rising = np.interp(speed, [farm.cut_in_speed, farm.rated_speed], [0, farm.rated_power])
        return np.where(speed <= farm.cut_out_speed, rising, 0.0)

    def mass_at_zero(self) -> Floats:
        """Compute the probability of no output, from too little wind or too much (Eq. 10).

        Returns
        -------
        numpy.ndarray
            The probability in each hour.
        """
        return self.cdf(0.0)

    def mass_at_rated(self) -> Floats:
        """Compute the probability of the rated output, which Eq. 11 was meant to give.

        Returns
        -------
        numpy.ndarray
            The probability in each hour.
        """
        return self._between(self._farm.rated_speed, self._farm.cut_out_speed)

    def pdf(self, mw: ArrayLike) -> Floats:
        """Compute the density between no output and the rated output (Eq. 12).

        Parameters
        ----------
        mw : array_like
            The output.

        Returns
        -------
        numpy.ndarray
            The density per MW in each hour. It is 0 at the two ends and beyond them.
        """
        farm, mw = self._farm, np.asarray(mw, float)
        speed_per_mw = (farm.rated_speed - farm.cut_in_speed) / (farm.rated_power or 1.0)
        weibull = scipy.stats.weibull_min(farm.weibull_shape, scale=self._scale)
        density = self._blows * weibull.pdf(self._speed(mw)) * speed_per_mw
        return np.where((mw > 0) & (mw < farm.rated_power), density, 0.0)

    def cdf(self, mw: ArrayLike) -> Floats:
        """Compute the probability that the output is at most so much.

        Parameters
        ----------
        mw : array_like
            The output.

        Returns
        -------
        numpy.ndarray
            The probability in each hour.
        """
        mw = np.asarray(mw, float)
        above = self._between(self._speed(mw), self._farm.cut_out_speed)
        return np.where(mw < 0, 0.0, np.where(mw >= self._farm.rated_power, 1.0, 1 - above))

    def ppf(self, probability: ArrayLike) -> Floats:
        """Compute a quantile of the output.

        Parameters
        ----------
        probability : array_like
            A probability from 0 to 1.

        Returns
        -------
        numpy.ndarray
            The least output in each hour at which `cdf` reaches the probability.

        Raises
        ------
        CaseError
            If a probability lies outside 0 to 1.
        """
        probability = np.asarray(probability, float)
        if not np.all((probability >= 0) & (probability <= 1)):
            raise CaseError("a probability must lie from 0 to 1")
        with np.errstate(divide="ignore", invalid="ignore"):
            tail = (1 - probability) / self._blows + self._survival(self._farm.cut_out_speed)
        speed = self._speed_exceeded(np.fmin(tail, 1))
        return self.output(np.minimum(speed, self._farm.rated_speed))

    def firm(self, confidence: float) -> Floats:
        """Compute the output that can be counted on.

        Parameters
        ----------
        confidence : float
            The probability with which the output must be reached.

        Returns
        -------
        numpy.ndarray
            The firm output in each hour.

        Raises
        ------
        CaseError
            If the confidence lies outside 0 to 1.
        """
        return self.ppf(1 - confidence)

    def mean(self) -> Floats:
        """Compute the expected output.

        It is the integral of 1 - cdf over the output, which is an incomplete gamma function.

        Returns
        -------
        numpy.ndarray
            The expected output in each hour.
        """
        farm, k = self._farm, self._farm.weibull_shape

        def integral_of_survival(speed: float) -> Floats:
            reduced = (speed / self._scale) ** k
            return self._scale * special.gamma(1 + 1 / k) * special.gammainc(1 / k, reduced)

        with np.errstate(over="ignore"):
            rise = integral_of_survival(farm.rated_speed) - integral_of_survival(farm.cut_in_speed)
        share = rise / (farm.rated_speed - farm.cut_in_speed) - self._survival(farm.cut_out_speed)
        return farm.rated_power * self._blows * np.clip(share, 0, 1)

    def rvs(self, size: int, seed: Any = None) -> Floats:
        """Draw days whose hours are independent. For correlated hours, use `draw_scenarios`.

        Parameters
        ----------
        size : int
            The number of days.
        seed : int or numpy.random.Generator, optional
            The same seed gives the same days.

        Returns
        -------
        numpy.ndarray
            The output, as days by hours.
        """
        return self.at_rank(np.random.default_rng(seed).random((size, len(self._scale))))

    def at_rank(self, rank: Floats) -> Floats:
        """Compute the output at a quantile of the wind speed.

        Parameters
        ----------
        rank : numpy.ndarray
            The probability of a lower speed, from 0 to 1.

        Returns
        -------
        numpy.ndarray
            The output in each hour. At the highest ranks it is 0, since the farm cuts out.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.output(self._speed_exceeded(np.fmin((1 - rank) / self._blows, 1)))

    def _speed(self, mw: Floats) -> Floats:
        farm = self._farm
        return np.interp(mw, [0, farm.rated_power], [farm.cut_in_speed, farm.rated_speed])

    def _between(self, low: Any, high: float) -> Floats:
        return self._blows * (self._survival(low) - self._survival(high))

    def _survival(self, speed: Any) -> Floats:
        """Eq. 8, written out because `scipy.stats` takes longer to load than a small solve."""
        with np.errstate(over="ignore"):
            return np.exp(-((np.maximum(speed, 0) / self._scale) ** self._farm.weibull_shape))

    def _speed_exceeded(self, probability: Floats) -> Floats:
        """The inverse of `_survival`."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return (-np.log(probability)) ** (1 / self._farm.weibull_shape) * self._scale + 0.0
