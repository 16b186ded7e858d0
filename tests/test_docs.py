"""Runs the Python blocks of every page, and every example, as a reader would."""

import re
import shutil
import subprocess
import sys

import pytest

from tests.paths import ROOT

BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)


def script_of(path):
    """Return a page's blocks as one script, each on the line at which the page has it."""
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".py":
        return text
    script = ""
    for block in BLOCK.finditer(text):
        script += "\n" * (text.count("\n", 0, block.start(1)) - script.count("\n")) + block[1]
    return script


PATHS = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("examples/*.py"))]
# external/test_frame.py runs this one, where OpenSeesPy is installed.
PATHS.remove(ROOT / "examples" / "opensees_frame.py")


@pytest.mark.parametrize("path", list(filter(script_of, PATHS)), ids=lambda path: path.name)
def test_it_runs(path, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "page.py").write_text(script_of(path), encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "page.py"],
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
