"""A cost as somebody printed it."""

import math
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import NamedTuple

from ucmodel.core.errors import CaseError
from ucmodel.io.tables.numbers import NumberReader, is_number, plain
from ucmodel.result import Result

PROOF_GAP = 1e-8  # so that the bound can refute a figure that is a cent too low
_NOISE = 1e-9  # relative: what the solvers' tolerances leave in a cost


class Claim(NamedTuple):
    """A claimed cost, which is only as exact as its last printed digit.

    Attributes
    ----------
    value : float
        The figure.
    last_digit : float
        What one unit of its last digit is worth.
    text : str
        The figure as messages show it.
    """

    value: float
    last_digit: float
    text: str

    @property
    def span(self) -> tuple[float, float]:
        """The costs that print so, whether they were rounded or cut off."""
        noise = _NOISE * abs(self.value)
        towards_zero = self.last_digit / 2 + noise
        away = max(towards_zero, self.last_digit - noise)
        if self.value < 0:
            return self.value - away, self.value + towards_zero
        return self.value - towards_zero, self.value + away

    def meets(self, low: float, high: float) -> bool:
        """Say whether some cost in a range would print as this figure.

        Parameters
        ----------
        low, high : float
            The ends of the range.

        Returns
        -------
        bool
            Whether the range overlaps `span`.

        Examples
        --------
        >>> from validation.audit.claims import read_claim
        >>> read_claim("100.5").meets(100.52, 100.53)
        True
        """
        return self.span[0] <= high and low < self.span[1]


def read_claim(figure: float | str, number: NumberReader | None = None) -> Claim:
    """A single comma before three digits separates thousands, unless `number` knows better."""
    text = (
        repr(float(figure)).removesuffix(".0") if isinstance(figure, Real) else str(figure).strip()
    )
    if isinstance(figure, bool) or not is_number(text):
        raise CaseError(f"the claimed cost must be a number, not {figure!r}")
    digits = plain(text)
    as_thousands = digits.replace(",", "")
    value = NumberReader(["0.5"])(text)
    with suppress(ValueError):
        value = number(figure) if number and isinstance(figure, str) else value
    if digits.count(".") < 2 and float(as_thousands) == value:
        exact = Decimal(as_thousands)
    else:
        exact = Decimal(digits.replace(".", "").replace(",", "."))
    exponent = min(int(exact.as_tuple().exponent), 300)
    return Claim(float(exact), 10.0**exponent, f"{exact:,f}")


def refutes(exact: Result, claim: Claim, maximise: bool = False) -> bool:
    """Whether the solve proves that no feasible schedule has the claimed cost."""
    if exact.bound is None:
        return exact.status == "infeasible"
    reachable = (-math.inf, exact.bound) if maximise else (exact.bound, math.inf)
    return not claim.meets(*reachable)
