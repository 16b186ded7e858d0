"""Safety factors, against closed forms and the figures of their authors."""

import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import fractile as fr
from fractile import design

quick = settings(derandomize=True, deadline=None, max_examples=30)
covs = st.floats(0.01, 0.19)


def normal(cov):
    return fr.Normal(mean=1, cov=cov)


@pytest.mark.parametrize(
    ("cov", "factors"),
    [(0.15, [1.2059, 1.4662, 1.7880, 2.2159]), (0.2, [1.4669, 2.1525, 3.6556, 10.5276])],
)
def test_angs_table(cov, factors):
    # Ang (1969), recomputed with SciPy. He prints 10.509 for the last, from a rounded index.
    for pf, factor in zip([1e-3, 1e-4, 1e-5, 1e-6], factors, strict=True):
        found = design.safety_factor(normal(cov), normal(0.2), p=0.1, q=0.01, pf=pf)
        assert found == approx(factor, abs=1e-4)


def test_angs_other_figures():
    # Ang (1969), recomputed with SciPy.
    pair = fr.Weibull(mean=300, cov=0.15), fr.Gumbel(mean=0.02, cov=0.2)
    for pf, factor in [(1e-3, 1.301), (1e-6, 3.125)]:
        assert design.safety_factor(*pair, p=0.1, q=0.01, pf=pf) == approx(factor, abs=5e-4)
    pair, options = (normal(0.2), normal(0.25)), {"p": 0.05, "q": 0.02, "pf": 1e-3}
    assert design.judgment_factor(*pair, factor=1.8, **options) == approx(1.3442, abs=1e-4)
    assert design.safety_factor(*pair, judgment=1.3442, **options) == approx(1.8, abs=1e-4)


@quick
@given(st.floats(1e-4, 1), st.floats(1e-4, 1), st.floats(-2, 30))
def test_log_normal_pairs_in_far_tails(r, s, beta):
    pair = fr.LogNormal(mu=3, sigma=r), fr.LogNormal(mu=-2, sigma=s)
    found = design.safety_factor(*pair, p=0.5, q=0.5, beta=beta)
    assert found == approx(math.exp(beta * math.hypot(r, s)), rel=1e-8)


def test_bounded_and_intermittent_pairs():
    # With R = c·U(1, 2) and S = U(0, 1), pf = (1 - c)² / (2c).
    resistance, load = fr.Uniform(lower=1, upper=2), stats.uniform()
    c = design.safety_factor(resistance, load, p=0.5, q=0.5, pf=1e-9) / 3
    assert (1 - c) ** 2 / (2 * c) == approx(1e-9, rel=1e-6, abs=0)
    rare = fr.Intermittent(fr.Uniform(lower=0, upper=1), occurrence=0.1)
    c = design.safety_factor(resistance, rare, p=0.5, q=0.05, pf=1e-4) / 3
    assert (1 - c) ** 2 / (2 * c) == approx(1e-3, rel=1e-6)


@quick
@given(covs, covs, st.floats(-5, 5))
def test_the_central_factor_gives_its_index(v_r, v_s, beta):
    theta = design.central_factor(v_r, v_s, beta=beta)
    assert (theta - 1) / math.hypot(theta * v_r, v_s) == approx(beta, abs=1e-10)


def test_ravindras_figures():
    # Ravindra, Heaney and Lind (1969).
    assert design.split_factor({"R": 0.14}, {"S": 0.24}, factor=2).beta == approx(2.7116, abs=1e-4)
    split = design.split_factor({"M": 0.12, "F": 0.05, "P": 0.05}, {"T": 0.22, "E": 0.1}, beta=2.71)
    assert list(split.coefficients.values()) == approx([0.518, 0.44, 0.468, 0.535, 0.406], abs=6e-4)


@quick
@given(st.lists(covs, min_size=1, max_size=4), st.lists(covs, max_size=4), st.floats(0.5, 10))
def test_split_factors_multiply_to_the_central_one(r, s, theta):
    sides = [{f"{k}{i}": v for i, v in enumerate(side)} for k, side in (("r", r), ("s", s))]
    split = design.split_factor(*sides, factor=theta)
    assert math.prod(split.factors.values()) == approx(theta, rel=1e-10)


def test_composing():
    # Closed forms: 1 + 0.5 · 4/6, 1.5^(4/6) and 1.1 · 1.2.
    assert design.compose_factor(1.5, causes=4, out_of=6, rule="sum") == approx(4 / 3)
    assert design.compose_factor(1.5, causes=4, out_of=6) == approx(1.310, abs=5e-4)
    assert design.compose_factor([1.1, 1.2]) == approx(1.32)


PAIR = {"R": fr.Normal(mean="m", std=4), "S": fr.Normal(mean=20, std=3)}
MEMBER = fr.Problem("R - S", PAIR, parameters={"m": 35})


