"""Finds what separates the cells of a text."""

from __future__ import annotations

import contextlib
import csv
import itertools
import re
from collections.abc import Sequence

from .._support.checks import shown
from ._cells import is_entry, is_number, is_unit, is_value
from ._options import Option, Options, TableError
from ._spacing import HEADING_LINES

# The delimiter of a file with one column: no text holds it.
NONE = "\0"


def table_start(lines: Sequence[str], first: int | None) -> tuple[int, int]:
    """Return where the headings may begin, and the values. `first` is the latter, if known."""
    if first is None:
        first = _first_regular(lines)
        while first and _is_body(lines[first - 1]):
            first -= 1
    start = first
    while start > max(first - HEADING_LINES, 0) and not _is_body(lines[start - 1]):
        if any(map(is_value, re.split("[;\t|]", lines[start - 1])[1:])):
            break
        start -= 1
    return start, first


def _first_regular(lines: Sequence[str]) -> int:
    """Return the first line that is made like those of the main run of values."""
    runs = []
    for mark in filter("".join([*lines, " "]).__contains__, ";\t|, "):
        rows = [line.split() if mark == " " else _split(line, mark) for line in lines]
        makes = [list(map(is_value, row)) for row in rows]
        widths = [len(make) * any(make) for make in makes]
        for _, group in itertools.groupby(range(len(rows)), widths.__getitem__):
            places = list(group)
            first = min(places[0], makes.index(makes[places[-1]]))
            runs.append((sum(sum(makes[place]) for place in places), places[-1], first))
    most = max(runs)[0]
    # The table comes after its preamble, and is not much smaller.
    late = [(end, -first) for count, end, first in runs if 2 * count > most]
    return -max(late)[1] if late else 0


def find_delimiter(lines: Sequence[str], first: int, options: Options) -> str:
    """Return the delimiter of these filled lines, of which the `first` begins the values."""
    scores = {mark: _score(lines, mark) for mark in ";\t|"}
    best = max(scores, key=scores.__getitem__)
    if scores[best]:
        return " " if best == "\t" and _tabs_align(lines[max(first - 1, 0) :]) else best
    body = [x.strip() for x in lines[first:] if _is_body(x) or any(map(is_value, x.split()))]
    if not body:
        return next((mark for mark in "\t;|," if len(_split(lines[-1], mark)) > 1), NONE)
    above = [line.strip() for line in lines[:first]]
    if len(above) > 1 and is_unit(above[-1]):
        above.pop()
    heading = above[-1] if above else None
    if heading and ", " in heading and any(is_value(w) or w[-1] == ":" for w in heading.split()):
        # The comma in a title says nothing about the columns.
        heading = None
    if 2 * sum(map(is_number, body)) > len(body):
        return _for_whole_numbers([line for line in body if is_number(line)], heading, options)
    headed = heading is not None and len(_split(heading, ",")) > 1
    if any(len(_split(line, ",")) > 1 for line in body):
        words = [word for line in body for word in line.split() if "," in word]
        spaced = all(is_number(word) and not word.endswith(",") for word in words)
        spaced = spaced and 2 * sum(" " in line for line in body) > len(body)
        if headed or (not spaced and 2 * sum("," in line for line in body) > len(body)):
            return ","
    if 2 * sum(len(line.split()) > 1 for line in body) > len(body):
        return " " if heading is None or len(heading.split()) > 1 else NONE
    return "," if headed else NONE


def _tabs_align(lines: Sequence[str]) -> bool:
    """Tell whether runs of tabs line up the cells under their headings, and mark no empty ones."""
    rows = [line.rstrip().split("\t") for line in lines]
    filled = {len(row) - row.count("") for row in rows}
    uneven = len(set(map(len, rows))) > 1 and len({line.count("\t") for line in lines}) > 1
    return uneven and len(filled) == 1 and not any(map(is_value, rows[0]))


def _split(line: str, mark: str) -> list[str]:
    with contextlib.suppress(csv.Error):
        return [cell.strip() for cell in next(csv.reader([line], delimiter=mark), [])]
    return [line]


def _score(lines: Sequence[str], mark: str) -> int:
    """Count the values that a mark sets free, unless it only occurs here and there."""
    if not any(mark in line for line in lines):
        return 0
    if mark == "\t":
        # Tabs beside another delimiter, or after the last cell, are padding.
        lines = [re.sub(r"\t*,\t+|\t+,(?!\d)", ",", line.rstrip()) for line in lines]
    rows = [_split(line, mark) for line in lines]
    counts = [sum(map(is_value, row)) if len(row) > 1 else 0 for row in rows]
    headed = any(
        count and len(before) > 1 and not any(map(is_value, before))
        for before, count in zip(rows, counts[1:], strict=False)
    )
    usual = 2 * sum(map(bool, counts)) >= sum(map(_is_body, lines))
    return sum(counts) if headed or usual else 0


def _is_body(line: str) -> bool:
    """Tell a line of values from a title, which has more words than that."""
    line = line.strip()
    if is_value(line.strip('"')):
        return True
    cells = _split(line, ",")
    if len(cells) > 1 and any(map(is_value, cells)):
        return True
    words, padded = line.split(), re.split(" {2,}", line)
    if 2 * sum(map(is_value, padded)) >= max(len(padded), 4):
        return True
    return bool(words) and 2 * sum(map(is_entry, words)) >= len(words)


def _for_whole_numbers(body: list[str], heading: str | None, options: Options) -> str:
    """Decide for lines like '1,5' or '1 234', which may be one number or two."""
    for mark, name in ((",", ","), (" ", "space")):
        widths = {line.count(mark) + 1 for line in body}
        if widths == {1}:
            continue
        if mark in (options.decimal, options.thousands):
            return NONE
        if heading is not None:
            cells = (
                _split(heading, mark)
                if mark == ","
                else re.findall(r"\S+(?: [(\[].*?[)\]])?", heading)
            )
            if len(cells) == 1:
                continue
            # 'Strength, MPa' is one heading.
            if mark == "," and not (", " in heading and (is_unit(cells[-1]) or len(widths) > 1)):
                return mark
            if mark == " " and widths != {len(cells)}:
                continue
        elif 1 in widths:
            continue
        example = next(line for line in body if mark in line)
        is_decimal = mark == "," and "." not in example
        raise TableError(
            f"the line {shown(example)} may be one number or several; give ",
            Option("decimal" if is_decimal else "thousands", mark),
            " for one, or ",
            Option("delimiter", name),
        )
    return NONE
