"""Sobol indices against closed forms."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import fractile as fr

NORMAL = fr.Normal(mean=0, std=1)
FOUR = dict.fromkeys("abcd", NORMAL)
ANGLES = dict.fromkeys("xyz", fr.Uniform(lower=-math.pi, upper=math.pi))
ISHIGAMI = fr.Problem("sin(x) + 7*sin(y)^2 + 0.1*z^4*sin(x)", ANGLES)
_X, _Y, _XZ = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8, 0.08 * math.pi**8 / 225
VARIANCE = _X + _Y + _XZ
FIRST = {"x": _X / VARIANCE, "y": _Y / VARIANCE, "z": 0}
TOTAL = {"x": (_X + _XZ) / VARIANCE, "y": _Y / VARIANCE, "z": _XZ / VARIANCE}


def covered(result, first=FIRST, total=TOTAL):
    pairs = (first, result.first_interval), (total, result.total_interval)
    return [ends[k][0] <= exact[k] <= ends[k][1] for exact, ends in pairs for k in exact]


def ishigami(x, y, z):
    return math.sin(x) + 7 * math.sin(y) ** 2 + 0.1 * z**4 * math.sin(x)


def test_the_ishigami_function():
    result = fr.sobol_indices(ISHIGAMI, seed=1)
    assert result.first == pytest.approx(FIRST, abs=1e-3)
    assert result.total == pytest.approx(TOTAL, abs=1e-3)
    assert (result.mean, result.std**2) == pytest.approx((3.5, VARIANCE), rel=1e-3)
    assert not result.warnings


@pytest.mark.parametrize("samples", [256, 4096])
def test_the_intervals_cover(samples):
    hits = [covered(fr.sobol_indices(ISHIGAMI, samples=samples, seed=k)) for k in range(150)]
    assert np.mean(hits, axis=0).min() > 0.88
    assert 0.93 < np.mean(hits) < 0.98


@settings(max_examples=15, derandomize=True, deadline=None, database=None)
@given(st.lists(st.integers(-9, 9), min_size=4, max_size=4).filter(any), st.floats(-1e8, 1e8))
def test_a_sum_is_shared_out_by_its_squares_whatever_its_mean(factors, offset):
    problem = fr.Problem(f"dot({factors}, [a, b, c, d]) + {offset}", FOUR)
    result = fr.sobol_indices(problem, samples=16_384, seed=1)
    shares = dict(zip(FOUR, np.square(factors) / np.square(factors).sum(), strict=True))
    assert result.first == pytest.approx(shares, abs=0.01)
    assert result.total == pytest.approx(shares, abs=0.01)


def test_threads_change_nothing():
    one, two = (fr.sobol_indices(ISHIGAMI, samples=1e4, seed=1, threads=n) for n in (1, 2))
    assert one == two


def test_dependent_variables_are_one_group():
    problem = fr.Problem("a + b + c + d", FOUR, correlation={("b", "d"): 0.5})
    result = fr.sobol_indices(problem, samples=3e4, seed=1)
    assert result.first == pytest.approx({"a": 0.2, "b, d": 0.6, "c": 0.2}, abs=0.01)
    assert result.groups["b, d"] == ("b", "d")
    result = fr.sobol_indices(problem, groups={"most": ["d", "a", "b"]}, samples=3e4, seed=1)
    assert result.total == pytest.approx({"most": 0.8, "c": 0.2}, abs=0.01)
    with pytest.raises(fr.InputError, match="'b' and 'd' are not independent"):
        fr.sobol_indices(problem, groups=[["a", "b"]])


def test_valid_conditions_the_variables_and_joins_those_that_it_compares():
    problem = fr.Problem("a + b + c - d", FOUR, valid="a > 0 and c > d")
    half = 1 - 2 / math.pi
    shares = {"a": half, "b": 1, "c, d": 2 * half}
    expected = {name: share / (1 + 3 * half) for name, share in shares.items()}
    assert fr.sobol_indices(problem, samples=6e4, seed=1).first == pytest.approx(
        expected, abs=0.015
    )


def test_a_named_line_and_variables_that_it_does_not_use():
    result = fr.sobol_indices(fr.Problem("p = a*b; p + c", FOUR), "p", samples=3e4, seed=1)
    assert result.first == pytest.approx(dict.fromkeys(FOUR, 0), abs=0.02)
    assert result.total == pytest.approx({"a": 1, "b": 1, "c": 0, "d": 0}, abs=0.02)
    assert result.total_interval["c"] == (0, 0)


def test_a_slow_model_is_learned_within_its_budget():
    calls = []
    model = fr.Model(lambda x, y, z: calls.append(x) or {"f": ishigami(x, y, z)}, outputs=["f"])
    problem = fr.Problem("20 - f", ANGLES, model=model)
    result = fr.sobol_indices(problem, "f", max_evaluations=150, seed=1)
    assert len(calls) == result.runs == result.evaluations <= 150
    assert result.total == pytest.approx(TOTAL, abs=0.04)
    assert all(covered(result))


def test_a_poor_surrogate_gives_wide_intervals_and_a_warning():
    result = fr.sobol_indices(fr.Problem(ishigami, ANGLES), max_evaluations=40, seed=1)
    assert result.evaluations <= 40
    assert all(covered(result))
    assert "raise max_evaluations" in result.warnings[-1]


def test_a_variance_that_is_infinite_is_warned_of():
    result = fr.sobol_indices(fr.Problem("a / b", FOUR), samples=3e4, seed=1)
    assert "infinite" in result.warnings[0]


@pytest.mark.parametrize(
    ("formula", "options", "words"),
    [
        ("sqrt(a)", {}, "NaN at a = -"),
        ("0*a + 0.1", {}, "no variance"),
        ("a", {"of": "e"}, "unknown output"),
        ("a", {"groups": [["a"], ["a", "b"]]}, "two groups"),
        ("a", {"groups": ["ab"]}, "must be a list"),
        ("a", {"groups": {"a": ["b"]}}, "rename the group"),
        ("a", {"max_evaluations": 20}, "192 or more"),
    ],
)
def test_what_has_no_answer_is_refused(formula, options, words):
    with pytest.raises(fr.InputError, match=words):
        fr.sobol_indices(fr.Problem(formula, FOUR), seed=1, **options)


def test_the_result_prints_saves_and_is_drawn(tmp_path):
    result = fr.sobol_indices(ISHIGAMI, samples=1024, seed=1)
    result.save(tmp_path / "r.json")
    again = fr.load_result(tmp_path / "r.json")
    assert again == result == pickle.loads(pickle.dumps(result))
    assert f"{result.total['z']:.3f}" in str(again)
    ax = fr.plot.importance(again, ax=Figure().subplots())
    expected = [shares[name] for shares in (result.first, result.total) for name in "xyz"]
    assert [bar.get_width() for bar in ax.patches] == expected


def test_conditional_variables_and_copulas_make_groups():
    variables = {"t": fr.Normal(mean="h", std=1), **FOUR, "h": NORMAL}
    pair = fr.Copula("normal", ["d", "b"], kendall=1 / 3)
    problem = fr.Problem("t + a + b + c + d", variables, dependence=[pair])
    expected = {"t, h": 2 / 7, "a": 1 / 7, "b, d": 3 / 7, "c": 1 / 7}
    assert fr.sobol_indices(problem, samples=2e4, seed=1).first == pytest.approx(
        expected, abs=0.015
    )
    drawn = problem.sample(5000, seed=1)
    assert np.std(drawn["t"] - drawn["h"]) == pytest.approx(1, abs=0.04)
    with pytest.raises(fr.InputError, match="give a value for 't'"):
        problem.evaluate(h=1)
