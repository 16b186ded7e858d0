"""Reads the public interface, in the form in which each release's is stored."""

import contextlib
import importlib
import inspect
import io
import re

from fractile._cli import main


def public_names(owner):
    return [name for name in dir(owner) if not name.startswith("_")]


def parameters(function):
    """Return the name, the kind and the default of each parameter."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def array_parts(array):
    """Return the kind of the items, the shape and the items, with dates as text."""
    items = array.astype(str) if array.dtype.kind in "mM" else array
    return [array.dtype.kind, list(array.shape), items.ravel().tolist()]


def series_of(package):
    """Return the first two numbers of a package's version."""
    return ".".join(importlib.import_module(package).__version__.split(".")[:2])


def help_of(*command):
    text = io.StringIO()
    with contextlib.redirect_stdout(text), contextlib.suppress(SystemExit):
        main([*command, "--help"])
    return re.sub(r"\x1b\[[\d;]*m", "", text.getvalue())


def flags(*command):
    """Return the flags that a command's help lists, and whether each takes a value."""
    headings = re.findall(r"^  (-\S.*?)(?:  |$)", help_of(*command), re.MULTILINE)
    return {
        form.split()[0]: " " in heading.rpartition(", -")[2]
        for heading in headings
        for form in re.split(r", (?=-)", heading)
    }


def commands():
    """Return the flags of each command, and under "" those of the program itself."""
    names = re.findall(r"^    ([a-z][\w-]*)(?:  |$)", help_of(), re.MULTILINE)
    return {"": flags(), **{name: flags(name) for name in names}}


def declarations(header):
    """Return a C header's declarations, constants, macros and the fields of its structs."""
    text = re.sub(r"/\*.*?\*/|//[^\n]*", "", header, flags=re.DOTALL).replace("\\\n", " ")
    text = re.sub(r"#ifdef __cplusplus.*?#endif", "", text, flags=re.DOTALL)
    struct = r"typedef struct \w+ \{(.*?)\} (\w+);"

    def statements(code):
        return [" ".join(part.split()) for part in code.split(";") if part.strip()]

    rest = re.sub(rf"{struct}|enum \{{.*?\}};|#[^\n]*", "", text, flags=re.DOTALL)
    return {
        "declarations": statements(rest),
        "constants": dict(re.findall(r"(FRACTILE_\w+) = (\w+)", text)),
        "macros": re.findall(r"#define (\w+)", text),
        "structs": {name: statements(body) for body, name in re.findall(struct, text, re.DOTALL)},
    }
