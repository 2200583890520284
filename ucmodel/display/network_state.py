"""A network together with what a result says of it, as the displays need them."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ucmodel.case.network import Network
from ucmodel.core import limits
from ucmodel.core.arrays import Floats
from ucmodel.core.errors import CaseError
from ucmodel.result import BindingLimit, Result
from ucmodel.schedule import Schedule

FULL, BEYOND = 1 - 1e-5, 1 + 1e-4  # shares of a limit, with room for a solver's tolerance
_NOISE = 1e-4  # MW


class NetworkState(NamedTuple):
    """Each frame is periods by the network's own names."""

    network: Network
    flows: pd.DataFrame  # with scenarios, their mean
    scenarios: Sequence[pd.DataFrame]  # the flows in each
    period_minutes: int
    overloads: pd.DataFrame  # True where a soft limit gives way, if only after a contingency
    prices: pd.DataFrame | None = None
    binding: Sequence[BindingLimit] = ()

    def outcomes(self) -> list[Floats]:
        """The flows in each scenario, or else the only ones, as lines by periods."""
        return [flows.to_numpy(float).T for flows in self.scenarios or [self.flows]]

    def shares(self, carried: Floats, is_emergency: bool = False) -> pd.DataFrame:
        """The MW, as lines by periods, over the limits. Where there is no limit, it is NaN."""
        mw = np.empty(carried.shape)
        for row, line in zip(mw, self.network.lines.values(), strict=True):
            is_own = is_emergency and line.emergency_limit is not None
            limit = line.emergency_limit if is_own else line.limit
            row[:] = limits.MEGAWATTS if limit is None else limit
        mw[mw >= limits.MEGAWATTS] = np.nan
        # A limit of 0 is always reached, and any flow is beyond it.
        shares = np.divide(carried, mw, out=1 + carried, where=mw != 0)
        return pd.DataFrame(shares.T, self.flows.index, self.flows.columns)

    def loading(self) -> pd.DataFrame:
        """Each flow as a share of its limit, in the worst scenario."""
        return self.shares(np.abs(self.outcomes()).max(axis=0))

    def most_congested(self) -> int:
        """The period in which the binding limits are worth most, or else a line is fullest."""
        rents = pd.Series(0.0, self.flows.index)
        for limit in self.binding:
            rents[limit.period] += limit.price * limit.limit
        fullest = self.loading().fillna(0).to_numpy().max(axis=1, initial=0)
        carried = self.flows.abs().sum(axis=1)
        ranks = list(zip(rents.round(6), fullest.round(4), carried.round(6), strict=True))
        return 1 + ranks.index(max(ranks))


def network_state(
    network: Network, schedule: Schedule, result: Result | None = None, prefix: str = ""
) -> NetworkState:
    """In a model of several blocks, the names of one block's buses and lines have a prefix."""

    def own(frame: pd.DataFrame | None, names: Collection[str], what: str) -> pd.DataFrame:
        frame = schedule.dispatch[[]] if frame is None else frame
        for name in (name for name in names if prefix + name not in frame):
            raise CaseError(f"the result has no {what} {name}, so it is not of this network")
        return frame[[prefix + name for name in names]].set_axis(list(names), axis=1)

    flows = own(schedule.flows, network.lines, "flow on line")
    scenarios = [own(day.flows, network.lines, "flow on line") for day in schedule.scenarios]
    for name, line in network.lines.items():
        if isinstance(line.limit, tuple) and len(line.limit) != len(flows):
            raise CaseError(f"the result and the limit of line {name} differ in their periods")
    overloads = schedule.operation.get("overload", flows[[]]) > _NOISE
    overloads = overloads.reindex(columns=flows.add_prefix(prefix).columns, fill_value=False)
    overloads.columns = flows.columns
    state = NetworkState(network, flows, scenarios, schedule.period_minutes, overloads)
    if result is None or result.nodal_prices is None:
        return state
    lines = {prefix + name: name for name in network.lines}
    return state._replace(
        prices=own(result.nodal_prices, network.buses, "price at bus"),
        binding=[b._replace(line=lines[b.line]) for b in result.binding if b.line in lines],
    )
