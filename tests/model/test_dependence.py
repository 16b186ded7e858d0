"""Copulas in a problem, and correlation matrices that are singular."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import integrate, stats

import fractile as fr
from tests.assertions import assert_estimates

UNIFORMS = dict.fromkeys("abc", fr.Uniform(lower=0, upper=1))
NORMALS = dict.fromkeys("abc", fr.Normal(mean=0, std=1))
CLAYTON = fr.Copula("clayton", ["a", "b"], theta=2)


def clayton(*probabilities):
    return (sum(p**-2 for p in probabilities) - len(probabilities) + 1) ** -0.5


@pytest.mark.parametrize(
    ("family", "more", "limit_state", "exact"),
    [
        ("normal", {}, "max(a, b) - 0.01", 2.7348e-3),
        ("student", {"df": 4}, "max(a, b) - 0.01", 4.3234e-3),
        ("clayton", {}, "max(a, b) - 0.01", 7.0712e-3),
        ("gumbel", {}, "0.99 - min(a, b)", 5.8872e-3),
        ("clayton", {"rotation": 180}, lambda a, b: 0.99 - np.minimum(a, b), 7.0712e-3),
    ],
)
def test_joint_tails(family, more, limit_state, exact):
    copula = fr.Copula(family, ["b", "a"], kendall=0.5, **more)
    problem = fr.Problem(limit_state, UNIFORMS, dependence=[copula])
    assert_estimates(fr.analyze(problem, 0.02, seed=1), exact, most_cov=0.025)
    assert fr.system(problem).pf == pytest.approx(exact, rel=0.05)


def test_derivatives_are_those_of_the_rosenblatt_map():
    def margin(u):
        p, w = stats.norm.cdf(u)
        q = ((w ** (-2 / 3) - 1) / p**2 + 1) ** -0.5
        return 4 + u[0] + 2 * stats.norm.ppf(q)

    problem = fr.Problem("4 + a + 2*b", NORMALS, dependence=CLAYTON)
    found, step = fr.form(problem), 1e-3
    u = np.array([found.design_points[0].u["a"], found.design_points[0].u["b"]])
    gradient = np.array([margin(u + e) - margin(u - e) for e in step * np.eye(2)]) / (2 * step)
    normal = gradient / np.linalg.norm(gradient)
    assert margin(u) == pytest.approx(0, abs=1e-6)
    assert u == pytest.approx(-found.beta * normal, abs=1e-4)
    tangent = step * np.array([-normal[1], normal[0]])
    bend = (margin(u + tangent) - 2 * margin(u) + margin(u - tangent)) / step**2
    assert fr.sorm(problem).curvatures == pytest.approx([bend / np.linalg.norm(gradient)], abs=1e-4)
    # A shift of a mean moves the margin by that variable's weight.
    by_mean = fr.sensitivities(problem).mean
    assert [by_mean["a"], by_mean["b"]] == pytest.approx([1, 2] / np.linalg.norm(gradient), 1e-5)


def test_members_that_are_not_used_drop_out():
    trio = fr.Copula("clayton", ["a", "b", "c"], theta=2)
    assert fr.form(fr.Problem("3 - c", NORMALS, dependence=trio)).beta == pytest.approx(3)
    pair = fr.Problem("max(b, c) - 0.1", UNIFORMS, dependence=trio)
    found = fr.monte_carlo(pair, samples=50_000, seed=1)
    assert_estimates(found, clayton(0.1, 0.1), most_cov=0.02)


def test_a_series_system_of_one_member_each():
    problem = fr.Problem({"a": "a - 0.01", "b": "b - 0.02"}, UNIFORMS, dependence=CLAYTON)
    assert fr.system(problem).pf == pytest.approx(0.03 - clayton(0.01, 0.02), rel=0.1)


def test_a_child_of_two_members():
    variables = UNIFORMS | {"c": fr.Normal(mean="max(a, b)", std=1e-6)}
    problem = fr.Problem("c - 0.1", variables, dependence=CLAYTON)
    found = fr.monte_carlo(problem, samples=50_000, seed=1)
    assert_estimates(found, clayton(0.1, 0.1), most_cov=0.02)


def test_rank_correlation_merges_with_correlation():
    ranks = fr.Copula("normal", ["a", "b"], spearman=0.5)
    problem = fr.Problem("6 - a - b - c", NORMALS, dependence=ranks, correlation={("b", "c"): 0.3})
    exact = 6 / math.sqrt(3 + 4 * math.sin(math.pi / 12) + 0.6)
    assert fr.form(problem).beta == pytest.approx(exact)
    assert fr.hasofer_lind(problem).beta == pytest.approx(exact)


def test_a_copula_stays_with_every_copy(tmp_path):
    problem = fr.Problem("max(a, b) - p", UNIFORMS, parameters={"p": 0.1}, dependence=[CLAYTON])
    assert problem.dependence == (CLAYTON,)
    assert problem != fr.Problem("max(a, b) - p", UNIFORMS, parameters={"p": 0.1})
    assert fr.Problem.from_dict(problem.to_dict()) == pickle.loads(pickle.dumps(problem)) == problem
    assert problem.with_parameters(p=0.2).dependence == (CLAYTON,)
    found = fr.monte_carlo(problem, samples=100_000, seed=1)
    with ThreadPoolExecutor(2) as pool:
        assert fr.monte_carlo(problem, samples=100_000, seed=1, executor=pool).pf == found.pf
    swept = fr.sweep(problem, {"p": [0.1, 0.3]}, method="monte_carlo", samples=50_000, seed=1)
    assert swept.pf == pytest.approx([clayton(0.1, 0.1), clayton(0.3, 0.3)], rel=0.06)
    found.report(tmp_path / "page.html")
    assert "clayton(theta = 2)" in (tmp_path / "page.html").read_text("utf-8")


def test_a_file(tmp_path):
    law = '{ distribution = "uniform", lower = 0, upper = 1 }'
    text = f'limit_state = "a - b"\n[variables]\na = {law}\nb = {law}\n'
    copula = '[[dependence]]\ncopula = "clayton"\nvariables = ["a", "b"]\ntheta = 2\n'
    (tmp_path / "p.toml").write_text(text + copula)
    assert fr.load(tmp_path / "p.toml").dependence == (CLAYTON,)


def test_a_lasting_member_may_come_second():
    copula = fr.Copula("clayton", ["a", "b"], theta=2, rotation=90)
    problem = fr.Problem("0.95 - a", UNIFORMS, dependence=copula)

    def life(b):
        yearly = b**-3 * (0.05**-2 + b**-2 - 1) ** -1.5
        return 1 - (1 - yearly) ** 5

    found = fr.design.lifetime(problem, 5, renewed=["a"], cov=0.02, seed=1)
    assert_estimates(found, integrate.quad(life, 0, 1, points=[0.05])[0], most_cov=0.02)


def test_an_absent_load_leaves_its_copula():
    trio = fr.Copula("normal", ["a", "b", "c"], rho=[[1, 0.1, 0.5], [0.1, 1, 0], [0.5, 0, 1]])
    problem = fr.Problem("6 - a - b - c", NORMALS, dependence=trio)
    found = fr.design.analyze_combinations(problem, [["a", "c"], ["b"]], method="form")
    assert found.cases["a + c"].beta == pytest.approx(6 / math.sqrt(3))


def test_design_values_at_a_target_lie_on_the_ray():
    variables = dict.fromkeys("abc", fr.Normal(mean=10, std=1))
    problem = fr.Problem("a + b - 16", variables, dependence=CLAYTON)
    found, first = fr.design.partial_factors(problem, values={"b": 9}, beta=2.5), fr.form(problem)
    p, w = (stats.norm.cdf(-2.5 * first.alpha[name]) for name in "ab")
    q = ((w ** (-2 / 3) - 1) / p**2 + 1) ** -0.5
    assert found.design_values["b"] == pytest.approx(10 + stats.norm.ppf(q))
    assert found.roles == {"b": "resistance"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dependence": [CLAYTON, fr.Copula("frank", ["b", "c"], theta=1)]}, "'b' is in two"),
        ({"dependence": CLAYTON, "correlation": {("b", "c"): 0.2}}, "'b' is in a clayton copula"),
        ({"dependence": CLAYTON, "correlation": {("a", "b"): 0.2}}, "both a copula and a corr"),
        ({"dependence": fr.Copula("frank", ["a", "d"], theta=1)}, "'d' is a constant"),
        ({"dependence": fr.Copula("frank", ["a", "e"], theta=1)}, "unknown variable 'e'"),
        ({"dependence": [("a", "b", 0.3)]}, "a list of copulas"),
    ],
)
def test_wrong_dependence_is_refused(options, message):
    with pytest.raises(fr.InputError, match=message):
        fr.Problem("a + b + c", UNIFORMS | {"d": 1}, **options)


@pytest.mark.parametrize("method", [fr.hasofer_lind, fr.moments])
def test_second_moment_methods_refuse_a_copula(method):
    with pytest.raises(fr.InputError, match="joined by a clayton copula"):
        method(fr.Problem("4 - a - b", NORMALS, dependence=CLAYTON))


@pytest.mark.parametrize("digits", [17, 10])
def test_a_matrix_that_is_singular_by_rounding(digits):
    z = np.linspace(0, 10, 101)
    matrix = np.exp(-((np.subtract.outer(z, z) / 2) ** 2)).round(digits)
    variables = {f"c{i}": fr.Normal(mean=30, std=6) for i in range(101)}
    found = fr.form(
        fr.Problem(f"({' + '.join(variables)})/101 - 18", variables, correlation=matrix)
    )
    assert found.beta == pytest.approx(2 / math.sqrt(matrix.mean()), rel=1e-7)
    assert found.pf == pytest.approx(1.7061e-4, rel=1e-4)


def test_a_slight_contradiction_is_still_refused():
    pairs = dict.fromkeys([("a", "b"), ("a", "c"), ("b", "c")], -0.500001)
    with pytest.raises(fr.InputError, match="contradict"):
        fr.Problem("3 - a", NORMALS, correlation=pairs)
