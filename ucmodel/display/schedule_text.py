"""A schedule's figures as a reader wants them."""

from collections.abc import Mapping

import pandas as pd

from ucmodel.core.text import period_word, unlike
from ucmodel.schedule import Schedule
from ucmodel.stored import supply_in

OFF = "."


def supply_by_kind(schedule: Schedule) -> Mapping[str, pd.DataFrame]:
    return schedule.supply or supply_in(schedule.operation)


def imbalances(schedule: Schedule) -> list[pd.Series]:
    """The MW that lost load adds to the balance, and that a surplus takes from it, if any."""
    tables = schedule.operation
    frames = schedule.dispatch, schedule.renewables, *supply_by_kind(schedule).values()
    devices = [name for frame in frames for name in frame]
    return [
        sign * tables[quantity].sum(axis=1).rename(unlike(quantity, devices, " (system)"))
        for quantity, sign in (("unserved", 1), ("surplus", -1))
        if quantity in tables and tables[quantity].to_numpy().max() > 1e-6
    ]


def output_text(schedule: Schedule) -> pd.DataFrame:
    """The MW of each unit and other device, to three digits of the largest. A dot means off."""
    frames = schedule.dispatch, schedule.renewables
    largest = max(abs(frame.to_numpy(float)).max(initial=0) for frame in frames)
    show = f"{{:z.{0 if largest >= 100 else 1 if largest >= 10 else 2}f}}".format
    is_off = (schedule.commitment == 0) & (schedule.dispatch.abs() < 1e-6)
    units = schedule.dispatch.map(show).mask(is_off, OFF)
    others = schedule.renewables, *supply_by_kind(schedule).values(), *imbalances(schedule)
    text = pd.concat([units, *(mw.map(show) for mw in others)], axis=1)
    word = period_word(schedule.period_minutes)
    return text.set_axis(pd.Index(schedule.timestamps or text.index, name=word))
