"""`analyze`, and importance sampling. benches/accuracy.py scores it over many more seeds."""

import itertools
import json
import math
from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import fractile as fr
from tests.assertions import assert_covers, assert_estimates
from tests.reference_problems import generated_cases, public_cases, reference_cases, score
from tests.reference_problems.common import (
    BAR_BETA,
    BAR_PF,
    BAR_SIZE,
    SADDLE_PF,
    difference,
    standard,
    steel_bar,
)


def by_name(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case.name)


assert_agrees = partial(assert_estimates, most_cov=0.01)


def both_ways():
    """Generated cases are long as functions, and with 100 variables as formulas too."""
    for cases, is_generated in (
        (reference_cases() + public_cases(), False),
        (generated_cases(), True),
    ):
        for case, calling in itertools.product(cases, ("formula", "vector")):
            is_long = is_generated and (calling == "vector" or len(case.data["variables"]) >= 100)
            marks = [pytest.mark.long] * is_long
            yield pytest.param(case, calling, id=f"{case.name}-{calling}", marks=marks)


@pytest.mark.parametrize(("case", "calling"), list(both_ways()))
def test_every_case_is_within_three_and_a_half_percent(case, calling):
    result = fr.analyze(case.problem(calling), seed=1)
    assert result.pf == approx(case.pf, rel=0.035, abs=0)
    assert result.converged and result.cov <= 0.01
    # A 95% interval spans about four standard errors.
    assert 0 <= result.interval[1] - result.interval[0] <= 0.05 * case.pf


@pytest.mark.long
def test_the_intervals_cover():
    cases = [case for case in reference_cases() if case.name != "RP63"]
    scores = [score(case, fr.analyze, range(40 * i, 40 * i + 40)) for i, case in enumerate(cases)]
    assert np.mean([score.coverage for score in scores]) > 0.93
    assert np.mean([score.within for score in scores]) > 0.995
    assert abs(np.mean([score.mean_error for score in scores])) < 0.002


def test_the_result_tells_what_was_done():
    result = fr.analyze(steel_bar(), seed=1)
    assert_agrees(result, BAR_PF)
    assert result.form_beta == approx(BAR_BETA, abs=1e-6)
    assert result.importance == approx({name: a * a for name, a in result.alpha.items()})
    assert "too high" in result.steps[-1]
    assert all(step in str(result) for step in result.steps)
    assert not result.warnings
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["kind"] == "analysis"


def test_both_design_points_of_the_saddle_are_reported():
    # Closed form: they lie at x = ±2, y = 2.
    result = fr.analyze(standard("3 - y - 0.25*x**2"), seed=1)
    assert [point.beta for point in result.design_points] == approx([8**0.5] * 2)


BALL = "((b - 3.6)**2 + c**2 + d**2)"


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "margin",
    [
        # The power hides the two modes from the search by parts.
        f"min(4 - a, 100*({BALL} - 0.49))**3",
        f"(4 - a)*(1 - 2*exp(-log(2)*({BALL}/0.49)**4))",
    ],
    ids=["kinked", "smooth"],
)
def test_an_island_that_no_gradient_shows(margin, seed):
    # The two regions are independent, and too rare for their overlap to count.
    pf = stats.norm.sf(4) + stats.ncx2.cdf(0.49, 3, 3.6**2)
    assert_agrees(fr.analyze(standard(margin, "a b c d"), seed=seed), pf)


def test_a_monotone_formula_needs_no_search_for_islands():
    result = fr.analyze(standard("exp(4 - max(a, b, c, d)) - 1", "a b c d"), seed=1)
    assert_agrees(result, 1 - stats.norm.cdf(4) ** 4)
    assert result.evaluations < 2**18


def test_importance_without_a_design_point():
    # The steps are normal to (0.6, 0.8).
    result = fr.analyze(standard("3.5 - floor(0.6*x + 0.8*y)"), seed=1)
    assert result.form_pf is None and result.design_points == ()
    assert result.importance == approx({"x": 0.36, "y": 0.64}, abs=0.03)
    assert "FORM has no answer" in str(result)


def test_threads_do_not_change_the_result():
    problem = standard("4 - y - 0.1*x**2 + sin(3*z)", "x y z")
    first, *others = (fr.analyze(problem, 0.003, seed=3, threads=n).to_dict() for n in (1, 2, 5))
    assert others == [first, first] and 0 < first["cov"] <= 0.003


@pytest.mark.parametrize("budget", [30, 100, 300, 3000, 3100, 8000])
@pytest.mark.parametrize("calling", [None, "vector"])
def test_the_budget_is_kept(budget, calling):
    counted = []

    def margin(x, y):
        counted.append(np.size(x))
        return 4 - ((x if calling else float(x)) + y) / math.sqrt(2)

    problem = standard(margin, calling=calling)
    result = fr.analyze(problem, seed=1, max_evaluations=budget)
    assert sum(counted) <= budget + 1  # The call with arrays, refused, counts once.
    assert result.evaluations <= budget
    pf = stats.norm.sf(4)
    # Trial calls come off the budget, and what is left decides between learning and sampling.
    if budget < 3000 or (budget, calling) == (3000, None):
        assert result.converged and result.history
        assert_covers(result.interval, pf, widest=0.05 * pf)
    elif budget == 8000:
        assert result.converged
        assert_covers(result.interval, pf, widest=0.05 * pf)
    else:
        assert not result.converged and any("budget" in warning for warning in result.warnings)
        # The width falls as the root of the samples, which get what the search leaves.
        assert_covers(result.interval, pf, widest=20 * pf / math.sqrt(budget))


