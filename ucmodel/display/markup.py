"""Pieces of HTML for a notebook. Every text is escaped here."""

import re
from collections.abc import Iterable, Sequence
from html import escape

import pandas as pd

from ucmodel.core.text import printable

_MOST_ROWS, _MOST_HOURS = 40, 48


class WithCode(str):
    """A sentence of ours with `code` between backticks. It must hold no text of a user's."""

    def __html__(self) -> str:
        """The sentence as HTML. Jinja calls this in place of escaping."""
        return re.sub("`(.*?)`", r"<code>\1</code>", escape(self))


def fragment(*parts: str) -> str:
    """Join pieces of HTML. The classes keep MathJax from reading a name as a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def paragraphs(lines: Iterable[str]) -> str:
    return "".join(f"<p>{_text(line)}</p>" for line in lines if line)


def table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]], sides: str) -> str:
    """`sides` has a `<` or a `>` for each column. A long table is cut short, and says so."""

    def line(tag: str, cells: Sequence[str]) -> str:
        aligned = zip(cells, ("left" if side == "<" else "right" for side in sides), strict=True)
        inner = (f'<{tag} style="text-align:{side}">{_text(c)}</{tag}>' for c, side in aligned)
        return f"<tr>{''.join(inner)}</tr>"

    body = "".join(line("td", row) for row in rows[:_MOST_ROWS])
    note = f"The first {_MOST_ROWS} of {len(rows):,} rows are shown."
    cut = [note] if len(rows) > _MOST_ROWS else []
    return (
        f'<p><strong>{_text(title)}</strong></p><div style="overflow-x:auto"><table>'
        f"<thead>{line('th', header)}</thead><tbody>{body}</tbody></table></div>{paragraphs(cut)}"
    )


def output_table(output: pd.DataFrame) -> str:
    """From the text of each hour's output, with a row for each unit."""
    shown = output.iloc[:_MOST_HOURS]
    hours = ""
    if len(shown) < len(output):
        hours = f", in the first {len(shown)} of {len(output):,} {output.index.name}s"
    rows = [[str(name), *cells] for name, cells in shown.items()]
    title = f"Output in MW by {output.index.name}{hours}. A dot marks a unit that is off."
    return table(title, ["unit", *map(str, shown.index)], rows, "<" + ">" * len(shown))


def _text(text: str) -> str:
    return text.__html__() if isinstance(text, WithCode) else escape(printable(text))
