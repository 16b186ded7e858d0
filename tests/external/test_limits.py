"""Fixed field widths, busy files and full disks."""

import errno
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import fractile as fr

from .solvers import VARIABLES, model


@pytest.mark.parametrize(
    ("name", "text", "warns"),
    [
        ("a.inp", "{{S:.15e}}, 0.3", True),
        ("a.inp", "{{S}}, {{S:.12e}}", False),
        ("a.json", "{{S:.17e}}", False),
        ("a.bdf", "MAT1    1       {{S}}", True),
        ("a.bdf", "MAT1    1       {{S:8.2e}}", False),
        ("a.dat", "{{S}}{{S}}", True),
    ],
)
def test_a_number_that_may_be_cut_is_warned_of(name, text, warns):
    command = model(templates={"in.txt": {"text": "{{S}}"}, name: {"text": text}})
    result = fr.monte_carlo(fr.Problem(command, VARIABLES), samples=2, seed=1)
    assert any("width" in warning for warning in result.warnings) == warns


@pytest.mark.skipif(sys.platform == "win32", reason="runs a shell script")
def test_a_copied_script_runs_on_many_threads(tmp_path):
    script = tmp_path / "run.sh"
    script.write_text('#!/bin/sh\necho "y = $1"\n')
    script.chmod(0o700)
    outputs = {"y": {"pattern": r"y = (\S+)"}}
    command = fr.external.Command(["./run.sh", "{{x}}"], files=[script], outputs=outputs)
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda x: command.run(x=x)["y"], range(300))) == list(range(300))


def test_a_full_scratch_disk_is_named(tmp_path, monkeypatch):
    def write_bytes(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    command = model(folder=tmp_path, on_error="fail")
    monkeypatch.setattr(Path, "write_bytes", write_bytes)
    with pytest.raises(fr.FractileError, match="free some space") as caught:
        command.run(S=1)
    assert caught.value.errno == errno.ENOSPC
