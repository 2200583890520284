"""A few kB that stand for gigabytes are refused for what they state, before room is made."""

import gzip
import io
import json
import struct
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy import io as scipy_io
from scipy import sparse

from ucmodel import CaseError, load_case
from ucmodel.io.arrays import arrays_in, as_figures
from ucmodel.io.export import as_workbook
from ucmodel.io.tables.grids import grids_of

TOO_MUCH = "more than the limit of 5,000,000 bytes or 250,000 values"
NAMESPACE = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
ONE = "<row><c><v>1</v></c></row>"


def mat(variables, stated=None, **options):
    scipy_io.savemat(file := io.BytesIO(), variables, **options)
    if stated:  # the shape of the first variable
        struct.pack_into("<ii", file.getbuffer(), 160, *stated)
    return file.getvalue()


def nested(depth):
    return {"a": nested(depth - 1)} if depth else 1.0


def workbook(rows, before="", method=zipfile.ZIP_DEFLATED):
    openpyxl.Workbook().save(blank := io.BytesIO())
    sheet = f'{before}<worksheet xmlns="{NAMESPACE}"><sheetData>{rows}</sheetData></worksheet>'
    with zipfile.ZipFile(blank) as old, zipfile.ZipFile(file := io.BytesIO(), "w", method) as new:
        for name in old.namelist():
            new.writestr(name, sheet if name.endswith("sheet1.xml") else old.read(name))
    return file.getvalue()


COLUMN = sparse.csc_array(([1.0], ([0], [0])), (4_000_000, 1))
MATS = {
    "121,000,000 cells": lambda: mat({"c": np.array([[1.0]], object)}, (11_000, 11_000)),
    "900,000,000 cells": lambda: mat({"text": "a"}, (30_000, 30_000)),
    "1,000,001 arrays": lambda: mat({"s": {"a": 1}}, (1000, 1000)),
    "8,000,000 cells": lambda: mat({"a": COLUMN, "b": COLUMN}, do_compression=True),
    "12,000,000 cells": lambda: mat(dict.fromkeys("abc", COLUMN), format="4"),
    "9,000,000 cells": lambda: mat({"a": sparse.csc_array((3000, 3000))}),
    "33 levels of nesting": lambda: mat(nested(40)),
}
PACKED = {
    "long": (TOO_MUCH, lambda: gzip.compress(b"1" * 5_000_001)),
    "many values": (TOO_MUCH, lambda: gzip.compress(b"{}," * 130_000)),
    "ragged": ("cells are more", lambda: gzip.compress(b"1," * 50_000 + b"\n1" * 1000)),
    "many elements": (TOO_MUCH, lambda: workbook(f"<row>{'<c/>' * 260_000}</row>")),
    "far-off": (TOO_MUCH, lambda: workbook('<row><c r="XFD1"><v>1</v></c></row>' + ONE * 20)),
    "entities": ("entities", lambda: workbook(ONE, '<!DOCTYPE a [<!ENTITY a "a">]>')),
    "bzip2": ("sets no limit", lambda: workbook(ONE, method=zipfile.ZIP_BZIP2)),
}


@pytest.mark.parametrize("cause", MATS)
def test_a_mat_file_is_refused_by_all_that_it_states(cause):
    with pytest.raises(CaseError, match=f"^a.mat: {cause} are more than the limit"):
        arrays_in(Path("a.mat"), MATS[cause]())


@pytest.mark.parametrize("is_packed", [False, True])
def test_a_workspace_of_every_kind_of_variable_is_read(is_packed):
    others = {
        "text": "pso",
        "z": np.array([1j]),
        "none": [],
        "grid": sparse.eye(3000, format="csc"),
    }
    best = {"U": sparse.csc_array(np.eye(2)), "runs": np.array([np.ones(2), "a"], object)}
    arrays = arrays_in(Path("a.mat"), mat(others | {"best": best}, do_compression=is_packed))
    found = {name: array.tolist() for name, array in arrays.items() if array.size}
    assert found == {"best.U": [[1, 0], [0, 1]], "best.runs{1}": [[1, 1]]}


@pytest.mark.parametrize("kind", PACKED)
def test_a_packed_table_is_refused_by_what_it_unpacks_to(kind, tmp_path):
    cause, content = PACKED[kind]
    (path := tmp_path / "table").write_bytes(content())
    with pytest.raises(CaseError, match=cause):
        list(next(grids_of(path, "table")).lines)


def test_a_far_off_cell_that_has_only_a_style_is_passed_over(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(as_workbook(load_case("kazarlis10"))["case.xlsx"]))
    book["load"]["XFD1"].number_format = "0.0"
    book.save(path := tmp_path / "kazarlis10.xlsx")
    assert load_case(path).demand == load_case("kazarlis10").demand


def test_faults_are_not_multiplied_without_end(faults_of, layout, tmp_path):
    [line] = faults_of(layout | {"reserves": ["x"] * 50_001})
    assert "50,001 faults, too many to list; the first is at reserves.0" in line
    (path := tmp_path / "case.json").write_text(json.dumps({"a" * 10_000: [0] * 10_000}))
    assert "10,000 bytes in one key are more than the limit of 5,000" in faults_of(path)[0]
    assert as_figures(["a" * 1_000_000, *["b"] * 100_000]) is None
