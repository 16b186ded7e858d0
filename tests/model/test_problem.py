"""Defining problems: what is accepted, what it means, and what is refused."""

import copy
import json
import math
import pickle
import subprocess
import sys

import cloudpickle
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fractile as fr

R, S = fr.Normal(mean=4, std=1), fr.Normal(mean=2, std=1)
RS = {"R": R, "S": S}
XYZ = {name: fr.Normal(mean=0, std=1) for name in "xyz"}
MODES = {"a": "0.5 - x", "b": "0.5 - y", "c": "0.5 - z"}
P = stats.norm.sf(0.5)


def full_problem():
    return fr.Problem(
        {"a": "k * R - S", "b": "R - c"},
        {"R": fr.Normal(mean="m", std=1), "c": 1, "S": S},
        parameters={"m": 4, "k": 1},
        correlation={("S", "R"): 0.3},
        system=[["a"], ["a", "b"]],
        valid="R > -5",
        undefined="fail",
        name="Träger",
    )


def test_constants_parameters_scipy_and_file_forms_mix():
    variables = {
        "R": stats.norm(4, 1),
        "c": np.int64(1),
        "S": {"distribution": "normal", "mean": "m", "std": 1},
    }
    problem = fr.Problem("R - S - c", variables, parameters={"m": 1})
    assert fr.form(problem).beta == pytest.approx(math.sqrt(2))
    assert list(fr.form(problem).alpha) == ["R", "S"]
    changed = problem.with_parameters(m=0, c=0)
    assert fr.form(changed).beta == pytest.approx(4 / math.sqrt(2))
    assert problem.parameters == {"m": 1}


def test_a_problem_is_immutable_and_keeps_its_own_copies():
    variables, parameters = dict(RS), {"k": 1}
    problem = fr.Problem("k * R - S", variables, parameters=parameters)
    variables.clear()
    parameters["k"] = 2
    problem.to_dict()["parameters"]["k"] = 3
    assert problem.parameters == {"k": 1}
    assert list(problem.variables) == ["R", "S"]
    with pytest.raises(AttributeError):
        problem.name = "other"
    with pytest.raises(TypeError):
        problem.parameters["k"] = 2


@pytest.mark.parametrize(
    "clone",
    [
        lambda problem: pickle.loads(pickle.dumps(problem)),
        lambda problem: fr.Problem.from_dict(json.loads(json.dumps(problem.to_dict()))),
        copy.deepcopy,
    ],
)
def test_a_problem_survives_a_round_trip(clone):
    problem = full_problem()
    again = clone(problem)
    assert again == problem
    assert hash(again) == hash(problem)
    assert again != problem.with_parameters(k=2)
    assert fr.monte_carlo(again, samples=999, seed=1) == fr.monte_carlo(
        problem, samples=999, seed=1
    )


def test_lambdas_go_through_cloudpickle_but_not_into_a_dict():
    problem = fr.Problem(lambda R, S: R - S, RS)
    assert fr.form(pickle.loads(cloudpickle.dumps(problem))).beta == pytest.approx(math.sqrt(2))
    with pytest.raises(fr.InputError, match="no file form"):
        problem.to_dict()


@pytest.mark.parametrize(
    "correlation",
    [
        {("R", "S"): 0.5},
        {("S", "R"): 0.5, ("R", "S"): 0.5},
        [["R", "S", 0.5]],
        [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]],
        np.array([[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]]),
        [[1, 0, 0.5, 0], [0, 1, 0, 0], [0.5, 0, 1, 0], [0, 0, 0, 1]],
        pd.DataFrame([[1, 0, 0], [0, 1, 0.5], [0, 0.5, 1]], list("TSR"), list("TSR")),
    ],
)
def test_every_form_of_correlation_means_the_same(correlation):
    problem = fr.Problem("R - S", {"R": R, "c": 1, "S": S, "T": S}, correlation=correlation)
    assert problem.correlation == {("R", "S"): 0.5}
    assert fr.form(problem).beta == pytest.approx(2 / math.sqrt(1 + 1 - 2 * 0.5))


@pytest.mark.parametrize(
    ("system", "pf"),
    [
        (None, 1 - (1 - P) ** 3),
        ("series", 1 - (1 - P) ** 3),
        ("parallel", P**3),
        (2, 3 * P**2 - 2 * P**3),
        ({"fail": 2}, 3 * P**2 - 2 * P**3),
        ("2-out-of-3", 3 * P**2 - 2 * P**3),
        ("3-out-of-3", P**3),
        ([["a", "b"], ["c"]], P + P**2 - P**3),
    ],
)
def test_system_rules(system, pf):
    result = fr.monte_carlo(fr.Problem(MODES, XYZ, system=system), samples=1e5, seed=1)
    assert result.pf == pytest.approx(pf, abs=4 * math.sqrt(pf * (1 - pf) / 1e5))


