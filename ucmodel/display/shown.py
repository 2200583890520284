"""A figure that `plt.show()` and a notebook both show."""

from typing import Any

from matplotlib import pyplot as plt
from matplotlib.figure import Figure

from ucmodel.display.images import images


class ShownFigure(Figure):
    """A figure of pyplot's that appears once in a notebook, even as the value of a cell."""

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, bytes], dict[str, Any]]:
        png = images(self, ["png"])["png"]
        if "inline" in plt.get_backend():
            plt.close(self)  # or the end of the cell would show it again
        return {"image/png": png}, {"image/png": {"width": round(150 * self.get_figwidth())}}


def shown_figure() -> Figure:
    """Make an empty figure that pyplot knows of."""
    return plt.figure(FigureClass=ShownFigure)
