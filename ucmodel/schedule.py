"""Which units run in each period, and what everything gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from ucmodel.concessions import concessions
from ucmodel.core.errors import CaseError
from ucmodel.stored import (
    check_version,
    plain_columns,
    plain_tables,
    read_frame,
    read_frame_if_any,
    read_tables,
    without_blanks,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OF_A_SCENARIO = "available", "dispatch", "renewables"


@dataclass(frozen=True, eq=False)
class ScenarioDispatch:
    """What happens in one scenario of wind. Each table has a row for each hour, from 1.

    Attributes
    ----------
    weight : float
        The probability of the scenario.
    available : pandas.DataFrame
        The MW that each renewable source could give.
    dispatch : pandas.DataFrame
        The MW that each thermal unit gives.
    renewables : pandas.DataFrame
        The MW that each renewable source gives.
    unserved : pandas.Series
        The MW of demand that is not met.
    operation : dict of str to pandas.DataFrame
        The other tables of `Schedule.operation`.
    flows : pandas.DataFrame or None
        The MW on each line, if the case has a network.
    """

    weight: float
    available: pd.DataFrame
    dispatch: pd.DataFrame
    renewables: pd.DataFrame
    unserved: pd.Series
    operation: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    flows: pd.DataFrame | None = None

    @classmethod
    def from_dict(cls, stored: Any) -> "ScenarioDispatch":
        """Read one entry of ``scenarios`` in a result's JSON.

        Parameters
        ----------
        stored : mapping
            The plain values that `to_dict` gave.

        Returns
        -------
        ScenarioDispatch
            The scenario, with its tables as frames.

        Raises
        ------
        CaseError
            If a table is malformed, or the unserved load is missing.
        """
        if not (isinstance(stored, Mapping) and isinstance(stored.get("unserved"), list)):
            raise CaseError("each scenario must have available, dispatch, renewables and unserved")
        frames = {name: read_frame(stored, name) for name in _OF_A_SCENARIO}
        unserved = read_frame({"lost": {"unserved": stored["unserved"]}}, "lost")["unserved"]
        operation, flows = read_tables(stored, "operation"), read_frame_if_any(stored, "flows")
        weight = stored.get("weight", 0.0)
        return cls(weight, **frames, unserved=unserved, operation=operation, flows=flows)

    def to_dict(self) -> dict[str, Any]:
        """Convert the scenario to plain values.

        Returns
        -------
        dict
            The weight, and each table as lists over the hours.
        """
        frames = {name: plain_columns(getattr(self, name)) for name in _OF_A_SCENARIO}
        more = {"operation": plain_tables(self.operation), "flows": plain_columns(self.flows)}
        unserved = self.unserved.tolist()
        return {"weight": self.weight, **frames, "unserved": unserved, **without_blanks(more)}


@dataclass(frozen=True, eq=False)
class Schedule:
    """Which units run in each hour, and what they give.

    Each frame has a row for each period, from 1, and a column for each device. With scenarios,
    the frames hold their weighted means.

    Attributes
    ----------
    commitment : pandas.DataFrame
        It holds 1 where a thermal unit is on, and 0 where it is off.
    dispatch : pandas.DataFrame
        The MW that each thermal unit gives.
    renewables : pandas.DataFrame
        The MW that each renewable source gives.
    scenarios : tuple of ScenarioDispatch
        The dispatch in each scenario, if the model has scenarios.
    operation : dict of str to pandas.DataFrame
        Those that the model has of: a store's ``charge`` and ``discharge`` in MW and its ``level``
        in MWh; the MW ``served`` to flexible loads; and the MW of ``unserved`` load, ``surplus``,
        ``reserve_shortfall``, ``product_shortfall`` and a line's ``overload``.
    period_minutes : int
        The length of a period.
    timestamps : tuple of str or None
        The case's label for each period.
    flows : pandas.DataFrame or None
        The MW on each line, from its ``from_bus`` to its ``to_bus``, if the case has a network.
    supply : dict of str to pandas.DataFrame
        By kind, the MW that each store, flexible load or device of yours adds to the balance. What
        ``extra_supply`` and ``bus_supply`` add is under ``extra supply``.

    Examples
    --------
    >>> import ucmodel
    >>> model = ucmodel.build_model(ucmodel.load_case("kazarlis10"))
    >>> schedule = ucmodel.solve_exact(model, gap=0.01).schedule
    >>> schedule.commitment.shape
    (24, 10)
    >>> round(schedule.dispatch.loc[1].sum())
    700
    """

    commitment: pd.DataFrame
    dispatch: pd.DataFrame
    renewables: pd.DataFrame
    scenarios: tuple[ScenarioDispatch, ...] = ()
    operation: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    period_minutes: int = 60
    timestamps: tuple[str, ...] | None = None
    flows: pd.DataFrame | None = None
    supply: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    @classmethod
    def from_dict(cls, result: Mapping[str, Any]) -> "Schedule | None":
        """Read the schedule in a result's JSON.

        Parameters
        ----------
        result : mapping
            The plain values that `Result.to_dict` gave.

        Returns
        -------
        Schedule or None
            The schedule, or None if the result has none.

        Raises
        ------
        CaseError
            If the format's version is unknown, or a table is malformed.

        Examples
        --------
        >>> from ucmodel import Schedule
        >>> stored = {"commitment": {"G1": [1, 0]}, "dispatch": {"G1": [80.0, 0.0]}}
        >>> Schedule.from_dict(stored).dispatch["G1"].tolist()
        [80.0, 0.0]
        """
        check_version(result)
        if result.get("commitment") is None or result.get("dispatch") is None:
            return None
        frames = {
            name: read_frame(result, name) for name in ("commitment", "dispatch", "renewables")
        }
        days = result.get("scenarios") or []
        days = days if isinstance(days, list) else [None]
        stamps = result.get("timestamps")
        return cls(
            **frames,
            scenarios=tuple(map(ScenarioDispatch.from_dict, days)),
            operation=read_tables(result, "operation"),
            supply=read_tables(result, "supply"),
            period_minutes=result.get("period_minutes", 60),
            timestamps=tuple(stamps) if isinstance(stamps, list) else None,
            flows=read_frame_if_any(result, "flows"),
        )

    def concessions(self) -> list[str]:
        """Say which soft rules the schedule gives way on.

        Returns
        -------
        list of str
            A warning for any load that is unserved, any surplus, any reserve that is short,
            and any overload.

        Examples
        --------
        >>> from ucmodel import Schedule
        >>> stored = {"commitment": {"G1": [1, 1]}, "dispatch": {"G1": [80.0, 80.0]}}
        >>> stored["operation"] = {"unserved": {"system": [0.0, 15.0]}}
        >>> Schedule.from_dict(stored).concessions()
        ['Warning: 15 MWh of load is unserved in 1 hour, by up to 15 MW in hour 2.']
        """
        return concessions(self.operation, self.period_minutes, self.timestamps)

    def plot(self, title: str = "") -> "Figure":
        """Draw the output of each unit, stacked, above the hours in which it is on.

        Parameters
        ----------
        title : str, optional
            The title of the figure.

        Returns
        -------
        matplotlib.figure.Figure
            A figure one column wide. A notebook shows it, and so does ``plt.show()``.
        """
        from ucmodel.display.notebook import schedule_figure

        return schedule_figure(self, title)

    def _repr_html_(self) -> str:
        from ucmodel.display.notebook import schedule_html

        return schedule_html(self)
