"""Pictures of a schedule."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any, TypeAlias

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from ucmodel.core.text import counted, unlike
from ucmodel.declaring.tags import OWNERS
from ucmodel.display.axes import (
    COLOURS,
    GREEN,
    RED,
    ROW,
    by_hour,
    colour_bar,
    legend,
    name_rows,
    new_axes,
    new_figure,
    series,
    styled,
)
from ucmodel.display.images import HATCHING
from ucmodel.display.schedule_text import imbalances, supply_by_kind
from ucmodel.schedule import Schedule

Marks: TypeAlias = Sequence[tuple[str | None, int]]  # units and hours

_MOST_ROWS = 40  # beyond this many, rows lose their names
_MOST_SHAPES = 3000  # beyond this many cells, an SVG or a PDF holds them as one image
_LOADING = LinearSegmentedColormap.from_list("loading", ["#a6cae6", "#08306b"])
# In grey these are dark, light and middling, so no two bands share both a shade and a hatching.
_SHADES = [("#3b6ea5", "#a8553a"), ("#fbe7b2", "#dfe8f5"), ("#e39a62", "#b0a1d1")]
_HATCHES = ["", "/////", "\\\\\\\\\\", "xxxxx", "|||||", "-----"]
_OF_DEVICES = ("#7b3294", "....."), ("#d5dae0", "ooo"), ("#7fcdcd", "xxx"), ("#f4b6d2", "OO")
_MOST_BANDS = len(_SHADES) * len(_HATCHES)  # beyond this many, units are drawn in groups


def dispatch_picture(
    schedule: Schedule, demand: Sequence[float], title: str, marks: Marks = ()
) -> Figure:
    """Output stacked up to the demand, with the steadiest units at the bottom."""
    figure, axes = new_axes(f"Dispatch of {title}", height=2.2)
    _stack(figure, axes, schedule, demand, marks)
    return figure


def commitment_picture(
    schedule: Schedule, capacity: Mapping[str, float], title: str, marks: Marks = ()
) -> Figure:
    """A row for each unit: white while it is off, and darker the fuller it runs."""
    units, label = _rows(schedule, marks)
    maximum = np.array([capacity[unit] or 1.0 for unit in units])
    loading = (100 * schedule.dispatch[units] / maximum).where(schedule.commitment[units] > 0)
    figure, axes = new_axes(f"Commitment of {title}", _height(units, label))
    cells = unit_grid(axes, loading, cmap=_LOADING, vmin=0, vmax=100)
    if crosses := [(hour, units.index(unit) + 1) for unit, hour in marks if unit in units]:
        x, y = np.array(crosses).T
        axes.scatter(x, y, c=RED, marker="X", s=36, edgecolors="white", linewidths=0.7, zorder=3)
    axes.set_ylabel(label)
    by_hour(axes, len(loading), schedule.period_minutes)
    colour_bar(figure, cells, "Output, % of maximum (white: off)")
    return figure


def schedule_picture(figure: Figure, schedule: Schedule, title: str) -> Figure:
    """The dispatch above the commitment, from the schedule alone."""
    units, label = _rows(schedule)
    heights = [1.9, _height(units, label)]
    new_figure(sum(heights), title, figure)
    above, below = map(styled, figure.subplots(2, height_ratios=[heights[0], heights[1] - 0.3]))
    _stack(figure, above, schedule)
    above.set_xlabel("")
    on = schedule.commitment[units]
    unit_grid(below, on.where(on > 0), cmap=_LOADING, vmin=0, vmax=1.5)
    below.set_ylabel(label or "Units on")
    by_hour(below, len(on), schedule.period_minutes)
    return figure


def unit_grid(
    axes: Axes, frame: pd.DataFrame, most_names: int = _MOST_ROWS, **style: Any
) -> QuadMesh:
    """A frame of hours by units, as a row of cells for each unit."""
    hours, count = frame.shape
    edges = np.arange(hours + 1) + 0.5, np.arange(count + 1) + 0.5
    is_large = frame.size > _MOST_SHAPES
    cells = axes.pcolormesh(*edges, frame.to_numpy().T, rasterized=is_large, **style)
    by_hour(axes, hours)
    axes.set_ylim(count + 0.5, 0.5)
    if count <= most_names:
        name_rows(axes, list(frame))
        axes.hlines(edges[1], 0.5, hours + 0.5, color="white", lw=0.6)
    return cells


@matplotlib.rc_context(HATCHING)
def _stack(
    figure: Figure, axes: Axes, schedule: Schedule, demand: Sequence[float] = (), marks: Marks = ()
) -> None:
    by_hour(axes, hours := len(schedule.dispatch), schedule.period_minutes)
    edges = np.arange(hours + 1) + 0.5
    bands = [
        (*band, _SHADES[n % 3][n // 3 % 2], _HATCHES[n // 3])
        for n, band in enumerate(_bands(schedule))
    ]
    if sources := list(schedule.renewables):
        label = sources[0] if len(sources) == 1 else counted(len(sources), "renewable")
        bands.append((label, schedule.renewables.sum(axis=1), GREEN, "+++++"))
    bands += _other_bands(schedule)
    floor, ceiling, keys = np.zeros(hours), np.zeros(hours), list[tuple[object, str]]()
    for label, output, colour, hatch in bands:
        top = floor + output.clip(lower=0).to_numpy()
        bottom = ceiling + output.clip(upper=0).to_numpy()
        style: dict[str, Any] = {"fc": colour, "ec": "#222222", "hatch": hatch, "lw": 0}
        keys.append((axes.stairs(top, edges, baseline=floor, fill=True, **style), label))
        if np.any(bottom < ceiling - 1e-6):  # what is taken from the grid hangs below the axis
            axes.stairs(bottom, edges, baseline=ceiling, fill=True, **style)
        floor, ceiling = top, bottom
    if len(demand):
        label = unlike("demand", (name for _, name in keys), " (system)")
        keys.append((axes.stairs(demand, edges, baseline=None, color="black", lw=1), label))
    highest = max([*demand, *floor, 1])
    if broken := sorted({hour for _, hour in marks}):
        arrows = axes.scatter(broken, [1.04 * highest] * len(broken), s=14, c=RED, marker="v")
        keys.append((arrows, "violation"))
    axes.set(ylabel="Output (MW)", ylim=(1.1 * ceiling.min(), 1.08 * highest))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    if keys:
        legend(figure, reversed(keys))


def level_picture(schedule: Schedule, title: str) -> Figure:
    """What each store holds at the end of each period. Many are drawn as one."""
    levels = schedule.operation["level"]
    if levels.shape[1] > len(COLOURS):
        levels = levels.sum(axis=1).to_frame(counted(levels.shape[1], "store"))
    figure, axes = new_axes(f"Stores of {title}", height=1.7)
    lines = [
        (axes.plot(mwh.index + 0.5, mwh, **series(n, marker="", linewidth=1.1))[0], str(name))
        for n, (name, mwh) in enumerate(levels.items())
    ]
    by_hour(axes, len(levels), schedule.period_minutes)
    axes.set(ylabel="Level (MWh)", ylim=(0, 1.08 * max(levels.to_numpy().max(), 1)))
    legend(figure, lines)
    return figure


def _other_bands(schedule: Schedule) -> list[tuple[str, pd.Series, str, str]]:
    """One for each kind of device, and red ones for lost load and surplus."""
    bands = []
    for (kind, mw), style in zip(supply_by_kind(schedule).items(), cycle(_OF_DEVICES)):
        label = mw.columns[0] if mw.shape[1] == 1 else _how_many(kind, mw.shape[1])
        bands.append((label, mw.sum(axis=1), *style))
    return bands + [(str(mw.name), mw, RED, "") for mw in imbalances(schedule)]


def _how_many(kind: str, count: int) -> str:
    """A stored result may hold a kind that this process has not defined."""
    return f"{count:,} {OWNERS.get(kind, kind + 's')}".replace("_", " ")


def _rows(schedule: Schedule, marks: Marks = ()) -> tuple[list[str], str]:
    """The units to show, with a label if those are not simply all of them."""
    units = list(schedule.commitment)
    if len(units) <= _MOST_ROWS:
        return units, ""
    running = _running(schedule) or units
    label = f"The {len(running):,} of {len(units):,} units that run, by hours on"
    marked = [unit for unit, _ in marks if unit is not None and unit in units]
    return list(dict.fromkeys([*running, *marked])), label


def _height(units: Sequence[str], label: str) -> float:
    rows = len(units) if len(units) <= _MOST_ROWS else 0
    return max(3.4 if label else 1.2, 0.5 + ROW * rows)


def _running(schedule: Schedule) -> list[str]:
    """The units that are ever on, by their hours on and then by their energy."""
    hours, energy = schedule.commitment.sum(), schedule.dispatch.sum()
    return sorted(hours.index[hours > 0], key=lambda unit: (-hours[unit], -energy[unit]))


def _bands(schedule: Schedule) -> list[tuple[str, pd.Series]]:
    units = _running(schedule)
    if len(units) <= _MOST_BANDS:
        return [(unit, schedule.dispatch[unit]) for unit in units]
    duties = pd.cut(
        schedule.commitment[units].mean(),
        [0, 0.25, 0.5, 0.75, 1 - 1e-9, 1],
        labels=["up to 25%", "25 to 50%", "50 to 75%", "over 75%", "all"],
    )
    return [
        (f"{counted(len(group), 'unit')} on for {duty} of the hours", group.sum())
        for duty, group in schedule.dispatch[units].T.groupby(duties, observed=True, sort=False)
    ]
