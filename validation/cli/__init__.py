"""The `ucmodel` command."""

import gc
import io
import os
import sys
import threading
from collections.abc import Sequence
from contextvars import ContextVar

INTERRUPTED = 130
ARGUMENTS: ContextVar[Sequence[str]] = ContextVar("arguments", default=())  # for the reports


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command, and exit with its status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the encoding
    ARGUMENTS.set(sys.argv[1:] if arguments is None else arguments)
    try:
        from validation.cli.app import app

        app(arguments, prog_name="ucmodel")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except SystemExit as ending:
        is_busy = sum(not thread.daemon for thread in threading.enumerate()) > 1
        if ending.code == INTERRUPTED and is_busy and arguments is None:
            sys.stderr.flush()
            os._exit(INTERRUPTED)  # Python would wait for HiGHS, which can take long to notice
        if arguments is None:
            gc.freeze()  # or else Python searches every loaded module for garbage as it exits
        raise
