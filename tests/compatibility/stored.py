"""The files of the first release."""

import json
import pickle
import sys

import pytest

from tests.paths import DATA

from .surface import series_of

FOLDER = DATA / "release_1"


def read(path):
    return json.loads((FOLDER / path).read_text(encoding="utf-8"))


def names(prefix="", folder="pickles"):
    found = sorted(path.stem for path in (FOLDER / folder).glob(f"{prefix}*.json"))
    assert found
    return found


def unpickled(name):
    for package, series in read(f"pickles/{name}.json")["needs"].items():
        if series_of(package) != series:
            pytest.skip(f"it holds objects of {package} {series}, which other versions can't load")
    content = (FOLDER / f"pickles/{name}.pickle").read_bytes()
    if sys.platform == "win32" and b"PosixPath" in content:
        pytest.skip("it holds a path of Linux, which Python on Windows can't load")
    return pickle.loads(content)
