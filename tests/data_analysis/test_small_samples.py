import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import fractile as fr
from fractile.data import (
    characteristic_value,
    describe,
    mean_interval,
    predictive,
    variance_interval,
)

CUBES = [22.1, 19.7, 20.2, 20.6, 23.5, 24.2]
FIVE = [28, 31, 33, 30, 35]


def unit(count):
    return describe(count=count, mean=0, std=1)


def population(skew):
    """Return the standardized variable as a function of a standard normal one."""
    if skew == 0:
        return lambda z: z
    c = optimize.brentq(lambda c: c**3 + 3 * c - skew, -10, 10)
    sigma = math.copysign(math.sqrt(math.log(1 + c * c)), c)
    return lambda z: (np.exp(sigma * z - sigma**2 / 2) - 1) / c


def assert_share(events, expected):
    error = math.sqrt(expected * (1 - expected) / len(events))
    assert np.mean(events) == pytest.approx(expected, abs=4 * error)


def test_six_strengths():
    # The example of Tichý (1993), recomputed by simulation. He prints k = -2.73.
    result = characteristic_value(CUBES, 0.05, 0.9, 0.4)
    assert (result.k, result.point_k) == pytest.approx((-2.764, -1.793), abs=0.005)
    assert (result.value, result.point_estimate) == pytest.approx((16.60, 18.40), abs=0.01)
    assert 0 < result.k_error < 0.0025
    mean = mean_interval(CUBES, 0.9, skew=0.4)
    assert (mean.lower, mean.upper) == pytest.approx((20.34, 23.41), abs=0.01)
    mean = mean_interval(unit(6), 0.9, skew=0.4)
    assert (-mean.upper, -mean.lower) == pytest.approx((-0.916, 0.745), abs=0.005)
    variance = variance_interval(unit(6), 0.9, skew=0.4)
    assert (1 / variance.upper, 1 / variance.lower) == pytest.approx((0.221, 2.278), abs=0.005)


def test_nine_snow_maxima():
    # The example of Tichý (1993), recomputed by simulation.
    result = characteristic_value(describe(count=9, mean=0.197, std=0.1), 0.9875, 0.9, 1, 0.1)
    assert result.k == pytest.approx(3.284, abs=0.005)
    assert result.value == pytest.approx(0.525, abs=0.001)


def test_five_normal_values():
    # From SciPy's noncentral t, t and normal fractiles, as in EN 1990, Annex D.
    assert characteristic_value(FIVE, confidence=0.75).k == pytest.approx(-2.4634, abs=5e-5)
    assert characteristic_value(FIVE).k == pytest.approx(-2.3353, abs=5e-5)
    assert characteristic_value(FIVE, std=3).k == pytest.approx(-1.8018, abs=5e-5)
    assert characteristic_value(FIVE).value == pytest.approx(25.090, abs=5e-4)


@given(st.integers(2, 3000), st.floats(1e-4, 0.9999), st.floats(0.5, 0.999))
def test_skew_zero_matches_scipy(n, p, confidence):
    law = stats.nct(n - 1, stats.norm.ppf(p) * math.sqrt(n))
    k = (law.ppf(confidence) if p > 0.5 else law.isf(confidence)) / math.sqrt(n)
    assert characteristic_value(unit(n), p, confidence).k == pytest.approx(k, rel=1e-6, abs=1e-7)
    half = stats.t.isf((1 - confidence) / 2, n - 1) / math.sqrt(n)
    assert mean_interval(unit(n), confidence).upper == pytest.approx(half, rel=1e-6)
    lower = (n - 1) / stats.chi2.isf((1 - confidence) / 2, n - 1)
    assert variance_interval(unit(n), confidence).lower == pytest.approx(lower)


@pytest.mark.parametrize(("n", "skew"), [(2, 1), (3, -2), (6, 0), (10, 5), (40, -0.5)])
@pytest.mark.parametrize("known", [None, 1])
def test_coverage_by_plain_simulation(n, skew, known):
    variable = population(skew)
    draws = variable(np.random.default_rng(n).standard_normal((200_000, n + 1)))
    further, m = draws[:, 0], draws[:, 1:].mean(axis=1)
    s = known or draws[:, 1:].std(axis=1, ddof=1)
    for p in (0.05, 0.99):
        bound = m + s * characteristic_value(unit(n), p, 0.9, skew, known).k
        assert_share((bound - variable(stats.norm.ppf(p))) * (p - 0.5) > 0, 0.9)
        assert_share(further < m + s * characteristic_value(unit(n), p, None, skew, known).k, p)
    mean = mean_interval(unit(n), 0.9, skew=skew, std=known)
    assert_share(m + s * mean.lower > 0, 0.05)
    assert_share(m + s * mean.upper < 0, 0.05)
    if not known:
        variance = variance_interval(unit(n), 0.9, skew=skew)
        assert_share(s * s * variance.lower > 1, 0.05)
        assert_share(s * s * variance.upper < 1, 0.05)


