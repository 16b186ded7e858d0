"""Environmental contours, against closed forms."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats

import fractile as fr

NORMAL = fr.Normal(mean=0, std=1)
XY = {"x": NORMAL, "y": NORMAL}


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.floats(-0.95, 0.95), st.floats(0.1, 8))
def test_correlated_normals_give_an_ellipse(rho, beta):
    variables = {"x": fr.Normal(mean=5, std=2), "k": 3, "y": NORMAL}
    result = fr.design.contour(variables, stats.norm.sf(beta), correlation={("x", "y"): rho})
    x, y = (result.values["x"] - 5) / 2, result.values["y"]
    assert (x * x - 2 * rho * x * y + y * y) / (1 - rho**2) == pytest.approx(beta**2)
    assert (x.max(), y.min()) == pytest.approx((beta, -beta), rel=1e-4)


def test_three_variables_give_an_even_sphere():
    points = fr.design.contour({**XY, "z": NORMAL}, beta=3).points
    assert np.linalg.norm(points, axis=1) == pytest.approx(3)
    directions = stats.uniform_direction(3).rvs(200, random_state=1)
    assert (points @ directions.T).max(axis=0) == pytest.approx(3, rel=3e-3)


def test_a_problem_lends_its_variables_and_is_not_run():
    def margin(x, y):
        raise AssertionError

    variables = {"x": fr.Normal(mean="m", std=1), "y": NORMAL}
    problem = fr.Problem(margin, variables, parameters={"m": 2}, valid="x > 0")
    result = fr.design.contour(problem, beta=3, points=4)
    assert result.points == pytest.approx(np.array([[5, 0], [2, 3], [-1, 0], [2, -3]]))
    assert "ignores" in result.warnings[0]


def test_it_prints_saves_and_loads(tmp_path):
    result = fr.design.contour(XY, return_period=100, state_hours=3)
    assert result.pf == pytest.approx(1 / 292_200)
    result.save(tmp_path / "c.json")
    for again in (fr.load_result(tmp_path / "c.json"), pickle.loads(pickle.dumps(result))):
        assert (again, again.names, str(again)) == (result, ("x", "y"), str(result))
    assert "100 years" in str(result)


def test_the_plot_holds_the_closed_curve_and_the_data():
    result = fr.design.contour({"x": NORMAL, "y": fr.Normal(mean=9, std=1)}, beta=2, points=4)
    ax = fr.plot.contour(result, "y", data={"x": [1, 2], "y": [3, 4]}, ax=Figure().add_subplot())
    dots, curve = (line.get_xydata() for line in ax.lines)
    assert dots.tolist() == [[3, 1], [4, 2]]
    assert curve == pytest.approx(np.array([[9, 2], [11, 0], [9, -2], [7, 0], [9, 2]]))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("y", "x")
    with pytest.raises(fr.InputError, match="with the columns"):
        fr.plot.contour(result, data={"x": [1]})


@pytest.mark.parametrize(
    ("variables", "options", "words"),
    [
        (XY, {}, "pf or as beta"),
        (XY, {"pf": 0.99}, "below 0.5"),
        (XY, {"return_period": 50}, "state_hours"),
        (XY, {"return_period": 50, "state_hours": 3, "pf": 0.1}, "give pf, or beta, or"),
        (XY, {"return_period": 1, "state_hours": 8766}, "longer than two states"),
        (XY, {"pf": 0.1, "points": 1e9}, "points must be"),
        ({"x": fr.Array(NORMAL, size=2)}, {"pf": 0.1}, "takes single variables"),
        ({"x": NORMAL}, {"pf": 0.1}, "two or three random variables, not 1"),
        (fr.Problem("x", XY), {"pf": 0.1, "correlation": [["x", "y", 0.5]]}, "its own correlation"),
    ],
)
def test_bad_input_is_refused_with_the_cause(variables, options, words):
    with pytest.raises(fr.InputError, match=words):
        fr.design.contour(variables, **options)


def test_a_conditional_period_follows_the_wave_height():
    sea = {
        "T": fr.LogNormal(mu="0.1 + 1.5*H^0.2", sigma="0.04 + 0.17*exp(-0.22*H)"),
        "H": fr.Weibull(shape=1.5, scale=2.8, loc=0.9),
    }
    result = fr.design.contour(sea, beta=4.5)
    t, h = result.points.T
    first = stats.norm.isf(np.exp(-(((h - 0.9) / 2.8) ** 1.5)))
    second = (np.log(t) - 0.1 - 1.5 * h**0.2) / (0.04 + 0.17 * np.exp(-0.22 * h))
    assert np.hypot(first, second) == pytest.approx(4.5)
    response = fr.Problem(f"{(h * t).max()} - H*T", sea)
    assert fr.form(response).beta == pytest.approx(4.5, abs=1e-3)


def test_a_clayton_pair_follows_its_conditional_distribution():
    uniform = dict.fromkeys("ab", fr.Uniform(lower=0, upper=1))
    joined = [fr.Copula("clayton", ["a", "b"], theta=2)]
    result = fr.design.contour(uniform, beta=3, dependence=joined)
    a, b = result.points.T
    given = a**-3 * (a**-2 + b**-2 - 1) ** -1.5
    assert np.hypot(*stats.norm.ppf([a, given])) == pytest.approx(3)
    assert fr.design.contour(fr.Problem("a", uniform, dependence=joined), beta=3) == result


def test_steps_and_assumed_tails_are_pointed_out():
    def warnings(variable, beta):
        return "".join(fr.design.contour({"x": NORMAL, "y": variable}, beta=beta).warnings)

    assert "'y' keeps one value" in warnings(fr.Poisson(mean=3), 3)
    assert "leaves the data of 'y' (1 to 50)" in warnings(fr.Empirical(range(1, 51)), 3)
    assert not warnings(fr.Empirical(range(1, 51)), 2)
    assert not warnings(fr.Uniform(lower=1, upper=2), 6)
