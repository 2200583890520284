"""The sentence of method that each report offers for quoting. It states only what was done."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from heuristics.methods import METHODS, PRIORITY_LIST, split
from heuristics.params import listed_changes
from ucmodel import __version__
from ucmodel.result import Result
from ucmodel.wind.fit import WindFit
from validation.audit.audit import Audit
from validation.audit.survey import ClaimsAudit
from validation.campaigns.campaign import Campaign
from validation.campaigns.jobs import versions
from validation.common.case_summary import CaseSummary
from validation.common.text import cost_word, counted
from validation.experiments.comparison import Comparison, what_was_told
from validation.experiments.formulations import FormulationStudy
from validation.experiments.front import Front
from validation.experiments.outside import OutsideTrial
from validation.output.provenance import stored_networks
from validation.risk.simulation import Simulation
from validation.risk.study import RiskStudy

_UCMODEL = f"ucmodel {__version__}"
_TESTS = "by two-sided Mann-Whitney tests with Holm's correction"


def of_comparison(comparison: Comparison) -> str:
    options = [comparison.options]
    clauses = [*_trials([comparison], options), _yardsticks([comparison], options, _highs())]
    if comparison.options.get("stop_at_bound") and any(t.seconds for t in comparison.trials):
        clauses.append("a trial ended once it met the exact bound")
    if comparison.rank_tests():
        clauses.append(f"the methods were compared {_TESTS}")
    return f"On {_case(comparison.outline)}, with {_UCMODEL}, {'; '.join(clauses)}."


def of_campaign(campaign: Campaign) -> str:
    comparisons = list(campaign.comparisons.values())
    solves = [trial for trial in campaign.trials if trial.method == "exact"]
    searches = [trial.options for trial in campaign.trials if trial.seed is not None]
    highs = _releases("HiGHS", (trial.versions.get("highspy") for trial in solves))
    ucmodel = _releases("ucmodel", (trial.versions.get("ucmodel") for trial in campaign.trials))
    clauses = [*_trials(comparisons, searches)]
    if solves:
        clauses.append(_yardsticks(comparisons, [trial.options for trial in solves], highs))
    if any(found.rank_tests() for found in comparisons):
        across = "" if campaign.friedman().p is None else ", and over the cases by Friedman's test"
        clauses.append(f"the methods were compared on each case {_TESTS}{across}")
    rules = ", under rules of our own" if any(trial.parts_hash for trial in campaign.trials) else ""
    networks = stored_networks(campaign)
    names = _listed(_on_networks(name, [networks.get(name)]) for name in campaign.comparisons)
    cases = f"{'each of ' if len(comparisons) > 1 else ''}{names}{rules}"
    return f"On {cases}, with {ucmodel}, {'; '.join(clauses)}."


def of_result(result: Result, summary: CaseSummary) -> str:
    how = f"as a mixed-integer program by {_highs()}"
    if result.method != "exact":
        how = f"by {result.method} ({', '.join(_work(result.method, [result], []))})"
    elif result.seed is not None:
        how += f" from a heuristic's schedule (seed {result.seed})"
    return f"With {_UCMODEL}, {_case(summary)} was solved {how}, {_ending(result)}."


def of_audit(audit: Audit) -> str:
    case = f"the model of {_case(audit.outline)} in {_UCMODEL}"
    word = cost_word(audit.maximise)
    claim = audit.claimed and f"the claimed {word} of {audit.claimed.text}"
    solve = audit.exact and f"by {_highs()}, {_ending(audit.exact)}"
    if audit.cost is None:
        return f"We held {claim} against an exact solve of {case} {solve}."
    compared = f" and compared with {claim}" if claim else ""
    solved = f"; the model was also solved {solve}" if solve else ""
    return (
        f"The schedule was checked against every constraint of {case}, with a tolerance of "
        f"{audit.tolerance:g} MW, and its {word} was recomputed{compared}{solved}."
    )


def of_claims(audit: ClaimsAudit) -> str:
    names = (_on_networks(name, _networks(audit.outlines.get(name))) for name in audit.solves)
    return (
        f"With {_UCMODEL}, {_listed(names)} {'were' if len(audit.solves) > 1 else 'was'} "
        f"solved by {_highs()}{_widest_gap(list(audit.solves.values()))}, and a claimed cost was "
        "called impossible if every cost that prints as it lies below the proven bound."
    )


def of_fit(fit: WindFit) -> str:
    return (
        f"With {_UCMODEL}, a Weibull law with one shape, and a scale for each hour of the day, was "
        f"fitted by maximum likelihood to {counted(fit.fitted, 'measured speed')} above zero; "
        f"calms ({fit.calms:,}) were given a probability of their own."
    )


def of_simulation(found: Simulation) -> str:
    case = _case(found.outline)
    return f"With {_UCMODEL} and {_highs()}, a commitment of {case} was {_replayed(found)}."


def of_risk(study: RiskStudy) -> str:
    [method, *_] = [plan.result.method for plan in study.plans]
    how = f"{method} (seed {study.seed})"
    if method == "exact":
        how = f"{_highs()}{_widest_gap([plan.result for plan in study.plans])}"
    plans = _listed(plan.name for plan in study.plans)
    case = _on_networks(study.case, _networks(study.outline))
    text = f"With {_UCMODEL}, {case} was planned by {how} for {plans}"
    if replay := next(iter(study.replays.values()), None):
        text += f"; each commitment that was found was {_replayed(replay)}"
    return f"{text}."


def of_formulations(study: FormulationStudy) -> str:
    each = study.formulations
    return (
        f"With {_UCMODEL}, {_case(study.outline)} was stated as {_listed(f.name for f in each)}, "
        f"and each formulation and its LP relaxation was given once to {_highs()}"
        f"{_limits([study.options])}, without merging identical units."
    )


def of_front(front: Front) -> str:
    return (
        f"With {_UCMODEL}, the cost of {_case(front.outline)} was minimised by {_highs()}"
        f"{_limits([front.options])} without a further cap on emissions, and under "
        f"{counted(len(front.points) - 1, 'evenly spaced cap')}{_widest_gap(front.points)}."
    )


def _trials(comparisons: Sequence[Comparison], options: list[Any]) -> Iterator[str]:
    by_method: dict[str, list[Sequence[Result]]] = {}
    for found in comparisons:
        for method in (method for method in found.methods if method.trials):
            by_method.setdefault(method.method, []).append(method.trials)
    alike: dict[str, list[str]] = {}  # the methods that one description fits
    outside = []
    for name, cases in by_method.items():
        trials = [trial for case in cases for trial in case]
        count = _span(map(len, cases), "trial")
        if len(cases) < len(comparisons):
            count += f" on {len(cases)} of the cases"
        if any(isinstance(trial, OutsideTrial) for trial in trials):
            outside.append(f"{name} ({count})")
        else:
            alike.setdefault(", ".join([count, *_work(name, trials, options)]), []).append(name)
    ran = [f"{_listed(n)} ({'each ' if len(n) > 1 else ''}{work})" for work, n in alike.items()]
    if ran:
        limits = [each["time_limit"] for each in options if each.get("time_limit")]
        is_general = len(set(limits)) == 1 and len(limits) == len(options)
        limit = f", with a time limit of {max(limits):g} s a trial" if is_general else ""
        yield f"we ran {_listed(ran)}{limit}"
    told = Counter(what_was_told(found) for found in comparisons if found.costs_told)
    for kind, cases_told in told.items():
        where = f" on {counted(cases_told, 'case')}" if cases_told < len(comparisons) else ""
        yield f"each optimiser was told {kind}{where}"
    if outside:
        names = _listed(outside)
        yield f"the schedules of {names} were made elsewhere, and we checked and costed them"


def _work(method: str, trials: Sequence[Result], options: list[Any]) -> Iterator[str]:
    """The evaluations are those that were spent, since a default budget depends on the case."""
    seeds = sorted({trial.seed for trial in trials if trial.seed is not None})
    if len(seeds) > 2 and seeds[-1] - seeds[0] == len(seeds) - 1:
        yield f"seeds {seeds[0]} to {seeds[-1]}"
    elif seeds:
        yield f"{'seeds' if len(seeds) > 1 else 'seed'} {_listed(map(str, seeds))}"
    optimiser, improves = split(method)
    agents = [each["agents"] for each in options if each.get("agents")]
    if agents and optimiser in METHODS and optimiser not in (PRIORITY_LIST, "random"):
        yield _span(agents, "agent")
    if counts := [trial.evaluations for trial in trials if trial.evaluations is not None]:
        yield _span(counts, "evaluation")
    if changed := listed_changes(trials[0].params or {}):
        yield f"with {changed}"
    if improves:
        yield "then a local improvement that is not counted in evaluations"


def _yardsticks(comparisons: Sequence[Comparison], options: list[Any], highs: str) -> str:
    outcomes = [_yardstick(found) for found in comparisons]
    kinds = list(dict.fromkeys(outcomes))
    if len(kinds) > 1:
        kinds = [f"{kind} on {counted(outcomes.count(kind), 'case')}" for kind in kinds]
    return f"an exact solve by {highs}{_limits(options)} {_listed(kinds)}"


def _yardstick(comparison: Comparison) -> str:
    if comparison.exact.status == "infeasible":
        return "proved the model infeasible"
    if comparison.gaps_to == "optimum":
        return "proved the optimum to which gaps refer"
    if comparison.gaps_to is None:
        return "gave no bound"
    return "left the optimum unproven (gaps refer to the best proven bound)"


def _limits(options: Sequence[Mapping[str, Any]]) -> str:
    """What the exact solves were asked for."""
    gaps = sorted({each["gap"] for each in options if each.get("gap") is not None})
    limits = {each.get("time_limit") for each in options}
    asked = [f"relative gap {' or '.join(f'{gap:g}' for gap in gaps)}"] if gaps else []
    if len(limits) == 1 and (limit := limits.pop()):
        asked.append(f"time limit {limit:g} s")
    return f" ({', '.join(asked)})" if asked else ""


def _ending(result: Result) -> str:
    if result.status == "infeasible":
        return "which proved it infeasible"
    if result.cost is None:
        return "which found no schedule"
    if result.gap is None:
        return "which proved no bound"
    return f"which proved a relative gap of {result.gap:.2g}"


def _widest_gap(results: Sequence[Result]) -> str:
    gaps = [result.gap for result in results if result.gap is not None]
    return f" (widest relative gap {max(gaps):.2g})" if len(gaps) == len(results) else ""


def _replayed(found: Simulation) -> str:
    drawn = [f"seed {found.seed}"]
    drawn += [f"{name.replace('_', ' ')} {value:g}" for name, value in found.options.items()]
    return (
        f"dispatched on {counted(len(found.costs), 'sampled day')} of Weibull wind "
        f"({', '.join(drawn)}), each with its wind known and with lost load at "
        f"{found.lost_load_price:,.10g} per MWh"
    )


def _case(summary: CaseSummary | None) -> str:
    if summary is None:
        return "the case"
    edits = " (with our own edits)" if any(each.edited for each in summary.sources) else ""
    return _on_networks(summary.name, _networks(summary)) + edits


def _networks(summary: CaseSummary | None) -> list[str | None]:
    return [source.network for source in summary.sources] if summary else []


def _on_networks(name: str, networks: Iterable[str | None]) -> str:
    described = "; ".join(filter(None, networks))
    return f"{name} ({described})" if described else name


def _highs() -> str:
    return f"HiGHS {versions()['highspy']}"


def _releases(name: str, numbers: Iterable[str | None]) -> str:
    return f"{name} {_listed(sorted(set(filter(None, numbers))))}".rstrip()


def _span(counts: Iterable[int], noun: str) -> str:
    least, *others = sorted(set(counts))
    return f"{least:,} to {counted(others[-1], noun)}" if others else counted(least, noun)


def _listed(names: Iterable[str]) -> str:
    *most, last = [*names] or [""]
    return f"{', '.join(most)} and {last}" if most else last
