"""`simulate`, and what it returns."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from ucmodel.check.completion import completed
from ucmodel.check.reading.sources import read_given
from ucmodel.compile.compiler import Compiled, compile_model
from ucmodel.core import limits
from ucmodel.core.arrays import Floats, Indices
from ucmodel.core.clock import Clock
from ucmodel.core.errors import CaseError, UnsupportedModelError, need_whole
from ucmodel.core.seeds import chosen_seed
from ucmodel.lp.program import TOLERANCE
from ucmodel.model.options import price_of_lost_load
from ucmodel.model.terms import Model
from ucmodel.stored import FORMAT_VERSION
from ucmodel.wind.scenarios import FARM_CORRELATION, HOUR_CORRELATION, draw_days, need_farms
from validation.common.case_summary import CaseSummary, summary_of
from validation.common.progress import working
from validation.common.statistics import CONFIDENCE, mean_interval, share_interval
from validation.common.tabular import Column, Table, reworded
from validation.common.text import counted, money
from validation.risk.replay import Replay

_TAIL = 0.95
_FRESH = 1  # keeps the samples apart from scenarios that were drawn with the same seed
_LABELS = {
    "expected_cost": "expected cost",
    "cost_spread": "its standard deviation",
    "cost_p95": "its 95th percentile",
    "cost_tail": "its mean on the dearest 5 % of days",
    "operating_cost": "expected cost without lost load",
    "unserved_mwh": "unserved energy (MWh)",
    "loss_of_load_hours": "loss-of-load hours",
    "loss_of_load_days": "share of days with lost load",
    "curtailed_mwh": "curtailment (MWh)",
}


class Estimate(NamedTuple):
    """A figure that is estimated from samples.

    Attributes
    ----------
    value : float
        The estimate.
    low, high : float or None
        The ends of its 95 % confidence interval, where the samples give them.
    """

    value: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True, eq=False)
class Simulation:
    """How a commitment fares on sampled days of wind. `simulate` makes one.

    The value of each estimate is an attribute too. The daily cost with lost load has a mean
    ``expected_cost``, a standard deviation ``cost_spread``, a 95th percentile ``cost_p95``, and a
    mean ``cost_tail`` on the dearest 5 % of days. ``operating_cost`` is the mean without lost load.
    ``unserved_mwh``, ``loss_of_load_hours`` and ``curtailed_mwh`` are daily means, and
    ``loss_of_load_days`` is the share of days with lost load.

    Attributes
    ----------
    estimates : dict of str to Estimate
        Each of those figures, with its confidence interval.
    seed : int
        The seed that repeats the days.
    lost_load_price : float
        The cost of a MWh that is not served.
    costs : numpy.ndarray
        The cost of each day, with its lost load.
    outline : CaseSummary or None
        What a report needs to know of the case.
    options : dict
        The correlations with which the days were drawn.
    """

    estimates: dict[str, Estimate]
    seed: int
    lost_load_price: float
    costs: Floats = field(repr=False)
    outline: CaseSummary | None = field(default=None, repr=False)
    options: dict[str, float] = field(default_factory=dict, repr=False)

    def __getattr__(self, name: str) -> float:
        if name not in _LABELS:
            raise AttributeError(name)
        return self.estimates[name].value

    def table(self) -> Table:
        """Tabulate the estimates.

        Returns
        -------
        Table
            A row for each estimate, with its confidence interval.
        """
        columns = [Column("per_day"), Column("estimate", _figure)]
        columns += reworded(_figure, {"from": "95% CI low", "to": "95% CI high"})
        rows = [(_LABELS[name], *estimate) for name, estimate in self.estimates.items()]
        note = (
            f"From {counted(len(self.costs), 'sampled day')}, with 95 % confidence intervals (CI). "
            f"Lost load costs {money(self.lost_load_price)} per MWh."
        )
        return Table("simulation", "The replay", columns, rows, note)

    def to_dict(self) -> dict[str, Any]:
        """Convert the estimates to plain values, ready for strict JSON.

        Returns
        -------
        dict
            The document that ``ucmodel simulate --json`` prints.
        """
        return {
            "format_version": FORMAT_VERSION,
            "samples": len(self.costs),
            "seed": self.seed,
            "lost_load_price": self.lost_load_price,
            **{name: estimate.value for name, estimate in self.estimates.items()},
            "intervals": {name: list(estimate[1:]) for name, estimate in self.estimates.items()},
        }

    def __str__(self) -> str:
        return self.table().with_note()


def simulate(
    model: Model,
    schedule: Any,
    samples: int = 1000,
    seed: int | None = 0,
    *,
    lost_load_price: float | None = None,
    hour_correlation: float = HOUR_CORRELATION,
    farm_correlation: float = FARM_CORRELATION,
) -> Simulation:
    """Replay a schedule's commitment against fresh days of wind. The model is not changed.

    Each day is dispatched with all its wind known.

    Parameters
    ----------
    model : Pyomo block
        A model of a case with wind farms, built without scenarios.
    schedule
        Whatever `check` takes. Only its commitment is read.
    samples : int
        The number of days.
    seed : int or None
        The same seed gives the same days. None draws a fresh one.
    lost_load_price : float, optional
        The cost of a MWh that is not served: 3,500 by default.
    hour_correlation, farm_correlation : float
        As in `ucmodel.wind.draw_scenarios`.

    Returns
    -------
    Simulation
        The estimates, with the seed that repeats them as `seed`.

    Raises
    ------
    CaseError
        If an argument, the model or the schedule is refused.

    Examples
    --------
    >>> import pandas as pd
    >>> import ucmodel
    >>> import validation
    >>> case = ucmodel.load_case("kazarlis10-wind")
    >>> on = pd.DataFrame(1, index=range(1, 25), columns=list(case.thermal_generators))
    >>> simulation = validation.simulate(ucmodel.build_model(case), on, samples=100)
    >>> simulation.unserved_mwh
    0.0
    """
    seed, price = chosen_seed(seed), check_sampling(samples, lost_load_price)
    compiled = compile_model(model)
    farms = _farm_columns(compiled)
    rng = np.random.default_rng([seed, _FRESH])
    replay = Replay(compiled, _commitment(compiled, schedule), farms)
    found, case = [], compiled.blocks[0].case
    with working("Replaying", samples) as count:
        for wind in draw_days(case, samples, rng, hour_correlation, farm_correlation):
            for batch in [wind] if replay.is_quick else wind[:, None]:
                cost, unserved, curtailed = replay(batch)
                unserved = np.where(unserved > TOLERANCE, unserved, 0)
                amounts = [unserved.sum(axis=1), (unserved > 0).sum(axis=1), curtailed]
                found.append([cost, *(case.period_hours * amount for amount in amounts)])
                count(len(batch))
    operating, unserved, hours, curtailed = np.hstack(found)
    costs = operating + price * unserved
    days_short = int(np.count_nonzero(hours))
    estimates = [_mean(costs), _spread(costs), _percentile(costs), _tail(costs), _mean(operating)]
    share_short = Estimate(days_short / samples, *share_interval(days_short, samples))
    estimates += [_amount(unserved), _amount(hours), share_short, _amount(curtailed)]
    options = {"hour_correlation": hour_correlation, "farm_correlation": farm_correlation}
    named = dict(zip(_LABELS, estimates, strict=True))
    return Simulation(named, seed, price, costs, summary_of(model), options)


def check_sampling(samples: int, lost_load_price: float | None) -> float:
    """The price of lost load, once both are found sound."""
    need_whole("the number of samples", samples)
    limits.hold("the simulation", "samples", samples, limits.SAMPLES)
    if (price := price_of_lost_load(lost_load_price)) == math.inf:
        raise CaseError("a simulation needs a finite price of lost load")
    return price


def _farm_columns(compiled: Compiled) -> Indices:
    [block, *others], layout, program = compiled.blocks, compiled.layout, compiled.program
    if others or layout.has_scenarios or compiled.scale < 0:
        raise UnsupportedModelError(
            "a simulation draws its own wind, and needs one block, no scenarios and a cost"
        )
    need_farms(block.case)
    places = [compiled.labels.renewables.index(w) for w in block.case.wind_farms]
    farms = layout.renewable[0, places]
    declared = [block.available[w] for w in block.case.wind_farms]
    for column in farms[(program.lower[farms] != 0) | (program.upper[farms] != declared)][:1]:
        raise UnsupportedModelError(
            f"variable {compiled.variables[column].name} has bounds of your own, which the samples "
            "would replace; state them as a constraint"
        )
    return farms


def _commitment(compiled: Compiled, schedule: Any) -> Floats:
    program, layout = compiled.program, compiled.layout
    given = read_given(schedule, compiled, commitment_only=True)
    if not np.isnan(given.on).any():
        return given.on
    return completed(program, layout, given, TOLERANCE, Clock()).x[layout.on]


def _mean(values: Floats) -> Estimate:
    return Estimate(float(values.mean()), *mean_interval(values))


def _amount(values: Floats) -> Estimate:
    """Of what cannot be negative. If no day has any, the samples set no upper end."""
    value, low, high = _mean(np.maximum(values, 0))
    return Estimate(value, low and max(0.0, low), high if values.max() > TOLERANCE else None)


def _spread(values: Floats) -> Estimate:
    """From the interval for the mean square, which assumes no normal law."""
    squares = (values - values.mean()) ** 2 * len(values) / max(1, len(values) - 1)
    mean, *ends = _mean(squares) if len(values) >= 20 else Estimate(float(squares.mean()))
    return Estimate(math.sqrt(mean), *(end and math.sqrt(max(0.0, end)) for end in ends))


def _percentile(values: Floats) -> Estimate:
    ends = stats.quantile_test(values, p=_TAIL).confidence_interval(CONFIDENCE)
    known = (float(end) if math.isfinite(end) else None for end in ends)
    return Estimate(float(np.quantile(values, _TAIL)), *known)


def _tail(values: Floats) -> Estimate:
    """As the mean of Rockafellar and Uryasev's function."""
    edge = np.quantile(values, _TAIL, method="inverted_cdf")
    estimate = _mean(edge + np.maximum(values - edge, 0) / (1 - _TAIL))
    return estimate if len(values) * (1 - _TAIL) >= 5 else Estimate(estimate.value)


def _figure(value: float) -> str:
    return f"{value:,.{2 if abs(value) >= 10 else 4}f}"
