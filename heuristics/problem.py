"""The model as a function of a vector, for anybody's optimiser."""

from typing import Any

import numpy as np

from heuristics.instance.encoding import box, checked, judged, priced
from heuristics.instance.instance import read_instance
from heuristics.instance.true_cost import TrueCosts, proposals
from heuristics.methods import PAPERS_METHOD
from heuristics.search.loading import load_encoding
from heuristics.settings import Settings
from ucmodel.compile.compiler import compile_model
from ucmodel.compile.write_back import for_the_model
from ucmodel.core.clock import Clock
from ucmodel.model.terms import Model
from ucmodel.result import Result


class Problem:
    """The model as a function of a vector, for any optimiser.

    The vector has one number for each unit and hour, unit by unit. A unit is on above one half.
    If any unit has valve points, bends or prohibited zones, as many numbers follow. Each says how
    far along its range the unit runs in that hour. Each vector is repaired before it is priced.

    Parameters
    ----------
    model : Pyomo block
        A model from `ucmodel.build_model`. Later edits do not reach the problem.

    Attributes
    ----------
    lower, upper : numpy.ndarray
        The box in which the vectors lie.
    evaluations : int
        The budget that the rivals get by default. Only a trial enforces it.

    Raises
    ------
    UnsupportedModelError
        If the model holds a component that cannot be honoured.

    Examples
    --------
    >>> import heuristics, ucmodel
    >>> problem = heuristics.Problem(ucmodel.build_model(ucmodel.load_case("kazarlis10")))
    >>> problem.lower.shape, problem.result(problem.upper).status
    ((240,), 'feasible')
    """

    def __init__(self, model: Model) -> None:
        self._compiled = compile_model(model)
        self._instance = read_instance(self._compiled, Clock())
        if self._instance is not None:
            load_encoding(self._instance)
        cells = self._compiled.layout.on
        self.lower, self.upper = box(self._compiled.layout)
        self.evaluations = Settings(PAPERS_METHOD).budget(*cells.shape)

    def cost(self, x: Any) -> float:
        """Repair a vector's commitment, and price it.

        Parameters
        ----------
        x : array_like
            A vector of the box's shape.

        Returns
        -------
        float
            The objective, negated if the model maximises. An infeasible commitment costs more
            than any feasible one.

        Raises
        ------
        CaseError
            If the vector has another shape.
        """
        vector, instance = checked(x, self.lower), self._instance
        if instance is None:
            return np.inf
        if instance.is_separable:
            leader = priced(instance.fleet, instance.curves, vector)
        else:
            leader, _ = TrueCosts(instance).priced(vector, Clock())
        return abs(instance.scale) * (leader.estimate + instance.offset)

    def result(self, x: Any) -> Result:
        """Have the model's rows judge a vector's repaired commitment, and load it into the model.

        Parameters
        ----------
        x : array_like
            A vector of the box's shape.

        Returns
        -------
        Result
            Its status is ``"feasible"``, or ``"no_solution"`` if the model refuses the commitment.

        Raises
        ------
        CaseError
            If the vector has another shape.
        """
        vector = checked(x, self.lower)
        if self._instance is None:
            return Result("custom", "no_solution", 0.0)
        result, solution = judged(self._instance, proposals(self._instance, vector))
        if solution is not None:
            for_the_model(self._compiled, solution).load()
        return result
