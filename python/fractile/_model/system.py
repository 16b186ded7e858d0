"""Reads the rule by which the failure of modes is the failure of the system."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .._support.checks import choice, is_number, shown, whole
from .._support.errors import InputError, suggestion

CutSets = tuple[tuple[str, ...], ...]

# How many modes a function may be taken to return, until it has done so.
_MOST_OPEN_MODES = 10_000


class System(NamedTuple):
    """A system rule as users read it and as the native module takes it."""

    rule: str | CutSets
    native: int | list[list[int]]
    warnings: tuple[str, ...] = ()


def read_system(given: object, modes: Sequence[str]) -> System:
    """Check a rule against the names of the modes."""
    count = len(modes)
    if given is None:
        return System("series", 1)
    if isinstance(given, str):
        word = given.strip().lower()
        if word in ("series", "parallel"):
            return System(word, 1 if word == "series" else count)
        if match := re.fullmatch(r"(\d{1,9})[-_ ]out[-_ ]of[-_ ](\d{1,9}|n)", word):
            if match[2] != "n" and int(match[2]) != count:
                raise InputError(f"system is {given!r}, but the number of modes is {count}")
            return _at_least(int(match[1]), count)
    elif is_number(given):
        return _at_least(given, count)
    elif isinstance(given, Mapping) and list(given) == ["fail"]:
        return _at_least(given["fail"], count)
    elif isinstance(given, (list, tuple)) and given:
        return _cut_sets(given, modes)
    hint = suggestion(given, ("series", "parallel")) if isinstance(given, str) else ""
    raise InputError(
        "system must be 'series', 'parallel', {'fail': k} (it fails when k modes do) or a list "
        f"of cut sets, not {shown(given)}{hint}"
    )


def read_open_system(given: object) -> str | CutSets:
    """Check a rule as far as can be done before the names of the modes are known."""
    if isinstance(given, (list, tuple)):
        cuts = [cut for cut in given if isinstance(cut, (list, tuple, set, frozenset))]
        names = {name: None for cut in cuts for name in cut if isinstance(name, str)}
        return read_system(given, list(names)).rule
    stated = re.search(r"of[-_ ](\d{1,4})\s*$", given.lower()) if isinstance(given, str) else None
    rule = read_system(given, [""] * (int(stated[1]) if stated else _MOST_OPEN_MODES)).rule
    return rule if stated else str(rule).replace(f"-of-{_MOST_OPEN_MODES}", "-of-n")


def _at_least(given: object, count: int) -> System:
    failing = whole(given, "the number of modes whose failure fails the system", 1, count)
    return System(f"{failing}-out-of-{count}", failing)


def _cut_sets(given: Sequence[object], modes: Sequence[str]) -> System:
    position = {name: index for index, name in enumerate(modes)}
    cuts = []
    for cut in given:
        if not (isinstance(cut, (list, tuple, set, frozenset)) and cut):
            raise InputError(
                "each cut set of system must be a list of the modes that have to fail together, "
                f"as in [['a', 'b'], ['c']], not {shown(cut)}"
            )
        cuts.append(sorted({position[choice(name, "mode", position)] for name in cut}))
    used = set().union(*cuts)
    warnings = tuple(
        f"mode {name!r} is in no cut set, so its failure does not count"
        for name, index in position.items()
        if index not in used
    )
    return System(tuple(tuple(modes[index] for index in cut) for cut in cuts), cuts, warnings)
