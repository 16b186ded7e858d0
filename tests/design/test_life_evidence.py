"""Lifetimes with evidence, conditions, arrays and slow models, against quadrature."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import fractile as fr
from fractile import design
from tests.assertions import assert_estimates

NORMAL = fr.Normal(mean=0, std=1)
GRID = np.linspace(-9, 9, 36001)
MASS = stats.norm.pdf(GRID) * (GRID[1] - GRID[0])
CRACK = fr.Problem("10 - r*t", {"r": fr.LogNormal(mean=0.15, std=0.075)}, parameters={"t": 0})
AGEING = fr.Problem("5 - 0.1*t - x - z", {"x": NORMAL, "z": NORMAL}, parameters={"t": 0})


def curves(yearly, likelihoods=(), survived=0, mass=MASS):
    """Return the cumulative pf and the rate, from each year's pf on the grid of what is fixed."""
    alive = np.cumprod([np.ones_like(GRID), *(1 - np.array(yearly))], axis=0)
    cumulative, rate = [], []
    for year in range(survived + 1, len(yearly) + 1):
        before = mass * math.prod(like for time, like in likelihoods if time < year)
        after = mass * math.prod(like for time, like in likelihoods if time <= year)
        cumulative.append(after @ (alive[survived] - alive[year]) / (after @ alive[survived]))
        rate.append(before @ (alive[year - 1] * yearly[year - 1]) / (before @ alive[year - 1]))
    return np.array(cumulative), np.array(rate)


def check(result, cumulative, rate, cov=0.01):
    assert result.converged, result.warnings
    last = cumulative[-1]
    assert result.cumulative_pf == pytest.approx(cumulative, rel=4.5 * cov, abs=5e-4 * cov * last)
    assert result.rate == pytest.approx(rate, rel=22 * cov, abs=0.025 * cov * last)


def test_a_clean_inspection():
    clean = design.Inspection("r*t", time=20, detection=fr.Exponential(mean=2))
    result = design.lifetime(CRACK, 40, renewed=[], time="t", evidence=[clean], cov=0.01, seed=1)
    assert_estimates(result, 0.016806, most_cov=0.01)
    assert result.prior_cumulative_pf[-1] == pytest.approx(0.093823, rel=0.03)
    sigma = math.sqrt(math.log(1.25))
    r = np.exp(math.log(0.15) - sigma**2 / 2 + sigma * GRID)
    check(result, *curves([1.0 * (r * t >= 10) for t in range(1, 41)], [(20, np.exp(-10 * r))]))
    mean = np.average(r, weights=MASS * np.exp(-10 * r))
    assert result.variables["r"].mean == pytest.approx(mean, rel=0.02)
    assert result.evidence == (clean.to_dict(),)
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("survived", [0, 5])
def test_a_mix_of_evidence_under_a_renewed_load(survived):
    evidence = [
        "2.5 - x - past",
        design.Measurement("x + 0.1*t", 1.5, std=0.5, time=3),
        design.Inspection("exp(x)", time=6.5, detection=fr.Exponential(mean=2), found=True),
        {"survived": "x < 1.2", "time": 8},
    ]
    options = {"renewed": ["z"], "time": "t", "survived": survived, "cov": 0.01, "seed": 2}
    result = design.lifetime(AGEING, 10, evidence=evidence, variables={"past": NORMAL}, **options)
    likelihoods = [
        (0, special.ndtr(2.5 - GRID)),
        (3, stats.norm.pdf(GRID, 1.2, 0.5)),
        (6.5, -np.expm1(-np.exp(GRID) / 2)),
        (8, GRID < 1.2),
    ]
    yearly = [special.ndtr(GRID + 0.1 * t - 5) for t in range(1, 11)]
    check(result, *curves(yearly, likelihoods, survived))


