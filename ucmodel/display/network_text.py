"""Nodal prices and binding limits as a reader wants them."""

from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from ucmodel.core.text import first_few, period_word, printable
from ucmodel.display import markup
from ucmodel.result import BindingLimit

BINDING_TITLE = "The lines that bind"

BindingRow = tuple[str, str | None, str, float]


def price_range(prices: pd.DataFrame, period_minutes: int) -> str:
    """One sentence on the lowest and the highest price, and where each is first found."""
    table = prices.to_numpy(float).round(2)
    if table.min() == table.max():
        return f"The price is {table.min():z,.2f} per MWh at every bus."
    if not np.ptp(table, axis=1).any():
        return (
            f"All buses share one price, from {table.min():z,.2f} to {table.max():z,.2f} per MWh."
        )

    def at(place: np.intp) -> str:
        t, bus = np.unravel_index(place, table.shape)
        when = f", {period_word(period_minutes)} {t + 1}" if len(table) > 1 else ""
        return f"{table[t, bus]:z,.2f} (bus {printable(str(prices.columns[int(bus)]))}{when})"

    return f"Nodal prices run from {at(table.argmin())} to {at(table.argmax())} per MWh."


def binding_rows(binding: Sequence[BindingLimit]) -> list[BindingRow]:
    """Each line and contingency, with its periods and its highest price. The dearest is first.

    A scenario's price holds its probability, so those of one period add up.
    """
    prices: dict[tuple[str, str | None], dict[int, float]] = {}
    for limit in binding:
        by_period = prices.setdefault((limit.line, limit.contingency), {})
        by_period[limit.period] = by_period.get(limit.period, 0.0) + limit.price
    rows = [(*pair, _spans(each), max(each.values())) for pair, each in prices.items()]
    return sorted(rows, key=lambda row: -row[-1])


def binding_headings(period_minutes: int) -> list[str]:
    return ["binding line", "after the loss of", f"{period_word(period_minutes)}s", "highest price"]


def binding_cells(binding: Sequence[BindingLimit]) -> list[list[str]]:
    return [
        [printable(line), "-" if lost is None else printable(lost), periods, f"{price:,.2f}"]
        for line, lost, periods, price in binding_rows(binding)
    ]


def congestion_html(
    prices: pd.DataFrame, binding: Sequence[BindingLimit], period_minutes: int
) -> str:
    """For a notebook."""
    html = markup.paragraphs([price_range(prices, period_minutes)])
    if cells := binding_cells(binding):
        html += markup.table(BINDING_TITLE, binding_headings(period_minutes), cells, "<<<>")
    return html


def _spans(periods: Iterable[int]) -> str:
    """Such as `3, 7-9`."""
    runs = groupby(enumerate(sorted(periods)), lambda pair: pair[1] - pair[0])
    spans = [[t for _, t in run] for _, run in runs]
    shown = [f"{span[0]}-{span[-1]}" if len(span) > 1 else str(span[0]) for span in spans[:5]]
    return first_few([*shown, *(str(t) for span in spans[5:] for t in span)], most=5)
