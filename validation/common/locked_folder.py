"""Changes many files of a folder as one, though other runs write there or this one is killed."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from validation.common import renamer
from validation.common.disk import writing_to

_STAGING = ".ucmodel-writing-"


@dataclass(frozen=True)
class LockedFolder:
    """A folder in which no other run changes anything."""

    path: Path
    lock: int | None  # a file descriptor, unless the system cannot lock a folder

    def change(
        self,
        files: Mapping[str, bytes],
        removed: Iterable[str] = (),
        moved: Mapping[str, Path] | None = None,
    ) -> None:
        """Remove and move files, and then add new ones in their order: all of that, or nothing.

        The old ones go first, so that not even a power cut leaves those of two runs side by side.
        """
        folder = self.path.absolute()
        with writing_to(self.path):
            if self.lock is not None:
                for abandoned in folder.glob(f"{_STAGING}*"):
                    shutil.rmtree(abandoned, ignore_errors=True)
            staging = Path(tempfile.mkdtemp(prefix=_STAGING, dir=folder))
            renames = [(folder / name, to.absolute()) for name, to in (moved or {}).items()]
            renames += [(folder / name, staging / "old" / name) for name in removed]
            renames += [(staging / "new" / name, folder / name) for name in files]
            try:
                (staging / "new").mkdir()
                for name, content in files.items():
                    (staging / "new" / name).write_bytes(content)
                (staging / "plan").write_text(json.dumps(renames, default=str), "ascii")
            except BaseException:
                shutil.rmtree(staging, ignore_errors=True)
                raise
            self._carry_out(staging / "plan")

    def _carry_out(self, plan: Path) -> None:
        # Not `subprocess.run`, which would kill the process on Ctrl-C.
        process = subprocess.Popen(
            [sys.executable, "-I", "-S", renamer.__file__, plan],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            pass_fds=() if self.lock is None else (self.lock,),  # it holds the lock until it ends
            start_new_session=True,
        )
        _, cause = process.communicate()
        if process.returncode:
            raise OSError(0, cause.decode(errors="replace").strip() or "the renames were cut short")


@contextmanager
def locked(folder: Path) -> Iterator[LockedFolder]:
    """Make the folder, and wait until no other run holds it."""
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
    lock = None
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # some network drives have no such locks
                descriptor = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX)
                lock = descriptor
        yield LockedFolder(folder, lock)
