"""A search's answer, in the forms that Pyomo's solvers give theirs."""

import pyomo.environ as pyo
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus
from pyomo.opt import TerminationCondition as Termination

from ucmodel.compile.refusals import active_objective
from ucmodel.compile.write_back import ModelSolution
from ucmodel.core.clock import Clock
from ucmodel.core.pyomo_internals import new_symbol_map
from ucmodel.declaring.on_demand import stated_rows
from ucmodel.model.terms import Model
from ucmodel.result import Result


def solver_results(name: str, model: Model, result: Result, clock: Clock) -> SolverResults:
    """How the search ended, without its solution."""
    results, whole = SolverResults(), model.model()
    problem, solver, objective = results.problem, results.solver, active_objective(whole)
    problem.name, problem.sense = model.name, objective.sense
    problem.number_of_constraints = _count(whole, pyo.Constraint)
    problem.number_of_variables = _count(whole, pyo.Var)
    solver.name, solver.seed = name, result.seed
    solver.time = solver.wallclock_time = result.seconds
    solver.message = solver.termination_message = str(result)
    solver.status = SolverStatus.warning if result.cost is None else SolverStatus.ok
    if result.cost is not None:
        ends = [result.bound, result.cost]
        if not objective.is_minimizing():
            ends.reverse()
        for side, figure in zip(("lower_bound", "upper_bound"), ends, strict=True):
            if figure is not None:
                setattr(problem, side, figure)
        ending = Termination.optimal if result.status == "optimal" else Termination.feasible
    elif result.status == "infeasible":
        ending = Termination.infeasible
    else:
        ending = Termination.maxTimeLimit if clock.expired else Termination.noSolution
    solver.termination_condition = ending
    return results


def attach_solution(results: SolverResults, found: ModelSolution, cost: float) -> None:
    """Put the solution in the results, for `model.solutions.load_from` to read."""
    solution, symbols = _new_solution(results)
    for table, key, pairs in (
        (solution.objective, "Value", [(active_objective(found.model), cost)]),
        (solution.variable, "Value", found.values),
        (solution.variable, "Rc", [pair for pair in found.reduced_costs if not pair[0].fixed]),
        (solution.constraint, "Dual", found.duals),
    ):
        for component, figure in pairs:
            name = component.name
            if name not in table:
                symbols.addSymbol(component, name)
            table.setdefault(name, {})[key] = figure


def load_solution(results: SolverResults, found: ModelSolution) -> None:
    """Put the solution in the model, for `model.solutions.store_to` to read."""
    if isinstance(found.model, pyo.Model):  # a lone block has no `solutions`
        # An empty one will do, and spares naming every variable: `store_to` reads the model.
        _new_solution(results)
        found.model.solutions.load_from(results)
        results.solution.clear()
    found.load()


def _count(model: Model, kind: type) -> int:
    if kind is pyo.Constraint:  # without the lines' limits, which would all be made to be counted
        return len(stated_rows(model))
    return sum(1 for _ in model.component_data_objects(kind, active=True))


def _new_solution(results: SolverResults) -> tuple[Solution, SymbolMap]:
    solution = results.solution.add()
    solution.status = SolutionStatus.feasible
    return solution, new_symbol_map(results)
