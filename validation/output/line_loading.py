"""How full the lines would be after a contingency."""

import numpy as np
import pandas as pd

from ucmodel.case.network import Network
from ucmodel.display.network_state import NetworkState
from ucmodel.grid.factors import Grid


def emergency_loading(network: Network, state: NetworkState) -> pd.DataFrame:
    """Each line's share of its emergency limit, in its worst contingency and scenario."""
    grid, worst = Grid(network), np.zeros(state.flows.shape[::-1])
    for flows in state.outcomes():
        lost = flows[grid.outages]
        # A line at a time, since all pairs in all periods would not fit in memory.
        for line, factors in enumerate(grid.outage_factors):
            after = np.abs(flows[line] + factors[:, None] * lost).max(axis=0)
            worst[line] = np.maximum(worst[line], after)
    return state.shares(worst, is_emergency=True)
