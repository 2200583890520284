"""Pictures of a case's schedules, and of how they differ."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy.optimize import linear_sum_assignment

from ucmodel.display.axes import ROW, legend, new_panels, titled
from ucmodel.display.schedule_pictures import (
    Marks,
    commitment_picture,
    dispatch_picture,
    level_picture,
    unit_grid,
)
from ucmodel.schedule import Schedule
from validation.common.case_summary import CaseSummary
from validation.common.text import counted

_MOST_NAMES = 14
_AGREEMENT = {  # four steps of lightness
    "off in both": "white",
    "on only in exact": "#08306b",
    "on only in heuristic": "#d97c00",
    "on in both": "#d5dae0",
}


def schedule_figures(
    summary: CaseSummary, schedule: Schedule, whose: str, marks: Marks = ()
) -> dict[str, Figure]:
    """The dispatch, the commitment and any stores, by name."""
    capacity = {name: unit.p_max for name, unit in summary.units.items()}
    stores = {"stores": level_picture(schedule, whose)} if "level" in schedule.operation else {}
    return {
        "dispatch": dispatch_picture(schedule, summary.demand, whose, marks),
        "commitment": commitment_picture(schedule, capacity, whose, marks),
        **stores,
    }


def difference_picture(
    summary: CaseSummary, exact: Schedule, found: Mapping[str, Schedule]
) -> Figure:
    """A panel for each method. In a large system, it holds only the units that differ anywhere."""
    best = exact.commitment > 0.5
    others = {m: _matched(summary, each.commitment > 0.5, best) for m, each in found.items()}
    units = list(best)
    if len(units) > 12:
        units = [g for g in units if any(any(on[g] != best[g]) for on in others.values())] or units
    figure, panels = new_panels(len(found), 0.65 + ROW * min(len(units), _MOST_NAMES))
    colours = ListedColormap(list(_AGREEMENT.values()))
    for axes, (method, on) in zip(panels, others.items(), strict=True):
        differing = int((on != best).to_numpy().sum())
        distance = f"{counted(differing, 'unit-hour')} apart" if differing else "the same"
        titled(axes, f"{method}: {distance}")
        unit_grid(axes, (best + 2 * on)[units], _MOST_NAMES, cmap=colours, vmin=0, vmax=3)
        axes.set_ylabel(counted(len(units), "unit") if len(units) > _MOST_NAMES else "")
    keys = [(Patch(fc=colour, ec="grey", lw=0.5), label) for label, colour in _AGREEMENT.items()]
    legend(figure, keys)
    return figure


def _matched(summary: CaseSummary, on: pd.DataFrame, best: pd.DataFrame) -> pd.DataFrame:
    """The commitment, with identical units swapped so that it differs least from the best."""
    twins: dict[str, list[str]] = {}
    for name, unit in summary.units.items():
        twins.setdefault(unit.model_dump_json(exclude={"name"}), []).append(name)
    on = on.copy()
    for names in (names for names in twins.values() if len(names) > 1):
        ours, theirs = on[names].to_numpy(), best[names].to_numpy()
        _, order = linear_sum_assignment((theirs[:, :, None] != ours[:, None]).sum(axis=0))
        on[names] = ours[:, order]
    return on
