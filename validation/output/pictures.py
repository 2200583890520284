"""Which pictures each answer has, and what their captions say."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from matplotlib.figure import Figure

from ucmodel.display.schedule_pictures import Marks
from ucmodel.result import Result
from ucmodel.schedule import Schedule
from validation.campaigns.campaign import Campaign
from validation.campaigns.profile import cost_ratios
from validation.common.case_summary import CaseSummary
from validation.common.text import cost_word, counted
from validation.experiments.comparison import Comparison
from validation.output import search_pictures as searches
from validation.output.page import Picture
from validation.output.schedule_pictures import difference_picture, schedule_figures

_MOST_PANELS = 4  # that fit in the height of a column
_SCALE = "The scale is linear up to 0.01 % and logarithmic beyond."
_MEAN = (
    "The mean over the trials of the best {word} so far, from when every trial has a schedule. The "
    "band is Student's 95 % confidence interval for that mean at each count, cut off at a gap of "
    "0. Only the optimiser's evaluations are counted. The marks at “final” are the means at "
    "the end: for hho-igwo-ls and any +ls method they include the improvement, which is further "
    "work that this axis does not show."
)


def in_parts(
    name: str, caption: str, panels: Mapping[str, Any], draw: Callable[[Any], Figure]
) -> Iterator[Picture]:
    """As many pictures as the panels need, called NAME, NAME-2 and so on."""
    items = list(panels.items())
    parts = -(-len(items) // _MOST_PANELS)
    for n in range(parts):
        part = dict(items[n * len(items) // parts : (n + 1) * len(items) // parts])
        yield Picture(f"{name}-{n + 1}" if n else name, caption, draw(part))


def of_schedule(
    summary: CaseSummary, schedule: Schedule, whose: str, marks: Marks = ()
) -> Iterator[Picture]:
    """The dispatch and the commitment, with any violations marked."""
    crosses = " A cross marks a unit's violation." if any(unit for unit, _ in marks) else ""
    arrows = " Hours with a violation are marked above it." if marks else ""
    captions = {
        "dispatch": f"Output, stacked up to the demand.{arrows}",
        "commitment": f"Which units are on, and how fully they run.{crosses}",
        "stores": "What each store holds at the end of each period.",
    }
    for name, figure in schedule_figures(summary, schedule, whose, marks).items():
        yield Picture(name, captions[name], figure)


def of_networks(
    summary: CaseSummary, schedule: Schedule, whose: str, result: Result | None = None
) -> Iterator[Picture]:
    """Those of a second block's network are called NAME-2, and so on."""
    if not summary.networks or schedule.flows is None:
        return
    from validation.output.network_pictures import network_pictures  # only a network needs it

    for n, (prefix, network) in enumerate(summary.networks):
        title = f"{prefix[:-1]} in {whose}" if prefix else whose
        for picture in network_pictures(network, prefix, schedule, result, title):
            yield picture._replace(name=f"{picture.name}-{n + 1}") if n else picture


def of_comparison(comparison: Comparison, summary: CaseSummary) -> Iterator[Picture]:
    best, exact, name = comparison.best, comparison.exact, summary.name
    if best is None or best.cost is None:
        return
    convergence = searches.convergence_picture([*comparison.trials, exact], best.cost, name)
    word = cost_word(comparison.maximise)
    caption = f"The best {word} so far in each trial and solve, and dotted, its bound. {_SCALE}"
    ran = [trial for trial in comparison.trials if trial.evaluations and trial.cost is not None]
    if ran and not any(trial.convergence for trial in ran):
        why = "on this model the optimisers are told only estimates, which a later stage settles"
        if comparison.costs_told == "true":
            why = "the model accepted no optimiser's own schedule, and a later stage found one"
        caption += f" There is no picture against evaluations, since {why}."
    yield Picture("convergence", caption, convergence)
    yield from _mean_convergence({name: comparison})
    if comparison.leader is not None:
        yield from _spread({name: comparison})
    if best.schedule is not None:
        yield from of_schedule(summary, best.schedule, whose := f"{name} by {best.method}")
        yield from of_networks(summary, best.schedule, whose, best)
    bests = (method.best_trial for method in comparison.methods)
    found = {trial.method: trial.schedule for trial in bests if trial and trial.schedule}
    if (optimal := exact.schedule) is not None:
        caption = (
            "Each method's best commitment against the exact solve's. Identical units are "
            "matched up first. Two commitments can differ and still be as good."
        )
        yield from in_parts(
            "difference", caption, found, lambda part: difference_picture(summary, optimal, part)
        )


def of_campaign(campaign: Campaign) -> Iterator[Picture]:
    if ratios := cost_ratios(campaign.comparisons):
        cases = counted(len(next(iter(ratios.values()))), "case")
        caption = (
            f"Dolan and Moré's performance profile over {cases}. The measure is a method's mean "
            "cost on a case, and its ratio τ is to the least mean of any method there. Higher is "
            "better. A case on which a method has a failed trial, or no trial, never counts for "
            f"it. {_SCALE}"
        )
        yield Picture("profile", caption, searches.profile_picture(ratios))
    yield from _spread(campaign.comparisons)
    yield from _mean_convergence(campaign.comparisons)


def _spread(comparisons: Mapping[str, Comparison]) -> Iterator[Picture]:
    caption = "Each dot is a trial. The bar marks the median."
    return in_parts("spread", caption, comparisons, searches.spread_picture)


def _mean_convergence(comparisons: Mapping[str, Comparison]) -> Iterator[Picture]:
    recorded = {
        case: found
        for case, found in comparisons.items()
        if any(trial.convergence for trial in found.trials)
    }
    trials = [t for found in recorded.values() for t in found.trials if t.seed is not None]
    word = cost_word(any(found.maximise for found in comparisons.values()))
    caption = _MEAN.format(word=word)
    if missing := sum(not trial.convergence for trial in trials):
        caption += (
            f" Left out, with no {word} on record by evaluation: {counted(missing, 'trial')}."
        )
    return in_parts("mean-convergence", caption, recorded, searches.mean_convergence_picture)
