"""Small stand-ins for solvers."""

import sys
import time

import fractile as fr

PYTHON = [sys.executable, "-S", "-E"]
VARIABLES = {"R": fr.Normal(mean=5, std=0.6), "S": fr.Normal(mean=2, std=0.8)}
ECHO = "print(f'y = {x:.6E}')"


def model(body=ECHO, *, log=None, **options):
    """Return R - y, from a script that finds S in `x`, and adds a line to the log at each run."""
    script = "import os, sys, time\nx = float(open('in.txt').read())\n"
    if log is not None:
        script += f"print(x, file=open({str(log)!r}, 'a'), flush=True)\n"
    arguments = {
        "templates": {"in.txt": {"text": "{{S}}"}},
        "files": {"solve.py": {"text": script + body}},
        "outputs": {"y": {"pattern": r"y = (\S+)"}},
        "margin": "R - y",
    }
    return fr.external.Command([*PYTHON, "solve.py"], **{**arguments, **options})


def logged(log):
    return log.read_text().split() if log.exists() else []


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
