"""The learner's numerics. Expected values are closed forms, quadrature or stored references."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import fractile as fr
from tests.assertions import assert_covers, coverage
from tests.reference_problems import black_box, engineering_cases

pytestmark = pytest.mark.filterwarnings("ignore:A run crashed")

NORMAL = fr.Normal(mean=0, std=1)
CASES = engineering_cases()
# ln R - ln P + ln A is normal with mean 1.4 and deviation 0.35, so that beta is 4.
BAR = {
    "R": fr.LogNormal(mu=1.4, sigma=0.1),
    "P": fr.LogNormal(mu=0, sigma=0.3),
    "A": fr.LogNormal(mu=0, sigma=0.15),
}
BAR_PF = stats.norm.sf(4)


def bar(stress, on_error="raise", **options):
    return fr.Problem("R - s", BAR, model=fr.Model(stress, ["s"], on_error=on_error), **options)


def assert_within(result, exact, share):
    assert result.pf == pytest.approx(exact, rel=share, abs=0)
    assert_covers(result.interval, exact, widest=4 * share * exact)


@pytest.mark.parametrize(
    "name",
    [
        "oscillator",
        "truss-23",
        "plastic-frame",
        "strip-footing",
        "fillet-weld",
        "fatigue-miner",
        "resonance",
    ],
)
def test_an_engineering_model_as_a_black_box(name):
    problem, margin = black_box(CASES[name])
    result = fr.analyze(problem, max_evaluations=100, seed=1)
    assert result.evaluations == margin.runs <= 100
    assert_within(result, CASES[name].pf, 0.05)


@pytest.mark.parametrize(("name", "share"), [("segmented-bar", 0.1), ("two-mass-oscillator", 0.15)])
@pytest.mark.long
def test_a_hard_model_in_200_runs(name, share):
    result = fr.active_learning(black_box(CASES[name])[0], max_evaluations=200, seed=1)
    assert_within(result, CASES[name].pf, share)


@pytest.mark.long
def test_intervals_cover_long_before_they_are_narrow():
    case = CASES["column-buckling"]
    runs = [fr.analyze(black_box(case)[0], max_evaluations=40, seed=seed) for seed in range(10)]
    assert coverage([run.interval for run in runs], case.pf, widest=20 * case.pf) >= 0.8
    assert all(not run.converged and "short of the tolerance" in run.warnings[-1] for run in runs)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(
    powers=st.lists(st.floats(0.3, 2) | st.floats(-2, -0.3), min_size=1, max_size=6),
    beta=st.floats(1.5, 5.6),
    unit=st.sampled_from([1e-9, 1, 1e9]),
)
def test_a_product_of_powers_in_any_unit(powers, beta, unit):
    variables = {f"x{i}": fr.LogNormal(mu=0, sigma=0.2) for i in range(len(powers))}
    limit = math.exp(beta * 0.2 * math.hypot(*powers))

    def margin(**x):
        return unit * (limit - math.prod(x[f"x{i}"] ** power for i, power in enumerate(powers)))

    result = fr.active_learning(fr.Problem(margin, variables), seed=1)
    assert result.converged and result.evaluations <= 70
    assert_within(result, stats.norm.sf(beta), 0.05)


def test_a_seed_repeats_it_on_any_number_of_threads():
    one, two = (fr.active_learning(bar(lambda P, A: P / A), seed=3, threads=n) for n in (1, 2))
    assert one == two
    assert [step.runs for step in one.history] == sorted(step.runs for step in one.history)
    assert (one.history[-1].pf, one.history[-1].interval) == (one.pf, one.interval)


def test_the_design_point_and_importance_are_the_surrogates():
    result = fr.active_learning(bar(lambda P, A: P / A), seed=1)
    shares = {name: (sigma / 0.35) ** 2 for name, sigma in (("R", 0.1), ("P", 0.3), ("A", 0.15))}
    assert result.importance == pytest.approx(shares, abs=0.01)
    assert result.design_point["P"] == pytest.approx(math.exp(4 * 0.3**2 / 0.35), rel=0.02)


@pytest.mark.parametrize("digits", [3, 6])
def test_rounded_output(digits):
    result = fr.active_learning(bar(lambda P, A: float(f"{P / A:.{digits}g}")), seed=1)
    assert_within(result, BAR_PF, 0.05)


def test_correlated_variables():
    variables = {"a": NORMAL, "b": NORMAL}
    problem = fr.Problem(lambda a, b: 7 - a - b, variables, correlation={("a", "b"): 0.5})
    assert_within(fr.active_learning(problem, seed=1), stats.norm.sf(7 / math.sqrt(3)), 0.05)


def test_no_run_is_made_at_an_invalid_point():
    problem = fr.Problem(
        lambda a, b: 3 - a + 0 * math.sqrt(b), {"a": NORMAL, "b": NORMAL}, valid="b > 0"
    )
    assert_within(fr.active_learning(problem, seed=1), stats.norm.sf(3), 0.05)


def test_each_modes_share_from_an_array_of_outputs():
    """Twelve members with independent loads, of which the first two are weaker."""
    variables = {f"x{i}": NORMAL for i in range(12)}
    model = fr.Model(lambda **x: np.exp(0.2 * np.array(list(x.values()))), {"stress": 12})
    modes = {
        "first": "exp(0.6) - stress[0]",
        "second": "exp(0.7) - stress[1]",
        "rest": "exp(1.2) - max(stress[2:])",
    }
    result = fr.active_learning(fr.Problem(modes, variables, model=model), seed=1)
    first, second = stats.norm.sf([3, 3.5])
    assert_within(result, first + second - first * second, 0.05)
    assert result.modes["second"].fraction == pytest.approx(second / (first + second), abs=0.02)
    assert sum(mode.share for mode in result.modes.values()) == pytest.approx(result.pf)
    assert result.evaluations <= 80


def test_a_mode_that_the_function_hides_is_found():
    problem = fr.Problem(lambda x, y: min(4 - y, 0.1 * (7 - x)), {"x": NORMAL, "y": NORMAL})
    assert_within(fr.active_learning(problem, seed=1), stats.norm.sf(4), 0.05)


def test_a_model_that_crashes_when_the_structure_collapses():
    def stress(R, P, A):
        if P / A > R:
            raise ArithmeticError("no convergence")
        return P / A

    result = fr.active_learning(bar(stress, "fail"), seed=1)
    assert_within(result, BAR_PF, 0.05)
    assert any("no finite value" in warning for warning in result.warnings)


def test_a_region_of_crashes_counts_as_failure():
    def margin(x, y):
        if y > 2.5:
            raise ArithmeticError("no convergence")
        return 4 - x

    model = fr.Model(margin, ["g"], on_error="fail")
    problem = fr.Problem("g", {"x": NORMAL, "y": NORMAL}, model=model)
    result = fr.active_learning(problem, max_evaluations=100, seed=1)
    assert_within(result, 1 - stats.norm.cdf(2.5) * stats.norm.cdf(4), 0.15)


def test_a_rough_model_is_sampled_instead():
    def margin(x, y):
        return 3 - x + math.sin(1e5 * (x + math.pi * y))

    result = fr.active_learning(
        fr.Problem(margin, {"x": NORMAL, "y": NORMAL}), max_evaluations=700, seed=1
    )
    # So quick a ripple is as good as an independent phase.
    exact = (
        integrate.quad(lambda phase: stats.norm.sf(3 + math.sin(phase)), 0, math.tau)[0] / math.tau
    )
    assert any("runs of the model itself" in warning for warning in result.warnings)
    assert_within(result, exact, 0.25)


@pytest.mark.parametrize("margin", [lambda x: 1.0 + 0 * x, lambda x: 1 + math.exp(x)])
def test_no_failure_in_sight(margin):
    result = fr.active_learning(fr.Problem(margin, {"x": NORMAL}), seed=1)
    assert (result.pf, result.converged) == (0, False)
    # The rule of three.
    assert result.interval[1] >= 3 / result.evaluations
    assert "No failure region" in result.warnings[0]


def test_a_model_that_never_gives_a_value():
    with pytest.raises(fr.ConvergenceError, match="nothing to learn from"):
        fr.active_learning(bar(lambda P, A: math.nan), seed=1)


def test_too_many_inputs():
    problem = fr.Problem(lambda **x: 40 - sum(x.values()), {f"x{i}": NORMAL for i in range(101)})
    with pytest.raises(fr.InputError, match="up to 100 inputs"):
        fr.active_learning(problem)


def test_a_region_of_crashes_is_not_forgotten_by_the_store(tmp_path):
    def margin(x, y):
        if y > 2.5:
            raise ArithmeticError("no convergence")
        return 4 - x

    model = fr.Model(margin, ["g"], on_error="fail", store=tmp_path / "runs.sqlite")
    for shift in (0, 0.1):
        problem = fr.Problem(f"g + {shift}", {"x": NORMAL, "y": NORMAL}, model=model)
        result = fr.active_learning(problem, max_evaluations=100, seed=1)
        assert_within(result, 1 - stats.norm.cdf(2.5) * stats.norm.cdf(4 + shift), 0.15)
