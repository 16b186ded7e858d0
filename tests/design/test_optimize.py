"""Optimum design."""

import json

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from scipy.special import roots_hermitenorm, roots_legendre
from scipy.stats import norm

import fractile as fr
from fractile.design import optimize, proportion
from tests.paths import EXAMPLES

FRAME = EXAMPLES / "portal_frame.toml"
NORMAL = fr.Normal(mean=0, std=1)
BOX = {"a": (0, 20), "b": (0, 20)}
Z = norm.isf(1e-3)


def members(margins, parameters):
    variables = {f"f{i}": fr.Normal(mean=40, std=2) for i in range(len(margins))}
    modes = {f"m{i}": margin for i, margin in enumerate(margins)}
    return fr.Problem(modes, {"P": fr.Normal(mean=60, std=12), **variables}, parameters=parameters)


def truss(start, **options):
    areas = {f"a{i}": start for i in range(10)}
    problem = members([f"a{i}*f{i} - {(i + 1) / 10}*P" for i in range(10)], areas)
    weight = f"60*0.283*({'+'.join(areas)})"
    return optimize(problem, weight, dict.fromkeys(areas, (0, 10)), seed=1, **options)


def pair(limit_state):
    return fr.Problem(limit_state, {"x": NORMAL, "y": NORMAL}, parameters={"a": 1, "b": 1})


TWO = pair({"first": "a - x", "second": "b - y"})


def least_of_two(pf_first, pf_second=norm.isf):
    """The least a + 3b for two independent modes in series with pf = 1e-3."""

    def cost(a):
        return a + 3 * pf_second(1 - (1 - 1e-3) / (1 - pf_first(a)))

    edge = brentq(lambda a: pf_first(a) - 1e-3, 0, 20)
    return minimize_scalar(cost, bounds=(edge + 1e-6, edge + 5), method="bounded").fun


@pytest.mark.parametrize("start", [1, 9])
def test_the_truss(start):
    # Moses (1969) prints areas that weigh 248.4. This optimum is recomputed with SciPy.
    result = truss(start, pf=1e-3)
    assert result.cost == pytest.approx(248.09, rel=1e-3)
    areas = [0.2775, 0.5465, 0.8121, 1.0753, 1.3368, 1.5968, 1.8556, 2.1134, 2.3702, 2.6262]
    assert list(result.values.values()) == pytest.approx(areas, rel=2e-3)
    assert result.pf == pytest.approx(1e-3, rel=0.015)
    assert result.modes["m0"].pf < result.modes["m9"].pf


def test_the_truss_with_a_target_for_each_member():
    # Moses (1969), recomputed with SciPy.
    result = truss(1, pf={f"m{i}": 1e-4 for i in range(10)})
    assert result.cost == pytest.approx(254.53, rel=5e-4)
    assert result.pf == pytest.approx(5.595e-4, rel=0.02)


def test_fifty_members():
    # Moses (1969), recomputed with SciPy.
    problem = members([f"A*f{i} - P" for i in range(50)], {"A": 2})
    result = optimize(problem, "A", {"A": (0, 10)}, pf=1e-3, cov=0.02, seed=1)
    assert result.cost == pytest.approx(2.76124, rel=2e-3)
    alone = members(["A*f0 - P"], {"A": 2})
    independent = proportion(alone, "A", pf=1 - 0.999 ** (1 / 50), method="form")
    assert independent.value == pytest.approx(2.86553, abs=1e-5)


def unequal_members(count, in_arguments):
    """Return a function from a target to the best areas, and the members' figures."""
    numbers = np.arange(count)
    forces, covs, prices = 0.2 + 2 * numbers / count, 0.05 + numbers % 5 / 100, 1 + numbers % 3
    size = "a{}" if in_arguments else "1"
    strengths = {
        f"f{i}": fr.Normal(mean="40*" + size.format(i), cov=cov) for i, cov in enumerate(covs)
    }
    modes = {
        f"m{i}": f"{'' if in_arguments else f'a{i}*'}f{i} - {force}*P"
        for i, force in enumerate(forces)
    }
    variables = {"P": fr.Normal(mean=60, std=12), **strengths}
    problem = fr.Problem(modes, variables, parameters={f"a{i}": 2 for i in numbers})

    def optimum(**target):
        cost = " + ".join(f"{price}*a{i}" for i, price in enumerate(prices))
        bounds = dict.fromkeys(problem.parameters, (0.01, 20))
        result = optimize(problem, cost, bounds, seed=1, **target)
        assert result.method == "first_order"
        return np.array(list(result.values.values()))

    return optimum, forces, covs, prices


