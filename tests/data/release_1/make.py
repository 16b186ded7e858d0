"""Writes this folder's files. It needs the wheel of commit 5175ddf, and no later one.

Run from the top of the repository: python -m tests.data.release_1.make
"""

import contextlib
import importlib
import inspect
import io
import json
import pickle
import tempfile
from collections.abc import Mapping
from pathlib import Path, PurePath

import numpy as np
from tests.compatibility import surface

import fractile as fr

from .objects import GROUPS

HERE = Path(__file__).resolve().parent
MODULES = ["fractile", *(f"fractile.{name}" for name in ("design", "data", "plot", "external"))]


def described(value):
    """Return a value as JSON. Each table has one key, which says what the value was."""
    if isinstance(value, np.ndarray):
        return {"array": surface.array_parts(value)}
    if isinstance(value, (np.datetime64, np.timedelta64, PurePath)):
        return {"text": str(value)}
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, (bool, int, float, str)):
        return value
    if isinstance(value, (list, tuple)):
        return [described(item) for item in value]
    if isinstance(value, Mapping):
        return {"mapping": [[described(key), described(item)] for key, item in value.items()]}
    if inspect.isfunction(value):
        return {"function": value.__name__}
    assert type(value).__module__.startswith("fractile"), value
    attributes = {}
    for name in surface.public_names(value):
        # A distribution that depends on parameters has no moments.
        with contextlib.suppress(fr.InputError):
            member = getattr(value, name)
            if not (inspect.ismethod(member) or inspect.isbuiltin(member)):
                attributes[name] = described(member)
    classes = [name for name in fr.__all__ if inspect.isclass(getattr(fr, name))]
    return {
        "object": {
            "classes": [name for name in classes if isinstance(value, getattr(fr, name))],
            "attributes": attributes,
        }
    }


def members(owner):
    """Return the parameters of each method, and None for each other attribute."""
    found = {}
    for name in surface.public_names(owner):
        member = inspect.getattr_static(owner, name)
        if isinstance(member, classmethod) or inspect.isfunction(member):
            found[name] = surface.parameters(getattr(owner, name))
        else:
            found[name] = None
    for name in ("__float__", "__iter__", "__len__", "__getitem__", "__bool__", "_repr_html_"):
        if hasattr(owner, name):
            found[name] = None
    return found


def python_surface():
    names = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value, entry = getattr(module, name), {}
            is_error = inspect.isclass(value) and issubclass(value, Exception)
            if callable(value) and not is_error:
                entry["parameters"] = surface.parameters(value)
            if inspect.isclass(value) and not is_error:
                entry["members"] = members(value)
            names[f"{module.__name__}.{name}"] = entry
    return names


def globals_in(pickled):
    """Return the module and the name of all that a pickle imports."""
    found = set()

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            found.add((module, name))
            return super().find_class(module, name)

    Recorder(io.BytesIO(pickled)).load()
    return sorted(found)


def write(path, value, **options):
    path = HERE / path
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(value, **options) + "\n", encoding="utf-8")


def write_lines(path, table):
    """Write a table with one key on each line."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
    (HERE / path).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def store(name, value):
    pickled = pickle.dumps(value, protocol=4)
    imports = globals_in(pickled)
    foreign = {module.partition(".")[0] for module, _ in imports} & {"scipy", "pandas"}
    if b"scipy.stats._" in pickled:
        foreign.add("scipy")
    record = {
        "needs": {package: surface.series_of(package) for package in sorted(foreign)},
        "imports": [pair for pair in imports if pair[0].startswith("fractile")],
        "value": described(value),
    }
    write(f"pickles/{name}.json", record)
    (HERE / f"pickles/{name}.pickle").write_bytes(pickled)
    if hasattr(value, "to_dict"):
        with contextlib.suppress(fr.InputError):
            write(f"to_dict/{name}.json", value.to_dict(), allow_nan=False)


def main():
    returned = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for group, make in GROUPS.items():
            for name, value in make().items():
                store(f"{group}_{name}", value)
                is_result = group in ("result", "sweep", "design", "data")
                if is_result and type(value).__module__.startswith("fractile"):
                    returned.setdefault(type(value), (f"{group}_{name}", members(value)))
    write_lines("python.json", python_surface())
    write_lines("returned.json", dict(returned.values()))
    write("command_line.json", surface.commands(), indent=1)
    header = (HERE.parents[2] / "include/fractile.h").read_text(encoding="utf-8")
    write("c.json", surface.declarations(header), indent=1)


if __name__ == "__main__":
    main()
