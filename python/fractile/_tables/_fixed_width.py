"""Finds columns of fixed width, by the blanks that run through all lines."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ._cells import is_number, is_word

# So many of a column's cells must keep to one of its edges; the rest may carry flags.
_ALIGNED = 0.6

_Span: TypeAlias = tuple[int, int]


class Column(NamedTuple):
    """The places that a column takes, and those at which its cells mostly begin and end."""

    start: int
    end: int
    left: int | None
    right: int | None
    has_spaces: bool

    def of(self, line: str) -> str:
        """Return the column's cell in a line."""
        return line[self.start : self.end].strip()


def headed_columns(body: Sequence[str], heading: str) -> list[Column]:
    """Return a column for each heading, or none if the cells don't stand under their headings."""
    chunks = _chunks(_runs([*body, heading], body, len(heading.rstrip())))
    # A run with only a heading's word, or only a cell's, belongs to a neighbour that has both.
    whole = {
        (start, end)
        for start, end in itertools.chain(*chunks)
        if heading[start:end].strip() and any(line[start:end].strip() for line in body)
    }
    sides = [[span for c in chunks for span in _merged(c, whole, left)] for left in (True, False)]
    for spans, edge in zip(sides, (0, -1), strict=True):
        texts = [heading.ljust(end)[start:end] for start, end in spans]
        # Where the neighbour is in doubt, all headings keep to the side that the runs join.
        is_sure = sides[0] == sides[1] or all(text[edge] != " " for text in texts)
        names = [text.strip() for text in texts]
        # The numbers of the rows may lack a heading.
        if is_sure and len(spans) > 1 and all(names[1:]) and not any("  " in x for x in names):
            return _columns(body, spans)
    return []


def _merged(chunk: list[_Span], whole: set[_Span], left: bool) -> list[_Span]:
    """Join each run that isn't whole to the whole one on its left, or on its right."""
    places = [place for place, run in enumerate(chunk) if run in whole]
    cuts = [0, *(places[1:] if left else (place + 1 for place in places[:-1])), len(chunk)]
    return [(chunk[first][0], chunk[last - 1][1]) for first, last in itertools.pairwise(cuts)]


def bare_columns(body: Sequence[str], width: int) -> list[Column]:
    """Return so many columns of a table without headings, or none."""
    ends = (max(m.end() for m in re.finditer(r"\S*\d|^", line)) for line in body)
    runs = _runs(body, body, max(ends))
    chunks = [(chunk[0][0], chunk[-1][1]) for chunk in _chunks(runs)]
    return next((_columns(body, spans) for spans in (runs, chunks) if len(spans) == width), [])


def _runs(lines: Sequence[str], body: Sequence[str], reach: int) -> list[_Span]:
    """Return the spans in which some line has text, but for remarks that begin past `reach`."""
    if any("\t" in line for line in lines):
        return []
    filled = np.zeros(max(map(len, lines)) + 2, bool)
    for line in lines:
        filled[1 : len(line) + 1] |= np.frombuffer(line.encode("utf-32-le"), np.uint32) != ord(" ")
    bounds = np.flatnonzero(np.diff(filled)).tolist()
    runs = list(zip(bounds[::2], bounds[1::2], strict=True))
    for place, (start, end) in enumerate(runs):
        if start >= reach and all(map(is_word, filter(None, (x[start:end].strip() for x in body)))):
            return runs[:place]
    return runs


def _chunks(runs: list[_Span]) -> list[list[_Span]]:
    """Group the runs that are a single space apart."""
    chunks: list[list[_Span]] = []
    for run in runs:
        if chunks and run[0] == chunks[-1][-1][1] + 1:
            chunks[-1].append(run)
        else:
            chunks.append([run])
    return chunks


def _columns(body: Sequence[str], spans: list[_Span]) -> list[Column]:
    columns = []
    for start, end in spans:
        texts = [text for line in body if (text := line[start:end]).strip()]
        cells = [text.strip() for text in texts]
        left = _shared([start + len(text) - len(text.lstrip()) for text in texts])
        right = _shared([start + len(text.rstrip()) for text in texts])
        if (texts and left is None and right is None) or any(map(_is_several, cells)):
            return []
        columns.append(Column(start, end, left, right, any(" " in cell for cell in cells)))
    return columns


def _shared(places: list[int]) -> int | None:
    common = Counter(places).most_common(1)
    return common[0][0] if common and common[0][1] >= _ALIGNED * len(places) else None


def _is_several(cell: str) -> bool:
    """Tell neighbouring cells from one like 'Cube 5' or '1 250'."""
    pairs = itertools.pairwise(map(is_number, cell.split()))
    return "  " in cell or (any(map(all, pairs)) and not is_number(cell))
