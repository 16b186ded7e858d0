"""`interp`, the normal CDF and its inverse, and the gamma function in formulas."""

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import fractile as fr

NORMAL = fr.Normal(mean=0, std=1)
PAIR = {"x": NORMAL, "y": NORMAL}


def table(xs, ys):
    return f"interp(x, {[float(x) for x in xs]}, {[float(y) for y in ys]})"


def values(formula, x):
    problem = fr.Problem(formula, {"x": NORMAL})
    return problem._compile().native.margins(np.array([x], float))[0]


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(st.integers(-8, 8), st.integers(-99, 99)), min_size=1, max_size=12))
def test_interp_is_numpys_also_with_steps_and_with_variables_in_the_table(rows):
    xs, ys = np.array(sorted(rows, key=lambda row: row[0]), float).T / 4
    x = [*np.linspace(-3, 3, 49), 0.123, -np.inf, np.inf]
    expected = np.interp(x, xs, ys)
    np.testing.assert_allclose(values(table(xs, ys), x), expected, atol=1e-13)
    moving = f"interp(x, {xs.tolist()} + 0 * sign(x), {ys.tolist()} + 0 * sign(x))"
    np.testing.assert_allclose(values(moving, x), expected, atol=1e-13)
    assert np.isnan([values(table(xs, ys), [np.nan]), values(moving, [np.nan])]).all()


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("interp(x, [0, 2, 1], [1, 2, 3])", "rising order, but 1 follows 2"),
        ("interp(x, [0, 1], [1, 2, 3])", "2 values of x and 3 of y"),
        ("interp(x, 0, 1)", "two arrays"),
        ("interp(x, [0, 1])", "3 arguments"),
        ("interp(x, [0, 1/0], [1, 2])", "finite"),
    ],
)
def test_a_wrong_table_is_refused(formula, words):
    with pytest.raises(fr.InputError, match=words):
        fr.Problem(formula, PAIR)


def test_a_table_that_a_parameter_unsorts_has_no_value():
    problem = fr.Problem("interp(x, [0, a], [0, 1])", PAIR, parameters={"a": 2})
    assert problem.evaluate(x=1)["g"] == 0.5
    assert np.isnan(problem.evaluate(x=1, a=-1)["g"])


FINE = np.linspace(-6, 6, 301)


@pytest.mark.parametrize(
    ("xs", "ys"),
    [
        ([2, 3], [0, 10]),  # Flat at the origin.
        ([-9, 1.9, 2, 2.1, 9], [0.9, -0.2, 6, -0.2, -0.9]),  # A narrow peak.
        ([-4, 1, 4], [-8, 2, 2.3]),  # The design point is the corner.
        ([1, 1], [0, 2]),  # A step.
        (FINE, 3 - 3 * np.exp(-FINE / 2)),
        (FINE, 0.3 * FINE**2 + 0.1 * FINE),
        (FINE, 2 * np.sin(2 * FINE)),
    ],
)
@pytest.mark.parametrize("method", [fr.form, fr.hasofer_lind])
def test_index_methods_find_the_nearest_point_of_a_table(xs, ys, method):
    x = np.union1d(np.linspace(-6, 6, 240_001), xs)
    nearest = np.hypot(x, np.maximum(4.5 - np.interp(x, xs, ys), 0)).min()
    result = method(fr.Problem(f"4.5 - y - {table(xs, ys)}", PAIR))
    assert result.beta == pytest.approx(nearest, abs=2e-4)


def _ppf(p):
    return mpmath.findroot(lambda x: mpmath.log(mpmath.ncdf(x) / p), float(special.ndtri(float(p))))


def _lgamma(x):
    return mpmath.log(abs(mpmath.gamma(x)))


