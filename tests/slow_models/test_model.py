"""`Model`: its outputs, its count of runs, crashes, executors and the store."""

import json
import math
import multiprocessing
import pickle
import sqlite3
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from functools import partial

import numpy as np
import pytest

import fractile as fr
from fractile._parallel.runs import sharing
from tests.external.solvers import logged

from .models import LIMIT, VARIABLES, Beam, assert_once_each, beam_problem, exact

MODES = {"deflection": "limit - w", "yield": "9 + stress[1]"}
ANALYSES = [
    fr.form,
    fr.hasofer_lind,
    fr.sorm,
    fr.system,
    fr.sensitivities,
    partial(fr.monte_carlo, samples=50, seed=1),
    partial(fr.importance_sampling, method="design_points", samples=200, seed=1),
    partial(fr.analyze, max_evaluations=30, seed=1),
]


@pytest.mark.parametrize("analysis", ANALYSES)
def test_each_input_is_run_once_and_counted(analysis):
    beam = Beam()
    problem = beam_problem(beam, MODES)
    assert not beam.calls
    result = analysis(problem)
    assert_once_each(beam.calls, result.runs)
    assert (result.evaluations, result.calling) == (result.runs, "scalar")


def test_arrays_reach_the_formulas():
    # 2 P > 6 where ln P > ln 3.
    result = fr.form(beam_problem(Beam(), "6 - max(abs(stress))"))
    assert result.beta == pytest.approx(math.log(3) / 0.3, abs=2e-3)


def test_without_a_store_nothing_outlasts_the_call():
    scale = [1.0]
    model = fr.Model(lambda P, E: scale[0] * P / E, ["w"])
    problem = fr.Problem(f"{LIMIT} - w", VARIABLES, model=model)
    assert fr.form(problem).beta == pytest.approx(3, abs=2e-3)
    scale[0] = math.exp(0.5)
    assert fr.form(problem).beta == pytest.approx(2, abs=2e-3)


def test_a_scope_shares_runs_and_one_budget():
    beam = Beam()
    problem = beam_problem(beam)
    with sharing(max_evaluations=60) as scope:
        first, second = fr.form(problem), fr.form(problem)
        with pytest.raises(fr.ConvergenceError, match="max_evaluations=60"):
            fr.monte_carlo(problem, samples=60, seed=1)
    assert (second.runs, second.beta) == (0, first.beta)
    assert_once_each(beam.calls, scope.runs)


def test_memory_is_bounded(monkeypatch):
    monkeypatch.setattr("fractile._model.runner._MOST_RUNS", 40)
    problem, twin = beam_problem(Beam(), "1 - w"), fr.Problem("1 - P / E", VARIABLES)
    with sharing() as scope:
        result = fr.monte_carlo(problem, samples=500, seed=1)
    assert result.pf == fr.monte_carlo(twin, samples=500, seed=1).pf
    assert sum(map(len, scope.ledgers.values())) <= 40


def test_it_gets_only_what_it_takes():
    seen = []

    def solve(P, span, k, other=7):
        seen.append((span, k, other))
        return P * span * k

    variables = {**VARIABLES, "span": 2}
    problem = fr.Problem("4*E - w", variables, model=fr.Model(solve, ["w"]), parameters={"k": 1})
    result = fr.form(problem.with_parameters(k=0.5))
    assert result.beta == pytest.approx(math.log(4) / 0.5, abs=2e-3)
    assert set(seen) == {(2, 0.5, 7)}


