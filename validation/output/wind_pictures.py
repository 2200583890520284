"""Pictures of the wind, and of what it costs in risk."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter
from scipy import special, stats

from ucmodel.display.axes import COLOURS, RED, by_hour, legend, new_axes, new_panels, series, titled
from ucmodel.wind.fit import WindFit
from validation.common.text import money
from validation.risk.simulation import Simulation
from validation.risk.study import RiskStudy


def fit_picture(fit: WindFit) -> Figure:
    """All speeds against the fitted density, and each hour's mean against the law's."""
    figure, (spread, daily) = new_panels(2, 1.9)
    blows = fit.speeds.speed > 0
    hour, speed = fit.speeds.hour[blows], fit.speeds.speed[blows]
    counts, scale = np.bincount(hour), np.array(fit.weibull_scale)
    # Bins of whole m/s, since speeds are often rounded to them.
    edges = np.append(0, np.arange(0.5, speed.max() + 1))
    spread.hist(speed, edges.tolist(), density=True, color="#b3d3ea", label="measured speeds")
    grid = np.linspace(0.1, edges[-1], 200)
    density = stats.weibull_min.pdf(grid[:, None], fit.weibull_shape, scale=scale) @ counts
    spread.plot(grid, density / counts.sum(), color=RED, lw=1, label="fitted density")
    spread.set(xlabel="Speed (m/s)", ylabel="Density")
    titled(spread, f"{fit.fitted:,} speeds above 0 (calms: {fit.calms:,}; gaps: {fit.gaps:,})")

    hours = np.arange(1, len(scale) + 1)
    measured, gamma = np.bincount(hour, speed) / counts, special.gamma(1 + 1 / fit.weibull_shape)
    daily.plot(hours, measured, "o", ms=3, color=COLOURS[0], label="measured mean")
    daily.plot(hours, scale * gamma, "-.", color=RED, lw=1, label="fitted mean")
    daily.plot(hours, scale, "--", color="grey", lw=1, label="fitted scale")
    daily.set(ylabel="Speed (m/s)", ylim=(0, 1.15 * scale.max()))
    titled(daily, f"By hour of the day, with the shape {fit.weibull_shape:.2f}")
    by_hour(daily, len(scale))
    _legend(figure)
    return figure


def cost_picture(simulation: Simulation) -> Figure:
    """Draw a histogram of the daily costs, with their mean and 95th percentile."""
    figure, axes = new_axes(f"The cost of {len(simulation.costs):,} sampled days", height=2)
    axes.hist(simulation.costs, 60, color="#7fb3d9")
    marks = {"mean": simulation.expected_cost, "95th percentile": simulation.cost_p95}
    for (label, cost), dashes in zip(marks.items(), ("-", "--"), strict=True):
        axes.axvline(cost, color=RED, ls=dashes, lw=1, label=f"{label}: {money(cost)}")
    axes.set(xlabel="Cost, with lost load", ylabel="Days")
    axes.xaxis.set(major_formatter=StrMethodFormatter("{x:,.10g}"), major_locator=MaxNLocator(4))
    _legend(figure)
    return figure


def risk_picture(study: RiskStudy) -> Figure:
    """Plans with one and the same outcome share a point."""
    figure, axes = new_axes(f"Cost against risk on {study.case}", height=2.5)
    points: dict[tuple[float, float], list[str]] = {}
    for name, replay in study.replays.items():
        points.setdefault((replay.unserved_mwh, replay.operating_cost), []).append(name)
    for number, ((risk, cost), names) in enumerate(points.items()):
        _, low, high = study.replays[names[0]].estimates["unserved_mwh"]
        style = series(number, linestyle="none", markersize=5)
        axes.hlines(cost, low or 0.0, high or risk, color=style["color"], lw=0.8)
        for name in names:
            axes.plot(risk, cost, label=name, **style)
    best = min(study.replays.values(), key=lambda replay: replay.expected_cost)
    widest = max(0.1, axes.dataLim.x1)
    axes.margins(y=0.08)
    axes.set(xlim=(-0.03 * widest, 1.05 * widest), ylim=axes.get_ylim())
    label = "as cheap as the best"
    axes.axline(
        (0, best.expected_cost), slope=-best.lost_load_price, ls=":", c="grey", lw=1, label=label
    )
    axes.set_xlabel("Unserved energy (MWh a day)")
    axes.set_ylabel("Expected cost without lost load")
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.grid(alpha=0.3, lw=0.5)
    _legend(figure)
    return figure


def _legend(figure: Figure) -> None:
    keys = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in figure.axes)
    legend(figure, [key for panel in keys for key in panel])
