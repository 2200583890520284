"""A small grid in one period: its flows, its full lines and its prices."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Patch, Polygon

from ucmodel.core.arrays import Floats
from ucmodel.core.errors import CaseError
from ucmodel.core.text import period_word
from ucmodel.display.axes import RED, SMALL, WIDTH, ends_of, legend, new_figure
from ucmodel.display.network_layout import bus_places
from ucmodel.display.network_state import BEYOND, FULL, NetworkState

MOST_BUSES = 40

_LETTER, _LINE = 0.063, 0.115  # inches, of small type
_BOW = 0.24  # inches between parallel lines
_SHADES = LinearSegmentedColormap.from_list("price", ["white", "#f0b24a"])  # under black type
_FREE, _FULL, _SECURED, _OVER = "flow in MW", "full", "binds in a contingency", "overloaded"
_STYLES: dict[str, dict[str, Any]] = {
    _FREE: {"color": "#7d8794", "linewidth": 0.8},
    _FULL: {"color": RED, "linewidth": 2.4},
    _SECURED: {"color": RED, "linewidth": 2.4, "linestyle": (0, (1.6, 0.7))},
    _OVER: {"color": "black", "linewidth": 3.4, "linestyle": (0, (0.4, 0.4))},
}


def period_to_draw(state: NetworkState, period: int | None) -> int:
    """By default, the most congested. It refuses what cannot be drawn."""
    if (count := len(state.network.buses)) > MOST_BUSES:
        raise CaseError(f"a drawing has room for {MOST_BUSES} buses, and the grid has {count:,}")
    if period is None:
        return state.most_congested()
    if isinstance(period, bool) or period not in list(state.flows.index):
        raise CaseError(
            f"period must be a whole number from 1 to {len(state.flows)}, not {period!r}"
        )
    return int(period)


def network_drawing(
    state: NetworkState, period: int, whose: str, figure: Figure | None = None
) -> Figure:
    """Each bus is a box with its name and its price, and is darker the dearer it is."""
    buses = {name: number for number, name in enumerate(state.network.buses)}
    prices = None if state.prices is None else state.prices.loc[period].round(2)
    labels = [[ends_of(name, 12 if len(buses) <= 12 else 7)] for name in buses]
    for label, price in zip(labels, () if prices is None else prices, strict=False):
        label.append(f"{price:z,.{2 if abs(price) < 100 else 0}f}")
    boxes = np.array([[_LETTER * max(2, *map(len, each)), _LINE * len(each)] for each in labels])
    boxes += 0.07
    page = np.array([WIDTH - 0.2, min(0.9 + 0.17 * len(buses), 7.2) if len(buses) > 2 else 1.0])
    ends = [(buses[line.from_bus], buses[line.to_bus]) for line in state.network.lines.values()]
    places = bus_places(len(buses), ends, page, boxes.max(axis=0))
    curves = list(_curves(places, ends, page))

    title = f"{whose} in {period_word(state.period_minutes)} {period}"
    figure = new_figure(page[1] + 0.2, title, figure)
    axes = figure.add_subplot(xlim=(-0.05, page[0] + 0.05), ylim=(-0.05, page[1] + 0.05), aspect=1)
    axes.set_axis_off()
    shades = np.zeros(len(buses)) if prices is None else prices - prices.min()
    for place, box, label, shade in zip(places, boxes, labels, shades, strict=True):
        _draw_bus(axes, place, box, label, shade / (max(shades) or 1))
    kinds = _kinds(state, period)
    _draw_lines(axes, curves, state.flows.loc[period], kinds, np.c_[places, boxes])
    keys: list[tuple[Any, str]] = [
        (Line2D([], [], **style), f"mean {kind}" if kind == _FREE and state.scenarios else kind)
        for kind, style in _STYLES.items()
        if kind in kinds or kind == _FREE
    ]
    bus = "bus" if prices is None else "bus and price per MWh"
    bus_colour = _SHADES(0.5 if any(shades) else 0.0)
    legend(figure, [*keys, (Patch(fc=bus_colour, ec="black", lw=0.6), bus)])
    return figure


def _kinds(state: NetworkState, period: int) -> list[str]:
    """The style of each line. A line is full if it is so in any scenario."""
    secured = [b.line for b in state.binding if b.period == period and b.contingency is not None]
    shares = state.loading().loc[period]
    tests = {
        _OVER: (shares > BEYOND) | state.overloads.loc[period],
        _FULL: shares >= FULL,
        _SECURED: shares.index.isin(secured),
    }
    return np.select([np.asarray(t, bool) for t in tests.values()], list(tests), _FREE).tolist()


def _curves(places: Floats, ends: list[tuple[int, int]], page: Floats) -> Iterator[Floats]:
    """Points along each line. Parallel lines bow apart, and stay on the page."""
    counts, drawn = Counter(map(frozenset, ends)), Counter[frozenset[int]]()
    t = np.linspace(0, 1, 41)[:, None]
    for start, end in ends:
        pair = frozenset((start, end))
        along = places[max(pair)] - places[min(pair)]
        across = np.array([-along[1], along[0]]) / (np.hypot(*along) or 1)
        bows = min(_BOW, 0.8 / counts[pair]) * (np.arange(counts[pair]) - (counts[pair] - 1) / 2)
        middles = (places[start] + places[end]) / 2 + bows[:, None] * across
        inward = np.maximum(0.05 - middles, 0).max(0) - np.maximum(middles - page + 0.05, 0).max(0)
        bow = bows[drawn[pair]] * across + inward
        drawn[pair] += 1
        yield (1 - t) * places[start] + t * places[end] + 4 * t * (1 - t) * bow


def _draw_bus(axes: Axes, place: Floats, box: Floats, label: list[str], shade: float) -> None:
    style: dict[str, Any] = {"fc": _SHADES(float(shade)), "ec": "black", "lw": 0.6, "zorder": 4}
    outline = "round,pad=0,rounding_size=0.04"
    corner = tuple(place - box / 2)
    axes.add_patch(FancyBboxPatch(corner, box[0], box[1], boxstyle=outline, **style))
    for row, text in enumerate(label):
        height = _LINE * ((len(label) - 1) / 2 - row)
        _write(axes, place + np.array([0, height]), text, style="italic" if row else "normal")


def _draw_lines(
    axes: Axes, curves: list[Floats], flows: pd.Series, kinds: list[str], taken: Floats
) -> None:
    """`taken` has the middle and the size of all that an arrow or a figure must keep clear of."""
    digits = 0 if flows.abs().max() >= 20 else 1 if flows.abs().max() >= 2 else 2
    order = sorted(range(len(curves)), key=lambda n: (kinds[n] == _FREE, -abs(flows.iloc[n])))
    for n in order:
        mw, style, is_free = flows.iloc[n], _STYLES[kinds[n]], kinds[n] == _FREE
        curve = curves[n][:: -1 if mw < 0 else 1]
        axes.plot(*curve.T, **style, zorder=1 if is_free else 2, gid=f"line-{n + 1}")
        if abs(mw) > 1e-6:
            size = np.full(2, 0.08 if is_free else 0.13)
            at = _clearest(curve, size, taken, 0.62)[0]
            _draw_arrow(axes, curve[at], curve[at + 1] - curve[at - 1], size[0], style["color"])
            taken = np.vstack([taken, np.r_[curve[at], size]])
    for n in order:
        text, is_free = f"{abs(flows.iloc[n]):,.{digits}f}", kinds[n] == _FREE
        size = np.array([_LETTER * len(text) + 0.02, _LINE])
        curve = curves[n][:: -1 if flows.iloc[n] < 0 else 1]
        others = np.reshape([c for k, c in enumerate(curves) if k != n], (-1, 2))
        at, is_clear = _clearest(curve, size, taken, 0.42, others)
        if is_clear or not is_free:
            ground = {"fc": "white", "ec": "none", "pad": 0.6}
            _write(axes, curve[at], text, bbox=ground, weight="normal" if is_free else "bold")
            taken = np.vstack([taken, np.r_[curve[at], size]])


def _clearest(
    curve: Floats, size: Floats, taken: Floats, ideal: float, lines: Floats | None = None
) -> tuple[int, bool]:
    """The point of the curve at which a thing of this size covers least, and if that is nothing."""
    spots = curve[1:-1, None]
    reach = (size + taken[:, 2:]) / 2 - np.abs(spots - taken[:, :2])
    covered = reach.min(axis=-1).clip(0).sum(axis=1)
    cost = 100 * covered + np.abs(np.linspace(0, 1, len(curve))[1:-1] - ideal)
    if lines is not None:
        cost += ((np.abs(spots - lines) - size / 2).max(axis=-1) < 0.02).any(axis=1)
    return int(cost.argmin()) + 1, bool(covered[cost.argmin()] < 0.015)


def _draw_arrow(axes: Axes, place: Floats, heading: Floats, size: float, colour: str) -> None:
    ahead = heading * size / 2 / (np.hypot(*heading) or 1)
    aside = 0.8 * np.array([-ahead[1], ahead[0]])
    corners = place + np.array([ahead, aside - ahead, -aside - ahead])
    axes.add_patch(Polygon(corners, fc=colour, ec="none", zorder=3))


def _write(axes: Axes, place: Floats, text: str, **style: Any) -> None:
    centred: dict[str, Any] = {"ha": "center", "va": "center_baseline", "zorder": 5}
    axes.text(
        place[0], place[1], text, size=SMALL, parse_math=False, in_layout=False, **centred, **style
    )
