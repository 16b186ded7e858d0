"""The ways to write a date, and the calendar."""

from __future__ import annotations

import functools
import re
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# Year, month, day and so on, each an array or one number for all rows. NaN is a cell that is none.
Fields: TypeAlias = dict[str, Any]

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
MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"
}
_NAME = rf"(?P<name>{'|'.join(MONTHS)})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_ZONE = (
    r"(?:\s?(?P<zone>Z|UTC|GMT|(?:UTC|GMT)?(?P<sign>[-+])(?P<zone_hour>\d\d)"
    r"(?::?(?P<zone_minute>\d\d))?))?"
)
_FRACTION = r"(?:[.,](?P<fraction>\d{1,9}))?"
# 13.30 may be hours with decimals, so points count only with the seconds.
_CLOCK = (
    r"(?P<hour>\d\d?)(?:(?P<colon>[:h_-]|\.(?=\d\d\.)|)(?P<minute>\d\d)"
    rf"(?:(?P=colon)(?P<second>\d\d){_FRACTION})?)?(?:\s?(?:h|Uhr|(?P<half>[AP])\.?M\.?))?{_ZONE}"
)
CLOCK = re.compile(_CLOCK, re.I)
_FORMS = [
    re.compile(
        rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?{form}(?:(?:[T_:-]|,?\s+(?:- )?){_CLOCK})?",
        re.I,
    )
    for form in (
        r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
        rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<other>\d\d?)(?P=mark) ?{_YEAR}",
        rf"{_DAY}[-/ ]?{_NAME}(?:[-/ ]|, )?{_YEAR}",
        rf"{_NAME}[-/ ]{_DAY}(?:[-/ ]|, ?){_YEAR}",
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}[-/ ]{_DAY}",
    )
] + [
    re.compile(form, re.I)
    for form in (
        r"(?P<year>\d{4})[-/M](?P<month>\d\d)",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        rf"{_NAME}[- ](?P<year>\d{{4}})",
        rf"(?P<year>\d{{4}})[- ]{_NAME}",
        r"(?P<year>\d{4})(?P<month>\d\d)(?:(?P<day>\d\d)(?:[T_: -]?(?P<hour>\d\d)"
        rf"(?::?(?P<minute>\d\d)(?::?(?P<second>\d\d){_FRACTION})?)?{_ZONE})?)?",
    )
]
SHORT_COMPACT = re.compile(r"(?P<year>\d\d)(?P<month>\d\d)(?P<day>\d\d)")
SHORT_MONTH = re.compile(rf"{_NAME}[-/ ]'?(?P<year>\d\d)", re.I)


def match_date(text: str) -> re.Match[str] | None:
    """Match a date in any of the known spellings, whether or not there is such a day."""
    if 6 <= len(text) <= 60:
        for form in _FORMS:
            if found := form.fullmatch(text):
                return found
    return None


def match_time(text: str) -> re.Match[str] | None:
    """Match a cell that is known to be a time, where 1.2.2020 14.30 is no date and a value."""
    return match_date(re.sub(r"(?<=\.\d{4} )(\d\d?)\.(?=\d\d(?![\d.]))", r"\1:", text))


@functools.cache
def _month_starts() -> NDArray[np.int64]:
    """The days from 1970 to the first of each month, from the year 0 to the year 10,000."""
    months = np.arange(-1970 * 12, 8031 * 12).astype("datetime64[M]")
    return months.astype("datetime64[D]").astype(np.int64)


def instants(fields: Fields) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """Return the microseconds since 1970, in UTC if there is a zone, and which times exist."""
    year, month = fields["year"], fields.get("month", 1)
    hour, minute, second = (fields.get(name, 0) for name in ("hour", "minute", "second"))
    day = fields.get("day of year" if "day of year" in fields else "day", 1)
    valid = (year >= 0) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    index = np.where(valid, year * 12 + month - 1, 0).astype(np.intp)
    days = _month_starts()[index] + (day - 1)
    valid &= days < _month_starts()[index + (12 if "day of year" in fields else 1)]
    if "half" in fields:
        valid &= (hour <= 12) | (fields["half"] < 0)
        hour = np.where(fields["half"] < 0, hour, hour % 12 + fields["half"])
    clock = (hour * 60 + minute) * 60 + second
    valid &= (minute < 60) & (second < 60) & (clock <= 86400)
    offset = fields.get("zone_hour", 0) * 3600 + fields.get("zone_minute", 0) * 60
    counts = np.where(valid, days * 86400.0 + (clock - offset), 0).astype(np.int64) * 10**6
    if "fraction" in fields:
        counts += np.where(valid, fields["fraction"], 0).astype(np.int64)
    return counts, valid
