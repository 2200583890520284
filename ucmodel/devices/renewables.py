"""Sources of output that have no commitment."""

from itertools import islice
from typing import Self

from pydantic import model_validator

from ucmodel.case.fields import Cost, Megawatts, Series
from ucmodel.core.errors import raise_all
from ucmodel.declaring.blocks import Model
from ucmodel.declaring.tags import Quantity
from ucmodel.devices.device import Device
from ucmodel.devices.totals import Totals


class Renewable(Device, section="renewable_generators"):
    """A source of output without a commitment, which can be curtailed down to its minimum.

    Attributes
    ----------
    name : str or None
        An optional label. The source is known by its key in the case.
    power_output_minimum, power_output_maximum : tuple of float
        The least and the most that it gives in each period, in MW.
    cost : float or tuple of float
        For each MWh that it gives, in all periods or in each. It may be negative.
    bus : str or None
        Where it is attached, if the case has a network.
    """

    name: str | None = None
    power_output_minimum: tuple[Megawatts, ...]
    power_output_maximum: tuple[Megawatts, ...]
    cost: Series[Cost] = 0.0

    @classmethod
    def declare(cls, m: Model, totals: Totals) -> None:
        """Declare the output of each source."""
        RENEWABLE_POWER.declare(m)
        for (w, t), mw in m.renewable_power.items():
            totals.inject(w, t, mw)
            if (source := m.case.renewables[w]).cost:
                totals.add_cost(w, t, m.case.period_hours * source.figure("cost", t) * mw)

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        limits = zip(self.power_output_minimum, self.power_output_maximum, strict=False)
        faults = (
            f"hour {hour}: the minimum output, {low:g} MW, is above the maximum, {high:g} MW"
            for hour, (low, high) in enumerate(limits, 1)
            if low > high
        )
        raise_all(islice(faults, 3))
        return self


def _output_range(d: Model, w: str, t: int) -> tuple[float, float]:
    most = d.available[w][t - 1]
    return min(most, d.case.renewables[w].power_output_minimum[t - 1]), most


RENEWABLE_POWER = Quantity("renewable_power", _output_range, owner="renewable", measure="MW")