def test_a_mode_in_no_cut_set_is_reported():
    result = fr.monte_carlo(fr.Problem(MODES, XYZ, system=[["a", "b"]]), samples=1000, seed=1)
    assert any("'c' is in no cut set" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"limit_state": "R - SS"}, "SS"),
        ({"limit_state": None}, "formula or a function"),
        ({"limit_state": ["R", "S"]}, "mapping from their names"),
        ({"limit_state": {}}, "at least one mode"),
        ({"limit_state": {1: "R"}}, "must be text"),
        ({"variables": [R, S]}, "mapping"),
        ({"variables": {"R": 1, "S": 2}}, "at least one distribution"),
        ({"variables": {"R": R, "S": True}}, "variable 'S'"),
        ({"variables": {"R": R, "S": math.nan}}, "constant 'S'"),
        ({"parameters": {"R": 1}}, "both a variable and a parameter"),
        ({"parameters": {"k": "1"}}, "parameter 'k'.*without quotes"),
        ({"parameters": {"k": 10**5000}}, "finite"),
        ({"correlation": {("R", "s"): 0.5}}, "did you mean 'S'"),
        ({"correlation": {("R", "R"): 0.5}}, "two different"),
        ({"correlation": {("R", "S"): 1.5}}, "1.5"),
        ({"correlation": [["R", "S", 0.5], ["S", "R", 0.4]]}, "twice"),
        ({"correlation": [[1, 0.5], [0.4, 1]]}, "symmetric"),
        ({"correlation": [[4, 0.5], [0.5, 1]]}, "covariance"),
        ({"correlation": np.eye(3)}, "2 rows"),
        ({"correlation": ["R", "S", 0.5]}, "correlation must be"),
        ({"correlation": 0.5}, "correlation must be"),
        ({"variables": {**RS, "c": 1}, "correlation": {("R", "c"): 0.5}}, "constant"),
        ({"system": "paralel"}, "did you mean 'parallel'"),
        ({"system": "2-out-of-3"}, "number of modes is 1"),
        ({"system": 2}, "from 1 to 1"),
        ({"system": True}, "system must be"),
        ({"system": ["g"]}, "each cut set"),
        ({"system": [["h"]]}, "unknown mode 'h'"),
        ({"valid": 1}, "valid must be"),
        ({"undefined": "fial"}, "did you mean 'fail'"),
        ({"calling": "vectorised"}, "did you mean 'vector'"),
        ({"calling": "vector"}, "Python functions"),
        ({"name": 3}, "name must be text"),
    ],
)
def test_wrong_input_is_refused_at_construction(changes, message):
    with pytest.raises(fr.InputError, match=message):
        fr.Problem(**{"limit_state": "R - S", "variables": RS, **changes})


@pytest.mark.parametrize(
    ("values", "message"),
    [({"mm": 1}, "did you mean 'm'"), ({"R": 1}, "random variable"), ({"m": None}, "finite")],
)
def test_with_parameters_refuses_wrong_values(values, message):
    with pytest.raises(fr.InputError, match=message):
        full_problem().with_parameters(**values)


@pytest.mark.parametrize(
    ("analysis", "options", "message"),
    [
        (fr.form, {"method": "hyperspere"}, "did you mean 'hypersphere'"),
        (fr.form, {"start": [1, 2]}, "start must map"),
        (fr.form, {"start": {"R": math.inf}}, "finite"),
        (fr.form, {"start": {"Q": 1}}, "Q"),
        (fr.moments, {"method": "tailor"}, "did you mean 'taylor'"),
        (fr.moments, {"samples": 100}, "simulation"),
        *[(fr.monte_carlo, {"samples": n}, "samples") for n in (0, 1.5, True, "9", math.inf, 1e30)],
        *[(fr.monte_carlo, {"cov": cov}, "cov") for cov in (0, -1, math.nan)],
        *[(fr.monte_carlo, {"seed": seed}, "seed") for seed in (-1, 2**64, 0.5)],
        (fr.monte_carlo, {"threads": 0}, "threads"),
        (fr.monte_carlo, {"progress": "yes"}, "progress"),
    ],
)
def test_wrong_options_are_refused(analysis, options, message):
    with pytest.raises(fr.InputError, match=message):
        analysis(fr.Problem("R - S", RS), **options)


def test_an_analysis_needs_a_problem():
    with pytest.raises(fr.InputError, match=r"fractile\.load"):
        fr.form("bar.toml")


def test_whole_floats_and_numpy_integers_are_counts():
    result = fr.monte_carlo(fr.Problem("R - S", RS), samples=1e3, seed=np.uint64(2**64 - 1))
    assert (result.samples, result.seed) == (1000, 2**64 - 1)


def test_a_short_analysis_imports_nothing_heavy():
    script = (
        "import sys, fractile as fr\n"
        "fr.monte_carlo(fr.Problem('x', {'x': fr.Normal(mean=1, std=1)}), samples=100)\n"
        "print([m for m in ('scipy', 'tqdm', 'tomllib', 'argparse') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
