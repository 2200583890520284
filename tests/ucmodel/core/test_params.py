"""Records of parameters, and what a result keeps of them."""

import json

import numpy as np
import pytest

from ucmodel import CaseError, Result
from ucmodel.core.params import Count, Params, Share
from ucmodel.result import SolverPath


class Choices(Params):
    rounds: Count = 3
    share: Share = 0.5
    efforts: tuple[int, ...] = (1, 2)


def test_a_record_survives_json():
    choices = Choices(rounds=np.int64(7), share=1, efforts=[4])
    stored = json.loads(json.dumps(choices.to_dict()))
    assert stored == {"rounds": 7, "share": 1.0, "efforts": [4]}
    assert Choices.from_dict(stored) == choices


def test_a_record_is_frozen():
    with pytest.raises(ValueError, match="frozen"):
        Choices().rounds = 4


@pytest.mark.parametrize(
    ("values", "fault"),
    [
        ({"rounds": -1}, "the parameter rounds must be greater than or equal to 0, not -1"),
        ({"rounds": True}, "the parameter rounds must be a valid integer, not True"),
        ({"share": float("nan")}, "the parameter share must be .*, not nan"),
        ({"round": 1}, "Choices has no parameter round; did you mean rounds"),
        ([1], "Choices needs values by name"),
    ],
)
def test_a_fault_is_named(values, fault):
    with pytest.raises(CaseError, match=fault):
        Choices.from_dict(values)


def test_a_file_may_have_a_byte_order_mark_and_windows_line_ends(tmp_path):
    file = tmp_path / "choices.toml"
    file.write_bytes(b"\xef\xbb\xbfrounds = 9\r\n")
    assert Choices.from_file(file) == Choices(rounds=9)


@pytest.mark.parametrize(
    ("text", "fault"),
    [(None, "cannot be read"), ("rounds 9", "is not a TOML file"), ("share = 2", "the parameter")],
)
def test_a_bad_file_is_named(tmp_path, text, fault):
    file = tmp_path / "choices.toml"
    if text is not None:
        file.write_text(text)
    with pytest.raises(CaseError, match=f"choices.toml: {fault}"):
        Choices.from_file(file)


@pytest.mark.parametrize(
    ("path", "params"), [(SolverPath("short", "It is small."), {"rounds": 3}), (None, None)]
)
def test_a_result_keeps_its_path_and_parameters_in_json(path, params):
    stored = json.dumps(Result("exact", "optimal", 1.0, path=path, params=params).to_dict())
    read = Result.from_dict(json.loads(stored))
    assert (read.path, read.params) == (path, params)
