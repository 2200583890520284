"""Pictures of claimed costs against the optimum."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from ucmodel.display.axes import COLOURS, RED, ROW, legend, name_rows, new_axes
from validation.audit.survey import ClaimsAudit, JudgedClaim
from validation.common.disk import file_name
from validation.common.reference import reference_of
from validation.common.text import money
from validation.output.page import Picture

_MOST_ROWS, _MOST_CASES = 60, 12  # beyond these, only the overview is drawn
_MARKS: dict[str, dict[str, Any]] = {
    "possible": {"marker": "o", "facecolors": "none", "edgecolors": COLOURS[0], "lw": 0.7},
    "impossible": {"marker": "X", "color": RED, "lw": 0},
}


def claim_pictures(audit: ClaimsAudit) -> Iterator[Picture]:
    """An overview of the cases, and for each case its methods by name."""
    by_case: dict[str, list[JudgedClaim]] = {}
    for row in audit.claims:
        if row.gap is not None:
            by_case.setdefault(row.case, []).append(row)
    references = {case: reference_of(audit.solves[case]) for case in by_case}
    if not by_case:
        return
    kinds = " or ".join(sorted({str(kind) for kind, _ in references.values()}, reverse=True))
    caption = "Each mark is a claim. No feasible schedule lies to the left of the line."
    yield Picture("claims", caption, _marks("Claimed costs", [*by_case.items()], kinds, 2 * ROW))
    for case, claims in by_case.items() if len(by_case) <= _MOST_CASES else ():
        if len(claims) <= _MOST_ROWS:
            kind, reference = references[case]
            rows = [(row.method, [row]) for row in sorted(claims, key=lambda c: c.claimed.value)]
            figure = _marks(f"Claimed costs on {case}", rows, str(kind), ROW)
            caption = f"The claims on {case}, whose proven {kind} is {money(reference)}."
            yield Picture(f"on-{file_name(case)}", caption, figure)


def _marks(
    title: str, rows: Sequence[tuple[str, list[JudgedClaim]]], reference: str, height: float
) -> Figure:
    figure, axes = new_axes(title, 0.6 + height * max(3, len(rows)))
    keys: dict[str, Any] = {f"proven {reference}": axes.axvline(0, color="black", lw=0.8)}
    for verdict, style in _MARKS.items():
        points = [
            (100 * (claim.gap or 0), row + (n * 0.618 % 1 - 0.5) * (0.6 if len(claims) > 1 else 0))
            for row, (_, claims) in enumerate(rows, 1)
            for n, claim in enumerate(claims)
            if claim.claim == verdict
        ]
        if points:
            gaps, places = np.transpose(points)
            keys[verdict] = axes.scatter(gaps, places, s=14, zorder=3, **style)
    name_rows(axes, [name for name, _ in rows])
    label = f"Gap to the {reference} (%)"
    if max(-axes.dataLim.x0, axes.dataLim.x1) > 3:
        axes.set_xscale("symlog", linthresh=0.1)
        label = f"Gap to the {reference} (%, log. beyond 0.1)"
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.set_xlabel(label)
    axes.grid(alpha=0.3, lw=0.4)
    legend(figure, ((mark, name) for name, mark in keys.items()))
    return figure
