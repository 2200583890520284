"""The warnings on the soft rules that a schedule gives way on."""

from collections.abc import Iterator, Mapping

import pandas as pd

from ucmodel.core.text import counted, first_few, period_word

_NOISE = 1e-4  # MW
CONCESSIONS = {
    "unserved": "of load is unserved",
    "surplus": "of supply is surplus",
    "reserve_shortfall": "of reserve is short",
    "product_shortfall": "of the reserve {} is short",
    "overload": "flows beyond the limits of",
}


def concessions(
    operation: Mapping[str, pd.DataFrame], period_minutes: int, timestamps: tuple[str, ...] | None
) -> list[str]:
    word, found = period_word(period_minutes), []
    for deed, mw in _given_way(operation):
        if periods := int((mw > _NOISE).sum()):
            stamp = f" ({timestamps[mw.idxmax() - 1]})" if timestamps else ""
            mwh = mw.sum() * period_minutes / 60
            found.append(
                f"Warning: {mwh:,.6g} MWh {deed} in {counted(periods, word)}, "
                f"by up to {mw.max():,.6g} MW in {word} {mw.idxmax()}{stamp}."
            )
    return found


def _given_way(operation: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, pd.Series]]:
    """Buses and lines are added up, and the worst are named."""
    for quantity, deed in CONCESSIONS.items():
        if (table := operation.get(quantity)) is None:
            continue
        is_the_systems = quantity != "overload" and list(table) == ["system"]
        if quantity == "product_shortfall" or is_the_systems:
            yield from ((deed.format(name), mw) for name, mw in table.items())
            continue
        used = table.loc[:, table.max() > _NOISE].sum().sort_values(ascending=False, kind="stable")
        names = first_few(list(map(str, used.index)), most=4)
        if quantity != "overload":
            names = f"at {'buses' if len(used) > 1 else 'bus'} {names}"
        yield f"{deed} {names}", table.sum(axis=1)
