"""With an executor every result equals the local one, and no failure leaves a number."""

import json
import math
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from distributed import Client, LocalCluster
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import fractile as fr

VARIABLES = {"R": fr.LogNormal(mean="m", std=1), "S": fr.Gumbel(mean=6, std=1), "c": 1.0}
SPAWN = multiprocessing.get_context("spawn")


def problem(limit_state="R - c * S", **options):
    return fr.Problem(limit_state, VARIABLES, parameters={"m": 10}, **options)


def closure(calling, factor=1.0):
    return problem(lambda R, S, c: factor * R - c * S, calling=calling)


class Inline:
    """The least that an executor can be."""

    def __init__(self):
        self.tasks = []

    def submit(self, task):
        self.tasks.append(task)
        future = Future()
        future.set_result(task())
        return future


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        worker_dashboard_address="127.0.0.1:0",
    )
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture(scope="module", params=["inline", "threads", "fork", "spawn", "dask"])
def executor(request):
    if request.param == "inline":
        yield Inline()
    elif request.param == "dask":
        yield request.getfixturevalue("client")
    elif request.param == "threads":
        with ThreadPoolExecutor(3) as pool:
            yield pool
    elif request.param in multiprocessing.get_all_start_methods():
        with ProcessPoolExecutor(2, multiprocessing.get_context(request.param)) as pool:
            yield pool
    else:
        pytest.skip("this system can't fork")


def assert_same(analysis, executor, *arguments, **options):
    result = analysis(*arguments, executor=executor, **options)
    assert result.to_dict() == analysis(*arguments, **options).to_dict()
    return result


def test_monte_carlo(executor):
    same = partial(assert_same, fr.monte_carlo, executor, seed=3)
    same(problem(correlation={("R", "S"): 0.3}), samples=3_000_001)
    assert same(closure(None), cov=0.01).calling == "trace"
    same(closure("vector"), samples=200_000)
    same(closure("scalar"), samples=1500)
    assert same(problem("sqrt(R - 8) - S/5", undefined="fail", valid="S > 5"), cov=0.02).undefined


def test_slow_models(executor):
    assert_same(fr.form, executor, closure("scalar"))
    assert_same(fr.analyze, executor, closure("vector"), cov=0.1, seed=1)


def test_sweeps(executor):
    cases = {"m": np.array([9, -1, 10, 11, -2, np.nan])[:, None], "c": [1.0, 1.2]}
    result = assert_same(fr.sweep, executor, closure("scalar"), cases, design_points=True)
    assert np.isnan(result.pf).sum() == 6
    drawn = fr.sweep(problem(), cases, "monte_carlo", samples=2000, executor=executor)
    again = fr.sweep(problem(), cases, "monte_carlo", samples=2000, seed=drawn.seed)
    assert drawn.to_dict() == again.to_dict()


@pytest.mark.parametrize(("calling", "samples"), [("scalar", 3000), ("vector", 300_000)])
def test_an_exception_comes_back_as_itself(executor, calling, samples):
    class Diverged(Exception):
        def __init__(self, step, residual):
            super().__init__(f"step {step}: {residual}")
            self.step = step

    def model(R, S):
        if np.any((10 if calling == "scalar" else 14) < S):
            raise Diverged(7, 0.5)
        return R - S

    raised = []
    for used in (None, executor):
        with pytest.raises(Diverged, match=r"step 7: 0\.5") as caught:
            fr.monte_carlo(problem(model, calling=calling), samples=samples, seed=1, executor=used)
        raised.append((caught.value.step, caught.value.__notes__))
    assert raised[0] == raised[1]


def test_a_large_model_is_not_sent_with_every_task():
    table, inline = np.ones(100_000), Inline()
    large = problem(lambda R, S: table[0] * R - S, calling="scalar")
    assert_same(fr.monte_carlo, inline, large, samples=6000, seed=1)
    assert sum(task.args[2] is not None for task in inline.tasks) <= 64 < len(inline.tasks) / 2


def test_a_new_worker_is_sent_a_large_model():
    class Forgetful(Inline):
        def submit(self, task):
            if len(self.tasks) % 70 == 0:
                fr._parallel.worker._jobs.clear()
            return super().submit(task)

    table = np.ones(100_000)
    large = problem(lambda R, S: table[0] * R - S, calling="scalar")
    assert_same(fr.monte_carlo, Forgetful(), large, samples=6000, seed=1)


@pytest.mark.parametrize(
    "analysis",
    [
        *(fr.hasofer_lind, fr.sorm, fr.system, fr.sensitivities, fr.moments),
        *(
            partial(sampler, samples=1024, seed=2)
            for sampler in (
                *(fr.importance_sampling, fr.subset_simulation, fr.line_sampling),
                *(fr.directional_sampling, partial(fr.monte_carlo, method="sobol")),
            )
        ),
    ],
)
def test_every_analysis_uses_it_for_a_model_and_not_for_a_formula(analysis):
    inline = Inline()
    assert_same(analysis, inline, problem())
    assert not inline.tasks
    assert_same(analysis, inline, closure("vector"))
    assert inline.tasks


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.integers(1, 400_000), st.none() | st.floats(0.01, 0.5), st.integers(0, 2**64 - 1))
def test_any_run_is_the_local_one(samples, cov, seed):
    assert_same(fr.monte_carlo, Inline(), problem(), samples=samples, cov=cov, seed=seed)


def test_a_scipy_variable_travels():
    law = fr.Problem("R - 1", {"R": stats.weibull_min(3, scale=4)})
    result = assert_same(fr.monte_carlo, Inline(), law, samples=50_000, seed=1)
    assert result.pf == pytest.approx(-math.expm1(-1 / 64), rel=0.15)


