"""Loads the kernels that a search may call, and compiles those that are not yet on disk.

No clock counts this, so it must be done before the search. Each kernel is loaded by a small call.
"""

import numpy as np

from heuristics.instance.encoding import box, priced
from heuristics.instance.instance import Instance
from heuristics.instance.path import ANNEALING
from heuristics.kernels.period_dispatch import total_cost
from heuristics.local_search import annealing, improver, true_annealing
from heuristics.optimisers import wolves
from heuristics.settings import Settings
from ucmodel.core.startup import importing
from ucmodel.solving.decomposition import self_schedule


@importing()  # Numba imports half of itself only now
def load_kernels(instance: Instance | None, settings: Settings) -> None:
    """Those of the stages that `stages_for` gives this method on this instance."""
    if instance is None:
        return
    fleet = instance.fleet
    load_encoding(instance)
    total_cost(fleet, np.zeros(fleet.cells.shape, bool))
    wolves.load_kernel()
    if settings.improves or (instance.decomposition.has_additions and not instance.is_separable):
        self_schedule.load_kernel(instance.decomposition.tables)
    if settings.improves and instance.is_separable:
        improver.load_kernels(fleet)
        if instance.curves is not None:
            true_annealing.load_kernels(fleet)
    if instance.path.name == ANNEALING:  # any method may need it for a first schedule
        annealing.load_kernel(fleet)


def load_encoding(instance: Instance) -> None:
    priced(instance.fleet, instance.curves, box(instance.layout)[0])
