"""Each lesson runs as a notebook, draws its pictures, and holds its answers by its assertions."""

from pathlib import Path

import jupytext
import matplotlib
import matplotlib.pyplot as plt
import nbformat
import pytest

from validation.cli import main

LESSONS = sorted((Path(__file__).parents[2] / "docs" / "lessons").glob("*.py"))


def write_lessons(folder):
    with pytest.raises(SystemExit, match="0"):
        main(["lessons", "--out", str(folder)])


def cells_of(notebook):
    return [(cell.cell_type, cell.source) for cell in notebook.cells]


@pytest.mark.parametrize("script", LESSONS, ids=lambda script: script.stem)
def test_a_lesson_runs_and_its_answers_stand_apart(script, tmp_path, monkeypatch):
    write_lessons(tmp_path)
    lesson, answered = (
        nbformat.read(folder / f"{script.stem}.ipynb", 4)
        for folder in (tmp_path, tmp_path / "answers")
    )
    nbformat.validate(answered)
    assert cells_of(lesson) == cells_of(jupytext.read(script))
    assert cells_of(answered)[: len(lesson.cells)] == cells_of(lesson)
    assert lesson.cells[0].source.startswith(f"# {script.name[0]}. ")
    assert lesson.cells[-1].source.startswith("## Exercises")
    assert "Answers" not in str(lesson)
    assert "assert " in answered.cells[-1].source

    shown, names = [], {"QUICK": True}
    matplotlib.use("agg")
    monkeypatch.setattr(plt, "show", lambda: (shown.append(plt.gcf().canvas.draw()), plt.close()))
    for kind, source in cells_of(answered):
        if kind == "code":
            exec(source, names)
    assert len(shown) >= 2


def test_a_students_work_is_kept(tmp_path):
    (own := tmp_path / f"{LESSONS[0].stem}.ipynb").write_text("mine")
    write_lessons(tmp_path)
    assert own.read_text() == "mine"
    assert len(list(tmp_path.rglob("*.ipynb"))) == 2 * len(LESSONS) >= 10
