"""The rolling horizon against the whole horizon, on random edited cases."""

from functools import partial
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import rolling
from tests.support.differential import examples
from tests.support.models import build
from ucmodel import load_case, roll, solve_exact
from ucmodel.model.formulation import FORMULATIONS
from ucmodel.rolling import joining

DECISIONS = "charge", "discharge", "served"
solve = partial(solve_exact, gap=1e-8)


@examples(12)
@given(
    seed=st.integers(0, 10**6),
    formulation=st.sampled_from(list(FORMULATIONS)),
    edit=st.just(rolling.nothing) | st.sampled_from(rolling.EDITS),
    rules=st.sampled_from([(), (), (rolling.a_rule,)]),
    step=st.integers(1, 2),
    look_ahead=st.integers(0, 2),
)
def test_against_the_whole_horizon(seed, formulation, edit, rules, step, look_ahead):
    layout, options = rolling.random_layout(seed), {"formulation": formulation, "rules": rules}
    case, sign = load_case(layout), -1 if edit is rolling.most_profit else 1

    def edited(model, periods, schedule=None, quantities=DECISIONS):
        edit(model, pairs := list(enumerate(periods, 1)))
        if schedule is not None:
            rolling.fix(model, pairs, schedule, quantities)
        return model

    def whole(*held):
        return solve(edited(build(layout, **options), range(1, case.time_periods + 1), *held))

    def rolled(*held):
        def each(model, window):
            edited(model, window.periods, *held)

        lengths = (step + look_ahead) * case.period_hours, step * case.period_hours
        is_plain = edit is rolling.nothing and not held
        with mock.patch.object(joining, "SIZE_AT_ONCE", seed % 30):
            return roll(case, *lengths, solve=solve, edit=None if is_plain else each, **options)

    best, free = whole(), rolled()
    if best.cost is None:
        assert (best.status, free.cost) == ("infeasible", None)
        return

    fixed = rolled(best.schedule)
    assert fixed.cost == about(best.cost), fixed
    assert_only_true_notes(fixed, edit)

    if free.cost is None:  # the past may leave a window no way on
        assert free.status == "no_solution"
        assert "has no schedule" in free.notes[0]
        return
    assert sign * (free.cost - best.cost) >= -1e-2
    assert_only_true_notes(free, edit)
    # Neither with its soft rules held, nor with them open, does the whole model say otherwise.
    held = whole(free.schedule, free.schedule.operation)
    assert (held.cost, held.breakdown) == (about(free.cost), about(free.breakdown)), held
    assert held.emissions == about(free.emissions)
    assert whole(free.schedule).cost == about(free.cost)


def about(figure):
    return pytest.approx(figure, rel=1e-6, abs=1e-2)


def assert_only_true_notes(result, edit):
    if edit not in (rolling.no_ramps, rolling.no_minimum_up_time, rolling.other_limits):
        assert not [note for note in result.notes if note.startswith(("Without", "Warning"))]
