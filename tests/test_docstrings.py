"""Runs the examples of the public docstrings, and checks that the API reference lacks nothing."""

import doctest
import importlib
import inspect
import itertools
import pydoc
import re
from types import FunctionType

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

import fractile as fr
from fractile import _core
from fractile._distributions.base import FAMILIES
from fractile._support.schema import fields_of
from tests.paths import ROOT

PACKAGES = ["", ".data", ".design", ".external", ".plot", ".results"]
MODULES = {f"fractile{name}": importlib.import_module(f"fractile{name}") for name in PACKAGES}
EXPORTED = {
    f"{path}.{name}": value
    for path, module in MODULES.items()
    for name in module.__all__
    if callable(value := getattr(module, name))
}


def _members():
    """Return the public methods and properties of the exported classes, each of them once."""
    found = {}
    for path, kind in EXPORTED.items():
        for name in dir(kind) if inspect.isclass(kind) else ():
            member = getattr(kind, name)
            member = getattr(member, "__func__", member)
            if not name.startswith("_") and isinstance(member, FunctionType | property):
                found.setdefault(member, f"{path}.{name}")
    return {path: member for member, path in found.items()}


PUBLIC = MODULES | EXPORTED | _members()
RESULTS = {f"fractile.results.{name}" for name in fr.results.__all__}
# What users call. They never make a result themselves.
CALLED = [path for path, x in PUBLIC.items() if callable(x) and path not in RESULTS]


def section(thing, title):
    """Return the text under a title of a docstring, or nothing."""
    found = re.search(rf"^{title}:\n((?:    .*\n?|\n)+)", inspect.getdoc(thing) or "", re.MULTILINE)
    return found[1] if found else ""


def arguments(thing):
    return [name for name in inspect.signature(thing).parameters if name not in ("self", "cls")]


@pytest.mark.parametrize("path", [path for path, x in PUBLIC.items() if ">>>" in (x.__doc__ or "")])
def test_an_example_gives_what_it_shows(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    text = inspect.getdoc(PUBLIC[path])
    test = doctest.DocTestParser().get_doctest(text, {"fr": fr, "np": np}, path, None, 0)
    output = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    failed, _ = runner.run(test, out=output.append)
    pyplot.close("all")
    assert not failed, "".join(output)


@pytest.mark.parametrize("path", CALLED)
def test_a_docstring_has_arguments_returns_and_an_example(path):
    thing = PUBLIC[path]
    assert ">>>" in section(thing, "Example")
    if inspect.isfunction(thing):
        returns_nothing = inspect.signature(thing).return_annotation in ("None", "NoReturn")
        assert section(thing, "Returns") or returns_nothing or "Always" in section(thing, "Raises")
    elif issubclass(thing, Exception):
        return
    described = re.findall(r"^    \**(\w+):", section(thing, "Args"), re.MULTILINE)
    # These two are only there to be refused.
    refused = {"unnamed", "unknown"}
    assert set(described) - refused == set(arguments(thing)) - refused


def test_everything_public_says_what_it_is():
    assert [path for path, thing in PUBLIC.items() if not thing.__doc__] == []


@pytest.mark.parametrize(
    "path", ["fractile", "fractile.data", "fractile.design", "fractile.external"]
)
def test_a_package_begins_with_an_example_and_a_map_of_its_names(path):
    module = MODULES[path]
    words = set(re.findall(r"\w+", module.__doc__))
    assert ">>>" in module.__doc__
    assert set(module.__all__) - words <= {"__version__"}


def test_help_gives_the_functions_without_the_methods_of_every_class():
    text = pydoc.plain(pydoc.render_doc(fr))
    assert "\n    analyze(problem" in text and "logcdf" not in text
    assert set(fr.__all__) <= set(dir(fr))
    assert ("LogNormal", fr.LogNormal) in inspect.getmembers(fr, inspect.isclass)


def test_help_gives_a_family_with_its_keywords_and_methods():
    text = pydoc.plain(pydoc.render_doc(fr.LogNormal))
    assert "median=..." in text and "logcdf" in text


def _is_taken(family, keys):
    try:
        _core.Distribution.check_keys(family, list(keys))
    except fr.InputError:
        return False
    return True


@pytest.mark.parametrize("family", [name for name, x in FAMILIES.items() if not x._takes_lists])
def test_a_signature_has_just_the_keywords_that_the_family_takes(family):
    every = (
        "mean std cov skew characteristic p mu sigma median a b alpha beta shape scale rate loc df "
        "lower mode upper n occurrence"
    ).split()
    # Each keyword belongs to some statement of four or fewer.
    statements = (keys for size in (1, 2, 3, 4) for keys in itertools.combinations(every, size))
    taken = {key for keys in statements if _is_taken(family, keys) for key in keys}
    shown = inspect.signature(FAMILIES[family]).parameters.values()
    assert {x.name for x in shown if x.kind is x.KEYWORD_ONLY} == taken


def test_every_public_name_is_in_the_reference_once_and_in_its_pages_table():
    entries = []
    for page in (ROOT / "docs" / "api").glob("*.md"):
        text = page.read_text(encoding="utf-8")
        paths = re.findall(r"^::: (\S+)", text, re.MULTILINE)
        table = "\n".join(line for line in text.splitlines() if line.startswith("|"))
        assert [x for x in paths if f"`{x.rpartition('.')[2]}`" not in table] == [], page.name
        entries += paths
    assert sorted(x for x in entries if "._" not in x) == sorted(EXPORTED)


def test_the_reference_reads_from_the_source_the_fields_that_results_have():
    griffe = pytest.importorskip("griffe", reason="it comes with the tools of `make docs`")
    package = griffe.load(
        "fractile",
        search_paths=[ROOT / "python"],
        allow_inspection=False,
        extensions=griffe.load_extensions(ROOT / "tools" / "griffe_reference.py"),
    )

    def words(text):
        return re.findall(r"\w+", re.sub(r"(?<=`\])\[[\w.]+\]|<br>.*", "", text))

    for path in RESULTS:
        table = package.modules_collection[path].docstring.parsed[-1].value
        shown = {row.name: words(row.description) for row in table}
        for name, field in fields_of(EXPORTED[path]).items():
            assert shown.get(name) == words(field.__doc__), f"{path}.{name}"
