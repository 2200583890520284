"""The picture of the relaxations."""

from collections.abc import Collection, Mapping

import pandas as pd
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from ucmodel.display.axes import ROW, colour_bar, new_panels, short, titled
from ucmodel.display.schedule_pictures import unit_grid
from validation.common.text import counted

_WHOLE = 1e-6
_MOST_NAMES = 12
# Every fraction is darker than a whole commitment, so it stands out in grey too.
_FRACTIONS = LinearSegmentedColormap.from_list("fractions", ["#f08a24", "#b5367a", "#1b0c41"])


def fraction_picture(
    relaxations: Mapping[str, pd.DataFrame], different: Collection[str] = ()
) -> Figure:
    """A panel for each relaxation. In a large system, it holds only the units with a fraction."""
    split = {name: (on > _WHOLE) & (on < 1 - _WHOLE) for name, on in relaxations.items()}
    units = list(next(iter(relaxations.values())))
    if len(units) > 20:
        units = [g for g in units if any(cells[g].any() for cells in split.values())] or units
    figure, panels = new_panels(len(relaxations), 0.65 + ROW * min(len(units), _MOST_NAMES))
    colours = _FRACTIONS.with_extremes(under="white", over="#d5dae0")
    for axes, (name, on) in zip(panels, relaxations.items(), strict=True):
        label = f"{short(name, 18)} (another optimum)" if name in different else short(name, 36)
        title = f"{label}: {counted(int(split[name].to_numpy().sum()), 'fraction')}"
        titled(axes, title)
        cells = unit_grid(axes, on[units], _MOST_NAMES, cmap=colours, vmin=_WHOLE, vmax=1 - _WHOLE)
    colour_bar(figure, cells, "Commitment in the LP (white: 0, light grey: 1)", extend="both")
    return figure
