"""A table of figures, for a terminal, a spreadsheet or LaTeX. Names stay text in each."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ucmodel.core.text import unlike
from ucmodel.display import markup
from ucmodel.io.files import csv_text, for_spreadsheets
from ucmodel.io.tables.table import as_text
from validation.common.text import NOTHING, cost_word, money, printable, table, wrapped

_WIDEST = 100  # characters, in a terminal
_WIDEST_IN_PRINT = 80  # characters, across a page
_SENTENCE = 40  # characters, beyond which a cell is set as a paragraph
_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # which a line break before them would take up
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
}


class Column(NamedTuple):
    """A column of a table.

    Attributes
    ----------
    key : str
        Its name in a record, and so in JSON. It stays the same if the heading is reworded.
    show : callable
        The function that turns one of its values into text. ``str`` marks a column of text.
    heading : str, optional
        Its heading for a reader. By default, it is the key with spaces between its words.
    former : str, optional
        Its heading in the CSV files of earlier releases, if that was another.
    """

    key: str
    show: Callable[[Any], str] = str
    heading: str | None = None
    former: str | None = None


HOUR, SEED = Column("hour", format), Column("seed", format)


def reworded(show: Callable[[Any], str], headings: Mapping[str, str]) -> list[Column]:
    """Make columns, by key, that earlier releases headed with the key's own words."""
    return [Column(key, show, text, key.replace("_", " ")) for key, text in headings.items()]


def cost_column(maximise: bool) -> Column:
    """Make the column of the objective's value. Programs find it as `cost` in either sense."""
    return Column("cost", money, cost_word(maximise), "cost" if maximise else None)


def columns_of(show: Callable[[Any], str], *keys: str, **headings: str) -> list[Column]:
    """Make columns that are shown alike. Each is given as its key, or as ``key=heading``."""
    return [Column(key, show, headings.get(key)) for key in (*keys, *headings)]


