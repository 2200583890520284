"""A schedule's figures as a reader wants them."""

from collections.abc import Iterator, Mapping
from typing import Protocol

import pandas as pd

from ucmodel.core.text import counted, first_few, period_word

OFF = "."
_NOISE = 1e-4  # MW
_CONCESSIONS = {
    "unserved": "of load is unserved",
    "surplus": "of supply is surplus",
    "reserve_shortfall": "of reserve is short",
    "product_shortfall": "of the reserve {} is short",
    "overload": "flows beyond the limits of",
}


class Frames(Protocol):
    """What a display needs of a schedule. Each frame is hours by names."""

    @property
    def commitment(self) -> pd.DataFrame: ...
    @property
    def dispatch(self) -> pd.DataFrame: ...
    @property
    def renewables(self) -> pd.DataFrame: ...
    @property
    def operation(self) -> Mapping[str, pd.DataFrame]: ...
    @property
    def period_minutes(self) -> int: ...
    @property
    def timestamps(self) -> tuple[str, ...] | None: ...


def other_supply(schedule: Frames) -> pd.DataFrame:
    """The MW that each store, flexible load and soft rule adds to the balance, or takes from it."""
    tables, parts = schedule.operation, [schedule.dispatch.iloc[:, :0]]
    parts += [tables["discharge"] - tables["charge"]] if "charge" in tables else []
    parts += [-tables["served"]] if "served" in tables else []
    for quantity, sign in (("unserved", 1), ("surplus", -1)):
        if quantity in tables and tables[quantity].to_numpy().max() > 1e-6:
            parts.append(sign * tables[quantity].sum(axis=1).rename(quantity))
    return pd.concat(parts, axis=1)


def concessions(schedule: Frames) -> list[str]:
    word, found = period_word(schedule.period_minutes), []
    for deed, mw in _given_way(schedule.operation):
        if periods := int((mw > _NOISE).sum()):
            stamp = f" ({schedule.timestamps[mw.idxmax() - 1]})" if schedule.timestamps else ""
            mwh = mw.sum() * schedule.period_minutes / 60
            found.append(
                f"Warning: {mwh:,.6g} MWh {deed} in {counted(periods, word)}, "
                f"by up to {mw.max():,.6g} MW in {word} {mw.idxmax()}{stamp}."
            )
    return found


def _given_way(operation: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, pd.Series]]:
    """Buses and lines are added up, and the worst are named."""
    for quantity, deed in _CONCESSIONS.items():
        if (table := operation.get(quantity)) is None:
            continue
        if quantity == "product_shortfall" or list(table) == ["system"]:
            yield from ((deed.format(name), mw) for name, mw in table.items())
            continue
        used = table.loc[:, table.max() > _NOISE].sum().sort_values(ascending=False, kind="stable")
        names = first_few(list(map(str, used.index)), most=4)
        place = (
            names if quantity == "overload" else f"at {'buses' if len(used) > 1 else 'bus'} {names}"
        )
        yield f"{deed} {place}", table.sum(axis=1)


def output_text(schedule: Frames) -> pd.DataFrame:
    """The MW of each unit and other device, to three digits of the largest. A dot means off."""
    frames = schedule.dispatch, schedule.renewables
    largest = max(abs(frame.to_numpy(float)).max(initial=0) for frame in frames)
    show = f"{{:z.{0 if largest >= 100 else 1 if largest >= 10 else 2}f}}".format
    is_off = (schedule.commitment == 0) & (schedule.dispatch.abs() < 1e-6)
    units = schedule.dispatch.map(show).mask(is_off, OFF)
    text = pd.concat(
        [units, schedule.renewables.map(show), other_supply(schedule).map(show)], axis=1
    )
    word = period_word(schedule.period_minutes)
    return text.set_axis(pd.Index(schedule.timestamps or text.index, name=word))
