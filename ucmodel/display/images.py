"""A figure as the bytes of a file."""

import io
import warnings
from collections.abc import Iterable
from typing import Any

import matplotlib
from matplotlib.figure import Figure

DPI = 300
HATCHING: Any = {"hatch.linewidth": 0.4}
_STYLE: Any = HATCHING | {
    "svg.fonttype": "none",  # as text, a label can be searched, and shows in any script
    "svg.hashsalt": "ucmodel",
    "pdf.fonttype": 42,  # TrueType, since publishers refuse Type 3
    "pdf.use14corefonts": False,
    "savefig.bbox": "standard",  # a user's own settings must not change the width
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
}
# Without dates, the same figure gives the same bytes.
_OPTIONS: dict[str, dict[str, Any]] = {
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
    "png": {"pil_kwargs": {"compress_level": 3}},
}


def images(figure: Figure, kinds: Iterable[str] = tuple(_OPTIONS)) -> dict[str, bytes]:
    """Render a figure as SVG, PDF and PNG, or as some of them, by suffix."""
    found, engine = {}, figure.get_layout_engine()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a PNG or a PDF shows a box there
        if engine is not None:
            engine.execute(figure)
        figure.set_layout_engine(None)  # the layout is the dearest part, so it is done only once
        try:
            for kind in kinds:
                figure.savefig(file := io.BytesIO(), format=kind, dpi=DPI, **_OPTIONS[kind])
                found[kind] = file.getvalue()
        finally:
            figure.set_layout_engine(engine)
    return found
