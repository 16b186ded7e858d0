"""What Python adds to active learning: counts, earlier runs, resuming, sweeps and progress."""

import math
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fractile as fr
from fractile._methods.learning import surrogate_of
from tests.external.solvers import logged, wait_for

from .models import LIMIT, VARIABLES, Beam, assert_once_each, beam_problem, exact


@pytest.mark.parametrize("analysis", [fr.active_learning, fr.analyze])
def test_a_model_is_learned(analysis, tmp_path):
    beam = Beam()
    result = analysis(beam_problem(beam), max_evaluations=60, seed=1)
    assert result.pf == pytest.approx(exact(), rel=0.05)
    assert result.method == analysis.__name__
    assert_once_each(beam.calls, result.runs)
    assert result.history[-1].runs == result.evaluations == result.runs <= 60
    result.save(tmp_path / "result.json")
    assert fr.load_result(tmp_path / "result.json") == result


def test_the_surrogate_stays_out_of_pickles():
    result = fr.active_learning(beam_problem(Beam()), max_evaluations=30, seed=1)
    w = surrogate_of(result).predict(0, np.array([[1.7], [0.38]]), [LIMIT])[0]
    assert w == pytest.approx(1.7 / 0.38, rel=0.02)
    assert surrogate_of(pickle.loads(pickle.dumps(result))) is None


def test_the_batch_follows_the_workers_and_is_recorded():
    problem = beam_problem(Beam())
    with ThreadPoolExecutor(6) as pool:
        spread = fr.active_learning(problem, max_evaluations=30, seed=1, executor=pool)
    options = spread.to_dict()["call"]["options"]
    assert options["batch"] == 6
    assert fr.active_learning(problem, seed=1, **options) == spread


def test_a_plain_function_gets_no_trial_calls():
    beam = Beam()
    problem = fr.Problem(lambda P, E: LIMIT - beam(P, E)["w"], VARIABLES)
    result = fr.analyze(problem, max_evaluations=40, seed=1)
    assert result.pf == pytest.approx(exact(), rel=0.05)
    assert_once_each(beam.calls, result.evaluations)
    assert (result.calling, result.runs) == ("scalar", None)


@pytest.mark.parametrize("analysis", [fr.active_learning, fr.analyze])
def test_a_function_that_needs_arrays_still_works(analysis):
    points = []

    def margin(P, E):
        points.append(np.size(P) if isinstance(P, np.ndarray) else 1)
        return LIMIT - P.copy() / E

    result = analysis(fr.Problem(margin, VARIABLES), max_evaluations=60, seed=1)
    assert result.pf == pytest.approx(exact(), rel=0.05)
    assert result.calling == "vector"
    assert sum(points) == result.evaluations <= 60


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_function_that_negates_with_a_tilde_is_not_trusted_with_floats():
    problem = fr.Problem(lambda P, E: np.where(~(P < 0), LIMIT - P / E, 1.0), VARIABLES)
    assert fr.analyze(problem, max_evaluations=60, seed=1).calling == "trace"


def test_an_error_of_a_function_comes_back_as_itself():
    problem = fr.Problem(lambda P, E: math.sqrt(-P * E), VARIABLES)
    with pytest.raises(ValueError, match=r"math domain|nonnegative"):
        fr.active_learning(problem, seed=1)


def test_progress_counts_each_run_and_the_bar_shows_pf(capsys):
    problem, reports = beam_problem(Beam()), []
    options = {"max_evaluations": 30, "seed": 1}
    result = fr.active_learning(problem, progress=lambda *pair: reports.append(pair), **options)
    assert reports == [(done + 1, 30) for done in range(result.runs)]
    fr.active_learning(problem, progress=True, **options)
    assert "pf 0.001" in capsys.readouterr().err


@pytest.mark.parametrize(
    "option", [{"tolerance": 0}, {"tolerance": 1}, {"batch": 0}, {"max_evaluations": 9}]
)
def test_a_wrong_option_costs_no_run(option):
    beam = Beam()
    with pytest.raises(fr.InputError, match=next(iter(option))):
        fr.active_learning(beam_problem(beam), **option)
    with pytest.raises(fr.InputError, match=next(iter(option))):
        fr.sweep(beam_problem(beam), {"limit": [3]}, "active_learning", **option)
    assert not beam.calls


