"""Finds the headings and the first row of values."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Sequence

from ._cells import Row, as_text, is_entry, is_number, is_unit, is_value, matches
from ._options import Option, Options, TableError
from ._sheet import Sheet

_NO_UNIT = ("", "-", "–", "—")


def find_layout(sheet: Sheet, options: Options, names: Sequence[str]) -> tuple[list[str], int]:
    """Return the headings, of which there may be none, and the line on which the values begin."""
    rows = sheet.head
    if not rows:
        raise TableError("the table is empty")
    if options.header == 0:
        return [], rows[0].line
    if options.header is None:
        header = _named(rows, names) or _commented(sheet, names) or _unnamed(rows)
    else:
        header = next((r for r in rows + sheet.comments if r.line == options.header), None)
        if header is None:
            raise TableError(f"line {options.header} is empty; correct ", Option("header"))
    if header is None:
        return [], _first_without_headings(rows)
    below = [row for row in rows if row.line > header.line]
    last = below[0] if below and _holds_units(below[0], below[1:]) else header
    headings = list(map(as_text, header.cells))
    # A quoted heading may run over several lines.
    breaks = sum(as_text(cell).count("\n") for cell in last.cells) if sheet.delimiter else 0
    return [" ".join(heading.split()) for heading in headings], last.line + breaks + 1


def _has_entries(row: Row) -> bool:
    return any(map(is_entry, row.cells))


def _named(rows: list[Row], names: Sequence[str]) -> Row | None:
    """Return the row with the wanted names. A title may hold one too, but is narrower."""
    best = None
    widest = 0
    for row, after in itertools.zip_longest(rows, rows[1:]):
        found = [position for name in names for position in matches(name, row.cells)]
        # Headings may be numbers, such as ages, but then no row above is as wide.
        if found and (row.filled() > widest or not any(map(is_value, row.cells))):
            if best is None or row.filled() > best.filled():
                best = row
            if after is not None and any(is_value(after.at(position)) for position in found):
                break
        widest = max(widest, row.filled())
    return best


def _commented(sheet: Sheet, names: Sequence[str]) -> Row | None:
    """Return headings that are written as a comment, as NumPy does."""
    first = sheet.head[0]
    above = [
        row for row in sheet.comments if row.line < first.line and row.filled() == first.filled()
    ]
    return _named(above[::-1], names) if _has_entries(first) else None


def _shape(row: Row) -> tuple[tuple[bool, bool], ...]:
    return tuple((is_number(cell), is_value(cell)) for cell in row.cells if cell != "")


def _unnamed(rows: list[Row]) -> Row | None:
    """Return the row of words that stands over the values."""
    shapes = Counter(_shape(row) for row in reversed(rows) if _has_entries(row))
    usual = shapes.most_common(1)[0][0] if shapes else ()
    words: list[Row] = []
    for row in rows:
        if not _has_entries(row):
            words.append(row)
            continue
        header = _among(words)
        # Lines like 'Date: 2024-05-01' may stand above the headings.
        first = next(cell for cell in row.cells if cell != "")
        is_note = not is_entry(first) and _shape(row) != usual
        if (
            header is not None
            and header.filled() >= (len(usual) if is_note else len(usual) / 2)
            and any(header.at(place) != "" for place, c in enumerate(row.cells) if is_entry(c))
        ):
            return header
        if not is_note:
            return None
        words = []
    return None if shapes else _among(words)


def _among(rows: list[Row]) -> Row | None:
    """Tell the headings from titles above them, and from units or words below them."""
    best = None
    for row in rows:
        if best is None or row.filled() > best.filled():
            best = row
        elif row.filled() == best.filled() == 1 and not any(map(is_unit, row.cells)):
            title = " ".join(map(as_text, best.cells))
            is_title = row.line > best.line + 1 or len(title.split()) > 2
            if is_title and any(letter.isalpha() for c in row.cells for letter in as_text(c)):
                best = row
    return best


def _first_without_headings(rows: list[Row]) -> int:
    first, *rest = (row for row in rows if _has_entries(row))
    for position, cell in enumerate(first.cells):
        if not rest or cell == "" or is_entry(cell):
            continue
        # A word over numbers, or over labels of another make, may be a heading beside 7 and 28.
        makes = {_make(as_text(row.at(position))) for row in rest}
        if is_value(rest[0].at(position)) or (len(makes) == 1 and _make(str(cell)) not in makes):
            raise TableError(
                f"line {first.line} may hold headings or values; give ",
                Option("header", first.line),
                " or ",
                Option("header", 0),
            )
    return first.line


def _make(label: str) -> str:
    """Return what labels like 'A1' and 'B12' share."""
    for pattern, symbol in ((r"[^\W\d]{2,}", "**"), (r"[^\W\d]", "*"), (r"\d+", "0")):
        label = re.sub(pattern, symbol, label)
    return label


def _holds_units(row: Row, below: list[Row]) -> bool:
    """Tell whether every column of numbers has a unit here, or nothing."""
    if len(row.cells) > 1 and all(cell in _NO_UNIT for cell in row.cells):
        return True
    cells = [
        cell
        for position, cell in enumerate(row.cells)
        if cell not in _NO_UNIT
        and as_text(cell).lower().rstrip(":s") not in ("unit", "no.", "nr.", "#")
        and any(is_number(other.at(position)) for other in below[:20])
    ]
    return bool(cells) and all(map(is_unit, cells)) and not any(map(is_value, row.cells))
