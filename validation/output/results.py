"""A result as JSON and as hourly tables."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ucmodel.result import Result, Schedule
from validation.common.disk import file_name, json_bytes
from validation.common.tabular import Table
from validation.experiments.comparison import Comparison
from validation.output.ownership import write_run

RESULT_FILES = ("result.json", "schedule.csv", "commitment.csv", "prices.csv")


def write_tables(answer: Result | Comparison, folder: Path, inputs: Sequence[Path]) -> None:
    """Write an answer's JSON and hourly tables, without any picture."""
    if isinstance(answer, Comparison):
        files = best_files(answer) | {"comparison.json": json_bytes(answer.to_dict())}
    else:
        files = result_files(answer)
    write_run(folder, files, "result", inputs)


def result_files(result: Result, **more: Any) -> dict[str, bytes]:
    """Return a result's JSON, with any further keys, and its hourly tables, by file name."""
    files = {"result.json": json_bytes(result.to_dict() | more)}
    if result.prices is not None:
        files["prices.csv"] = _hourly(result.prices).csv_bytes()
    if result.schedule is not None:
        files["schedule.csv"] = schedule_table(result.schedule).csv_bytes()
        files["commitment.csv"] = _hourly(result.schedule.commitment).csv_bytes()
    return files


def best_files(comparison: Comparison) -> dict[str, bytes]:
    """Return a comparison's best result and each method's best schedule, by file name."""
    files = result_files(comparison.best or comparison.exact)
    for method in comparison.methods:
        if (trial := method.best_trial) and trial.schedule:
            name = f"schedule-{file_name(method.method)}.csv"
            files[name] = schedule_table(trial.schedule).csv_bytes()
    return files


def point_files(points: Sequence[Result]) -> dict[str, bytes]:
    """Return the schedule of each point of a front, by file name."""
    return {
        f"front-schedule-{number}.csv": schedule_table(point.schedule).csv_bytes()
        for number, point in enumerate(points, 1)
        if point.schedule is not None
    }


def schedule_table(schedule: Schedule) -> Table:
    """Tabulate the MW of every unit and renewable source, by hour."""
    return _hourly(pd.concat([schedule.dispatch, schedule.renewables], axis=1))


def _hourly(frame: pd.DataFrame) -> Table:
    return Table.hourly("", "", frame, repr)
