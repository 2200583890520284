"""Writes to a folder that the user may share. Only what is ours, and unedited, is ever replaced."""

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from ucmodel.stored import MANIFEST
from validation.common.disk import free_path, plain_bytes
from validation.common.locked_folder import locked
from validation.common.text import printable
from validation.output.manifest import Written, manifest_bytes, read_manifest
from validation.output.unlisted import unlisted_files


def write_run(
    folder: Path, files: Mapping[str, bytes], kind: str, inputs: Sequence[Path] = ()
) -> None:
    """Write the files, and remove those that the last run of this kind left.

    A kind is the name of the run's JSON. A solve and a comparison are both a `result`.
    """
    with locked(folder) as held:
        listed = read_manifest(folder)
        ours = {name: each for name, each in (listed or {}).items() if each.is_at(folder / name)}
        new = {_name_beside(inputs, folder / name): content for name, content in files.items()}
        read = {name for name in ours if _is_among(folder / name, inputs)}
        outdated = {name for name, each in ours.items() if each.kind == kind} - read
        record = {name: each for name, each in ours.items() if name not in outdated}
        record |= {name: Written.of(kind, content) for name, content in new.items()}
        new = {MANIFEST: manifest_bytes(record)} | new  # first, so that it lists all that arrive

        earlier: dict[str, Path] = {}
        if not any(each.kind == kind for each in (listed or {}).values()):
            place = free_path(folder, ".ucmodel-earlier")
            unlisted = unlisted_files(folder, kind) - ours.keys()
            earlier = {n: place / n for n in unlisted if not _is_among(folder / n, inputs)}
        known = ours.keys() if listed is None else {*ours, MANIFEST}
        in_the_way = [n for n in new if n not in earlier and os.path.lexists(folder / n)]
        kept = {
            name: free_path(folder, f"{Path(name).stem}.kept", Path(name).suffix)
            for name in in_the_way
            if name not in known and plain_bytes(folder / name) != new[name]
        }
        removed = outdated.union(in_the_way) - kept.keys()
        held.change(new, sorted(removed, key=lambda name: name == MANIFEST), earlier | kept)
    if earlier:
        _note(f"The last run left no checksums to show edits by, so its files are kept in {place}.")
    for name, path in kept.items():
        _note(f"{folder / name} may be your own or hold your edits, so it is kept as {path.name}.")


def _is_among(path: Path, others: Sequence[Path]) -> bool:
    """By whatever name or link."""
    return os.path.exists(path) and any(os.path.exists(o) and path.samefile(o) for o in others)


def _name_beside(inputs: Sequence[Path], path: Path) -> str:
    """An input keeps its name, or the same command would read our file the next time."""
    if not _is_among(path, inputs):
        return path.name
    name = _name_beside(inputs, path.with_stem(f"{path.stem}.new"))
    _note(f"{path} is an input of this run, so the new one is {name}.")
    return name


def _note(text: str) -> None:
    print(f"Note: {printable(text)}", file=sys.stderr)
