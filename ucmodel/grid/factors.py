"""Flows, shift factors and outage factors, from one sparse factorisation."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ucmodel.case.network import Network
from ucmodel.core.arrays import Floats, Indices
from ucmodel.core.errors import CaseError

INTACT = -1  # in place of the number of a contingency

_NOISE = 1e-10  # a smaller factor is a rounded zero
_SINGULAR = 1e-9
_AT_ONCE = 256  # contingencies


class Grid:
    """Buses, lines and contingencies are numbered in the network's order.

    Whatever the injections leave over is taken out at the reference bus.
    """

    def __init__(self, network: Network) -> None:
        self.buses, self.lines = list(network.buses), list(network.lines)
        self.bus_number = {bus: number for number, bus in enumerate(self.buses)}
        self.line_number = {line: number for number, line in enumerate(self.lines)}
        self.outage_number = {line: number for number, line in enumerate(network.outages)}
        self.outages = np.array([self.line_number[line] for line in network.outages], np.int64)
        self.reference = self.bus_number[network.reference]
        lines = network.lines.values()
        ends = [self.bus_number[bus] for line in lines for bus in (line.from_bus, line.to_bus)]
        entries = np.tile([1.0, -1.0], len(lines)), ends, 2 * np.arange(len(lines) + 1)
        self._incidence = sparse.csr_array(entries, (len(lines), len(self.buses)))
        susceptance = np.array([1 / line.reactance for line in lines])
        self._by_angle = (sparse.diags_array(susceptance) @ self._incidence).tocsr()
        self._others = np.delete(np.arange(len(self.buses)), self.reference)
        self._shift_factors: dict[int, Floats] = {}
        forced = -network.base_mva * susceptance * np.radians([line.phase_shift for line in lines])
        # What the phase shifts drive round the loops while nothing is injected.
        self.loop_flows = forced - self._carried(self._incidence.T @ forced)

    def __deepcopy__(self, _: Any) -> "Grid":
        return self

    def __getstate__(self) -> dict[str, Any]:
        """SciPy's factorisation cannot be pickled, and is quickly made again."""
        state = {
            name: it for name, it in vars(self).items() if name not in ("_lu", "outage_factors")
        }
        return state | {"_shift_factors": {}}

    def flows(self, injections: Floats) -> Floats:
        """Lines by periods, from buses by periods."""
        return self._carried(injections) + self.loop_flows[:, None]

    def shift_factors(self, line: int) -> Floats:
        """The MW on a line for each MW from a bus to the reference bus."""
        if line not in self._shift_factors:  # the matrix is symmetric, so one solve gives the row
            self._shift_factors[line] = _cleaned(self._angles(self._by_angle[[line]].toarray()[0]))
        return self._shift_factors[line]

    @cached_property
    def outage_factors(self) -> Floats:
        """Lines by contingencies: the share of the lost line's flow that moves to each."""
        factors = np.empty((len(self.lines), len(self.outages)))
        for first in range(0, len(self.outages), _AT_ONCE):
            lost = self.outages[first : first + _AT_ONCE]
            moved, own = self._carried(self._incidence[lost].T.toarray()), np.arange(len(lost))
            detour = 1 - moved[lost, own]
            for line in lost[np.abs(detour) < _SINGULAR][:1]:
                raise CaseError(
                    f"network: without line {self.lines[line]} the flows cannot be worked out, "
                    "since the other reactances cancel or are far too large"
                )
            moved /= detour
            moved[lost, own] = -1
            factors[:, first : first + _AT_ONCE] = _cleaned(moved)
        return factors

    def as_rows(self, lines: Indices, outages: Indices) -> tuple[Floats, Floats]:
        """The flow on each of these lines in its contingency: factors by bus, and a constant."""
        factors = np.reshape([self.shift_factors(line) for line in lines], (-1, len(self.buses)))
        constants = self.loop_flows[lines]
        for row in np.flatnonzero(outages != INTACT):
            lost, share = self.outages[outages[row]], self.outage_factors[lines[row], outages[row]]
            factors[row] += share * self.shift_factors(lost)
            constants[row] += share * self.loop_flows[lost]
        return _cleaned(factors), constants

    def _carried(self, injections: Floats) -> Floats:
        return self._by_angle @ self._angles(injections)

    def _angles(self, injections: Floats) -> Floats:
        angles = np.zeros(injections.shape)
        if len(self._others):
            angles[self._others] = self._lu.solve(injections[self._others])
        return angles

    @cached_property
    def _lu(self) -> Any:
        from scipy.sparse.linalg import splu  # slow to load

        matrix = (self._incidence.T @ self._by_angle).tocsr()[self._others][:, self._others]
        try:
            return splu(matrix.tocsc())
        except RuntimeError:
            raise CaseError(
                "network: the flows cannot be worked out, since negative reactances cancel others"
            ) from None


def _cleaned(factors: Floats) -> Floats:
    return np.where(np.abs(factors) < _NOISE, 0.0, factors)
