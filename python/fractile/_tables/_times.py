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
from ._date_order import Order, possible_orders, runs_better
from ._dates import CLOCK, MONTHS, SHORT_COMPACT, SHORT_MONTH, Fields, instants, match_time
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
    # Services number these in different ways.
    "period": "week wk ww kw woche semaine semana weekofyear isoweek quarter qtr quartal season "
    "pentad dekad dekade weekday",
}
_ROLES = {heading: role for role, headings in _HEADINGS.items() for heading in headings.split()}
_DATED = re.compile(r"date|datum|fecha|timestamp", re.I)
_COUNTED = re.compile(r"epoch|unix|sec|cycle|count|index|\b[mµ]?s\b|_s$", re.I)
_WHOLE = {"date", "short date", "short month"}
_FORMS = {"clock": CLOCK, "short date": SHORT_COMPACT, "short month": SHORT_MONTH}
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
        if named == "period" and not role:
            raise TableError(
                f"the column {shown(table.headings[position])} can't be part of a date, since "
                "such periods are numbered in different ways; give the year alone as the time, "
                "or a column of dates"
            )
        if texts == [""] and not named and expected == 3:
            role = "clock"
        role = role or named or _ORDER[min(expected, 5)]
        largest = max((int(text) for text in texts if text.isdecimal()), default=0)
        if role == "hour" and (largest > 24 or re.fullmatch(r"\d{3,}", texts[0])):
            role = "packed clock"
        if role == "packed clock" and (largest > 2400 or len(texts[0]) == 6):
            role = "packed clock with seconds"
        if role == "month" and largest > 31 and not named and "day" not in roles.values():
            role = "day of year"
        expected = max(expected, _ORDER.index(role) + 1 if role in _ORDER else 3)
        if role == "date" and (found := match_time(texts[0])):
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
    if not {*_WHOLE, "year"} & set(roles.values()):
        raise TableError("the columns of the time must hold a date, or year, month, day and so on")
    if not {*_WHOLE, "month"} & set(roles.values()):
        roles = {p: "day of year" if role == "day" else role for p, role in roles.items()}
    return roles


def _whole_role(texts: list[str], heading: str) -> str | None:
    """Tell whether a column holds whole dates or times of day, by its first cells."""
    first = texts[0]
    if SHORT_MONTH.fullmatch(first):
        # Jan-20 is the 20th of January unless the months follow each other.
        fields = _fields(Cells(Shapes(texts)), "short month", None)
        steps = np.diff(fields["year"] * 12 + fields["month"]) % 1200
        return "short month" if 2 * np.isin(steps, (1, 1199)).sum() > (steps != 0).sum() else None
    if not first.isdecimal():
        return "date" if match_time(first) else "clock" if ":" in first else None
    cells = Cells(Shapes(texts))

    def valid(role: str) -> Mask:
        fields = _fields(cells, role, "day")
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
def _templates(shape: str, role: str, order: Order) -> dict[str, str]:
    """Return a template for each field that a cell of this shape has, or none if it is unfit."""
    if not shape and "clock" in role:
        return {"untimed": "1"} | ({} if role == "clock" else {role: "0"})
    if role not in (*_WHOLE, "clock"):
        if role == "month" and (month := MONTHS.get(shape.lower().rstrip("."))):
            return {role: str(month)}
        if found := re.fullmatch(r"(\d{1,6})(?:[.,](\d+))?", shape):
            decimals = "." + "#" * len(found[2]) if found[2] else ""
            short = {"short": "1"} if role == "year" and len(found[1]) <= 2 else {}
            return {role: "#" * len(found[1]) + decimals, **short}
        return {}
    if not (found := match_time(shape) if role == "date" else _FORMS[role].fullmatch(shape)):
        return {}
    texts = {name: text for name, text in found.groupdict().items() if text}
    fields = {
        name: "_" * sum(map(str.isdigit, shape[: found.start(name)])) + "#" * len(text)
        for name, text in texts.items()
        if text.isdigit()
    }
    if "first" in fields and order == "year":
        if not len(texts["first"]) == len(texts["year"]) == 2:
            return {}
        fields["day"], fields["month"] = fields["year"], fields.pop("other")
        fields["year"] = fields.pop("first")
    elif "first" in fields:
        # Where dates are written with points, the day comes first unless the caller says not.
        dayfirst = order == "day" or (order is None and "." in shape[:3])
        first, other = ("day", "month") if dayfirst else ("month", "day")
        fields[first], fields[other] = fields.pop("first"), fields.pop("other")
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


