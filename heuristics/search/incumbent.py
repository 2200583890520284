"""The best schedule that a search has found, and how its cost came down."""

import math

from ucmodel.lp.program import Solution, Step, trusted_bound


class Incumbent:
    """Only a solution that the model's own rows accept is ever held.

    The history may run ahead of it, on the kernels' costs.
    """

    def __init__(self) -> None:
        self.solution: Solution | None = None
        self.history: list[Step] = []
        self.proven = Step(0.0, math.inf)  # the best bound, and when it was found

    @property
    def value(self) -> float:
        """The least cost of a commitment that is held to be feasible."""
        return self.history[-1].value if self.history else math.inf

    @property
    def bound(self) -> float:
        value = math.inf if self.solution is None else self.solution.value
        return trusted_bound(self.proven.bound, value)

    def keep(self, found: Solution) -> None:
        if self.solution is None or found.value <= self.solution.value + 1e-9 * abs(found.value):
            self.solution = found

    def true_history(self) -> list[Step]:
        """The history, without any estimate that the model did not bear out."""
        if self.solution is None:
            return []
        value = self.solution.value
        steps = [step for step in self.history if step.value > value + 1e-9 * abs(value)]
        last = self.history[min(len(steps), len(self.history) - 1)]
        evaluation = last.evaluation if math.isclose(last.value, value, rel_tol=1e-7) else None
        steps.append(Step(last.seconds, value, evaluation=evaluation))
        if not math.isfinite(self.bound):
            return steps
        before = [step for step in steps if step.seconds <= self.proven.seconds]
        after = steps[len(before) :]
        if before:  # the proof is a step of its own
            after.insert(0, before[-1]._replace(seconds=self.proven.seconds))
        return before + [step._replace(bound=self.bound) for step in after]
