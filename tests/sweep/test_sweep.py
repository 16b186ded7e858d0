"""Sweeps from Python."""

import csv
import io
import json
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import norm

import fractile as fr
from fractile._sweep.sweep import SWEPT as METHODS
from tests.reference_problems.common import standard, steel_bar

# The index is a - b.
LINE = standard("a - b - x", "x", parameters={"a": 3, "b": 0})
HARD = {
    "saddle": ("3 - y - a * x^2", np.linspace(0, 0.6, 37)),
    "near the transition": ("3 - y - a * x^2", 1 / 6 + np.linspace(-0.01, 0.01, 11)),
    "tilted saddle": ("3 - y - a * (x - 0.01)^2", np.linspace(-0.3, 0.9, 25)),
    "decoy": ("min(a - y, 0.1 * (7 - x))", np.linspace(2, 9, 14)),
    "smooth decoy": ("(a - y) * (7 - x)", np.linspace(2, 9, 14)),
    "hidden decoy": (lambda x, y, a: np.minimum(a - y, 0.1 * (7 - x)), np.linspace(2, 9, 6)),
    "quartic": ("4 - y - a * x^4", np.linspace(0, 0.2, 11)),
    "negative": ("a - y + 0.3 * x^2", np.linspace(-4, 2, 13)),
    "none": ("a + x^2 + y^2", np.array([-4.0, -1, 1])),
}


def rows(result):
    stream = io.StringIO()
    result.to_csv(stream)
    return list(csv.DictReader(io.StringIO(stream.getvalue(), newline="")))


@pytest.mark.parametrize("name", HARD)
def test_each_case_equals_form_in_any_order_on_any_threads(name):
    limit_state, values = HARD[name]
    problem = standard(limit_state, parameters={"a": 1})
    expected = []
    for value in values:
        try:
            expected.append(fr.form(problem.with_parameters(a=value)).beta)
        except fr.ConvergenceError:
            expected.append(np.nan)
    result = fr.sweep(problem, {"a": values}, threads=1)
    assert result.beta == approx(expected, abs=1e-6, nan_ok=True)
    assert np.isnan(expected).sum() == (name == "none")
    order = np.random.default_rng(1).permutation(len(values))
    shuffled = fr.sweep(problem, {"a": values[order]}, threads=3)
    np.testing.assert_array_equal(shuffled.beta, result.beta[order])


def test_the_parabola_has_its_closed_form():
    a = np.linspace(0.01, 1, 300)
    expected = np.sqrt(np.where(a > 1 / 6, 3 / a - 1 / (4 * a**2), 9))
    result = fr.sweep(standard("3 - y - a * x^2", parameters={"a": 1}), {"a": a})
    assert result.beta == approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("method", "extras"),
    [("form", []), ("hasofer_lind", ["skew", "pf_third_moment"]), ("sorm", ["beta_form"])],
)
def test_index_methods_equal_single_calls(method, extras):
    result = fr.sweep(steel_bar(), {"d0": [17, 18, 20]}, method, design_points=True)
    for case, d0 in enumerate([17, 18, 20]):
        single = getattr(fr, method)(steel_bar().with_parameters(d0=d0))
        for field in ("beta", "pf", "rho", *extras):
            assert getattr(result, field)[case] == approx(getattr(single, field), rel=1e-5, abs=0)
        for field in ("design_point", "alpha"):
            found = {name: array[case] for name, array in getattr(result, field).items()}
            assert found == approx(getattr(single, field), rel=1e-4)
    assert (result.seed, result.cov) == (None, None)


@pytest.mark.parametrize("method", [name for name in METHODS if "cov" in METHODS[name]])
def test_samplers_share_their_random_numbers(method):
    problem = standard("a - (x + y) / sqrt(2)", parameters={"a": 1})
    result = fr.sweep(problem, {"a": [1, 2, 1]}, method, cov=0.05, seed=4, threads=1)
    assert result.pf == approx(norm.sf([1, 2, 1]), rel=0.2)
    assert (result.pf[0], result.seed) == (result.pf[2], 4)
    assert np.all((result.lower <= result.pf) & (result.pf <= result.upper))
    assert np.all(result.upper - result.lower < 0.3 * norm.sf([1, 2, 1]))
    other = fr.sweep(problem, {"a": [2, 1]}, method, cov=0.05, seed=4, threads=2)
    assert list(other.pf) == list(result.pf[1:])


