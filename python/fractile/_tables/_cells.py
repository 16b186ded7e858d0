"""What a single cell or heading is."""

from __future__ import annotations

import datetime
import functools
import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from ._dates import match_date

Cell: TypeAlias = "str | float | datetime.datetime"


class Row(NamedTuple):
    """A row, without padding in its cells. Lines count from 1."""

    line: int
    cells: list[Cell]

    def at(self, position: int) -> Cell:
        """Return a cell, which is empty beyond the row's end."""
        return self.cells[position] if position < len(self.cells) else ""

    def filled(self) -> int:
        """Count the cells that are not empty."""
        return len(self.cells) - self.cells.count("")


class Aggregate(float):
    """The value of a formula that sums up other cells of its own column."""


SUMMARY_WORDS = (
    "mean average avg median total sum std stdev sd s.d cov c.o.v cv variance min max count "
    "standard deviation mittel summe gesamt moyenne somme écart media promedio průměr średnia "
    "gemiddelde totaal medel medelvärde среднее итого 平均 平均值 合计 合計 x̄"
).split()
SUMMARY = re.compile(
    r"(?:(?:sample|grand|overall|arithmetic)\s|sub)?(?:"
    + "|".join(map(re.escape, SUMMARY_WORDS))
    + r"|m(?:in|ax)imum|mittelwert|standardabweichung|std?\.?\s?dev|totals|totale"
    r"|coefficient of variation|characteristic(?= (?:value|strength)))"
    r"(?:[ -](?:value|deviation|type|strength|of .*))?\.?\s*(?:[(\[].*)?[:=]?",
    re.I,
)

SIDES = {"<": "<", "≤": "<", "<=": "<", ">": ">", "≥": ">", ">=": ">"}

_SIGNS = str.maketrans(
    "\u2212\u2013\u2012\u2010\u2011\u2019\u02bc０１２３４５６７８９．，＋－",
    "-----''0123456789.,+-",
)
_ONES = str.maketrans("23456789", "1" * 8)
_EXPONENT = r"(?:[eEdD][-+]?\d+)?"
# Groups of three, or of two before the last as in India.
_GROUPS = r"[1-9]\d{0,2}(?P<group>[%s' ])(?:(?:\d{3}(?P=group))*|(?:\d\d(?P=group))+)\d{3}"
_NUMBERS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|{_GROUPS % other})(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}", re.A
    )
    for mark, other in (".,", ",.")
}
_NO_VALUE = re.compile(
    r"[(\[]?(?:n[./]? ?[ad]\.?|nan|null|none|nil|missing|[-+]?inf(?:inity)?|true|false|\?+|##+"
    r"|#(?:\d+|NV|\w/\w|\S+[!?])|=.*)[)\]]?",
    re.I,
)
_FIGURES = re.compile(r"(?:[<>≤≥~≈'$€£(]|ca\.)?[=\s]*[-+−]?[.,]?\d|[OlI][.,]?\d+[.,]\d")
_FLAGGED = re.compile(
    r"(?P<before>(?:[^\w\s.,+\-−–‒‐‑＋－．，]|[A-Za-z]){0,2}) ?(?P<number>[^#]*?\d[.,]?)"
    r"(?P<after>(?:(?!\s#\s)\D){0,12}?)(?:\s+#\s.*)?"
)
_BASE_UNIT = (
    r"(?:[kMGmcdµμuhn]?(?:Pa|N|Nm|m|g|s|Hz|J|W|V|l|L|bar|rad|ε|strain)|psi|ksi|psf|ksf|pcf|kips?"
    r"|lbf?s?|kgf|tf?|tons?|tonnes?|in|inch|ft|yd|mph|kph|kts?|kn|knots?|h|hrs?|hours?|min|sec"
    r"|seconds?|d|days?|a|yrs?|years?|deg|degC|[°º]\s?[CF]?|K|%|‰|ppm|UTC|cycles|[mk]pa|MPA|KN|MM)"
    r"(?:\^?-?[1-4]|[²³\ufffd])?"
)
_UNIT = re.compile(rf"(?:1/)?{_BASE_UNIT}(?:\s?[/·*. -]\s?{_BASE_UNIT}){{0,3}}")
_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


