"""Turns written dates into microseconds since 1970."""

from __future__ import annotations

import datetime
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

_EPOCH = datetime.datetime(1970, 1, 1)
_MICROSECOND = datetime.timedelta(microseconds=1)
_MONTH_NAMES = (
    "january januar janvier enero jänner",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"
}
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_ZONE = r"(?:\s?(?P<zone>Z|UTC|GMT|(?:UTC|GMT)?[-+]\d\d(?::?[0-5]\d)?))?"
_CLOCK = (
    r"(?:(?:T|,?\s+)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)"
    rf"(?:[.,](?P<fraction>\d{{1,9}}))?)?(?:\s?(?P<half>[AP])\.?M\.?)?{_ZONE})?"
)
_FORMS = [
    re.compile(r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?" + form + _CLOCK, re.I)
    for form in (
        r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
        rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<other>\d\d?)(?P=mark) ?{_YEAR}",
        rf"{_DAY}[-/ ]?{_NAME}(?:[-/ ]|, )?{_YEAR}",
        rf"{_NAME}[-/ ]{_DAY}(?:[-/ ]|, ?){_YEAR}",
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}[-/ ]{_DAY}",
        r"(?P<year>\d{4})[-/](?P<month>\d\d)",
        rf"{_NAME}[- ](?P<year>\d{{4}})",
    )
] + [
    re.compile(
        r"(?P<year>(?:1[89]|20)\d\d)(?P<month>0[1-9]|1[0-2])(?P<day>0[1-9]|[12]\d|3[01])"
        rf"(?:T?(?P<hour>[0-2]\d)(?P<minute>[0-5]\d)(?P<second>[0-5]\d)?{_ZONE})?"
    )
]
_FIELDS = ("year", "month", "day", "first", "other", "hour", "minute", "second", "fraction")


def match_date(text: str) -> re.Match[str] | None:
    """Match a date in any of the known spellings."""
    if 6 <= len(text) <= 60:
        for form in _FORMS:
            if found := form.fullmatch(text):
                return found
    return None


def microseconds(moment: datetime.datetime) -> int:
    """Return a time without a zone as a count."""
    return (moment.replace(tzinfo=None) - _EPOCH) // _MICROSECOND


def instant(found: re.Match[str], dayfirst: bool) -> int | None:
    """Return the time of a match, in UTC if it has a zone, or None if there is no such day."""
    texts = found.groupdict()
    count, valid = _count(texts, {n: int(texts[n]) for n in _FIELDS if texts.get(n)}, dayfirst)
    return count if valid else None


def instants(cells: NDArray[np.str_], dayfirst: bool) -> NDArray[np.int64] | None:
    """Return the times of valid dates that differ from the first in their digits alone."""
    found = match_date(str(cells[0]))
    if found is None:
        return None
    codes = np.ascontiguousarray(cells).view(np.uint32).reshape(len(cells), -1)
    texts = found.groupdict()
    fixed = np.ones(codes.shape[1], bool)
    fields = {}
    for name in filter(texts.get, _FIELDS):
        start, end = found.span(name)
        fixed[start:end] = False
        digits = codes[:, start:end] - np.uint32(ord("0"))
        if (digits > 9).any():
            return None
        fields[name] = digits @ 10 ** np.arange(end - start, dtype=np.int64)[::-1]
    if ((codes != codes[0]).any(axis=0) & fixed).any():
        return None
    counts, valid = _count(texts, fields, dayfirst)
    return counts if np.all(valid) else None


def _count(texts: dict[str, Any], fields: dict[str, Any], dayfirst: bool) -> tuple[Any, Any]:
    """Return the time and whether it exists, for fields that are integers or arrays."""
    year, month, day = fields["year"], fields.get("month"), fields.get("day", 1)
    if "first" in fields:
        day, month = (fields[name] for name in ("first", "other")[:: 1 if dayfirst else -1])
    elif month is None:
        month = _MONTHS.get(texts["name"].lower(), 0)
    if len(texts["year"]) == 2:
        # A record lies in the past.
        now = datetime.date.today().year
        year = now - (now - year) % 100
    hour, minute, second = (fields.get(name, 0) for name in ("hour", "minute", "second"))
    days = _days(year, month) + day - 1
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (days < _days(year, month + 1))
    valid &= (minute < 60) & (second < 60) & (hour * 3600 + minute * 60 + second <= 86400)
    if half := texts.get("half"):
        valid &= hour <= 12
        hour = hour % 12 + 12 * (half in "Pp")
    if offset := re.search(r"([-+])(\d\d):?(\d\d)?", texts["zone"] or ""):
        minute = minute - int(offset[1] + "1") * (int(offset[2]) * 60 + int(offset[3] or 0))
    fraction = fields.get("fraction", 0) * 10**6 // 10 ** len(texts.get("fraction") or "")
    return (((days * 24 + hour) * 60 + minute) * 60 + second) * 10**6 + fraction, valid


def _days(year: Any, month: Any) -> Any:
    """Count the days from 1970 to the first of a month, in years that begin with March."""
    year = year + (month - 3) // 12
    leap_days = year // 4 - year // 100 + year // 400
    return 365 * year + leap_days + (153 * ((month + 9) % 12) + 2) // 5 - 719468
