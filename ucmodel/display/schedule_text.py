"""A schedule's figures as a reader wants them."""

import pandas as pd

from ucmodel.core.text import period_word, unlike
from ucmodel.schedule import Schedule

OFF = "."


def other_supply(schedule: Schedule) -> pd.DataFrame:
    """The MW that each store, flexible load and soft rule adds to the balance, or takes from it."""
    tables, parts = schedule.operation, [schedule.dispatch.iloc[:, :0]]
    parts += [tables["discharge"] - tables["charge"]] if "charge" in tables else []
    parts += [-tables["served"]] if "served" in tables else []
    devices = [name for frame in (schedule.dispatch, schedule.renewables, *parts) for name in frame]
    for quantity, sign in (("unserved", 1), ("surplus", -1)):
        if quantity in tables and tables[quantity].to_numpy().max() > 1e-6:
            title = unlike(quantity, devices, " (system)")
            parts.append(sign * tables[quantity].sum(axis=1).rename(title))
    return pd.concat(parts, axis=1)


def output_text(schedule: Schedule) -> pd.DataFrame:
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
