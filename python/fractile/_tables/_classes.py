"""Reads a table of classes and their counts."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from .._support.checks import Floats, shown
from ._block import Block, Mask
from ._cells import Cell, Row, as_text, is_number, is_word
from ._columns import Numbers
from ._limits import Limits, Signs
from ._options import Options, TableError, name_or_position
from ._rows import measurements
from ._table import Table, open_table
from ._workbook import CellBlock

_EDGE = r"[-+−]?(?:[\d.,' ]*\d(?:e[-+]?\d+)?|inf|∞)"
_OPEN = re.compile(r"[-+−]?(?:inf|infinity|∞)|[-–—]?", re.I)
_LABELS = [
    re.compile(form, re.I)
    for form in (
        rf"(?:[>≥]=? ?)?(?P<low>{_EDGE}) ?(?:[-–—…]|\.\.+|to|bis) ?(?:[<≤]=? ?)?(?P<high>{_EDGE})",
        rf"[(\[](?P<low>{_EDGE})(?:, |; ?)(?P<high>{_EDGE})[)\]]",
        rf"(?:[<≤]=?|under|below) ?(?P<high>{_EDGE})",
        rf"(?:[>≥]=?|over|above) ?(?P<low>{_EDGE})",
        rf"(?P<low>{_EDGE}) ?\+",
    )
]


class Classes(NamedTuple):
    """The numbers of the first column with their signs, any upper edges, and the counts.

    An edge that is left open is NaN.
    """

    points: Floats
    signs: Signs
    tops: Floats | None
    counts: Floats


def read_classes(
    path: object, column: object, to: object, counts: object, options: Options, *, labels: bool
) -> Classes:
    """Read the classes. With `labels`, the column holds both edges, as in 20-25."""
    given = [name for name in (counts, to) if name is not None]
    chosen = [name_or_position(name, "column") for name in given]
    first = None if column is None else name_or_position(column, "column")
    names = [name for name in (first, *chosen) if isinstance(name, str)]
    with open_table(path, options, names) as table:
        counted, *edged = table.find(chosen[0]), *map(table.find, [first, *chosen[1:]])
        if len({counted, *edged}) <= len(edged):
            raise TableError("--column must name the classes, and --to and --counts other columns")
        rows = _rows(table, counted, edged)
        block, kept = CellBlock(rows), np.ones(len(rows), bool)
        numbers = Numbers(table, counted)
        numbers.extend(block, kept)
        if labels:
            lows, highs = zip(*(_label(table, row, edged[0]) for row in rows), strict=True)
            points, tops = (_edges(table, rows, edged[0], list(cells)) for cells in (lows, highs))
            return Classes(points, np.full(len(rows), ""), tops, numbers.finish())
        for row in rows:
            if (found := _match(row.at(edged[0]))) and len(found) == 2:
                raise TableError(
                    f"{_about(table, row, edged[0])} holds both edges of its class; leave out "
                    "--edge and --to"
                )
        points, *more = (_edges(table, rows, p, [row.at(p) for row in rows]) for p in edged)
        signs = Limits(table, edged[0]).signs(block, kept)
        return Classes(points, signs, more[0] if more else None, numbers.finish())


def _rows(table: Table, counted: int, edged: list[int]) -> list[Row]:
    # The neighbour of a class that was left out would take its place, or the tail would be lost.
    for block in table.sheet.blocks(table.start):
        cells = block.cells(counted)
        lacking = cells.missing(table.options) | cells.where("".__eq__)
        if (lacking := lacking & _is_class(block, edged)).any():
            raise TableError(
                f"{table.place(block.first(lacking).line, counted)} is empty or named as missing, "
                "but every class needs its count; write 0 for an empty class, and keep its row"
            )
    rows: list[Row] = []
    for block, kept in measurements(table, [counted]):
        named = block.cells(edged[0]).missing(table.options) & block.cells(edged[0]).where(is_word)
        rows += map(block.row, np.flatnonzero(kept & ~named).tolist())
    if not rows:
        raise TableError(f"{table.place(table.start, counted)}: there are no values")
    return rows


def _is_class(block: Block, edged: list[int]) -> Mask:
    found = [block.cells(p).where(lambda shape: is_number(shape) or _match(shape)) for p in edged]
    return np.asarray(np.any(found, axis=0))


def _match(cell: Cell) -> dict[str, str] | None:
    forms = (form.fullmatch(as_text(cell)[:200]) for form in _LABELS)
    return next((found.groupdict() for found in forms if found), None)


def _label(table: Table, row: Row, position: int) -> tuple[str, str]:
    if not (found := _match(row.at(position))):
        raise TableError(
            f"{_about(table, row, position)} is not a class like 20-25, <20 or >40. For plain "
            "numbers, give --to with the column of the upper edges, or --edge lower, middle or "
            "upper to say what --column holds"
        )
    return found.get("low", ""), found.get("high", "")


def _edges(table: Table, rows: list[Row], position: int, cells: list[Cell]) -> Floats:
    opened = np.array([bool(_OPEN.fullmatch(as_text(cell))) for cell in cells])
    if opened[1:-1].any():
        raise TableError(
            f"{table.place(rows[1 + opened[1:-1].argmax()].line, position)} leaves an edge open; "
            "only the lowest and the highest class can be open"
        )
    padded = [Row(r.line, [*[""] * position, cell]) for r, cell in zip(rows, cells, strict=True)]
    numbers = Numbers(table, position, limits=True)
    numbers.extend(CellBlock(padded), np.ones(len(rows), bool), opened)
    return numbers.finish()


def _about(table: Table, row: Row, position: int) -> str:
    return f"{table.place(row.line, position)}: {shown(as_text(row.at(position)))}"
