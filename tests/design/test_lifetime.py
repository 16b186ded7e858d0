"""Lifetimes, evidence, proof loads and system lives, against quadrature and simulation."""

import functools
import json
import math
import pickle

import numpy as np
import pytest
from scipy import integrate, special, stats

import fractile as fr
from fractile import design
from tests.assertions import assert_estimates

NORMAL = fr.Normal(mean=0, std=1)
GUMBEL = fr.Gumbel(loc=1, scale=0.3)
GRID = np.linspace(-12, 12, 48001)
MASS = stats.norm.pdf(GRID) * (GRID[1] - GRID[0])
RESERVE = math.hypot(0.6, 0.1) * GRID
# Of `beam`, which is Paloheimo's (1969), recomputed by quadrature with SciPy.
YEARLY_PF = 3.51364e-4


def beam(margin="R - G - Q", mean=6, load=GUMBEL, **options):
    variables = {"Q": load, "R": fr.Normal(mean=mean, std=0.6), "G": fr.Normal(mean=2, std=0.1)}
    return fr.Problem(margin, variables, **options)


def gumbel_sf(x):
    return stats.gumbel_r.sf(x, 1, 0.3)


def check(result, yearly, survived=0):
    """Compare with quadrature, given each year's pf on the grid of what stays fixed."""
    alive, first, start = MASS, [], []
    for pf in yearly:
        first.append((alive * pf).sum())
        start.append(alive.sum())
        alive = alive * (1 - pf)
    first, start = np.array(first[survived:]), np.array(start[survived:])
    cumulative = np.cumsum(first) / start[0]
    assert result.converged, result.warnings
    assert result.cumulative_pf == pytest.approx(cumulative, rel=0.01, abs=1e-6 * cumulative[-1])
    assert result.rate == pytest.approx(first / start, rel=0.05, abs=1e-4 * cumulative[-1])
    assert_estimates(result, cumulative[-1], most_cov=0.003, errors=4.5, slack=1e-6)


def test_paloheimo():
    # By quadrature too: 1 - E[(1 - pf given R and G)^50], and 1 - (1 - YEARLY_PF)^50.
    result = design.lifetime(beam(), 50, renewed=["Q"], seed=1)
    assert result.cumulative_pf[0] == pytest.approx(YEARLY_PF, rel=0.005)
    assert result.pf == pytest.approx(1.46626e-2, rel=0.005)
    assert np.all(np.diff(result.rate) < 0)
    independent = design.lifetime(beam(), 50, renewed=["Q", "R", "G"], seed=1)
    assert independent.pf == pytest.approx(1.74178e-2, rel=0.005)
    assert pickle.loads(pickle.dumps(result)) == result
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["years"][-1] == 50


@pytest.mark.parametrize(("mean", "survived"), [(9.5, 0), (6, 10), (3.5, 0), (4.5, 15)])
def test_rare_and_likely_failure(mean, survived):
    result = design.lifetime(
        beam(mean=mean), 20, renewed=["Q"], survived=survived, cov=0.003, seed=2
    )
    check(result, [gumbel_sf(mean - 2 + RESERVE)] * 20, survived)


def test_a_margin_that_falls_and_recovers():
    problem = beam("R - G - Q - 0.2*(t % 8) - 2*(t == 11)", 8, parameters={"t": 0})
    result = design.lifetime(problem, 16, renewed=["Q"], time="t", cov=0.003, seed=3)
    check(result, [gumbel_sf(6 + RESERVE - 0.2 * (t % 8) - 2 * (t == 11)) for t in range(1, 17)])


def test_a_growing_load():
    problem = beam(load=fr.Gumbel(loc="1 + 0.05*t", scale=0.3), parameters={"t": 0})
    result = design.lifetime(problem, 15, renewed=["Q"], time="t", survived=5, cov=0.003, seed=4)
    check(result, [gumbel_sf(4 + RESERVE - 0.05 * t) for t in range(1, 16)], 5)


def test_nothing_renewed():
    problem = fr.Problem("5 - 0.2*t - x", {"x": NORMAL}, parameters={"t": 0})
    result = design.lifetime(problem, 10, renewed=[], time="t", cov=0.003, seed=5)
    assert result.cumulative_pf == pytest.approx(special.ndtr(0.2 * np.arange(1, 11) - 5), rel=0.01)


def test_many_variables():
    names = [f"z{i}" for i in range(12)]
    margin = f"6 - x - ({' + '.join(names)}) / sqrt(12)"
    problem = fr.Problem(margin, dict.fromkeys([*names, "x"], NORMAL))
    result = design.lifetime(problem, 12, renewed=names, cov=0.003, seed=6)
    check(result, [special.ndtr(GRID - 6)] * 12)


