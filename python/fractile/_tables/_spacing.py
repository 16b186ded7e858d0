"""Finds the columns of a text whose cells white space separates."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from .._core import spaced_cells
from ._cells import is_dashes, is_entry, is_number, is_value, is_word, matches
from ._fixed_width import Column, bare_columns, headed_columns

# Titles, headings and units take so many lines directly above the values.
HEADING_LINES = 4


class Spacing(NamedTuple):
    """What the native module needs to split a line."""

    width: int
    ends_in_number: bool
    columns: list[Column]
    # Cells of one length would line up by chance.
    is_padded: bool
    is_headed: bool


def find_spacing(lines: Sequence[str], above: Sequence[str], names: Sequence[str]) -> Spacing:
    """Study the `lines` of a table. `above` are any others that may hold its headings."""
    body = [line for line in lines if any(map(is_value, line.split()))]
    if not body:
        return Spacing(len(spaced_cells(lines[-1])[1]), False, [], False, False)
    valued = set(body)
    headings = [line for line in (*above, *lines) if line not in valued]
    named = [line for line in headings if any(_names(line, name) for name in names)]
    padded = _padded_width(body, named or headings)
    width = padded or _width(body, named or headings)
    full = [line for line in body if len(spaced_cells(line)[0]) == width]
    likely = named or list(itertools.takewhile(lambda line: line not in valued, lines))
    columns: list[Column] = []
    headed: list[Column] = []
    if any("  " in line for line in (*body, *likely)):
        # A closing remark among the lines would cover the blanks between the columns.
        for rows in filter(None, (body, full)):
            found = (_columns(rows, line, names) for line in likely[-HEADING_LINES:])
            headed = max(found, key=len, default=[])
            # An empty column that padding doesn't show comes of lines that overlap by chance.
            if padded and not all(any(map(column.of, rows)) for column in headed):
                headed = []
            if columns := headed or bare_columns(rows, width):
                break
    last = [line.split()[-1] for line in full]
    ends_in_number = bool(last) and all(is_entry(word) or is_dashes(word) for word in last)
    rows = [*body, *likely] if headed else full
    lengths = set(filter(all, (tuple(len(column.of(x)) for column in columns) for x in rows)))
    return Spacing(len(columns) or width, ends_in_number, columns, len(lengths) > 1, bool(headed))


def _names(line: str, name: str) -> bool:
    return any(matches(name, cells) for cells in (line.split(), *spaced_cells(line)))


def _columns(body: list[str], heading: str, names: Sequence[str]) -> list[Column]:
    """Return the columns under a heading, unless their words pair off, as Date and Time do."""
    columns = headed_columns(body, heading)
    cells, words = [column.of(heading) for column in columns], spaced_cells(heading)[0]
    if any(matches(name, words) and not matches(name, cells) for name in names):
        return []
    paired = (
        column.has_spaces
        and 1 < len(spaced_cells(cell)[0]) == len(spaced_cells(column.of(body[-1]))[0])
        for column, cell in zip(columns, cells, strict=True)
    )
    return [] if any(paired) and all(matches(name, words) for name in names) else columns


def _width(body: list[str], headings: list[str]) -> int:
    """Count the cells as words, as related words or as padded cells, as the headings suggest."""
    splits = [spaced_cells(line) for line in body]
    counts = [Counter(len(line[joining]) for line in splits) for joining in range(3)]
    without_remarks = (re.sub(r"(?<=\S)\s+[^\d\s.+-].*", "", line) for line in body)
    counts.append(Counter(len(spaced_cells(line)[1]) for line in without_remarks))
    usual = [count.most_common(1)[0][0] for count in counts]
    headed = {len(cells) for line in headings for cells in spaced_cells(line)} - {1}
    return next((width for width in (*usual, max(counts[1])) if width in headed), usual[1])


def _padded_width(body: list[str], headings: list[str]) -> int:
    """Count the cells that are two spaces apart, if only those fit a line of headings."""
    rows = [spaced_cells(line)[2] for line in body]
    found = (spaced_cells(line)[2] for line in headings)
    return next((len(cells) for cells in found if all(_is_padded_like(r, cells) for r in rows)), 0)


def _is_padded_like(cells: list[str], headings: list[str]) -> bool:
    """Tell whether a row has a padded cell for each heading, and their words don't pair off."""
    if all(map(is_word, cells[len(headings) :])):
        cells = cells[: len(headings)]
    counts = [[len(spaced_cells(text)[0]) for text in texts] for texts in (cells, headings)]
    several = any(all(map(is_number, cell.split())) for cell in cells if " " in cell)
    return len(cells) == len(headings) > 1 and counts[0] != counts[1] and not several
