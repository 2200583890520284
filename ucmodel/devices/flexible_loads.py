"""Loads that are served only as far as they pay for it."""

from ucmodel.case.fields import Cost, Megawatts, Series
from ucmodel.declaring.blocks import Model
from ucmodel.declaring.tags import Quantity
from ucmodel.devices.device import Device
from ucmodel.devices.totals import Totals, declare_supply


class FlexibleLoad(Device):
    """A load that is served only as far as that is worth its cost.

    Attributes
    ----------
    demand : float or tuple of float
        The most that it takes, in MW.
    value : float or tuple of float
        What it pays for each MWh, which is taken off the cost.
    bus : str or None
        Where it is attached, if the case has a network.
    """

    demand: Series[Megawatts]
    value: Series[Cost]

    @classmethod
    def declare(cls, m: Model, totals: Totals) -> None:
        """Declare what each load is served."""
        SERVED.declare(m)
        for (name, t), served in m.served.items():
            paid = m.case.period_hours * m.case.flexible_loads[name].figure("value", t)
            totals.inject(name, t, -served)
            totals.add_cost(name, t, -paid * served)
        declare_supply(m, totals)


def _served_range(d: Model, name: str, t: int) -> tuple[float, float]:
    return 0, d.case.flexible_loads[name].figure("demand", t)


SERVED = Quantity("served", _served_range, owner="flexible_load", measure="MW", is_reported=True)
