"""Pictures of how searches went."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, StrMethodFormatter

from ucmodel.display.axes import SMALL, legend, name_rows, new_axes, new_panels, series, titled
from ucmodel.result import Result
from validation.common.text import cost_word, money
from validation.experiments.comparison import Comparison
from validation.experiments.convergence import mean_convergence

_LINEAR = 0.01  # per cent. A scale is linear up to here, so that a gap of 0 shows
_FINAL = 1.08  # where the final costs stand, in widths of the panel
_PLAIN = "{x:,.10g}"


def convergence_picture(results: Sequence[Result], best: float, title: str) -> Figure:
    """Each solve's cost and bound over time, as a distance from the best cost of all."""
    figure, axes = new_axes(f"Convergence on {title}", height=2.4)
    scale = 100 / abs(best) if best else 1.0
    methods = [result.method for result in results]
    styles = {m: series(n) for n, m in enumerate(m for m in dict.fromkeys(methods) if m != "exact")}
    styles["exact"] = series(0, color="black", marker="x")
    results = [result for result in results if result.seconds]  # an outside trial has no time
    keys, has_bounds = {}, False
    for result in results:
        style: dict[str, Any] = dict(styles[result.method], drawstyle="steps-post", markevery=[-1])
        if methods.count(result.method) > 1:
            style.update(alpha=0.6, linewidth=0.7)
        for field in ("cost", "bound"):
            seconds, values = _course(result, field)
            if not len(values):
                continue
            if field == "bound":
                style.update(linestyle=":", markerfacecolor="white")
                has_bounds = True
            keys[result.method] = Line2D([], [], **styles[result.method])
            axes.plot(seconds, scale * (values - best), **style)
    if has_bounds:
        keys["bound"] = Line2D([], [], color="black", linestyle=":", linewidth=1)
    _logarithmic_beyond_zero(axes, "y")
    axes.set_ylim(min(-0.003, 1.5 * axes.dataLim.y0), max(0.012, 1.5 * axes.dataLim.y1))
    axes.set_ylabel(f"Difference from {money(best)}{' (%)' if best else ''}")
    if max(ends := [result.seconds for result in results] or [1]) > 20 * min(ends):
        axes.set_xscale("log")
        axes.xaxis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_locator=NullLocator())
    else:
        axes.set_xlim(left=0)
        axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.set_xlabel("Time (s)")
    axes.grid(alpha=0.3, lw=0.5)
    if keys:
        legend(figure, ((line, label) for label, line in keys.items()))
    return figure


def mean_convergence_picture(comparisons: Mapping[str, Comparison]) -> Figure:
    """A panel for each case, with each method's mean best cost against its evaluations."""
    figure, panels = new_panels(len(comparisons), 2.4 if len(comparisons) == 1 else 2)
    names = dict.fromkeys(m.method for found in comparisons.values() for m in found.methods)
    styles, drawn = {name: series(n) for n, name in enumerate(names)}, set[str]()
    for axes, (case, comparison) in zip(panels, comparisons.items(), strict=True):
        drawn |= _mean_curves(titled(axes, f"Mean convergence on {case}"), comparison, styles)
    legend(figure, ((Line2D([], [], **styles[name]), name) for name in names if name in drawn))
    return figure


def profile_picture(ratios: Mapping[str, Sequence[float]]) -> Figure:
    """Dolan and Moré's profile, from each method's performance ratio on each case."""
    figure, axes = new_axes("Performance profile of the mean cost", height=2.3)
    excess = {method: 100 * (np.sort(each) - 1) for method, each in ratios.items()}
    end = 2 * max(each[np.isfinite(each)].max(initial=_LINEAR) for each in excess.values())
    keys = []
    for number, (method, each) in enumerate(excess.items()):
        steps = np.unique([0, *each[np.isfinite(each)], end])
        shares = np.searchsorted(each, steps, side="right") / len(each)
        style = series(number, drawstyle="steps-post", clip_on=False, zorder=3)
        keys.append((axes.plot(steps, shares, markerfacecolor="none", **style)[0], method))
    _logarithmic_beyond_zero(axes, "x")
    axes.set(xlim=(0, end), ylim=(-0.04, 1.04), ylabel="Share of cases within τ")
    axes.set_xlabel("Ratio τ to the best mean cost, as τ \N{MINUS SIGN} 1 (%)")
    axes.grid(alpha=0.3, lw=0.5)
    legend(figure, keys)
    return figure


def spread_picture(comparisons: Mapping[str, Comparison]) -> Figure:
    """A panel for each case, with a row of dots for each method."""
    rows = max(len(comparison.methods) for comparison in comparisons.values())
    figure, panels = new_panels(len(comparisons), 0.8 + 0.15 * max(rows, 3))
    for axes, (case, comparison) in zip(panels, comparisons.items(), strict=True):
        _spread(titled(axes, f"Trials on {case}"), comparison)
    return figure


