"""The file, the command and the Python that repeat a run. Their numbers keep all digits."""

from __future__ import annotations

import json
import shlex
from collections.abc import Iterable, Iterator
from typing import Any

from .._methods import METHODS
from ..results import ReliabilityResult, Result
from ..results._provenance import only_formulas, provenance_of
from .markup import code, tag

FILE = "problem.json"
_SHORT_LINE = 70
# A line for each of their entries would add half a page, and the tables above show them.
_ON_ONE_LINE = ("parameters", "units", "descriptions")


def repeat_analysis(result: ReliabilityResult, lead: str = "") -> Iterator[str]:
    """Yield what repeats an analysis. ``lead`` says which, if the page has several."""
    origin = provenance_of(result)
    if not (call := origin.get("call")):
        return
    if lead:
        yield tag("p", lead)
    if getattr(result, "history", ()):
        yield tag(
            "p",
            "Earlier runs, of a store or of a design's search, are learned from too. With other "
            "ones the answer differs, by about its interval.",
        )
    if "problem" in origin:
        yield from file_and_command(origin["problem"], command(result, call))
    # A saved file may name anything.
    if call["function"] in (*METHODS, "sensitivities"):
        yield python_call(call["function"], origin, options_of(result, call))


def file_and_command(
    problem: dict[str, Any], line: str | None = None, more: Iterable[str] = ()
) -> Iterator[str]:
    """Yield a problem file, any ``more`` files, and the command that reads them."""
    yield tag("p", f"Save this as {FILE}:") + code(file_text(problem), "file", "The exact problem")
    yield from more
    outside = not only_formulas(problem)
    if outside:
        yield tag(
            "p", "It needs the program and files that it names. Run it only if you trust them."
        )
    if line:
        yield tag("p", "Then run:") + tag("pre", line + " --allow-commands" * outside, "command")


def python_call(function: str, origin: dict[str, Any], options: dict[str, Any]) -> str:
    """Return the Python that calls one of fractile's functions with the problem."""
    if not all(key.isidentifier() for key in options):
        return ""
    if "problem" in origin:
        permission = ", allow_commands=True" * (not only_formulas(origin["problem"]))
        lead, problem = "In Python:", f'fractile.load("{FILE}"{permission})'
    else:
        lead, problem = "The problem holds Python code, and has no file form. With it:", "problem"
    keywords = "".join(f", {key}={value!r}" for key, value in options.items())
    return tag("p", lead) + code(f"fractile.{function}({problem}{keywords})", "python", "The call")


def flag(name: str, value: object) -> list[str]:
    """Return an option as a command's words."""
    text = repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
    return [f"--{name.replace('_', '-')}", text]


def file_text(value: Any, depth: int = 0) -> str:
    """Return JSON with a line for each variable, mode or pair."""
    text = json.dumps(value, ensure_ascii=False)
    if not isinstance(value, (dict, list)) or depth > 1 or (depth and len(text) < _SHORT_LINE):
        # A page would change or hide these characters.
        return "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in text)
    if isinstance(value, dict):
        items = [
            f"{file_text(key)}: {file_text(x, 2 if key in _ON_ONE_LINE else depth + 1)}"
            for key, x in value.items()
        ]
    else:
        items = [file_text(item, depth + 1) for item in value]
    indent = "\n" + "  " * depth
    return f"{text[0]}{indent}  " + f",{indent}  ".join(items) + f"{indent}{text[-1]}"


def options_of(result: Result, call: dict[str, Any]) -> dict[str, Any]:
    """Return the keywords that repeat a run."""
    seed = getattr(result, "seed", None)
    return {**call["options"], **({} if seed is None else {"seed": seed})}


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
        parts += flag(flags[key], value)
    return shlex.join(parts)
