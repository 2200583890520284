"""Families of variables and of rows, which carry their owner and their meaning as tags.

The solvers, the check and the explanations read these, and infer nothing from a name.
"""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, ClassVar, Literal, NamedTuple, TypeAlias, get_args

import pyomo.environ as pyo

from ucmodel.core.errors import CaseError
from ucmodel.core.pyomo_internals import stored_members
from ucmodel.declaring.blocks import Expr, Model
from ucmodel.declaring.indexing import check_index, check_row
from ucmodel.declaring.on_demand import LazyConstraint

Purpose: TypeAlias = Literal["rule", "limit", "definition", "cut", "budget", "balance", "reserve"]
Bounds: TypeAlias = tuple[float | None, float | None]

# What rows and variables can belong to, and the model's set of each. A kind of device adds itself.
OWNERS = {"unit": "units", "reserve_product": "reserve_products", "bus": "buses", "line": "lines"}
ONE_BUS = "system"  # which a case without a network has
_NOT_NEGATIVE = 0, None
KEPT_NAMES = "description", "wind_reserve"  # ours, even while a model has no such attribute


def name_is_taken(name: str) -> CaseError:
    """The refusal of a rule's component that would replace another."""
    return CaseError(
        f"a rule declares {name}, but the model or another rule already uses that name; "
        "give yours another name, and deactivate any rows that it is to replace"
    )


@dataclass(frozen=True)
class Tag:
    """What variables and constraints have in common: a name, an owner, and a shape of index.

    An index begins with the device, unless the system is the owner. It ends with the period, if
    it has one.
    """

    name: str
    _: KW_ONLY
    owner: str = "unit"
    by_period: bool = True
    measure: str = ""
    among: str = ""  # the model's set of the owners, if that is not all of their kind

    def __post_init__(self) -> None:
        if self.owner not in (known := (*OWNERS, "system")):
            raise CaseError(
                f"the owner is one of {', '.join(known)}, not {self.owner!r}. A kind of device "
                "becomes one once its class is defined"
            )

    def device_of(self, index: Any) -> str | None:
        """Return the name of the device in an index of this component, if it has one."""
        return None if self.owner == "system" else index[0] if index.__class__ is tuple else index

    def period_of(self, index: Any) -> int | None:
        """Return the period in an index of this component. Period 0 counts as none."""
        return (
            ((index[-1] if index.__class__ is tuple else index) or None) if self.by_period else None
        )

    def usual_index(self, m: Model) -> list[Any]:
        """Return the sets that index one member for each device and period."""
        devices = [] if self.owner == "system" else [getattr(m, self.among or self._kind, [])]
        return devices + [m.hours] * self.by_period

    @property
    def _kind(self) -> str:
        return OWNERS[self.owner]

    def _attach(self, m: Model, component: Any) -> None:
        component.tag = self
        setattr(m, self.name, component)


def tag_of(component: Any) -> Any:
    """The `Quantity` or the `Family` that declared a component, or None."""
    return getattr(component, "tag", None)


@dataclass(frozen=True)
class Quantity(Tag):
    """A family of variables, with one for each device and period unless it says otherwise.

    Parameters
    ----------
    name : str
        The name of the variable on the model.
    bounds : pair or callable
        The least and the most, with None for no limit, or a function of the block and an index
        that returns them.
    is_reported : bool
        Whether it has a table in a schedule's `operation`, and columns in ``operation.csv``.
    is_derived : bool
        Whether the check works a reported quantity out from the others, and ignores its table.
    owner, by_period, measure, among
        As for a `Family`.

    Examples
    --------
    >>> import ucmodel
    >>> SPILT = ucmodel.Quantity("spilt", (0, 5), owner="store", measure="MW", is_reported=True)
    >>> SPILT.period_of(("battery", 7))
    7
    """

    bounds: Bounds | Callable[..., Bounds] = _NOT_NEGATIVE
    is_reported: bool = False
    is_derived: bool = False

    def declare(self, m: Model, *index: Any, domain: Any = None) -> None:
        """Put the variables on a block.

        Parameters
        ----------
        m : Pyomo block
            The block that a device or a rule was given.
        *index : Pyomo sets, optional
            By default there is a variable for each device of the owner's kind, and each period.
        domain : Pyomo set, optional
            Such as ``pyo.Binary``. It takes the place of the default bounds, 0 and no limit.
        """
        if self.is_reported and (index or not self.by_period):
            raise CaseError(f"{self.name} is reported, so it needs every device and period")
        if self.bounds == _NOT_NEGATIVE:  # a domain is quicker than bounds
            limits = {"domain": pyo.NonNegativeReals if domain is None else domain}
        else:
            limits = {"domain": pyo.Reals if domain is None else domain, "bounds": self.bounds}
        self._attach(m, pyo.Var(*(index or self.usual_index(m)), **limits))

    def bounds_of(self, variable: Any) -> Bounds:
        """Look up the bounds that one of the variables had before any edit.

        Parameters
        ----------
        variable : Pyomo variable
            A member of this family.

        Returns
        -------
        pair
            The least and the most.
        """
        if not callable(self.bounds):
            return self.bounds
        index = variable.index()
        indices = index if isinstance(index, tuple) else [index]
        ends = self.bounds(variable.parent_block(), *indices)
        low, high = (None if end is None else pyo.value(end) for end in ends)
        return low, high


