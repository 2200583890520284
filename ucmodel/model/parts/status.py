"""On, start and stop."""

import pyomo.environ as pyo

from ucmodel.declaring.blocks import SKIP
from ucmodel.declaring.tags import Family, Quantity
from ucmodel.model.terms import Expr, Model, is_sidelined, unit_of, was_on

ON, START, STOP = (Quantity(name, bounds=(0, 1)) for name in ("on", "start", "stop"))

TRANSITION = Family("transition", "A change is a start or a stop", purpose="definition")
ONE_CHANGE = Family("one_change", "No hour has both a start and a stop", purpose="definition")
START_IS_ON = Family("start_is_on", "A unit that starts is on", purpose="definition")
STOP_IS_OFF = Family("stop_is_off", "A unit that stops is off", purpose="definition")
MUST_RUN = Family("must_run", "A must-run unit is on", "is off, but must run")


def one_binary(m: Model) -> None:
    """Only `on` is an integer (Carrión and Arroyo, 2006). The rows make the other two whole."""
    _declare(m, changes=pyo.UnitInterval)
    START_IS_ON.declare(m, start_is_on)
    STOP_IS_OFF.declare(m, stop_is_off)
    MUST_RUN.declare(m, must_run)


def three_binaries(m: Model) -> None:
    """Garver (1962)."""
    _declare(m, changes=pyo.Binary)
    ONE_CHANGE.declare(m, one_change)
    MUST_RUN.declare(m, must_run)


def transition(m: Model, g: str, t: int) -> Expr:
    return m.on[g, t] + m.stop[g, t] == was_on(m, g, t) + m.start[g, t]


def one_change(m: Model, g: str, t: int) -> Expr:
    return m.start[g, t] + m.stop[g, t] <= 1


def start_is_on(m: Model, g: str, t: int) -> Expr:
    return m.start[g, t] <= m.on[g, t]


def stop_is_off(m: Model, g: str, t: int) -> Expr:
    return m.stop[g, t] + m.on[g, t] <= 1


def must_run(m: Model, g: str, t: int) -> Expr:
    return m.on[g, t] == 1 if unit_of(m, g).must_run and not is_sidelined(m, g, t) else SKIP


def _declare(m: Model, changes: pyo.Set) -> None:
    ON.declare(m, domain=pyo.Binary)
    START.declare(m, domain=changes)
    STOP.declare(m, domain=changes)
    TRANSITION.declare(m, transition)
