"""Heuristics that search the commitments of a ucmodel model."""

from ucmodel.core.startup import importing

with importing():
    from heuristics.methods import Improved
    from heuristics.params import SearchParams
    from heuristics.plugin import solver as _plugin  # noqa: F401 (registers the Pyomo solver)
    from heuristics.problem import Problem
    from heuristics.search.state import SearchEvent
    from heuristics.solver import solve

__all__ = ["Improved", "Problem", "SearchEvent", "SearchParams", "solve"]
