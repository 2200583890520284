"""Products of reserve. The records of stores and flexible loads can be imported from here too."""

from ucmodel.case.fields import Megawatts, Price, Record, Series
from ucmodel.devices.flexible_loads import FlexibleLoad
from ucmodel.devices.stores import Store

__all__ = ["FlexibleLoad", "ReserveProduct", "Store"]


class ReserveProduct(Record):
    """A further spinning reserve. A MW of a unit's headroom serves one product at most.

    Attributes
    ----------
    requirement : float or tuple of float
        In MW.
    units : tuple of str or None
        Those that may offer it. By default, all may.
    shortfall_price : float or tuple of float or None
        The price of each MW that is short for an hour. Where there is none, none may be short.
    """

    _SERIES = "requirement", "shortfall_price"

    requirement: Series[Megawatts]
    units: tuple[str, ...] | None = None
    shortfall_price: Series[Price | None] = None
