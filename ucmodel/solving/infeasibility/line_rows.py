"""The lines' limits that take part in a conflict, as rows that it can name."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ucmodel.compile.compiler import Compiled
from ucmodel.compile.line_limits import line_limits_of
from ucmodel.core.arrays import Floats, Mask
from ucmodel.solving.infeasibility.curved_rows import linearised


def stated(compiled: Compiled, closest: Callable[[Compiled], Floats | None]) -> Compiled:
    """A linear copy, with every hard limit that its `closest` point would otherwise break."""
    if (lines := line_limits_of(program := compiled.program)) is not None:
        compiled = replace(
            compiled, program=replace(program, lazy=lines.hard(program.upper).as_lazy_rows())
        )
    while True:
        linear = linearised(compiled, closest)
        if compiled.program.lazy is None or (x := closest(linear)) is None:
            return linear
        if not len(broken := compiled.program.broken_lazy_rows(x)):
            return linear
        compiled = compiled.holding(compiled.program.enforcing(broken))


def blamed_limits(compiled: Compiled, blamed: Mask) -> Iterator[str]:
    if (lines := line_limits_of(compiled.program)) is None:
        return
    assert compiled.program.lazy is not None
    _, keys, places = compiled.program.lazy
    for limit in lines.named(keys[blamed[places]]):
        line, word = lines.wirings[limit.stage].prefix + limit.line, compiled.labels.period_word
        yield f"Line {line} is held to {limit.mw:,.6g} MW in {word} {limit.period}{limit.occasion}."
