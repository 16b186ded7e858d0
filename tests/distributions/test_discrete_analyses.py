"""Analyses of problems with discrete, mixed and empirical variables."""

import math

import numpy as np
import pytest
from scipy import stats

import fractile as fr

N = stats.norm
R = fr.Normal(mean=7, std=1)
K = np.arange(80)


def shocks(mean=3):
    return stats.poisson(mean).pmf(K) @ N.cdf(0.5 * K - 7)


SHOCKS = fr.Problem("R - 0.5*n", {"R": R, "n": fr.Poisson(mean="m")}, parameters={"m": 3})
# The usual component has a design point of its own, to which every gradient leads.
WEAK = fr.Problem(
    "X - S",
    {
        "X": fr.Mixture([fr.Normal(mean=14, std=1), fr.Normal(mean="w", std=1)], ["1 - q", "q"]),
        "S": fr.Normal(mean=5, std=1),
    },
    parameters={"q": 1e-4, "w": 6},
)
FLAW = fr.Problem(
    "R - a", {"R": R, "a": fr.Mixture([0, fr.Normal(mean=3, std=1)], weights=[0.99, 0.01])}
)
CASES = [
    (SHOCKS, shocks()),
    (WEAK, (1 - 1e-4) * N.sf(9 / 2**0.5) + 1e-4 * N.sf(1 / 2**0.5)),
    (FLAW, 0.99 * N.sf(7) + 0.01 * N.sf(4 / 2**0.5)),
    (fr.Problem("R - d", {"R": R, "d": fr.Discrete([1, 20], [1 - 1e-7, 1e-7])}), 1e-7 + N.sf(6)),
    (fr.Problem("12 - n", {"n": stats.poisson(3)}), stats.poisson(3).sf(11)),
    (fr.Problem("0.5*n - R", {"R": R, "n": fr.Poisson(mean=3)}), 1 - shocks()),
]


@pytest.mark.parametrize(("problem", "pf"), CASES)
@pytest.mark.parametrize("method", [fr.form, fr.sorm])
def test_conditioning_is_exact_where_each_case_is_linear(method, problem, pf):
    result = method(problem)
    assert (result.pf, result.beta) == pytest.approx((pf, N.isf(pf)), rel=1e-6, abs=0)
    assert result.conditioned
    assert not result.warnings
    assert sum(result.importance.values()) == pytest.approx(1)


@pytest.mark.parametrize(("problem", "pf"), CASES)
@pytest.mark.parametrize(
    "method",
    [fr.analyze, fr.importance_sampling, fr.subset_simulation, fr.line_sampling],
)
def test_samplers_are_right(method, problem, pf):
    result = method(problem, cov=0.05, seed=1)
    assert abs(result.pf - pf) < 0.2 * min(pf, 1 - pf)


def test_the_design_point_is_that_of_the_weightiest_case():
    n = np.argmax(stats.poisson(3).pmf(K) * N.cdf(0.5 * K - 7))
    for result in (fr.form(SHOCKS), fr.analyze(SHOCKS, cov=0.05, seed=1)):
        assert result.design_point == pytest.approx({"R": 0.5 * n, "n": n})
    assert fr.form(SHOCKS).alpha["n"] < 0 < fr.form(SHOCKS).alpha["R"]


def test_functions_budgets_and_sweeps_condition_too():
    problem = fr.Problem(lambda R, n: math.fsum([R, -0.5 * n]), {"R": R, "n": stats.poisson(3)})
    assert fr.form(problem).pf == pytest.approx(shocks(), rel=2e-3)
    with pytest.raises(fr.ConvergenceError, match="max_evaluations"):
        fr.form(problem, max_evaluations=30)
    for method in ("form", "sorm"):
        swept = fr.sweep(SHOCKS, {"m": [0, 1, 5]}, method=method)
        assert swept.pf == pytest.approx([shocks(m) for m in (0, 1, 5)], rel=1e-6, abs=0)


