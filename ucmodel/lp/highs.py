"""HiGHS, used directly."""

from concurrent import futures
from typing import Any

import highspy
import numpy as np

from ucmodel.core.arrays import Floats
from ucmodel.core.clock import Clock, OutOfTime
from ucmodel.core.errors import UnsupportedModelError
from ucmodel.core.interrupts import LONGEST_WAIT
from ucmodel.lp.program import Program

Status = highspy.HighsModelStatus
_DUAL, _PRIMAL = 1, 4  # HiGHS's numbers for its simplex methods
_FAILURES = Status.kNotset, Status.kSolveError, Status.kUnknown
_VERDICTS = Status.kOptimal, Status.kModelEmpty, Status.kInfeasible, Status.kObjectiveBound
# From so many non-zeros, an LP takes long enough for Ctrl-C to need it in a thread of its own.
_THREAD_SIZE = 60_000
# From so many non-zeros, an LP cannot do without HiGHS's presolve.
PRESOLVE_SIZE = 60_000
# Older versions of HiGHS cannot tell.
_threads_in_the_pool = getattr(highspy.Highs, "getThreadSchedulerNumThreads", lambda: 0)


def set_options(highs: highspy.Highs, **options: Any) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name}={value!r}")


def load(program: Program, *, integer: bool, **options: Any) -> highspy.Highs:
    """A solver that holds the program, without its curvature."""
    highs = highspy.Highs()
    # The default would silently drop coefficients below 1e-9.
    set_options(highs, output_flag=False, small_matrix_value=1e-12, **options)
    matrix = program.matrix
    status = highs.passModel(
        *(program.n_columns, program.n_rows, matrix.nnz),
        *(highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMinimize, program.offset),
        *(program.cost, program.lower, program.upper, program.row_lower, program.row_upper),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
        (program.integer & integer).astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise UnsupportedModelError("the model holds numbers too large for HiGHS; rescale them")
    return highs


def run_aside(highs: highspy.Highs) -> None:
    """Run in another thread, so that Ctrl-C need not wait for HiGHS."""

    def work() -> None:
        highs.run()
        highspy.Highs.resetGlobalScheduler(False)  # each thread has its own

    pool = futures.ThreadPoolExecutor(1, "HiGHS")
    try:
        running = pool.submit(work)
        while futures.wait([running], timeout=LONGEST_WAIT).not_done:
            pass
        running.result()
    except BaseException:
        set_options(highs, time_limit=0.0)  # it ends when it next looks at its clock
        raise
    finally:
        pool.shutdown(wait=False)


def _run_here(highs: highspy.Highs) -> None:
    """Leave no pool of threads behind, or HiGHS would refuse the user's next solve another."""
    if _threads_in_the_pool():  # it is the user's, and may be in use
        set_options(highs, threads=0)
        highs.run()
        return
    highspy.Highs.resetGlobalScheduler(False)
    set_options(highs, threads=1)
    try:
        highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(False)


class Unbounded(UnsupportedModelError):
    """An LP's cost falls without end."""


class LinearProgram:
    """A program without integrality or curvature. Each solve starts from the last one's basis."""

    def __init__(self, program: Program, **options: Any) -> None:
        self.highs = load(program, integer=False, solver="simplex", parallel="off", **options)
        self.is_infeasible = False
        self._runs_aside = program.n_nonzeros >= _THREAD_SIZE
        # Presolve can find no room between limits that are very close, and call them infeasible.
        is_presolved = options.get("presolve") != "off"
        self._confirms_infeasibility = is_presolved and program.n_nonzeros < PRESOLVE_SIZE

    def solve(self, clock: Clock, cutoff: float = np.inf) -> bool:
        """Whether there is a solution. HiGHS may give up once the optimum is past the cutoff."""
        set_options(self.highs, objective_bound=float(cutoff))
        status = self._run(clock)
        if status not in _VERDICTS:
            self.highs.clearSolver()  # a stale basis is the usual cause of numerical trouble
            status = self._run(clock)
        if status in _FAILURES:  # the dual method gives up on huge costs, which the primal bears
            set_options(self.highs, simplex_strategy=_PRIMAL)
            status = self._run(clock)
            set_options(self.highs, simplex_strategy=_DUAL)
        if status == Status.kInfeasible and self._confirms_infeasibility:
            self._confirms_infeasibility = False
            set_options(self.highs, presolve="off")
            status = self._run(clock)
        if status == Status.kUnbounded:
            raise Unbounded("the objective has no finite optimum; bound your own variables")
        self.is_infeasible = status == Status.kInfeasible
        return status in (Status.kOptimal, Status.kModelEmpty)

    def _run(self, clock: Clock) -> Any:
        clock.check()
        # The limit counts the earlier solves too.
        set_options(self.highs, time_limit=self.highs.getRunTime() + clock.remaining)
        if self._runs_aside:
            run_aside(self.highs)
        else:
            _run_here(self.highs)
        status = self.highs.getModelStatus()
        if status == Status.kTimeLimit:
            raise OutOfTime
        return status

    @property
    def is_past_cutoff(self) -> bool:
        """Whether the last solve proved that nothing lies below its cutoff."""
        return self.is_infeasible or self.highs.getModelStatus() == Status.kObjectiveBound

    @property
    def value(self) -> float:
        return self.highs.getObjectiveValue()

    @property
    def iterations(self) -> int:
        """After a solve that failed, HiGHS gives a number that it never set."""
        status, count = self.highs.getInfoValue("simplex_iteration_count")
        return count if status == highspy.HighsStatus.kOk else 0

    @property
    def x(self) -> Floats:
        return np.array(self.highs.getSolution().col_value)

    @property
    def duals(self) -> Floats:
        return np.array(self.highs.getSolution().row_dual)

    @property
    def reduced_costs(self) -> Floats:
        return np.array(self.highs.getSolution().col_dual)

    def set_bounds(self, columns: Any, lower: Any, upper: Any) -> None:
        self.highs.changeColsBounds(len(columns), *_vectors(columns, lower, upper))

    def set_all_bounds(self, program: Program) -> None:
        """Take the bounds on the rows and columns from a program of the same shape."""
        self.set_bounds(np.arange(program.n_columns), program.lower, program.upper)
        rows = _vectors(np.arange(program.n_rows), program.row_lower, program.row_upper)
        self.highs.changeRowsBounds(program.n_rows, *rows)

    def start_from(self, other: "LinearProgram") -> None:
        """Take the basis of a program of the same shape."""
        self.highs.setBasis(other.highs.getBasis())

    def set_costs(self, columns: Any, costs: Any) -> None:
        self.highs.changeColsCost(len(columns), *_vectors(columns, costs))

    def add_rows(self, rows: Any, lower: Floats, upper: Floats) -> None:
        starts, columns = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
        self.highs.addRows(len(lower), lower, upper, rows.nnz, starts, columns, rows.data)

    def add_columns(self, columns: Any, costs: Floats) -> None:
        """More non-negative columns, from a sparse matrix."""
        columns, count = columns.tocsc(), len(costs)
        self.highs.addCols(
            *(count, costs, np.zeros(count), np.full(count, np.inf), columns.nnz),
            *(columns.indptr[:-1].astype(np.int32), columns.indices.astype(np.int32), columns.data),
        )


def _vectors(columns: Any, *values: Any) -> list[Any]:
    filled = [np.full(len(columns), value, float) for value in values]
    return [np.asarray(columns, np.int32), *filled]