def test_a_large_sweep_shortens_its_messages_alike_and_an_empty_one_works():
    assert_same(fr.sweep, Inline(), problem(), {"m": np.r_[-2, np.linspace(9, 12, 20_000), -1]})
    assert_same(fr.sweep, Inline(), problem(), {"m": []})


def test_an_error_past_the_target_is_dropped():
    run = partial(fr.monte_carlo, cov=0.01, seed=1)
    seen = []
    run(problem(lambda R, S: seen.append(S.max()) or R - S, calling="vector"))
    needed = set(seen)

    def model(R, S):
        if S.max() not in needed:
            raise RuntimeError("past the target")
        return R - S

    with ThreadPoolExecutor(1) as pool:
        assert assert_same(run, pool, problem(model, calling="vector")).converged


@pytest.mark.skipif(not shutil.which("awk"), reason="needs awk as the outside program")
def test_an_outside_program_keeps_its_steps_and_its_count_of_crashes(tmp_path):
    def outside(limit):
        script = 'BEGIN { if ({{S}} > LIMIT) exit 1; print {{R}} - {{S}} > "out" }'
        command = fr.external.Command(
            ["awk", script.replace("LIMIT", str(limit))],
            outputs={"g": {"file": "out", "pattern": r"(\S+)"}},
            margin="g",
            on_error="fail",
            folder=tmp_path,
        )
        return problem(command)

    def anew(analysis, limit, **options):
        # A command that is used again remembers its runs, and so makes none.
        return analysis(outside(limit), **options)

    assert_same(anew, Inline(), fr.form, 100)
    for run in (fr.monte_carlo, partial(fr.sweep, cases={"m": [9, 10]}, method="monte_carlo")):
        with pytest.warns(RuntimeWarning, match="A run crashed"):
            result = assert_same(anew, Inline(), run, 7, samples=20, seed=1)
        assert any("evaluations crashed" in warning for warning in result.warnings)


def test_the_points_of_a_gradient_run_at_once():
    running, most = [], []

    def model(R, S):
        running.append(None)
        time.sleep(0.01)
        most.append(len(running))
        running.pop()
        return R - S

    with ThreadPoolExecutor(2) as pool:
        fr.form(problem(model, calling="scalar"), executor=pool)
    assert max(most) == 2


def test_an_interrupt_cancels_pending_work():
    futures = []

    class Interrupted(Future):
        def result(self):
            raise KeyboardInterrupt

    class Stalled:
        def submit(self, task):
            futures.append(Interrupted())
            return futures[-1]

    for run in (
        partial(fr.monte_carlo, problem(), samples=1e12),
        partial(fr.form, closure("scalar")),
        partial(fr.sweep, problem(), {"m": np.arange(8, 1000)}),
    ):
        futures.clear()
        with pytest.raises(KeyboardInterrupt):
            run(executor=Stalled())
        assert 0 < len(futures) <= 64
        assert all(future.cancelled() for future in futures)


def test_progress_reports_and_can_stop_a_run():
    def stop(done, total):
        if done > 1024:
            raise TimeoutError(total)

    seen = []
    with ThreadPoolExecutor(2) as pool:
        with pytest.raises(TimeoutError, match=str(10**13)):
            fr.monte_carlo(problem(), samples=1e13, progress=stop, executor=pool)
        fr.sweep(problem(), {"m": [9, 10]}, progress=lambda *a: seen.append(a), executor=pool)
    assert seen == [(1, 2), (2, 2)]


def test_a_worker_with_another_version_is_refused():
    older = "import fractile._parallel.worker as worker; worker.__version__ = '0.0.1'"
    with (
        ProcessPoolExecutor(1, SPAWN, exec, (older, {})) as pool,
        pytest.raises(fr.FractileError, match=r"a worker has fractile 0\.0\.1"),
    ):
        fr.monte_carlo(problem(), executor=pool)


def test_a_broken_pool_gives_no_number():
    crashing = problem(lambda R, S: os._exit(1), calling="scalar")
    with ProcessPoolExecutor(1, SPAWN) as pool:
        for run in (fr.analyze, fr.form, fr.monte_carlo, partial(fr.sweep, cases={"m": [9]})):
            with pytest.raises(fr.FractileError, match=r"executor failed.*BrokenProcessPool"):
                run(crashing, executor=pool)


def test_wrong_input():
    for wrong in (4, "dask", ThreadPoolExecutor):
        for run in (fr.form, fr.monte_carlo, partial(fr.sweep, cases={"m": [9]})):
            with pytest.raises(fr.InputError, match="executor must be"):
                run(problem(), executor=wrong)
    lock = threading.Lock()
    locked = problem(lambda R, S: R - S + lock.locked(), calling="scalar")
    with pytest.raises(fr.InputError, match="can't be sent"):
        fr.form(locked, executor=Inline())
    with ThreadPoolExecutor(2) as pool:
        assert_same(fr.form, pool, locked)


def test_nothing_is_imported_until_it_is_used():
    script = "import fractile, json, sys; print(json.dumps(list(sys.modules)))"
    modules = json.loads(subprocess.check_output([sys.executable, "-c", script]))
    assert not {"cloudpickle", "dask", "distributed"} & set(modules)


def test_a_killed_dask_worker_changes_nothing(client):
    victim, killed = min(client.run(os.getpid).values()), []

    def kill(done, total):
        if not killed and done > total / 4:
            killed.append(done / total)
            os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))

    def model(R, S):
        time.sleep(0.015)
        return R - S

    run = partial(fr.monte_carlo, problem(model, calling="vector"), samples=2_000_000, seed=5)
    result = run(progress=kill, executor=client)
    assert killed[0] < 0.9
    assert victim not in client.run(os.getpid, on_error="ignore").values()
    assert result.to_dict() == run().to_dict()
