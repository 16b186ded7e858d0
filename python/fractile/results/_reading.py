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
_FIGURE = re.compile(r"[-+]?\d[\d,]*(\.\d+)?(e[-+]?\d+)?%?")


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
    return [
        as_one(group) + f" ({len(group):,} like warnings in one)" * (len(group) > 1)
        for group in alike(warnings, names)
    ]


def alike(
    texts: Iterable[str], names: Collection[str] = (), fewest: int = _FEWEST_ALIKE
) -> list[list[str]]:
    """Group the texts that differ only in names and numbers, if there are at least ``fewest``."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for text in dict.fromkeys(texts):
        pattern = (
            "" if re.search(r"\d|^['\"]", word) or word.strip(",:;.") in names else word
            for word in text.split()
        )
        groups.setdefault(tuple(pattern), []).append(text)
    return [
        part
        for group in groups.values()
        for part in ([group] if len(group) >= fewest else [[text] for text in group])
    ]


def as_one(group: list[str]) -> str:
    """Return like texts as one, with the range or the list of what differs in brackets."""
    if len(group) == 1:
        return group[0]
    return " ".join(map(_spanned, zip(*(text.split() for text in group), strict=True)))


def _spanned(words: tuple[str, ...]) -> str:
    parts = list(dict.fromkeys(word.lstrip("(").rstrip(",:;.)") for word in words))
    if len(parts) == 1:
        return words[0]
    if all(map(_FIGURE.fullmatch, parts)):
        parts.sort(key=lambda part: float(part.rstrip("%").replace(",", "")))
        span = f"{parts[0]} to {parts[-1]}"
    else:
        more = len(parts) - _MOST_LISTED
        span = ", ".join(parts[:_MOST_LISTED]) + f" and {more:,} more" * (more > 0)
    return words[0].replace(words[0].lstrip("(").rstrip(",:;.)"), f"[{span}]", 1)


def gist(messages: Iterable[str]) -> str:
    """Return what many cases say: each kind of sentence once, with the range of its numbers."""
    sentences = (part.rstrip(".") for text in messages for part in text.split(". ") if part)
    kinds = alike(sentences, fewest=2)
    more = len(kinds) - _MOST_LISTED
    text = "".join(f"{as_one(group)}. " for group in kinds[:_MOST_LISTED])
    return (text + f"The cases have {more:,} more remarks." * (more > 0)).rstrip()
