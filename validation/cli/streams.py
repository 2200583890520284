"""Standard output and error, which may be closed, on a full disk, or a pipe that nobody reads."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import IO, Any

_OUTPUT, _ERROR = 1, 2  # their file descriptors


class Watched:
    """A stream that notes a failure to write, and drops the text.

    An exception would lose the files of ``--out``, and whoever printed would take the blame for it.
    """

    def __init__(self, stream: IO[Any], failures: list[str]) -> None:
        self._stream, self.failures = stream, failures

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._stream, name)
        return Watched(found, self.failures) if name == "buffer" else found

    def write(self, text: Any) -> int:
        with self._watching():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._watching():
            self._stream.flush()

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failures.append(error.strerror or str(error))
            with suppress(OSError):  # or else Python tries the rest again as it exits
                _discard(self._stream.fileno())


@contextmanager
def watched_streams() -> Iterator[list[str]]:
    """Within the block, printing never fails. It gives the failures of standard output."""
    failures = [os.strerror(errno.EBADF)] if sys.stdout is None else []
    output: Any = Watched(sys.stdout or _stand_in(_OUTPUT), failures)
    errors: Any = Watched(sys.stderr or _stand_in(_ERROR), [])
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the encoding
    with redirect_stdout(output), redirect_stderr(errors):
        try:
            yield failures
        finally:
            output.flush()
            errors.flush()


def is_output_lost() -> bool:
    """Whether something that was printed has not arrived."""
    return isinstance(sys.stdout, Watched) and bool(sys.stdout.failures)


def _stand_in(descriptor: int) -> IO[str]:
    """For a closed stream. Its number must be taken, or the next file opened would get its text."""
    try:
        os.fstat(descriptor)
    except OSError:
        _discard(descriptor)
    return open(os.devnull, "w", errors="backslashreplace")


def _discard(descriptor: int) -> None:
    if (nowhere := os.open(os.devnull, os.O_WRONLY)) != descriptor:
        os.dup2(nowhere, descriptor)
        os.close(nowhere)
    os.set_inheritable(descriptor, True)
