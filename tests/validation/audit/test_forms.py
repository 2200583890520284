"""One schedule of the ten-unit system, in each form in which an author or a reviewer has it."""

import io
import os
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io

import ucmodel
from tests.support.models import build
from tests.support.tiny import case, unit
from ucmodel.check.reading.sources import read_given
from ucmodel.compile.compiler import compile_model
from validation import check

OPTIMUM = 563_937.69
HOURS, UNITS = np.arange(1, 25), [f"U{g}" for g in range(1, 11)]


@cache
def solved():
    model = build("kazarlis10")
    mw = ucmodel.solve_exact(model).schedule.dispatch.to_numpy().round(3)
    return model, compile_model(model), mw, (mw > 0).astype(int)


def lines(matrix, between=",", header=None, labels=None, form="g"):
    rows = [[format(x, form) for x in row] for row in matrix]
    rows = rows if labels is None else [[str(a), *b] for a, b in zip(labels, rows, strict=True)]
    return "".join(between.join(map(str, row)) + "\n" for row in [header, *rows] if row is not None)


def by_hour(matrix, units=UNITS, between=",", hours=HOURS):
    return lines(matrix, between, ["Hour", *units], hours)


def by_unit(matrix, hours=HOURS, between=","):
    return lines(matrix.T, between, ["Unit", *hours], UNITS)


def strings(on):
    return ["".join(map(str, row)) for row in on]


def saved(save):
    save(file := io.BytesIO())
    return file.getvalue()


def mat(variables, **options):
    return saved(lambda file: scipy_io.savemat(file, variables, **options))


def npy(array):
    return saved(lambda file: np.save(file, array))


def with_costs(mw):
    return np.column_stack([mw, 20 * mw.sum(axis=1), 0 * HOURS, mw.sum(axis=1)])


def counted(on):
    """The hours for which each unit has been on or off."""
    rows = [np.array(STATE)]
    for now in on:
        rows.append(np.where(now, np.maximum(rows[-1], 0) + 1, np.minimum(rows[-1], 0) - 1))
    return np.array(rows[1:])


