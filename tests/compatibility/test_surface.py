"""Every name, argument, flag and C symbol of the first release is still there."""

import importlib
import inspect

import pytest

from tests.paths import ROOT

from . import surface
from .stored import read, unpickled

PYTHON, RETURNED, COMMANDS = map(read, ["python.json", "returned.json", "command_line.json"])
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def assert_accepts_the_same_calls(function, stored):
    now = surface.parameters(function)
    by_name = {name: (place, kind, default) for place, (name, kind, default) in enumerate(now)}
    for old_place, (name, old_kind, old_default) in enumerate(stored):
        if old_kind.startswith("VAR_"):
            assert old_kind in [kind for _, kind, _ in now], name
            continue
        assert name in by_name
        place, kind, default = by_name.pop(name)
        assert kind in (old_kind, "POSITIONAL_OR_KEYWORD"), name
        assert old_kind not in POSITIONAL or place == old_place, name
        assert old_default in (None, default), name
    for name, (_, kind, default) in by_name.items():
        assert kind.startswith("VAR_") or default is not None, f"{name} is new, but required"


def assert_has_members(owner, stored):
    for name, parameters in stored.items():
        assert hasattr(owner, name), name
        if parameters is not None:
            assert_accepts_the_same_calls(getattr(owner, name), parameters)


@pytest.mark.parametrize("path", PYTHON)
def test_a_python_name(path):
    module_name, _, name = path.rpartition(".")
    module = importlib.import_module(module_name)
    assert name in module.__all__
    value, stored = getattr(module, name), PYTHON[path]
    if "parameters" in stored:
        assert_accepts_the_same_calls(value, stored["parameters"])
    if "members" in stored:
        assert inspect.isclass(value)
        assert_has_members(value, stored["members"])


@pytest.mark.parametrize("name", RETURNED)
def test_a_kind_of_result(name):
    assert_has_members(unpickled(name), RETURNED[name])


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command(command):
    assert COMMANDS[command].items() <= surface.commands()[command].items()


def test_the_c_header():
    header = ROOT / "include/fractile.h"
    now, stored = surface.declarations(header.read_text(encoding="utf-8")), read("c.json")
    assert set(stored["declarations"]) <= set(now["declarations"])
    assert set(stored["macros"]) <= set(now["macros"])
    assert stored["constants"].items() <= now["constants"].items()
    for name, fields in stored["structs"].items():
        assert now["structs"][name][: len(fields)] == fields