@pytest.mark.parametrize(
    ("names", "exact", "points"),
    [
        ("normal_cdf ndtr Phi", mpmath.ncdf, [-37, -20, -5.5, -0.3, 0, 2, 9]),
        ("normal_ppf ndtri", _ppf, [1e-300, 1e-20, 0.01, 0.4, 0.9, 1 - 1e-12]),
        ("gamma", mpmath.gamma, [-20.5, -0.5, 1e-200, 0.5, 3, 170.5]),
        ("lgamma gammaln", _lgamma, [-20.5, 1e-200, 0.5, 1.001, 3, 1e200]),
    ],
)
def test_values_are_accurate_in_the_tails(names, exact, points):
    with mpmath.workdps(40):
        expected = [float(exact(mpmath.mpf(x))) for x in points]
    for name in names.split():
        np.testing.assert_allclose(values(f"{name}(x)", points), expected, rtol=2e-13)
        folded = [values(f"{name}({x}) + 0 * x", [0])[0] for x in points]
        np.testing.assert_allclose(folded, expected, rtol=2e-13)


def test_values_outside_the_domain():
    found = values("normal_ppf(x)", [0, 1, -0.1, 1.1, np.nan])
    np.testing.assert_array_equal(found, [-np.inf, np.inf, np.nan, np.nan, np.nan])
    np.testing.assert_array_equal(values("Phi(x)", [-np.inf, np.inf, np.nan]), [0, 1, np.nan])


@pytest.mark.parametrize(
    ("name", "exact", "at"),
    [
        ("Phi", mpmath.ncdf, -1.5),
        ("ndtri", lambda p: mpmath.sqrt(2) * mpmath.erfinv(2 * p - 1), 0.2),
        ("gamma", mpmath.gamma, 2.5),
        ("gamma", mpmath.gamma, -1.3),
        ("lgamma", _lgamma, 0.3),
        ("lgamma", _lgamma, 30),
    ],
)
def test_two_derivatives_are_exact(name, exact, at):
    level, slope, bend = (float(mpmath.diff(exact, at, order)) for order in range(3))
    # With the true slope taken out, the surface is y = 3 + 0.05 x² near its design point.
    rest = f"{name}({at} + x/100) - {level} - {slope} * x/100"
    result = fr.sorm(fr.Problem(f"3 - y + ({rest}) * {1000 / bend}", PAIR), formula="breitung")
    assert result.pf == pytest.approx(special.ndtr(-3) / np.sqrt(1.3), rel=1e-6)


def test_they_are_traced():
    def margin(x, y):
        load = np.interp(x, [-1, 0, 2], [0, y, 3], left=-1, right=4)
        shape = special.gamma(2 + special.ndtr(x)) - special.gammaln(1 + y * y)
        return shape - load + special.ndtri(0.5 + np.tanh(y) / 3)

    problem = fr.Problem(margin, PAIR, calling="trace")
    drawn = problem.sample(200, seed=1)
    expected = [margin(x, y) for x, y in zip(drawn["x"], drawn["y"], strict=True)]
    np.testing.assert_allclose(drawn["g"], expected, atol=1e-12)


@pytest.mark.parametrize(
    "margin", ["gamma + Phi - interp", lambda gamma, Phi, interp: gamma + Phi - interp]
)
def test_their_names_remain_free_for_variables(margin):
    variables = {"gamma": fr.Normal(mean="Phi", std=1), "interp": 1}
    assert fr.form(fr.Problem(margin, variables, parameters={"Phi": 2})).beta == pytest.approx(3)


def test_a_function_may_call_gamma_on_a_variable_of_that_name():
    problem = fr.Problem(
        lambda gamma: 6 - special.gamma(gamma), {"gamma": fr.Normal(mean=3.4, std=0.2)}
    )
    assert fr.form(problem).beta == pytest.approx(3, abs=1e-4)


def test_the_design_point_may_lie_on_a_slight_kink_of_a_fine_table():
    ys, x = 3 - 3 * np.exp(-FINE / 2), np.union1d(np.linspace(-6, 6, 40_001), FINE)
    problem = fr.Problem(f"c - y - {table(FINE, ys)}", PAIR, parameters={"c": 0})
    for c in np.linspace(3, 6, 40):
        nearest = np.hypot(x, np.maximum(c - np.interp(x, FINE, ys), 0)).min()
        assert fr.form(problem.with_parameters(c=c)).beta == pytest.approx(nearest, abs=1e-5)