@pytest.mark.parametrize(
    ("returned", "outputs"),
    [
        ((1, [2, 3]), {"a": 1, "b": 2}),
        ({"b": np.array([2, 3]), "a": np.array([1.0]), "c": None}, {"a": 1, "b": 2}),
        ((1, 2, 3), ["a", "b", "c"]),
        ((1, 2, 3), {"a": 3}),
        (np.array([1, 2, 3]), {"a": 3}),
    ],
)
def test_ways_to_return_outputs(returned, outputs):
    found = fr.Model(lambda x: returned, outputs).run(x=0)
    assert list(found) == list(outputs)
    assert np.hstack(list(found.values())).tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        ({"w": 1}, "no 'v'"),
        ({"w": 1, "v": [1, 2]}, r"declare it with outputs=\{'v': 2\}"),
        ({"w": 1, "v": None}, "real numbers"),
        ({"w": 1, "v": 1j}, "real numbers"),
        (1.0, "must return a mapping"),
    ],
)
def test_wrong_outputs_are_an_error_and_no_crash(returned, message):
    model = fr.Model(lambda P: returned, ["w", "v"], on_error="fail")
    with pytest.raises(fr.InputError, match=message):
        fr.monte_carlo(fr.Problem("1 - w", VARIABLES, model=model), samples=5)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: fr.Model("P / E", ["w"]), "Python function"),
        (lambda: fr.Model(Beam(), "w"), "list of names"),
        (lambda: fr.Model(Beam(), ["w", "w"]), "twice"),
        (lambda: fr.Model(Beam(), ["a b"]), "a formula can use"),
        (lambda: fr.Model(Beam(), {"w": 0}), "size of output 'w'"),
        (lambda: fr.Model(Beam(), ["w"], on_error="safe"), "on_error"),
        (lambda: fr.Model(Beam(), ["w"], store=3), "path"),
        (lambda: fr.Problem("1 - w", VARIABLES, model=Beam()), "fractile.Model"),
        (lambda: fr.Problem(fr.Model(Beam(), ["w"]), VARIABLES), "model="),
        (lambda: fr.Problem("1 - E", VARIABLES, model=fr.Model(Beam(), ["E"])), "both an output"),
        (lambda: fr.Problem("w", VARIABLES, model=fr.Model(lambda Q: Q, ["w"])), "'Q'"),
        (lambda: beam_problem(Beam(), "1 - v"), "'v'"),
        (lambda: beam_problem(Beam()).to_dict(), "no file form"),
    ],
)
def test_wrong_input_is_refused_at_once(build, message):
    with pytest.raises(fr.InputError, match=message):
        build()


def test_pickles_and_saved_results(tmp_path):
    problem = pickle.loads(pickle.dumps(beam_problem(Beam(), store=tmp_path / "runs")))
    result = fr.form(problem)
    assert result.beta == pytest.approx(3, abs=2e-3)
    assert result.to_dict()["problem_outline"]["model"].startswith("Model(Beam, outputs=")
    result.save(tmp_path / "result.json")
    assert fr.load_result(tmp_path / "result.json").runs == result.runs > 0
    with pytest.raises(fr.InputError):
        result.save(tmp_path / "runs")
    assert fr.form(fr.Problem("3 - P", VARIABLES)).runs is None


def test_a_crash_comes_back_as_itself_and_finished_runs_are_kept(tmp_path):
    beam = Beam(crashes_above=1.5)
    problem = beam_problem(beam, store=tmp_path / "runs")
    with pytest.raises(ZeroDivisionError) as caught:
        fr.monte_carlo(problem, samples=100, seed=1)
    assert f"P={beam.calls[-1][0]!r}" in caught.value.__notes__[0]
    finished = len(beam.calls) - 1
    beam.crashes_above = math.inf
    assert 0 < finished == 100 - fr.monte_carlo(problem, samples=100, seed=1).runs


@pytest.mark.parametrize(
    ("on_error", "undefined", "fails"),
    [("fail", "safe", True), ("undefined", "fail", True), ("undefined", "safe", False)],
)
def test_crashes_may_count_as_failures_or_as_undefined(on_error, undefined, fails):
    beam = Beam(crashes_above=1.2)
    problem = beam_problem(beam, "99 - w", on_error=on_error, undefined=undefined)
    with sharing(), pytest.warns(RuntimeWarning, match="crashed"):
        fr.monte_carlo(problem, samples=100, seed=1)
        result = fr.monte_carlo(problem, samples=100, seed=1)
    crashes = sum(P > 1.2 for P, _ in beam.calls)
    assert_once_each(beam.calls, 100)
    assert result.failures == crashes * fails
    assert any(text.startswith(f"{crashes} of the evaluations crashed") for text in result.warnings)


@pytest.mark.parametrize("threads", [0, 2])
def test_an_interrupt_is_no_crash(threads):
    def interrupted(P):
        raise KeyboardInterrupt

    problem = fr.Problem("w", VARIABLES, model=fr.Model(interrupted, ["w"], on_error="fail"))
    with ThreadPoolExecutor(2) as pool, pytest.raises(KeyboardInterrupt):
        fr.monte_carlo(problem, samples=5, executor=pool if threads else None)


def test_a_batch_keeps_all_workers_busy():
    barrier = threading.Barrier(4, timeout=30)
    model = fr.Model(lambda P: P + 0 * barrier.wait(), ["w"])
    with ThreadPoolExecutor(4) as pool:
        result = fr.monte_carlo(fr.Problem("w", VARIABLES, model=model), samples=8, executor=pool)
    assert result.runs == 8


