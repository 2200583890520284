"""`Device`, and the registry of its kinds."""

import inspect
import re
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, NamedTuple, Self

from pydantic import BaseModel, SerializerFunctionWrapHandler, model_serializer

from ucmodel.case.fields import Label, Record, series_of
from ucmodel.core.errors import CaseError
from ucmodel.declaring.blocks import Model
from ucmodel.declaring.tags import OWNERS
from ucmodel.devices.totals import Totals


class Kind(NamedTuple):
    """What the registry holds of a subclass of `Device`."""

    name: str  # the owner of its tags, and the part of a result's breakdown
    plural: str  # the model's set of them
    section: str | None  # the case's field. A soft rule has none, since it has no records
    record: type["Device"]
    measures: Mapping[str, str] | None  # of its table's columns, if it has a table
    other_names: tuple[str, ...]  # that people give to such a table, or to its first column

    @property
    def word(self) -> str:
        return self.name.replace("_", " ")

    @property
    def is_built_in(self) -> bool:
        return self.record.__module__.startswith("ucmodel.")


KINDS: dict[str, Kind] = {}  # by name
# No kind may be called so, since a case, a model or a result means something else by it.
TAKEN_NAMES = {*OWNERS, *OWNERS.values(), "fuel", "start", "stop", "extra", "total", "other"}
TAKEN_NAMES |= {"emission", "emissions", "overload", "product_shortfall", "hours", "load", "wind"}


class Stretch(NamedTuple):
    """The periods of a case that a window of a rolling horizon sees.

    Attributes
    ----------
    first, last : int
        Its first and its last period.
    horizon : int
        The number of periods in the whole case.
    period_hours : float
        The length of each.
    looks_beyond : bool
        Whether a device should end the stretch in a state from which it can keep its later limits.
    """

    first: int
    last: int
    horizon: int
    period_hours: float
    looks_beyond: bool = False

    @property
    def cut(self) -> slice:
        """Its part of a list over the periods."""
        return slice(self.first - 1, self.last)


