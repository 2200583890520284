"""Subgradient ascent, which brings many multipliers near their best far sooner than the master LP.

Each multiplier has its own step: its recent imbalance over that imbalance's usual size, as in
Adam (Kingma and Ba, 2015).
"""

from collections.abc import Callable

import numpy as np

from ucmodel.core.arrays import Floats
from ucmodel.core.clock import Clock

_STEPS = np.geomspace(0.12, 0.003, 120)  # as shares of a typical price
_MOMENTUM_RATE, _SIZE_RATE = 0.3, 0.1  # by which the two running means follow the imbalance


def ascend(
    duals: Floats,
    imbalance: Callable[[Floats], Floats],
    lowest: Floats,
    highest: Floats,
    clock: Clock,
) -> None:
    """Ask for the imbalance of the coupling rows at one set of multipliers after another."""
    typical = np.abs(duals).mean() * 2  # since the reserves' half of them begins at zero
    momentum, mean_square = np.zeros((2, len(duals)))
    for count, step in enumerate(_STEPS, 1):
        short = imbalance(duals)
        momentum += _MOMENTUM_RATE * (short - momentum)
        mean_square += max(_SIZE_RATE, 1 / count) * (short**2 - mean_square)
        move = typical * step * momentum / np.sqrt(mean_square + 1e-9)
        duals = np.clip(duals + move, lowest, highest)
        if clock.expired:
            return
