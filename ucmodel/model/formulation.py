"""A formulation is a choice of six parts. All of them state the same problem."""

from dataclasses import dataclass, replace
from typing import Any

from ucmodel.core.errors import CaseError
from ucmodel.declaring.tags import Quantity
from ucmodel.model.parts import (
    fuel,
    output,
    ramps,
    start_matching,
    start_steps,
    start_types,
    status,
    up_down,
)
from ucmodel.model.terms import Part

_CHOICES: dict[str, tuple[Part, ...]] = {
    "status": (status.one_binary, status.three_binaries),
    "up_down": (up_down.summed_hours, up_down.turn_on_off),
    "start_costs": (
        start_steps.big_m_steps,
        start_steps.staircase,
        start_types.start_types,
        start_matching.matching,
    ),
    "output": (output.plain_limits, output.tight_limits, output.trajectories),
    "ramps": (ramps.big_m_ramps, ramps.above_minimum, ramps.two_period),
    "fuel": (fuel.segments, fuel.tight_segments, fuel.kinked_curves),
}
PARTS = {role: {part.__name__: part for part in parts} for role, parts in _CHOICES.items()}
# What each role must leave on the model: variables, or an expression for each unit.
OFFERS: dict[str, dict[str, Quantity | None]] = {
    "status": {"on": status.ON, "start": status.START, "stop": status.STOP},
    "start_costs": {"start_cost": None},
    "output": {"power": output.POWER, "reserve_offer": output.RESERVE_OFFER},
    "fuel": {"fuel_cost": None},
}


@dataclass(frozen=True)
class Formulation:
    """A way to state the problem, as a choice of six parts.

    Each part is the name of a built-in one, or a function that declares rows on the model.

    Parameters
    ----------
    status : str or callable
        Declares `on`, `start` and `stop`, and the rows that tie them together.
    up_down : str or callable
        Declares the minimum up and down times.
    start_costs : str or callable
        Declares the expression `start_cost`.
    output : str or callable
        Declares `power` and `reserve_offer`, and their limits.
    ramps : str or callable
        Declares the ramps.
    fuel : str or callable
        Declares the expression `fuel_cost`.

    Raises
    ------
    CaseError
        If a name is not that of a built-in part in its role.

    Examples
    --------
    >>> import ucmodel
    >>> ucmodel.Formulation.named("textbook").using(up_down="turn_on_off").up_down
    'turn_on_off'
    """

    status: str | Part
    up_down: str | Part
    start_costs: str | Part
    output: str | Part
    ramps: str | Part
    fuel: str | Part

    def __post_init__(self) -> None:
        for role, known in PARTS.items():
            part = getattr(self, role)
            if not (callable(part) or (isinstance(part, str) and part in known)):
                raise CaseError(f"unknown {role} part {part!r}; use {', '.join(known)}")

    @staticmethod
    def named(name: str) -> "Formulation":
        """Look up a built-in formulation.

        Parameters
        ----------
        name : str
            Its name, perhaps with other parts after commas: ``"textbook,up_down=turn_on_off"``.

        Returns
        -------
        Formulation
            The formulation of that name.

        Raises
        ------
        CaseError
            If the formulation, a role or a part is not known.
        """
        if not isinstance(name, str):
            raise CaseError(f"a formulation's name is text, not {type(name).__name__}")
        base, *changes = (word.strip() for word in name.split(","))
        if base not in FORMULATIONS:
            raise CaseError(f"unknown formulation {base!r}; use {', '.join(FORMULATIONS)}")
        return FORMULATIONS[base].using(**dict(change.partition("=")[::2] for change in changes))

    def using(self, **parts: Any) -> "Formulation":
        """Replace some of the parts.

        Parameters
        ----------
        **parts : str or callable
            The new part for each role that is named.

        Returns
        -------
        Formulation
            A changed copy.

        Raises
        ------
        CaseError
            If a role or a part is not known.
        """
        for role in parts:
            _need_role(role)
        return replace(self, **parts)

    def part(self, role: str) -> Part:
        """Look up the function in one role, so that a part of your own can build on it.

        Parameters
        ----------
        role : str
            One of the six, such as ``"up_down"``.

        Returns
        -------
        callable
            The function that declares the part on a model.

        Raises
        ------
        CaseError
            If the role is not known.
        """
        _need_role(role)
        chosen = getattr(self, role)
        return chosen if callable(chosen) else PARTS[role][chosen]


def _need_role(role: str) -> None:
    if role not in PARTS:
        raise CaseError(f"a formulation has no part {role!r}; it has {', '.join(PARTS)}")


FORMULATIONS = {
    "textbook": Formulation(
        "three_binaries", "summed_hours", "big_m_steps", "plain_limits", "big_m_ramps", "segments"
    ),
    "carrion-arroyo": Formulation(
        "one_binary", "summed_hours", "staircase", "plain_limits", "big_m_ramps", "segments"
    ),
    "rajan-takriti": Formulation(
        "one_binary", "turn_on_off", "staircase", "plain_limits", "big_m_ramps", "segments"
    ),
    "morales-espana": Formulation(
        "three_binaries",
        "turn_on_off",
        "start_types",
        "tight_limits",
        "above_minimum",
        "tight_segments",
    ),
    "knueven": Formulation(
        "three_binaries", "turn_on_off", "matching", "trajectories", "two_period", "tight_segments"
    ),
    "compact": Formulation(
        "three_binaries", "turn_on_off", "matching", "tight_limits", "two_period", "kinked_curves"
    ),
}
DEFAULT_FORMULATION = "knueven"