SIZES = [(12, False), (12, True), pytest.param(50, True, marks=pytest.mark.long)]


@pytest.mark.parametrize(("count", "in_arguments"), SIZES)
def test_unequal_members_each_with_a_target(count, in_arguments):
    optimum, forces, covs, _ = unequal_members(count, in_arguments)
    betas = 3 + np.arange(count) / count
    areas = optimum(beta={f"m{i}": beta for i, beta in enumerate(betas)}, cov=0.02)
    reached = (40 * areas - 60 * forces) / np.hypot(40 * areas * covs, 12 * forces)
    assert reached == pytest.approx(betas, abs=0.02)


@pytest.mark.parametrize(("count", "in_arguments"), SIZES)
def test_unequal_members_in_series_meet_the_lagrange_condition(count, in_arguments):
    optimum, forces, covs, prices = unequal_members(count, in_arguments)
    areas = optimum(pf=1e-3, cov=0.02)
    u, weights = roots_hermitenorm(200)
    loads, weights = forces * (60 + 12 * u[:, None]), weights / weights.sum()
    z = (1 - loads / (40 * areas)) / covs
    holds = norm.logcdf(z).sum(axis=1, keepdims=True)
    assert weights @ -np.expm1(holds[:, 0]) == pytest.approx(1e-3, rel=0.05)
    # A unit of cost buys the same fall of pf in each member.
    falls = np.exp(holds + norm.logpdf(z) - norm.logcdf(z)) * loads / (40 * covs * areas**2)
    worth = weights @ falls / prices
    assert worth == pytest.approx(worth.mean(), rel=0.1)


def test_a_gradient_takes_no_search_for_each_parameter(monkeypatch):
    calls = []
    monkeypatch.setattr(
        "fractile.design._optimize_models.system", lambda p: calls.append(p) or fr.system(p)
    )
    problem = pair({"first": "a - abs(x)", "second": "min(b - y, 2*b + y)"})
    result = optimize(problem, "a + b", BOX, pf={"first": 1e-3, "second": 1e-3}, seed=1)
    assert result.values == pytest.approx({"a": norm.isf(5e-4), "b": Z}, abs=0.005)
    assert len(calls) <= 2


def test_a_parallel_system_is_differentiated_by_differences():
    problem = pair("max(a - x, b - y)")
    result = optimize(problem, "a**4 + b**4", BOX, pf=1e-4, seed=1)
    assert result.values == pytest.approx(dict.fromkeys("ab", norm.isf(1e-2)), abs=0.01)


HERMITE, LEGENDRE = roots_hermitenorm(40), roots_legendre(80)


def frame_pf(column, beam):
    """Given the columns' moment and H, the modes bound one normal variable, 2 Mb - 4 V."""
    u, weights = HERMITE
    weights = weights / weights.sum()
    moment = (column * (1 + 0.1 * u))[:, None]
    sway = (moment - 40) / 12
    nodes, parts = LEGENDRE
    h = -8 + (sway + 8) * (nodes + 1) / 2
    needed = np.maximum(-2 * moment, 4 * (40 + 12 * h) - 4 * moment)
    others = norm.cdf(needed, 2 * beam - 320, np.hypot(0.2 * beam, 64)) * norm.pdf(h)
    return weights @ (norm.sf(sway[:, 0]) + others @ parts * (sway[:, 0] + 8) / 2)


def test_the_portal_frame_against_brute_force(run):
    weights = []
    for column in np.arange(98, 130, 0.25):
        beam = brentq(lambda beam, c=column: frame_pf(c, beam) - 1e-4, 20, 2000)
        weights.append(8 * column + 8 * max(beam, column / 0.6))
    code, out, _ = run("design", FRAME, "--seed", 1, "--json")
    result = json.loads(out)
    assert (code, list(result["modes"])) == (0, ["beam", "sway", "combined"])
    assert result["cost"] == pytest.approx(min(weights), rel=2e-3)
    assert frame_pf(**result["values"]) == pytest.approx(1e-4, rel=0.02)


def test_two_modes_and_a_function_as_cost():
    result = optimize(TWO, lambda a, b: 1e-9 * (a + 3 * b), BOX, pf=1e-3, seed=1)
    assert result.cost * 1e9 == pytest.approx(least_of_two(norm.sf), rel=1e-3)
    assert result == optimize(TWO, lambda a, b: 1e-9 * (a + 3 * b), BOX, pf=1e-3, seed=1)
    assert "first" in str(result)


