"""Shapes the docstrings for the API reference. Griffe reads them from the source, unimported."""

from __future__ import annotations

import ast
import dataclasses
import re
from collections.abc import Iterator
from typing import Any

import griffe

PACKAGES = ("", "data", "design", "external", "plot", "results")
# A name in single backticks stands for an object, and one in double backticks is just code.
NAME = re.compile(r"(?<!`)`([\w.]+)`(?!`)")
# Markdown would take correlation[a][b] for a link.
INDEXED = re.compile(r"(?<![`\w])\w+(\[\w+\]){2,}")
# What a user passes or gets where a type names one of these.
PRIVATE_CLASSES = {
    "ArrayVariable": "Array | Field",
    "Program": "Model | Command",
    "Values": "float | NDArray[np.float64]",
}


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
                if not part.is_alias and part.is_function:
                    _plain_signature(part)
                if not part.is_alias and part.docstring:
                    # Griffe takes only the plural for a section of code.
                    text = re.sub(r"(?m)^Example:$", "Examples:", part.docstring.value)
                    part.docstring.value = _linked(text, path, public)
        for path, found in fields.items():
            for field in found:
                text = field.description + _parts(field.annotation, pkg, paths)
                field.description = _linked(INDEXED.sub(r"``\g<0>``", text), path, public)
            _tabulate(public[path], found)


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
    """Read a field of a result: ``name = Field[type](doc)``, or a call that returns a field."""
    call = None if member.is_alias or not member.is_attribute else member.value
    if not isinstance(call, griffe.ExprCall):
        return None
    texts = [ast.literal_eval(x) for x in call.arguments if isinstance(x, str)]
    kind, maker = call.function, _defined(call.function, member)
    if maker and maker.is_function:
        kind = maker.returns
    elif str(kind) == "Field":
        # Its type is that of the function which derives it.
        derive = _defined(call.arguments[1], member)
        returns = derive.returns if derive else None
        return griffe.DocstringAttribute(member.name, annotation=returns, description=texts[0])
    if not str(kind).startswith("Field["):
        return None
    text = _text_made_by(maker, texts) if maker else texts[0]
    return griffe.DocstringAttribute(member.name, annotation=kind.slice, description=text)


def _defined(name: Any, user: Any) -> Any:
    """Return the object of this package that an expression names, or None."""
    path = name.canonical_path if isinstance(name, griffe.ExprName) else ""
    found = user.modules_collection[path] if path.startswith("fractile.") else None
    return found.final_target if found and found.is_alias else found


def _text_made_by(maker: Any, arguments: list[str]) -> str:
    """Fill in the text with which a function ends: ``return Field(text, ...)``."""
    definition: Any = ast.parse(maker.source).body[0]
    text = ast.Expression(definition.body[-1].value.args[0])
    given = dict(zip((x.name for x in maker.parameters), arguments, strict=True))
    return str(eval(compile(text, maker.path, "eval"), given))


def _fields(line: list[Any]) -> list[griffe.DocstringAttribute]:
    """Return the fields of a class and of its bases, the bases' first."""
    members = (member for kind in reversed(line) for member in kind.members.values())
    return list({field.name: field for field in map(_field, members) if field}.values())


def _parts(annotation: Any, package: Any, paths: dict[str, str]) -> str:
    """Describe the fields of a private record that a type names, as it has no entry of its own."""
    names = annotation.iterate(flat=True) if isinstance(annotation, griffe.Expr) else ()
    kinds = (_defined(name, package) for name in names)
    fields = (x for kind in kinds if kind and kind.path not in paths for x in _fields([kind]))
    return "".join(f"<br>``{field.name}``: {field.description}" for field in fields)


def _tabulate(kind: Any, fields: list[griffe.DocstringAttribute]) -> None:
    """Show a class's fields, and the properties that a sentence describes, as one table."""
    for field in fields:
        kind.members.pop(field.name, None)
    for name, member in list(kind.members.items()):
        text = member.docstring.value if member.is_attribute and member.docstring else None
        if text and "\n\n" not in text and not name.startswith("_"):
            del kind.members[name]
            row = griffe.DocstringAttribute(name, annotation=member.annotation, description=text)
            fields.append(row)
    for field in fields:
        field.annotation = _spelt_out(field.annotation, kind)
    if fields:
        kind.docstring.parsed.append(griffe.DocstringSectionAttributes(fields, title="Fields:"))


def _plain_signature(function: Any) -> None:
    """Leave out the arguments that are only there to be refused, and spell out the rest."""
    kept = [x for x in function.parameters if str(x.annotation) != "NoReturn"]
    for parameter in kept:
        parameter.annotation = _spelt_out(parameter.annotation, function)
        parameter.default = _spelt_out(parameter.default, function)
    function.parameters = griffe.Parameters(*kept)
    function.returns = _spelt_out(function.returns, function)


def _spelt_out(code: Any, user: Any) -> Any:
    """Replace private constants and names of types by what they stand for."""
    if isinstance(code, list):
        return [_spelt_out(item, user) for item in code]
    if named := _defined(code, user):
        value = _spelt_out(named.value, user) if named.is_attribute else code
        return PRIVATE_CLASSES.get(named.name, value)
    if isinstance(code, griffe.Expr) and not isinstance(code, griffe.ExprName):
        parts = {x.name: _spelt_out(getattr(code, x.name), user) for x in dataclasses.fields(code)}
        return dataclasses.replace(code, **parts)
    return code
