"""Finds the headings and the first row of values."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ._cells import Row, as_text, is_entry, is_number, is_unit, is_value, is_word, matches
from ._options import Option, Options, TableError
from ._sheet import Sheet

_NO_UNIT = ("", "-", "–", "—")
# A column's width and type, as 5s, F8.2 or %d, or a line drawn under its heading.
_FORMAT = re.compile(r"\d*[sdnSDN]|[AIFE]\d+\.\d+|%[\d.]*[a-z]|[-=_+:]{3,}|")


class Layout(NamedTuple):
    """What stands above the values, and the line on which they begin."""

    header: Row | None
    units: list[Row]
    start: int
    # False if the headings are only a comment that looks like some.
    headed: bool


def find_layout(sheet: Sheet, options: Options, names: Sequence[str]) -> Layout:
    """Tell the preamble, the headings, their units and the values apart."""
    rows, first = sheet.head, options.first_row
    if not rows or rows[-1].line < (first or 0):
        raise TableError("the table is empty")
    body = [row for row in rows if row.line >= first] if first else _body(rows)
    header = None
    if options.header:
        header = next((r for r in rows + sheet.comments if r.line == options.header), None)
        if header is None:
            raise TableError(f"line {options.header} is empty; correct ", Option("header"))
    elif options.header is None:
        above = [row for row in rows if not first or row.line < first]
        header = _named(above, sheet, body, names) or _unnamed(rows, body, first)
    if header is None or _is_title(header, body, names):
        if options.header is not None and not first and (header or _as_wide(rows[0], body)):
            first = next((row.line for row in rows if row.line > options.header), rows[0].line)
        start = first or (_first_without_headings(body, sheet) if body else rows[0].line)
        return Layout(None if options.header == 0 else _commented(sheet, body), [], start, False)
    below = [row for row in rows if row.line > header.line]
    units = list(itertools.takewhile(lambda row: _holds_units(row, below), below))
    last = units[-1] if units else header
    # A quoted heading may run over several lines.
    breaks = sum(as_text(cell).count("\n") for cell in last.cells) if sheet.delimiter else 0
    return Layout(header, units, first or last.line + breaks + 1, True)


def _is_format(row: Row) -> bool:
    return all(isinstance(cell, str) and _FORMAT.fullmatch(cell) for cell in row.cells)


def _has_entries(row: Row) -> bool:
    return any(map(is_entry, row.cells)) and not (row.filled() > 1 and _is_format(row))


def _shape(row: Row) -> tuple[tuple[bool, bool], ...]:
    return tuple((is_number(cell), is_value(cell)) for cell in row.cells if cell != "")


def _usual(rows: list[Row]) -> Row:
    """Return a late row of the commonest shape, judged by at most 50."""
    rows = rows[:: -1 - len(rows) // 50]
    shapes = list(map(_shape, rows))
    return rows[shapes.index(Counter(shapes).most_common(1)[0][0])]


def _body(rows: list[Row]) -> list[Row]:
    """Return the rows of values, without those of a preamble that words set apart from them."""
    runs = [list(run) for entered, run in itertools.groupby(rows, _has_entries) if entered]
    if not runs:
        return []
    sizes = [sum(is_value(cell) for row in run for cell in row.cells) for run in runs]
    # The table comes after its preamble, and is not much smaller.
    main = max(place for place, size in enumerate(sizes) if 2 * size > max(sizes) or not any(sizes))
    usual = _usual(runs[main])

    def belongs(row: Row) -> bool:
        pairs = zip(row.cells, usual.cells, strict=False)
        fits = not any(is_word(cell) and is_value(other) for cell, other in pairs)
        return fits and len(row.cells) == len(usual.cells)

    first = next(place for place, run in enumerate(runs) if any(map(belongs, run)))
    return list(itertools.chain(*runs[first:]))


def _named(rows: list[Row], sheet: Sheet, body: list[Row], names: Sequence[str]) -> Row | None:
    """Return the row with the wanted names. A title or legend may hold one too, but fits worse."""
    usual = _usual(body) if body else Row(0, [])
    valued = [position for position, cell in enumerate(usual.cells) if is_value(cell)]

    def fit(row: Row) -> tuple[int, ...]:
        found = [places for name in names if (places := matches(name, row.cells))]
        return (
            len(found),
            all(any(is_entry(usual.at(p)) or usual.at(p) == "" for p in ps) for ps in found),
            sum(row.at(position) != "" for position in valued),
            bool(sheet.delimiter) and len(row.cells) == len(usual.cells),
            row.filled(),
            2 * sum(map(is_unit, row.cells)) <= row.filled(),
            # A legend stands above the headings.
            row.line if body and row.line < body[0].line else 0,
        )

    # Headings may be written as a comment, as NumPy does.
    candidates = [
        row
        for row in sheet.comments[::-1]
        if row.line < usual.line and row.filled() >= usual.filled() and _as_wide(row, body)
    ]
    plain, widest = [], 0
    for row in rows:
        # Headings may be numbers, such as ages, but then no row above is as wide.
        if row.filled() > widest or not any(map(is_value, row.cells)):
            plain.append(row)
        widest = max(widest, row.filled())
    named = (row for row in plain + candidates if any(matches(n, row.cells) for n in names))
    return max(named, key=fit, default=None)


def _as_wide(row: Row, body: list[Row]) -> bool:
    return any(len(row.cells) == len(other.cells) for other in body)


def _commented(sheet: Sheet, body: list[Row]) -> Row | None:
    """Return a comment that looks like the headings."""
    above = [row for row in sheet.comments if body and row.line < body[0].line][-2:]
    return next((row for row in above if _as_wide(row, body) and not _has_entries(row)), None)


def _unnamed(rows: list[Row], body: list[Row], first: int | None) -> Row | None:
    """Return the row of words that stands over the values."""
    if not body:
        return _among(rows)
    usual = _shape(typical := _usual(body))
    above = [row for row in rows if row.line < body[0].line]
    if first:
        # The values may begin above the first that are wanted.
        above = list(itertools.dropwhile(lambda row: _shape(row) == usual, above[::-1]))[::-1]
    words = list(itertools.takewhile(lambda row: not _has_entries(row), above[::-1]))[::-1]
    if len(usual) > 1:
        # Words in an earlier [section] belong to that.
        words = list(itertools.takewhile(lambda row: not _opens_section(row), words[::-1]))[::-1]
    for row in rows[rows.index(body[0]) :]:
        if not first and _is_setting(row, typical):
            words = []
            continue
        if not _has_entries(row) and not first:
            words.append(row)
            continue
        header = _among([row for row in words if not _is_format(row)], len(row.cells))
        # Lines like 'Date: 2024-05-01' may stand above the headings.
        is_note = is_word(next(cell for cell in row.cells if cell != "")) and _shape(row) != usual
        if (
            header is not None
            and header.filled() >= (len(usual) if is_note else len(usual) / 2)
            and any(header.at(place) != "" for place, c in enumerate(row.cells) if is_entry(c))
        ):
            return header
        if first or not is_note:
            return None
        words = []
    return None


def _opens_section(row: Row) -> bool:
    return len(row.cells) == 1 and bool(re.fullmatch(r"\[.*\]|.*:", as_text(row.cells[0])))


def _among(rows: list[Row], width: int = 0) -> Row | None:
    """Tell the headings from titles above them, and from units or words below them."""
    best = None
    for row in [row for row in rows if row.filled() == width] or rows:
        if best is None or row.filled() > best.filled():
            best = row
        elif row.filled() == best.filled() == 1 and not any(map(is_unit, row.cells)):
            title = " ".join(map(as_text, best.cells))
            is_title = row.line > best.line + 1 or len(title.split()) > 2
            if is_title and any(letter.isalpha() for c in row.cells for letter in as_text(c)):
                best = row
    return best


def _is_title(header: Row, body: list[Row], names: Sequence[str]) -> bool:
    """Tell a line that is narrower than the values, and stands apart, from their headings."""
    if not body or any(matches(name, header.cells) for name in names):
        return False
    apart = len(header.cells) == 1 or header.line + 1 < body[0].line
    return apart and len(header.cells) < _usual(body).filled()


def _is_setting(row: Row, usual: Row) -> bool:
    """Tell a line like 'Height: 10 m' from the rows of a table that begin with a value."""
    other = len(row.cells) != len(usual.cells) or as_text(row.at(0)).endswith(":")
    return other and is_word(row.at(0)) and is_value(usual.at(0)) and _has_entries(row)


def _first_without_headings(body: list[Row], sheet: Sheet) -> int:
    usual = _usual(body)
    first, *rest = itertools.dropwhile(lambda row: _is_setting(row, usual), body)
    for position, cell in enumerate(first.cells):
        if not rest or not is_word(cell):
            continue
        # A word over numbers, or over labels of another make, may be a heading beside 7 and 28.
        makes = {_make(as_text(row.at(position))) for row in rest} - {""}
        if is_value(rest[0].at(position)) or (len(makes) == 1 and _make(str(cell)) not in makes):
            raise TableError(
                f"line {first.line} may hold headings or values; give ",
                Option("header", first.line),
                " or ",
                Option("header", 0) if first is sheet.head[0] else Option("first_row", first.line),
            )
    return first.line


def _make(label: str) -> str:
    """Return what labels like 'A1' and 'B12' share."""
    for pattern, symbol in ((r"[^\W\d]{2,}", "**"), (r"[^\W\d]", "*"), (r"\d+", "0")):
        label = re.sub(pattern, symbol, label)
    return label


def _holds_units(row: Row, below: list[Row]) -> bool:
    """Tell whether a row under the headings holds units, formats or more words about them."""
    if len(row.cells) > 1 and all(cell in _NO_UNIT for cell in row.cells):
        return True
    rest = [other for other in below[:25] if other.line > row.line]
    valued = [p for p in range(len(row.cells)) if any(is_entry(other.at(p)) for other in rest)]
    if any(map(is_value, row.cells)) or not valued:
        return False
    if _is_format(row) and (row.filled() > 1 or len(rest[0].cells) > 1):
        return True
    cells = [
        row.cells[position]
        for position in valued
        if row.cells[position] not in _NO_UNIT
        and as_text(row.cells[position]).lower().rstrip(":s") not in ("unit", "no.", "nr.", "#")
        and any(is_number(other.at(position)) for other in rest)
    ]
    if cells and all(map(is_unit, cells)):
        return True
    # A measurement that is lost would still have its number or its date.
    unkeyed = valued[0] == 0 or any(map(is_unit, cells))
    return len(rest[0].cells) > 1 and len(valued) > 1 and unkeyed and not _has_entries(row)