@pytest.mark.parametrize("cov", [None, 0.3])
def test_log_normal_intervals_cover(cov):
    sigma = math.sqrt(math.log(1.09))
    samples = np.random.default_rng(2).lognormal(-(sigma**2) / 2, sigma, (600, 6))
    means = [mean_interval(x, 0.8, distribution="lognormal", cov=cov) for x in samples]
    assert_share([mean.lower < 1 < mean.upper for mean in means], 0.8)
    if cov is None:
        variances = [variance_interval(x, 0.8, distribution="lognormal") for x in samples]
        assert_share([variance.lower < 0.09 < variance.upper for variance in variances], 0.8)


@settings(max_examples=8)
@given(st.integers(2, 60), st.sampled_from([None, 0.9]), st.sampled_from([None, 1]))
def test_continuous_at_skew_zero(n, confidence, known):
    k = [characteristic_value(unit(n), 0.05, confidence, a, known).k for a in (-1e-6, 0, 1e-6)]
    assert k == pytest.approx([k[1]] * 3, abs=2e-4)


@pytest.mark.parametrize("n", [8192, 8193, 10**7, 10**12])
def test_large_samples_follow_the_delta_method(n):
    variable = population(1)
    x = variable(stats.norm.ppf(0.05))
    fourth = stats.norm.expect(lambda z: variable(z) ** 4, lb=-12, ub=12)
    margin = stats.norm.ppf(0.9) * math.sqrt((1 + x + x * x * (fourth - 1) / 4) / n)
    assert x - characteristic_value(unit(n), 0.05, 0.9, 1).k == pytest.approx(margin, rel=0.06)


def test_one_value_with_a_known_deviation():
    variable = population(1)
    k = variable(stats.norm.ppf(0.05)) - variable(stats.norm.ppf(0.9))
    assert characteristic_value([30], 0.05, 0.9, 1, 2).k == pytest.approx(k)


@pytest.mark.parametrize("distribution", ["normal", "lognormal"])
@pytest.mark.parametrize("cov", [None, 0.1])
def test_the_predictive_distribution_is_a_variable(distribution, cov):
    options = {"distribution": distribution, "cov": cov}
    strength = predictive(FIVE, **options)
    problem = fr.Problem("R - limit", {"R": strength}, parameters={"limit": 22})
    assert fr.Problem.from_dict(json.loads(json.dumps(problem.to_dict()))) == problem
    assert pickle.loads(pickle.dumps(strength)) == strength
    value = characteristic_value(FIVE, 0.01, **options).value
    assert fr.form(problem.with_parameters(limit=value)).pf == pytest.approx(0.01, rel=1e-4)


def test_log_student_matches_scipy_and_reaches_pf():
    logs = np.log(FIVE)
    law = stats.t(4, logs.mean(), logs.std(ddof=1) * math.sqrt(1.2))
    strength = predictive(FIVE, distribution="lognormal")
    x = np.array([1e-9, 20, 31, 1e9])
    assert strength.cdf(x) == pytest.approx(law.cdf(np.log(x)), rel=1e-10, abs=0)
    assert strength.pdf(x) == pytest.approx(law.pdf(np.log(x)) / x, rel=1e-10, abs=0)
    assert (strength.mean, strength.std, strength.cdf(0)) == (math.inf, math.inf, 0)
    pf = integrate.quad(lambda s: law.cdf(math.log(s)) * stats.norm.pdf(s, 18, 2), 1, 40)[0]
    problem = fr.Problem("R - S", {"R": strength, "S": fr.Normal(mean=18, std=2)})
    assert fr.analyze(problem, seed=1).pf == pytest.approx(pf, rel=0.1)
    assert fr.monte_carlo(problem, samples=10**6, seed=1).pf == pytest.approx(pf, rel=0.06)


def test_warnings():
    def said(*arguments, **options):
        return " ".join(characteristic_value(*arguments, **options).warnings)

    assert said(CUBES, confidence=0.9, skew=0.4) == ""
    assert "did you mean 0.95" in said(FIVE, confidence=0.05)
    assert "negative" in said([1, 5, 9])
    assert "scatters" in said(FIVE, std=0.5)
    assert "approximated" in said(describe(FIVE), distribution="lognormal")
    assert "good only" in said(FIVE, 0.999, 0.99, skew=5)
    with pytest.warns(UserWarning, match="scatters"):
        predictive(FIVE, std=0.5)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([3], {}, "at least 2"),
        ([0.1] * 3, {}, "are equal"),
        ([1, 0, 2], {"distribution": "lognormal"}, r"values\[1\] is 0"),
        (FIVE, {"p": 5}, "probability"),
        (FIVE, {"confidence": 1 - 1e-12}, "at least 1e-09"),
        (FIVE, {"std": 0}, "above 0"),
        (FIVE, {"std": 1, "cov": 0.1}, "not both"),
        (FIVE, {"distribution": "lognormal", "skew": 1}, "leave out skew"),
        (FIVE, {"distribution": "lognormal", "std": 1}, "as cov"),
        (FIVE, {"distribution": "weibull"}, "unknown distribution"),
    ],
)
def test_bad_input(values, options, message):
    with pytest.raises(fr.InputError, match=message):
        characteristic_value(values, **options)


def test_a_skewed_prediction_is_refused():
    with pytest.raises(fr.InputError, match="no family"):
        predictive(FIVE, skew=0.4)
