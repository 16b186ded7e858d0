"""Sizing one parameter."""

import json
import math
import pickle

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.stats import norm

import fractile as fr
from fractile.design import proportion
from tests.assertions import coverage
from tests.paths import EXAMPLES
from tests.reference_problems.common import BAR_BETA, BAR_SIZE

FILE = EXAMPLES / "steel_bar.toml"
BAR = fr.load(FILE)
Z = norm.isf(1e-3)


def single(formula, start, **more):
    return fr.Problem(formula, {"x": fr.Normal(mean=0, std=1), **more}, parameters={"a": start})


@pytest.mark.parametrize("start", [18, 1, 500])
def test_the_bar_meets_the_true_pf(start):
    result = proportion(BAR.with_parameters(d0=start), "d0", pf=1e-3, seed=start)
    assert result.value == pytest.approx(BAR_SIZE, abs=0.003)
    assert result.pf == pytest.approx(1e-3, rel=0.03)
    assert (result.safe_side, result.warnings) == ("above", ())
    assert 0 < result.value_interval[1] - result.value_interval[0] < 0.005


def test_the_result_repeats_prints_and_travels():
    result = proportion(BAR, "d0", beta=3)
    assert proportion(BAR, "d0", beta=3, seed=result.seed) == result
    assert pickle.loads(pickle.dumps(result)) == result
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["value"] == result.value
    assert "at least 18.5" in str(result)


@pytest.mark.parametrize(
    "method",
    "monte_carlo latin_hypercube sobol importance_sampling subset_simulation line_sampling "
    "directional_sampling".split(),
)
def test_every_sampler(method):
    result = proportion(BAR, "d0", pf=1e-3, method=method, cov=0.03, seed=1)
    assert result.value == pytest.approx(BAR_SIZE, abs=0.015)


@pytest.mark.parametrize(
    ("method", "pf"),
    [("form", norm.sf(BAR_BETA)), ("hasofer_lind", 0.052285), ("third_moment", 0.032639)],
)
def test_the_indices_lead_back_to_the_published_bar(method, pf):
    # Tichý (1993) prints 0.0523 and 0.0326. The further digits are recomputed with SciPy.
    result = proportion(BAR.with_parameters(d0=25), "d0", pf=pf, method=method)
    assert result.value == pytest.approx(18, abs=1e-4)


@pytest.mark.parametrize("method", ["sorm", "system", "moments", fr.form, lambda p: fr.form(p).pf])
def test_other_methods_and_a_constant(method):
    problem = fr.Problem("c - x", {"x": fr.Normal(mean=0, std=1), "c": 1})
    assert proportion(problem, "c", pf=1e-3, method=method).value == pytest.approx(Z)


@given(
    st.sampled_from([0, 1, -1, 1e-9, 1e9, -1e5]),
    st.sampled_from([1e-9, 1, 1e9, -1e-9, -1, -1e9]),
    st.floats(-2, 8),
    st.sampled_from(["form", "analyze"]),
)
@example(1e-9, 1, 1e-74, "form")
@example(1e-9, 1, 1e-74, "analyze")
def test_any_start_scale_and_direction(start, unit, beta, method):
    result = proportion(single(f"a / {unit} - x", start), "a", beta=beta, method=method, seed=1)
    assert result.value / unit == pytest.approx(beta, abs=1e-6 if method == "form" else 0.02)
    assert result.safe_side == ("above" if unit > 0 else "below")


def test_the_values_interval_covers():
    results = [proportion(single("a - x", 1), "a", pf=1e-3, cov=0.05, seed=s) for s in range(60)]
    # A cov of 0.05 in pf is one of 0.015 in the value, and an interval spans four of those.
    assert coverage([r.value_interval for r in results], Z, widest=0.06) >= 53 / 60


def test_it_steps_back_from_impossible_values():
    # Closed forms: 1 / (a - 0.6) = 8, and 4 - sqrt(a - 1) = 3.99.
    problem = single("y", 0.9, y=fr.Normal(mean=1, std="a - 0.6"))
    assert proportion(problem, "a", beta=8, method="form").value == pytest.approx(0.725)
    problem = single(lambda x, a: 4 - math.sqrt(a - 1) - x, 9)
    assert proportion(problem, "a", beta=3.99, method="form").value == pytest.approx(1.0001)


def test_a_step_gives_its_safe_side():
    result = proportion(single("floor(a) - x", 1), "a", pf=1e-3, seed=1)
    assert result.value == 4
    assert "jumps" in result.warnings[0]