@pytest.mark.parametrize(("margin", "slope"), [("6 - x - z", 1.6), ("6 - z", 0.6)])
def test_correlation_between_fixed_and_renewed(margin, slope):
    variables = {"z": fr.Normal(mean="m - 1", std=1), "x": NORMAL, "m": 1}
    problem = fr.Problem(margin, variables, correlation={("x", "z"): 0.6})
    result = design.lifetime(problem, 10, renewed=["z"], cov=0.003, seed=7)
    check(result, [special.ndtr((slope * GRID - 6) / 0.8)] * 10)


@pytest.mark.parametrize(
    ("margin", "system", "yearly"),
    [
        ("where(abs(x + z) > 7, -1, 1)", None, special.ndtr(GRID - 7) + special.ndtr(-GRID - 7)),
        ({"a": "6 - x - z", "b": "3 - z"}, "parallel", special.ndtr(np.minimum(GRID - 6, -3))),
        ({"a": "6 - x - z", "b": "4.5 - z"}, None, special.ndtr(np.maximum(GRID - 6, -4.5))),
        (lambda x, z: 6 - x - z + 0 * math.log(8 + x), None, special.ndtr(GRID - 6)),
    ],
)
def test_other_kinds_of_margin(margin, system, yearly):
    problem = fr.Problem(margin, {"x": NORMAL, "z": NORMAL}, system=system)
    check(design.lifetime(problem, 4, renewed=["z"], cov=0.003, seed=8), [yearly] * 4)


def test_corrosion_against_simulation():
    variables = {
        "R": fr.LogNormal(mu=1.7, sigma=0.1),
        "c": fr.Uniform(lower=0, upper=0.03),
        "Q": GUMBEL,
        "W": fr.Intermittent(fr.Exponential(mean=0.5), occurrence=0.3),
    }
    problem = fr.Problem(lambda R, c, Q, W, t: R * (1 - c * t) - 1 - Q - W, {**variables, "t": 0})
    result = design.lifetime(problem, 15, renewed=["Q", "W"], time="t", cov=0.01, seed=9)
    random, n = np.random.default_rng(1), 400_000
    strength, loss = random.lognormal(1.7, 0.1, n), random.uniform(0, 0.03, n)
    failed = np.zeros(n, bool)
    for t in range(1, 16):
        load = random.gumbel(1, 0.3, n) + random.exponential(0.5, n) * (random.random(n) < 0.3)
        failed |= strength * (1 - loss * t) - 1 <= load
    assert result.pf == pytest.approx(failed.mean(), rel=0.03)


def test_lifetime_says_what_it_could_not_do():
    result = design.lifetime(beam(), 2, renewed=["Q"], cov=1e-6, max_evaluations=1e5, seed=1)
    assert not result.converged and "not reached" in str(result)
    assert "time='t'" in str(design.lifetime(beam(parameters={"t": 0}), 1, renewed=["Q"], seed=1))
    doomed = design.lifetime(beam(mean=0), 3, renewed=["Q"], seed=1)
    assert doomed.pf == pytest.approx(1) and "reach year 2" in str(doomed)
    with pytest.raises(fr.ConvergenceError, match="no sample survived"):
        design.lifetime(beam("-1 - R*R"), 3, renewed=["Q"], survived=1, seed=1)


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (beam(), {"renewed": ["q"]}, "unknown random variable"),
        (beam(), {"renewed": [], "time": "t"}, "unknown parameter"),
        (beam(), {"renewed": [], "survived": 5}, "age at the end"),
        (beam(valid="Q > 2.5"), {"renewed": ["Q"]}, "Truncated"),
        (beam(valid="R*R < 0"), {"renewed": []}, "no sample was valid"),
        (beam("sqrt(R - 5) + 3 - Q"), {"renewed": ["Q"]}, "undefined"),
    ],
)
def test_lifetime_refuses(problem, options, message):
    with pytest.raises(fr.FractileError, match=message):
        design.lifetime(problem, 5, **options)


@pytest.mark.parametrize("level", [0.5, 3, 4, 7])
def test_update_on_a_proof_load(level):
    result = design.update(beam(), f"R - G - {level}", seed=1)
    reserve = stats.norm(4, math.hypot(0.6, 0.1))
    joint = integrate.quad(lambda x: reserve.pdf(x) * gumbel_sf(x), level, 12, epsabs=0)[0]
    assert result.pf == pytest.approx(joint / reserve.sf(level), rel=0.035)
    assert result.evidence_probability == pytest.approx(reserve.sf(level), rel=0.02)
    assert result.prior_pf == pytest.approx(YEARLY_PF, rel=0.035)
    assert ("casts doubt" in str(result)) == (level == 7)