BELOW = "5. Conclusion\nAs Table 1 shows, the method saves 2 per cent\n\n      17\n\f"
P, STATE = [f"P{g}" for g in range(1, 11)], [8, 8, -5, -5, -6, -3, -3, -1, -1, -1]
OF_MW = {
    "bare": lambda mw: lines(mw),
    "bare, turned": lambda mw: lines(mw.T, "\t"),
    "save -ascii": lambda mw: "".join(
        f"   {row}\n" for row in lines(mw, "   ", form=".7e").splitlines()
    ),
    "decimal commas": lambda mw: lines(mw, ";", form=".2f").replace(".", ","),
    "empty where off": lambda mw: lines(mw).replace(",0", ","),
    "dashes": lambda mw: lines(mw, " ").replace(" 0", " \N{EN DASH}"),
    "numbered hours": lambda mw: lines(mw, labels=HOURS),
    "labelled hours": lambda mw: lines(mw, " ", labels=[f"H{t}" for t in HOURS]),
    "numbered units": lambda mw: lines(mw.T, labels=range(1, 11)),
    "pandas": lambda mw: pd.DataFrame(mw).to_csv(),
    "with the load": lambda mw: lines(np.column_stack([HOURS, mw, mw.sum(axis=1)])),
    "captioned": lambda mw: (
        "Table 4 The best schedule found for the ten unit system\n" + lines(mw, " ")
    ),
    "doubled line ends": lambda mw: lines(mw).replace("\n", "\r\r\n"),
    "writetable": lambda mw: lines(mw.T, header=[f"Var{t}" for t in HOURS]),
    "array2table": lambda mw: lines(mw.T, header=[f"P{t}" for t in HOURS]),
    "from zero": lambda mw: by_hour(mw, [f"unit_{g}" for g in range(10)]),
    "hours across": lambda mw: lines(mw.T, ",", ["Hour", *HOURS], range(1, 11)),
    "a literal": lambda mw: "P = [" + lines(mw, ", ").replace("\n", "; ...\n") + "]; % MW",
    "a list": lambda mw: str(mw.tolist()),
    "printed by NumPy": lambda mw: repr(mw.T),
    "printed by MATLAB": lambda mw: (
        f"P =\n\n   1.0e+02 *\n\n  Columns 1 through 13\n\n"
        f"{lines(mw.T[:, :13] / 100, '    ', form='.4f')}\n  Columns 14 through 24\n\n"
        f"{lines(mw.T[:, 13:] / 100, '    ', form='.4f')}"
    ),
    "saved by Octave": lambda mw: (
        "# Created by Octave\n# name: cost\n# type: scalar\n563937.7\n\n"
        f"# name: P\n# type: matrix\n# rows: 24\n# columns: 10\n{lines(mw, ' ')}"
    ),
    "LaTeX": lambda mw: (
        "\\begin{tabular}{l*{10}{r}}\n\\toprule\n"
        + by_hour(mw, [f"$P_{{{g}}}$" for g in range(1, 11)], " & ").replace(
            "\n", " \\\\ \\hline\n"
        )
        + "\\end{tabular}"
    ),
    "folded by units": lambda mw: (
        by_hour(mw[:, :6], UNITS[:6]) + "\n" + by_hour(mw[:, 6:], UNITS[6:])
    ),
    "folded by hours": lambda mw: (
        by_unit(mw[:12], HOURS[:12], " ")
        + "Table 2 (continued)\n"
        + by_unit(mw[12:], HOURS[12:], " ")
    ),
    "folded both ways": lambda mw: "".join(
        by_hour(mw[t : t + 12, g : g + 5], UNITS[g : g + 5], "\t", HOURS[t : t + 12])
        for t in (0, 12)
        for g in (5, 0)
    ),
    "folded, without hours": lambda mw: (
        lines(mw[:, :5], header=UNITS[:5]) + lines(mw[:, 5:], header=UNITS[5:])
    ),
    "folded, bare": lambda mw: lines(mw[:, :7]) + "\n" + lines(mw[:, 7:]),
    "two parts abreast": lambda mw: by_hour(
        np.column_stack([mw[:, :5], HOURS, mw[:, 5:]]), [*UNITS[:5], "Hour", *UNITS[5:]]
    ),
    "status beside": lambda mw: by_hour(np.hstack([mw > 0, mw]), UNITS + P),
    "status beside, by name": lambda mw: by_hour(
        np.dstack([mw, mw > 0]).reshape(24, 20),
        [f"G{g} {kind}" for g in range(1, 11) for kind in ("(MW)", "status")],
    ),
    "status beside, bare": lambda mw: lines(np.hstack([mw > 0, mw])),
    "status above": lambda mw: by_hour(1 * (mw > 0)) + "Output (MW)\n" + by_hour(mw),
    "status above, turned": lambda mw: by_unit(1 * (mw > 0)) + by_unit(mw),
    "strings beside": lambda mw: by_hour(
        mw, ["Status", *P], hours=[f"{t},{s}" for t, s in enumerate(strings(1 * (mw > 0)), 1)]
    ),
    "noise": lambda mw: lines(mw + 1e-7 * (-1) ** HOURS[:, None], form=".9f"),
    "a vector": lambda mw: lines(mw.T.reshape(-1, 1)),
    "npy": lambda mw: npy(mw.T.astype("float32")),
    "npz": lambda mw: saved(lambda file: np.savez(file, P=mw, U=mw > 0, method="pso")),
    "a workspace": lambda mw: mat(
        {"best": {"P": mw, "U": mw.T > 0, "cost": 1.0}, "name": "pso", "fuel": 17 * mw + 9},
        do_compression=True,
    ),
    "a cell array": lambda mw: mat({"best": np.array([mw, "pso"], object)}),
    "two variables saved by Octave": lambda mw: (
        f"# name: U\n# type: bool matrix\n# rows: 24\n# columns: 10\n{lines(1 * (mw > 0), ' ')}\n\n"
        f"# name: P\n# type: matrix\n# rows: 24\n# columns: 10\n{lines(mw, ' ')}\n\n"
        "# name: cost\n# type: scalar\n563937.7\n"
    ),
    "a page": lambda mw: by_hour(mw, between=" ") + BELOW,
    "a page, in two tiers": lambda mw: (
        "Table 1: The schedule\nHour Generation of units (MW) Fuel Start-up Load\n"
        "1 2 3 4 5 6 7 8 9 10 cost ($) cost ($) (MW)\n"
        + lines(with_costs(mw), " ", labels=HOURS)
        + "Total 559,847.7 4,090\n"
        + BELOW
    ),
    "a page, with long titles": lambda mw: by_hour(
        np.roll(with_costs(mw), 1, axis=1), ["Power demand", *P, "Fuel cost", "Start up cost"], " "
    ),
    "a sheet, in two tiers": lambda mw: (
        "Hour,Units,,,,,,,,,,Fuel,Start,Load\n,1,2,3,4,5,6,7,8,9,10,cost,cost,(MW)\n"
        + lines(with_costs(mw), labels=HOURS)
    ),
    "a LaTeX document": lambda mw: (
        "\\documentclass{article}\\begin{document}\\caption{Best}\\begin{tabular}{l*{10}{r}}"
        + by_hour(mw, between=" & ").replace("\n", " \\\\\n")
        + "\\end{tabular} It is the best. \\end{document}"
    ),
    "jsonencode": lambda mw: f'{{"P": {mw.tolist()}, "cost": 5}}',
}
OF_STATUS = {
    "bare": lambda on: lines(on.T, " "),
    "after the initial state": lambda on: lines(np.column_stack([STATE, on.T])),
    "minus one": lambda on: lines(2 * on - 1),
    "noise": lambda on: by_hour(np.where(on, 0.9999997, -1e-9)),
    "strings by unit": lambda on: (
        "Unit,Hours (1-24)\n"
        + "".join(f"{g},{s}\n" for g, s in zip(UNITS, strings(on.T), strict=True))
    ),
    "strings by hour": lambda on: "".join(f"{t} {s}\n" for t, s in enumerate(strings(on), 1)),
    "strings with costs": lambda on: (
        "Hour;Status;Cost\n" + "".join(f"{t};{s};9,5\n" for t, s in enumerate(strings(on), 1))
    ),
    "strings alone": lambda on: "\n".join(strings(on)),
    "strings in groups": lambda on: "".join(
        f"Unit {g}: {s[:12]} {s[12:]}\n" for g, s in enumerate(strings(on.T), 1)
    ),
    "strings abreast": lambda on: "".join(
        f"U{g + 1} {strings(on.T)[g]} U{g + 6} {strings(on.T)[g + 5]}\n" for g in range(5)
    ),
    "a page, under a spanning title": lambda on: (
        "Unit Hours\n" + lines(on.T, " ", HOURS, [f"Unit {g}" for g in range(1, 11)]) + BELOW
    ),
    "hours on and off": lambda on: lines(counted(on)),
    "beside its hours on and off": lambda on: mat({"U": on, "X": counted(on)}),
    "beside velocities": lambda on: mat({"U": on, "V": np.sin(np.arange(240)).reshape(24, 10)}),
    "beside a curve": lambda on: mat({"U": on, "curve": np.linspace(6e5, 5.6e5, 240)}),
    "integers saved by Octave": lambda on: (
        f"# name: U\n# type: int8 matrix\n# ndims: 2\n 24 10\n{lines(on.T.reshape(-1, 1))}"
    ),
    "mat": lambda on: mat({"U": on.astype("uint8")}),
    "mat, version 4": lambda on: mat({"U": on.T * 1.0}, format="4"),
}


