"""The lessons as notebooks. They are kept as scripts, in which a comment `# %%` begins a cell."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from validation.common.disk import json_bytes

ANSWERS = "answers"
_IN_A_WHEEL, _IN_A_CHECKOUT = "validation/lessons", "docs/lessons"
_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}

Cell = tuple[str, str]  # its kind and its text


def lesson_notebooks() -> dict[Path, bytes]:
    """Each lesson, and in a folder apart a copy that goes on with the answers."""
    places = (Path(__file__).parents[2] / place for place in (_IN_A_WHEEL, _IN_A_CHECKOUT))
    folder, notebooks = next(place for place in places if place.is_dir()), {}
    for script in sorted(folder.glob("*.py")):
        lesson = list(_script_cells(script.read_text("utf-8")))
        answers = _page_cells((folder / ANSWERS / f"{script.stem}.md").read_text("utf-8"))
        notebooks[Path(f"{script.stem}.ipynb")] = _notebook(lesson)
        notebooks[Path(ANSWERS, f"{script.stem}.ipynb")] = _notebook([*lesson, *answers])
    return notebooks


def _script_cells(script: str) -> Iterator[Cell]:
    _, *parts = re.split(r"^# %%(.*)\n", script, flags=re.M)
    for mark, text in zip(parts[::2], parts[1::2], strict=True):
        yield ("markdown", re.sub(r"^# ?", "", text, flags=re.M)) if mark else ("code", text)


def _page_cells(page: str) -> Iterator[Cell]:
    for number, text in enumerate(re.split(r"^```(?:python)?\n", page, flags=re.M)):
        yield "code" if number % 2 else "markdown", text


def _notebook(cells: Iterable[Cell]) -> bytes:
    not_run: dict[str, object] = {"execution_count": None, "outputs": []}
    stored = [
        {"cell_type": kind, "id": f"cell-{number}", "metadata": {}, "source": text.strip()}
        | (not_run if kind == "code" else {})
        for number, (kind, text) in enumerate(cells)
        if text.strip()
    ]
    notebook = {"cells": stored, "metadata": {"kernelspec": _KERNEL}}
    return json_bytes(notebook | {"nbformat": 4, "nbformat_minor": 5}, indent=1)
