"""Variables whose arguments use other variables."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import fractile as fr
from tests.assertions import assert_estimates

WAVES = {
    "T": fr.LogNormal(mu="0.1 + 1.5*H^0.2", sigma="0.04 + 0.17*exp(-0.22*H)"),
    "H": fr.Weibull(shape=1.5, scale=2.8, loc=0.9),
}
# By quadrature over H.
WAVES_PF = 1.3114e-5
STANDARD = fr.Normal(mean=0, std=1)
# b = a + noise and c = b + noise, so c is normal with a variance of 3.
CHAIN = {"c": fr.Normal(mean="b", std=1), "b": fr.Normal(mean="a", std=1), "a": STANDARD}
PARENT = fr.LogNormal(mu=0.7, sigma=0.2)

# Each takes `f`, which turns a formula of H into an argument.
LAWS = [
    lambda f: fr.Normal(mean=f("H**2"), std=f("0.2*H")),
    lambda f: fr.Normal(mean=f("-H"), cov=f("0.1*H")),
    lambda f: fr.Normal(mu=f("H"), sigma=f("1/H")),
    lambda f: fr.LogNormal(mean=f("3*H"), cov=0.3),
    lambda f: fr.LogNormal(mean=f("3*H"), std=f("1/H"), lower=f("H/2")),
    lambda f: fr.LogNormal(mu=f("H/3"), sigma=f("0.1*H"), loc=1),
    lambda f: fr.LogNormal(median=f("2*H"), sigma=f("0.1*H"), loc=f("H/2")),
    lambda f: fr.LogNormal3(mean=f("H"), std=f("0.2*H"), skew=-0.5),
    lambda f: fr.Gumbel(mean=f("H"), cov=0.2),
    lambda f: fr.Gumbel(loc=f("H"), scale=f("1/H")),
    lambda f: fr.GumbelMin(loc=f("H"), scale=f("1/H")),
    lambda f: fr.Weibull(shape=2, scale=f("H"), loc=f("H/2")),
    lambda f: fr.Weibull(shape=f("1 + H"), scale=f("H")),
    lambda f: fr.Weibull(mean=f("H"), cov=0.2),
    lambda f: fr.Frechet(shape=f("5 + H"), scale=f("H"), loc=1),
    lambda f: fr.Gamma(shape=3, rate=f("H")),
    lambda f: fr.Gamma(shape=3, scale=f("H")),
    lambda f: fr.Gamma(mean=f("H"), cov=0.4),
    lambda f: fr.GEV(shape=0.1, scale=f("H"), loc=f("H")),
    lambda f: fr.Pareto(shape=0.1, scale=f("H")),
    lambda f: fr.StudentT(df=9, loc=f("H"), scale=f("H")),
    lambda f: fr.Exponential(rate=f("H"), loc=f("H")),
    lambda f: fr.Exponential(mean=f("2*H"), lower=f("H")),
    lambda f: fr.Rayleigh(scale=f("H")),
    lambda f: fr.Rayleigh(mean=f("H")),
    lambda f: fr.Uniform(lower=f("H"), upper=f("3*H")),
    lambda f: fr.Uniform(mean=f("H"), std=f("H")),
    lambda f: fr.Beta(a=2, b=3, lower=f("H"), upper=f("3*H")),
    # These have no closed form.
    lambda f: fr.Gamma(shape=f("H"), scale=f("H")),
    lambda f: fr.Weibull(mean=f("2*H"), std=0.5),
    lambda f: fr.Maximum(fr.Normal(mean=f("H"), std=1), n=f("3*H")),
    lambda f: fr.Truncated(fr.Normal(mean=2, std=2), lower=f("H")),
]


def at(law, h):
    return law(lambda text: float(eval(text, {"H": h})))


def value(law, u):
    """Return the variable at the standard normal values of H and of itself."""
    return at(law, math.exp(0.7 + 0.2 * u[0])).ppf(stats.norm.cdf(u[1]))


@pytest.mark.parametrize("law", LAWS, ids=lambda law: repr(law(str)))
def test_each_form_has_the_values_slopes_and_curvature_of_its_family(law):
    variables = {"H": PARENT, "X": law(str)}
    native = fr.Problem("X", variables)._compile().native
    u = np.random.default_rng(1).uniform(-3, 3, (2, 7))
    x = native.from_standard(u)
    assert x[1] == pytest.approx([value(law, point) for point in u.T], rel=1e-9)
    assert native.to_standard(x) == pytest.approx(u, abs=1e-7)

    level = value(law, [1.5, 1.5])
    problem = fr.Problem(f"{level!r} - X", variables)
    found = fr.form(problem)
    point, step = np.array(list(found.design_points[0].u.values())), 1e-3

    def along(direction, t):
        return value(law, point + t * np.asarray(direction))

    gradient = np.array([along(e, step) - along(e, -step) for e in np.eye(2)]) / (2 * step)
    normal = gradient / np.linalg.norm(gradient)
    assert value(law, point) == pytest.approx(level, rel=1e-6)
    assert point == pytest.approx(found.beta * normal, abs=1e-4)
    tangent = [-normal[1], normal[0]]
    bend = (along(tangent, step) - 2 * along(tangent, 0) + along(tangent, -step)) / step**2
    (curvature,) = fr.sorm(problem).curvatures
    assert curvature == pytest.approx(-bend / np.linalg.norm(gradient), abs=1e-4)


@pytest.mark.parametrize("limit_state", ["220 - H*T", lambda H, T: 220 - max(H * T, 0)])
def test_waves(limit_state):
    problem = fr.Problem(limit_state, WAVES)
    assert_estimates(fr.analyze(problem, 0.03, seed=1), WAVES_PF, most_cov=0.04)
    assert fr.sorm(problem).pf == pytest.approx(WAVES_PF, rel=0.005)
    point = fr.form(problem).design_point
    assert point["H"] * point["T"] == pytest.approx(220)


def test_a_slow_model_of_waves():
    model = fr.Model(lambda H, T: {"load": H * T}, outputs=["load"])
    found = fr.analyze(fr.Problem("220 - load", WAVES, model=model), seed=1, max_evaluations=30)
    assert found.pf == pytest.approx(WAVES_PF, rel=0.15)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.lists(st.floats(-1.5, 1.5), min_size=3, max_size=3), st.permutations("abcd"))
def test_a_normal_network_in_any_order_has_the_index_of_its_variance(weights, order):
    p, q, r = weights
    laws = {
        "a": STANDARD,
        "b": fr.Normal(mean=f"({p!r})*a", std=1),
        "c": fr.Normal(mean=f"({q!r})*a", std=1),
        "d": fr.Normal(mean=f"b + ({r!r})*c", std=1),
    }
    found = fr.form(fr.Problem("5 - d", {name: laws[name] for name in order}))
    assert found.beta == pytest.approx(5 / math.sqrt((p + q * r) ** 2 + r * r + 2), abs=1e-6)


def test_a_discrete_parent_is_taken_value_by_value():
    kind = fr.Discrete(values=[0, 2], probabilities=[0.99, 0.01])
    problem = fr.Problem("5 - b", {"b": fr.Normal(mean="k", std="1 + k/4"), "k": kind})
    exact = 0.99 * stats.norm.sf(5) + 0.01 * stats.norm.sf(2)
    assert fr.form(problem).pf == pytest.approx(exact, rel=1e-5)
    assert_estimates(fr.analyze(problem, 0.03, seed=1), exact, most_cov=0.04)


def test_correlated_parents():
    variables = {"a": STANDARD, "b": STANDARD, "c": fr.Normal(mean="a + b", std=1)}
    problem = fr.Problem("4 - c", variables, correlation={("a", "b"): 0.5})
    assert fr.form(problem).beta == pytest.approx(2)
    found = fr.monte_carlo(problem, samples=100_000, seed=1)
    assert_estimates(found, stats.norm.sf(2), most_cov=0.03)
    factors = fr.design.partial_factors(problem, values={"a": 1, "c": 2}, beta=3)
    assert factors.design_values == pytest.approx({"a": 2.25, "b": 2.25, "c": 6})
    assert factors.roles == {"a": "load", "c": "load"}


def test_a_system_whose_modes_use_different_generations():
    found = fr.system(fr.Problem({"first": "2.5 - a", "last": "4 - c"}, CHAIN))
    both_safe = stats.multivariate_normal(cov=[[1, 1], [1, 3]]).cdf([2.5, 4])
    assert found.pf == pytest.approx(1 - both_safe, rel=2e-3)


@pytest.mark.parametrize("child", [fr.Normal(mean="k*a", std="s"), None])
def test_sensitivities_pass_through_the_arguments(child):
    # The wrapper changes nothing but the way in which derivatives are found.
    child = child or fr.Truncated(fr.Normal(mean="k*a", std="s"), lower=-99)
    variables = {"a": fr.Normal(mean="m", std=1), "b": child}
    problem = fr.Problem("9 - b", variables, parameters={"k": 2, "s": 1.5, "m": 0.5})
    found = fr.sensitivities(problem)
    # beta = (9 - k m) / hypot(k, s) = 8 / 2.5
    expected = {"k": -0.5 / 2.5 - 8 * 2 / 2.5**3, "s": -8 * 1.5 / 2.5**3, "m": -2 / 2.5}
    assert found.parameters == pytest.approx(expected, rel=1e-5)
    assert found.mean == pytest.approx({"a": -2 / 2.5, "b": -1 / 2.5}, rel=1e-5)
    assert found.std["b"] == pytest.approx(expected["s"], rel=1e-5)


def test_sweeps_and_sizing_remake_the_arguments():
    variables = {"a": STANDARD, "b": fr.Normal(mean="k*a", std=1)}
    problem = fr.Problem("6 - b", variables, parameters={"k": 1})
    found = fr.sweep(problem, {"k": [1, 2, 3]}, method="form")
    assert found.beta == pytest.approx(6 / np.hypot([1, 2, 3], 1))


def test_files_pickles_and_executors():
    problem = fr.Problem("100 - H*T", WAVES)
    assert fr.Problem.from_dict(problem.to_dict()) == pickle.loads(pickle.dumps(problem)) == problem
    with ThreadPoolExecutor(2) as pool:
        spread = fr.monte_carlo(problem, samples=200_000, seed=1, executor=pool)
    assert spread.pf == fr.monte_carlo(problem, samples=200_000, seed=1).pf > 0


def test_a_start_is_judged_given_the_parents():
    problem = fr.Problem("5 - b", {"a": STANDARD, "b": fr.Uniform(lower="a", upper="a + 1")})
    assert fr.form(problem, start={"a": 4, "b": 4.5}).design_point["b"] == pytest.approx(5)
    with pytest.raises(fr.InputError, match="between 4 and 5"):
        fr.form(problem, start={"a": 4, "b": 0.5})


@pytest.mark.parametrize("limit_state", ["9 - b", lambda b: 9.0 if not b > 9 else -1.0])
@pytest.mark.parametrize("wrap", [lambda law: law, lambda law: fr.Maximum(law, n=1)])
def test_impossible_arguments_are_undefined_points(limit_state, wrap):
    variables = {"a": fr.Normal(mean=1, std=1), "b": wrap(fr.Normal(mean=0, std="a"))}
    calling = "scalar" if callable(limit_state) else None
    with pytest.raises(fr.InputError, match=r"undefined.*variable 'b'.*std must be positive"):
        fr.monte_carlo(fr.Problem(limit_state, variables, calling=calling), samples=2000, seed=1)
    counted = fr.Problem(limit_state, variables, calling=calling, undefined="fail")
    found = fr.monte_carlo(counted, samples=5000, seed=1)
    assert_estimates(found, stats.norm.cdf(-1), most_cov=0.04, slack=0.002)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"a": fr.Normal(mean="c", std=1)}, {}, "'c' uses 'b', which uses 'a', which uses 'c'"),
        ({"a": fr.Normal(mean="a", std=1)}, {}, "'a' uses itself"),
        ({"b": fr.Normal(mean=0, std="a")}, {}, "'b', with .* medians.*std must be positive"),
        ({}, {"correlation": {("a", "c"): 0.3}}, "'c' is conditional on 'b'.*a correlation"),
        ({}, {"dependence": fr.Copula("frank", ["a", "b"], theta=2)}, "'b' is cond.*a copula"),
    ],
)
def test_wrong_statements_are_refused(changes, options, message):
    with pytest.raises(fr.InputError, match=message):
        fr.Problem("4 - c", CHAIN | changes, **options)


@pytest.mark.parametrize(
    "method",
    [
        fr.hasofer_lind,
        fr.moments,
        lambda problem: fr.design.extreme_values(fr.Normal(mean=9, std=1), problem, pf=1e-4),
        lambda problem: fr.design.partial_factors(problem, fractiles={"c": 0.9}),
        lambda problem: fr.design.turkstra(problem, {"c": 50}),
        lambda problem: fr.design.lifetime(problem, 5, renewed=["a"]),
    ],
)
def test_methods_that_need_a_marginal_say_so(method):
    with pytest.raises(fr.InputError, match="conditional"):
        method(fr.Problem("4 - c", CHAIN))


def test_a_renewed_load_given_a_lasting_parent():
    problem = fr.Problem("4 - b", {"b": CHAIN["b"], "a": STANDARD})
    exact = integrate.quad(lambda a: stats.norm.pdf(a) * (1 - stats.norm.cdf(4 - a) ** 5), -9, 9)
    found = fr.design.lifetime(problem, 5, renewed=["b"], cov=0.02, seed=1)
    assert_estimates(found, exact[0], most_cov=0.02)


def test_a_fractile_of_a_conditional_variable():
    found = fr.design.fractile(fr.Problem("c", CHAIN), below=0.999, cov=0.03, seed=1)
    assert found.value == pytest.approx(math.sqrt(3) * stats.norm.ppf(0.999), rel=0.015)
