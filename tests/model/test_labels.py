"""Units and descriptions stay with a problem, and change no answer."""

import copy
import pickle

import pytest

import fractile as fr

VARIABLES = {"fy": fr.Normal(mean=300, std=20), "F": fr.Normal(mean=100, std=15), "k": 1.0}
UNITS = {"fy": "MPa", "F": "kN", "A": "mm²"}
DESCRIPTIONS = {"fy": "yield strength", "k": "model factor"}


def tie(limit_state="k*fy*A/1000 - F", **labels):
    labels = labels or {"units": UNITS, "descriptions": DESCRIPTIONS}
    return fr.Problem(limit_state, VARIABLES, parameters={"A": 500}, **labels)


@pytest.mark.parametrize(
    "again",
    [
        copy.deepcopy,
        lambda problem: pickle.loads(pickle.dumps(problem)),
        lambda problem: fr.Problem.from_dict(problem.to_dict()),
        lambda problem: problem.with_parameters(A=500),
    ],
)
def test_copies_keep_them(again):
    other = again(tie())
    assert (other.units, other.descriptions) == (UNITS, DESCRIPTIONS)
    assert other == tie() != tie(units={})


def test_a_problem_without_them_has_the_same_file_as_before():
    assert set(tie(units={}).to_dict()) == {"format", "limit_state", "variables", "parameters"}


def test_they_change_no_answer():
    assert fr.analyze(tie(), seed=1).pf == fr.analyze(tie(units={}), seed=1).pf


@pytest.mark.parametrize("margin", ["k*fy*A/1000 - F", lambda fy, A, F: fy * A / 1000 - F])
def test_saved_results_keep_them(margin, tmp_path):
    for result in fr.form(tie(margin)), fr.design.proportion(tie(margin), "A", beta=3).analysis:
        result.save(tmp_path / "saved.json")
        saved = fr.load_result(tmp_path / "saved.json").to_dict()
        problem = saved.get("problem") or saved["problem_outline"]
        assert (problem["units"], problem["descriptions"]) == (UNITS, DESCRIPTIONS)


def test_a_file_gives_them_in_tables_or_with_the_variable(tmp_path):
    (path := tmp_path / "tie.toml").write_text(
        """
        limit_state = "k*fy*A/1000 - F"
        parameters = { A = 500 }
        [variables]
        fy = { distribution = "normal", mean = 300, std = 20, description = "yield strength" }
        F = { distribution = "normal", mean = 100, std = 15, unit = "kN" }
        k = 1
        [units]
        fy = "MPa"
        A = "mm²"
        [descriptions]
        k = "model factor"
        """,
        encoding="utf-8",
    )
    assert fr.load(path) == tie()


def test_modes_and_arrays_have_them_too():
    table = {**fr.Array(fr.Normal(mean=1, std=0.1), size=3).to_dict(), "unit": "kN"}
    problem = fr.Problem({"sag": "5 - sum(x)"}, {"x": table}, units={"sag": "mm"})
    assert problem.units == {"x": "kN", "sag": "mm"}
    assert table["unit"] == "kN"


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ({"units": {"Fy": "MPa"}}, "in units: unknown name 'Fy'"),
        ({"units": {"fy": 1}}, "the unit of 'fy' must be text"),
        ({"descriptions": ["a"]}, "descriptions must be a mapping"),
    ],
)
def test_wrong_labels(labels, message):
    with pytest.raises(fr.InputError, match=message):
        tie(**labels)


def test_two_units_for_one_variable():
    table = {**fr.Normal(mean=1, std=1).to_dict(), "unit": "kN"}
    with pytest.raises(fr.InputError, match="'kN' in its own table, and 'N' in units"):
        fr.Problem("x", {"x": table}, units={"x": "N"})


def test_a_key_that_slipped_below_the_heading():
    with pytest.raises(fr.InputError, match="'valid' stands inside 'units'"):
        fr.Problem.from_dict({**tie().to_dict(), "units": {"valid": "F > 0"}})