def test_a_step_whose_edge_is_unsafe():
    result = proportion(single("a - floor(x)", 1), "a", pf=1e-3, seed=1)
    assert "at least 3.00000" in str(result)
    assert len(result.warnings) == 1


@pytest.mark.parametrize("method", ["form", "analyze"])
def test_beta_times_v_of_exactly_one(method):
    problem = single("a*(1 + 0.4*x) - 1", 1)
    for seed in range(3):
        with pytest.raises(fr.ConvergenceError, match=r"beta\*V"):
            proportion(problem, "a", beta=2.5, method=method, seed=seed)


def test_a_margin_without_a_gradient():
    result = proportion(single("0.5 - floor(x / a)", 1), "a", pf=1e-3, seed=1)
    assert result.value == pytest.approx(Z, abs=0.01)


def test_a_narrow_peak():
    result = proportion(single("3.1 - (a - 7)**2 - x", 1), "a", beta=3, method="form")
    assert abs(result.value - 7) == pytest.approx(0.1**0.5)
    assert "not monotone" in result.warnings[0]


@pytest.mark.parametrize("method", ["form", "analyze"])
@pytest.mark.parametrize("formula", ["a*R - 5 - x", "R - (5 + x)/a"])
def test_beta_times_v_above_one(formula, method):
    problem = single(formula, 10, R=fr.Normal(mean=1, std=0.4))
    with pytest.raises(fr.ConvergenceError, match=r"no value of a .*best is pf = 0.00[56]"):
        proportion(problem, "a", beta=3, method=method, seed=1)


@pytest.mark.parametrize(
    ("formula", "options", "error", "words"),
    [
        ("2 - x", {}, fr.ConvergenceError, "no effect"),
        ("a - x", {"bounds": (0, 2)}, fr.ConvergenceError, "0.02.*widen"),
        ("a - x", {"bounds": (4, None)}, fr.ConvergenceError, "safer than"),
        ("a - x", {"method": "monte_carlo", "samples": 100}, fr.ConvergenceError, "too few"),
        ("a - x", {"method": "monte_carlo", "samples": -1}, fr.InputError, "samples"),
        ("a - x", {"bounds": (2, 0)}, fr.InputError, "above the upper"),
        ("a - x", {"beta": 3}, fr.InputError, "not both"),
        ("a - x", {"method": "from"}, fr.InputError, "did you mean 'form'"),
        ("a - x", {"method": "form", "cov": 0.1}, fr.InputError, "does not use cov"),
        ("a - x", {"method": lambda p: 3.2}, fr.InputError, "must return"),
    ],
)
def test_refusals(formula, options, error, words):
    with pytest.raises(error, match=words):
        proportion(single(formula, 1), "a", pf=1e-3, seed=1, **options)


def test_the_command(run, tmp_path):
    code, out, _ = run("design", FILE, "--parameter", "d0", "--pf", "1e-3", "--seed", 1, "--json")
    assert (code, json.loads(out)) == (0, proportion(BAR, "d0", pf=1e-3, seed=1).to_dict())
    path = tmp_path / "bar.toml"
    table = '[design]\nparameter = "d0"\npf = 1e-3\nbounds = [1, inf]\n'
    path.write_text(FILE.read_text() + table)
    out = run("design", path, "--beta", BAR_BETA, "--method", "form", "--json")[1]
    assert json.loads(out)["value"] == pytest.approx(18, abs=1e-5)
    assert run("run", path)[0] == 0
    assert run("design", path, "--bounds", "d0=1:18")[0] == 3
    assert run("design", path, "--bounds", "d=1:18")[0] == 2
    assert run("design", FILE)[0] == 2
    copy = pickle.loads(pickle.dumps(fr.load(path).with_parameters(d0=3)))
    assert copy.to_dict()["design"] == {"parameter": "d0", "pf": 1e-3, "bounds": [1, None]}


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('paramter = "d0"', "did you mean 'parameter'"),
        ('parameter = "d00"', "did you mean 'd0'"),
        ('valid = "d > 0"', "top level"),
        ('cost = "d1"', "unknown name"),
        ('cost = "d0"\nparameter = "d0"', "keep one"),
        ('pf = "1e-3"', "without quotes"),
        ('method = "from"', "did you mean 'form'"),
        ("pf = { tension = 1e-3 }", "unknown mode"),
    ],
)
def test_a_wrong_table_is_refused_on_loading(tmp_path, table, words):
    path = tmp_path / "bar.toml"
    path.write_text(f"{FILE.read_text()}[design]\n{table}")
    with pytest.raises(fr.InputError, match=words):
        fr.load(path)
