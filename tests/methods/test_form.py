"""The Hasofer-Lind index and FORM."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

import fractile as fr
from tests.reference_problems.common import BAR, BAR_BETA, SEARCHES, difference, standard, steel_bar

each_search = pytest.mark.parametrize("method", SEARCHES)
each_calling = pytest.mark.parametrize("calling", ["trace", "vector", "scalar"])


@each_search
@pytest.mark.parametrize("margin", [BAR, "d - 2*sqrt(N/(pi*fy))", "fy - 4*N/(pi*d**2)"])
def test_steel_bar(method, margin):
    # Tichý (1993) prints 1.623, 0.542, 0.0523 and 0.0326. The rest is recomputed with SciPy.
    result = fr.hasofer_lind(steel_bar(margin), method=method)
    assert result.beta == approx(1.623094, abs=1e-6)
    assert result.design_point == approx({"N": 92.0608, "d": 17.6171, "fy": 0.377674}, rel=3e-6)
    assert result.alpha == approx({"N": -0.423233, "d": 0.589779, "fy": 0.687775}, abs=1e-6)
    assert result.skew == approx(0.541634, abs=1e-6)
    assert result.pf == approx(0.052285, abs=1e-6)
    assert result.pf_third_moment == approx(0.032639, abs=1e-6)
    assert not result.warnings
    assert fr.form(steel_bar(margin), method=method).beta == approx(BAR_BETA, abs=1e-6)


@each_search
@each_calling
@pytest.mark.parametrize(
    ("mean", "beta"), [(0, 4.330127), (0.4, 2.958040), (0.5, 2.5), (1, 0), (1.4, -2)]
)
def test_parabola(method, calling, mean, beta):
    # Closed form: 5 sqrt(0.75 - mean) below a mean of 0.5, and else 5 (1 - mean).
    variables = {"x": fr.Normal(mean=0, std=0.2), "y": fr.Normal(mean=mean, std=0.2)}
    problem = fr.Problem(lambda x, y: 1 - x**2 - y, variables, calling=calling)
    for analysis in (fr.hasofer_lind, fr.form):
        result = analysis(problem, method=method)
        assert result.beta == approx(beta, abs=1e-6)
        assert len(result.design_points) == (2 if mean < 0.5 else 1)
        assert result.alpha["y"] < 0  # y is a load, whatever the sign of the index.


def test_the_searches_are_three_algorithms():
    results = [fr.form(steel_bar(), method=method) for method in SEARCHES[1:]]
    assert len({result.evaluations for result in results}) == 3
    assert fr.form(steel_bar()).searches == approx(dict.fromkeys(SEARCHES[1:], BAR_BETA), abs=1e-6)


@each_search
def test_steps_back_from_nan(method):
    problem = fr.Problem("sqrt(X) - 1", {"X": fr.Normal(mean=10, std=3)})
    assert fr.form(problem, method=method).beta == approx(3, abs=1e-9)


def test_undefined_points_nearer_than_the_design_point_are_an_error():
    with pytest.raises(fr.InputError, match=r"undefined.*x = .*discard"):
        fr.form(standard("4 - y + 1e-9*sqrt(x + 2)"))
    assert fr.form(standard("4 - y + 1e-9*sqrt(x + 2)", undefined="safe")).beta == approx(4)


@each_search
@pytest.mark.parametrize(
    "problem",
    [
        difference(fr.Uniform(lower=2, upper=3), fr.Uniform(lower=0, upper=1)),
        standard("1 + x**2 + y**2"),
        standard("exp(x) + exp(y)/2 + 1e-3"),
    ],
)
def test_no_failure_region(method, problem):
    with pytest.raises(fr.ConvergenceError, match="no failure region was found"):
        fr.form(problem, method=method)


@each_search
@pytest.mark.parametrize(
    "problem",
    [
        difference(fr.Uniform(lower=1, upper=2), fr.Uniform(lower=0, upper=1)),
        standard("(x - 3)**2"),
        standard("3.5 - floor(x)"),
        standard("min(3.5 - floor(x), 6 - y)"),
    ],
)
def test_no_number_where_there_is_no_design_point(method, problem):
    with pytest.raises(fr.ConvergenceError):
        fr.form(problem, method=method)


@each_search
def test_unused_variables(method):
    variables = {"R": fr.Normal(mean=4, std=1), "S": fr.Normal(mean=2, std=1)}
    unused = {f"z{i}": fr.Gumbel(mean=1, std=1) for i in range(6)}
    result = fr.form(fr.Problem("R - S", unused | variables), method=method)
    assert result.beta == approx(2**0.5, abs=1e-6)
    assert [result.alpha[name] for name in unused] == [0] * 6


@each_search
def test_negative_index(method):
    result = fr.form(difference(fr.Normal(mean=2, std=1), fr.Normal(mean=4, std=1)), method=method)
    assert (result.beta, result.pf) == approx((-(2**0.5), stats.norm.cdf(2**0.5)), abs=1e-6)
    assert result.alpha == approx({"R": 0.5**0.5, "S": -(0.5**0.5)})
    assert fr.form(standard("x - 5000"), method=method).beta == approx(-5000)


@each_search
def test_both_sides_of_a_saddle(method):
    result = fr.form(standard("3 - y - 0.25*x**2"), method=method)
    points = sorted(tuple(point.design_point.values()) for point in result.design_points)
    assert np.array(points) == approx(np.array([[-2, 2], [2, 2]]), abs=1e-5)
    assert result.beta == approx(8**0.5, abs=1e-6)
    assert any("2 design points" in warning for warning in result.warnings)


@pytest.mark.parametrize("count", [10, 100, 1000])
def test_a_saddle_among_many_variables(count):
    terms = " + ".join(f"x{i}" for i in range(2, count))
    problem = standard(f"3 - ({terms})/sqrt({count - 2}) - 0.125*(x0 - x1)**2", count)
    assert fr.form(problem, method="successive_approach").beta == approx(8**0.5, abs=1e-6)


@each_search
def test_far_tail(method):
    result = fr.form(fr.Problem("40 - X", {"X": fr.Exponential(rate=1)}), method=method)
    assert result.beta == approx(stats.norm.isf(math.exp(-40)), abs=1e-6)
    assert result.pf == approx(math.exp(-40), rel=1e-6, abs=0)


@each_search
@pytest.mark.parametrize(
    ("margin", "beta", "count"),
    [
        ("min(4 - y, 0.1*(7 - x))", 4, 2),
        ("3 - x*y", 6**0.5, 2),
        ("3 - abs(x)", 3, 2),
        ("2 - y + 256*x**4", 2, 1),
        ("3 - y + 5*x**2", 3, 1),
        ("(x - 3)**2 + (y - 4)**2 - 1", 4, 1),
        ("max(2 - x, 3 - y)", 13**0.5, 1),
        ("2 - y + abs(x - 0.5)", math.hypot(0.5, 2), 1),
        ("min(x - 2, y - 3)", -(13**0.5), 1),
        ("(4 - x) * (3 + y) / 100", 3, 2),
        ("5 - x - 0.002*y**6 * (y > 0)", None, 2),
    ],
)
def test_hard_shapes(method, margin, beta, count):
    # The distances follow from geometry, and the last from SciPy's minimiser.
    if beta is None:
        along = optimize.minimize_scalar(lambda y: math.hypot(5 - 0.002 * y**6, y), (3, 3.6, 4))
        beta = along.fun
    result = fr.form(standard(margin), method=method)
    assert result.beta == approx(beta, abs=1e-6)
    if method == "all":
        assert len(result.design_points) == count


@each_calling
def test_a_decoy_mode_hidden_in_a_function(calling):
    problem = standard(lambda x, y: np.minimum(4 - y, 0.1 * (7 - x)), calling=calling)
    assert fr.form(problem).beta == approx(4, abs=1e-6)


def test_systems_of_named_modes():
    modes = {"a": "1 - x", "b": lambda y: 2 - y, "c": "3 - z"}
    for system, beta in [("series", 1), (2, 5**0.5), ("parallel", 14**0.5)]:
        problem = standard(modes, "x y z", system=system, calling="vector")
        assert fr.form(problem).beta == approx(beta, abs=1e-6)


@each_search
def test_correlated_lognormals(method):
    r, s = fr.LogNormal(mean=10, cov=0.3), fr.LogNormal(mean=3, cov=0.5)
    problem = difference(r, s, correlation={("R", "S"): 0.4})
    logs = math.log(1.09), math.log(1.25), math.log(1 + 0.4 * 0.3 * 0.5)
    mean = math.log(10 / 3) - logs[0] / 2 + logs[1] / 2
    assert fr.form(problem, method=method).beta == approx(
        mean / math.sqrt(logs[0] + logs[1] - 2 * logs[2])
    )
    second = fr.hasofer_lind(problem, method=method)
    assert second.beta == approx(7 / math.sqrt(9 + 2.25 - 2 * 0.4 * 4.5))
    assert any("Nataf" in warning for warning in second.warnings)


def test_an_unused_variable_follows_its_partner():
    result = fr.form(standard("3 - y", correlation={("x", "y"): 0.5}))
    assert result.design_point == approx({"x": 1.5, "y": 3})
    assert result.alpha == approx({"x": 0, "y": -1})


@each_calling
@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_units_do_not_matter(calling, unit):
    variables = {
        "R": fr.LogNormal(mean=5 * unit, cov=0.1),
        "S": fr.LogNormal(mean=2 / unit, cov=0.3),
    }
    problem = fr.Problem(lambda R, S: R - S * unit**2, variables, calling=calling)
    exact = math.log(2.5 * math.sqrt(1.09 / 1.01)) / math.sqrt(math.log(1.09 * 1.01))
    assert fr.form(problem).beta == approx(exact, abs=1e-7)


def test_a_scalar_function_is_called_sparingly():
    calls = []

    def margin(N, d, fy):
        calls.append(N)
        return math.pi * d**2 / 4 * fy - N

    result = fr.form(steel_bar(margin, calling="scalar"))
    assert result.beta == approx(BAR_BETA, abs=1e-6)
    assert result.evaluations == len(calls) < 60
    assert any("skipped" in warning for warning in result.warnings)


def test_a_function_with_rounded_output():
    problem = steel_bar(lambda N, d, fy: round(math.pi * d**2 / 4 * fy - N, 4), calling="scalar")
    assert fr.form(problem).beta == approx(BAR_BETA, abs=2e-3)


def test_the_design_point_must_be_valid():
    assert fr.form(standard("3 - abs(x + 0.5)", valid="x < 2")).beta == approx(3.5)
    with pytest.raises(fr.ConvergenceError, match="valid domain"):
        fr.form(standard("3 - x", valid="x < 2"))


def test_a_start_leads_to_a_region_that_nothing_else_sees():
    problem = standard("1 - 2*exp(-400*((x - 3)**2 + (y - 1.1)**2))")
    result = fr.form(problem, start={"x": 2.97, "y": 1.08})
    assert result.beta == approx(math.hypot(3, 1.1) - math.sqrt(math.log(2) / 400))
    with pytest.raises(fr.InputError, match="did you mean 'fy'"):
        fr.form(steel_bar(), start={"fz": 1})


def test_strong_curvature_is_flagged():
    assert any("curved" in warning for warning in fr.form(standard("3 - y + x**2")).warnings)


def test_hasofer_lind_says_when_it_leaves_the_support():
    problem = difference(fr.Uniform(lower=2, upper=3), fr.Uniform(lower=0, upper=1))
    assert any("cannot take" in warning for warning in fr.hasofer_lind(problem).warnings)


@given(
    st.lists(st.floats(0.1, 10), min_size=3, max_size=3),
    st.floats(-30, 30),
    st.floats(-0.45, 0.9),
    st.sampled_from(SEARCHES),
)
def test_linear_margins_have_the_closed_form(weights, offset, rho, method):
    matrix = np.full((3, 3), rho) + (1 - rho) * np.eye(3)
    margin = f"{offset} + {weights[0]}*x - {weights[1]}*y + {weights[2]}*z"
    signed = np.array(weights) * [1, -1, 1]
    result = fr.form(standard(margin, "x y z", correlation=matrix), method=method)
    assert result.beta == approx(offset / math.sqrt(signed @ matrix @ signed), abs=1e-7)
    assert result.pf == approx(stats.norm.sf(result.beta), rel=1e-9, abs=1e-300)


@each_calling
@pytest.mark.parametrize("sign", [1, -1])
def test_a_kink_hidden_in_a_product(calling, sign):
    def margin(x, y, z):
        return sign * np.exp(0.1 * z) * np.maximum(2 - x, 3 - y)

    result = fr.form(standard(margin, "x y z", calling=calling))
    assert result.beta == approx(sign * 13**0.5, abs=1e-4)
    assert any("corner" in warning for warning in result.warnings)


@each_search
def test_a_curved_hidden_kink(method):
    def distance(z):
        need = 2 / (1 + 0.1 * z)
        return math.hypot(z, 5 - need, 6 - need)

    result = fr.form(standard("(1 + 0.1*z) * max(5 + x, 6 + y) - 2", "x y z"), method=method)
    assert result.beta == approx(optimize.minimize_scalar(distance, (-3, -1, 0)).fun, abs=1e-6)


@each_search
@each_calling
def test_absent_loads_are_switched_on(method, calling):
    load = fr.Intermittent(fr.Normal(mean=4, std=0.5), occurrence=0.05)
    variables = {"r": fr.Normal(mean=10, std=1), "a": load, "b": load}

    def distance(u):
        each = stats.norm.isf(stats.norm.sf(u) / 0.05, 4, 0.5)
        return math.hypot(u, u, 10 - 2 * each)

    result = fr.form(
        fr.Problem(lambda r, a, b: r - a - b, variables, calling=calling), method=method
    )
    assert result.beta == approx(optimize.minimize_scalar(distance, (1.7, 2.2, 3)).fun, abs=1e-4)


@each_search
def test_a_wavy_surface(method):
    x = np.linspace(-1, 1, 200_001)
    nearest = np.hypot(x, 4 + np.sin(4 * x)).min()
    assert fr.form(standard("4 - y + sin(4*x)"), method=method).beta == approx(nearest, abs=1e-6)


@each_search
def test_a_scalar_function_is_not_tried_far_beyond_the_surface(method):
    variables = {"area": fr.Normal(mean=10, std=2)}
    problem = fr.Problem(lambda area: 1 - 5 / math.sqrt(area) ** 3, variables, calling="scalar")
    assert fr.form(problem, method=method).beta == approx((10 - 5 ** (2 / 3)) / 2, abs=1e-6)


def test_a_scalar_function_is_probed_at_mirror_images():
    problem = standard(lambda x, y: 9 - 0.2 * x - x * y * (1 - 0.1 * x), calling="scalar")
    x = np.linspace(-6, -1, 200_001)
    nearest = np.hypot(x, (9 - 0.2 * x) / (x * (1 - 0.1 * x))).min()
    assert fr.form(problem, start={"x": 3, "y": 4}).beta == approx(nearest, abs=1e-5)


def test_a_corner_in_a_scalar_function_is_found():
    assert fr.form(standard(lambda x, y: max(3 - x, 2 - y))).beta == approx(13**0.5, abs=1e-3)


@pytest.mark.parametrize(
    ("margin", "count"),
    [
        ("2 - x1 + 256*x0**4", 2),
        ("3 - x0 + 0.01*(" + "+".join(f"x{i}**2" for i in range(1, 99)) + ")", 99),
    ],
)
def test_bends_that_curvatures_miss_are_flagged(margin, count):
    assert any("tangent plane" in warning for warning in fr.form(standard(margin, count)).warnings)
