"""Updating by measurements, inspections and conditions, against closed forms and quadrature."""

import math
import pickle
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats
from scipy.special import ndtr

import fractile as fr
from fractile.design import Inspection, Measurement, update

STANDARD = fr.Normal(mean=0, std=1)
BEAM = fr.Problem("R - S", {"R": fr.Normal(mean=6, std=0.6), "S": fr.Normal(mean=3, std=0.7)})
CRACK = fr.Problem("10 - r*t", {"r": fr.LogNormal(mean=0.15, cov=0.5)}, parameters={"t": 40})
RATE = stats.lognorm(math.sqrt(math.log(1.25)), scale=0.15 / math.sqrt(1.25))
DETECTION = fr.Exponential(mean=2)
MEASURED = Measurement("R", value=5.2, std=0.2)


def check(result, pf):
    assert result.pf == pytest.approx(pf, rel=0.04)
    assert result.converged
    assert result.warnings == ()


def conjugate(mean, std, values, error):
    precision = std**-2 + len(values) / error**2
    return (mean / std**2 + sum(values) / error**2) / precision, precision**-0.5


def beam_pf(mean, std):
    return ndtr((3 - mean) / math.hypot(std, 0.7))


def ratio(density, failure, low, high, **options):
    def integral(function):
        return integrate.quad(function, low, high, epsabs=0, limit=200, **options)[0]

    return integral(lambda x: density(x) * failure(x)) / integral(density)


def test_one_measurement():
    result = update(BEAM, MEASURED, seed=1)
    check(result, 8.3411e-4)
    assert result.prior_pf == pytest.approx(5.6905e-4, rel=0.04)
    strength, load = result.variables["R"], result.variables["S"]
    assert (strength.prior_mean, strength.prior_std, load.mean, load.std) == (6, 0.6, 3, 0.7)
    assert (strength.mean, strength.std) == pytest.approx((5.28, 0.18974), abs=0.005)
    assert result.evidence_probability is None


@pytest.mark.parametrize("found", [False, True])
def test_an_inspection(found):
    def density(r):
        return RATE.pdf(r) * abs(found - math.exp(-10 * r))

    result = update(CRACK, Inspection("r*t", time=20, detection=DETECTION, found=found), seed=1)
    check(result, ratio(density, lambda r: r > 0.25, 0, 5, points=[0.25]) if found else 0.016806)
    assert result.evidence_probability == pytest.approx(integrate.quad(density, 0, 5)[0], rel=0.03)


def test_a_mix():
    mean, std = conjugate(6, 0.6, [5.2], 0.2)
    exact = ratio(stats.norm(mean, std).pdf, lambda r: ndtr((3 - r) / 0.7), 5.3, 5.6)
    check(update(BEAM, [MEASURED, "R - 5.3", "R <= 5.6"], seed=1), exact)


@pytest.mark.parametrize(
    "condition",
    [
        "5 < R < 5.5",
        "R^2 > 25 and not R >= 5.5",
        "not (R < 5 or R > 5.5)",
        "near = abs(R - 5.25) < 0.25\nnear",
        lambda R: (R > 5) & (R < 5.5),
    ],
)
def test_conditions(condition):
    exact = ratio(stats.norm(6, 0.6).pdf, lambda r: ndtr((3 - r) / 0.7), 5, 5.5)
    check(update(BEAM, condition, seed=1), exact)


def test_a_count_at_its_bound():
    problem = fr.Problem("3.5 - n", {"n": fr.Poisson(mean=2)})
    counts = stats.poisson(2)
    check(update(problem, "n >= 2", seed=1), counts.sf(3) / counts.sf(1))
    check(update(problem, Measurement("n", 3.5, std=0.1), seed=1), 1 / 3)


def test_twenty_sharp_measurements_of_one_variable_and_a_small_pf():
    values = 6.64 + 0.006 * np.random.default_rng(1).normal(size=20)
    result = update(BEAM, [Measurement("R", x, std=0.006) for x in values], seed=1)
    mean, std = conjugate(6, 0.6, values, 0.006)
    check(result, beam_pf(mean, std))
    assert result.pf < 1.1e-7
    assert result.variables["R"].std == pytest.approx(std, rel=0.03)


