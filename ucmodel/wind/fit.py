"""One Weibull shape, and a scale for each hour of the day, by maximum likelihood."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from ucmodel.case.faults import validate
from ucmodel.case.system import Case
from ucmodel.core.arrays import Floats
from ucmodel.core.errors import CaseError
from ucmodel.stored import FORMAT_VERSION
from ucmodel.wind.scenarios import need_farms
from ucmodel.wind.speeds import Speeds, read_speeds

_FEWEST = 3  # speeds above zero, in each hour of the day
_SHAPES = 0.2, 50.0


@dataclass(frozen=True, eq=False)
class WindFit:
    """A Weibull law that was fitted to measured wind speeds. `fit_wind` makes one.

    The Weibull law has no room for a speed of 0, so calms keep a probability of their own.

    Attributes
    ----------
    weibull_shape : float
        The shape, which all hours share.
    weibull_scale : tuple of float
        The scale in m/s for each of the 24 hours from midnight.
    calm_probability : tuple of float
        The share of calms in each of those hours.
    fitted : int
        The number of speeds above 0.
    calms : int
        The number of speeds of 0.
    gaps : int
        The number of empty cells, and of rows that the times pass over.
    speeds : Speeds
        The measurements, as they were read.

    Examples
    --------
    >>> import pandas as pd
    >>> from ucmodel.wind import fit_wind
    >>> rows = [(hour, speed) for speed in (3, 7, 12) for hour in range(1, 25)]
    >>> fit = fit_wind(pd.DataFrame(rows, columns=["hour", "speed"]))
    >>> fit.fitted, fit.calms, fit.gaps
    (72, 0, 0)
    """

    weibull_shape: float
    weibull_scale: tuple[float, ...]
    calm_probability: tuple[float, ...]
    fitted: int
    calms: int
    gaps: int
    speeds: Speeds = field(repr=False)

    def applied_to(self, case: Case, farm: str | None = None) -> Case:
        """Give this law to a case's wind.

        Parameters
        ----------
        case : Case
            Its hour 1 is taken to begin at midnight.
        farm : str, optional
            The one farm to change. By default all are changed.

        Returns
        -------
        Case
            A changed copy.

        Raises
        ------
        CaseError
            If the case has no wind farm, or none of that name.
        """
        need_farms(case)
        if farm is not None and farm not in case.wind_farms:
            raise CaseError(f"the case has no farm {farm}; it has {', '.join(case.wind_farms)}")
        law: dict[str, Any] = {"weibull_shape": self.weibull_shape}
        for name in ("weibull_scale", "calm_probability"):
            hourly = np.array(getattr(self, name))
            hours = np.arange(case.time_periods) * case.period_minutes // 60
            law[name] = hourly[hours % len(hourly)].tolist()
        layout: dict[str, Any] = case.model_dump() | {"timestamps": case.timestamps}
        layout["name"] = f"{case.name or 'the case'} with fitted wind"
        for name in [farm] if farm else case.wind_farms:
            layout["wind_farms"][name] |= law
        return validate(Case, layout, "the fitted case")

    def to_dict(self) -> dict[str, Any]:
        """Convert the fit to plain values, as ``fit.json`` holds them.

        Returns
        -------
        dict
            The law, and the counts of speeds, calms and gaps.
        """
        names = ("weibull_shape", "weibull_scale", "calm_probability", "fitted", "calms", "gaps")
        return {"format_version": FORMAT_VERSION, **{name: getattr(self, name) for name in names}}

    def lines(self) -> tuple[str, str]:
        """Describe the fit to a reader.

        Returns
        -------
        tuple of str
            A line on the law, and a line on the counts of speeds.
        """
        repeated = self.speeds.repeated_times
        return (
            f"Weibull shape {self.weibull_shape:.2f}, with scales from "
            f"{min(self.weibull_scale):.1f} to {max(self.weibull_scale):.1f} m/s.",
            f"Speeds fitted: {self.fitted:,}. Calms: {self.calms:,}. Gaps: {self.gaps:,}."
            + (f" Times that come twice, and count twice: {repeated:,}." if repeated else ""),
        )

    def __str__(self) -> str:
        return "\n".join(self.lines())


def fit_wind(source: Any) -> WindFit:
    """Fit a Weibull law to measured wind speeds.

    Parameters
    ----------
    source : path or pandas.DataFrame
        A table with a column for the time or the hour, and one for the speed.

    Returns
    -------
    WindFit
        One shape, and a scale and a share of calms for each hour of the day.

    Raises
    ------
    CaseError
        If the table cannot be read, or its speeds are too few or too alike to fit.

    Examples
    --------
    >>> import pandas as pd
    >>> from ucmodel.wind import fit_wind
    >>> rows = [(hour, speed) for speed in (3, 7, 12) for hour in range(1, 25)]
    >>> fit = fit_wind(pd.DataFrame(rows, columns=["hour", "speed"]))
    >>> round(fit.weibull_shape, 1), round(fit.weibull_scale[0], 1)
    (2.1, 8.3)
    """
    speeds = read_speeds(source)
    blows, calm = speeds.speed > 0, speeds.speed == 0
    hour, speed = speeds.hour[blows], speeds.speed[blows]
    counts, calms = np.bincount(hour, minlength=24), np.bincount(speeds.hour[calm], minlength=24)
    if counts.min() < _FEWEST:
        few = ", ".join(map(str, np.flatnonzero(counts < _FEWEST) + 1))
        raise CaseError(f"hours {few} of the day have fewer than {_FEWEST} speeds above 0 to fit")

    def scales(shape: float) -> Floats:
        """For a given shape, the likeliest scales have a closed form."""
        return (np.bincount(hour, speed**shape) / counts) ** (1 / shape)

    def negative_log_likelihood(shape: float) -> float:
        return -np.log(shape) - shape * np.mean(np.log(speed / scales(shape)[hour]))

    best = scipy.optimize.minimize_scalar(negative_log_likelihood, bounds=_SHAPES, method="bounded")
    shape = float(best.x)
    if not 1.01 * _SHAPES[0] < shape < 0.99 * _SHAPES[1]:
        raise CaseError("no Weibull law fits these speeds: they vary too little, or far too much")
    gaps = int(np.isnan(speeds.speed).sum()) + speeds.missing_rows
    law = shape, tuple(scales(shape).tolist()), tuple((calms / (calms + counts)).tolist())
    return WindFit(*law, len(speed), int(calm.sum()), gaps, speeds)