@pytest.mark.parametrize(
    "evidence",
    [
        "a = R - G  # (net;\nh = a; h -= (\n 4)\n\n# end",
        "a = R\r\na - G \\\n - 4;",
        "where(R - G >= 4, 1, 0)",
        {"low": "R - G - 3", "high": "R - G - 4"},
        lambda R, G: math.fsum([R, -G, -4]),
        functools.partial(lambda R, G, Q: R - G - Q, Q=4),
    ],
)
def test_ways_to_write_evidence(evidence):
    expected = 2 * (MASS * gumbel_sf(4 + RESERVE))[GRID > 0].sum()
    result = design.update(beam(), evidence, cov=0.02, seed=2)
    assert result.pf == pytest.approx(expected, rel=0.07)


def test_update_on_years_of_service():
    past = {"past": fr.Maximum(GUMBEL, n=30)}
    result = design.update(beam(), "R - G - past", variables=past, seed=3)
    yearly = gumbel_sf(4 + RESERVE)
    alive = MASS * (1 - yearly) ** 30
    assert result.pf == pytest.approx((alive * yearly).sum() / alive.sum(), rel=0.035)


def test_update_of_a_system():
    modes = {name: f"2 - {name}" for name in "xyz"}
    problem = fr.Problem(modes, dict.fromkeys("xyz", NORMAL), system={"fail": 2})
    result = design.update(problem, "2 - x", seed=4)
    assert result.pf == pytest.approx(special.ndtr(-2) ** 2, rel=0.035)


def test_impossible_evidence():
    with pytest.raises(fr.ConvergenceError, match="rules it out"):
        design.update(beam(), "-1 - R*R", seed=1, max_evaluations=1e5)


STRENGTH = fr.Weibull(shape=4, scale=2.931 / 7**0.25)
DEMAND = fr.Exponential(rate=4.024, loc=0.6 + math.log(0.1) / 4.024)


@pytest.mark.parametrize(
    ("loss", "load", "pf"),
    [(1e-2, 1.091, 2.409e-3), (1e-3, 1.524, 7.639e-4), (1e-4, 1.88, 2.529e-4)],
)
def test_shinozuka(loss, load, pf):
    # Shinozuka (1969), recomputed with SciPy. The printed loads are 1.76 times too high.
    result = design.best_proof_load(STRENGTH, DEMAND, loss=loss)
    assert result.load == pytest.approx(load, abs=6e-4)
    assert result.pf == pytest.approx(pf, rel=5e-4)


def test_the_cost_of_a_test_against_a_grid():
    x = np.linspace(0, 6, 600_001)
    tail = np.cumsum((STRENGTH.pdf(x) * DEMAND.sf(x))[::-1])[::-1] * 1e-5
    cost = (0.01 * STRENGTH.cdf(x) + 0.002 + tail) / STRENGTH.sf(x)
    result = design.best_proof_load(STRENGTH, DEMAND, loss=0.01, test_cost=0.002)
    assert (result.load, result.cost) == pytest.approx((x[cost.argmin()], cost.min()), rel=1e-4)
    for options in ({"loss": 2}, {"loss": 0.01, "test_cost": 0.05}):
        untested = design.best_proof_load(STRENGTH, DEMAND, **options)
        assert untested.load is None and "no test" in str(untested)
        assert untested.pf == pytest.approx(tail[0], rel=1e-4)


def test_system_lives():
    # Closed forms for exponential lives.
    series = design.system_life([0.1, 0.2, 0.3], age=2)
    assert (series.mean, series.rate, series.pf) == pytest.approx((1 / 0.6, 0.6, -math.expm1(-1.2)))
    for n in (1, 3, 100):
        expected = sum(1 / (i * 0.02) for i in range(1, n + 1))
        assert design.system_life([0.02] * n, "parallel").mean == pytest.approx(expected, rel=1e-10)
    a, b = 1e-9, 3.0
    pair = design.system_life([a, b], "parallel", age=1)
    fa, fb = -math.expm1(-a), -math.expm1(-b)
    assert pair.mean == pytest.approx(1 / a + 1 / b - 1 / (a + b), rel=1e-11)
    assert pair.pf / (fa * fb) == pytest.approx(1)
    assert pair.rate * (1 - fa * fb) / (a * (1 - fa) * fb + b * (1 - fb) * fa) == pytest.approx(1)
    assert design.system_life([1] * 3, {"fail": 2}).mean == pytest.approx(1 / 3 + 1 / 2)
    with pytest.raises(fr.InputError, match="above 0"):
        design.system_life([1, 0])
