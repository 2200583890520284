"""`ucmodel lessons`, which writes the lessons as notebooks."""

import os
from pathlib import Path

from ucmodel.core.errors import CaseError
from ucmodel.stored import FORMAT_VERSION
from validation.cli import steps
from validation.cli.options import Options
from validation.common.disk import write_whole
from validation.common.text import counted
from validation.output.notebooks import ANSWERS, lesson_notebooks


def run(given: Options) -> bool:
    if "folder" in given and "out" in given:
        raise CaseError("give the folder once, with --out or without")
    folder = given.get("folder", given.get("out", Path("lessons")))
    notebooks = {folder / name: content for name, content in lesson_notebooks().items()}
    kept = [path for path in notebooks if os.path.lexists(path)]  # they may hold a student's work
    written = [path for path in notebooks if path not in kept]
    for path in written:
        write_whole(path.parent, {path.name: notebooks[path]})
    text = (
        f"Wrote {counted(len(written), 'notebook')} to {folder}. "
        f"The copies in {folder / ANSWERS} go on with the answers."
    )
    if kept:
        text += f"\nLeft as they were, since they may hold your work: {', '.join(map(str, kept))}."
    paths = {"files": list(map(str, written)), "kept": list(map(str, kept))}
    steps.show(given, {"format_version": FORMAT_VERSION} | paths, text)
    return True
