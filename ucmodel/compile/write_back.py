"""From a program's solution back into the Pyomo model."""

from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from pyomo.common.gc_manager import PauseGC

from ucmodel.compile.compiler import Compiled
from ucmodel.compile.refusals import import_suffixes
from ucmodel.compile.wiring import lazy_family, wired_stages
from ucmodel.core.arrays import Floats
from ucmodel.lp.program import Solution
from ucmodel.model.network import EMERGENCY_LIMIT, LINE_LIMIT
from ucmodel.model.terms import Model

Pairs: TypeAlias = list[tuple[Any, float]]

_FEW_LIMITS = (
    10_000  # in a family; to make more, only to give each a dual of 0, would take too long
)


class ModelSolution(NamedTuple):
    """A solution by Pyomo component, in the user's units and with Pyomo's signs."""

    model: Model
    values: Pairs  # of the variables that are not fixed
    duals: Pairs  # these two are empty unless a suffix asks for them
    reduced_costs: Pairs

    def load(self) -> None:
        """Set the variables, and fill each `dual` and `rc` suffix for the block that it is on."""
        for variable, value in self.values:
            variable.set_value(value, skip_validation=True)
        for name, pairs in (("dual", self.duals), ("rc", self.reduced_costs)):
            for suffix in import_suffixes(self.model, name):
                within = set(map(id, suffix.parent_block().block_data_objects()))
                suffix.clear_all_values()
                suffix.update(pair for pair in pairs if id(pair[0].parent_block()) in within)


def for_the_model(compiled: Compiled, solution: Solution) -> ModelSolution:
    scaling, model = compiled.scaling, compiled.blocks[0].model()
    values = _paired(compiled.variables, solution.x * scaling.columns)
    values = [(variable, value) for variable, value in values if not variable.fixed]
    is_priced = compiled.sensitivity.priced_rows.all() and not np.isnan(solution.duals).any()
    if not is_priced or compiled.program.stand_ins.have_ripples:
        return ModelSolution(model, values, [], [])
    solution = compiled.floors.true_duals(compiled.program, solution)
    duals = scaling.objective * solution.duals / scaling.rows
    reduced = scaling.objective * compiled.program.reduced_costs(solution) / scaling.columns
    rows = _paired(compiled.constraints, duals) + _of_the_lines(compiled, solution)
    return ModelSolution(model, values, rows, _paired(compiled.variables, reduced))


def _of_the_lines(compiled: Compiled, solution: Solution) -> Pairs:
    """On a large network, only the limits that bind, or that were asked for, get a dual."""
    networks = compiled.networks
    if networks is None or not import_suffixes(compiled.blocks[0].model(), "dual"):
        return []
    stages = [stage for _, stage in wired_stages(compiled.blocks)]
    pairs: dict[Any, float] = {}
    for stage, family in product(stages, (LINE_LIMIT, EMERGENCY_LIMIT)):
        if rows := lazy_family(stage, family):
            changed = rows.changed()
            made = rows.keys() if len(rows) <= _FEW_LIMITS else rows.as_made
            pairs |= {rows[index]: 0.0 for index in made if index not in changed}
    for limit, dual in zip(networks.named(solution.lazy.keys), solution.lazy.duals, strict=True):
        rows = stages[limit.stage].component(limit.family.name)
        pairs[rows[limit.place]] = float(compiled.scale * dual)
    return list(pairs.items())


def _paired(components: list[Any], figures: Floats) -> Pairs:
    with PauseGC():
        return list(zip(components, (figures + 0.0).tolist(), strict=False))  # added ones have none