def test_partial_factors_of_a_normal_pair():
    # Closed form: beta = 15/5 and alpha = (0.8, -0.6), so R = 35 - 0.8 · 3 · 4 = S.
    result = design.partial_factors(MEMBER, values={"S": 22}, fractiles={"R": 0.05})
    assert result.design_values == approx({"R": 25.4, "S": 25.4})
    assert result.factors == approx({"R": stats.norm(35, 4).ppf(0.05) / 25.4, "S": 25.4 / 22})
    moved = design.partial_factors(MEMBER, values={"S": 22}, beta=4)
    assert moved.factors == approx({"S": (20 + 0.6 * 4 * 3) / 22})
    assert "size the member" in str(moved)


def test_roles_follow_the_margin_under_correlation():
    problem = fr.Problem("R - 2*S", PAIR, parameters={"m": 50}, correlation={("R", "S"): 0.9})
    result = design.partial_factors(problem, values={"S": 20}, fractiles={"R": 0.05})
    assert result.alpha["R"] < 0
    assert result.roles == {"R": "resistance", "S": "load"}
    assert result.characteristic_values["R"] == approx(stats.norm(50, 4).ppf(0.05))
    # x* = mean - beta·C·g / sqrt(gᵀ·C·g), with C·g = (-5.6, -7.2).
    moved = design.partial_factors(problem, values={"S": 20}, beta=3)
    expected = np.array([50, 20]) + 3 * np.array([5.6, 7.2]) / math.sqrt(8.8)
    assert list(moved.design_values.values()) == approx(expected)


LOGS = fr.Problem(
    "z * R - S",
    {"R": fr.LogNormal(mu=0, sigma=0.1), "S": fr.LogNormal(mu=0, sigma="s")},
    parameters={"z": 2, "s": 0.2},
)
SITUATIONS = {"s": [0.1, 0.2, 0.4]}


def calibrated(**options):
    defaults = {"rule": {"z": "a"}, "factors": {"a": 1.5}, "beta": 3.8}
    return design.calibrate(LOGS, SITUATIONS, **{**defaults, **options})


@pytest.mark.parametrize("rule", ["a", lambda a: float(a)])
def test_calibration_is_weighted_least_squares(rule):
    # Each index is ln(a) times its slope.
    slopes, weights = 1 / np.hypot(0.1, SITUATIONS["s"]), np.array([1, 2, 5])
    log = 3.8 * (weights @ slopes) / (weights @ slopes**2)
    result = calibrated(rule={"z": rule}, weights=weights)
    assert result.factors["a"] == approx(math.exp(log), rel=1e-5)
    assert result.before.betas == approx(math.log(1.5) * slopes)
    assert result.after.mean == approx(log * (weights @ slopes) / 8, rel=1e-5)
    assert result.warnings == ()


def test_factors_that_cannot_be_told_apart():
    result = calibrated(rule={"z": "a * b * c^s"}, factors={"a": 1.2, "b": 1, "c": 10})
    assert result.undetermined == ("a", "b")
    assert result.factors["a"] / result.factors["b"] == approx(1.2, rel=1e-3)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["kind"] == "calibration"
    assert pickle.loads(pickle.dumps(result)) == result


def test_bounds_of_factors():
    assert "at a bound" in calibrated(bounds={"a": (1, 1.9)}).warnings[0]
    with pytest.raises(fr.ConvergenceError, match="no factors reach"):
        calibrated(bounds={"a": (1, 1.2)})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: design.central_factor(0.25, 0.1, beta=4), "not below 1"),
        (lambda: design.central_factor(-0.1, 0.1, beta=4), "0 or more"),
        (lambda: design.safety_factor(normal(0.25), normal(0.1), p=0.1, q=0.1, beta=4), "negative"),
        (lambda: design.safety_factor(normal(1), normal(0.1), p=0.05, q=0.1, beta=1), "positive"),
        (lambda: design.split_factor({"a": 0.1}, {"a": 0.1}, beta=3), "both sides"),
        (lambda: design.compose_factor([0.2, 0.3], rule="sum"), "no factor"),
        (lambda: design.partial_factors(MEMBER, values={"S": 0}), "positive"),
        (lambda: design.partial_factors(MEMBER, fractiles={"S": 98}), "probability"),
        (lambda: design.partial_factors(MEMBER), "give characteristic"),
        (lambda: calibrated(weights=[1, 2]), "shape"),
        (lambda: calibrated(rule={"z": "a * R"}), "the rule for 'z'"),
        (lambda: calibrated(factors={"s": 1}), "rename"),
    ],
)
def test_impossible_requests(call, message):
    with pytest.raises(fr.InputError, match=message):
        call()
