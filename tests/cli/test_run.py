"""The command line."""

import json
import os
import signal
import subprocess
import sys

import pytest

import fractile as fr
from tests.paths import EXAMPLES

BAR = EXAMPLES / "steel_bar.toml"
COMMAND = [sys.executable, "-m", "fractile"]
GREEK = 'limit_state = "σ"\n[variables]\n"σ" = { distribution = "normal", mean = 2, std = 1 }'


def test_the_default_is_analyze(run):
    code, out, err = run("run", BAR)
    assert (code, err) == (0, "")
    assert "Reliability analysis" in out
    assert "FORM gives pf = 0.0452" in out  # Φ(-1.693), at the bar's index.


@pytest.mark.parametrize(
    ("arguments", "analysis"),
    [
        ("--seed 3", lambda bar: fr.analyze(bar, seed=3)),
        (
            "--seed 3 --max-evaluations 500",
            lambda bar: fr.analyze(bar, seed=3, max_evaluations=500),
        ),
        ("--method form --seed 3", fr.form),
        ("--method Hasofer-Lind", fr.hasofer_lind),
        ("--method directional-cosines", lambda bar: fr.form(bar, "directional_cosines")),
        (
            "--method hasofer_lind --search hypersphere",
            lambda bar: fr.hasofer_lind(bar, "hypersphere"),
        ),
        ("--method moments --moments taylor --seed 3", lambda bar: fr.moments(bar, "taylor")),
        ("--method form --set d0=19", lambda bar: fr.form(bar.with_parameters(d0=19))),
        (
            f"--method monte-carlo --samples 1e5 --cov 0.05 --threads 1 --seed {2**64 - 1}",
            lambda bar: fr.monte_carlo(bar, samples=10**5, cov=0.05, seed=2**64 - 1),
        ),
    ],
)
def test_json_is_the_librarys_result(run, arguments, analysis):
    code, out, _ = run("run", BAR, "--json", *arguments.split())
    assert (code, json.loads(out)) == (0, analysis(fr.load(BAR)).to_dict())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--method montecarlo", "did you mean 'monte_carlo'"),
        ("--samples 100", "analyze does not use --samples"),
        ("--method monte_carlo --search hypersphere", "does not use --search"),
        ("--method hypersphere --search all", "conflict"),
        ("--method monte_carlo --samples 1.5", "whole number"),
        ("--set D0=19", "did you mean 'd0'"),
        ("--set d0", "NAME=VALUE"),
        ("--set d0=18,5", "with a point"),
        ("--set d0=nan", "finite"),
        ("--frobnicate", "unrecognized"),
    ],
)
def test_bad_input_exits_with_2(run, arguments, message):
    code, out, err = run("run", BAR, *arguments.split())
    assert (code, out) == (2, "")
    assert message in err


def test_a_missing_file_or_command_exits_with_2(run, tmp_path):
    assert run("run", tmp_path / "missing.toml")[0] == run()[0] == 2


def test_no_answer_exits_with_3(run, tmp_path):
    path = tmp_path / "safe.toml"
    path.write_text(GREEK.replace('= "σ"', '= "1 + σ^2"'), encoding="utf-8")
    code, out, err = run("run", path, "--method", "form")
    assert (code, out) == (3, "")
    assert "no answer" in err


def test_version(run):
    assert run("--version")[:2] == (0, f"fractile {fr.__version__}\n")


def test_standard_input_in_utf16_and_an_ascii_console():
    done = subprocess.run(
        [*COMMAND, "run", "-", "--method", "form"],
        input=GREEK.encode("utf-16"),
        capture_output=True,
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"0.02275" in done.stdout  # Φ(-2)
    assert rb"\u03c3" in done.stdout


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "run", BAR], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_exits_with_130(run):
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.5)
    try:
        outcome = run("run", BAR, "--method", "monte_carlo", "--samples", "1e13")
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert outcome == (130, "", "fractile: interrupted\n")