def _mean_curves(axes: Axes, comparison: Comparison, styles: Mapping[str, Any]) -> set[str]:
    """Draw the methods that have a curve, and return their names."""
    curves = {m.method: curve for m in comparison.methods if (curve := mean_convergence(m))}
    reference = comparison.reference

    def shown(costs: Any) -> Any:
        if not reference:
            return costs
        excess = reference - costs if comparison.maximise else costs - reference
        return np.maximum(0, 100 * excess / abs(reference))

    edge, finals = axes.get_yaxis_transform(), []
    for number, (method, curve) in enumerate(curves.items()):
        style, x = styles[method], curve.evaluations
        band = shown(curve.low), shown(curve.high)
        # Its edge has the dashes of its curve, which tells in grey whose band it is.
        shades: dict[str, Any] = {"fc": (style["color"], 0.12), "ec": (style["color"], 0.7)}
        axes.fill_between(x, *band, step="post", ls=style["linestyle"], lw=0.35, **shades)
        # Staggered, so that the markers of curves that coincide do not hide each other.
        places = np.geomspace(x[0], x[-1], 4 * len(curves) + 1)[number :: len(curves)]
        marked = np.unique([*np.searchsorted(x, places).clip(max=len(x) - 1), len(x) - 1]).tolist()
        axes.plot(x, shown(curve.mean), drawstyle="steps-post", markevery=marked, **style)
        finals.append(shown(curve.final))
        axes.plot(_FINAL, finals[-1], transform=edge, clip_on=False, **style)
    axes.text(_FINAL, -0.03, "final", transform=axes.transAxes, size=SMALL, ha="center", va="top")
    axes.set(xscale="log", xlabel="Evaluations by the optimiser")
    axes.set_xlim(0.85, max(10, 1.2 * max(curve.evaluations[-1] for curve in curves.values())))
    axes.xaxis.set(major_formatter=StrMethodFormatter(_PLAIN), minor_locator=NullLocator())
    if reference:
        _logarithmic_beyond_zero(axes, "y")
        lowest = min(*finals, *(shown(curve.mean[-1]) for curve in curves.values()))
        floor = lowest / 1.6 if lowest > 2 * _LINEAR else -0.001
        top = max(1.2 * _LINEAR, 1.3 * axes.dataLim.y1, 4 * floor)
        axes.set_ylim(floor, top)
        if top < 300 * floor:  # powers of ten alone would be too few
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.set_ylabel(f"Gap to the {comparison.gaps_to} (%)")
    else:
        axes.update_datalim([(1, final) for final in finals])
        axes.autoscale(axis="y")
        axes.yaxis.set_major_formatter(StrMethodFormatter(_PLAIN))
        axes.set_ylabel(cost_word(comparison.maximise).capitalize())
    axes.grid(alpha=0.3, lw=0.5)
    return set(curves)


def _spread(axes: Axes, comparison: Comparison) -> None:
    has_gaps = bool(comparison.reference)
    for row, method in enumerate(comparison.methods, 1):
        values = [100 * (comparison.gap(c) or 0) if has_gaps else c for c in method.costs]
        jitter = (np.arange(len(values)) * 0.618 % 1 - 0.5) * (0.5 if len(values) > 1 else 0)
        colour = series(row - 1)["color"]
        axes.scatter(values, row + jitter, s=10, color=colour, alpha=0.75, lw=0, clip_on=False)
        if values:
            axes.vlines(np.median(values), row - 0.4, row + 0.4, color="black", lw=1)
    name_rows(axes, [method.method for method in comparison.methods] or [""])
    axes.xaxis.set_major_locator(MaxNLocator(4 if has_gaps else 2))
    if has_gaps:
        # Somebody else's cost may lie below the optimum.
        least, widest = min(0, axes.dataLim.x0), max(0.01, axes.dataLim.x1)
        if widest - least > 2:
            axes.set_xscale("symlog", linthresh=0.1)
        axes.set_xlim(1.05 * least - 0.02 * min(widest, 2), 1.05 * widest)
    axes.xaxis.set_major_formatter(StrMethodFormatter(_PLAIN))
    word = cost_word(comparison.maximise).capitalize()
    axes.set_xlabel(f"Gap to the {comparison.gaps_to} (%)" if has_gaps else word)
    axes.grid(axis="x", alpha=0.3, lw=0.5)


def _logarithmic_beyond_zero(axes: Axes, side: str) -> None:
    getattr(axes, f"set_{side}scale")("symlog", linthresh=_LINEAR)
    axis = getattr(axes, f"{side}axis")
    axis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_locator=NullLocator())


def _course(result: Result, field: str) -> np.ndarray:
    """The times and the values of a cost or a bound, up to the end of the solve."""
    steps: list[Any] = [*result.history, result]
    known = [(s.seconds, value) for s in steps if (value := getattr(s, field)) is not None]
    return np.array(known).reshape(-1, 2).T
