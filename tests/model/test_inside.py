"""`Problem.sample`, `Problem.evaluate`, and fractiles of what they name."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import fractile as fr

NORMAL = fr.Normal(mean=0, std=1)
PAIR = {"x": NORMAL, "y": fr.Normal(mean=2, std=1)}
LINES = fr.Problem(
    {"a": "s = x + y; t = [x, 2*x]; own = 1; 9 - s", "b": "s = x + y; own = y; y = y + 1; k - y"},
    {**PAIR, "k": 5},
)


def counted(calls, **options):
    def solve(x, y):
        calls.append(x)
        if options.get("on_error") and x > 1:
            raise ArithmeticError
        return {"w": x + y, "s": [x, x * y]}

    model = fr.Model(solve, outputs={"w": 1, "s": 2}, **options)
    return fr.Problem({"sag": "twice = 2*w; 9 - twice", "top": "9 - max(s)"}, PAIR, model=model)


def test_a_sample_has_every_value_under_a_name_of_its_own():
    frame = pd.DataFrame(LINES.sample(300, seed=1))
    x, y = frame.x, frame.y
    expected = {"k": 5, "x": x, "y": y, "s": x + y, "t[0]": x, "t[1]": 2 * x, "a.own": 1}
    expected |= {"b.own": y, "b.y": y + 1, "a": 9 - (x + y), "b": 5 - (y + 1)}
    expected["system"] = np.minimum(expected["a"], expected["b"])
    pd.testing.assert_frame_equal(frame, pd.DataFrame(expected, dtype=float))


def test_a_margin_gives_way_to_a_variable_of_its_name():
    assert fr.Problem("3 - g", {"g": NORMAL}).evaluate(g=1) == {"g": 1, "g.margin": 2}
    assert fr.Problem("g = 3 - x", {"x": NORMAL}).evaluate(x=1) == {"x": 1, "g": 2}


@settings(max_examples=15, derandomize=True, deadline=None, database=None)
@given(st.integers(1, 700), st.integers(0, 2**64 - 1))
def test_a_longer_sample_goes_on_from_a_shorter_one_and_agrees_with_evaluate(n, seed):
    problem = fr.Problem("r = x*y; 3 - r", PAIR, valid="x > 0.5")
    short, long = problem.sample(n, seed=seed), problem.sample(n + 300, seed=seed)
    assert all(np.array_equal(short[key], long[key][:n]) for key in long)
    last = {key: column[-1] for key, column in short.items()}
    assert problem.evaluate(x=last["x"], y=last["y"]) == last


def test_dependence_and_valid_are_respected_also_for_unused_variables():
    problem = fr.Problem("x", {**PAIR, "z": NORMAL}, correlation={("x", "y"): 0.7}, valid="z > 1")
    drawn = problem.sample(20_000, seed=1)
    assert np.corrcoef(drawn["x"], drawn["y"])[0, 1] == pytest.approx(0.7, abs=0.015)
    assert stats.kstest(drawn["z"], stats.truncnorm(1, np.inf).cdf).pvalue > 0.001


@pytest.mark.parametrize("calling", [None, "vector", "scalar"])
def test_a_function_shows_its_modes_and_no_lines(calling):
    problem = fr.Problem(lambda x, y: {"p": x - y, "q": x * y}, PAIR, calling=calling)
    assert problem.evaluate(x=3) == {"x": 3, "y": 2, "p": 1, "q": 6, "system": 1}
    assert list(problem.sample(3)) == ["x", "y", "p", "q", "system"]


def test_a_function_sees_no_invalid_point():
    drawn = fr.Problem(lambda x: math.sqrt(x), PAIR, valid="x > 0").sample(50, seed=1)
    assert np.array_equal(drawn["g"], np.sqrt(drawn["x"]))


def test_a_model_runs_once_a_point_and_never_again_with_a_store(tmp_path):
    calls = []
    problem = counted(calls, store=tmp_path / "runs.sqlite")
    with ThreadPoolExecutor(2) as pool:
        drawn = problem.sample(7, seed=1, executor=pool)
    assert len(calls) == 7
    assert np.array_equal(drawn["s[1]"], drawn["x"] * drawn["y"])
    assert np.array_equal(drawn["twice"], 2 * drawn["w"])
    problem.sample(9, seed=1)
    assert len(calls) == 9
    assert problem.evaluate(x=3)["s"].tolist() == [3, 6]


def test_a_crash_has_no_outputs_and_is_a_failure():
    with pytest.warns(RuntimeWarning, match="crashed"):
        found = counted([], on_error="fail").evaluate(x=2)
    assert np.isnan([found["w"], found["twice"]]).all()
    assert found["sag"] == found["top"] == found["system"] == -math.inf


def test_evaluate_takes_means_and_parameters():
    problem = fr.Problem(
        "R - k", {"R": fr.LogNormal(mean="m", cov=0.3), "k": 1}, parameters={"m": 4}
    )
    assert problem.evaluate()["g"] == pytest.approx(3)
    assert problem.evaluate(m=7, k=2)["g"] == pytest.approx(5)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: LINES.evaluate(s=1), "unknown variable or parameter"),
        (lambda: LINES.evaluate(x=[1, 2]), "finite number"),
        (lambda: LINES.sample(0), "whole number"),
        (lambda: LINES.sample(1e8), "more than the limit"),
        (lambda: fr.Problem("x", {"x": stats.cauchy()}).evaluate(), "no mean"),
        (lambda: fr.Problem("x", PAIR, valid="x > 1").evaluate(), "valid excludes"),
        (lambda: fr.Problem("x", PAIR, valid="x > 9").sample(1), "valid holds at none"),
        (lambda: fr.design.fractile(LINES, below=0.1, of="t"), "is an array"),
        (lambda: fr.design.fractile(LINES, below=0.1, of="system"), "name one mode"),
        (lambda: fr.design.fractile(LINES, below=[], of="s"), "from 1 to"),
    ],
)
def test_bad_input_is_refused(call, words):
    with pytest.raises(fr.InputError, match=words):
        call()


@pytest.mark.parametrize(
    ("name", "law"),
    [("s", stats.norm(2, 2**0.5)), ("t[1]", stats.norm(0, 2)), ("b", stats.norm(2, 1))],
)
@pytest.mark.parametrize("side", ["below", "above"])
def test_several_fractiles_in_one_call(name, law, side):
    asked = [0.95, 1e-6, 0.05, 0.5, 1e-5, 0.05]
    found = fr.design.fractile(LINES, **{side: asked}, of=name, cov=0.02, seed=1)
    tail = law.cdf if side == "below" else law.sf
    assert [result.probability for result in found] == asked
    for p, result in zip(asked, found, strict=True):
        assert abs(tail(result.value) - p) < 0.07 * min(p, 1 - p)
        assert result.interval[0] < result.value < result.interval[1]


def test_fractiles_of_an_output_share_the_runs():
    calls = []
    found = fr.design.fractile(counted(calls), above=[0.05, 1e-3], of="w", cov=0.05, seed=1)
    exact = stats.norm(2, 2**0.5).isf([0.05, 1e-3])
    assert [result.value for result in found] == pytest.approx(exact, abs=0.05)
    assert len(calls) == sum(result.evaluations for result in found) < 100
    assert found[1].evaluations < found[0].evaluations
