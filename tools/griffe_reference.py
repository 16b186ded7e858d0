"""Shapes the docstrings for the API reference. Griffe reads them from the source, unimported."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from typing import Any

import griffe

PACKAGES = ("", "data", "design", "external", "plot", "results")
# A name in single backticks stands for an object, and one in double backticks is just code.
NAME = re.compile(r"(?<!`)`([\w.]+)`(?!`)")
# Markdown would take correlation[a][b] for a link.
INDEXED = re.compile(r"(?<![`\w])\w+(\[\w+\]){2,}")


class Reference(griffe.Extension):
    """Shows the package as its users see it, without its private modules and classes."""

    def on_package(self, *, pkg: griffe.Module, **_: Any) -> None:
        """Rework every public object."""
        if pkg.name != "fractile":
            return
        public = dict(_exported(pkg))
        paths = {thing.path: path for path, thing in public.items()}
        # Read before any class is given other bases.
        lines = {path: thing.mro() for path, thing in public.items() if thing.is_class}
        fields = {path: _fields([public[path], *bases]) for path, bases in lines.items()}
        for path, bases in lines.items():
            _absorb_private_bases(public[path], bases, paths)
        for path, thing in public.items():
            for part in (thing, *thing.members.values()):
                if not part.is_alias and part.docstring:
                    # Griffe takes only the plural for a section of code.
                    text = re.sub(r"(?m)^Example:$", "Examples:", part.docstring.value)
                    part.docstring.value = _linked(text, path, public)
            if fields.get(path):
                _tabulate(thing, fields[path], path, public)


def _exported(package: griffe.Module) -> Iterator[tuple[str, Any]]:
    for name in PACKAGES:
        module = package[name] if name else package
        for key, member in module.members.items():
            is_ours = member.is_alias and member.target_path.startswith("fractile.")
            if is_ours and not key.startswith("_") and not member.is_module:
                yield f"{module.path}.{key}", member.final_target


def _linked(text: str, place: str, public: dict[str, Any]) -> str:
    """Turn the names of public objects into links, the nearest one of each name."""
    scopes = [place.rpartition(".")[0], *(f"fractile.{name}".rstrip(".") for name in PACKAGES)]
    if scopes[0] in ("fractile.plot", "fractile.results"):
        # These speak of the analyses, after which plots are named too.
        scopes = [*scopes[1:]]

    def link(found: re.Match[str]) -> str:
        paths = (found[1], *(f"{scope}.{found[1]}" for scope in scopes))
        path = next((path for path in paths if path in public), place)
        return found[0] if path == place else f"[{found[0]}][{path}]"

    return NAME.sub(link, text)


def _absorb_private_bases(kind: Any, bases: list[Any], paths: dict[str, str]) -> None:
    """Give a class the members of its private bases, and name only its public one."""
    shown = next((base for base in bases if base.path in paths), None)
    elsewhere = [] if shown is None else [shown, *bases[bases.index(shown) :]]
    for base in bases:
        if base not in elsewhere:
            for name, member in base.members.items():
                if name not in kind.members and not name.startswith("_") and not _field(member):
                    kind.members[name] = member
    kind.bases = [] if shown is None else [griffe.ExprName(shown.name, shown.parent)]


def _field(member: Any) -> griffe.DocstringAttribute | None:
    """Read a field of a result, which is written as ``name = Field[type](doc)``."""
    call = None if member.is_alias or not member.is_attribute else member.value
    if not (isinstance(call, griffe.ExprCall) and str(call).startswith("Field[")):
        return None
    text = ast.literal_eval(str(call.arguments[0]))
    return griffe.DocstringAttribute(member.name, annotation=call.function.slice, description=text)


def _fields(line: list[Any]) -> list[griffe.DocstringAttribute]:
    """Return the fields of a class and of its bases, the bases' first."""
    members = (member for kind in reversed(line) for member in kind.members.values())
    return list({field.name: field for field in map(_field, members) if field}.values())


def _tabulate(
    kind: Any, fields: list[griffe.DocstringAttribute], path: str, public: dict[str, Any]
) -> None:
    """Show a result's fields as one table."""
    for field in fields:
        kind.members.pop(field.name, None)
        field.description = _linked(INDEXED.sub(r"``\g<0>``", field.description), path, public)
    kind.docstring.parsed.append(griffe.DocstringSectionAttributes(fields, title="Fields:"))
