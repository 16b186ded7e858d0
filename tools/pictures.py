"""Draws the pictures of the given pages again, or of all pages, and prints what their code does."""

from __future__ import annotations

import shutil
import sys
import tempfile
from pathlib import Path

from pages import PAGES, pictures_of, run

for page in list(map(Path, sys.argv[1:])) or filter(pictures_of, PAGES):
    with tempfile.TemporaryDirectory() as folder:
        done = run(page, Path(folder))
        print(done.stdout, done.stderr, sep="")
        done.check_returncode()
        for link in pictures_of(page):
            shutil.copyfile(Path(folder, Path(link).name), page.parent / link)