def test_a_margin_that_misleads_first_order():
    variables = dict.fromkeys("xyz", NORMAL)
    modes = {"bent": "a - x + 2*z**2", "flat": "b - y"}
    problem = fr.Problem(modes, variables, parameters={"a": 1, "b": 1})
    result = optimize(problem, "a + 3*b", BOX, pf=1e-3, seed=1)
    grid = np.linspace(-3, 3, 2001)
    least = least_of_two(lambda a: norm.sf(a + 2 * grid**2) @ norm.pdf(grid) * 0.003)
    assert result.cost == pytest.approx(least, rel=3e-3)
    assert result.method == "sampling"


def test_a_margin_without_a_gradient():
    problem = pair({"first": "0.5 - floor(x/a)", "second": "0.5 - floor(y/b)"})
    result = optimize(problem, "a + 3*b", BOX, pf=1e-3, seed=1)
    assert result.cost == pytest.approx(least_of_two(norm.sf), rel=3e-3)


def test_a_step_in_the_parameter():
    result = optimize(pair("floor(a) - x"), "a", {"a": (0, 20)}, pf=1e-3, seed=1)
    assert 4 <= result.values["a"] < 4.01


@pytest.mark.parametrize("margin", ["a - x", "0.5 - floor(x/a)"])
@pytest.mark.parametrize("upper", [20, None])
def test_expected_loss(margin, upper):
    result = optimize(pair(margin), "a", {"a": (0.1, upper)}, failure_cost="1000*b", seed=1)
    best = np.sqrt(2 * np.log(1000 / np.sqrt(2 * np.pi)))
    assert result.values["a"] == pytest.approx(best, abs=0.02)
    assert result.total_cost == pytest.approx(best + 1000 * norm.sf(best), rel=2e-3)


def test_expected_loss_under_a_target():
    result = optimize(pair("a - x"), "a", {"a": (0, 20)}, failure_cost=1000, beta=4, seed=1)
    assert result.cost == pytest.approx(4, abs=0.005)


@pytest.mark.parametrize(
    ("constraints", "a"),
    [
        ((), Z),
        (["a <= 2*b"], 2 * Z / 3),
        ("0 < a <= 1 and b >= max(a, 0)  # note", 1),
        (["1e9*a == 1e9*b"], Z / 2),
        ([lambda a, b: b - a], Z / 2),
    ],
)
def test_constraints_and_a_bound_at_zero(constraints, a):
    result = optimize(pair("a + b - x"), "a + 3*b", BOX, pf=1e-3, constraints=constraints, seed=1)
    assert result.values == pytest.approx({"a": a, "b": Z - a}, abs=0.005)


def test_an_inactive_target():
    result = optimize(TWO, "a + b", {"a": (5, 9), "b": (6, 9)}, pf=1e-3, seed=1)
    assert result.values == {"a": 5, "b": 6}


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"bounds": {"a": (0, 2), "b": (0, 9)}}, fr.ConvergenceError, "safest, a = 2.*pf = 0.02"),
        ({"constraints": ["a + b <= 4"]}, fr.ConvergenceError, "safest, a = (2|1.9)"),
        ({"constraints": ["a >= b + 30"]}, fr.ConvergenceError, "breaks a >= b"),
        ({"cost": "-a", "bounds": {"a": (0, None), "b": (0, 9)}}, fr.ConvergenceError, "end"),
        ({"constraints": ["a - b"]}, fr.InputError, "must compare"),
        ({"constraints": ["a < 1 or b < 1"]}, fr.InputError, "must compare"),
        ({"constraints": [lambda a, b: a < b]}, fr.InputError, "returned"),
        ({"cost": "a + x"}, fr.InputError, "unknown name 'x'"),
        ({"cost": "sqrt(-1 - a)"}, fr.InputError, "not a finite"),
        ({"pf": {"frist": 1e-3}}, fr.InputError, "did you mean 'first'"),
        ({"pf": None}, fr.InputError, "give a target"),
        ({"start": {"a": 30}}, fr.InputError, "outside"),
        ({"failure_cost": -1}, fr.InputError, "below 0"),
    ],
)
def test_refusals(options, error, words):
    with pytest.raises(error, match=words):
        optimize(TWO, **{"cost": "a + b", "bounds": BOX, "pf": 1e-3, "seed": 1, **options})