@dataclass(frozen=True)
class Table:
    """A table of figures, which prints as aligned text and converts to CSV or LaTeX.

    Attributes
    ----------
    name : str
        The stem of its files.
    title : str
        Its title in a report.
    schema : sequence of Column
        The key, the format and the heading of each column.
    rows : sequence of sequences
        The values, unrounded. None stands for a missing one.
    note : str
        A remark to show below it.

    Examples
    --------
    >>> from validation.common.tabular import Column, Table
    >>> columns = [Column("method"), Column("mean_gap", "{:.1%}".format)]
    >>> table = Table("gaps", "Gaps", columns, [("hho", 0.012)], note="Of 30 trials.")
    >>> print(table)
    method  mean gap
    hho         1.2%
    """

    name: str
    title: str
    schema: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    note: str = ""

    @classmethod
    def hourly(cls, name: str, title: str, frame: Any, show: Callable[[Any], str]) -> "Table":
        """Make a table with a row for each hour.

        Parameters
        ----------
        name, title : str
            The stem of its files, and its title.
        frame : pandas.DataFrame
            The values, as hours by units.
        show : callable
            The function that turns a value into text.

        Returns
        -------
        Table
            The table, with the hour as its first column.
        """
        # Rounded far below the check's tolerance, to hide the solver's noise and -0.0.
        rows = list((frame.round(9) + 0).itertuples(name=None))
        hour = HOUR._replace(key=unlike(HOUR.key, frame, " number"))
        return cls(name, title, [hour, *(Column(unit, show, unit) for unit in frame)], rows)

    @property
    def columns(self) -> list[tuple[str, Callable[[Any], str]]]:
        """The heading of each column, paired with the function that shows its values."""
        return [(c.heading or c.key.replace("_", " "), c.show) for c in self.schema]

    @property
    def header(self) -> list[str]:
        """The headings, with any control characters escaped."""
        return [printable(heading) for heading, _ in self.columns]

    @property
    def alignment(self) -> str:
        """A ``<`` for each column of text, and a ``>`` for each column of figures."""
        return "".join("<" if column.show is str else ">" for column in self.schema)

    def cells(self) -> list[list[str]]:
        """Format the values.

        Returns
        -------
        list of list of str
            The text of each cell, row by row.
        """
        rows = (zip(self.schema, row, strict=True) for row in self.rows)
        return [[NOTHING if v is None else printable(c.show(v)) for c, v in row] for row in rows]

    def records(self) -> list[Mapping[str, Any]]:
        """Convert the rows to plain values.

        Returns
        -------
        list of dict
            Each row, with its values under the keys of their columns.
        """
        return [dict(zip((c.key for c in self.schema), row, strict=True)) for row in self.rows]

    def __str__(self) -> str:
        cells = self.cells()
        lines = table([self.header, *cells], self.alignment)
        if max(map(len, lines.split("\n"))) <= _WIDEST:
            return lines
        return table([*self._folded_header(cells), *cells], self.alignment)

    def _folded_header(self, cells: list[list[str]]) -> list[Sequence[str]]:
        """Headings that need no key are long, so they are folded to the width of the figures."""
        folded = [
            textwrap.wrap(heading, max(width, 8), break_long_words=False, break_on_hyphens=False)
            for heading, width in zip(self.header, self._widths(cells), strict=True)
        ]
        height = max(map(len, folded))
        return list(zip(*([""] * (height - len(each)) + each for each in folded), strict=True))

    def _widths(self, rows: Sequence[Sequence[str]]) -> list[int]:
        return [max((len(row[n]) for row in rows), default=0) for n in range(len(self.schema))]

    def _repr_html_(self) -> str:
        body = markup.table(self.title, self.header, self.cells(), self.alignment)
        return markup.fragment(body, markup.paragraphs([self.note]))

    def with_note(self) -> str:
        """Format the table for a terminal.

        Returns
        -------
        str
            The aligned table, with its note below it.
        """
        return f"{self}\n{wrapped(self.note)}"

    def csv(self) -> str:
        r"""Convert the table to CSV.

        Returns
        -------
        str
            The headings and the rows, with the figures unrounded and shares as fractions.
            Programs read a column by its place or its heading, so one that has been reworded keeps
            both, and is repeated at the end under its present heading.
        """
        headings = [heading for heading, _ in self.columns]
        again = [n for n, column in enumerate(self.schema) if column.former]
        header = [c.former or heading for c, heading in zip(self.schema, headings, strict=True)]
        rows = [[*row, *(row[n] for n in again)] for row in self.rows]
        return csv_text(
            [as_text(value) if isinstance(value, str) else value for value in row]
            for row in ([*header, *(headings[n] for n in again)], *rows)
        )

    def csv_bytes(self) -> bytes:
        r"""Convert the table to a CSV file that a spreadsheet can open.

        Returns
        -------
        bytes
            UTF-8, with a byte-order mark unless it is all ASCII.
        """
        return for_spreadsheets(self.csv())

    def latex(self) -> str:
        r"""Convert the table to LaTeX.

        Returns
        -------
        str
            A ``tabular`` environment, with special characters escaped. In a wide one, the
            headings and any sentences are folded.
        """
        cells = self.cells()
        widths = self._widths([self.header, *cells])
        is_wide = sum(widths) + 2 * len(widths) > _WIDEST_IN_PRINT
        header, rows = (
            [" & ".join(map(_latex, row)) + r" \\" for row in part]
            for part in (self._folded_header(cells) if is_wide else [self.header], cells)
        )
        sides = "".join(
            "r" if side == ">" else "p{18em}" if is_wide and width > _SENTENCE else "l"
            for side, width in zip(self.alignment, widths, strict=True)
        )
        lines = [rf"\begin{{tabular}}{{{sides}}}", r"\hline", *header, r"\hline", *rows, r"\hline"]
        return "\n".join([*lines, r"\end{tabular}", ""])


def _latex(text: str) -> str:
    return "".join(_LATEX.get(sign, sign) for sign in text).replace("--", "-{}-")