@pytest.mark.long
def test_intervals_cover_on_a_small_budget():
    problem = steel_bar(lambda N, d, fy: math.pi * d**2 / 4 * fy - N, calling="scalar")
    problem = problem.with_parameters(d0=BAR_SIZE)
    intervals = [fr.analyze(problem, seed=s, max_evaluations=300).interval for s in range(40)]
    assert np.mean([low < 1e-3 < high for low, high in intervals]) > 0.9
    assert np.median([high / low for low, high in intervals]) < 2.5


def test_a_function_is_not_called_where_nothing_is_probable():
    problem = fr.Problem(lambda x: math.log(x / 5), {"x": fr.Normal(mean=10, std=1)})
    assert_agrees(fr.analyze(problem, seed=1), stats.norm.sf(5))


def test_a_scalar_function():
    exact = integrate.quad(lambda x: stats.norm.pdf(x) * stats.norm.sf(3 - math.sin(x)), -9, 9)[0]
    result = fr.analyze(standard(lambda x, y: 3 - math.sin(x) - y), seed=1)
    assert result.calling == "scalar"
    assert_agrees(result, exact)


def design_points(problem, **options):
    return fr.importance_sampling(problem, "design_points", **options)


each_method = pytest.mark.parametrize("method", [fr.analyze, fr.importance_sampling, design_points])


@each_method
@pytest.mark.parametrize(
    ("margin", "pf"),
    [
        ("min(4 - y, 0.1*(7 - x))", stats.norm.sf(4)),
        ("3.5 - floor(x)", stats.norm.sf(4)),
        ("3 - y - 0.25*x**2", SADDLE_PF),
        ("30 - x", stats.norm.sf(30)),
    ],
)
def test_hard_cases(method, margin, pf):
    assert_agrees(method(standard(margin), seed=2), pf)


@each_method
def test_correlated_non_normal_variables(method):
    r, s, rho = stats.weibull_min(12, scale=30), stats.gumbel_r(6, 1), -0.4
    laws = fr.Weibull(mean=r.mean(), std=r.std()), fr.Gumbel(loc=6, scale=1)
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    a, b = np.meshgrid(nodes, nodes)

    def at(law, z):
        return np.where(z < 0, law.ppf(stats.norm.cdf(z)), law.isf(stats.norm.sf(z)))

    product = at(r, a) * at(s, rho * a + math.sqrt(1 - rho**2) * b)
    pearson = (weights @ product @ weights / (2 * np.pi) - r.mean() * s.mean()) / r.std() / s.std()

    def density(z):
        needed = stats.norm.isf(s.sf(at(r, z)))
        return stats.norm.pdf(z) * stats.norm.sf((needed - rho * z) / math.sqrt(1 - rho**2))

    result = method(difference(*laws, correlation={("R", "S"): pearson}), seed=3)
    assert_agrees(result, integrate.quad(density, -9, 0, epsabs=0)[0])


@each_method
def test_certain_failure_and_none(method):
    assert method(standard("x - 5000"), seed=1).pf == 1
    safe = method(difference(fr.Uniform(lower=2, upper=3), fr.Uniform(lower=0, upper=1)), seed=1)
    assert safe.pf == 0 < safe.interval[1] < 1e-4 and safe.warnings


@each_method
def test_undefined_points(method):
    def run(margin, **options):
        return method(fr.Problem(margin, {"X": fr.Normal(mean=10, std=3)}, **options), seed=1)

    with pytest.raises(fr.InputError, match=r"undefined \(NaN\) at 4\.[1-5]e-4 of the points"):
        run("sqrt(X) - 1")
    with pytest.raises(fr.InputError, match="undefined"):
        run("sqrt(25) - sqrt(X)")
    assert_agrees(run("sqrt(X) - 1", undefined="fail"), stats.norm.sf(3))
    assert_agrees(run("5 - sqrt(X)", undefined="safe"), stats.norm.sf(5))
    discarded = run("4 - sqrt(X - 9)", undefined="discard")
    assert_agrees(discarded, stats.norm.sf(5) / stats.norm.sf(-1 / 3), most_cov=0.011)


def test_a_fixed_number_of_samples():
    result = fr.importance_sampling(standard("5 - x"), samples=5000, seed=1)
    assert result.samples == 5000
    # A normal density at the design point gives a cov of 2.4 / sqrt(samples) here.
    assert_agrees(result, stats.norm.sf(5), most_cov=0.05)
