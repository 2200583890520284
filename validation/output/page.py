"""A report: one page that needs no network, and its tables and pictures as files."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

import jinja2
from matplotlib.figure import Figure

from ucmodel import __version__
from ucmodel.display.images import images
from validation.common.tabular import Table
from validation.output.provenance import Provenance

Tone: TypeAlias = Literal["good", "open", "bad"]


class Picture(NamedTuple):
    """A figure of a report, with its caption."""

    name: str  # of its file
    caption: str
    figure: Figure

    def files(self, prefix: str = "") -> dict[str, bytes]:
        """Render the figure as SVG, PDF and PNG, by file name."""
        return {f"{prefix}{self.name}.{kind}": data for kind, data in images(self.figure).items()}


@dataclass(frozen=True)
class Report:
    """The content of a report's page. The tone sets the colour of the verdict."""

    title: str
    verdict: str
    tone: Tone
    remarks: Sequence[str]
    tables: Sequence[Table]
    pictures: Sequence[Picture]
    appendix: Sequence[Table] = ()  # long tables, folded away

    def files(self, made: Provenance, page: str, prefix: str = "") -> dict[str, bytes]:
        """Render the page, its pictures, and its tables as CSV and LaTeX, by file name."""
        files, embedded = dict[str, bytes](), {}
        for picture in self.pictures:
            files |= picture.files(prefix)
            embedded[picture.name] = base64.b64encode(files[f"{prefix}{picture.name}.svg"]).decode()
        for table in (*self.tables, *self.appendix):
            files[f"{prefix}{table.name}.csv"] = table.csv_bytes()
            files[f"{prefix}{table.name}.tex"] = table.latex().encode()
        html = _template().render(
            report=self, made=made, images=embedded, prefix=prefix, version=__version__
        )
        return {page: html.encode(errors="backslashreplace"), **files}


@cache
def _template() -> jinja2.Template:
    text = Path(__file__).with_name("page.html").read_text("utf-8")
    return jinja2.Template(text, autoescape=True, undefined=jinja2.StrictUndefined)
