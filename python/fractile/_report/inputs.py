"""A problem as tables, with its numbers rounded for reading."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import zip_longest
from typing import Any

from .._distributions.arrays import Field, as_array_variable
from .._distributions.base import Distribution
from .._model.parameter_formulas import read_term
from .._support.checks import is_number
from .._support.errors import FractileError
from ..results._provenance import saved_modes
from ..results._reading import briefly, quantity, typed
from .markup import MOST_ROWS, PRINTED_ROWS, note, table, tag

# The rest of a longer list or formula is in the problem file that comes with the page.
_LONG_LIST, _LONG_FORMULA = 12, 1500
# From so many variables on, like ones share a row, which names this many of them.
_MANY_VARIABLES, _NAMED = 16, 6
# Of the tables that only state inputs, each prints so many rows.
_PRINTED = 20


def words(value: Any) -> str:
    """Return a part of a problem file as short text."""
    if isinstance(value, dict):
        rest = dict(value)
        family = rest.pop("distribution", None)
        listed = ", ".join(f"{key} = {_nested(item)}" for key, item in rest.items())
        return listed if family is None else f"{family}({listed})"
    if isinstance(value, list):
        if len(value) > _LONG_LIST and not all(isinstance(item, str) for item in value):
            return f"[{', '.join(map(words, value[:3]))}, ... {len(value):,} in all]"
        return f"[{', '.join(map(words, value))}]"
    return typed(value) if isinstance(value, float) else str(value)


def _nested(value: Any) -> str:
    is_bare = isinstance(value, dict) and "distribution" not in value
    return f"({words(value)})" if is_bare else words(value)


def method_line(function: str, options: dict[str, Any], lead: str = "Method") -> str:
    """Return the sentence that names the call."""
    return tag("p", f"{lead}: {function}" + (f", with {words(options)}." if options else "."))


def inputs(
    problem: dict[str, Any],
    importance: Mapping[str, float] | None = None,
    varied: Mapping[str, str] | None = None,
) -> Iterator[str]:
    """Yield the tables that state a problem, if it is known.

    Args:
        problem: Its file form or outline.
        importance: Ranks the variables, if there are too many to print.
        varied: What stands in place of the values of parameters that took several.
    """
    if not problem:
        return
    varied = varied or {}

    def labels(name: str) -> tuple[str, str]:
        return problem.get("descriptions", {}).get(name, ""), problem.get("units", {}).get(name, "")

    modes = saved_modes(problem)
    head = ("limit state", "description", "unit", "margin; failure where it is 0 or less")
    rows = [(name, *labels(name), _mode(mode)) for name, mode in modes.items()]
    yield table([head, *rows], printed=PRINTED_ROWS if len(rows) <= PRINTED_ROWS else _PRINTED)
    if model := problem.get("model"):
        stated = model if isinstance(model, dict) else {"Python": model}
        yield table([("model", "value"), *((key, words(value)) for key, value in stated.items())])
    settings = {"system": problem.get("system", "series")} if len(modes) > 1 else {}
    settings |= {key: problem[key] for key in ("valid", "undefined") if key in problem}
    yield table([("setting", "value"), *((key, words(x)) for key, x in settings.items())])

    constants = {name: x for name, x in problem["variables"].items() if is_number(x)}
    fixed = {**problem.get("parameters", {}), **constants}
    random = {name: x for name, x in problem["variables"].items() if name not in constants}
    known = {name: float(x) for name, x in fixed.items() if name not in varied}
    yield from _variables(random, {name: labels(name) for name in random}, known, importance or {})
    rows = [(name, *labels(name), varied.get(name, typed(x))) for name, x in fixed.items()]
    yield table([("parameter", "description", "unit", "value"), *rows])
    pairs = problem.get("correlation", ())
    pairs = pairs if len(pairs) <= _PRINTED else sorted(pairs, key=lambda pair: -abs(pair[2]))
    listed = [(f"{a}, {b}", typed(r)) for a, b, r in pairs]
    yield table([("pair", "correlation"), *listed], printed=_PRINTED)
    yield table([("variables", "copula"), *map(_copula, problem.get("dependence", ()))])


def _variables(
    random: dict[str, Any],
    labels: Mapping[str, tuple[str, str]],
    fixed: dict[str, float],
    importance: Mapping[str, float],
) -> Iterator[str]:
    groups: dict[object, list[str]] = {}
    for name, stated in random.items():
        key = (repr(stated), labels[name]) if len(random) >= _MANY_VARIABLES else name
        groups.setdefault(key, []).append(name)
    alike = list(groups.values())
    if len(alike) > PRINTED_ROWS:
        alike.sort(key=lambda names: -sum(importance.get(name, 0) for name in names))
    laws = [_resolved(random[names[0]], fixed) for names in alike[:MOST_ROWS]]
    rows = [
        (_names(names), *labels[names[0]], *_figures(law), _law(random[names[0]]))
        for names, law in zip_longest(alike, laws)
    ]
    head = ("variable", "description", "unit", "mean", "std", "5%", "median", "95%", "distribution")
    printed = PRINTED_ROWS if len(rows) <= PRINTED_ROWS else _PRINTED
    yield table([head, *rows], printed=printed, below=True)
    remarks = ["Under each variable is its distribution, as it was given."]
    if any(laws):
        remarks.append("5% and 95% are fractiles of the variable as it is analysed.")
        remarks.append("The 5% fractile is the usual characteristic value of a strength.")
    for names, law in zip(alike[:printed], laws, strict=False):
        remarks += _explained(_names(names), random[names[0]], law) if law else ()
    if len(rows) > PRINTED_ROWS and any(importance.values()):
        remarks.append("The most important variables come first.")
    for name, stated in random.items():
        if isinstance(field := as_array_variable(stated), Field):
            reduced = f"{field.terms} terms, with {field.lost_variance:.2%} of its variance lost"
            remarks.append(f"The field {name} at {field.size:,} points is reduced to {reduced}.")
    if random:
        yield note(" ".join(remarks))


def _law(stated: Any) -> str:
    """Return a distribution as text."""
    return briefly(stated) if isinstance(stated, str) else words(stated)


def _names(names: list[str]) -> str:
    if len(names) <= _NAMED:
        return ", ".join(names)
    return f"{', '.join(names[: _NAMED - 3])}, ... {names[-1]} ({len(names):,} alike)"


def _entry(stated: dict[str, Any]) -> Any:
    return stated["of"] if stated.get("distribution") in ("array", "field") else stated


def _resolved(stated: Any, fixed: dict[str, float]) -> Distribution | None:
    """Return a variable's distribution, or that of each entry of an array."""
    if not isinstance(stated, dict):
        return None
    try:
        return Distribution.from_dict(_settled(_entry(stated), fixed))
    except FractileError:
        # It depends on other variables, or on a parameter that varies.
        return None