def _fields(cells: Cells, role: str, order: Order) -> Fields:
    templates = [_templates(shape, role, order) for shape in cells.shapes]
    fields: Fields = {
        name: cells.pour(t.get(name, _ABSENT.get(name, "0")) if t else "" for t in templates)
        for name in set().union(*templates)
    }
    if role in _ORDER[:5] or role.startswith(("packed", "day of")):
        whole = fields.get(role, np.full(cells.kinds.size, np.nan))
        fields[role] = np.where(whole == np.rint(whole), whole, np.nan)
    if role.startswith("packed"):
        clock = fields.pop(role) * (1 if role.endswith("seconds") else 100)
        fields |= {"hour": clock // 10_000, "minute": clock // 100 % 100, "second": clock % 100}
    if role == "second" and role in fields:
        fields["fraction"] = np.rint(fields[role] % 1 * 1e6)
        fields[role] = np.floor(fields[role])
    return fields or {"hour": np.full(cells.kinds.size, np.nan)}


class Dates(Column[Order]):
    """Dates, read in each order of day, month and year that is possible."""

    def __init__(self, table: Table, roles: dict[int, str]) -> None:
        position = next((p for p, role in roles.items() if role in _WHOLE), next(iter(roles)))
        orders, options = possible_orders(table, position), table.options
        super().__init__(table, position, orders)
        self._roles = roles
        # The times with the year first, for as long as nothing rules that out.
        stated = options.yearfirst is not None or orders in (["year"], ["day"])
        stated |= orders == ["month"] and options.dayfirst is None
        self._by_year: list[NDArray[np.int64]] | None = None if stated else []
        self._first: Row | None = None
        self._untimed = False
        self._zoned: bool | None = None
        self._vague = False
        self._edge_years: set[int] = set()
        self._known: tuple[object, tuple[NDArray[np.int64], Mask]] | None = None

    def extend(self, block: Block, kept: Mask, gaps: Mask | None = None) -> None:
        if self._by_year is not None and kept.any():
            self._first = self._first or block.first(kept)
            cells = block.cells(self.position)
            if cells.where(_may_begin_with_year)[kept].all():
                counts, valid = instants(self._gathered(block, "year"))
                self._by_year = [*self._by_year, counts[kept]] if valid[kept].all() else None
            else:
                self._by_year = None
        super().extend(block, kept, gaps)

    def finish(self) -> NDArray[Any]:
        if self._by_year and self._first is not None:
            times, by_span = np.concatenate(self._by_year), "." not in self._text(self._first)[:3]
            usual = (np.frombuffer(held, np.int64) for held in self._bytes.values())
            if all(runs_better(times, other, by_span=by_span) for other in usual):
                raise TableError(
                    f"{self._about(self._first)} may begin with its year, since the dates then "
                    "follow each other better; give ",
                    Option("yearfirst", True),
                    " or ",
                    Option("yearfirst", False),
                )
        if len(self._bytes) > 1 and self._doubt is not None:
            raise TableError(
                f"{self._about(self._doubt)} may have the day or the month first; give ",
                Option("dayfirst", True),
                " or ",
                Option("dayfirst", False),
                *self._year_remedy(),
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

    def _read(self, block: Block, kept: Mask, reading: Order) -> tuple[NDArray[Any], Mask]:
        columns = [(block.cells(position), role) for position, role in self._roles.items()]
        key = block, [_templates(s, role, reading) for cells, role in columns for s in cells.shapes]
        if self._known is None or self._known[0] != key:
            fields = self._gathered(block, reading)
            self._complete(fields, block, kept)
            counts, valid = instants(fields)
            self._check_zones(block, kept & valid, fields.get("zoned", 0) == 1)
            self._known = key, (counts, valid)
        return self._known[1]

    def _gathered(self, block: Block, order: Order) -> Fields:
        """Return the fields of all the columns, with the century of a short year."""
        fields: Fields = {"year": np.full(block.lines.size, np.nan)}
        # A part in a column of its own replaces that of a whole date.
        for position, role in sorted(self._roles.items(), key=lambda item: item[1] not in _WHOLE):
            fields |= _fields(block.cells(position), role, order)
        if "short" in fields:
            start, year = self.table.options.first_year or _FIRST_YEAR, fields["year"]
            fields["year"] = np.where(fields["short"] == 1, start + (year - start) % 100, year)
        return fields

    def _complete(self, fields: Fields, block: Block, kept: Mask) -> None:
        """Note what had to be supplied, and supply the day of a date that gives it as 00."""
        if "short" in fields and not self.table.options.first_year:
            years = fields["year"][kept & (fields["short"] == 1)]
            self._edge_years |= {y for y in (_FIRST_YEAR, _FIRST_YEAR + 99) if y in years}
        if "untimed" in fields and not self._untimed and (kept & (fields["untimed"] == 1)).any():
            self._untimed = True
            about = self._about(block.first(kept & (fields["untimed"] == 1)))
            self.table.warn(f"{about} has no time of day; 00:00 was taken wherever that is empty")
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
        return " ".join(as_text(row.at(position)) for position in self._roles).strip()

    def _year_remedy(self) -> list[object]:
        remedy: list[object] = [". If the year stands first, give ", Option("yearfirst", True)]
        return remedy if self._by_year else []

    def _refusal(self, block: Block, row: Row) -> TableError:
        chosen = block.lines == row.line
        orders: tuple[Order, ...] = ("day", "month")
        if fit := [o for o in orders if self._read(block, chosen, o)[1][chosen].all()]:
            if self._proof is not None:
                return TableError(*self._mixture(row, self._proof).args, *self._year_remedy())
            wanted = Option("dayfirst", fit[0] == "day")
            if "year" in self._bytes:
                return TableError(
                    f"{self._about(row)} does not begin with its year; correct it, or give ",
                    Option("yearfirst", False),
                )
            return TableError(
                f"{self._about(row)} is a date only with ", wanted, *self._year_remedy()
            )
        if self._by_year:
            return TableError(
                f"{self._about(row)} is not a date with the year last", *self._year_remedy()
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


def _may_begin_with_year(shape: str) -> bool:
    return bool(re.match(r"\d\d([-/.])\d\d?\1\d\d(?!\d)", shape))


def serial_dates(table: Table, position: int, days: Floats) -> NDArray[Any]:
    """Turn numbers into dates if they are a spreadsheet's dates that have lost their format."""
    # From 1927 to 2064. Smaller numbers may be years.
    if not _DATED.match(table.headings[position]) or days.min() < 10_000 or days.max() > 60_000:
        return days
    elapsed = np.rint(days * 86_400_000).astype("timedelta64[ms]")
    return np.asarray(np.datetime64(table.sheet.epoch, "us") + elapsed)