def test_twenty_sharp_measurements_of_twenty_variables():
    values = np.random.default_rng(2).normal(size=20)
    problem = fr.Problem("sum(x) + 4 - S", {"x": fr.Array(STANDARD, 21), "S": STANDARD})
    seen = [Measurement(f"x[{i}]", x, std=0.01) for i, x in enumerate(values)]
    result = update(problem, seen, seed=1)
    check(result, ndtr(-(values.sum() / 1.0001 + 4) / math.sqrt(2 + 20 / 10001)))
    assert result.variables["x"].mean == pytest.approx([*values / 1.0001, 0], abs=0.001)


def test_sharp_measurements_of_a_product():
    a, b = stats.norm(3, 0.6), stats.norm(2, 0.4)
    variables = {"a": fr.Normal(mean=3, std=0.6), "b": fr.Normal(mean=2, std=0.4)}
    problem = fr.Problem("a - 1.6", variables)
    result = update(problem, [Measurement("a*b", 6, std=0.017)] * 20, seed=1)

    def density(x):
        variance = (0.4 * x) ** 2 + 0.017**2 / 20
        return a.pdf(x) * stats.norm.pdf(6, x * b.mean(), math.sqrt(variance))

    check(result, ratio(density, lambda x: x < 1.6, 0.2, 9, points=[1.6]))


def test_two_modes():
    problem = fr.Problem("3 + x - y", {"x": fr.Normal(mean=0.8, std=1), "y": STANDARD})
    result = update(problem, Measurement("x^2", 4, std=0.01), seed=1)
    low = 1 / (1 + math.exp(3.2))
    check(result, low * ndtr(-1) + (1 - low) * ndtr(-5))
    assert result.variables["x"].mean == pytest.approx(2 - 4 * low, abs=0.03)


def test_failure_behind_a_ring():
    problem = fr.Problem("x + 1.8", {"x": fr.Normal(mean=1.5, std=1), "y": STANDARD})
    result = update(problem, Measurement("hypot(x, y)", 2, std=0.005), cov=0.012, seed=1)
    edge = math.acos(-0.9)
    exact = ratio(
        lambda a: math.exp(3 * math.cos(a)), lambda a: a > edge, 0, math.pi, points=[edge]
    )
    check(result, exact)


def test_points_of_a_field():
    places = np.linspace(0, 10, 41)
    field = fr.Field(fr.Normal(mean=30, std=6), places, length=2)
    covariance = 36 * np.exp(-abs(places[:, None] - places) / 2)
    truth = np.random.default_rng(3).multivariate_normal(np.full(41, 30), covariance)[:20]
    gain = np.linalg.solve(covariance[:20, :20] + 0.06**2 * np.eye(20), covariance[:20]).T
    mean, left = 30 + gain @ (truth - 30), covariance - gain @ covariance[:20]
    limit = mean.mean() - 4 * math.sqrt(left.mean())
    seen = [Measurement(f"c[{i}]", x, std=0.06) for i, x in enumerate(truth)]
    result = update(fr.Problem(f"mean(c) - {limit}", {"c": field}), seen, seed=1)
    check(result, ndtr(-4))
    assert result.variables["c"].std == pytest.approx(np.sqrt(left.diagonal()), rel=0.04)


def test_a_field_too_coarse_for_its_measurements():
    field = fr.Field(STANDARD, np.linspace(0, 10, 41), length=2, terms=5)
    result = update(
        fr.Problem("mean(c) + 1", {"c": field}), Measurement("c[3]", 0, std=0.01), seed=1
    )
    assert any("more than the measurements' errors" in text for text in result.warnings)


def test_a_relative_error():
    def density(r):
        return stats.norm.pdf(r, 6, 0.6) * stats.norm.pdf(5, r, 0.1 * r)

    exact = ratio(density, lambda r: ndtr((3 - r) / 0.7), 1, 10)
    check(update(BEAM, Measurement(lambda R: R, 5, cov=0.1), seed=1), exact)


def test_a_correlated_variable_that_the_margin_lacks():
    variables = {**BEAM.variables, "h": STANDARD}
    problem = fr.Problem("R - S", variables, correlation={("R", "h"): 0.8})
    result = update(problem, Measurement("h", -1, std=1e-4), seed=1)
    check(result, beam_pf(6 - 0.48, 0.36))


