"""Tells the rows of measurements from gaps, summaries, remarks and rows that have slipped."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from .._support.checks import shown
from ._block import Block, Mask
from ._cells import SUMMARY, Row, as_text, is_dashes, is_entry, is_value, is_word
from ._doubts import Ends, Remarks
from ._options import Option, TableError
from ._table import Table

_RULE = re.compile(r"[-=_+*:]{3,}|")
_CLOSING = re.compile(r"\[.*\]|end|eof|[^\W\d].*:.*|\D+ \D+ \D+", re.I)


def measurements(table: Table, positions: Sequence[int]) -> Iterator[tuple[Block, Mask]]:
    """Return the blocks, and which of their rows hold values at these positions."""
    position = positions[0]
    # An empty cell or a remark is a fault only if a value follows; otherwise the column has ended.
    pause: Row | None = None
    keyed = table.sheet.delimiter == " " and table.holds_values(0)
    ends, notes = Ends(table), Remarks(table)
    for block in table.sheet.blocks(table.start):
        cells = block.cells(position)
        missing = np.any([block.cells(p).missing(table.options) for p in positions], axis=0)
        filled, slipped = block.extents > 0, misfits(table, block, remarks=True)
        if (remarked := ~slipped & (block.extents > table.width)).any():
            missing |= remarked & block.cells(table.width).missing(table.options)
        odd = slipped | (cells.where(is_word) & ~missing)
        worded = list(block.worded())
        if 0 in worded:
            odd |= block.cells(0).where(is_word if keyed else lambda s: _is_key(table, s))
        remarks = np.zeros_like(filled)
        for index in np.flatnonzero(odd & filled).tolist():
            row = block.row(index)
            if _is_skipped(table, row):
                filled[index] = False
            elif _is_remark(table, row, keyed):
                named = as_text(row.at(0)).casefold() in table.options.missing_texts
                remarks[index], filled[index] = True, not named
            elif slipped[index]:
                raise width_error(table, row)
            elif is_word(row.at(position)) and not missing[index]:
                break
        filled &= ~missing
        paused = filled & (remarks | cells.where("".__eq__))
        kept = _without_summaries(table, block, filled & ~paused, position, worded)
        follows = kept
        if pause is None and paused.any():
            pause = block.first(paused)
            follows = kept & (block.lines > pause.line)
        if pause is not None and follows.any():
            raise _pause_error(table, pause, position)
        if table.width - 1 in positions:
            notes.check(block, kept & remarked)
        ends.extend(block, kept)
        yield block, kept
    if position:
        ends.warn_of_strays()


def misfits(table: Table, block: Block, *, remarks: bool) -> Mask:
    """Tell which rows have cells that may have slipped. With `remarks`, words may follow a row."""
    width, delimiter = table.width, table.sheet.delimiter
    found = (block.extents > width) & bool(delimiter)
    if remarks and found.any() and (table.headed or (width > 1 and table.holds_values(0))):
        last, extra = block.cells(width - 1), block.cells(width)
        fits = ~last.where(_is_text if table.holds_values(width - 1) else _is_figure)
        found &= ~(fits & extra.where(lambda shape: shape and not _is_figure(shape)))
    if delimiter == " ":
        found |= (block.extents > 0) & (block.counts < table.least_width)
    return found


def _is_text(shape: str) -> bool:
    return is_word(shape) and not is_dashes(shape)


def _is_figure(shape: str) -> bool:
    return bool(re.match(r"[-+<>.]*\d", shape))


def width_error(table: Table, row: Row) -> TableError:
    """Return the error for a row that `misfits` has found."""
    advice = "quote cells that hold the delimiter"
    if len(row.cells) < table.width:
        advice = "spaces don't show which cell is empty, so fill it"
    elif table.sheet.delimiter == " ":
        advice = "give each column a heading, and quote cells that hold a space"
    elif table.sheet.delimiter == ",":
        advice = "decimal commas need quotes, or semicolons between the cells"
    return TableError(
        f"line {row.line} has {len(row.cells)} cells where the table has {table.width}; {advice}",
        *other_bounds(table, row.line, ending=True),
    )


def other_bounds(table: Table, line: int, *, ending: bool) -> list[object]:
    """Return the options that move the table's first or last row past a line."""
    above = [row for row in table.sample if row.line < line]
    rest = table.sample[len(above) :]
    usual = next((_make(row) for row in reversed(rest) if any(_make(row))), None)
    pieces: list[object] = []
    if ending and above:
        pieces += [". If the table ends above it, give ", Option("last_row", line - 1)]
    # A preamble is short, and unlike the last of the first rows.
    alike = (row for row in rest if _make(row) == usual)
    is_short = len(above) < 4 and sum(map(sum, map(_make, above))) < sum(map(sum, map(_make, rest)))
    if usual and is_short and all(_make(row) != usual for row in above):
        first = next(alike).line
        if first > table.sample[0].line and (above or not table.headed or _is_heading(rest[0])):
            pieces += [". If the values begin further down, give ", Option("first_row", first)]
    return pieces


