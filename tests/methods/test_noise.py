"""Functions that round, in every method that takes derivatives."""

import math
import random

import numpy as np
import pytest

import fractile as fr

VARIABLES = {"R": fr.Normal(mean=300, std=30), "S": fr.Normal(mean=200, std=10)}
STD = math.hypot(30, 10)


def cut(value, digits):
    return float(f"{value:.{digits}g}")


def jitter(*values):
    return random.Random(repr(values)).gauss(0, 1e-3)


ROUNDINGS = {
    **{f"input {d}": lambda R, S, d=d: cut(R, d) - S for d in (5, 6, 7)},
    **{f"both {d}": lambda R, S, d=d: cut(R, d) - cut(S, d) for d in (5, 6, 7)},
    **{f"output {d}": lambda R, S, d=d: cut(R - S + 500, d) - 500 for d in (5, 6, 7)},
    "single": lambda R, S: float(np.float32(R) - np.float32(S)),
    "solver": lambda R, S: R - S + jitter(R, S),
}


def problem_of(function, shift=0.0):
    return fr.Problem(lambda R, S: function(R, S) - shift, VARIABLES, calling="scalar")


def is_noted(result):
    return any("noisy or rounded" in text for text in result.warnings)


@pytest.mark.parametrize("kind", ROUNDINGS)
@pytest.mark.parametrize("beta", [4, 1, 0.01, 0, -2])
@pytest.mark.parametrize("method", [fr.form, fr.hasofer_lind, fr.sorm, fr.system])
def test_the_index_is_right_and_the_rounding_noted(kind, beta, method):
    result = method(problem_of(ROUNDINGS[kind], 100 - beta * STD))
    assert result.beta == pytest.approx(beta, abs=0.005)
    assert is_noted(result)


@pytest.mark.parametrize("kind", ROUNDINGS)
@pytest.mark.parametrize("method", ["quasi", "taylor"])
def test_moments(kind, method):
    result = fr.moments(problem_of(ROUNDINGS[kind]), method=method)
    assert (result.mean, result.std) == pytest.approx((100, STD), rel=2e-3)
    assert is_noted(result)


@pytest.mark.parametrize("calling", ["scalar", "vector"])
@pytest.mark.parametrize("seed", range(30))
def test_curved_margins_agree_with_their_formulas(seed, calling):
    draw = random.Random(seed)
    digits, load = 5 + seed % 3, draw.uniform(300, 1300)
    variables = {
        "a": fr.LogNormal(mean=40, cov=draw.uniform(0.05, 0.2)),
        "b": fr.Normal(mean=30, cov=draw.uniform(0.02, 0.1)),
        "c": fr.Gumbel(mean=load, cov=draw.uniform(0.1, 0.3)),
    }
    exact = fr.form(fr.Problem("a*b - c", variables)).beta
    rounded = np.vectorize(lambda a, b, c: cut(a * b, digits) - cut(c, digits))
    result = fr.form(fr.Problem(lambda a, b, c: rounded(a, b, c), variables, calling=calling))
    assert result.beta == pytest.approx(exact, abs=0.005)
    assert is_noted(result)
    clean = fr.form(fr.Problem(lambda a, b, c: a * b - c, variables, calling=calling))
    assert clean.beta == pytest.approx(exact, abs=1e-6)
    assert not is_noted(clean)


def test_a_model_that_prints_five_digits():
    model = fr.Model(lambda R, S: {"ratio": cut(R / S, 5)}, outputs=["ratio"])
    result = fr.form(fr.Problem("ratio - 1", VARIABLES, model=model))
    assert result.beta == pytest.approx(100 / STD, abs=0.005)
    assert is_noted(result)


def test_a_variable_that_is_rounded_coarsely_is_not_dropped():
    result = fr.moments(problem_of(lambda R, S: round(R, -1) - S))
    assert result.std == pytest.approx(STD, rel=0.25)
    assert is_noted(result)


@pytest.mark.parametrize("digits", [5, 6, 7])
@pytest.mark.parametrize("rounds_all", [False, True])
def test_the_derivative_by_a_rounded_parameter(digits, rounds_all):
    def margin(R, S, k):
        return cut(R + k, digits) - S if rounds_all else R + cut(k, digits) - S

    problem = fr.Problem(margin, VARIABLES, parameters={"k": 12.3456789}, calling="scalar")
    assert fr.sensitivities(problem).parameters["k"] == pytest.approx(1 / STD, rel=0.02)


def test_optimizing_a_function_that_rounds():
    problem = fr.Problem(
        lambda R, S, k: cut(R + k, 6) - S, VARIABLES, parameters={"k": 50.0}, calling="scalar"
    )
    found = fr.design.optimize(problem, "k", {"k": (1, 100)}, beta=4, seed=1)
    assert found.values["k"] == pytest.approx(4 * STD - 100, abs=1)
