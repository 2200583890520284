"""Work in a child process, which reports as it goes and can be ended at any moment."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Iterable
from typing import IO, Any, TypeAlias

from ucmodel.core.clock import Clock
from ucmodel.core.interrupts import LONGEST_WAIT

# It takes the function that it reports to, and the queue in which the parent's messages arrive.
Work: TypeAlias = Callable[[Callable[[Any], None], queue.SimpleQueue[Any]], None]

_IDLE = object()
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__}; {__name__}._serve()"


def reports_from_child(
    work: Work, clock: Clock, meanwhile: Iterable[Any] = ()
) -> Generator[Any, None, None]:
    """Each report as it comes, until the time is up. Closing the generator ends the child.

    Between reports, it takes a step of `meanwhile`. A step that gives a message for the child is
    reported as None.
    """
    child, steps = _start(), iter(meanwhile)
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    outbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    outbox.put(work)

    def write(to_child: IO[bytes]) -> None:
        with contextlib.suppress(OSError):
            while (message := outbox.get()) is not None:
                pickle.dump(message, to_child)
                to_child.flush()

    def read(from_child: IO[bytes]) -> None:
        try:
            while True:
                inbox.put(pickle.load(from_child))
        except (EOFError, OSError, pickle.UnpicklingError):
            inbox.put(RuntimeError("HiGHS ended without an answer; it may have run out of memory"))

    # Threads, since Windows cannot wait on a pipe with a timeout.
    talkers = [
        threading.Thread(target=target, args=(pipe,), daemon=True)
        for target, pipe in ((write, child.stdin), (read, child.stdout))
    ]
    for talker in talkers:
        talker.start()
    try:
        while not clock.expired:
            message = next(steps, _IDLE) if inbox.empty() else _IDLE
            if message is not _IDLE:
                if message is not None:
                    outbox.put(message)
                    yield None
                continue
            with contextlib.suppress(queue.Empty):
                report = inbox.get(timeout=min(LONGEST_WAIT, clock.remaining))
                if isinstance(report, Exception):
                    raise report
                yield report
    finally:
        child.kill()
        outbox.put(None)
        for talker in talkers:
            talker.join()
        with contextlib.suppress(OSError), child:
            pass  # leaving closes the pipes and waits


def _start() -> subprocess.Popen[bytes]:
    """In a process group of its own, so that Ctrl-C reaches only the parent."""
    apart: dict[str, Any]
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    else:
        apart = {"process_group": 0}
    folders = [entry for entry in sys.path if isinstance(entry, str)]  # imports skip the rest
    command = [sys.executable, "-P", "-c", _PROGRAM, *folders]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **apart)


def _serve() -> None:
    """The child's side. It ends when the parent does, which closes its input."""
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever HiGHS prints must not enter the pipe
    # This imports all that the work needs. On Windows, NumPy cannot load while input is awaited.
    from_parent = os.fdopen(os.dup(0), "rb")
    work = pickle.load(from_parent)
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def tell(report: Any) -> None:
        pickle.dump(report, outbox)
        outbox.flush()

    def listen() -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                inbox.put(pickle.load(from_parent))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        work(tell, inbox)
    except ValueError as error:
        tell(error)