def test_shapes():
    a, b = np.arange(3.0)[:, None], np.arange(4.0)
    grid = fr.sweep(LINE, {"a": a, "b": b, "row": [["p"], ["q"], ["r"]]})
    assert grid.beta == approx(a - b)
    assert grid.reason.shape == grid.rho.shape == grid.cases["row"].shape == (3, 4)
    assert [row["row"] for row in rows(grid)] == list("ppppqqqqrrrr")
    assert "..." in repr(grid)
    assert fr.sweep(LINE, {"b": 1}).beta == approx([2])
    empty = fr.sweep(LINE, {"a": []})
    assert (empty.beta.shape, empty.warnings, rows(empty)) == ((0,), (), [])
    assert "0 cases" in repr(empty)
    records = np.array([(2, b"p"), (4, b"q")], dtype=[("a", ">i4"), ("tag", "S1")])
    assert fr.sweep(LINE, records).to_dict()["tag"] == ["p", "q"]
    assert fr.sweep(LINE, records).beta == approx([2, 4])


@pytest.mark.parametrize("calling", ["trace", "vector", "scalar"])
def test_constants_are_swept(calling):
    variables = {"k": 9, "c": 1, "x": fr.Normal(mean=0, std=1)}
    problem = fr.Problem(lambda x, c, k: c + k - x, variables, calling=calling)
    assert fr.sweep(problem, {"c": [-7, -6]}).beta == approx([2, 3])


@pytest.mark.parametrize(
    "column",
    [[2, np.nan], [2, None], [2, np.inf], np.ma.array([2, 3], mask=[0, 1]), pd.array([2, None])],
)
def test_a_gap_flags_its_case_only(column):
    result = fr.sweep(LINE, {"a": column})
    assert result.beta == approx([2, np.nan], nan_ok=True)
    assert list(result.converged) == [True, False] == [not text for text in result.reason]
    assert result.warnings[0].startswith("1 of 2 cases has no answer")
    assert list(result.warning) == ["", ""]


@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt])
def test_exceptions_in_a_function(kind):
    def margin(x, a):
        if a == 2:
            raise kind("not this one")
        return a - x

    problem = standard(margin, "x", parameters={"a": 1})
    if kind is KeyboardInterrupt:
        with pytest.raises(kind):
            fr.sweep(problem, {"a": [1, 2, 3]})
    else:
        result = fr.sweep(problem, {"a": [1, 2, 3]})
        assert result.beta == approx([1, np.nan, 3], nan_ok=True)
        assert "not this one" in result.reason[1]


@pytest.mark.parametrize(
    ("cases", "options", "message"),
    [
        ({"a": 1, "B": [1]}, {}, "did you mean 'b'"),
        ({"a": 1, "B": ["1 mm"]}, {}, "did you mean 'b'"),
        ({"a": 1, "span": [1, None]}, {}, "name it in labels"),
        ({"x": [1]}, {}, "random variable"),
        ({"a": [1, "2"]}, {}, "entry 2 is '2'"),
        ({"a": [True]}, {}, "must hold numbers"),
        ({"a": [1j]}, {}, "must hold numbers"),
        ({"a": {1, 2}}, {}, "list or an array"),
        ({"a": [[1], [1, 2]]}, {}, "not an array"),
        ({"a": [1, 2], "b": [1, 2, 3]}, {}, "don't broadcast"),
        ({"a": np.ones((10**5, 1)), "b": np.ones(10**5)}, {}, "in parts"),
        ({"tag": ["p"]}, {}, "no column"),
        ([1, 2], {}, "must be a mapping"),
        ({"a": pd.Series([1, 2]), "b": pd.Series([1, 2], [1, 0])}, {}, "different indexes"),
        (pd.DataFrame({"a": [1], "b": [2]}).set_index("b"), {}, "reset_index"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), {}, "two columns"),
        ({"a": 1}, {"labels": "a"}, "parameter's name"),
        ({"a": 1}, {"labels": ["id"]}, "unknown column"),
        ({"a": 1}, {"samples": 10}, "form does not use samples"),
        ({"a": 1}, {"method": "sobol", "search": "all"}, "does not use search"),
        ({"a": 1}, {"method": "from"}, "did you mean 'form'"),
        ({"a": 1}, {"method": "monte_carlo", "cov": -1}, "cov"),
    ],
)
def test_bad_input(cases, options, message):
    with pytest.raises(fr.InputError, match=message):
        fr.sweep(LINE, cases, **options)


