"""Sensitivities against closed forms and against differences of repeated analyses."""

import json
import math
from functools import partial

import numpy as np
import pytest
from scipy import stats

import fractile as fr
from tests.reference_problems.common import BAR, difference, standard, steel_bar

LOAD = fr.LogNormal(mean=4, cov=0.4)


def slope(make, value, analysis=fr.form):
    step = 1e-4 * abs(value)
    rise = analysis(make(value + step)).beta - analysis(make(value - step)).beta
    assert 0 < abs(rise) < math.inf
    return rise / (2 * step)


@pytest.mark.parametrize("mean", [7.0, 3.0, 1.0])
def test_two_correlated_normals(mean):
    # Closed forms: the derivatives of beta = (mean - 3) / sqrt(4 + 1 - 2 · 0.25 · 2).
    pair = fr.Normal(mean=mean, std=2), fr.Normal(mean=3, std=1)
    result = fr.sensitivities(difference(*pair, correlation={("R", "S"): 0.25}))
    beta = (mean - 3) / 2
    assert result.mean == pytest.approx({"R": 0.5, "S": -0.5})
    assert result.std == pytest.approx({"R": -beta * 1.75 / 4, "S": -beta * 0.5 / 4})
    assert result.pf_mean["R"] == pytest.approx(-0.5 * stats.norm.pdf(beta))
    assert result.importance == pytest.approx({"R": 0.8, "S": 0.2})


@pytest.mark.parametrize("analysis", [fr.form, fr.hasofer_lind, fr.sorm])
def test_importance_ignores_the_order_of_the_variables(analysis):
    variables = {"a": LOAD, "b": fr.Gumbel(mean=3, std=1), "unused": LOAD, "c": LOAD}
    correlation = {("a", "b"): 0.6, ("b", "c"): -0.2, ("a", "unused"): 0.3}
    first, second = (
        analysis(fr.Problem("30 - a*b - c", dict(order), correlation=correlation)).importance
        for order in (variables.items(), reversed(variables.items()))
    )
    assert first == pytest.approx(second, abs=1e-6)
    assert (sum(first.values()), first["unused"]) == (pytest.approx(1), 0)


FAMILIES = [
    *(fr.Normal, fr.LogNormal, fr.Gumbel, fr.GumbelMin, fr.Frechet, fr.Weibull, fr.Gamma),
    *(fr.Uniform, fr.Exponential, fr.Rayleigh, fr.Pareto),
    partial(fr.LogNormal, lower=4),
    partial(fr.LogNormal3, skew=-0.5),
    partial(fr.Weibull, skew=0.3),
    partial(fr.GEV, skew=0.5),
    partial(fr.Beta, lower=2, upper=15),
    partial(fr.StudentT, df=7),
    partial(fr.Triangular, skew=0.2),
]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    ("rho", "analysis"), [(0, fr.form), (0.4, fr.form), (0.4, fr.hasofer_lind)]
)
def test_each_family(family, rho, analysis):
    def make(mean=10.0, std=1.5, **options):
        return difference(
            family(mean=mean, std=std), LOAD, correlation={("R", "S"): rho}, **options
        )

    expected = slope(make, 10.0, analysis), slope(partial(make, 10.0), 1.5, analysis)
    result = fr.sensitivities(make("m", "s", parameters={"m": 10, "s": 1.5}), analysis.__name__)
    assert (result.mean["R"], result.std["R"]) == pytest.approx(expected, rel=1e-4)
    assert tuple(result.parameters.values()) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "load",
    [
        fr.Truncated(LOAD, upper=12),
        fr.Maximum(LOAD, n=5),
        fr.Minimum(LOAD, n=2),
        fr.Intermittent(LOAD, occurrence=0.7),
        stats.logistic(4, 1),
    ],
)
def test_wrappers_are_shifted_and_stretched(load):
    variables = {"R": fr.Normal(mean=12, std=1), "S": load}
    result = fr.sensitivities(fr.Problem("R - S", variables))
    law = fr.Problem("R - S", variables).variables["S"]
    shifted = slope(lambda m: fr.Problem(f"R - S - {m - law.mean}", variables), law.mean)
    stretched = slope(
        lambda s: fr.Problem(f"R - {law.mean} - (S - {law.mean}) * {s / law.std}", variables),
        law.std,
    )
    assert (result.mean["S"], result.std["S"]) == pytest.approx((shifted, stretched), rel=1e-5)


def test_what_has_no_derivative_is_none():
    variables = {
        "heavy": fr.StudentT(df=1.5),
        "absent": fr.Intermittent(LOAD, occurrence=1e-9),
        "unused": LOAD,
    }
    result = fr.sensitivities(fr.Problem("9 - heavy - absent", variables))
    assert result.mean["heavy"] < 0
    assert result.std == result.pf_std == {"heavy": None, "absent": None, "unused": 0}
    assert any("missing" in warning for warning in result.warnings)
    assert json.dumps(result.to_dict(), allow_nan=False)
    assert "not available" in str(result)


@pytest.mark.parametrize("calling", [None, "trace", "vector", "scalar"])
def test_a_parameter_in_the_margin_and_in_a_distribution(calling):
    def function(N, d, fy, d0):
        return math.pi * d**2 / 4 * fy - N - 0.02 * d0**2

    problem = steel_bar(function if calling else f"{BAR} - 0.02 * d0**2", calling=calling)
    expected = slope(lambda d0: problem.with_parameters(d0=d0), 18)
    assert fr.sensitivities(problem).parameters == pytest.approx({"d0": expected}, rel=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("kind", ["formula", "hidden", "vector"])
def test_a_corner(kind, sign):
    # Closed forms: the derivatives of beta = hypot((a - mean x) / std x, (b - mean y) / std y).
    limit_state = {
        "formula": f"{sign} * max(5*(a - x), b - y)",
        "hidden": f"{sign} * max(a - x, b - y) * exp(x/9)",
        "vector": lambda x, y, a, b: sign * np.maximum(5 * (a - x), b - y),
    }[kind]
    calling = kind if kind == "vector" else None
    result = fr.sensitivities(standard(limit_state, parameters={"a": 3, "b": 4}, calling=calling))
    assert result.parameters == pytest.approx({"a": 0.6 * sign, "b": 0.8 * sign}, rel=1e-3)
    assert result.mean == pytest.approx({"x": -0.6 * sign, "y": -0.8 * sign}, rel=1e-3)
    assert result.std == pytest.approx({"x": -1.8 * sign, "y": -3.2 * sign}, rel=1e-3)


@pytest.mark.parametrize(("value", "std"), [(0, 1), (1e-13, 1), (1e-9, 1e-9), (1e6, 1e-2)])
def test_a_parameter_of_any_size(value, std):
    variables = {"x": fr.Normal(mean="m", std=std)}
    problem = fr.Problem(f"{value + 3 * std} - x", variables, parameters={"m": value})
    assert fr.sensitivities(problem).parameters["m"] == pytest.approx(-1 / std, rel=1e-5)


def test_a_parameter_at_the_end_of_its_range():
    load = fr.Intermittent(fr.Normal(mean=0, std=1), occurrence="q")
    result = fr.sensitivities(fr.Problem("3 - S", {"S": load}, parameters={"q": 1}))
    assert result.pf_parameters["q"] == pytest.approx(stats.norm.sf(3), rel=1e-3)


def test_a_tie_is_a_warning_and_a_wrong_method_an_error():
    assert any("equally near" in w for w in fr.sensitivities(standard("9 - x**2")).warnings)
    with pytest.raises(fr.InputError, match="method"):
        fr.sensitivities(standard("3 - x"), "sorm")
