"""Picks the path that the exact solve takes through a model."""

from typing import NamedTuple

from ucmodel.compile.compiler import Compiled
from ucmodel.model.parts.up_down import turn_on_off
from ucmodel.result import SolverPath
from ucmodel.solving.exact.params import ExactParams

_ADDITIONS = "capacity_rows", "available_power", "merge_ripples", "commit_first"


class Plan(NamedTuple):
    path: SolverPath
    params: ExactParams
    merge: bool = False  # whether identical units may be counted together
    has_head_start: bool = False


def choose_path(compiled: Compiled, params: ExactParams, merge: bool, plain: bool) -> Plan:
    if plain:
        path = SolverPath("plain", "Plain HiGHS was asked for.")
        return Plan(path, params.model_copy(update=dict.fromkeys(_ADDITIONS, False)))
    program = compiled.for_solving.program
    merge = merge and _counts_can_be_split(compiled)
    size = f"{program.n_nonzeros:,} non-zeros"
    threshold = f"a head start begins at {params.head_start_size:,}"
    if program.n_nonzeros >= params.head_start_size:
        path = SolverPath("head start", f"The model has {size}, and {threshold}.")
        return Plan(path, params, merge, has_head_start=True)
    if program.stand_ins.have_ripples:
        reason = f"The model has ripples. It has only {size}, and {threshold}."
        return Plan(SolverPath("valve points", reason), params, merge)
    return Plan(SolverPath("direct", f"The model has only {size}, and {threshold}."), params, merge)


def _counts_can_be_split(compiled: Compiled) -> bool:
    """Summed over twins, looser minimum times allow counts that no real units can follow."""
    formulations = (block.build_options["formulation"] for block in compiled.blocks)
    return all(formulation.part("up_down") is turn_on_off for formulation in formulations)
