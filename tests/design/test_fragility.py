"""Fragility curves against closed forms and quadrature."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import fractile as fr

fragility = fr.design.fragility
WALL = fr.Problem("R - a", {"R": fr.LogNormal(mu=0, sigma=0.4)}, parameters={"a": 1})
QUAKE = fr.LogNormal(mu=-2, sigma=0.5)
TOTAL = stats.norm.sf(2 / math.hypot(0.4, 0.5))


def test_chosen_levels_span_a_log_normal_capacity_and_are_sharp_at_both_ends():
    curve = fragility(WALL, "a", hazard=QUAKE, seed=1)
    exact = stats.lognorm(0.4)
    assert curve.pf[0] < 3e-7 and curve.pf[-1] > 0.999
    assert curve.pf == pytest.approx(exact.cdf(curve.levels), rel=0.04)
    assert 1 - curve.pf == pytest.approx(exact.sf(curve.levels), rel=0.04)
    assert curve.median == pytest.approx(1, abs=0.015)
    assert curve.level_at(0.01) == pytest.approx(exact.ppf(0.01), rel=0.01)
    assert curve.pf_at(0.25) == pytest.approx(exact.cdf(0.25), rel=0.04)
    assert curve.total_pf == pytest.approx(TOTAL, rel=0.03)
    assert curve.converged and not curve.warnings


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(-8, 12), st.floats(0.02, 0.8), st.floats(-1, 6), st.floats(0.05, 1.2))
def test_the_integral_is_the_closed_form_from_one_far_level(mu, sigma, beta, spread):
    wall = fr.Problem("R - a", {"R": fr.LogNormal(mu=mu, sigma=sigma)}, parameters={"a": 1})
    hazard = fr.LogNormal(mu=mu - beta * math.hypot(sigma, spread), sigma=spread)
    curve = fragility(wall, "a", [math.exp(mu + 2 * sigma)], hazard, method="form")
    assert curve.total_pf == pytest.approx(stats.norm.sf(beta), rel=0.005)
    assert curve.lower is None and curve.total_interval is None


def test_a_series_system_agrees_with_quadrature_and_its_intervals_cover():
    modes = {"shear": "V - a", "bending": "M - a^2"}
    variables = {"V": fr.Normal(mean=3, std=0.3), "M": fr.LogNormal(mu=2.2, sigma=0.5)}
    problem = fr.Problem(modes, {**variables, "a": fr.Gumbel(loc=1, scale=0.15)})

    def exact(a):
        return 1 - stats.norm(3, 0.3).sf(a) * stats.lognorm(0.5, scale=math.exp(2.2)).sf(a * a)

    total = integrate.quad(lambda a: exact(a) * stats.gumbel_r.pdf(a, 1, 0.15), 0, 6, points=[2])[0]
    levels = np.array([3.0, 1.5, 2.5])
    runs = [fragility(problem, "a", levels, cov=0.05, seed=seed) for seed in range(12)]
    assert all(np.array_equal(x.levels, levels) for x in runs)
    assert sum(x.total_interval[0] <= total <= x.total_interval[1] for x in runs) >= 10
    assert np.mean([(x.lower <= exact(levels)) & (exact(levels) <= x.upper) for x in runs]) >= 0.85
    assert (
        sum(exact(x.median_interval[0]) <= 0.5 <= exact(x.median_interval[1]) for x in runs) >= 10
    )
    assert np.mean([x.total_pf for x in runs]) == pytest.approx(total, rel=0.03)


def test_the_hazard_may_be_scipys_discrete_or_stated_by_parameters():
    hazard = stats.lognorm(0.5, scale=math.exp(-2))
    assert fragility(WALL, "a", [1], hazard, method="form").total_pf == pytest.approx(TOTAL, 3e-3)
    variables = {"R": fr.Normal(mean=7, std=1), "n": fr.Poisson(mean="2*m")}
    trucks = fr.Problem("R - 0.5*n", variables, parameters={"m": 1.5})
    n = np.arange(60)
    exact = stats.poisson.pmf(n, 3) @ stats.norm.cdf(0.5 * n - 7)
    assert fragility(trucks, "n", method="form").total_pf == pytest.approx(exact, rel=3e-3)


def test_a_load_of_either_sign_is_integrated_on_both_sides_and_warned_of():
    variables = {"R": fr.Normal(mean=5, std=0.5), "S": fr.Normal(mean=0.3, std=1)}
    curve = fragility(fr.Problem("R - abs(S)", variables), "S", [3, 4, 5], method="form")
    exact = stats.norm.sf(np.array([4.7, 5.3]) / math.hypot(1, 0.5)).sum()
    assert curve.total_pf == pytest.approx(exact, rel=5e-3)
    assert curve.median == pytest.approx(5)
    assert any("not monotone" in text for text in curve.warnings)


def test_a_curve_may_fall_or_level_off():
    variables = {"R": fr.Normal(mean=5, std=0.5), "S": fr.Normal(mean=2, std=1)}
    falling = fragility(fr.Problem("R - S", variables), "R", method="form")
    assert falling.total_beta == pytest.approx(3 / math.hypot(1, 0.5), abs=2e-3)
    assert falling.level_at(beta=3) == pytest.approx(5) and not falling.warnings
    loaded = fr.Problem("R - S - a", variables, parameters={"a": 1})
    curve = fragility(loaded, "a", method="form")
    assert curve.levels[0] > 0 and curve.median == pytest.approx(3)


def test_a_budget_that_leaves_the_integral_open_is_warned_of():
    curve = fragility(WALL, "a", [0.9, 1], QUAKE, max_evaluations=60, seed=1)
    assert not curve.converged and curve.evaluations <= 60
    assert any("leave total_pf open" in text for text in curve.warnings)


def test_the_levels_of_a_slow_model_share_its_runs():
    calls = []

    def solve(P, E):
        calls.append(P)
        return P / E

    variables = {"P": fr.LogNormal(mu=0, sigma=0.3), "E": fr.LogNormal(mu=0, sigma=0.4)}
    model = fr.Model(solve, outputs=["w"])
    beam = fr.Problem("1 - a*w", variables, model=model, parameters={"a": 1})
    with ThreadPoolExecutor(2) as pool:
        curve = fragility(beam, "a", [0.3, 1], cov=0.05, max_evaluations=80, seed=1, executor=pool)
    assert curve.runs == len(calls) <= 80
    assert curve.pf == pytest.approx(stats.lognorm.cdf([0.3, 1], 0.5), rel=0.2)


def test_it_saves_loads_and_repeats(tmp_path):
    curve = fragility(WALL, "a", [0.5, 100], QUAKE, cov=0.05)
    curve.save(tmp_path / "r.json")
    for again in (fr.load_result(tmp_path / "r.json"), pickle.loads(pickle.dumps(curve))):
        assert (again, hash(again), str(again)) == (curve, hash(curve), str(curve))
        assert again.level_at(0.05) == curve.level_at(0.05)
    assert fragility(WALL, "a", [0.5, 100], QUAKE, cov=0.05, seed=curve.seed) == curve


PAIR = {"R": fr.Normal(mean=5, std=1), "S": fr.Normal(mean=2, std=1)}


@pytest.mark.parametrize(
    ("problem", "arguments", "message"),
    [
        (WALL, ["b"], "unknown parameter or variable 'b'"),
        (WALL, ["a", 3], "must be a list"),
        (WALL, ["a", []], "empty"),
        (WALL, ["a", [math.nan]], "finite"),
        (WALL, ["a", [1], 0.3], "hazard: expected a distribution"),
        (WALL, ["a", [1], fr.Normal(mean="R", std=1)], "hazard: "),
        (WALL, ["R"], "only random variable"),
        (fr.Problem("R - S", PAIR, correlation={("R", "S"): 0.3}), ["S"], "depends on 'R'"),
        (fr.Problem("R - S", PAIR, parameters={"a": 1}), ["a"], "pf stays at"),
    ],
)
def test_bad_input_is_refused(problem, arguments, message):
    with pytest.raises(fr.InputError, match=message):
        fragility(problem, *arguments, method="form")


def test_nothing_is_read_off_beyond_the_levels():
    curve = fragility(WALL, "a", [0.3, 0.5], method="form")
    assert curve.median is None
    for read in (lambda: curve.pf_at(0.6), lambda: curve.level_at(0.5)):
        with pytest.raises(fr.InputError, match="reach further"):
            read()
