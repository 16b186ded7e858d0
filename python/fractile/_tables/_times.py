"""Collects times that are written in one column or split over several."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core import Shapes
from .._support.checks import Floats, shown
from ._block import Block, Cells, Mask
from ._cells import Row, as_text, folded, without_unit
from ._columns import Column
from ._dates import CLOCK, MONTHS, SHORT_COMPACT, Fields, instants, match_date
from ._options import Option, TableError
from ._table import Table

# Spreadsheets read two-digit years as 1930 to 2029 too.
_FIRST_YEAR = 1930
# A short run of counters or seconds may look like dates, but few of a long one do.
_MOSTLY = 0.9
_ORDER = ("year", "month", "day", "hour", "minute", "second")
# 'mm' is left to its place in the list.
_HEADINGS = {
    "year": "year years yr yy yyyy jahr jjjj année annee an año ano anno år jaar rok",
    "month": "month mon mo mth monat mois mes mese månad maand",
    "day": "day dd dy tag tt jour día dia giorno dag",
    "day of year": "doy dayofyear julianday jday jd yday ddd",
    "hour": "hour hh hr h stunde heure hora uur",
    "minute": "minute min mn mi",
    "second": "second sec ss",
    "packed clock": "hhmm hrmn hhmmss",
}
_ROLES = {heading: role for role, headings in _HEADINGS.items() for heading in headings.split()}
_DATED = re.compile(r"date|datum|fecha|timestamp", re.I)
_COUNTED = re.compile(r"epoch|unix|sec|cycle|count|index|\b[mµ]?s\b|_s$", re.I)
_ABSENT = {"day": "1", "half": "-1"}


def find_roles(table: Table, positions: Sequence[int]) -> dict[int, str] | None:
    """Return what each column holds, or None for a single column of plain numbers."""
    roles: dict[int, str] = {}
    expected = 0
    for position in positions:
        texts = [as_text(cell) for row in table.sample if (cell := row.at(position)) != ""] or [""]
        role = _whole_role(texts, table.headings[position])
        if len(positions) == 1:
            return {position: "date" if role == "clock" else role} if role else None
        named = _ROLES.get(folded(without_unit(table.headings[position]).lstrip("#")))
        role = role or named or _ORDER[min(expected, 5)]
        largest = max((int(text) for text in texts if text.isdecimal()), default=0)
        if role == "hour" and (largest > 24 or re.fullmatch(r"\d{3,}", texts[0])):
            role = "packed clock"
        if role == "packed clock" and (largest > 2400 or len(texts[0]) == 6):
            role = "packed clock with seconds"
        if role == "month" and largest > 31 and not named and "day" not in roles.values():
            role = "day of year"
        expected = max(expected, _ORDER.index(role) + 1 if role in _ORDER else 3)
        if role == "date" and (found := match_date(texts[0])):
            given = found.groupdict()
            if table.sheet.delimiter == " " and given.get("minute") and " " in texts[0]:
                raise TableError(
                    f"the date and the time in {shown(texts[0])} count as one column, {position}; "
                    "give it alone as the time, and count the later columns accordingly"
                )
            expected = 4 if given.get("hour") else 3 if given.get("day") or "first" in given else 2
        if role in roles.values():
            raise TableError(f"two of the columns of the time hold the {role}; leave one out")
        roles[position] = role
    if not {"date", "short date", "year"} & set(roles.values()):
        raise TableError("the columns of the time must hold a date, or year, month, day and so on")
    if not {"date", "short date", "month"} & set(roles.values()):
        roles = {p: "day of year" if role == "day" else role for p, role in roles.items()}
    return roles


def _whole_role(texts: list[str], heading: str) -> str | None:
    """Tell whether a column holds whole dates or times of day, by its first cells."""
    first = texts[0]
    if not first.isdecimal():
        return "date" if match_date(first) else "clock" if ":" in first else None
    cells = Cells(Shapes(texts))

    def valid(role: str) -> Mask:
        fields = _fields(cells, role, True)
        if "year" not in fields:
            return np.zeros(1, bool)
        # Seconds since 1970 have ten digits too, and began with 16 or 17 until 2027.
        earliest = 0 if role == "short date" else 1800 if len(first) == 10 else 1600
        return instants(fields)[1] & (fields["year"] >= earliest) & (fields["year"] < 2200)  # type: ignore[no-any-return]

    if len(first) in (8, 12, 14):
        return "date" if valid("date")[0] else None
    if len(first) not in (6, 10) or _COUNTED.search(heading) or "hhmm" in heading.lower()[:4]:
        return None
    short = len(first) == 6 and folded(heading) in ("yymmdd", "jjmmtt")
    if not short and valid("date").mean() >= _MOSTLY:
        return "date"
    short = short or (len(first) == 6 and bool(_DATED.search(heading)))
    return "short date" if short and valid("short date").mean() >= _MOSTLY else None


@functools.lru_cache(4096)
def _templates(shape: str, role: str, dayfirst: bool | None) -> dict[str, str]:
    """Return a template for each field that a cell of this shape has, or none if it is unfit."""
    if role not in ("date", "short date", "clock"):
        if role == "month" and (month := MONTHS.get(shape.lower().rstrip("."))):
            return {role: str(month)}
        if found := re.fullmatch(r"(\d{1,6})(?:[.,](\d+))?", shape):
            decimals = "." + "#" * len(found[2]) if found[2] else ""
            short = {"short": "1"} if role == "year" and len(found[1]) <= 2 else {}
            return {role: "#" * len(found[1]) + decimals, **short}
        return {}
    form = CLOCK if role == "clock" else SHORT_COMPACT
    if not (found := match_date(shape) if role == "date" else form.fullmatch(shape)):
        return {}
    texts = {name: text for name, text in found.groupdict().items() if text}
    fields = {
        name: "_" * sum(map(str.isdigit, shape[: found.start(name)])) + "#" * len(text)
        for name, text in texts.items()
        if text.isdigit()
    }
    if "first" in fields:
        # Where dates are written with points, the day comes first unless the caller says not.
        order = ("day", "month")[
            :: 1 if dayfirst or (dayfirst is None and "." in shape[:3]) else -1
        ]
        fields[order[0]], fields[order[1]] = fields.pop("first"), fields.pop("other")
    elif texts.get("mark") == "-":
        fields["vague"] = "1"
    if "name" in texts:
        fields["month"] = str(MONTHS.get(texts["name"].lower(), 0))
    if len(texts.get("year", "")) == 2:
        fields["short"] = "1"
    if "half" in texts:
        fields["half"] = "12" if texts["half"] in "Pp" else "0"
    if "fraction" in fields:
        fields["fraction"] += f"e{6 - len(texts['fraction'])}"
    if "zone" in texts:
        fields["zoned"] = "1"
    for name in {"zone_hour", "zone_minute"} & set(fields):
        fields[name] = texts["sign"] + fields[name]
    return fields


def _fields(cells: Cells, role: str, dayfirst: bool | None) -> Fields:
    templates = [_templates(shape, role, dayfirst) for shape in cells.shapes]
    fields: Fields = {
        name: cells.pour(t.get(name, _ABSENT.get(name, "0")) if t else "" for t in templates)
        for name in set().union(*templates)
    }
    if role in _ORDER[:5] or role.startswith(("packed", "day of")):
        whole = fields.get(role, np.full(cells.kinds.size, np.nan))
        fields[role] = np.where(whole == np.rint(whole), whole, np.nan)
    if role.startswith("packed"):
        clock = fields.pop(role) * (1 if role.endswith("seconds") else 100)
        fields = {"hour": clock // 10_000, "minute": clock // 100 % 100, "second": clock % 100}
    if role == "second" and role in fields:
        fields["fraction"] = np.rint(fields[role] % 1 * 1e6)
        fields[role] = np.floor(fields[role])
    return fields or {"hour": np.full(cells.kinds.size, np.nan)}


class Dates(Column[bool | None]):
    """Dates, read with the day first or, as None, the way that is usual where it may be last."""

    def __init__(self, table: Table, roles: dict[int, str]) -> None:
        given = table.options.dayfirst
        super().__init__(table, next(iter(roles)), [True, None] if given is None else [given])
        self._roles = roles
        self._zoned: bool | None = None
        self._vague = False
        self._edge_years: set[int] = set()
        self._known: tuple[object, tuple[NDArray[np.int64], Mask]] | None = None

    def finish(self) -> NDArray[Any]:
        if len(self._bytes) > 1 and self._doubt is not None:
            raise TableError(
                f"{self._about(self._doubt)} may have the day or the month first; give ",
                Option("dayfirst", True),
                " or ",
                Option("dayfirst", False),
            )
        if len(self._edge_years) > 1:
            raise TableError(
                "the two-digit years 29 and 30 would be read as 2029 and 1930; give the earliest "
                "year that may be meant, such as ",
                Option("first_year", 1900),
                " or ",
                Option("first_year", 1970),
            )
        return np.frombuffer(next(iter(self._bytes.values())), "datetime64[us]")

    def _read(self, block: Block, kept: Mask, reading: bool | None) -> tuple[NDArray[Any], Mask]:
        columns = [(block.cells(position), role) for position, role in self._roles.items()]
        key = block, [_templates(s, role, reading) for cells, role in columns for s in cells.shapes]
        if self._known is None or self._known[0] != key:
            fields: Fields = {"year": np.full(kept.size, np.nan)}
            # A part in a column of its own replaces that of a whole date.
            for cells, role in sorted(columns, key=lambda column: "date" not in column[1]):
                fields |= _fields(cells, role, reading)
            self._complete(fields, block, kept)
            counts, valid = instants(fields)
            self._check_zones(block, kept & valid, fields.get("zoned", 0) == 1)
            self._known = key, (counts, valid)
        return self._known[1]

    def _complete(self, fields: Fields, block: Block, kept: Mask) -> None:
        """Supply the century of a short year, and the day of a date that gives it as 00."""
        if "short" in fields:
            first, short = self.table.options.first_year, fields["short"] == 1
            start = first or _FIRST_YEAR
            fields["year"] = np.where(short, start + (fields["year"] - start) % 100, fields["year"])
            edges = () if first else (start, start + 99)
            self._edge_years |= {y for y in edges if (kept & short & (fields["year"] == y)).any()}
        if "vague" in fields and (vague := kept & (fields["day"] == 0)).any():
            vague &= (fields["vague"] == 1) & (fields["year"] > 0)
            for name in ("month", "day"):
                fields[name] = np.where(vague & (fields[name] == 0), 1, fields[name])
            if vague.any() and not self._vague:
                self._vague = True
                about = self._about(block.first(vague))
                self.table.warn(f"{about} has no day; the first of its month or year was taken")

    def _check_zones(self, block: Block, valid: Mask, zoned: Any) -> None:
        zoned = np.broadcast_to(zoned, valid.shape)
        if self._zoned is None and valid.any():
            self._zoned = bool(zoned[valid.argmax()])
        if (other := valid & (zoned != self._zoned)).any():
            raise TableError(f"{self._about(block.first(other))}: give all times a zone, or none")

    def _text(self, row: Row) -> str:
        return " ".join(as_text(row.at(position)) for position in self._roles)

    def _refusal(self, block: Block, row: Row) -> TableError:
        chosen = block.lines == row.line
        if any(self._read(block, chosen, reading)[1][chosen].all() for reading in (True, False)):
            if self._proof is not None:
                return self._mixture(row, self._proof)
            wanted = self.table.options.dayfirst is False
            return TableError(
                f"{self._about(row)} is a date only with ", Option("dayfirst", wanted)
            )
        if len(self._roles) > 1:
            return TableError(
                f"{self._about(row)} is not a date; the columns were read as "
                f"{shown(list(self._roles.values()))}. List them from the year down to the second"
            )
        if ":" in self._text(row) and CLOCK.fullmatch(self._text(row)):
            return TableError(
                f"{self._about(row)} is not a date, but a time of day; name the column of the date "
                "as well"
            )
        return TableError(
            f"{self._about(row)} is not a date; write it like 2024-01-31 or 2024-01-31 14:30"
        )


def serial_dates(table: Table, position: int, days: Floats) -> NDArray[Any]:
    """Turn numbers into dates if they are a spreadsheet's dates that have lost their format."""
    # From 1927 to 2064. Smaller numbers may be years.
    if not _DATED.match(table.headings[position]) or days.min() < 10_000 or days.max() > 60_000:
        return days
    elapsed = np.rint(days * 86_400_000).astype("timedelta64[ms]")
    return np.asarray(np.datetime64(table.sheet.epoch, "us") + elapsed)
