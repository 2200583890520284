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
_SINGULAR = 1e-9  # if a smaller share of a transfer can avoid a line, its loss splits the grid
_AT_ONCE = 256  # contingencies in one solve, which bounds the memory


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
        signs = np.tile([1.0, -1.0], len(lines))
        row_starts = 2 * np.arange(len(lines) + 1)
        self._incidence = sparse.csr_array((signs, ends, row_starts), (len(lines), len(self.buses)))
        susceptance = np.array([1 / line.reactance for line in lines])
        self._flow_by_angle = (sparse.diags_array(susceptance) @ self._incidence).tocsr()
        self._free_buses = np.delete(np.arange(len(self.buses)), self.reference)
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
            [by_angle] = self._flow_by_angle[[line]].toarray()
            self._shift_factors[line] = _cleaned(self._angles(by_angle))
        return self._shift_factors[line]

    @cached_property
    def outage_factors(self) -> Floats:
        """Lines by contingencies: the share of the lost line's flow that moves to each."""
        factors = np.empty((len(self.lines), len(self.outages)))
        for first in range(0, len(self.outages), _AT_ONCE):
            lost = self.outages[first : first + _AT_ONCE]
            own = np.arange(len(lost))
            moved = self._carried(self._incidence[lost].T.toarray())  # by 1 MW between its ends
            detour = 1 - moved[lost, own]  # the share of that MW which takes the other lines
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
            lost = self.outages[outages[row]]
            share = self.outage_factors[lines[row], outages[row]]
            factors[row] += share * self.shift_factors(lost)
            constants[row] += share * self.loop_flows[lost]
        return _cleaned(factors), constants

    def _carried(self, injections: Floats) -> Floats:
        return self._flow_by_angle @ self._angles(injections)

    def _angles(self, injections: Floats) -> Floats:
        angles = np.zeros(injections.shape)
        if len(self._free_buses):
            angles[self._free_buses] = self._lu.solve(injections[self._free_buses])
        return angles

    @cached_property
    def _lu(self) -> Any:
        from scipy.sparse.linalg import splu  # slow to load

        susceptances = (self._incidence.T @ self._flow_by_angle).tocsr()
        matrix = susceptances[self._free_buses][:, self._free_buses]
        try:
            return splu(matrix.tocsc())
        except RuntimeError:
            raise CaseError(
                "network: the flows cannot be worked out, since negative reactances cancel others"
            ) from None


def _cleaned(factors: Floats) -> Floats:
    return np.where(np.abs(factors) < _NOISE, 0.0, factors)