def _remembered(test: Callable[[Cell], bool]) -> Callable[[Cell], bool]:
    """Keep a test's answers for short texts, which it gives alike for all their digits."""
    cached = functools.lru_cache(4096)(test)

    @functools.wraps(test)
    def remembered(cell: Cell) -> bool:
        is_short = isinstance(cell, str) and len(cell) < 100
        return cached(str(cell).translate(_ONES)) if is_short else test(cell)

    return remembered


def plain_number(text: str, mark: str, thousands: str | None = None) -> str:
    """Return the text as a program writes numbers, or nothing if it is none with these marks."""
    if not text.isascii():
        # Not NFKC, which would turn 10² into 102.
        text = re.sub(r"[^\S\n]", " ", text.translate(_SIGNS))
    found = _NUMBERS[mark].fullmatch(text) if len(text) < 400 else None
    if not found or (found["group"] and thousands not in (None, found["group"])):
        return ""
    if found["group"]:
        text = text.replace(found["group"], "")
    return text.replace(",", ".").replace("D", "e").replace("d", "e")


def number(text: str, mark: str, thousands: str | None = None) -> float | None:
    """Return the finite number that the text is with this decimal mark, if it is one."""
    value = float(plain_number(text, mark, thousands) or "nan")
    return value if math.isfinite(value) else None


def flagged(text: str) -> tuple[str, str]:
    """Return '40.2' and '*' for '40.2*', without any note after ' #'. A flag may be empty."""
    if found := _FLAGGED.fullmatch(text[:400]):
        figures = found["number"]
        if plain_number(figures, ".") or plain_number(figures, ","):
            return figures, "".join((found["before"] + found["after"]).split())
    return text, ""


@_remembered
def is_number(cell: Cell) -> bool:
    """Tell whether this is a number with either decimal mark."""
    if isinstance(cell, str):
        return number(cell, ".") is not None or number(cell, ",") is not None
    return isinstance(cell, float)


@_remembered
def is_value(cell: Cell) -> bool:
    """Tell whether this is a number or a date."""
    return not isinstance(cell, str) or is_number(cell) or match_date(cell) is not None


@_remembered
def is_entry(cell: Cell) -> bool:
    """Tell whether this is a value or stands for one, as '<0.5', '3l.5' and 'n/a' do."""
    if not isinstance(cell, str) or is_value(cell) or _NO_VALUE.fullmatch(cell):
        return True
    cell = cell.partition(" # ")[0]
    return bool(_FIGURES.match(cell)) and not re.search(r"[^\W\d]{4}", cell)


def is_dashes(cell: Cell) -> bool:
    """Tell whether this is '---', which holds the place of a number."""
    return isinstance(cell, str) and len(cell) > 1 and not cell.strip("-")


def is_word(cell: Cell) -> bool:
    """Tell whether this is text that stands for no value."""
    return cell != "" and not is_entry(cell)


def is_unit(cell: Cell) -> bool:
    """Tell whether this is a known unit, or a word in brackets."""
    if not isinstance(cell, str):
        return False
    return bool(_UNIT.fullmatch(cell) or (_BRACKETED.fullmatch(cell) and not is_entry(cell)))


def as_text(cell: Cell) -> str:
    """Return a cell as a spreadsheet shows it."""
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    return cell if isinstance(cell, str) else str(cell).removesuffix(" 00:00:00")


def without_unit(heading: str) -> str:
    """Return 'f' for 'f (MPa)', 'f [MPa]', 'f, MPa', 'f / MPa' and 'f in MPa'."""
    found = re.fullmatch(r"(.+?)(?:,| /| in) (.+)", heading[:200])
    if found and is_unit(found[2]):
        return found[1]
    return re.sub(r"(?<=.)(?:\([^()]*\)|\[[^\[\]]*\])$", "", heading).strip()


def folded(name: str) -> str:
    """Return a name without its case, spaces and underscores."""
    return re.sub(r"[\s_]", "", unicodedata.normalize("NFKC", name).casefold())


def _unmarked(name: str) -> str:
    return name.strip().lstrip("#% ") or name


def matches(name: str, cells: Sequence[Cell]) -> list[int]:
    """Return the positions of the headings that fit the name best."""
    headings = list(map(as_text, cells))
    for form in (str.strip, _unmarked, folded):
        for texts in (headings, map(without_unit, headings)):
            wanted = form(name)
            if found := [place for place, text in enumerate(texts) if form(text) == wanted]:
                return found
    return []


def letters(position: int) -> str:
    """Return a column's letters in a spreadsheet."""
    before, last = divmod(position, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)
