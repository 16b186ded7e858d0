"""Design with models whose runs are counted."""

import math
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from scipy.stats import chi2, norm

import fractile as fr

VARIABLES = {
    "fy": fr.LogNormal(mu=5.7, sigma=0.08),
    "P": fr.LogNormal(mu=4.0, sigma=0.25),
    "L": fr.LogNormal(mu=1.0, sigma=0.05),
}
# The logarithm of P L / fy is normal.
MU, SIGMA = 4.0 + 1.0 - 5.7, math.hypot(0.08, 0.25, 0.05)
NEEDED = math.exp(MU + 3.5 * SIGMA)


def beam(margin="fy - stress", **parameters):
    calls = []

    def solve(P, L, d):
        calls.append((P, L, d))
        return {"stress": P * L / d**3, "moments": [P * L / 2, P * L]}

    model = fr.Model(solve, outputs={"stress": 1, "moments": 2})
    return fr.Problem(margin, VARIABLES, model=model, parameters={"d": 1, **parameters}), calls


def frame(P, L, a, b):
    return {"first": P * L / a**2, "second": P * math.sqrt(L) * (1 / b + 0.3 / a)}


def frames():
    calls = []

    def solve(P, L, a, b):
        calls.append((P, L, a, b))
        return frame(P, L, a, b)

    start = {"a": 2, "b": 2}
    modes = {"one": "fy - first", "two": "fy - second"}
    formulas = {"one": "fy - P*L/a^2", "two": "fy - P*sqrt(L)*(1/b + 0.3/a)"}
    slow = fr.Problem(
        modes, VARIABLES, model=fr.Model(solve, ["first", "second"]), parameters=start
    )
    return slow, fr.Problem(formulas, VARIABLES, parameters=start), calls


def assert_counted(result, calls, most):
    assert result.evaluations == len(calls) == len(set(calls)) <= most


@pytest.mark.parametrize("start", [0.5, 1.0, 4.0])
def test_sizes_a_parameter_of_the_model(start):
    problem, calls = beam(d=start)
    result = fr.design.proportion(problem, "d", beta=3.5, max_evaluations=150, seed=1)
    assert result.value == pytest.approx(NEEDED ** (1 / 3), rel=0.003)
    lower, upper = result.value_interval
    assert lower <= result.value <= upper < 1.01 * lower
    assert result.safe_side == "above"
    assert result.analysis.history
    assert not result.warnings
    assert_counted(result, calls, 150)


def test_sizes_a_parameter_of_the_formula_for_the_price_of_an_analysis():
    problem, calls = beam("W*fy - max(moments)", W=0.7)
    with ThreadPoolExecutor(2) as pool:
        result = fr.design.proportion(problem, "W", beta=3.5, seed=1, executor=pool)
    assert result.value == pytest.approx(NEEDED, rel=0.01)
    assert_counted(result, calls, 80)


@pytest.mark.parametrize("split", [False, True])
def test_sizes_a_plain_function_within_a_budget(split):
    calls = []

    def margin(fy, P, L, W):
        calls.append((fy, P, L, W))
        g = W * fy - P * L
        return {"never": 9 * W * fy - P, "bending": g} if split else g

    problem = fr.Problem(margin, VARIABLES, parameters={"W": 1})
    result = fr.design.proportion(problem, "W", beta=3.5, max_evaluations=150, seed=1)
    assert result.value == pytest.approx(NEEDED, rel=0.01)
    assert_counted(result, calls, 150)


def test_first_order_sizing_shares_runs_and_keeps_the_budget():
    problem, calls = beam()
    result = fr.design.proportion(problem, "d", beta=3.5, method="form")
    assert result.value == pytest.approx(NEEDED ** (1 / 3), rel=1e-3)
    assert_counted(result, calls, 3000)
    calls.clear()
    with pytest.raises(fr.ConvergenceError, match="max_evaluations=40"):
        fr.design.proportion(problem, "d", beta=3.5, method="form", max_evaluations=40)
    assert len(calls) <= 40


def test_a_target_beyond_the_bounds_is_refused():
    problem, _ = beam(d=0.9)
    with pytest.raises(fr.ConvergenceError, match="widen the bounds"):
        fr.design.proportion(problem, "d", beta=3.5, bounds=(0.5, 1), seed=1)
    with pytest.raises(fr.ConvergenceError, match="Widen the bounds"):
        fr.design.optimize(problem, "d", {"d": (0.5, 1)}, beta=3.5, seed=1)


def test_a_budget_that_ends_far_from_the_target_gives_no_value():
    problem, calls = beam(d=0.02)
    with pytest.raises(fr.ConvergenceError, match="max_evaluations=40 ran out"):
        fr.design.proportion(problem, "d", beta=3.5, max_evaluations=40, seed=1)
    assert len(calls) <= 40


