"""Finds the columns of a text whose cells white space separates."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from .._core import spaced_ends
from ._cells import is_entry, is_value, matches

# So many of the full rows must end their cells at the same places; the rest may carry flags.
_ALIGNED = 0.6


def find_spacing(
    lines: Sequence[str], above: Sequence[str], names: Sequence[str]
) -> tuple[int, bool, list[int]]:
    """Return the width, whether the last column holds numbers, and where aligned columns end.

    `lines` are those of the table, and `above` any others that may hold its headings.
    """
    body = [line for line in lines if any(map(is_value, line.split()))]
    if not body:
        return len(spaced_ends(lines[-1])[1]), False, []
    valued = set(body)
    headings = [line for line in (*above, *lines) if line not in valued]
    named = [line for line in headings if any(matches(name, line.split()) for name in names)]
    width = _width(body, named or headings)
    full = [words for line in body if len(words := line.split()) == width]
    ends_in_number = bool(full) and all(is_entry(words[-1]) for words in full)
    return width, ends_in_number, _edges(body, headings, width)


def _width(body: list[str], headings: list[str]) -> int:
    """Count the cells as words, as related words or as padded cells, as the headings suggest."""
    ends = [spaced_ends(line) for line in body]
    counts = [Counter(len(line[joining]) for line in ends) for joining in range(3)]
    without_remarks = (re.sub(r"(?<=\S)\s+[^\d\s.+-].*", "", line) for line in body)
    counts.append(Counter(len(spaced_ends(line)[1]) for line in without_remarks))
    usual = [count.most_common(1)[0][0] for count in counts]
    headed = {len(cells) for line in headings for cells in spaced_ends(line)} - {1}
    return next((width for width in (*usual, max(counts[1])) if width in headed), usual[1])


def _edges(body: list[str], headings: list[str], width: int) -> list[int]:
    lines = [(line, tuple(spaced_ends(line)[0])) for line in body]
    full = [ends for _, ends in lines if len(ends) == width]
    if not full:
        return []
    edges, count = Counter(full).most_common(1)[0]
    lines += [(line, tuple(spaced_ends(line)[0])) for line in headings]
    # Cells of one length would line up by chance.
    lengths = {tuple(map(len, line.split())) for line, ends in lines if ends == edges}
    padded = len(lengths) > 1 and any("  " in line for line in body)
    return list(edges) if padded and count >= _ALIGNED * len(full) else []
