"""Which path a search takes through a model, and why."""

from heuristics.instance.separable import obstacles
from heuristics.kernels.fleet import Fleet
from heuristics.params import SearchParams
from ucmodel.compile.compiler import Compiled
from ucmodel.result import SolverPath
from ucmodel.solving.decomposition.subproblems import Decomposition

KERNELS, ANCHORS, ANNEALING, ROWS = "kernels", "anchors", "annealing", "rows"


def choose_path(
    compiled: Compiled, decomposition: Decomposition, fleet: Fleet, params: SearchParams
) -> SolverPath:
    if params.path != "auto":
        return SolverPath(params.path, "The parameter path asks for it.")
    obstacle = next(obstacles(compiled, decomposition, fleet), None)
    if obstacle is None and decomposition.layout.is_convex:
        return SolverPath(KERNELS, "Each period can be dispatched alone, on convex curves.")
    if obstacle is None:
        return SolverPath(ANCHORS, "Each period can be dispatched alone, on curves not all convex.")
    reason = f"The kernels do not understand {obstacle}"
    if fleet.units["is_limited"].any() and fleet.cells.size <= params.annealing_cells:
        return SolverPath(ANNEALING, f"{reason}, and the model is small enough to anneal.")
    return SolverPath(ROWS, f"{reason}.")
