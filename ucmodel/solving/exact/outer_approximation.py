"""The loop that solves a relaxation, and refines it where its solution shows it to be loose."""

from collections.abc import Iterator
from typing import Protocol

from ucmodel.lp.program import Solution
from ucmodel.solving.exact.relaxation import Relaxation, Task
from ucmodel.solving.exact.rounds import Round, RoundSolver

# A MILP's gap is the proof's over this, so that the rest is left for the error of its estimates.
# Tangents at a dispatch leave next to none, and one fine MILP ends the proof. Stand-ins need many.
_FINER, _FINER_WITH_STAND_INS = 10, 2
_MOST_STEEP_CUTS = 8  # after so many, what is left of the gap is HiGHS's tolerance


def outer_approximation(relaxation: Relaxation, solver: RoundSolver) -> Iterator[Solution | None]:
    """Go on for as long as that can raise the bound, and yield the schedule of each full round."""
    task, proof = relaxation.task, relaxation.task.proof
    refiners: list[Refiner] = [LineLimits(relaxation), Squares(relaxation), Ripples(relaxation)]
    gap, fine_gap = _gaps(task)
    if proof.best is not None:
        relaxation.estimates.touch(proof.best.x)
    while not proof.is_closed:
        latest = solver.solve(relaxation, gap)
        if latest is None:
            return
        if latest.keeps_limits:
            yield latest.schedule
            if latest.is_dead_end:
                return
        changes = [refiner.refine(latest) for refiner in refiners]
        if gap == fine_gap and not any(changes):
            return
        if latest.keeps_limits:
            gap = fine_gap


def _gaps(task: Task) -> tuple[float, float]:
    """That of the first MILP, and that of the later ones."""
    program, wanted = task.program, task.proof.gap
    fine = wanted / (_FINER_WITH_STAND_INS if program.stand_ins.exist else _FINER)
    if program.stand_ins.have_ripples:  # a rough gap would save little of such a search
        return fine, fine
    if program.is_curved:
        return max(wanted, task.params.rough_gap), fine
    return wanted, fine


class Refiner(Protocol):
    def refine(self, latest: Round) -> bool:
        """Tighten the relaxation, but cut off no schedule. Say whether it has changed."""


class LineLimits:
    """Adds those that the MILP's solution breaks."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._proof = relaxation.task.proof

    def refine(self, latest: Round) -> bool:
        self._proof.note_lazy_rows(latest.broken)
        return not latest.keeps_limits


class Squares:
    """Adds tangents at the dispatch, and at the MILP's own solutions where that is not enough."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._tangents = relaxation.estimates.tangents
        self._task = relaxation.task
        self._steep_cuts = 0

    def refine(self, latest: Round) -> bool:
        if self._task.program.stand_ins.exist:
            # A dispatch may lie far from what the MILP chose, or the true rows may refuse it.
            changes = [self._tangents.cut(x) for x in latest.solutions]
            return self._touch(latest.schedule) or any(changes)
        if self._touch(latest.schedule):
            return True
        if latest.gap >= self._task.proof.gap or not latest.solutions:
            return False
        # On a very steep curve, the dispatch is too coarse to place the last tangents.
        self._steep_cuts += 1
        return self._steep_cuts <= _MOST_STEEP_CUTS and self._tangents.cut(latest.solutions[0])

    def _touch(self, schedule: Solution | None) -> bool:
        return schedule is not None and self._tangents.touch(schedule.x)


class Ripples:
    """Adds corners to their broken lines, at the MILP's solutions and at the dispatch."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._estimates = relaxation.estimates

    def refine(self, latest: Round) -> bool:
        changes = [self._estimates.add_corners(x) for x in latest.solutions]
        if latest.schedule is not None:
            changes.append(self._estimates.add_corners(latest.schedule.x))
        return any(changes)
