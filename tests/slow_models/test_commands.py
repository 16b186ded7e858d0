"""A command as a problem's model."""

import json
import multiprocessing
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from statistics import NormalDist

import pytest

import fractile as fr
from fractile.external import RunError
from tests.external.solvers import ECHO, VARIABLES, logged, model, wait_for

from .models import assert_once_each

THREE = "for k in (1, -2, 3): print(f'y = {k * x:.6E}')"
PATTERN = {"pattern": r"y = (\S+)"}


def read_all(folder):
    return [float(word) for word in (folder / "fractile-stdout.txt").read_text().split()[2::3]]


@pytest.mark.parametrize("way", [PATTERN, {"reader": read_all}])
def test_array_outputs(way, tmp_path):
    command = model(THREE, outputs={"y": {**way, "size": 3}}, margin=None)
    assert command.run(S=2)["y"].tolist() == [2, -4, 6]
    assert command.with_margin("R + y[1]")(R=5, S=2) == 1
    with pytest.raises(RunError, match=r"3 (matches|numbers)"):
        model(THREE, outputs={"y": {**way, "size": 2}}, folder=tmp_path).run(S=2)


def test_wrong_input():
    with pytest.raises(fr.InputError, match="model="):
        fr.Problem(model(margin=None), VARIABLES)
    with pytest.raises(fr.InputError, match="no margin"):
        model(margin=None)(R=1, S=1)
    with pytest.raises(fr.InputError, match="remove pick"):
        model(outputs={"y": {**PATTERN, "size": 2, "pick": "max"}})


def test_modes_share_runs_on_a_process_pool(tmp_path):
    command = model(log=tmp_path / "log")
    problem = fr.Problem({"a": command, "b": command.with_margin("4 - y")}, VARIABLES)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        result = fr.monte_carlo(problem, samples=6, seed=1, executor=pool)
    assert_once_each(logged(tmp_path / "log"), result.runs)
    assert result.runs == result.evaluations == 6


def test_a_crash_may_be_undefined(tmp_path):
    command = model(f"assert x < 2; {ECHO}", folder=tmp_path, on_error="undefined")
    problem = fr.Problem("y - 9", VARIABLES, model=command, undefined="safe")
    with pytest.warns(RuntimeWarning, match="undefined"):
        result = fr.monte_carlo(problem, samples=10, seed=1)
    assert 0 < result.failures == 10 - len(list(tmp_path.iterdir())) < 10


def written(tmp_path, body=ECHO, **options):
    command = model(body, log=tmp_path / "log", margin=None, **options)
    problem = fr.Problem("k * R - y", VARIABLES, model=command, parameters={"k": 1})
    (tmp_path / "problem.json").write_text(json.dumps(problem.to_dict()))
    return tmp_path / "problem.json"


def test_a_model_table_needs_permission_and_a_saved_result_builds_nothing(tmp_path, monkeypatch):
    path = written(tmp_path, store=tmp_path / "runs")
    with pytest.raises(fr.InputError, match="allow_commands=True"):
        fr.load(path)
    result = fr.form(fr.load(path, allow_commands=True))
    assert result.beta == pytest.approx(3, abs=1e-3)
    assert_once_each(logged(tmp_path / "log"), result.evaluations)
    result.save(tmp_path / "result.json")
    monkeypatch.delattr("fractile.external._command.from_table")
    loaded = fr.load_result(tmp_path / "result.json")
    loaded.report(tmp_path / "report.html")
    assert loaded == result
    with pytest.raises(fr.InputError):
        loaded.save(tmp_path / "runs")


def test_the_command_line(run, tmp_path):
    common = [written(tmp_path), "--allow-commands", "--json", "--seed", "1", "--workers", "2"]
    options = ["--method", "active-learning", "--tolerance", "0.04", "--batch", "2"]
    code, output, errors = run("run", *common, *options, "--max-evaluations", "30")
    assert code == 0, errors
    result = json.loads(output)
    assert result["pf"] == pytest.approx(NormalDist().cdf(-3), rel=0.05)
    assert result["call"]["options"] == {"max_evaluations": 30, "tolerance": 0.04, "batch": 2}
    assert_once_each(logged(tmp_path / "log"), result["runs"])
    code, output, errors = run("sweep", *common, "--vary", "k=1,0")
    assert json.loads(output)["beta"] == pytest.approx([3, -2.5], abs=2e-3)
    code, _, errors = run("run", *common, "--method", "form", "--max-evaluations", "1")
    assert (code, "max_evaluations=1" in errors) == (3, True)


@pytest.mark.skipif(sys.platform == "win32", reason="uses signals")
def test_an_interrupt_ends_the_workers_programs(tmp_path):
    path = written(tmp_path, "time.sleep(100)", folder=tmp_path / "scratch", on_error="fail")
    with subprocess.Popen(
        [sys.executable, "-m", "fractile", "run", path, "--allow-commands", "--workers", "2"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_for(lambda: len(logged(tmp_path / "log")) == 2)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
    assert not list((tmp_path / "scratch").iterdir())
