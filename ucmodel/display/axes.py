"""What the pictures share. They need no display, and show a name as it was typed.

Each is drawn at the width of one column of a journal, so its type has the size that it prints at.
"""

import textwrap
from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ucmodel.core.text import printable

WIDTH = 3.5  # inches
SMALL, LARGE = 7, 8  # points
ROW = 0.125  # inches, for a line of small type
GREEN = "#74c476"  # kept for wind
RED = "#b42318"
# Neighbours differ in lightness too.
COLOURS = ["#0b4f8a", "#e69f00", "#7b3294", "#56b4e9", "#8c2d04", "#cc79a7", "#00806b", "#999933"]
_MARKERS = "os^Dv<P>X*h"
_DASHES = ["-", (0, (4, 1.5)), (0, (5, 1.2, 1, 1.2)), (0, (2, 1)), (0, (5, 1, 1, 1, 1, 1))]
_LETTERS = 58  # of small type, across the figure


def new_figure(height: float, title: str = "", figure: Figure | None = None) -> Figure:
    """Make a figure one column wide, or set up the given one, with this height in inches."""
    figure = Figure() if figure is None else figure
    lines = textwrap.wrap(short(title, 100), 48)
    figure.set(size_inches=(WIDTH, height + 0.15 * len(lines)), dpi=150)
    figure.set_layout_engine("constrained")
    if lines:
        figure.suptitle("\n".join(lines), x=0.012, ha="left", size=LARGE, parse_math=False)
    return figure


def new_axes(title: str, height: float) -> tuple[Figure, Axes]:
    """Make a titled figure with one panel."""
    figure = new_figure(height, title)
    return figure, styled(figure.subplots())


def new_panels(count: int, height: float) -> tuple[Figure, list[Axes]]:
    """Make a figure of so many panels, one above the other, each of this height."""
    figure = new_figure(count * height)
    return figure, [styled(figure.add_subplot(count, 1, n + 1)) for n in range(count)]


def styled(axes: Axes) -> Axes:
    """Give the axes small type and thin lines, and return them."""
    axes.tick_params(which="both", labelsize=SMALL, width=0.5, pad=2)
    axes.tick_params(length=2.5)
    axes.spines[:].set_linewidth(0.5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set_fontsize(LARGE)
        axis.get_offset_text().set_fontsize(SMALL)
    return axes


def titled(axes: Axes, title: str) -> Axes:
    """Give a panel its own title, and return it."""
    lines = textwrap.fill(short(title, 76), 40)
    axes.set_title(lines, loc="left", size=LARGE, pad=3, parse_math=False)
    return axes


def series(number: int, **changes: Any) -> dict[str, Any]:
    """The style of a line, which its dashes and its marker tell from the others even in grey."""
    return {
        "color": COLOURS[number % len(COLOURS)],
        "linestyle": _DASHES[number % len(_DASHES)],
        "marker": _MARKERS[number % len(_MARKERS)],
        "markersize": 3.5,
        "linewidth": 1,
        **changes,
    }


def by_hour(axes: Axes, hours: int, minutes: int = 60) -> None:
    """Make the horizontal axis count the periods."""
    xlabel = "Hour" if minutes == 60 else f"Period of {minutes} minutes"
    axes.set(xlabel=xlabel, xlim=(0.5, hours + 0.5))
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1, steps=[1, 2, 4, 6]))


def name_rows(axes: Axes, names: list[str]) -> None:
    """Rows 1, 2 and so on, from the top. Each needs a height of `ROW`."""
    labels = [ends_of(name, 18) for name in names]
    axes.set_yticks(range(1, len(names) + 1), labels, size=SMALL, parse_math=False)
    axes.set_ylim(len(names) + 0.5, 0.5)


def legend(figure: Figure, keys: Iterable[tuple[Any, str]]) -> None:
    """Add a legend below the panels, from pairs of an artist and its label. The figure grows."""
    handles, names = zip(*keys, strict=True)
    labels = [ends_of(name, 50) for name in names]
    columns = min(len(labels), max(1, _LETTERS // (max(map(len, labels)) + 7)))
    box = figure.legend(
        handles,
        ["?"] * len(labels),
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=SMALL,
        handlelength=2.6,
        handleheight=1.1,
        handletextpad=0.5,
        columnspacing=1,
        labelspacing=0.3,
        borderpad=0,
    )
    # Set afterwards, since a legend would hide a name that begins with an underscore.
    for entry, label in zip(box.get_texts(), labels, strict=True):
        entry.set(text=label, parse_math=False)
    figure.set_figheight(figure.get_figheight() + 0.1 + 0.14 * -(-len(labels) // columns))


def colour_bar(figure: Figure, cells: ScalarMappable, label: str, **style: Any) -> None:
    """Add a scale of colours below the panels. The figure grows."""
    figure.set_figheight(height := figure.get_figheight() + 0.45)
    bar = figure.colorbar(
        cells, ax=figure.axes, location="bottom", aspect=35, pad=0.05 / height, **style
    )
    styled(bar.ax)
    bar.set_label(label, size=SMALL)


def short(name: str, most: int = 44) -> str:
    """Make a name printable, and cut it to so many characters."""
    name = printable(name)
    return name if len(name) <= most else f"{name[: most - 1]}…"


def ends_of(name: str, most: int) -> str:
    """Cut out the middle, since the names of a plant's units differ at the end."""
    name, half = printable(name), (most - 1) // 2
    return name if len(name) <= most else f"{name[: most - 1 - half]}…{name[-half:]}"