@pytest.mark.parametrize(
    "law",
    [
        fr.Poisson(mean=3),
        fr.Poisson(mean=1e5),
        fr.Maximum(fr.Binomial(n=9, p=0.2), n=3),
        fr.Mixture([1, 2, fr.Uniform(lower=-9, upper=-1)], [0.3, 0.3, 0.4]),
    ],
)
def test_sampling_never_smears_a_step(law):
    problem = fr.Problem("where(x > -1 and x != floor(x), -1, 1)", {"x": law})
    assert fr.monte_carlo(problem, samples=200_000, seed=1).failures == 0
    top = law.ppf(0.6)
    found = fr.monte_carlo(fr.Problem(f"x - {top}", {"x": law}), samples=200_000, seed=1)
    assert found.pf == pytest.approx(law.cdf(top), abs=0.005)


def test_a_correlation_with_a_discrete_variable_is_pearsons():
    # For a fair coin and a normal variable it is r·√(2/π).
    r = 0.5 / math.sqrt(2 / math.pi)
    variables = {"c": fr.Binomial(n=1, p=0.5), "z": fr.Normal(mean=0, std=1)}
    problem = fr.Problem("max(0.5 - c, -z)", variables, correlation={("c", "z"): 0.5})
    found = fr.monte_carlo(problem, samples=400_000, seed=1)
    assert found.pf == pytest.approx(0.25 + math.asin(r) / math.tau, abs=0.003)
    with pytest.raises(fr.InputError, match=r"'c' is discrete.*not independent"):
        fr.form(problem)
    with pytest.raises(fr.InputError, match=r"0\.797885"):
        fr.Problem("c - z", variables, correlation={("c", "z"): 0.9})


@pytest.mark.parametrize("method", [fr.system, fr.sensitivities])
def test_methods_of_one_design_point_refuse(method):
    with pytest.raises(fr.InputError, match="'n' is discrete"):
        method(SHOCKS)
    with pytest.raises(fr.InputError, match="'X' is a mixture"):
        method(WEAK)


def test_hasofer_lind_takes_the_moments_and_doubts_them():
    result = fr.hasofer_lind(SHOCKS)
    assert result.beta == pytest.approx(5.5 / math.sqrt(1.75))
    assert any("sample" in warning for warning in result.warnings)


@pytest.mark.parametrize("method", [fr.form, fr.system, fr.hasofer_lind, fr.analyze])
def test_failure_beyond_the_data_is_pointed_out(method):
    load = fr.Empirical(N(10, 2).ppf((np.arange(200) + 0.5) / 200))
    options = {"seed": 1, "cov": 0.05} if method is fr.analyze else {}
    for mean, is_beyond in ((13, False), (20, True)):
        problem = fr.Problem("R - S", {"R": fr.Normal(mean=mean, std=0.5), "S": load})
        warnings = method(problem, **options).warnings
        assert any("beyond its data" in warning for warning in warnings) == is_beyond


def test_a_discrete_parent_is_conditioned_on_and_a_discrete_child_is_refused():
    load = fr.Normal(mean="0.5*n", std=0.6)
    variables = {"S": load, "n": fr.Poisson(mean=3), "R": fr.Normal(mean=7, std=0.8)}
    assert fr.form(fr.Problem("R - S", variables)).pf == pytest.approx(shocks(), rel=1e-6)
    # A Poisson count with a gamma mean is negative binomial.
    counts = {"rate": fr.Gamma(shape=4, scale=0.5), "n": fr.Poisson(mean="rate")}
    problem = fr.Problem("8 - n", counts)
    found = fr.analyze(problem, cov=0.05, seed=1)
    assert found.pf == pytest.approx(stats.nbinom(4, 2 / 3).sf(7), rel=0.15)
    with pytest.raises(fr.InputError, match="'n' is discrete"):
        fr.form(problem)
