"""Templates, outputs, crashes and problem files of outside programs."""

import _thread
import json
import math
import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fractile as fr
from fractile.external import Command, RunError
from fractile.external._template import Template

from .solvers import ECHO, PYTHON, VARIABLES, logged, model, wait_for

posix = pytest.mark.skipif(sys.platform == "win32", reason="uses signals and file modes")


def printing(text, folder, pattern=r"y = *(\S+)", **keys):
    outputs = {"y": {"pattern": pattern, **keys}}
    return model(f"print({text!r})", outputs=outputs, folder=folder).run(S=1)["y"]


def test_form_makes_few_runs_and_no_trial_calls(tmp_path):
    log = tmp_path / "log"
    problem = fr.Problem(model(log=log, folder=tmp_path / "runs"), VARIABLES)
    assert not log.exists()
    result = fr.form(problem)
    assert result.beta == pytest.approx(3, abs=1e-3)
    assert result.calling == "scalar"
    assert not any("noisy" in text or "format" in text for text in result.warnings)
    assert float(logged(log)[0]) == 2
    assert len(set(logged(log))) == len(logged(log)) < result.evaluations <= 30
    assert not list((tmp_path / "runs").iterdir())


def test_modes_share_runs_and_mix_with_formulas(tmp_path):
    command = model(log=tmp_path / "log")
    modes = {"a": command, "b": command.with_margin("4 - y"), "c": "R - 1"}
    problem = pickle.loads(pickle.dumps(fr.Problem(modes, VARIABLES)))
    assert fr.form(problem).beta == pytest.approx(2.5, abs=1e-3)
    assert len(set(logged(tmp_path / "log"))) == len(logged(tmp_path / "log"))


def test_threads_get_their_own_answers():
    command = model()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda x: command(R=0, S=-x), range(8))) == list(range(8))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-32"])
def test_a_template_is_kept_to_the_byte(tmp_path, encoding):
    text = "Träger {a} {{1,2},{3}} $S %s\r\n<>\r{<>}\n"
    source = text.replace("<>", "{{ S:8.3f}}", 1).replace("<>", "{{S}}")
    (tmp_path / "t").write_bytes(source.encode(encoding))
    expected = text.replace("<>", "   1.500", 1).replace("<>", "1.5").encode(encoding)
    outputs = {"same": lambda folder: int((folder / "a/t").read_bytes() == expected)}
    command = Command(
        [*PYTHON, "-c", ""], templates={"a/t": tmp_path / "t"}, outputs=outputs, margin="same"
    )
    assert command(S=1.5) == 1


@given(st.floats(-1e300, 1e300, allow_subnormal=False))
def test_the_default_format_fits_twenty_characters(value):
    text = Template("{{x}}", "").fill({"x": value})
    assert len(text) <= 20
    assert math.isclose(float(text), value, rel_tol=1e-12)


@pytest.mark.parametrize(("style", "message"), [("4.3f", "does not fit"), ("d", "whole number")])
def test_a_value_is_not_mangled(style, message):
    with pytest.raises(fr.InputError, match=message):
        model(templates={"in.txt": {"text": f"{{{{S:{style}}}}}"}}).run(S=1.5)


def test_a_lost_or_rounded_variable_is_warned_of():
    command = model(templates={"in.txt": {"text": "{{S:.1f}}"}})
    problem = fr.Problem(command, {**VARIABLES, "T": VARIABLES["S"]})
    text = " ".join(fr.monte_carlo(problem, samples=2, seed=1).warnings)
    assert "'T' is in no placeholder" in text
    assert "format of 'S'" in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"templates": {"in.txt": {"text": "{{s}}"}}}, "placeholder 's'; did you mean 'S'"),
        ({"templates": {"in.txt": {"text": "{{S:>>>}}"}}}, "has the format"),
        ({"templates": {"in.txt": {"text": "{S}"}}}, "no placeholder"),
        ({"templates": {"in.txt": "{{S}}"}}, "is not a path"),
        ({"templates": ["absent.inp"]}, "can't read"),
        ({"templates": "in.txt"}, "list of paths"),
        ({"templates": {}}, "gets no values"),
        *(
            ({"templates": {name: {"text": "{{S}}"}}}, "inside the scratch folder")
            for name in ["../x", "/x", "a/../../x", "C:x", "..\\x", "", "a/", ".. /x", "nul"]
        ),
        ({"files": {"IN.txt": {"text": ""}}}, "used twice"),
        ({"files": {"in.txt/a": {"text": ""}}}, "used twice"),
        ({"outputs": {"y": {"file": "../x", "pattern": "(.)"}}}, "inside the scratch folder"),
        ({"outputs": {"y": {"file": "in.txt", "pattern": "(.)"}}}, "from an input file"),
        ({"outputs": {"y": {"pattern": "y"}}}, "one group"),
        ({"outputs": {"y": {"pattern": "("}}}, "not a regular expression"),
        ({"outputs": {"R": {"pattern": "(.)"}}}, "both an output and an input"),
        ({"outputs": {"y": len}, "store": "runs"}, "give version"),
        ({"margin": "R - z"}, "z"),
        ({"timeout": 0}, "timeout"),
        ({"on_error": "safe"}, "on_error"),
    ],
)
def test_wrong_input_is_refused_at_once(options, message):
    with pytest.raises(fr.InputError, match=message):
        fr.Problem(model(**options), VARIABLES)