def test_runs_under_way_are_kept_after_a_crash(tmp_path):
    barrier, crashed = threading.Barrier(3, timeout=30), threading.Event()

    def solve(P):
        if not crashed.is_set() and barrier.wait() == 0:
            crashed.set()
            raise ZeroDivisionError
        crashed.wait(30)
        return P

    problem = fr.Problem("w", VARIABLES, model=fr.Model(solve, ["w"], store=tmp_path / "runs"))
    with ThreadPoolExecutor(3) as pool, pytest.raises(ZeroDivisionError):
        fr.monte_carlo(problem, samples=3, executor=pool)
    assert fr.monte_carlo(problem, samples=3).runs == 1


def test_processes_get_only_the_missing_runs(tmp_path):
    problem = beam_problem(Beam(tmp_path / "log"), MODES)
    cases = {"limit": [LIMIT, math.exp(1), LIMIT]}
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        result = fr.sweep(problem, cases, executor=pool)
        with pytest.raises(ZeroDivisionError, match="singular"):
            fr.form(beam_problem(Beam(crashes_above=0)), executor=pool)
    assert result.beta == pytest.approx([3, 2, 3], abs=2e-3)
    assert_once_each(logged(tmp_path / "log"), result.runs)
    assert result == fr.sweep(problem, cases)
    result.save(tmp_path / "sweep.json")
    assert fr.load_result(tmp_path / "sweep.json").runs == result.runs == result.evaluations


def test_a_dead_executor_ends_a_sweep():
    with ThreadPoolExecutor(1) as pool:
        pass
    with pytest.raises(fr.FractileError, match="executor failed"):
        fr.sweep(beam_problem(Beam()), {"limit": [3, 4]}, executor=pool)


def test_a_sweep_of_a_threshold_samples_the_model_once():
    limits = [1.0, 1.5, 2.0]
    result = fr.sweep(beam_problem(Beam()), {"limit": limits}, "monte_carlo", samples=2000, seed=1)
    assert result.runs == 2000
    assert result.pf == pytest.approx(list(map(exact, limits)), abs=0.035)


def test_the_store_holds_arrays_as_lists(tmp_path):
    beam = Beam()
    for _ in range(2):
        model = beam_problem(beam, store=tmp_path / "runs").model
        assert model.run(P=2, E=4, other=1)["stress"].tolist() == [2, -4, 1]
    assert len(beam.calls) == 1
    with closing(sqlite3.connect(tmp_path / "runs")) as database:
        [row] = database.execute("SELECT inputs, outputs FROM runs")
    assert list(map(json.loads, row)) == [{"E": 4, "P": 2}, {"w": 0.5, "stress": [2, -4, 1]}]


def ratio(P, E=1.0, power=1):
    return (P / E) ** power


@pytest.mark.parametrize(
    ("part", "change"),
    [
        ("function", {"function": lambda P, E: P * E}),
        ("function", {"function": partial(ratio, power=3)}),
        ("outputs", {"outputs": ["v"]}),
        ("version", {"version": "2"}),
        ("inputs", {}),
    ],
)
def test_a_store_refuses_another_model(tmp_path, part, change):
    given = {"function": partial(ratio, power=2), "outputs": ["w"], "store": tmp_path / "runs"}
    fr.Model(**given).run(P=1, E=2)
    with pytest.raises(fr.InputError, match=f"differs in {part}"):
        fr.Model(**{**given, **change}).run(P=1, **({"E": 2} if change else {}))


def test_form_keeps_to_a_budget_of_runs_and_reports_them():
    beam, reports = Beam(), []
    problem = beam_problem(beam)
    needed = fr.form(problem, progress=lambda *pair: reports.append(pair)).runs
    assert reports == [(done + 1, 0) for done in range(needed)]
    assert fr.form(problem, max_evaluations=needed).beta == pytest.approx(3, abs=2e-3)
    beam.calls.clear()
    with pytest.raises(fr.ConvergenceError, match="max_evaluations=5"):
        fr.form(problem, max_evaluations=5)
    assert 0 < len(beam.calls) <= 5


@pytest.mark.parametrize("analysis", [fr.form, fr.hasofer_lind, fr.sorm, fr.sensitivities])
@pytest.mark.parametrize("calling", [None, "scalar"])
def test_a_search_keeps_to_a_budget_of_calls(analysis, calling):
    calls = []

    def margin(P, E):
        calls.append(P)
        return LIMIT - float(P) / E

    problem = fr.Problem(margin, VARIABLES, calling=calling)
    assert analysis(problem, max_evaluations=5000) == analysis(problem)
    calls.clear()
    with pytest.raises(fr.ConvergenceError, match="max_evaluations"):
        analysis(problem, max_evaluations=6)
    assert len(calls) <= 6