def _figures(law: Distribution | None) -> tuple[str, ...]:
    """Return the mean, the deviation and three fractiles."""
    if law is None:
        return ("",) * 5
    values = law.mean, law.std, law.ppf(0.05), law.ppf(0.5), law.ppf(0.95)
    return tuple(quantity(x, digits=4) if math.isfinite(x) else "none" for x in values)


def _explained(name: str, stated: dict[str, Any], law: Distribution) -> Iterator[str]:
    """Yield a sentence for each of a variable's figures that would puzzle a reader."""
    if lacking := [key for key in ("mean", "std") if not math.isfinite(getattr(law, key))]:
        yield (
            f"{name} has no finite {' or '.join(lacking)}, since its distribution has a very long "
            "tail; read its median and fractiles instead."
        )
    entry = _entry(stated)
    if "of" in entry and isinstance(law.characteristic, float):
        below = quantity(100 * law.cdf(law.characteristic), digits=3)
        yield (
            f"The characteristic value of {name}, {typed(law.characteristic)}, and its p belong to "
            f"the distribution inside {entry['distribution']}(…); {name} itself stays below that "
            f"value with a probability of {below}%."
        )


def _settled(part: Any, fixed: dict[str, float]) -> Any:
    """Return a distribution's file form with numbers in place of its formulas."""
    if isinstance(part, dict):
        return {key: x if key == "distribution" else _settled(x, fixed) for key, x in part.items()}
    if isinstance(part, list):
        return [_settled(item, fixed) for item in part]
    if isinstance(part, str):
        used = {name: value for name, value in fixed.items() if name in part}
        return read_term(part, "an argument", list(used))(used)
    return part


def _copula(stated: dict[str, Any]) -> tuple[str, str]:
    rest = dict(stated)
    members, family = rest.pop("variables"), rest.pop("copula")
    return ", ".join(members), f"{family}({words(rest)})"


def _mode(mode: Any) -> str:
    if not isinstance(mode, dict):
        text = words(mode)
        rest = f" ... ({len(text):,} characters in all)" * (len(text) > _LONG_FORMULA)
        return text[:_LONG_FORMULA] + rest
    lines = (f"{key}: {words(value)}" for key, value in mode.items() if key != "margin")
    return "\n".join([f"{words(mode.get('margin'))}, from an outside program", *lines])
