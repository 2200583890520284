"""Signs of life on standard error, shown only on a terminal and wiped afterwards."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rich import progress
from rich.console import Console

COMPILING = "Loading the kernels (the first run compiles them, for up to half a minute)"
MAY_COMPILE = "(a first run compiles its kernels)"

_IS_QUIET = ContextVar("is_quiet", default=False)


@contextmanager
def quietly() -> Iterator[None]:
    """For the steps of a bar, which need no spinners of their own."""
    token = _IS_QUIET.set(True)
    try:
        yield
    finally:
        _IS_QUIET.reset(token)


@contextmanager
def working(label: str, steps: int | None = None) -> Iterator[Callable[..., None]]:
    """A spinner, or a bar if there are steps. Gives the function that counts steps."""
    if _IS_QUIET.get() or not sys.stderr.isatty():
        yield lambda done=1: None
        return
    bar = [progress.BarColumn(), progress.MofNCompleteColumn()] if steps else []
    with progress.Progress(
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        *bar,
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    ) as display:
        task = display.add_task(label, total=steps)
        yield lambda done=1: display.advance(task, done)
