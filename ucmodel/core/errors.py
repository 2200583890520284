"""The errors that users see."""

from collections.abc import Iterable
from numbers import Integral
from typing import Self


class CaseError(ValueError):
    """Bad input. The message has one line for each fault.

    Parameters
    ----------
    *faults : str
        Each names a place and a cause.

    Attributes
    ----------
    faults : tuple of str
        The faults, one by one.
    causes : tuple of str
        The same faults, without the place if the error was made by `at`.

    Examples
    --------
    >>> import ucmodel
    >>> try:
    ...     ucmodel.load_case("kazarlis10", reserve="lots")
    ... except ucmodel.CaseError as error:
    ...     print(error.faults[0])
    the reserve must be a share from 0 to 1, such as 0.1 or 10%, not lots
    """

    def __init__(self, *faults: str) -> None:
        super().__init__("\n".join(map(str, faults)))
        self.faults = self.causes = tuple(map(str, faults))

    @classmethod
    def at(cls, place: object, *causes: str) -> Self:
        """Make an error whose faults all lie in one place.

        Parameters
        ----------
        place : object
            The file or other source that is at fault.
        *causes : str
            What is wrong there.

        Returns
        -------
        CaseError
            An error with one fault for each cause.
        """
        error = cls(*(f"{place}: {cause}" for cause in causes))
        error.causes = causes
        return error


class UnsupportedModelError(CaseError):
    """The model holds a component that the solver cannot honour. It is a kind of `CaseError`.

    Parameters
    ----------
    *faults : str
        Each names a component, and says why it is refused.

    Examples
    --------
    >>> import pyomo.environ as pyo
    >>> import ucmodel
    >>> model = ucmodel.build_model(ucmodel.load_case("kazarlis10"))
    >>> model.cubic = pyo.Constraint(expr=model.power["G1", 1] ** 3 <= 1e7)
    >>> try:
    ...     ucmodel.solve_exact(model)
    ... except ucmodel.UnsupportedModelError as error:
    ...     print("cubic" in error.faults[0])
    True
    """


class DataWarning(UserWarning):
    """A case holds figures that are allowed, but that are probably not meant.

    It is also given when a table could have been read in another way.

    Examples
    --------
    >>> import warnings
    >>> import ucmodel
    >>> data = ucmodel.load_case("kazarlis10").model_dump()
    >>> data["thermal_generators"]["G3"]["ramp_startup_limit"] = 5
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", ucmodel.DataWarning)
    ...     case = ucmodel.load_case(data)
    >>> print(caught[0].message)
    case: unit G3 can never start: its start limit, 5 MW, is below its minimum, 20 MW.
    """


def raise_all(faults: Iterable[str]) -> None:
    """Raise the faults at once, if there are any."""
    if lines := list(faults):
        raise CaseError(*lines)


def need_whole(name: str, value: object, least: int = 1) -> None:
    """Refuse a value unless it is a whole number, and at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise CaseError(f"{name} must be a whole number, {least} or more, not {value!r}")
