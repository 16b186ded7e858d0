"""Saving and loading results. The stored files must load for good: never rewrite them."""

import json
import math
import pickle

import numpy as np
import pytest
from scipy import stats

import fractile as fr
from fractile._methods import METHODS
from tests.paths import DATA, EXAMPLES

STORED = DATA / "saved_results"
NORMAL = fr.Normal(mean=0, std=1)
BAR = fr.load(EXAMPLES / "steel_bar.toml")


def loaded(tmp_path, content):
    (tmp_path / "r.json").write_text(json.dumps(content))
    return fr.load_result(tmp_path / "r.json")


def stored(name):
    return json.loads((STORED / f"{name}.json").read_text())


@pytest.mark.parametrize("path", sorted(STORED.glob("*.json")), ids=lambda path: path.stem)
def test_stored_results_load(path, tmp_path):
    result = fr.load_result(path)
    assert stored(path.stem).items() <= result.to_dict().items()
    # The margin is normal with mean 15 and deviation 5; the system has two such modes.
    pf = stats.norm.sf(3)
    exact = {"system": 2 * pf - pf**2, "no_failure": 0}.get(path.stem, pf)
    lower, upper = getattr(result, "interval", (result.pf, result.pf))
    assert abs(result.pf - exact) <= upper - lower + 1e-8
    assert upper - lower < pf if exact else result.pf == 0
    result.report(tmp_path / "r.html")
    assert "Repeating the run" in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize("analysis", [fr.sensitivities, *(m.analysis for m in METHODS.values())])
def test_round_trip(analysis, tmp_path):
    result = analysis(BAR)
    result.save(tmp_path / "r.json")
    for again in (fr.load_result(tmp_path / "r.json"), pickle.loads(pickle.dumps(result))):
        assert (again, hash(again), str(again)) == (result, hash(result), str(result))
        assert again.to_dict() == result.to_dict()
    assert fr.Problem.from_dict(result.to_dict()["problem"]) == BAR


@pytest.mark.parametrize(("margin", "beta"), [("50 - x", math.inf), ("x - 50", -math.inf)])
def test_infinities_come_back(margin, beta, tmp_path):
    result = fr.monte_carlo(fr.Problem(margin, {"x": NORMAL}), samples=100, seed=1)
    again = loaded(tmp_path, result.to_dict())
    assert (again.beta, str(again)) == (beta, str(result))


def test_a_mode_that_never_fails(tmp_path):
    result = fr.system(fr.Problem({"a": "3 - x", "b": "1"}, {"x": NORMAL}))
    assert loaded(tmp_path, result.to_dict()).modes["b"].beta == math.inf


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings(encoding, tmp_path):
    text = json.dumps(stored("form"), indent=1, ensure_ascii=False).replace("\n", "\r\n")
    (tmp_path / "r.txt").write_bytes(text.encode(encoding))
    assert fr.load_result(tmp_path / "r.txt").to_dict() == stored("form")


def test_sorted_keys_keep_values_with_their_names(tmp_path):
    result = fr.system(fr.Problem({"z": "2 - y", "a": "3 - y - b"}, {"y": NORMAL, "b": NORMAL}))
    again = loaded(tmp_path, json.loads(json.dumps(result.to_dict(), sort_keys=True)))
    assert again == result


def test_a_function_is_left_behind():
    problem = fr.Problem(lambda x: 3 - x, {"x": stats.norm()})
    start = {"x": np.float32(1)}
    result = fr.form(problem, start=start)
    start["x"] = 2
    saved = pickle.loads(pickle.dumps(result)).to_dict()
    assert json.loads(json.dumps(saved, allow_nan=False)) == result.to_dict()
    assert saved["call"] == {"function": "form", "options": {"method": "all", "start": {"x": 1}}}
    assert "problem" not in saved
    assert saved["problem_outline"]["limit_state"] == "Python function <lambda>"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2, "kind": "new"}, "upgrade fractile"),
        ({"format": "1"}, "format must be"),
        ({"kind": "sweep"}, "damaged"),
        ({"pf": "0.1"}, "'pf' must be a number"),
        ({"pf": 1.5}, "from 0 to 1"),
        ({"pf": math.nan}, "from 0 to 1"),
        ({"beta": None}, "'beta' must be a number"),
        ({"design_points": []}, "damaged"),
        ({"non_finite": [["nowhere", "inf"]]}, "damaged"),
        ({"problem": {"limit_state": "x"}}, "problem.variables"),
    ],
)
def test_refusals(change, message, tmp_path):
    with pytest.raises(fr.InputError, match=message):
        loaded(tmp_path, {**stored("form"), **change})


@pytest.mark.parametrize("name", ["form", "sorm", "system", "analyze", "no_failure", "function"])
def test_any_damaged_field_is_refused_or_harmless(name, tmp_path):
    saved, refused = stored(name), 0
    for key in saved:
        for junk in (None, "x", [], {}, [[]], -1, 10**400):
            try:
                assert str(loaded(tmp_path, {**saved, key: junk}))
            except fr.InputError:
                refused += 1
    assert refused > 3 * len(saved)


def test_other_files(tmp_path):
    with pytest.raises(fr.InputError, match="looks like a problem"):
        loaded(tmp_path, BAR.to_dict())
    with pytest.raises(fr.InputError, match="can't read"):
        fr.load_result(tmp_path / "none.json")
