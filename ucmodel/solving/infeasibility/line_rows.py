"""The lines' limits that take part in a conflict, as rows that it can name."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ucmodel.compile.compiler import Compiled
from ucmodel.compile.line_limits import line_limits_of
from ucmodel.core.arrays import Floats, Mask
from ucmodel.lp.program import Program
from ucmodel.lp.row_generation import generate_rows
from ucmodel.solving.infeasibility.curved_rows import linearised


def stated(compiled: Compiled, closest: Callable[[Compiled], Floats | None]) -> Compiled:
    """A linear copy, with every hard limit that its `closest` point would otherwise break."""
    lines = line_limits_of(compiled.program)
    if lines is None:
        return linearised(compiled, closest)

    def linear_copy(held: Program) -> Compiled:
        return linearised(compiled.holding(held), closest)

    hard_limits = lines.hard(compiled.program.upper).as_lazy_rows()
    return generate_rows(replace(compiled.program, lazy=hard_limits), linear_copy, closest)


def blamed_limits(compiled: Compiled, blamed: Mask) -> Iterator[str]:
    if (lines := line_limits_of(compiled.program)) is None:
        return
    assert compiled.program.lazy is not None
    _, keys, places = compiled.program.lazy
    for limit in lines.named(keys[blamed[places]]):
        line, word = lines.wirings[limit.stage].prefix + limit.line, compiled.labels.period_word
        yield f"Line {line} is held to {limit.mw:,.6g} MW in {word} {limit.period}{limit.occasion}."