def _make(row: Row) -> list[bool]:
    """Tell which cells are values, up to the last that is one."""
    make = list(map(is_value, row.cells))
    return make[: len(make) - make[::-1].index(True)] if any(make) else []


def _is_heading(row: Row) -> bool:
    return row.filled() > 1 and not any(_make(row))


def _is_skipped(table: Table, row: Row) -> bool:
    is_rule = table.width > 1 and all(_RULE.fullmatch(as_text(cell)) for cell in row.cells)
    return is_rule or row.cells in table.repeated


def _is_key(table: Table, first: str) -> bool:
    """Tell whether a row's first cell begins a line like 'Checked: 2024'."""
    return first.endswith(":") and not as_text(table.sample[0].at(0)).endswith(":")


def _is_remark(table: Table, row: Row, keyed: bool) -> bool:
    """Tell prose from a row with a faulty cell. A `keyed` table's rows begin with a value."""
    first = as_text(row.at(0))
    if not is_word(first):
        return False
    if _is_key(table, first) and not SUMMARY.fullmatch(first):
        return True
    if table.width == 1:
        return bool(_CLOSING.fullmatch(first))
    if keyed:
        words = sum(map(is_word, row.cells))
        return len(row.cells) != table.width or 2 * words > table.width
    if row.filled() == 1:
        return True
    return len(row.cells) != table.width and not any(map(is_entry, row.cells))


def _pause_error(table: Table, row: Row, position: int) -> TableError:
    ending = other_bounds(table, row.line, ending=is_word(row.at(0)))
    if row.at(position) == "":
        return TableError(
            f"{table.place(row.line, position)} is empty, but values follow; fill it, or leave "
            "gaps out with ",
            table.options.extended("missing", ""),
            *ending,
        )
    return TableError(
        f"line {row.line}: {shown(' '.join(map(as_text, row.cells)).strip())} is no row of the "
        "table, but values follow; leave it out with ",
        table.options.extended("missing", row.at(0)),
        *ending,
    )


def _without_summaries(
    table: Table, block: Block, kept: Mask, position: int, worded: list[int]
) -> Mask:
    """Refuse a row that sums up the others or is commented out, unless told to leave it out."""
    for place in worded:
        if place == position or not kept.any():
            continue
        # A column may say 'max' or '#1' in every row.
        usual, cells = _label_kind(as_text(table.sample[0].at(place)), place), block.cells(place)
        labelled = cells.where(lambda s, p=place, u=usual: _label_kind(s, p) not in ("", u))  # type: ignore[misc]
        if labelled.any():
            kept = kept & ~(labelled & cells.missing(table.options))
        if (kept & labelled).any():
            row = block.first(kept & labelled)
            label = as_text(row.at(place))
            raise TableError(
                f"{table.place(row.line, place)}: {shown(label)} looks like "
                f"{_label_kind(label, place)}, not a measurement; rename it, or leave its row out "
                "with ",
                table.options.extended("missing", label),
            )
    if (sums := kept & block.sums(position)).any():
        line = block.first(sums).line
        raise TableError(
            f"{table.place(line, position)} is a formula that sums up the column, not a "
            "measurement; move it to another column",
            *other_bounds(table, line, ending=True),
        )
    return kept


def _label_kind(label: str, position: int) -> str:
    if position == 0 and label.startswith("#") and not label.isupper():
        return "a comment"
    return "a summary" if label[:1].isalpha() and SUMMARY.fullmatch(label) else ""
