"""What a report needs to know of a model."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pyomo.environ as pyo

from ucmodel.case.doubts import doubts_in
from ucmodel.case.network import Network
from ucmodel.case.system import Case
from ucmodel.case.unit import ThermalUnit
from ucmodel.compile.labels import qualified
from ucmodel.compile.refusals import commitment_blocks
from ucmodel.core.text import counted
from ucmodel.io.bundled import bundled_cases
from ucmodel.model.edits import is_edited
from ucmodel.model.terms import Model
from validation.common.case_hash import model_hash, own_parts


class Source(NamedTuple):
    """A case that a run rests on."""

    name: str
    hash: str
    edited: bool = False  # whether the model had edits of the user's, which no hash covers
    network: str | None = None  # in words


class CaseSummary(NamedTuple):
    """The name, demand and units of a case, with remarks on its data, for a report."""

    name: str
    demand: tuple[float, ...]
    units: dict[str, ThermalUnit]
    remarks: tuple[str, ...] = ()
    sources: tuple[Source, ...] = ()
    networks: tuple[tuple[str, Network], ...] = ()  # each after the prefix of its names in a result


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
        tuple(_source(b.case, b.build_options, is_edited(b)) for b in blocks),
        tuple((qualified("", b, blocks), b.case.network) for b in blocks if b.case.network),
    )


def summary_of_case(case: Case, **options: Any) -> CaseSummary:
    """Summarise a case with these arguments of `build_model`, without remarks."""
    source = _source(case, options, bool(own_parts(options)))
    networks = (("", case.network),) if case.network else ()
    return CaseSummary(source.name, case.demand, case.units, (), (source,), networks)


def network_in_words(network: Network) -> str:
    """Its size, and the contingencies that the model holds."""
    buses, lost = len(network.buses), len(network.outages)
    size = f"{buses:,} {'buses' if buses > 1 else 'bus'} and {counted(len(network.lines), 'line')}"
    security = f"{lost:,} single-line contingenc{'ies' if lost > 1 else 'y'}"
    return f"a DC network of {size}, with {security if lost else 'no contingencies'}"


def _source(case: Case, options: dict[str, Any], is_changed: bool) -> Source:
    network = network_in_words(case.network) if case.network else None
    return Source(case.name or "the case", model_hash(case, options), is_changed, network)


def remarks_on(case: Case) -> Iterator[str]:
    """Yield what a reader should know before comparing the case's costs with others."""
    if not (any(case.reserves or ()) or case.reserve_products):
        yield "this case has no reserve; --reserve 10% would set one."
    if (bundled := bundled_cases().get(case.name or "")) and bundled.stand_ins:
        yield (
            f"this case rests on stand-in data ({', '.join(bundled.stand_ins)}), "
            "so its costs cannot be compared with the paper's."
        )
