"""What each kind of report says, and in which order."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import count

from ucmodel.core.errors import CaseError
from ucmodel.result import Result
from ucmodel.wind.fit import WindFit
from validation.audit.audit import Audit
from validation.audit.survey import ClaimsAudit
from validation.campaigns.campaign import Campaign
from validation.campaigns.paper import Reproduction
from validation.common.case_summary import CaseSummary
from validation.common.statistics import LEVEL, cases_needed
from validation.common.tabular import HOUR, SEED, Column, Table, columns_of, cost_column
from validation.common.text import cost_word, duration, money, percent
from validation.experiments.comparison import Comparison, too_few_remark, undecidable
from validation.experiments.formulations import FormulationStudy
from validation.experiments.front import Front
from validation.experiments.outside_findings import outside_table
from validation.output import pictures as drawn
from validation.output import wind_pictures as wind
from validation.output.claim_pictures import claim_pictures
from validation.output.formulation_pictures import fraction_picture
from validation.output.front_picture import front_picture
from validation.output.page import Picture, Report, Tone
from validation.risk.simulation import Simulation
from validation.risk.study import RiskStudy


def comparison_report(comparison: Comparison) -> Report:
    if (summary := comparison.outline) is None:
        raise CaseError("there is no report for a Comparison without the outline of its case")
    findings, leader, exact = comparison._findings(), comparison.leader, comparison.exact
    verdict, remarks = comparison.yardstick, exact.conflict.lines() if exact.conflict else []
    if leader is not None:
        gap = comparison.gap(leader.mean)
        lead = "leads" if len(comparison.methods) > 1 else "ends"
        distance = "" if gap is None else f", {percent(gap)} from the {comparison.gaps_to}"
        mean = f"a mean {cost_word(comparison.maximise)} of {money(leader.mean)}"
        verdict = f"{leader.method} {lead} with {mean}{distance}."
        remarks = [comparison.yardstick, *_significance(comparison, leader.method)]
        if leader.mean_seconds is not None:
            remarks.append(
                f"A trial of it took {duration(leader.mean_seconds)}, "
                f"and the exact solve {duration(exact.seconds)}."
            )
    elif exact.status != "infeasible":
        verdict, remarks = "No trial found a schedule.", [comparison.yardstick]
    return Report(
        f"Heuristics against the exact solve on {summary.name}",
        verdict,
        "bad" if leader is None else "good" if comparison.gaps_to == "optimum" else "open",
        [*remarks, *findings.remarks, *_concessions(comparison.best), *_notes(summary)],
        [*findings.tables, *_binding_tables(comparison.best)],
        list(drawn.of_comparison(comparison, summary)),
        list(_trial_tables({summary.name: comparison})),
    )


def audit_report(audit: Audit) -> Report:
    summary, pictures = audit.outline, list[Picture]()
    if (schedule := audit.schedule) is not None:
        whose = "the audited schedule" if audit.cost is not None else "the exact solve's schedule"
        marks = [(v.unit, v.hour) for v in audit.violations if v.hour is not None]
        pictures += drawn.of_schedule(summary, schedule, whose, marks)
        pictures += drawn.of_networks(summary, schedule, whose)
    tables, remarks, verdict = audit._findings()
    return Report(
        f"Audit on {summary.name}",
        verdict[0].upper() + verdict[1:],
        "bad" if not audit.passed else "open" if audit.claim == "possible" else "good",
        [*remarks, *_notes(summary)],
        tables,
        pictures,
    )


def claims_report(audit: ClaimsAudit) -> Report:
    (cases, claims), remarks, verdict = audit._findings()
    title = "Claimed costs against proven bounds"
    tone: Tone = "open" if audit.passed else "bad"
    return Report(title, verdict, tone, remarks, [cases], list(claim_pictures(audit)), [claims])


def campaign_report(campaign: Campaign) -> Report:
    ranks, _, p = campaign.friedman()
    verdict = "No method ran on every case."
    if first := [method for method, rank in ranks.items() if rank == min(ranks.values())]:
        verdict = f"First by mean rank: {', '.join(first)}."
    comparisons = campaign.comparisons
    if first and not (p or 1) < LEVEL:
        finding = "Friedman's test does not show that the methods differ."
        if len(ranks) > 2 and len(comparisons) < (needed := cases_needed(len(ranks))):
            finding = f"So few cases cannot show that the methods differ; {needed} could."
        verdict += f" {finding}"
    is_proven = all(found.gaps_to == "optimum" for found in comparisons.values())
    (summary, friedman, errors), remarks, _ = campaign._findings()
    return Report(
        f"A campaign on {', '.join(comparisons)}",
        verdict,
        "good" if is_proven and not campaign.errors else "open",
        remarks,
        [friedman, summary, errors],
        list(drawn.of_campaign(campaign)),
        [*_by_case(comparisons), *_trial_tables(comparisons)],
    )


def paper_report(reproduction: Reproduction) -> Report:
    report = campaign_report(campaign := reproduction.campaign)
    verdict, *findings = [*reproduction.findings()] or ["No bound was proven in time."]
    return replace(
        report,
        title="The experiments of Dhawale, Kamboj and Anand (2023), run again",
        verdict=verdict,
        tone="open",
        remarks=[*findings, "The other cases rest on stand-in data.", *report.remarks],
        tables=[*reproduction.tables(), campaign.error_table()],
        appendix=[*reproduction.schedules(), campaign.summary_table(), *report.appendix],
    )


def fit_report(fit: WindFit) -> Report:
    verdict, counts = fit.lines()
    laws = {"weibull_scale": "{:.2f}".format, "calm_probability": "{:.3f}".format}
    columns = [HOUR, *(Column(field, show, heading=field) for field, show in laws.items())]
    rows = list(zip(count(1), fit.weibull_scale, fit.calm_probability))
    picture = Picture("fit", "The measured speeds and the fitted law.", wind.fit_picture(fit))
    table = Table("fit", "Each hour of the day, from midnight", columns, rows)
    title = "The Weibull law of the measured wind"
    return Report(title, verdict, "good", [counts], [], [picture], [table])


def simulation_report(found: Simulation) -> Report:
    verdict = (
        f"The commitment costs {money(found.expected_cost)} on average, and leaves "
        f"{found.unserved_mwh:,.2f} MWh a day unserved."
    )
    picture = Picture("simulation", "How the cost of a day is spread.", wind.cost_picture(found))
    tone: Tone = "open" if found.unserved_mwh else "good"
    return Report("A replay against sampled wind", verdict, tone, [], [found.table()], [picture])


def risk_report(study: RiskStudy) -> Report:
    caption = (
        "Lower is cheaper, and further left is safer. All plans met the same days. A bar is a 95 % "
        "confidence interval. Along the dotted line, the cost with lost load is that of the "
        "best plan."
    )
    pictures = [Picture("risk", caption, wind.risk_picture(study))] if study.replays else []
    tone: Tone = "good" if len(study.replays) == len(study.plans) else "open"
    title = f"Cost against risk on {study.case}"
    return Report(title, study.verdict, tone, [], [study.table()], pictures)


def formulation_report(study: FormulationStudy) -> Report:
    each, different = study.formulations, study.different
    ranked = [f for f in each if f.name not in different]
    proven = {f.name: f.result.seconds for f in ranked if f.result.status == "optimal"}
    verdict = "No formulation was solved to the gap asked for."
    if different and len(ranked) < 2:
        verdict = "The formulations have different optima, so they are not ranked."
    elif proven:
        fastest, seconds = min(proven.items(), key=lambda pair: pair[1])
        verdict = f"{fastest} proves {money(study.best_cost)} soonest, in {duration(seconds)}."
    elif different:
        verdict = "No formulation of the case's own problem was solved to the gap asked for."
    caption = "The commitments that each LP relaxation leaves between 0 and 1."
    fractions = {f.name: f.fractions for f in each if f.fractions is not None}
    draw = partial(fraction_picture, different=different)
    pictures = list(drawn.in_parts("formulations", caption, fractions, draw))
    tone: Tone = "good" if len(proven) == len(each) else "open"
    tables, remarks, _ = study._findings()
    return Report(f"Formulations of {study.case}", verdict, tone, remarks, tables, pictures)


def front_report(front: Front) -> Report:
    caption = (
        "Each point is the cheapest schedule that was found within a cap. No schedule lies in the "
        "shaded region. A weighted sum would find only points on the dashed line."
    )
    pictures = [Picture("front", caption, front_picture(front))] if front.pairs else []
    is_proven = all(point.status == "optimal" for point in front.points)
    tone: Tone = "bad" if not front.pairs else "good" if is_proven else "open"
    title = f"Cost against emissions on {front.outline.name}"
    tables, remarks, verdict = front._findings()
    return Report(title, verdict, tone, [*remarks, *_notes(front.outline)], tables, pictures)


def _concessions(result: Result | None) -> list[str]:
    return result.schedule.concessions() if result and result.schedule else []


def _notes(summary: CaseSummary) -> list[str]:
    networks = [f"the model holds {each.network}." for each in summary.sources if each.network]
    skipped = [note for _, network in summary.networks for note in network.notes]
    return [*(f"Note: {remark}" for remark in (*summary.remarks, *networks)), *skipped]


def _binding_tables(result: Result | None) -> Iterator[Table]:
    if result is None or result.schedule is None or not result.binding:
        return
    from ucmodel.display import network_text as text  # only a network needs it

    columns = [*columns_of(str, "line", "contingency", "periods"), Column("highest_price", money)]
    headings = text.binding_headings(result.schedule.period_minutes)
    columns = [c._replace(heading=name) for c, name in zip(columns, headings, strict=True)]
    note = (
        f"In the best schedule, which is by {result.method}. A price is what one more MW of the "
        "limit would save in an hour, for this commitment. binding.csv has every period."
    )
    rows = text.binding_rows(result.binding)
    yield Table("binding-lines", text.BINDING_TITLE, columns, rows, note)


def _significance(comparison: Comparison, leader: str) -> Iterator[str]:
    every_test = comparison.rank_tests()
    tests = {
        test.second if test.first == leader else test.first: test
        for test in every_test
        if leader in (test.first, test.second)
    }
    beaten = [
        other
        for other, test in tests.items()
        if test.p_holm < LEVEL and (test.effect > 0.5) == (test.first == leader)
    ]
    if beaten:
        yield f"Rank tests at the 5 % level put it ahead of {', '.join(beaten)}."
    hopeless = undecidable(comparison, every_test)
    if untested := [other for other, test in tests.items() if test in hopeless]:
        yield too_few_remark(f"that it beats {', '.join(untested)}", len(every_test))
    if unproven := [other for other in tests if other not in (*beaten, *untested)]:
        yield f"The trials do not show that it beats {', '.join(unproven)}."


def _by_case(comparisons: Mapping[str, Comparison]) -> Iterator[Table]:
    """Each table of a comparison, for all the cases at once."""
    for alike in zip(*(found._findings().tables for found in comparisons.values()), strict=True):
        tables = dict(zip(comparisons, alike, strict=True))
        rows = [(case, *row) for case, table in tables.items() for row in table.rows]
        first = alike[0]
        note = "" if first.name == "costs" else first.note  # that one names its own case's optimum
        yield Table(f"all-{first.name}", first.title, [Column("case"), *first.schema], rows, note)


def _trial_tables(comparisons: Mapping[str, Comparison]) -> Iterator[Table]:
    maximise = any(found.maximise for found in comparisons.values())
    columns = [Column("method"), SEED, Column("status"), cost_column(maximise)]
    columns += [Column("gap", percent), Column("seconds", "{:.2f}".format), Column("case")]
    rows = [
        (t.method, t.seed, t.status, t.cost, found.gap(t.cost), t.seconds or None, case)
        for case, found in comparisons.items()
        for t in found.trials
    ]
    yield Table("trials", "Every trial", columns, rows)
    if (outside := outside_table({case: c.methods for case, c in comparisons.items()})).rows:
        yield outside