@dataclass(frozen=True)
class Family(Tag):
    """A family of constraints, with the words in which messages speak of it.

    Parameters
    ----------
    name : str
        The name of the constraint on the model.
    meaning : str
        What the rows ask for, as a sentence without its full stop.
    violation : str, optional
        What the owner does when it breaks a row. The amount and its `measure` take the place of
        ``{}``, and the message puts the owner and the hour in front.
    owner : str
        What each row belongs to: a ``"unit"``, ``"renewable"``, ``"store"``, ``"flexible_load"``,
        ``"reserve_product"``, ``"bus"``, ``"line"`` or kind of your own, whose name comes first
        in the row's index, or else the ``"system"``.
    by_period : bool
        Whether the row's index ends with a period.
    measure : str, optional
        The unit of measure of the rows, such as ``"MWh"``.
    purpose : {"rule", "limit", "definition", "cut", "budget", "balance", "reserve"}
        The part that the rows play in an explanation. A plain limit is blamed only if no rule
        explains a conflict. A definition says what a variable means. A cut is implied by other
        rows, and is not reported beside them. A budget, such as a cap on emissions, is the first
        to give way. The last two belong to the model's own system rows.
    is_routine_for : callable, optional
        A test of a `ThermalUnit`: whether the rows say nothing that sets this unit apart.
    among : str, optional
        The name of a set on the model, if only the owners in it have rows.

    Raises
    ------
    CaseError
        If the owner or the purpose is not known, if they do not suit each other, or if the
        violation has any braces but one ``{}``.

    Examples
    --------
    >>> import ucmodel
    >>> ONE_START = ucmodel.Family(
    ...     "one_start", "A unit starts once at most", "starts {} times too often", by_period=False
    ... )
    >>> def one_start(m):
    ...     ONE_START.declare(m, lambda m, g: sum(m.start[g, :]) <= 1)
    >>> model = ucmodel.build_model(ucmodel.load_case("kazarlis10"), rules=[one_start])
    >>> model.description.families["one_start"].meaning
    'A unit starts once at most'
    """

    meaning: str
    violation: str = ""
    _: KW_ONLY
    purpose: Purpose = "rule"
    is_routine_for: Callable[[Any], bool] | None = None

    _COMPONENT: ClassVar[Any] = pyo.Constraint

    def __post_init__(self) -> None:
        super().__post_init__()
        for field in ("name", "meaning", "violation", "measure"):
            if not isinstance(text := getattr(self, field), str):
                raise CaseError(f"a family's {field} is a text, not {text!r}")
        if self.purpose not in (known := get_args(Purpose)):
            raise CaseError(f"the purpose is one of {', '.join(known)}, not {self.purpose!r}")
        needed = {"limit": "unit", "balance": "system", "reserve": "system"}.get(self.purpose)
        if needed not in (None, self.owner):
            raise CaseError(f"the purpose {self.purpose!r} needs owner={needed!r}")
        if {"{", "}"} & set(self.violation.replace("{}", "", 1)):
            raise CaseError(
                f"the violation of {self.name} may hold one {{}} for the amount, and no other "
                f"braces: {self.violation!r}"
            )

    def declare(self, m: Model, row: Callable[..., Expr], *index: Any) -> None:
        """Put the rows on a block.

        Parameters
        ----------
        m : Pyomo block
            The block that a rule or a part was given.
        row : callable
            A Pyomo rule: a function of the block and an index, which returns one row or
            ``Constraint.Skip``.
        *index : Pyomo sets, optional
            By default there is a row for each device of the owner's kind, and for each period.

        Raises
        ------
        CaseError
            If the name is taken, if the index does not suit `owner` and `by_period`, or if `row`
            cannot be called with it.
        """
        is_a_rule = hasattr(m, "declared")  # `build_model` watches over a formulation's parts
        if is_a_rule and (hasattr(m, self.name) or self.name in KEPT_NAMES):
            raise name_is_taken(self.name)
        if index and hasattr(m, "case"):
            holder = m.case.network if self.owner in ("bus", "line") else m.case
            devices = None if self.owner == "system" else getattr(holder, self._kind, ())
            periods = range(m.case.time_periods + 1) if self.by_period else None
            check_index(self.name, index, devices, periods)
        check_row(self.name, sets := index or self.usual_index(m), row)
        self._attach(m, self._COMPONENT(*sets, rule=row))
        if is_a_rule:
            self._describe_late(m)

    def _describe_late(self, m: Model) -> None:
        """Add the rows to the description, if `build_model` has already written it."""
        model = m if hasattr(m, "build_options") else m.parent_block()
        if (told := getattr(model, "description", None)) is None:
            return
        # The record of a deleted built-in must stay, since it shows the solvers what is missing.
        if self.name in told.users_names or self.name not in m.declared:
            m.declared[self.name] = DeclaredRows.of(m.component(self.name))
            families, names = told.families | {self.name: self}, told.users_names | {self.name}
            model.description = replace(told, families=families, users_names=names)


class LazyFamily(Family):
    """One whose rows are too many to state. The solvers add each one when it is broken."""

    _COMPONENT = LazyConstraint


class DeclaredRows(NamedTuple):
    """A family's rows, as they were when they were declared."""

    tag: Family
    indices: list[Any]
    expressions: list[Expr]

    @classmethod
    def of(cls, component: Any) -> "DeclaredRows":
        """Record the rows of a constraint that a family declared."""
        rows = rows_of(component)
        return cls(component.tag, list(rows), [row.expr for row in rows.values()])

    def survivors(self, component: Any) -> list[Any]:
        """For each index, the component's row if it still says what was declared, or else None."""
        rows = map(rows_of(component).get, self.indices)
        return [
            row if row is not None and row.expr is expr else None
            for row, expr in zip(rows, self.expressions, strict=True)
        ]


def rows_of(component: Any) -> dict[Any, Any]:
    """A constraint's rows by index. Anything else that has taken its name has none."""
    return stored_members(component) if isinstance(component, pyo.Constraint) else {}
