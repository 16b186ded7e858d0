"""A problem as tables, and the text and commands that repeat a run."""

from __future__ import annotations

import json
import shlex
from collections.abc import Iterator
from typing import Any

from .._methods import METHODS
from .._support.printing import Table
from ..results import ReliabilityResult
from ..results._provenance import saved_modes

FILE = "problem.json"
_SHORT_LINE = 70
# The rest of a longer list, such as a sample, is in the problem file that comes with the page.
_LONG_LIST = 50


def words(value: Any) -> str:
    """Return a part of a problem file as short text, with all digits."""
    if isinstance(value, dict):
        rest = dict(value)
        family = rest.pop("distribution", None)
        listed = ", ".join(f"{key} = {_nested(item)}" for key, item in rest.items())
        return listed if family is None else f"{family}({listed})"
    if isinstance(value, list):
        more = [f"... {len(value):,} in all"] * (len(value) > _LONG_LIST)
        return f"[{', '.join([*map(words, value[:_LONG_LIST]), *more])}]"
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _nested(value: Any) -> str:
    is_bare = isinstance(value, dict) and "distribution" not in value
    return f"({words(value)})" if is_bare else words(value)


def input_tables(problem: dict[str, Any]) -> Iterator[Table]:
    """Yield the tables that state a problem, each with a row of headings."""
    modes = saved_modes(problem)
    rows = [(name, _mode(mode)) for name, mode in modes.items()]
    yield [("limit state", "margin; failure where it is 0 or less"), *rows]
    if model := problem.get("model"):
        stated = model if isinstance(model, dict) else {"Python": model}
        yield [("model", "value"), *((key, words(value)) for key, value in stated.items())]
    settings = {"system": problem.get("system", "series")} if len(modes) > 1 else {}
    settings |= {key: problem[key] for key in ("valid", "undefined") if key in problem}
    for head, entries in (
        (("setting", "value"), settings),
        (("variable", "distribution or constant"), problem["variables"]),
        (("parameter", "value"), problem.get("parameters", {})),
        (("pair", "correlation"), {f"{a}, {b}": r for a, b, r in problem.get("correlation", ())}),
    ):
        if entries:
            yield [head, *((name, words(value)) for name, value in entries.items())]
    if copulas := problem.get("dependence"):
        yield [("variables", "copula"), *map(_copula, copulas)]


def _copula(stated: dict[str, Any]) -> tuple[str, str]:
    rest = dict(stated)
    members, family = rest.pop("variables"), rest.pop("copula")
    return ", ".join(members), f"{family}({words(rest)})"


def _mode(mode: Any) -> str:
    if not isinstance(mode, dict):
        return words(mode)
    lines = (f"{key}: {words(value)}" for key, value in mode.items() if key != "margin")
    return "\n".join([f"{words(mode.get('margin'))}, from an outside program", *lines])


def file_text(value: Any, depth: int = 0) -> str:
    """Return JSON with a line for each variable, mode or pair."""
    text = json.dumps(value, ensure_ascii=False)
    if not isinstance(value, (dict, list)) or depth > 1 or (depth and len(text) < _SHORT_LINE):
        # A page would change or hide these characters.
        return "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in text)
    if isinstance(value, dict):
        items = [f"{file_text(key)}: {file_text(x, depth + 1)}" for key, x in value.items()]
    else:
        items = [file_text(item, depth + 1) for item in value]
    indent = "\n" + "  " * depth
    return f"{text[0]}{indent}  " + f",{indent}  ".join(items) + f"{indent}{text[-1]}"


def options_of(result: ReliabilityResult, call: dict[str, Any]) -> dict[str, Any]:
    """Return the keywords that repeat a run."""
    seed = getattr(result, "seed", None)
    return {**call["options"], **({} if seed is None else {"seed": seed})}


def python_call(result: ReliabilityResult, call: dict[str, Any], problem: str) -> str | None:
    """Return the Python that repeats a run, unless a saved file names something unknown."""
    options = options_of(result, call)
    if call["function"] not in (*METHODS, "sensitivities"):
        return None
    if not all(key.isidentifier() for key in options):
        return None
    keywords = "".join(f", {key}={value!r}" for key, value in options.items())
    return f"fractile.{call['function']}({problem}{keywords})"


def command(result: ReliabilityResult, call: dict[str, Any]) -> str | None:
    """Return the command that repeats a run, if it has a flag for each option."""
    name, options = call["function"], options_of(result, call)
    if name == "monte_carlo":
        name = result.method
        options.pop("method", None)
    elif name == "importance_sampling" and options.get("method") != "design_points":
        options.pop("method", None)
    if name not in METHODS:
        return None
    flags = {key: flag for flag, key in METHODS[name].keywords.items()}
    if not options.keys() <= flags.keys():
        return None
    parts = ["fractile", "run", FILE, "--method", name]
    for key, value in options.items():
        parts += [f"--{flags[key].replace('_', '-')}", words(value)]
    return shlex.join(parts)
