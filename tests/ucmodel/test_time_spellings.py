"""A known series, in any spelling of time, reads back as it was, or is refused once.

The examples are few and fixed, unless the variable EXAMPLES asks for that many random ones.
"""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from tests.support.spellings import periods, spellings
from ucmodel import CaseError
from ucmodel.io.case_tables import read_tables
from ucmodel.io.tables.grids import grids_of
from ucmodel.wind.speeds import read_speeds

EXAMPLES = os.environ.get("EXAMPLES")
examples = settings(
    max_examples=int(EXAMPLES or 40),
    derandomize=not EXAMPLES,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
pytestmark = pytest.mark.filterwarnings("ignore::ucmodel.core.errors.DataWarning")


def series(starts):
    return [100 + 7 * n for n in range(len(starts))]


def read(**tables):
    """Each table is a spelling, its lines above the periods, and its rows."""
    with tempfile.TemporaryDirectory() as folder:
        return read_tables(
            {
                name: grids_of(spelling.saved(Path(folder), name, *lines), name)
                for name, (spelling, *lines) in tables.items()
            }
        )


def refusal(**tables):
    with pytest.raises(CaseError) as caught:
        read(**tables)
    [line] = str(caught.value).splitlines()
    return line


def near_a_change(starts):
    """Whether the clocks of the zone, or those of another, change about then."""
    days = pd.date_range(starts[0] - pd.Timedelta("1D"), starts[-1] + pd.Timedelta("25h"), freq="h")
    zones = ("Europe/Berlin", "America/New_York", "Australia/Sydney", "Pacific/Auckland")
    return any(len({moment.utcoffset() for moment in days.tz_convert(z)}) > 1 for z in zones)


@examples
@given(periods(), spellings(), st.booleans())
def test_a_series_reads_back(starts, spelling, is_newest_first):
    above, rows = spelling.rows(starts, "Load", series(starts))
    assume(not is_newest_first or len(rows) > 2)  # two rows of one time have no order
    rows = rows[::-1] if is_newest_first else rows
    assert read(load=(spelling, above, rows))["demand"] == series(starts)


@examples
@given(periods(), spellings(), st.randoms(use_true_random=True))
def test_rows_in_any_order_are_sorted(starts, spelling, random):
    assume(spelling.zone == "cell" or not near_a_change(starts))
    above, rows = spelling.rows(starts, "Load", series(starts))
    random.shuffle(rows)
    assert read(load=(spelling, above, rows))["demand"] == series(starts)


@examples
@given(periods(least=6), spellings(), st.data())
def test_a_lost_or_a_doubled_row_is_refused_once(starts, spelling, data):
    assume(spelling.zone == "cell" or not near_a_change(starts))
    # 11/02 may be a day in November, on which a repeated hour is read as a change of the clocks.
    assume(spelling.date.startswith("%Y") or not {10, 11} & set(starts.day))
    above, rows = spelling.rows(starts, "Load", series(starts))
    at = data.draw(st.integers(1, len(rows) - 2))
    assert "is missing" in refusal(load=(spelling, above, rows[:at] + rows[at + 1 :]))
    assert "more than once" in refusal(load=(spelling, above, rows[: at + 1] + rows[at:]))


@examples
@given(st.sampled_from([5, 10, 15, 30]), st.data())
def test_short_periods_are_read_from_the_clock(minutes, data):
    starts = data.draw(periods(minutes, least=3))
    spelling = data.draw(spellings(["stamp", "iso", "apart", "span", "serial", "native"]))
    assume(spelling.zone == "cell" or not near_a_change(starts))
    lines = spelling.rows(starts, "Load", series(starts))
    assert read(load=(spelling, *lines))["period_minutes"] == minutes


@examples
@given(periods(least=3), st.data())
def test_the_wind_meets_the_load_of_its_own_hour(starts, data):
    zones = data.draw(st.sampled_from([["nowhere"], ["title", "cell"]]))
    ours, theirs = data.draw(spellings(zones=zones)), data.draw(spellings(zones=zones))
    before, after = data.draw(st.integers(-2, 30)), data.draw(st.integers(0, 30))
    hours = pd.date_range(
        starts[0] - pd.Timedelta(hours=before), starts[-1] + pd.Timedelta(hours=after), freq="h"
    )
    if zones != ["nowhere"]:
        hours = pd.date_range(hours[0].tz_convert("America/Chicago"), periods=len(hours), freq="h")
    assume(ours.zone == theirs.zone == "cell" or not near_a_change(hours))
    tables = {
        "load": (ours, *ours.rows(starts, "Load", series(starts))),
        "wind": (theirs, *theirs.rows(hours, "North", series(hours))),
    }
    if before < 0:
        assert "does not cover" in refusal(**tables)
    else:
        [farm] = read(**tables)["renewable_generators"].values()
        assert farm["power_output_maximum"] == series(hours)[before:][: len(starts)]


@examples
@given(periods(), spellings())
def test_a_speed_keeps_its_hour_of_the_day(starts, spelling):
    assume(not near_a_change(starts))
    lines = replace(spelling, measure="none").rows(starts, "Speed", [5] * len(starts))
    with tempfile.TemporaryDirectory() as folder:
        speeds = read_speeds(spelling.saved(Path(folder), "speeds", *lines))
    assert np.array_equal(speeds.hour, starts.hour)
    assert (speeds.missing_rows, speeds.repeated_times) == (0, 0)