def test_time_inside_a_distribution():
    variables = {"R": fr.Normal(mean="7 - age/50", std=0.6), "S": BEAM.variables["S"]}
    problem = fr.Problem("R - S", variables, parameters={"age": 50})
    seen = Measurement("R", 6.0, std=0.2, time=10)
    check(update(problem, seen, time="age", seed=1), 8.3411e-4)
    with pytest.raises(fr.InputError, match="which of the problem's parameters"):
        update(problem, seen)


def test_a_valid_domain():
    problem = fr.Problem("R - S", BEAM.variables, valid="R < 6")
    result = update(problem, "R > 5.4", seed=1)
    assert result.evidence_probability == pytest.approx(1 - 2 * ndtr(-1), rel=0.03)
    exact = ratio(stats.norm(6, 0.6).pdf, lambda r: ndtr((3 - r) / 0.7), 5.4, 6)
    assert result.pf == pytest.approx(exact, rel=0.04)


@pytest.mark.parametrize(
    ("evidence", "message"),
    [
        (Measurement("R", 3, std=0.1), "far below"),
        ([Measurement("R", x, std=0.02) for x in (5.9, 6.1)], "contradict each other"),
        ([MEASURED, "R > 6.2"], "probability of only .* given the measurements"),
        (["R - S > 3.1", "R - S < 3.1003"], "together"),
        ("sqrt(R - 5) - 0.5", "undefined"),
    ],
)
def test_doubtful_evidence(evidence, message):
    result = update(BEAM, evidence, cov=0.05, seed=1)
    assert any(re.search(message, text) for text in result.warnings)


def test_many_likely_outcomes_cast_no_doubt():
    problem = fr.Problem("4 - x[0]", {"x": fr.Array(STANDARD, 11)})
    result = update(problem, [f"x[{i}] > 0" for i in range(11)], cov=0.02, seed=1)
    assert result.evidence_probability == pytest.approx(0.5**11, rel=0.05)
    assert result.pf == pytest.approx(2 * ndtr(-4), rel=0.07)
    assert result.warnings == ()


def test_a_slow_model():
    model = fr.Model(lambda S: {"w": S}, outputs=["w"])
    problem = fr.Problem("R - w", BEAM.variables, model=model)
    result = update(problem, [Measurement("R", 5.2, std=0.006)] * 20, cov=0.03, seed=1)
    assert result.pf == pytest.approx(beam_pf(*conjugate(6, 0.6, [5.2] * 20, 0.006)), rel=0.1)
    assert result.evaluations < 200
    assert result.variables["R"].mean == pytest.approx(5.2, abs=0.001)
    with pytest.raises(fr.InputError, match="outputs of a slow model"):
        update(problem, Measurement("w", 3, std=0.1))


def test_intervals_cover():
    intervals = [update(BEAM, MEASURED, cov=0.05, seed=seed).interval for seed in range(30)]
    assert sum(low <= 8.3411e-4 <= high for low, high in intervals) >= 26


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.floats(4.5, 7.5), st.floats(-4, 0.5))
def test_any_normal_measurement(value, exponent):
    result = update(BEAM, Measurement("R", value, std=10**exponent), cov=0.02, seed=1)
    assert result.pf == pytest.approx(beam_pf(*conjugate(6, 0.6, [value], 10**exponent)), rel=0.08)


def test_files_pickles_and_threads(tmp_path):
    seen = [Measurement("r", 0.2, cov=0.2), Inspection("r*t", time=20, detection=DETECTION)]
    for item in seen:
        assert type(item).from_dict(item.to_dict()) == pickle.loads(pickle.dumps(item)) == item
        with pytest.raises(AttributeError):
            item.time = 3
    result = update(CRACK, [*seen, "r < 1"], seed=1, threads=1)
    assert update(CRACK, evidence=result.evidence, seed=1, threads=3) == result
    result.save(tmp_path / "result.json")
    assert fr.load_result(tmp_path / "result.json") == pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(
    ("evidence", "message"),
    [
        ([], "needs evidence"),
        ([3], "evidence 1: expected"),
        ({"measurement": "R", "value": 5}, "std or cov"),
        ({"measurement": "R", "value": 5, "std": 0}, "above 0"),
        ({"measurement": "R", "value": 5, "sd": 1}, "unknown key 'sd'"),
        ([{"inspection": "R", "found": False}], "lacks the key 'detection'"),
        (Measurement("Rr", 5, std=1), "the measurement of 'Rr'"),
    ],
)
def test_refuses(evidence, message):
    with pytest.raises(fr.InputError, match=message):
        update(BEAM, evidence)
