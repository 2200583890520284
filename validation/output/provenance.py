"""What a report says of its own making, so that a reader can cite it and run it again."""

import shlex
from collections.abc import Sequence
from typing import Any, NamedTuple

from ucmodel.wind.fit import WindFit
from validation.audit.survey import ClaimsAudit
from validation.campaigns.campaign import Campaign
from validation.campaigns.jobs import versions
from validation.common.case_summary import CaseSummary, Source
from validation.common.disk import digest
from validation.common.text import counted


class Provenance(NamedTuple):
    """The command or the function, the software, the data and the method of a run."""

    command: str | None
    function: str | None
    versions: dict[str, str]  # of the software that wrote the report
    trial_versions: list[dict[str, str]]  # of a campaign's solves, where they differ from those
    cases: Sequence[Source]
    method: str

    def to_dict(self) -> dict[str, Any]:
        cases = [{k: v for k, v in c._asdict().items() if v is not None} for c in self.cases]
        return self._asdict() | {"cases": cases}


def provenance_of(
    answer: Any, method: str, function: str | None, arguments: Sequence[str] | None
) -> Provenance:
    """`arguments` are those of the `ucmodel` command, and None in a call from Python."""
    present, earlier = versions(), []
    if isinstance(answer, Campaign):
        stored = {tuple(trial.versions.items()) for trial in answer.trials}
        earlier = [dict(each) for each in sorted(stored) if each and dict(each) != present]
        function = "validation.load_campaign" if answer.is_loaded else function
    if arguments is None:
        return Provenance(None, function, present, earlier, _sources(answer), method)
    command = shlex.join(["ucmodel", *arguments])
    return Provenance(command, None, present, earlier, _sources(answer), method)


def stored_networks(campaign: Campaign) -> dict[str, str]:
    """In words, by case. A stored trial shows a network only by its flows."""
    security = "with whatever contingencies the case lists"
    return {
        trial.case: f"a DC network of {counted(len(flows), 'line')}, {security}"
        for trial in campaign.trials
        if (flows := (trial.result or {}).get("flows"))
    }


def _sources(answer: Any) -> Sequence[Source]:
    if isinstance(answer, Campaign):
        networks = stored_networks(answer)
        each = (
            Source(t.case, t.case_hash, t.parts_hash is not None, networks.get(t.case))
            for t in answer.trials
        )
        return list(dict.fromkeys(source for source in each if source.hash))
    if isinstance(answer, ClaimsAudit):
        return [source for outline in answer.outlines.values() for source in outline.sources]
    if isinstance(answer, WindFit):
        figures = answer.speeds.hour.tolist(), answer.speeds.speed.tolist()
        return [Source("the measured speeds", digest(repr(figures)))]
    summary = answer if isinstance(answer, CaseSummary) else answer.outline
    return summary.sources if summary else ()
