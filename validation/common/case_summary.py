"""What a report needs to know of a model."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pyomo.environ as pyo

from ucmodel.case.doubts import doubts_in
from ucmodel.case.system import Case
from ucmodel.case.unit import ThermalUnit
from ucmodel.compile.layout import qualified
from ucmodel.compile.refusals import commitment_blocks
from ucmodel.io.bundled import bundled_cases
from ucmodel.model.edits import is_edited
from ucmodel.model.terms import Model
from validation.common.case_hash import model_hash, own_parts


class Source(NamedTuple):
    """A case that a run rests on."""

    name: str
    hash: str
    edited: bool = False  # whether the model had edits of the user's, which no hash covers


class CaseSummary(NamedTuple):
    """The name, demand and units of a case, with remarks on its data, for a report."""

    name: str
    demand: tuple[float, ...]
    units: dict[str, ThermalUnit]
    remarks: tuple[str, ...] = ()
    sources: tuple[Source, ...] = ()


def summary_of(model: Model) -> CaseSummary:
    """Summarise a model as it stands, with all of its blocks taken together."""
    blocks = commitment_blocks(model)
    return CaseSummary(
        " and ".join(block.case.name or "the case" for block in blocks),
        tuple(sum(pyo.value(block.demand[t]) for block in blocks) for t in blocks[0].hours),
        {
            qualified(g, block, blocks): unit
            for block in blocks
            for g, unit in block.case.units.items()
        },
        tuple(line for b in blocks for line in (*doubts_in(b.case), *remarks_on(b.case))),
        tuple(
            Source(b.case.name or "the case", model_hash(b.case, b.build_options), is_edited(b))
            for b in blocks
        ),
    )


def summary_of_case(case: Case, **options: Any) -> CaseSummary:
    """Summarise a case with these arguments of `build_model`, without remarks."""
    name, has_own_parts = case.name or "the case", bool(own_parts(options))
    source = Source(name, model_hash(case, options), has_own_parts)
    return CaseSummary(name, case.demand, case.units, sources=(source,))


def remarks_on(case: Case) -> Iterator[str]:
    """Yield what a reader should know before comparing the case's costs with others."""
    if not (any(case.reserves or ()) or case.reserve_products):
        yield "this case has no reserve; --reserve 10% would set one."
    if (bundled := bundled_cases().get(case.name or "")) and bundled.stand_ins:
        yield (
            f"this case rests on stand-in data ({', '.join(bundled.stand_ins)}), "
            "so its costs cannot be compared with the paper's."
        )