def test_stored_runs_are_training_data_and_a_repeat_makes_none(tmp_path):
    beam = Beam()
    problem = beam_problem(beam, store=tmp_path / "runs")
    other = problem.with_parameters(limit=4.3)
    first, second = fr.active_learning(problem, seed=1), fr.active_learning(other, seed=1)
    assert second.pf == pytest.approx(exact(4.3), rel=0.05)
    assert second.runs < first.runs
    for before, again in ((first, problem), (second, other)):
        result = fr.active_learning(again, seed=1)
        assert (result.pf, result.interval, result.runs) == (before.pf, before.interval, 0)
    assert_once_each(beam.calls, first.runs + second.runs)


SCRIPT = """
import os, sys, time
import fractile as fr

def solve(P, E):
    with open("log", "a+") as log:
        print(f"{P!r},{E!r}", file=log)
        log.seek(0)
        count = len(log.readlines())
    if count == 14 and sys.argv[2] == "hang":
        time.sleep(100)
    return P / E + 0.1 * (P - E) ** 2

variables = {"P": fr.LogNormal(mu=0, sigma=0.3), "E": fr.LogNormal(mu=0, sigma=0.4)}
problem = fr.Problem("5 - w", variables, model=fr.Model(solve, ["w"], store=sys.argv[1]))
seed = int(sys.argv[3]) if sys.argv[3:] else None
result = fr.active_learning(problem, max_evaluations=24, tolerance=0.001, seed=seed)
print(result.pf, result.seed, result.runs)
"""


def test_a_killed_analysis_resumes_exactly(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    log, script = tmp_path / "log", [sys.executable, "script.py"]
    with subprocess.Popen([*script, "runs", "hang"], cwd=tmp_path) as process:
        try:
            wait_for(lambda: len(logged(log)) == 14)
        finally:
            process.kill()
    pf, seed, runs = subprocess.check_output([*script, "runs", "go"], cwd=tmp_path).split()
    # Only the run in flight was lost.
    assert len(logged(log)) - 1 == len(set(logged(log))) == 13 + int(runs) <= 24
    unbroken = subprocess.check_output([*script, "fresh", "go", seed.decode()], cwd=tmp_path)
    assert unbroken.split()[0] == pf


@pytest.mark.parametrize("method", ["analyze", "active_learning"])
def test_a_swept_threshold_shares_runs_and_a_budget(method):
    beam, limits = Beam(), [4.5, 4.3, math.nan, 4.1]
    problem, cases = beam_problem(beam), {"limit": limits}
    result = fr.sweep(problem, cases, method, max_evaluations=80, seed=1, design_points=True)
    assert result.pf == pytest.approx(list(map(exact, limits)), rel=0.05, nan_ok=True)
    assert "limit" in result.reason[2]
    point = result.design_point
    assert point["P"] / point["E"] == pytest.approx(limits, rel=0.02, nan_ok=True)
    assert_once_each(beam.calls, result.runs)
    assert result.evaluations == result.runs <= 80


def test_a_sweep_of_a_plain_function_keeps_to_its_budget():
    calls = []

    def margin(P, E, limit):
        calls.append((P, E, limit))
        return math.log(limit * E / P)

    problem = fr.Problem(margin, VARIABLES, parameters={"limit": 4})
    result = fr.sweep(problem, {"limit": [4, 4.5]}, "analyze", max_evaluations=70, seed=1)
    assert result.pf == pytest.approx([exact(4), exact(4.5)], rel=0.05)
    assert len(calls) == result.evaluations <= 70


def test_a_sweep_of_a_formula_shares_out_its_budget():
    problem = fr.Problem("limit - P / E", VARIABLES, parameters={"limit": 4})
    result = fr.sweep(problem, {"limit": [4, 4.5]}, "analyze", max_evaluations=1e5, seed=1)
    assert result.pf == pytest.approx([exact(4), exact(4.5)], rel=0.05)
    assert result.evaluations <= 1e5
    with pytest.raises(fr.InputError, match="form does not use max_evaluations"):
        fr.sweep(problem, {"limit": [4]}, max_evaluations=100)


def test_a_budget_bounds_any_sweep_of_a_model():
    beam = Beam()
    result = fr.sweep(beam_problem(beam), {"limit": [LIMIT, *range(5, 15)]}, max_evaluations=40)
    assert result.beta[0] == pytest.approx(3, abs=2e-3)
    assert "max_evaluations=40" in result.reason[-1]
    assert len(beam.calls) == result.runs <= 40


def test_cases_beyond_the_budget_are_answered_from_the_runs_before():
    limits = np.linspace(4.5, 4.4, 6)
    problem, options = beam_problem(Beam()), {"max_evaluations": 36, "tolerance": 0.001, "seed": 1}
    result = fr.sweep(problem, {"limit": limits}, "active_learning", **options)
    assert result.pf == pytest.approx(list(map(exact, limits)), rel=0.05)
    assert result.runs <= 36
