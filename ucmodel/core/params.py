"""What the records of a solver's parameters have in common."""

import tomllib
from collections.abc import Mapping
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ucmodel.core.errors import CaseError

Count = Annotated[int, Field(ge=0)]
PositiveCount = Annotated[int, Field(ge=1)]
Amount = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]


class Params(BaseModel):
    """A frozen record of a solver's choices. A bad value or an unknown name is a `CaseError`.

    A subclass declares each parameter as a field with a default, and gives the reason for that
    default in its docstring. The values are finite numbers, flags and words, so JSON holds them.
    """

    model_config = ConfigDict(
        frozen=True, extra="forbid", strict=True, allow_inf_nan=False, defer_build=True
    )

    def __init__(self, /, **values: Any) -> None:
        plain = {name: _plain(value) for name, value in values.items()}
        try:
            super().__init__(**plain)
        except ValidationError as error:
            raise CaseError(*map(self._fault, error.errors())) from None

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        """Make the record from plain values, such as those of ``Result.params``.

        Parameters
        ----------
        values : mapping
            The parameters by name. One that is left out has its default.

        Returns
        -------
        Params
            A record of this class.

        Raises
        ------
        CaseError
            If a name is unknown or a value is bad.
        """
        if not isinstance(values, Mapping):
            raise CaseError(f"{cls.__name__} needs values by name, not {values!r}")
        return cls(**{str(name): value for name, value in values.items()})

    @classmethod
    def from_file(cls, path: str | PathLike[str]) -> Self:
        """Read the record from a TOML file with a line ``name = value`` for each parameter.

        Parameters
        ----------
        path : str or path
            The file. A parameter that it leaves out has its default.

        Returns
        -------
        Params
            A record of this class.

        Raises
        ------
        CaseError
            If the file cannot be read, a name is unknown or a value is bad.
        """
        try:
            return cls.from_dict(tomllib.loads(Path(path).read_text(encoding="utf-8-sig")))
        except OSError as error:
            raise CaseError.at(path, f"cannot be read: {error.strerror}") from None
        except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
            raise CaseError.at(path, f"is not a TOML file: {error}") from None
        except CaseError as error:
            raise CaseError.at(path, *error.faults) from None

    def to_dict(self) -> dict[str, Any]:
        """Convert the record to plain values, ready for strict JSON.

        Returns
        -------
        dict
            Every parameter by name.
        """
        return self.model_dump(mode="json")

    @classmethod
    def _fault(cls, error: Mapping[str, Any]) -> str:
        message = error["msg"].removeprefix("Value error, ").replace("Input should", "must")
        if not error["loc"]:  # a rule that ties several parameters together
            return f"{cls.__name__}: {message}"
        name = str(error["loc"][0])
        if error["type"] != "extra_forbidden":
            return f"the parameter {name} {message}, not {error['input']!r}"
        similar = get_close_matches(name, cls.model_fields, n=1)
        hint = f"; did you mean {similar[0]}?" if similar else ""
        return f"{cls.__name__} has no parameter {name}{hint}"


def _plain(value: Any) -> Any:
    """NumPy's numbers count as Python's, and the lists of JSON and TOML as tuples."""
    if isinstance(value, np.generic):
        return value.item()
    return tuple(value) if isinstance(value, list) else value
