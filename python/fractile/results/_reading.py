"""Makes numbers and warnings short enough to read."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterable

# A number with more digits than this was computed, not typed.
_TYPED_DIGITS = 7
_NUMBER = re.compile(r"(?<![\w.])\d+\.\d+(?:e[-+]?\d+)?")
# Two like warnings read better as they are.
_FEWEST_ALIKE = 3
_MOST_LISTED = 8


def quantity(value: float, unit: str = "", digits: int = 5) -> str:
    """Return a rounded number with its unit. It is 210000, not 2.1e+05, up to ten million."""
    text = f"{value + 0.0:.{digits}g}"
    if math.isfinite(value) and "e+" in text and abs(value) < 1e7:
        text = f"{float(text):.0f}"
    return with_unit(text, unit)


def with_unit(text: str, unit: str) -> str:
    """Return a value with its unit, unless that says that it has none."""
    return text if unit in ("", "-", "–", "1") else f"{text} {unit}"


def titled(name: str, unit: str, gap: str = " ") -> str:
    """Return the heading of a column or an axis, with its unit in brackets."""
    return f"{name}{gap}({unit})" if with_unit("", unit) else name


def typed(value: float) -> str:
    """Return an input as it was typed, or rounded if it was computed."""
    is_typed = float(f"{value:.{_TYPED_DIGITS}g}") == value
    return quantity(value, digits=_TYPED_DIGITS if is_typed else 5)


def briefly(described: object) -> str:
    """Return the text of a distribution or a copula, with its numbers rounded."""
    return _NUMBER.sub(lambda number: typed(float(number[0])), str(described))


def folded(warnings: Iterable[str], names: Collection[str] = ()) -> list[str]:
    """Return each warning once. Those that differ only in names and numbers become one."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for text in dict.fromkeys(warnings):
        pattern = (
            "" if re.search(r"\d|^['\"]", word) or word.strip(",:;.") in names else word
            for word in text.split()
        )
        groups.setdefault(tuple(pattern), []).append(text)
    return [text for group in groups.values() for text in _as_one(group)]


def _as_one(group: list[str]) -> list[str]:
    if len(group) < _FEWEST_ALIKE:
        return group
    rows = [text.split() for text in group]
    differing = [i for i, column in enumerate(zip(*rows, strict=True)) if len(set(column)) > 1]
    others = [" … ".join(row[i].rstrip(",:;.") for i in differing) for row in rows[1:]]
    if len(others) > _MOST_LISTED:
        others[_MOST_LISTED:] = [f"and {len(others) - _MOST_LISTED:,} more"]
    return [f"{group[0].rstrip('.')}. Likewise {len(group) - 1:,} times: {'; '.join(others)}."]
