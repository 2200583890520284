"""What the records of a case have in common."""

import math
from collections.abc import Mapping, Sequence, Sized
from numbers import Integral
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    PlainSerializer,
    Tag,
    WithJsonSchema,
)

from ucmodel.core import limits

# Figures this close, in MW, differ by rounding alone.
ROUNDING_MW = 1e-6
_SOLVERS_NOISE = 1e-5  # a tenth of the check's tolerance, which thus forgives its removal
LONGEST_HOURS = 10**9


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}")
    return value


def _as_text(name: Any) -> Any:
    return str(name) if isinstance(name, Integral) and not isinstance(name, bool) else name


def _whole_if_it_is(hours: float) -> float:
    """A case's hash is that of its JSON, in which whole hours have no decimal point."""
    return int(hours) if hours == int(hours) else hours


def _shape(figure: Any) -> str:
    return EACH if isinstance(figure, Sized) and not isinstance(figure, str | Mapping) else ONE


T = TypeVar("T")
ONE, EACH = "for all periods", "for each period"
# One figure for all periods, or one for each.
Series = Annotated[
    Annotated[T, Tag(ONE)] | Annotated[tuple[T, ...], Tag(EACH)], Discriminator(_shape)
]

NO_BOOLEAN = BeforeValidator(_no_boolean)
NonNegative = Annotated[float, Field(ge=0), NO_BOOLEAN]
Positive = Annotated[float, Field(gt=0), NO_BOOLEAN]
Megawatts = Annotated[float, Field(ge=0, le=limits.MEGAWATTS), NO_BOOLEAN]
Cost = Annotated[float, Field(ge=-limits.COST, le=limits.COST), NO_BOOLEAN]
Price = Annotated[float, Field(ge=0, le=limits.COST), NO_BOOLEAN]
Hours = Annotated[
    float,
    Field(ge=0, le=LONGEST_HOURS),
    NO_BOOLEAN,
    AfterValidator(_whole_if_it_is),
    PlainSerializer(_whole_if_it_is, return_type=Any),
]
Horizon = Annotated[int, Field(ge=1, le=limits.HOURS), NO_BOOLEAN]
Label = Annotated[str, BeforeValidator(_as_text, json_schema_input_type=str | int)]
Flag = Annotated[bool, WithJsonSchema({"enum": [0, 1, False, True]})]


def in_period(figure: T | tuple[T, ...], t: int) -> T:
    """The value of a `Series` in a period, which counts from 1."""
    return figure[t - 1] if isinstance(figure, tuple) else figure


def without_noise(value: float, *limits: float) -> float:
    """A value that passes a limit by a solver's noise would make the next window infeasible."""
    nearest = min(limits, key=lambda limit: abs(value - limit))
    return float(nearest if abs(value - nearest) <= _SOLVERS_NOISE else value)


def whole_periods(hours: float, period_hours: float) -> int:
    """Rounded up, but not for the noise in a sum of periods."""
    return math.ceil(hours / period_hours - 1e-7)


def summary_only(schema: dict[str, Any], record: type) -> None:
    """Describe a record in the JSON schema by the first line of its docstring, and no more."""
    schema["description"] = (record.__doc__ or "").partition("\n")[0]


class Record(BaseModel):
    """Immutable, with finite numbers. An unknown field is a fault, since it may be a rule."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, json_schema_extra=summary_only
    )

    _SERIES: ClassVar[tuple[str, ...]] = ()  # the fields that may have a value for each period

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Make a changed copy, and check it.

        Pydantic's own copy would keep cached values that the update makes false.

        Parameters
        ----------
        update : mapping, optional
            New values for some of the fields.
        deep : bool
            Whether to copy the records within this one too.

        Returns
        -------
        Record
            A record of the same class.

        Raises
        ------
        pydantic.ValidationError
            If the new values are not valid.

        Examples
        --------
        >>> import ucmodel
        >>> ucmodel.load_case("kazarlis10").model_copy(update={"name": "mine"})
        <Case mine: 10 units, 24 hours>
        """
        record = super().model_copy(deep=deep)
        fields = {name: getattr(record, name) for name in self.model_fields_set}
        return self.model_validate(fields | dict(update or {}))


def series_of(record: Record) -> dict[str, Sequence[Any]]:
    """Those of its fields that have a value for each period, by name."""
    figures = {name: getattr(record, name) for name in record._SERIES}
    return {name: figure for name, figure in figures.items() if isinstance(figure, tuple | list)}


def known_periods(record: Record) -> range:
    """Those for which it has all of its figures. The case names a series that is too short."""
    return range(1, min(map(len, series_of(record).values()), default=1) + 1)