@pytest.fixture
def read(tmp_path):
    def run(content, compiled=None, **options):
        path = tmp_path / ("schedule.txt" if isinstance(content, str) else "schedule.mat")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_given(path, compiled or solved()[1], **options)

    return run


@pytest.mark.parametrize("form", OF_MW)
def test_outputs_are_read_in_any_form(read, form):
    *_, mw, on = solved()
    given = read(OF_MW[form](mw))
    assert pytest.approx(mw, abs=1e-6) == given.power[0].T
    assert given.on.T.tolist() == on.tolist()
    assert given.notes[0].startswith("Read as ")


@pytest.mark.parametrize("form", OF_STATUS)
def test_a_commitment_is_read_in_any_form(read, form):
    on = solved()[-1]
    given = read(OF_STATUS[form](on))
    assert given.on.T.tolist() == on.tolist()
    assert np.isnan(given.power).all()
    assert given.notes[0].startswith("Read as a commitment")


def test_arrays_lists_and_frames_without_titles():
    model, _, mw, on = solved()
    for source in (mw, on.T.tolist(), pd.DataFrame(mw), dict(zip(UNITS, mw.T, strict=True))):
        assert check(model, source).cost == pytest.approx(OPTIMUM, abs=0.01)


def test_a_fault_on_a_page_is_found_though_its_columns_are_told_by_their_figures(read):
    mw = solved()[2].copy()
    mw[11, 0] = 500
    given = read(OF_MW["a page, in two tiers"](mw))
    assert given.power[0].T.tolist() == mw.tolist()
    assert "told by their figures" in given.notes[1]


