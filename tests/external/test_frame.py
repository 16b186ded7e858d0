"""The OpenSees frame of the examples, killed halfway and resumed."""

import json
import os
import runpy
import signal
import subprocess
import sys

import numpy as np
import pytest

from tests.assertions import assert_covers
from tests.paths import EXAMPLES

from . import frame

EXAMPLE = EXAMPLES / "opensees_frame.py"
BUDGET = 100
# From `python -m tests.external.frame`, with a cov of 0.45%.
PF = 1.5874e-4

# Runs the example as it is, and notes each analysis that OpenSees makes, by its displacements.
DRIVER = """
import json, os, runpy, signal, sys
import openseespy.opensees as ops

example, last = sys.argv[1], int(sys.argv[2])
analyze, runs = ops.analyze, []

def noting(steps):
    if len(runs) == last:
        os.kill(os.getpid(), signal.SIGKILL)
    status = analyze(steps)
    runs.append([ops.nodeDisp(node) for node in range(1, 10)])
    with open("runs.txt", "a") as file:
        print(runs[-1], file=file)
    return status

ops.analyze = noting
result = runpy.run_path(example, run_name="__main__")["result"]
with open("result.json", "w") as file:
    json.dump({"pf": result.pf, "interval": result.interval}, file)
"""


@pytest.fixture(scope="module", autouse=True)
def opensees():
    try:
        import openseespy.opensees  # noqa: F401
    except (ImportError, RuntimeError):
        if os.environ.get("CI"):
            raise
        pytest.skip("needs OpenSeesPy")


def run_example(folder, killed_after=-1):
    """Return the finished process, and all runs that were made in the folder so far."""
    command = [sys.executable, "-X", "utf8", "-c", DRIVER, EXAMPLE, str(killed_after)]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", timeout=600)
    log = folder / "runs.txt"
    return done, log.read_text().splitlines() if log.exists() else []


def test_opensees_agrees_with_the_direct_stiffness_method():
    values = [205e6, 25.0, 30.0, 11.0, 9.0, 70.0, 3000.0, 5000.0, 8000.0, 0.02]
    outputs = runpy.run_path(EXAMPLE)["solve"](*values)
    forces, sway = frame.solve(*np.array(values)[:, None])
    for name, column in {"N": 0, "M_start": 2, "M_end": 5}.items():
        assert outputs[name] == pytest.approx(forces[0, :, column], abs=0.01)
    assert outputs["sway"] == pytest.approx(sway[0], rel=1e-5)


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_analysis_goes_on_without_repeating_a_run(tmp_path):
    killed, before = run_example(tmp_path, killed_after=BUDGET // 2)
    assert killed.returncode == -signal.SIGKILL, killed.stderr
    assert len(before) == BUDGET // 2

    resumed, runs = run_example(tmp_path)
    assert resumed.returncode == 0, resumed.stderr
    assert len(before) < len(set(runs)) == len(runs) <= BUDGET

    result = json.loads((tmp_path / "result.json").read_text())
    assert result["pf"] == pytest.approx(PF, rel=0.05)
    # The interval may miss the reference by three of that figure's own standard errors.
    low, high = result["interval"]
    assert_covers((low - 0.0135 * PF, high + 0.0135 * PF), PF, widest=0.3 * PF)