def test_twenty_sharp_measurements():
    # Each of the twenty terms is measured as 0.5, which leaves their sum normal.
    terms = {"y": fr.Array(NORMAL, size=20), "x": NORMAL}
    problem = fr.Problem("6 - 0.1*t - x - sum(y) / 5", terms, parameters={"t": 0})
    seen = [design.Measurement(f"y[{i}]", 0.5, std=0.01, time=1 + i // 10) for i in range(20)]
    result = design.lifetime(problem, 3, renewed=[], time="t", evidence=seen, cov=0.02, seed=3)
    gain = 1 / (1 + 0.01**2)
    exact = [
        stats.norm.sf(6 - 0.1 * t, 0.1 * n * gain, math.sqrt(1 + (20 - n * gain) / 25))
        for t, n in [(1, 10), (2, 20), (3, 20)]
    ]
    assert result.converged, result.warnings
    assert result.cumulative_pf == pytest.approx(exact, rel=0.08)


def test_evidence_against_the_model_warns():
    odd = design.Measurement("x", -5, std=0.3)
    result = design.lifetime(AGEING, 2, renewed=["z"], time="t", evidence=odd, cov=0.02, seed=4)
    assert "doubt" in " ".join(result.warnings)
    yearly = [special.ndtr(GRID + 0.1 * t - 5) for t in (1, 2)]
    exact = (MASS * stats.norm.pdf(GRID, -5, 0.3)) @ sum(yearly) / stats.norm.pdf(5, 0, 1.09**0.5)
    assert_estimates(result, exact, most_cov=0.02)


@pytest.mark.parametrize(
    ("evidence", "message"),
    [("3 - z", "renewed"), (design.Measurement("x", 1, std=1, time=6), "after the last year")],
)
def test_evidence_that_is_refused(evidence, message):
    with pytest.raises(fr.InputError, match=message):
        design.lifetime(AGEING, 5, renewed=["z"], time="t", evidence=evidence)


@pytest.mark.parametrize(
    ("valid", "mass", "yearly"),
    [
        ("x < 1", MASS * (GRID < 1), special.ndtr(GRID - 3)),
        ("z > x", MASS, np.minimum(special.ndtr(GRID - 3) / special.ndtr(-GRID), 1)),
    ],
)
def test_valid_conditions_the_structure_or_each_draw(valid, mass, yearly):
    x = fr.Truncated(NORMAL, upper=1.5)
    problem = fr.Problem("3 - x - z", {"x": x, "z": NORMAL}, valid=valid)
    result = design.lifetime(problem, 4, renewed=["z"], cov=0.01, seed=5)
    check(result, *curves([yearly] * 4, mass=mass * (GRID < 1.5)))


def test_a_failure_that_does_not_last():
    problem = fr.Problem("4 - 0.1*t - x - 1.5*(t == 3)", {"x": NORMAL}, parameters={"t": 0})
    result = design.lifetime(problem, 20, renewed=[], time="t", cov=0.01, seed=6)
    check(result, *curves([1.0 * (4 - 0.1 * t - 1.5 * (t == 3) < GRID) for t in range(1, 21)]))


def test_a_renewed_array_and_a_fixed_field():
    field = fr.Field(NORMAL, points=[0, 1], length=1)
    problem = fr.Problem("5 - c[0] - sum(z) / 2", {"c": field, "z": fr.Array(NORMAL, size=4)})
    result = design.lifetime(problem, 5, renewed=["z"], cov=0.01, seed=7)
    check(result, *curves([special.ndtr(GRID - 5)] * 5))


def test_threads_and_executors_change_nothing():
    def run(problem=AGEING, **options):
        fixed = {"renewed": ["z"], "time": "t", "cov": 0.02, "seed": 8, "max_evaluations": 4e5}
        result = design.lifetime(problem, 3, **fixed, **options)
        return result.cumulative_pf, result.rate_error, result.evaluations

    assert run(threads=1, evidence="x < 2") == run(threads=3, evidence="x < 2")
    arrays = fr.Problem(
        lambda x, z, t: 5 - 0.1 * t - x - z, AGEING.variables, parameters={"t": 0}, calling="vector"
    )
    with ThreadPoolExecutor(2) as pool:
        assert run(arrays, executor=pool)[0] == run(arrays)[0]


def test_a_slow_model():
    calls = []

    def solve(x, z, t):
        calls.append(t)
        return {"load": x + z + 0.1 * t}

    model = fr.Model(solve, ["load"])
    problem = fr.Problem("5 - load", AGEING.variables, parameters={"t": 0}, model=model)
    result = design.lifetime(problem, 8, renewed=["z"], time="t", max_evaluations=60, seed=9)
    assert result.evaluations == len(calls) <= 60 and {*calls} <= {*range(1, 9)}
    exact = curves([special.ndtr(GRID + 0.1 * t - 5) for t in range(1, 9)])[0]
    assert_estimates(result, exact[-1], most_cov=0.05)
    assert "surrogate" in str(result)


def covered(seeds):
    """Return the share of the seeds whose interval holds the exact pf."""
    seen = design.Inspection("exp(x)", time=2, detection=fr.Exponential(mean=2))
    yearly = [special.ndtr(GRID + 0.1 * t - 5) for t in range(1, 4)]
    exact = curves(yearly, [(2, np.exp(-np.exp(GRID) / 2))])[0][-1]
    options = {"renewed": ["z"], "time": "t", "cov": 0.05, "max_evaluations": 1e5}
    lives = [design.lifetime(AGEING, 3, evidence=seen, seed=seed, **options) for seed in seeds]
    return np.mean([life.interval[0] <= exact <= life.interval[1] for life in lives])


def test_the_intervals_cover():
    assert covered(range(30)) >= 0.83


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.floats(1, 6), st.floats(0.02, 0.3), st.integers(1, 12))
def test_a_linear_decline(start, slope, years):
    problem = fr.Problem(f"{start} - {slope}*t - x", {"x": NORMAL}, parameters={"t": 0})
    options = {"renewed": [], "time": "t", "cov": 0.01, "seed": 1, "max_evaluations": 2e6}
    result = design.lifetime(problem, years, **options)
    assert result.pf == pytest.approx(special.ndtr(slope * years - start), rel=0.04)
    assert np.all(np.diff(result.cumulative_pf) >= 0)
