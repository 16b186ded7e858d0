"""Runs the Python blocks of a page of the manual, as a reader would."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)


def script_of(path: Path) -> str:
    """Return a page's blocks as one script, each on the line at which the page has it."""
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".py":
        return text
    script = ""
    for block in BLOCK.finditer(text):
        script += "\n" * (text.count("\n", 0, block.start(1)) - script.count("\n")) + block[1]
    return script


def run(path: Path, folder: Path) -> subprocess.CompletedProcess[str]:
    """Run a page or an example in an empty folder, beside a copy of the examples."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    (folder / "page.py").write_text(script_of(path), encoding="utf-8")
    return subprocess.run(
        [sys.executable, "-X", "utf8", "page.py"],
        cwd=folder,
        env={**os.environ, "MPLBACKEND": "agg"},
        capture_output=True,
        encoding="utf-8",
        timeout=600,
        check=False,
    )


def pictures_of(path: Path) -> list[str]:
    """Return the pictures that a page shows and that its own code saves."""
    shown = re.findall(r"!\[[^\]]*\]\(([^)]+)\)", path.read_text(encoding="utf-8"))
    return [link for link in shown if Path(link).name in script_of(path)]
