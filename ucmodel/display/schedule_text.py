"""A schedule's figures as a reader wants them."""

from typing import Protocol

import pandas as pd

OFF = "."


class Frames(Protocol):
    """What a display needs of a schedule. Each frame is hours by names."""

    @property
    def commitment(self) -> pd.DataFrame: ...
    @property
    def dispatch(self) -> pd.DataFrame: ...
    @property
    def renewables(self) -> pd.DataFrame: ...


def output_text(schedule: Frames) -> pd.DataFrame:
    """The MW of each unit and source, to three digits of the largest. A dot means off."""
    frames = schedule.dispatch, schedule.renewables
    largest = max(abs(frame.to_numpy(float)).max(initial=0) for frame in frames)
    show = f"{{:z.{0 if largest >= 100 else 1 if largest >= 10 else 2}f}}".format
    is_off = (schedule.commitment == 0) & (schedule.dispatch.abs() < 1e-6)
    units = schedule.dispatch.map(show).mask(is_off, OFF)
    return pd.concat([units, schedule.renewables.map(show)], axis=1)
