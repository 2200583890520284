"""Every solver, the check and the prices against Pyomo's own HiGHS, on random edited models.

The product gets each model in an awkward spelling, and the reference gets the plain one.
"""

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given

import heuristics
import validation
from tests.support import reference
from tests.support.differential import examples
from tests.support.models import QUICK
from tests.support.recipes import Edit, Recipe, Writer, recipes
from ucmodel import ExactParams, solve_exact
from ucmodel.compile.compiler import compile_model
from ucmodel.core.clock import Clock
from ucmodel.lp.conditioning import Conditioner
from ucmodel.solving.decomposition.bound import lagrangian_bound
from ucmodel.solving.decomposition.column_generation import generate_columns
from ucmodel.solving.decomposition.subproblems import decompose
from ucmodel.solving.exact.unit_by_unit import UnitByUnit

STEP = 0.5  # MW, by which a parameter is moved to find its price


def optimum_of(recipe):
    """The optimum, or None, and whether it pays a penalty, beside which all else is negligible."""
    plain = Writer(recipe, awkward=False)
    if plain.penalised:
        dearest = max(price for price, _ in plain.penalised)
        unpenalised = reference.minimum(*forbidding(Writer(recipe, awkward=False)))
        if unpenalised is not None:
            return unpenalised, False
        usage = sum(1e5 * price / dearest * amount for price, amount in plain.penalised)
        least = reference.minimum(plain.model, usage)
        return least and least * dearest / 1e5, True
    return reference.minimum(plain.model, plain.cost), False


def forbidding(plain):
    plain.model.forbidden = pyo.ConstraintList()
    for _, amount in plain.penalised:
        plain.model.forbidden.add(amount <= 0)
    return plain.model, plain.cost


def held(recipe, solved, variables):
    """The plain model, with those variables fixed as the solved model has them."""
    plain = Writer(recipe, awkward=False)
    for variable in variables:
        plain.model.find_component(variable.name).fix(variable.value, skip_validation=True)
    return plain


def whole_numbers(model):
    return [x for x in model.component_data_objects(pyo.Var) if x.is_integer()]


def assert_is_a_schedule(recipe, awkward, result, pays_penalty):
    """The plain model accepts the loaded commitment at that cost, and so does the check."""
    cost = awkward.sign * result.cost / awkward.money
    noise = 1e-6 * abs(cost) + 0.02  # a penalty times (1 - on) rounds at a cent
    assert awkward.sign * pyo.value(awkward.cost) == pytest.approx(
        result.cost, abs=noise * awkward.money
    )
    if not pays_penalty and abs(cost) < 1e6:
        plain = held(recipe, awkward.model, whole_numbers(awkward.model))
        assert reference.minimum(*forbidding(plain)) == pytest.approx(cost, abs=noise)
    audit = validation.check(awkward.model, result)
    assert audit.violations == ()
    assert audit.cost == pytest.approx(result.cost, abs=noise * awkward.money)


def assert_prices_are_slopes(recipe, awkward, result, hour):
    """Each lies between the slopes to its left and to its right, with the commitment held."""
    plain = held(recipe, awkward.model, whole_numbers(awkward.model))
    model, cost = forbidding(plain)
    prices = [
        (model.demand[hour], result.prices.energy[hour]),
        (model.reserve_requirement[hour], result.prices.reserve[hour]),
    ]
    for (row, _, factor), (_, ease, _) in list(zip(awkward.rows, plain.rows, strict=True))[:2]:
        prices.append((ease, factor * awkward.model.dual[row]))
    middle = reference.minimum(model, cost)
    for parameter, price in prices:
        usual, price = parameter.value, awkward.sign * price / awkward.money
        for step in (STEP, -STEP):
            parameter.value = usual + step
            moved = reference.minimum(model, cost)
            assert moved is None or moved - middle >= price * step - 2e-3, parameter.name
        parameter.value = usual


def lagrangian_bounds(model, seed):
    """Unguarded by any schedule, with good multipliers and with poor ones."""
    compiled = compile_model(model)
    parts = decompose(compiled, Clock())
    prices = generate_columns(parts, Clock())
    good = np.zeros(parts.program.n_rows) if prices is None else prices.duals
    for duals in (good, good + np.random.default_rng(seed).normal(0, 3, len(good))):
        if (relaxed := lagrangian_bound(parts, duals, Clock())) is not None:
            units = UnitByUnit(relaxed)
            if not Conditioner(parts.guide).bound_error(1.0):
                units.make_whole(Clock())
            yield from (compiled.scale * relaxed.value, compiled.scale * units.bound)


def hold_against_the_reference(recipe):
    optimum, pays_penalty = optimum_of(recipe)
    awkward = Writer(recipe, awkward=True)
    model = awkward.model
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.harmless = pyo.Constraint(expr=sum(model.on.values()) <= len(model.on))
    exact = solve_exact(model)
    if optimum is None:
        assert exact.status == "infeasible"
        assert exact.conflict.violations or exact.conflict.edits
        assert "harmless" not in str(exact.conflict)
        assert heuristics.solve(model, **QUICK).cost is None
        return

    def excess(figure):
        return awkward.sign * figure / awkward.money - optimum

    noise = 0.02 + (1e5 if pays_penalty else 0) + 1e-7 * abs(optimum)
    assert exact.status == "optimal", exact
    assert excess(exact.bound) <= noise
    assert -noise <= excess(exact.cost) <= noise + 1e-6 * abs(optimum)
    assert_is_a_schedule(recipe, awkward, exact, pays_penalty)
    hour = 1 + recipe.case_seed % len(model.hours)
    if not pays_penalty:
        assert_prices_are_slopes(recipe, awkward, exact, hour)

    allowed = noise + (0.03 if awkward.rows else 0.01) * abs(optimum)
    found = heuristics.solve(model, **QUICK)
    if found.cost is None or excess(found.cost) > allowed:
        found = heuristics.solve(model)
    assert found.status == "feasible", found
    assert excess(found.cost) >= -noise
    assert excess(found.bound) <= noise
    assert pays_penalty or excess(found.cost) <= allowed
    assert_is_a_schedule(recipe, awkward, found, pays_penalty)
    if not pays_penalty:
        assert_prices_are_slopes(recipe, awkward, found, hour)
    papers = heuristics.solve(model, "hho-igwo", agents=5, iterations=3)
    assert papers.cost is None or excess(papers.cost) >= -noise

    assert all(excess(bound) <= noise for bound in lagrangian_bounds(model, recipe.case_seed))
    as_if_large = solve_exact(model, params=ExactParams(head_start_size=0))
    assert as_if_large.status == "optimal", as_if_large
    assert excess(as_if_large.bound) <= noise
    assert -noise <= excess(as_if_large.cost) <= noise + 1e-6 * abs(optimum)


@examples(30)
@given(recipes())
def test_every_answer_is_the_references(recipe):
    hold_against_the_reference(recipe)


def test_the_check_finds_the_least_cost_where_the_dual_simplex_method_fails():
    edits = (
        Edit("market", 254628, 1.0, 10.0, 1e9, "chained"),
        Edit("penalised_shedding", 10308, 1.0, 1e-4, 1e13, "turned"),
        Edit("priced_shedding", 135268, 1e-6, 1e-6, 1e10, "turned"),
    )
    hold_against_the_reference(Recipe(44644, "morales-espana", 1e4, False, True, False, edits))
