"""Takes the curves that are not convex from the compiled model."""

import numpy as np

from heuristics.kernels.outputs import RIPPLE, ZONE, Curves
from ucmodel.case.curves import Excess, ValvePoint
from ucmodel.model.nonconvex import PROHIBITED_ZONE
from ucmodel.solving.decomposition.read_tables import padded, ripples_hull
from ucmodel.solving.decomposition.subproblems import Decomposition
from ucmodel.solving.decomposition.unit_tables import KINK

_SMOOTH = ValvePoint(amplitude=0, frequency=0)


def read_curves(decomposition: Decomposition) -> Curves | None:
    """None if all are convex. A zone that is switched off for a unit is left out for it."""
    layout, weights = decomposition.layout, np.maximum(decomposition.weights[0].by_unit, 0)
    if layout.is_convex:
        return None
    figures = decomposition.figures
    ripples = np.zeros(len(weights), RIPPLE)
    for g, excess in enumerate(figures.excesses):
        valve = excess.valve_point or _SMOOTH
        amplitude, lift = weights[g] * valve.amplitude, weights[g] * excess.above[0]
        ripples[g] = amplitude, valve.frequency, excess.mw[0], lift
    kinks = padded([_kinks(excess) for excess in figures.excesses], KINK, (np.inf, 0.0))
    kinks["rise"] *= weights[:, None]
    zones = [
        [] if (PROHIBITED_ZONE, g) in layout.suspended else list(unit.zones)
        for g, unit in enumerate(figures.units.values())
    ]
    return Curves(ripples, kinks, padded(zones, ZONE, (np.inf, np.inf)))


def _kinks(excess: Excess) -> list[tuple[float, float]]:
    """The bends, less what the fleet's convex curve already holds of the ripple."""
    kinks = [(mw, -rise) for mw, rise in ripples_hull(excess)]
    if excess.has_bends and len(excess.mw) > 1:
        slopes = np.diff(excess.above) / np.diff(excess.mw)
        kinks += zip(excess.mw[:-1], np.diff(slopes, prepend=0), strict=True)
    return kinks
