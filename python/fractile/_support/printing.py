"""Numbers and tables as a result prints them, as text or for a notebook."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

Row = tuple[str, str]
Table = Sequence[Sequence[str]]

# A printed table has this many rows at most, the most important ones.
_SHOWN_ROWS = 12


def as_text(title: str, tables: Sequence[Table], notes: Sequence[str]) -> str:
    """Lay out tables in columns."""
    blocks = []
    for table in tables:
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        rows = ("  ".join(map(str.ljust, row, widths)) for row in table)
        blocks.append("\n".join(f"  {row}".rstrip() for row in rows))
    return f"{title}\n" + "\n\n".join([*blocks, "\n".join(notes)] if notes else blocks)


def as_html(title: str, tables: Sequence[Table], notes: Sequence[str]) -> str:
    """Lay out tables for a notebook, with all text escaped."""
    from html import escape

    def row(cells: Sequence[str]) -> str:
        return "".join(f'<td style="text-align:left">{escape(cell)}</td>' for cell in cells)

    parts = [f"<strong>{escape(title)}</strong>"]
    for table in tables:
        parts += ["<table>", *(f"<tr>{row(cells)}</tr>" for cells in table), "</table>"]
    parts += [f"<p>{escape(note)}</p>" for note in notes]
    return f"<div>{''.join(parts)}</div>"


def figure(value: float | np.ndarray | None, digits: int = 5) -> str:
    """Return a number with few digits, or the range of an array."""
    if isinstance(value, np.ndarray):
        return " to ".join(dict.fromkeys(figure(x, digits) for x in (value.min(), value.max())))
    return "not available" if value is None else f"{value + 0.0:.{digits}g}"


def heaviest(head: tuple[str, ...], rows: Sequence[tuple[float, tuple[str, ...]]]) -> Table:
    """Lay out rows that come with their weights, leaving out the lightest if there are many."""
    if len(rows) <= _SHOWN_ROWS:
        return [head, *(row for _, row in rows)]
    kept = sorted(rows, key=lambda row: -row[0])[:_SHOWN_ROWS]
    more = (f"({len(rows) - _SHOWN_ROWS} more)", *[""] * (len(head) - 1))
    return [head, *(row for _, row in kept), more]