def test_a_frame_keeps_its_index_and_labels():
    frame = pd.DataFrame(
        {
            "tag": ["p", None],
            "id": [7, 2**60 + 1],
            "a": [2, 3],
            "on": pd.to_datetime(["2020", None]),
        },
        index=pd.Index(["u", "v"], name="member"),
    )
    result = fr.sweep(LINE, frame, labels="id")
    table = result.to_pandas()
    pd.testing.assert_frame_equal(table[list(frame)], frame, check_dtype=False)
    assert list(table.beta) == approx([2, 3])
    last = rows(result)[1]
    assert [last[key] for key in ("member", "tag", "id", "on")] == ["v", "", str(2**60 + 1), ""]
    assert "index" not in fr.sweep(LINE, pd.DataFrame({"a": [1]})).to_dict()


def test_names_that_clash_and_flat_json():
    problem = standard("beta - x", "x", parameters={"beta": 1})
    result = fr.sweep(problem, {"beta": [2, np.nan], "beta_input": "p", "method": "<q>"})
    table = pd.DataFrame(json.loads(json.dumps(result.to_dict(), allow_nan=False)))
    first = table.iloc[0]
    assert (first.beta_input_input, first.beta_input, first.beta) == (2, "p", approx(2))
    assert (first.method, first.method_input, len(table)) == ("form", "<q>", 2)
    assert "<q>" not in result._repr_html_()


def test_results_are_frozen_and_pickle():
    values = np.array([1.0, np.nan])
    result = fr.sweep(LINE, {"a": values}, design_points=True)
    values[0] = 5
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, copy.cases["a"][0]) == (result, 1)
    for array in (copy.beta, copy.rho, copy.converged, copy.alpha["x"], result.cases["a"]):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    with pytest.raises(AttributeError, match="frozen"):
        result.beta = values


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.text('=+-@ \t\r\n",;a1é'), st.floats(-30, 30))
def test_csv_keeps_numbers_and_disarms_text(text, value):
    result = fr.sweep(LINE, {"a": [value], "tag": [text]})
    (row,) = rows(result)
    assert (float(row["a"]), float(row["pf"])) == (value, result.pf[0])
    assert row["tag"] in (text, f"'{text}")
    if row["tag"].lstrip().startswith(tuple("=+-@")):
        assert np.isfinite(float(row["tag"].replace(",", ".")))


def test_csv_of_many_rows(tmp_path):
    result = fr.sweep(LINE, {"a": np.linspace(0, 3, 20_001), "=tag": "p"})
    result.to_csv(tmp_path / "out.csv")
    table = pd.read_csv(tmp_path / "out.csv", dtype=str)
    np.testing.assert_array_equal(list(map(float, table.beta)), result.beta)
    assert table.columns[1] == "'=tag"


def test_pandas_is_not_imported():
    script = (
        "import sys, fractile as fr;"
        "p = fr.Problem('a - x', {'x': fr.Normal(mean=0, std=1), 'a': 1});"
        "r = fr.sweep(p, {'a': [1]}); r.to_dict(); r.to_csv(sys.stdout); print(r);"
        "sys.exit('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_analyze_keeps_design_points():
    result = fr.sweep(LINE, {"a": [3, 4]}, "analyze", cov=0.1, seed=1, design_points=True)
    assert result.design_point["x"] == approx([3, 4])


def test_a_missed_cov_is_counted_once():
    result = fr.sweep(LINE, {"a": [0, 9]}, "monte_carlo", samples=10**4, cov=0.1, seed=1)
    assert (list(result.converged), list(result.reason)) == ([True, False], ["", ""])
    (summary,) = result.warnings
    assert summary == f"1 of 2 cases has not converged: {result.warning[1]}"
