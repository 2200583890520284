"""The loop that adds lazy rows to a program as its solutions break them."""

from collections.abc import Callable
from operator import attrgetter
from typing import TypeVar

from ucmodel.core.arrays import Floats
from ucmodel.lp.program import Program

Answer = TypeVar("Answer")


def generate_rows(
    program: Program,
    solve: Callable[[Program], Answer],
    values: Callable[[Answer], Floats | None] = attrgetter("x"),
) -> Answer:
    """The first answer that keeps all the lazy rows, or that is None or has no `values`.

    `solve` need heed only the matrix, which gains the rows that each of its answers breaks.
    """
    while True:
        answer = solve(program)
        x = None if answer is None else values(answer)
        if x is None:
            return answer
        broken = program.broken_lazy_rows(x)
        if not len(broken):
            return answer
        program = program.enforcing(broken)
