"""The pictures of a network: the loading of its lines, its prices, and the grid itself."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import NullLocator, StrMethodFormatter

from ucmodel.case.network import Network
from ucmodel.core.arrays import Floats
from ucmodel.display.axes import (
    ROW,
    by_hour,
    colour_bar,
    legend,
    new_axes,
    new_figure,
    styled,
    titled,
)
from ucmodel.display.network_drawing import MOST_BUSES, network_drawing
from ucmodel.display.network_state import BEYOND, FULL, NetworkState, network_state
from ucmodel.display.schedule_pictures import unit_grid
from ucmodel.grid.factors import Grid
from ucmodel.result import Result
from ucmodel.schedule import Schedule
from validation.output.page import Picture

_MOST_LINES = 12
_SPIKE = 15  # times the median price
_AT_LIMIT = "#3d0a06"  # far darker than the scale, so that it stands out in grey
_SCALE = LinearSegmentedColormap.from_list("share", ["#eef4fa", "#b5d2ea", "#4a8fc7"])
_CROSS: dict[str, Any] = {"marker": "X", "mfc": "white", "mec": _AT_LIMIT, "mew": 0.4, "ls": ""}


def network_pictures(
    network: Network, prefix: str, schedule: Schedule, result: Result | None, whose: str
) -> Iterator[Picture]:
    """Each is left out if it has nothing to show, or no room to show it."""
    state, minutes = network_state(network, schedule, result, prefix), schedule.period_minutes
    panels = {"With all lines in service": state.loading()}
    caption = "The flow on the most loaded lines, as a share of the limit."
    if network.outages:
        panels["After the worst contingency"] = emergency_loading(network, state)
        caption += " After a contingency, that is the emergency limit."
    if state.scenarios:
        caption += " Each cell shows its worst scenario."
    if rated := {title: each for title, each in panels.items() if each.notna().to_numpy().any()}:
        yield Picture("loading", caption, loading_picture(rated, whose, minutes))
    if (prices := state.prices) is not None:
        caption = "The prices at the buses. Congestion alone moves them from the price of energy."
        figure = price_picture(prices, prices[network.reference], whose, minutes)
        yield Picture("nodal-prices", caption, figure)
    if len(network.buses) <= MOST_BUSES:
        caption = "The grid in its most congested period. An arrow shows the way of a flow."
        if prices is not None:
            caption += " The darker a bus, the higher its price."
        figure = network_drawing(state, state.most_congested(), f"Grid of {whose}")
        yield Picture("network", caption, figure)


def loading_picture(panels: Mapping[str, pd.DataFrame], title: str, minutes: int) -> Figure:
    """A row for each of the fullest lines. Each panel has shares of a limit, periods by lines."""
    worst = pd.concat(panels.values()).groupby(level=0).max().dropna(axis=1, how="all")
    ranks = pd.DataFrame({"peak": worst.max().round(4), "mean": worst.mean()})
    lines = list(ranks.sort_values(["peak", "mean"], ascending=False).index[:_MOST_LINES])
    which = f"The {len(lines)} fullest lines" if len(lines) < len(ranks) else "Loading of the lines"
    height = 0.3 + len(panels) * (0.45 + ROW * max(len(lines), 2))
    figure = new_figure(height, f"{which} of {title}")
    scale = _SCALE.with_extremes(over=_AT_LIMIT)
    for number, (heading, all_shares) in enumerate(panels.items(), 1):
        axes = titled(styled(figure.add_subplot(len(panels), 1, number)), heading)
        shares = all_shares[lines]
        cells = unit_grid(axes, 100 * shares.mask(shares >= FULL, 2), cmap=scale, vmin=0, vmax=100)
        periods, rows = np.nonzero(shares.to_numpy() > BEYOND)
        size = np.clip(150 / len(shares), 3, 6)
        axes.plot(periods + 1, rows + 1, markersize=size, **_CROSS)
        by_hour(axes, len(shares), minutes)
        if number < len(panels):
            axes.set_xlabel("")
    colour_bar(figure, cells, "Flow, % of the limit")
    keys: list[tuple[Any, str]] = []
    if worst.max().max() >= FULL:
        keys.append((Patch(fc=_AT_LIMIT), "full"))
    if worst.max().max() > BEYOND:
        keys.append((Line2D([], [], **_CROSS), f"overloaded, up to {ranks.peak.max():,.1%}"))
    if any(shares[lines].isna().to_numpy().any() for shares in panels.values()):
        keys.append((Patch(fc="white", ec="grey", lw=0.5), "no limit"))
    if keys:
        legend(figure, keys)
    return figure


def price_picture(prices: pd.DataFrame, energy: pd.Series, title: str, minutes: int) -> Figure:
    """The range of the buses' prices in each period, around the price of energy."""
    figure, axes = new_axes(f"Nodal prices of {title}", height=2.0)
    edges, keys = np.arange(len(prices) + 1) + 0.5, list[tuple[Any, str]]()
    bands = [("all buses", 0.0, "#cfe1f2"), ("middle half of the buses", 0.25, "#5b9bd0")]
    for label, tail, colour in bands[: 2 if prices.shape[1] > 4 else 1]:
        low, high = np.quantile(prices, [tail, 1 - tail], axis=1)
        if np.any(high - low > 0.005):
            band = axes.stairs(high, edges, baseline=low, fill=True, color=colour, lw=0)
            keys.append((band, label))
    line = axes.stairs(energy, edges, baseline=None, color="black", lw=1)
    by_hour(axes, len(prices), minutes)
    axes.set_ylabel("Price per MWh")
    _fit_prices(axes, prices.to_numpy())
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:z,.10g}"))
    legend(figure, [(line, f"energy (at {'the reference' if keys else 'every'} bus)"), *keys])
    return figure


def _fit_prices(axes: Axes, prices: Floats) -> None:
    """One spike, as from lost load, would flatten all else on a linear scale."""
    usual = np.median(np.abs(prices))
    if usual > 0.01 and np.abs(prices).max() > _SPIKE * usual:
        linear = 10 ** np.ceil(np.log10(usual))
        axes.set_yscale("symlog", linthresh=linear, linscale=2)
        axes.set_ylabel(f"Price per MWh\n(logarithmic beyond {linear:,.10g})")
        axes.yaxis.set_minor_locator(NullLocator())
        powers = np.outer([-linear, linear], [0.5, *10.0 ** np.arange(9)])
        axes.set_yticks([0, *powers.flat])
    scale = axes.yaxis.get_transform()
    low, high = scale.transform(np.array([prices.min(), prices.max()]))
    margin = max(0.06 * (high - low), 0.01 * abs(high), 0.01)
    axes.set_ylim(*scale.inverted().transform(np.array([low - margin, high + margin])))


def emergency_loading(network: Network, state: NetworkState) -> pd.DataFrame:
    """Each line's share of its emergency limit, in its worst contingency and scenario."""
    grid, worst = Grid(network), np.zeros(state.flows.shape[::-1])
    for flows in state.outcomes():
        lost = flows[grid.outages]
        # A line at a time, since all pairs in all periods would not fit in memory.
        for line, factors in enumerate(grid.outage_factors):
            after = np.abs(flows[line] + factors[:, None] * lost).max(axis=0)
            worst[line] = np.maximum(worst[line], after)
    return state.shares(worst, is_emergency=True)