def test_variables_that_are_passed_over_are_named(read):
    assert read(OF_STATUS["beside velocities"](solved()[-1])).notes[1].endswith("not read: V.")


def forged_npy():
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    return saved(lambda file: np.lib.format.write_array_header_1_0(file, header))


def packed_npz():
    with zipfile.ZipFile(
        file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("P.npy", bytes(100_000_001))
    return file.getvalue()


REFUSED = {
    "the matrices that it holds are: 23 by 10": lambda mw: lines(mw[1:]),
    "line 3 has 9 values, and most others have 10": lambda mw: lines(mw).replace("370,0,", "370,"),
    "line 3: must hold numbers, not '37O'": lambda mw: lines(mw).replace("370", "37O"),
    "has no number for G2 in hour 3": lambda mw: npy(np.where(mw == 370, np.nan, mw)),
    "column a is no unit of the case": lambda mw: lines(mw, header="abcdefghij"),
    "can be read in two ways": lambda mw: "".join(strings(1 * (mw > 0))),
    "each of first, second could be the schedule": lambda mw: mat(
        {"first": mw, "second": mw[:, ::-1]}
    ),
    "each of P, old could be the schedule": lambda mw: mat({"P": 0.9 * mw, "old": mw}),
    "C goes with the status U, but is far": lambda mw: mat({"U": mw > 0, "C": 20 * mw}),
    "P goes with the status U, but is far": lambda mw: mat({"U": mw > 0, "P": mw * np.nan}),
    "Empty cells are lost in copying": lambda mw: by_hour(mw, between=" ").replace(" 0", ""),
    "is a PDF": lambda mw: b"%PDF-1.5\n\xd0\xd4",
    "Octave's own binary format": lambda mw: b"Octave-1-L\0\1",
    "every unit is given twice": lambda mw: by_hour(np.hstack([mw, 2 * mw]), UNITS + P),
    "line 3 has a string of 19 digits": lambda mw: "\n".join(
        s.lstrip("0") for s in strings(1 * (mw.T > 0))
    ),
    "does not have the rows of the first": lambda mw: (
        by_hour(mw[:, :5], UNITS[:5]) + by_hour(mw[1:, 5:], UNITS[5:], hours=HOURS[1:])
    ),
    "save it with -v7": lambda mw: b"MATLAB 7.3 MAT-file" + bytes(200),
    "is not a sound .mat file": lambda mw: mat({"P": mw})[:-50],
    "is not a sound .npy file": lambda mw: npy(mw)[:-50],
    "holds object values": lambda mw: npy(np.array([print, mw], object)),
    "24 by 10 by 3": lambda mw: npy(np.dstack([mw] * 3)),
    "cells are more than the limit": lambda mw: forged_npy(),
    "unpacked, are more than the limit": lambda mw: packed_npz(),
    "is empty": lambda mw: "\n",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_the_file_and_the_cause(read, cause):
    with pytest.raises(ucmodel.CaseError, match=rf"schedule\.\w+: .*{cause}"):
        read(REFUSED[cause](solved()[2]))


def test_a_square_matrix_is_read_only_if_something_tells_its_way_round(read):
    square = compile_model(build(case([60, 100], A=unit(10, 80, 10), B=unit(10, 80, 20))))
    with pytest.raises(ucmodel.CaseError, match=r"two ways.*--rows hours"):
        read("1,0\n1,1\n", square)
    assert read("1,0\n1,1\n", square, rows="units").on.tolist() == [[1, 0], [1, 1]]
    for text in ("60,0\n80,20\n", "60,80\n0,20\n"):  # only one way meets the demand
        assert read(text, square).power[0].tolist() == [[60, 80], [0, 20]]


def test_a_status_that_contradicts_its_output_is_a_violation():
    model, _, mw, on = solved()
    on = on.copy()
    on[11, 9] = 0
    found = check(model, np.hstack([on, mw]), diagnose=False)
    assert "G10 in hour 12 has 10 MW of output or reserve while it is off" in str(found)


@pytest.mark.parametrize(
    "name", ["bare-matrix", "strings", "folded-by-units", "status-beside-mw", "solver-noise"]
)
def test_the_reference_files(name):
    path = Path(os.environ.get("PGLIB_UC", "")).parent / "faults" / "schedules" / f"{name}.csv"
    if not path.exists():
        pytest.skip("there is no folder of reference schedules beside PGLIB_UC")
    found = check(solved()[0], path)
    assert (found.feasible, found.cost) == (True, pytest.approx(OPTIMUM, abs=0.01))


@pytest.mark.parametrize("has_hours", [True, False])
@pytest.mark.parametrize("is_joined", [True, False])
def test_a_frame_is_read_as_it_is_and_as_pandas_prints_it(read, has_hours, is_joined):
    _, compiled, mw, _ = solved()
    frame = pd.DataFrame(mw, columns=UNITS)
    if has_hours:
        frame.insert(0, "Time", HOURS)
    if is_joined:
        frame = pd.concat([frame[:9], frame[9:].reset_index(drop=True)])
    assert read_given(frame, compiled).power[0].T.tolist() == mw.tolist()
    if has_hours or not is_joined:  # in a text, the numbers would be all that tells the hours
        assert read(frame.to_string(show_dimensions=True)).power[0].T.tolist() == mw.tolist()


@pytest.mark.parametrize("width", [None, 50])
@pytest.mark.parametrize("title", [None, "hour"])
def test_a_printed_frame_may_have_the_hours_as_its_index_and_be_folded(read, title, width):
    mw = solved()[2]
    frame = pd.DataFrame(mw, pd.Index(HOURS, name=title), UNITS)
    assert read(frame.to_string(line_width=width)).power[0].T.tolist() == mw.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "Unit,Output (MW)\nP1,40\nP2,20\n",
        "Generator;Generation (kW);Cost ($/h)\nB;20000;400\nA;40000;400\nTotal;60000;800\n",
        "Unit,Power,Unit,Power\n1,40,2,20\n",
        "Table 3. Best dispatch\nUnit Output (MW)\nP1 40\nP2 20\n",
        "MW;Unit\n40,000000;A\n20,000000;B\n",
        "Unit;MW\nA;40,000000\nB;20,000000\n",
        "Unit,Status,MW\nA,1,40\nB,1,20\n",
    ],
)
def test_one_hour_may_have_a_row_for_each_unit(read, text):
    hour = compile_model(build(case([60], A=unit(10, 80, 10), B=unit(10, 80, 20))))
    assert read(text, hour).power[0].tolist() == [[40], [20]]
