"""A result as JSON and as hourly tables."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ucmodel.core.text import period_word
from ucmodel.result import Result, Schedule
from validation.common.disk import file_name, json_bytes
from validation.common.tabular import Column, Table
from validation.experiments.comparison import Comparison
from validation.output.ownership import write_run

RESULT_FILES = ("result.json", "schedule.csv", "commitment.csv", "prices.csv", "operation.csv")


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
        files["prices.csv"] = _hourly(result.prices, result.schedule).csv_bytes()
    if result.schedule is not None:
        files["schedule.csv"] = schedule_table(result.schedule).csv_bytes()
        files["commitment.csv"] = _hourly(result.schedule.commitment, result.schedule).csv_bytes()
        if tables := _operation(result.schedule):
            files["operation.csv"] = _hourly(pd.concat(tables, axis=1), result.schedule).csv_bytes()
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
    return _hourly(pd.concat([schedule.dispatch, schedule.renewables], axis=1), schedule)


def _operation(schedule: Schedule) -> list[pd.DataFrame]:
    """With titles such as `battery charge`, and plain `unserved`."""
    return [
        frame.set_axis([f"{name} {quantity}".removeprefix("system ") for name in frame], axis=1)
        for quantity, frame in schedule.operation.items()
    ]


def _hourly(frame: pd.DataFrame, schedule: Schedule | None) -> Table:
    """The first column counts the periods, and any timestamps stand beside it."""
    table = Table.hourly("", "", frame, repr)
    if schedule is None:
        return table
    count, *others = table.schema
    columns = [count._replace(heading=period_word(schedule.period_minutes)), *others]
    if not schedule.timestamps:
        return replace(table, schema=columns)
    rows = [
        (t, stamp, *row) for (t, *row), stamp in zip(table.rows, schedule.timestamps, strict=True)
    ]
    return replace(table, schema=[columns[0], Column("time"), *others], rows=rows)
