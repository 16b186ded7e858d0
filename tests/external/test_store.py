"""The store of finished runs."""

import contextlib
import json
import multiprocessing
import sqlite3
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import pytest

import fractile as fr
from tests.paths import DATA

from .solvers import ECHO, VARIABLES, logged, model, wait_for


def execute(path, script):
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript(script)


def test_a_killed_analysis_without_a_seed_resumes(tmp_path):
    log, gate, path = tmp_path / "log", tmp_path / "gate", tmp_path / "problem.json"
    # The eighth run waits, so that the kill comes at a known point.
    body = f"""for _ in range(6000):
    if len(open({str(log)!r}).readlines()) < 8 or os.path.exists({str(gate)!r}): break
    time.sleep(0.01)
{ECHO}"""
    command = model(body, log=log, store=tmp_path / "store", folder=tmp_path, margin="R - 2*y")
    problem = fr.Problem(command, VARIABLES)
    path.write_text(json.dumps(problem.to_dict()))
    options = ["--allow-commands", "--method", "monte_carlo", "--samples", "20"]
    with subprocess.Popen([sys.executable, "-m", "fractile", "run", path, *options]) as process:
        try:
            wait_for(lambda: len(logged(log)) == 8)
        finally:
            process.kill()
    gate.touch()
    result = fr.monte_carlo(problem, samples=20)
    assert (len(logged(log)), len(set(logged(log)))) == (21, 20)
    formula = fr.Problem("R - 2*S", VARIABLES)
    assert result.pf == fr.monte_carlo(formula, samples=20, seed=result.seed).pf
    assert fr.monte_carlo(problem, samples=1, seed=5).seed == 5
    assert fr.analyze(problem, max_evaluations=30).seed == result.seed


def test_processes_share_a_new_store(tmp_path):
    options = {"log": tmp_path / "log", "store": tmp_path / "store"}
    with ProcessPoolExecutor(3, multiprocessing.get_context("spawn")) as pool:
        futures = [pool.submit(model(**options), R=0, S=x) for x in range(9)]
        assert [future.result() for future in futures] == [-x for x in range(9)]
    other_margin = model(**options, margin="y", timeout=5)
    assert [other_margin(S=x) for x in range(9)] == list(range(9))
    assert len(logged(tmp_path / "log")) == 9


def test_a_crash_is_tried_again(tmp_path):
    body = f"open({str(tmp_path / 'licence')!r}); {ECHO}"
    command = model(body, store=tmp_path / "store", folder=tmp_path)
    with pytest.raises(fr.external.RunError):
        command.run(S=1)
    (tmp_path / "licence").touch()
    assert command.run(S=1) == {"y": 1}


def assert_refused(store, message, **options):
    before = store.read_bytes()
    with pytest.raises(fr.InputError, match=message):
        model(store=store, **options).run(S=1)
    assert store.read_bytes() == before


@pytest.mark.parametrize(
    "change",
    [
        {"templates": {"in.txt": {"text": "{{S}} "}}},
        {"files": {"solve.py": {"text": ""}}},
        {"outputs": {"y": {"pattern": r"y = (\S+)", "pick": "last"}}},
        {"error_pattern": "ERROR"},
        {"version": "2"},
    ],
)
def test_another_model_is_refused(tmp_path, change):
    model(store=tmp_path / "store").run(S=1)
    assert_refused(tmp_path / "store", f"differs in {next(iter(change))}", **change)


@pytest.mark.parametrize("content", [b"x", b"measurements\n" * 100, b"SQLite format 3\0cut"])
def test_another_file_is_refused(tmp_path, content):
    (tmp_path / "store").write_bytes(content)
    assert_refused(tmp_path / "store", "a store")


def test_another_database_and_a_newer_format_are_refused(tmp_path):
    execute(tmp_path / "other", "CREATE TABLE runs (x)")
    assert_refused(tmp_path / "other", "not a store")
    model(store=tmp_path / "store").run(S=1)
    execute(tmp_path / "store", "PRAGMA user_version = 2")
    assert_refused(tmp_path / "store", "format 2.*upgrade")


def test_format_1_stays_readable(tmp_path):
    execute(tmp_path / "store", (DATA / "external_store_1.sql").read_text())
    arguments = {
        "templates": {"in.txt": {"text": "{{S}} {{A}}"}},
        "files": {"mesh": {"text": "1 2 3"}},
        "outputs": {"y": {"file": "out", "pattern": "(.+)"}},
        "margin": "y",
        "store": tmp_path / "store",
    }
    command = fr.external.Command(["absent-solver", "in.txt"], **arguments)
    assert command.run(S=0.1, A=2) == {"y": 0.05}
    assert command._solver.store.seed() == 12345
    with pytest.raises(fr.InputError, match="differs in command"):
        fr.external.Command(["absent-solver", "-x"], **arguments).run(S=0.1, A=2)
