"""The `ucmodel` command."""

import gc
import os
import sys
import threading
from collections.abc import Sequence
from contextvars import ContextVar

from validation.cli.streams import watched_streams

FAULT = 2  # bad input or usage, or an output that cannot be written
INTERRUPTED = 130
ARGUMENTS: ContextVar[Sequence[str]] = ContextVar("arguments", default=())  # for the reports


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command, and exit with its status."""
    ARGUMENTS.set(sys.argv[1:] if arguments is None else arguments)
    with watched_streams() as failures:
        status = _status_of(arguments)
        sys.stdout.flush()
        if failures:
            print(f"Error: standard output cannot be written: {failures[0]}", file=sys.stderr)
            status = INTERRUPTED if status == INTERRUPTED else FAULT
    if arguments is None:
        is_busy = sum(not thread.daemon for thread in threading.enumerate()) > 1
        if status == INTERRUPTED and is_busy:
            os._exit(INTERRUPTED)  # Python would wait for HiGHS, which can take long to notice
        gc.freeze()  # or else Python searches every loaded module for garbage as it exits
    sys.exit(status)


def _status_of(arguments: Sequence[str] | None) -> int | str | None:
    try:
        from validation.cli.app import app

        app(arguments, prog_name="ucmodel")
    except KeyboardInterrupt:
        return INTERRUPTED
    except SystemExit as ending:
        return ending.code
    return 0