class Device(Record):
    """The base of a kind of device. Defining a subclass is all that it takes to add one.

    Its fields are the figures of one device, which pydantic checks. Every list among them has a
    value for each period. A subclass ``HeatPump`` is of the kind ``heat_pump``, and both a case and
    its model call the devices ``heat_pumps``. The class statement takes these keywords:

    - ``plural``, in place of the kind with an ``s``;
    - ``whole``, the fields whose lists do not run over the periods;
    - ``measures``, such as ``{"rating": "MW"}``, if a case's tables may hold the devices too.

    Attributes
    ----------
    bus : str or None
        Where it is attached, if the case has a network.

    Examples
    --------
    >>> import ucmodel
    >>> class Smelter(ucmodel.Device):
    ...     load: float
    ...
    ...     @classmethod
    ...     def declare(cls, m, totals):
    ...         for name, smelter in m.case.smelters.items():
    ...             for t in m.hours:
    ...                 totals.inject(name, t, -smelter.load)
    >>> case = ucmodel.load_case("wood4").model_copy(update={"smelters": {"S": {"load": 20}}})
    >>> schedule = ucmodel.solve_exact(ucmodel.build_model(case)).schedule
    >>> round(schedule.dispatch.loc[1].sum() - case.demand[0])
    20
    """

    bus: Label | None = None

    _KIND: ClassVar[Kind]

    @classmethod
    def declare(cls, m: Model, totals: Totals) -> None:
        """Declare the variables and rows of all the case's devices of this kind.

        Parameters
        ----------
        m : Pyomo block
            The model, or each of its scenarios in turn.
        totals : Totals
            It takes what the devices inject, what reserve they offer and what they cost, through
            ``inject``, ``offer_reserve`` and ``add_cost``.
        """
        raise CaseError(f"{cls.__name__} needs a class method declare(cls, m, totals)")

    def figure(self, field: str, t: int) -> Any:
        """Look up a figure in one period.

        Parameters
        ----------
        field : str
            A field that holds one figure for all periods, or a list.
        t : int
            The period, from 1.

        Returns
        -------
        float
            The figure.
        """
        if t < 1:
            raise CaseError(f"{field} has no figure for period {t}, since periods count from 1")
        figure = getattr(self, field)
        return figure[t - 1] if isinstance(figure, tuple | list) else figure

    def handed_on(self, last: Mapping[str, float]) -> dict[str, Any]:
        """Say in which state the next window of a rolling horizon finds this device.

        Parameters
        ----------
        last : mapping
            The device's reported quantities, by name, in the last period that is kept.

        Returns
        -------
        dict
            New values for the fields that say its past. By default there are none.
        """
        return {}

    def in_stretch(self, stretch: Stretch, past: Mapping[str, Any]) -> Self:
        """Make the device that a window sees. Override this if a figure holds only at the end.

        Parameters
        ----------
        stretch : Stretch
            The window's ``first`` and ``last`` period, and the ``horizon`` of the whole case.
        past : mapping
            What `handed_on` returned, or nothing in the first window.

        Returns
        -------
        Device
            A copy, with that past and with its lists cut to the stretch.
        """
        if unknown := past.keys() - type(self).model_fields.keys():
            raise CaseError(f"{type(self).__name__} hands on {min(unknown)}, but has no such field")
        series = {field: values[stretch.cut] for field, values in series_of(self).items()}
        # Unchecked, since a solver's noise or an edit may have put the past beyond its limits.
        return BaseModel.model_copy(self.model_copy(update=series), update=past)

    @model_serializer(mode="wrap")
    def _with_the_bus_last(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """A campaign knows a case by the hash of its JSON, in which the order counts."""
        fields = dump(self)
        return {field: fields[field] for field in sorted(fields, key=lambda field: field == "bus")}

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__()  # the keywords are for the next method, once there are fields

    @classmethod
    def __pydantic_init_subclass__(  # type: ignore[override]
        cls,
        plural: str = "",
        whole: Iterable[str] = (),
        measures: Mapping[str, str] | None = None,
        other_names: tuple[str, ...] = (),
        section: str | None = "",
    ) -> None:
        name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", cls.__name__).lower().lstrip("_")
        plural = plural or f"{name}s"
        section = plural if section == "" else section
        if unknown := {*whole, *(measures or ())} - cls.model_fields.keys():
            raise CaseError(f"{cls.__name__} has no field {min(unknown)}")
        if inspect.isfunction(cls.declare):
            raise CaseError(f"{cls.__name__}.declare must be marked with @classmethod")
        cls._SERIES = tuple(field for field in cls.model_fields if field not in whole)
        cls._KIND = Kind(name, plural, section, cls, measures, other_names)
        _register(cls._KIND)


def past_of(device: Device, last: Mapping[str, float]) -> dict[str, Any]:
    """What the device hands on, with a message for the usual slips."""
    method = f"{type(device).__name__}.handed_on"
    try:
        past = device.handed_on(last)
    except KeyError as error:
        raise CaseError(
            f"{method} asks for {error}, but is given only the quantities with is_reported=True: "
            f"{', '.join(last) or 'none'}"
        ) from error
    if not isinstance(past, Mapping):
        raise CaseError(f"{method} must return a dict of fields, not {past!r}")
    return past


def kind_of(device: Device | type[Device]) -> Kind:
    return device._KIND  # noqa: SLF001 (ours, and private so that no field can collide with it)


def kind_in(section: str) -> Kind | None:
    """The kind of the devices in this field of a case."""
    return next((kind for kind in KINDS.values() if kind.section == section), None)


def _register(kind: Kind) -> None:
    """A kind of the user's may be defined again, as when a notebook's cell is run twice."""
    if not kind.is_built_in:
        others = (other for other in KINDS.values() if other.is_built_in or other.name != kind.name)
        taken = TAKEN_NAMES.union(*({other.name, other.plural} for other in others))
        if clashes := taken & {kind.name, kind.plural}:
            raise CaseError(
                f"a kind of device cannot be called {min(clashes)}, which means something else "
                f"already; give the class {kind.record.__name__} another name or plural"
            )
    KINDS[kind.name] = kind
    if kind.section is not None:
        OWNERS[kind.name] = kind.plural
