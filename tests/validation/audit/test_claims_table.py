import json

import pandas as pd
import pytest

import ucmodel
import validation
from validation.audit.claims_table import read_claims

WOOD = 73_804.64


@pytest.fixture
def claims(tmp_path):
    def write(text):
        (path := tmp_path / "claims.csv").write_text(text, "utf-8")
        return path

    return write


def test_each_case_is_solved_once(run, claims, edge, tmp_path, monkeypatch):
    solves = []
    monkeypatch.setattr(
        "validation.audit.survey.solve_exact",
        lambda model, **options: solves.append(model.name) or ucmodel.solve_exact(model, **options),
    )
    (tmp_path / "own.json").write_text(edge("price_steps").read_text())  # its optimum is 2,500
    path = claims(
        "case,method,cost,year\nwood4,=A,73804,1996\nown.json,B,2400,\n"
        'wood4,<b>C</b>,"73,804.5",\n,D,74110,\nwood4,E,-,\n'
    )
    outcome = run("check", "--claims", path, "--json", "--out", tmp_path / "out")
    rows = outcome.document["claims"]
    assert (outcome.status, len(solves)) == (1, 2)
    assert [(row["case"], row["claim"]) for row in rows] == [
        ("wood4", "possible"),  # it may be 73,804.64 cut off
        ("own.json", "impossible"),
        ("wood4", "impossible"),
        ("wood4", "possible"),
    ]
    gaps = [73_804 / WOOD - 1, -0.04, 73_804.5 / WOOD - 1, 74_110 / WOOD - 1]
    assert [row["gap"] for row in rows] == pytest.approx(gaps, abs=1e-9)
    assert "No cost is given for E on wood4." in outcome.document["notes"]
    page = (tmp_path / "out" / "claims.html").read_text("utf-8")
    assert "<b>C" not in page
    assert "'=A" in (tmp_path / "out" / "claims-claims.csv").read_text("utf-8")
    assert json.loads((tmp_path / "out" / "claims.json").read_text())["claims"] == rows


def test_a_table_of_one_case_with_decimal_commas(run, claims):
    path = claims("Algorithm;Best cost ($)\nA;73.804,64\nB;74.110\n")
    outcome = run("check", "wood4", "--claims", path, "--json")
    assert [row["cost"] for row in outcome.document["claims"]] == [WOOD, 74_110]
    assert outcome.status == 0


def test_a_solve_without_a_bound_refutes_nothing():
    table = pd.DataFrame({"case": ["kazarlis100"], "method": ["A"], "cost": [1]})
    found = validation.check_claims(table, time_limit=1e-3)
    assert [(row.claim, row.gap) for row in found.claims] == [("possible", None)]
    assert "no bound was proven" in str(found)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("case,method\nwood4,A\n", "column cost is missing"),
        ("case,method,cost\nwood4,A,cheap\n", "line 2: the claimed cost must be a number"),
        ("case,method,cost\nwood4,A,73,804.6\n", "line 2 has 4 values for 3 columns"),
        ("case,method,cost\nwood4,A,1\nwood5,A,1\n", "wood5: is no file, folder or bundled case"),
    ],
)
def test_a_bad_table_is_refused_before_any_solve(run, claims, monkeypatch, text, cause):
    monkeypatch.setattr("validation.audit.survey.solve_exact", pytest.fail)
    outcome = run("check", "--claims", claims(text))
    assert (outcome.status, cause in outcome.err) == (2, True), outcome.err


@pytest.mark.parametrize(
    "text",
    [
        "method,cost (k$)\nHybrid GA,74.110\n",
        "method,cost ($1000)\nHybrid GA,74.110\n",
        "method,Cost (M$)\nHybrid GA,0.074110\n",
        "method,cost (x10^4 $)\nHybrid GA,7.4110\n",
        "method,cost (104 units)\nHybrid GA,74110*\n",
        "Method Best cost (in thousand $) Mean cost\nHybrid GA 74.110 75.2\n",
        "Table 5: Costs\nMethod Best ($) Worst ($)\nHybrid GA 74,110 -\n\n   7\n\f",
        r"\begin{tabular}{lr} Method & Cost \\ Hybrid GA~\cite{a} & \textbf{74,110} \end{tabular}",
    ],
)
def test_a_claim_is_read_as_a_paper_prints_it(claims, text):
    [row], _ = read_claims(claims(text), "wood4")
    assert (row.method, row.claimed.value) == ("Hybrid GA", 74_110)
    assert row.claimed.last_digit == pytest.approx(1)


def test_a_number_is_never_taken_into_a_name(claims):
    with pytest.raises(ucmodel.CaseError, match="3 values for 2 columns"):
        read_claims(claims("Method Cost\nGA 74110\nLR 74 825\n"), "wood4")


def test_a_claim_in_thousands_is_pointed_out(claims):
    found = validation.check_claims(claims("method,cost\nGA,74.11\n"), "wood4")
    assert "in thousands or millions" in str(found)


@pytest.mark.parametrize(
    "text",
    [
        "Method,Total production costs ($)\nA,90\n",
        "Method Total operating cost ($)\nA 90\n",
        "Method,Production cost,Start-up cost,Total operation cost\nA,80,10,90\n",
        "Method,Fuel cost,Total cost\nA,80,90\nAverage,80,90\n",
    ],
)
def test_the_whole_cost_goes_by_many_titles(claims, text):
    [row], _ = read_claims(claims(text), "wood4")
    assert (row.method, row.claimed.text) == ("A", "90")


def test_a_part_of_the_cost_is_no_claim(claims):
    with pytest.raises(ucmodel.CaseError, match="column cost is missing"):
        read_claims(claims("Method,Fuel cost,Start-up cost\nA,80,10\n"), "wood4")
