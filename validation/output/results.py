"""A result as JSON and as hourly tables."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ucmodel.core.text import period_word, unlike
from ucmodel.result import Result
from ucmodel.schedule import Schedule
from ucmodel.stored import is_by_period
from validation.common.disk import file_name, json_bytes
from validation.common.tabular import Column, Table
from validation.experiments.comparison import Comparison
from validation.output.ownership import write_run

RESULT_FILES = (
    "result.json",
    "schedule.csv",
    "commitment.csv",
    "prices.csv",
    "operation.csv",
    "supply.csv",
    "variables.csv",
)
NETWORK_FILES = ("flows.csv", "nodal_prices.csv", "congestion_prices.csv", "binding.csv")
_BY_BUS_OR_LINE = "unserved", "surplus", "overload"
_OF_THE_SYSTEM = "unserved", "surplus", "reserve_shortfall"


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
        if supply := list(result.schedule.supply.values()):
            files["supply.csv"] = _hourly(pd.concat(supply, axis=1), result.schedule).csv_bytes()
        if tables := _variables(result):
            files["variables.csv"] = _hourly(pd.concat(tables, axis=1), result.schedule).csv_bytes()
        files |= _network_files(result, result.schedule)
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
    tables = []
    for quantity, frame in schedule.operation.items():
        if schedule.flows is None or quantity not in _BY_BUS_OR_LINE:
            is_the_systems = quantity in _OF_THE_SYSTEM and list(frame) == ["system"]
            titles = [quantity] if is_the_systems else [f"{name} {quantity}" for name in frame]
            tables.append(frame.set_axis(titles, axis=1))
        else:  # of thousands of buses and lines, few ever give way
            used = frame.loc[:, frame.round(9).any()].add_suffix(f" {quantity}")
            tables += [frame.sum(axis=1).to_frame(quantity), used]
    return tables


def _variables(result: Result) -> list[pd.DataFrame]:
    """Those of the user's that run over the periods, with titles such as `bought[north]`."""
    tables = []
    for name, values in result.variables.items():
        if isinstance(values, pd.DataFrame):
            tables.append(values.set_axis([f"{name}[{label}]" for label in values], axis=1))
        elif isinstance(values, pd.Series) and is_by_period(values):
            tables.append(values.to_frame(name))
    return tables


def _network_files(result: Result, schedule: Schedule) -> dict[str, bytes]:
    frames = schedule.flows, result.nodal_prices, result.congestion_prices
    tables = [None if frame is None else _hourly(frame, schedule) for frame in frames]
    tables.append(None if result.nodal_prices is None else _binding(result, schedule))
    named = zip(NETWORK_FILES, tables, strict=True)
    return {name: table.csv_bytes() for name, table in named if table is not None}


def _binding(result: Result, schedule: Schedule) -> Table:
    """A row for each limit in each period. With no rows, it says that none binds."""
    keys = ["line", "contingency", "period", "way", "limit", "price"]
    keys += ["scenario"] if schedule.scenarios else []
    word = period_word(schedule.period_minutes)
    columns = [Column(key, heading=word if key == "period" else key) for key in keys]
    limits = sorted(result.binding, key=lambda limit: (limit.period, -limit.price))
    rows = [limit._replace(price=round(limit.price, 9))[: len(keys)] for limit in limits]
    return Table("binding", "", columns, rows)


def _hourly(frame: pd.DataFrame, schedule: Schedule | None) -> Table:
    """The first column counts the periods, and any timestamps stand beside it."""
    table = Table.hourly("", "", frame, repr)
    if schedule is None:
        return table
    count, *others = table.schema
    names = [*frame, *schedule.renewables]  # which `check` looks for in a commitment too
    count = count._replace(heading=unlike(period_word(schedule.period_minutes), names, " number"))
    if not schedule.timestamps:
        return replace(table, schema=[count, *others])
    rows = [
        (t, stamp, *row) for (t, *row), stamp in zip(table.rows, schedule.timestamps, strict=True)
    ]
    time = Column(unlike("time", names, "stamp"))
    return replace(table, schema=[count, time, *others], rows=rows)
