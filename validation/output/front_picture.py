"""The picture of cost against emissions."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ucmodel.display.axes import RED, legend, new_axes, series
from validation.experiments.front import Front


def front_picture(front: Front) -> Figure:
    """The points are not joined by a solid line, since nothing is known between them."""
    figure, axes = new_axes(f"Cost against emissions on {front.outline.name}", height=2.6)
    pairs, is_dent = np.array(front.pairs), np.array(front.in_a_dent)
    axes.plot(*pairs[~is_dent].T, "--", color="grey", lw=0.8, label="convex hull")
    axes.plot(*pairs[~is_dent].T, label="schedule", **series(0, linestyle="none", markersize=4))
    if is_dent.any():
        axes.plot(*pairs[is_dent].T, "^", color=RED, ms=5, label="schedule in a dent")
    axes.margins(0.07)
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    proven = [
        (right if cap is None else cap, point.bound)
        for cap, point in zip(front.caps, front.points, strict=True)
        if point.bound is not None
    ]
    if front.least_emissions is not None:
        proven.append((front.least_emissions, top))
    if proven:
        caps, bounds = np.array([*proven, (left, proven[-1][1])]).T
        bottom = min(bottom, bounds.min() - 0.03 * (top - bottom))
        shade: dict[str, Any] = {"color": "#d5dae0", "lw": 0, "label": "proven impossible"}
        axes.fill_between(caps, bottom, bounds, step="post", **shade)
    axes.set(xlabel="Emissions", ylabel="Cost", xlim=(left, right), ylim=(bottom, top))
    axes.xaxis.set_major_locator(MaxNLocator(4))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    legend(figure, list(zip(*axes.get_legend_handles_labels(), strict=True)))
    return figure