@pytest.mark.parametrize(
    "goal", [{"beta": 3.5}, {"beta": {"one": 3.2, "two": 3.8}}, {"failure_cost": 1000}]
)
def test_finds_the_optimum_of_the_same_problem_in_formulas(goal):
    slow, formulas, calls = frames()
    request = {"cost": "2*a + b", "bounds": {"a": (0.3, 5), "b": (0.3, 5)}, "seed": 1, **goal}
    result = fr.design.optimize(slow, max_evaluations=250, **request)
    exact = fr.design.optimize(formulas, **request)
    assert result.total_cost == pytest.approx(exact.total_cost, rel=0.01)
    true = fr.analyze(formulas.with_parameters(**result.values), seed=1)
    assert result.pf == pytest.approx(true.pf, rel=0.1)
    assert_counted(result, calls, 250)


def test_the_options_of_slow_models_are_refused_for_formulas():
    with pytest.raises(fr.InputError, match="for slow models"):
        fr.design.proportion(frames()[1], "a", beta=3, max_evaluations=100)


def test_fractile_of_an_output():
    problem, calls = beam("max(moments)")
    result = fr.design.fractile(problem, above=1e-3, seed=1)
    exact = math.exp(5 + norm.isf(1e-3) * math.hypot(0.25, 0.05))
    assert result.value == pytest.approx(exact, rel=0.005)
    assert_counted(result, calls, 150)


def test_update_with_outputs_in_the_evidence():
    problem, calls = beam()
    result = fr.design.update(problem, "1.1*fy - moments[1]", cov=0.03, seed=1)
    before, excluded = norm.sf(-MU / SIGMA), norm.sf((math.log(1.1) - MU) / SIGMA)
    assert result.pf == pytest.approx((before - excluded) / (1 - excluded), rel=0.1)
    assert_counted(result, calls, 300)


def test_a_command_with_a_margin_as_quantity_and_as_evidence(tmp_path):
    (tmp_path / "in.txt").write_text("{{P}}")
    echo = fr.external.Command(
        [sys.executable, "-S", "-c", "print(open('in.txt').read())"],
        templates=[tmp_path / "in.txt"],
        outputs={"y": {"pattern": r"(\S+)"}},
        margin="y",
    )
    load = {"P": VARIABLES["P"]}
    found = fr.design.fractile(fr.Problem(echo, load), above=1e-3, seed=1)
    assert found.value == pytest.approx(math.exp(4 + 0.25 * norm.isf(1e-3)), rel=0.005)
    problem = fr.Problem(echo.with_margin("110 - y"), load)
    result = fr.design.update(problem, echo.with_margin("120 - y"), cov=0.03, seed=1)
    before, excluded = (norm.sf((math.log(x) - 4) / 0.25) for x in (110, 120))
    assert result.pf == pytest.approx((before - excluded) / (1 - excluded), rel=0.1)
    assert found.evaluations + result.evaluations < 150


@pytest.mark.long
def test_sizes_on_samples_of_the_surrogate_where_first_order_misleads():
    normals = dict.fromkeys("xyz", fr.Normal(mean=0, std=1))
    model = fr.Model(lambda x, y, z, c: x * x + y * y + z * z + c, ["s"])
    problem = fr.Problem("22 - s", normals, model=model, parameters={"c": 5})
    result = fr.design.proportion(problem, "c", pf=1e-3, max_evaluations=100, seed=1)
    assert result.value == pytest.approx(22 - chi2.isf(1e-3, 3), rel=0.02)
    assert result.safe_side == "below"


def test_a_design_resumes_from_its_store(tmp_path):
    model = fr.Model(lambda P, L, d: P * L / d**3, ["s"], store=tmp_path / "runs.sqlite")
    problem = fr.Problem("fy - s", VARIABLES, model=model, parameters={"d": 1})
    first, again = (fr.design.proportion(problem, "d", beta=3.5) for _ in range(2))
    assert (again.value, again.evaluations) == (first.value, 0)


def test_factors_and_load_cases_agree_with_formulas():
    slow, calls = beam()
    formula = fr.Problem("fy - P*L/d^3", VARIABLES, parameters={"d": 1})
    for answer in (
        lambda p: fr.design.partial_factors(p, fractiles={"P": 0.98}).factors["P"],
        lambda p: fr.design.turkstra(p, {"P": 5, "L": 3}, seed=1, cov=0.025).beta,
        lambda p: fr.design.analyze_combinations(p, [["P"]], method="form").beta,
    ):
        calls.clear()
        assert answer(slow) == pytest.approx(answer(formula), rel=0.02)
        assert 0 < len(calls) == len(set(calls))


def test_calibrates_a_formula_of_outputs():
    problem, calls = beam("W*fy - stress", W=1)
    rule, factors = {"W": "gamma / d^3"}, {"gamma": 1.2}
    result = fr.design.calibrate(problem, {"d": [1, 1.1]}, rule=rule, factors=factors, beta=3.5)
    assert result.factors["gamma"] == pytest.approx(NEEDED, rel=2e-3)
    assert len(calls) == len(set(calls))


def test_what_would_take_thousands_of_runs_is_refused_before_any():
    problem, calls = beam()
    pair, _ = beam({"a": "stress", "b": "moments[0]"})
    for call in (
        lambda: fr.design.fractile_curve(pair, 0.01),
        lambda: fr.design.extreme_values(fr.Normal(mean=9, std=1), problem, pf=1e-4),
    ):
        with pytest.raises(fr.InputError, match="thousands of times"):
            call()
    assert not calls