@pytest.mark.parametrize(
    ("text", "value"),
    [("1.5D+03", 1500), ("-.5e-1", -0.05), ("1.5-100", 1.5e-100), ("7", 7), ("+2.", 2)],
)
def test_numbers(tmp_path, text, value):
    assert printing(f"y = {text}\r", tmp_path, r"^y = (\S+)$") == value


@pytest.mark.parametrize(
    ("pick", "value"), [("first", 1), ("last", 2), ("min", -5), ("max", 3), ("max_abs", 5)]
)
def test_picks(tmp_path, pick, value):
    assert printing("y = 1\ny = -5\ny = 3\ny = 2", tmp_path, pick=pick) == value


@pytest.mark.parametrize("text", ["NaN", "Infinity", "*****", "1e999", "1,5", "1_0", "1 y = 1", ""])
def test_what_is_not_one_number_is_a_crash(tmp_path, text):
    with pytest.raises(RunError):
        printing(f"y = {text}", tmp_path)


@pytest.mark.parametrize("pattern", [r"(-[\d.]+)", r"-?(\d\S+)", r"(-\d)", r".*(\d+)", r"(\d+)$"])
def test_part_of_a_number_is_a_crash(tmp_path, pattern):
    with pytest.raises(RunError, match="takes only"):
        printing("-1.25E+03", tmp_path, pattern, pick="first")


def test_fields_may_touch(tmp_path):
    assert printing(" 1.0E+00-2.5E+01-3.0E+00", tmp_path, r"^.{8}(.{8})") == -25


@pytest.mark.parametrize("analysis", [fr.form, fr.analyze, fr.monte_carlo])
@pytest.mark.parametrize(
    ("body", "message"),
    [
        (f"{ECHO}; sys.exit('singular')", "(?s)exited with code 1 at S=.*singular"),
        (f"{ECHO}; print('*ERROR diverged')", "printed '.ERROR diverged'"),
        ("print('y = NaN')", "not a finite number"),
    ],
)
def test_a_crash_is_never_safe(tmp_path, analysis, body, message):
    command = model(body, folder=tmp_path, error_pattern=r"\*ERROR")
    with pytest.raises(RunError, match=message) as caught:
        analysis(fr.Problem(command, VARIABLES, undefined="safe"))
    error = pickle.loads(pickle.dumps(caught.value))
    assert list(tmp_path.iterdir()) == [error.folder]
    assert float((error.folder / "in.txt").read_text()) == pytest.approx(error.point["S"])


@pytest.mark.parametrize("undefined", [None, "safe", "discard"])
def test_crashes_may_count_as_failures(tmp_path, undefined):
    command = model(f"assert x < 2.4; {ECHO}", folder=tmp_path, on_error="fail", margin="9 - y")
    with pytest.warns(RuntimeWarning, match="count as failures"):
        result = fr.monte_carlo(
            fr.Problem(command, VARIABLES, undefined=undefined), samples=20, seed=1
        )
    expected = fr.monte_carlo(fr.Problem("2.4 - S + 0*R", VARIABLES), samples=20, seed=1)
    assert result.pf == expected.pf == len(list(tmp_path.iterdir())) / 20 > 0
    assert any(f"{expected.failures} of the evaluations crashed" in w for w in result.warnings)
    json.dumps(result.to_dict(), allow_nan=False)


def test_moments_do_not_leave_crashes_out(tmp_path):
    command = model(f"assert x < 2.4; {ECHO}", folder=tmp_path, on_error="fail")
    with pytest.warns(RuntimeWarning), pytest.raises(fr.ConvergenceError, match="crashed"):
        fr.moments(fr.Problem(command, VARIABLES), "simulation", samples=20, seed=1)


def test_a_missing_program_is_not_a_failure(tmp_path):
    outputs = {"y": {"pattern": "(.+)"}}
    command = Command([tmp_path / "absent", "{{S}}"], outputs=outputs, margin="y", on_error="fail")
    with pytest.raises(fr.InputError, match="can't start"):
        command(S=1)


@posix
def test_an_input_file_may_be_the_program_and_gets_no_shell_or_input(tmp_path):
    script = tmp_path / "run.sh"
    script.write_text('#!/bin/sh\ncat\ntest "$2" = \'$HOME; *\' && echo "$1"\n')
    script.chmod(0o755)
    outputs = {"y": {"pattern": "(.+)"}}
    command = Command(
        ["./run.sh", "{{S}}", "$HOME; *"], files=[script], outputs=outputs, margin="y"
    )
    assert command(S=2.5) == 2.5


