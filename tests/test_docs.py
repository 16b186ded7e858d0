"""Runs the Python blocks of every page, and every example, as a reader would."""

from pathlib import Path

import pytest
from tools.pages import PAGES, ROOT, pictures_of, run, script_of

PATHS = [*PAGES, *sorted(ROOT.glob("examples/*.py"))]
# external/test_frame.py runs this one, where OpenSeesPy is installed.
PATHS.remove(ROOT / "examples" / "opensees_frame.py")


@pytest.mark.parametrize("path", list(filter(script_of, PATHS)), ids=lambda path: path.name)
def test_it_runs(path, tmp_path):
    done = run(path, tmp_path)
    assert done.returncode == 0, done.stderr
    assert all((tmp_path / Path(link).name).exists() for link in pictures_of(path))