@pytest.mark.skipif(sys.platform != "win32", reason="runs a batch file")
def test_an_input_file_may_be_a_batch_file():
    files = {"run.bat": {"text": "@echo y = %1\r\n"}}
    command = Command(["run.bat", "{{S}}"], files=files, outputs={"y": {"pattern": r"y = (\S+)"}})
    assert command.run(S=2.5) == {"y": 2.5}


def test_the_time_limit_stops_the_program(tmp_path):
    with pytest.raises(RunError, match=r"time limit of 0\.1 s"):
        model(f"time.sleep(30); {ECHO}", folder=tmp_path, timeout=0.1).run(S=1)


def test_an_interrupt_does_not_wait_for_the_program(tmp_path):
    log, end = tmp_path / "log", tmp_path / "end"
    command = model(f"time.sleep(30); open({str(end)!r}, 'w')", log=log, folder=tmp_path)

    def interrupt():
        wait_for(lambda: logged(log))
        _thread.interrupt_main()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with ThreadPoolExecutor(1) as pool, pytest.raises(KeyboardInterrupt):
            pool.submit(interrupt)
            command.run(S=1)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert not end.exists()


def hanging(tmp_path, **options):
    """Return a model whose child holds a lock for as long as it lives."""
    body = f"""import fcntl
if not os.fork():
    lock = open({str(tmp_path / "lock")!r}, 'w')
    fcntl.flock(lock, fcntl.LOCK_EX)
    print('held', file=lock, flush=True)
time.sleep(100)"""
    return model(body, folder=tmp_path / "runs", **options)


def is_released(path):
    import fcntl

    with open(path) as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
    return True


@posix
def test_the_time_limit_kills_the_children(tmp_path):
    with pytest.raises(RunError, match="time limit"):
        hanging(tmp_path, timeout=1.5).run(S=1)
    wait_for(lambda: is_released(tmp_path / "lock"))


@posix
def test_an_interrupt_kills_the_children(tmp_path):
    path = tmp_path / "problem.json"
    path.write_text(json.dumps(fr.Problem(hanging(tmp_path, on_error="fail"), VARIABLES).to_dict()))
    with subprocess.Popen(
        [sys.executable, "-m", "fractile", "run", path, "--allow-commands"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_for(lambda: logged(tmp_path / "lock"))
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    wait_for(lambda: is_released(tmp_path / "lock"))
    assert not list((tmp_path / "runs").iterdir())


@pytest.fixture
def file(tmp_path):
    data = fr.Problem(model(log=tmp_path / "log"), VARIABLES, parameters={"k": 1}).to_dict()
    data["limit_state"].update(templates=["in.txt"], store="runs.sqlite", margin="R + k - 1 - y")
    (tmp_path / "in.txt").write_text("{{S}}")
    (tmp_path / "problem.json").write_text(json.dumps(data))
    return tmp_path / "problem.json"


def test_a_file_needs_permission_and_loading_runs_nothing(file, monkeypatch):
    data = json.loads(file.read_text())
    as_mode = {**data, "limit_state": {"command": data["limit_state"], "other": "R"}}
    inside = {**data, "limit_state": {**data["limit_state"], "allow_commands": True}}
    for each in (data, as_mode, inside):
        with pytest.raises(fr.InputError, match=r"'solve.py'\].*allow_commands=True"):
            fr.Problem.from_dict(each)
    with pytest.raises(fr.InputError, match="unknown key 'allow_commands'"):
        fr.Problem.from_dict({**data, "allow_commands": True})
    with pytest.raises(fr.InputError, match="True or False"):
        fr.load(file, allow_commands="no")
    monkeypatch.chdir(file.parent.parent)
    problem = fr.load(Path(file.parent.name, file.name), allow_commands=True)
    assert sorted(os.listdir(file.parent)) == ["in.txt", "problem.json"]
    assert Path(problem.limit_state.to_dict()["store"]).resolve() == file.with_name("runs.sqlite")
    assert fr.Problem.from_dict(problem.to_dict(), allow_commands=True) == problem


@pytest.mark.parametrize(
    ("arguments", "key", "value"),
    [
        (["run", "--method", "form"], "beta", 3),
        (["sweep", "--vary", "k=1,2"], "beta", [3, 4]),
        (["design", "--parameter", "k", "--beta", "4", "--method", "form"], "value", 2),
    ],
)
def test_the_command_line(run, file, arguments, key, value):
    code, _, errors = run(*arguments, file)
    assert code == 2
    assert "--allow-commands" in errors
    assert not logged(file.with_name("log"))
    code, output, errors = run(*arguments, file, "--allow-commands", "--json")
    assert code == 0, errors
    assert json.loads(output)[key] == pytest.approx(value, abs=2e-3)
