"""Splits delimited text into rows."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence

from .._support.checks import shown
from ._cells import Row, letters
from ._decode import decode
from ._delimiters import NONE, find_delimiter, spaced_width, split_spaced
from ._options import HEAD_ROWS, Option, Options, TableError
from ._sheet import MAX_COLUMNS, Block, Sheet

_MAX_LINE = 2**20
_FIRST_BLOCK = 2**13
_BLOCK = 2**19
# '#N/A', '#3' and the heading '#' are cells.
_COMMENT = re.compile(r"[ \t]*(?://|```|% (?=\w)|#+ (?!\s*\d*\s*[,;\t])|#$|#+[^\W\d][^,;\t/!?]* )")


class TextSheet(Sheet):
    """A text file."""

    def __init__(self, content: bytes, options: Options, names: Sequence[str]) -> None:
        if options.sheet is not None:
            raise TableError("a text file has no sheets; leave out ", Option("sheet"))
        self._text, self.guessed = decode(content, options.encoding, names)
        self._first = max(options.header or 1, 1)
        declared = re.match(r'"?sep=(.)"?[,; \t]*\n', self._text, re.I)
        if declared:
            self._text = self._text[declared.end() - 1 :]
        numbered = (
            (line, text)
            for start, piece in self._pieces(self._first)
            for line, text in enumerate(piece.split("\n"), start)
            if text.strip()
        )
        sample = list(itertools.islice(numbered, HEAD_ROWS))
        lines = [text[:2000] for _, text in sample if not _COMMENT.match(text)]
        if not lines:
            raise TableError("the table is empty" + " from the header on" * (self._first > 1))
        self.delimiter = (
            options.delimiter or (declared and declared[1]) or find_delimiter(lines, options)
        )
        whole = [text for _, text in sample if not _COMMENT.match(text)]
        self._width = spaced_width(whole) if self.delimiter == " " else 0
        self.comments = [
            row
            for line, text in sample
            if _COMMENT.match(text)
            for row in self._rows(line, text.lstrip("#/% \t").replace('"', ""))
        ]
        rows = (row for block in self.blocks(self._first) for row in block.rows if row.filled())
        self.head = list(itertools.islice(rows, HEAD_ROWS))

    def blocks(self, start: int) -> Iterator[Block]:
        return (Block(self._rows(line, piece), piece) for line, piece in self._pieces(start))

    def place(self, line: int, position: int, heading: str) -> str:
        return f"line {line}, column {shown(heading) if heading else letters(position)}"

    def _pieces(self, line: int) -> Iterator[tuple[int, str]]:
        """Cut the text at line ends outside quotes. A small first piece shows the format."""
        text, start, size = self._text, 0, _FIRST_BLOCK
        for _ in range(line - 1):
            start = text.find("\n", start) + 1 or len(text)
        while start < len(text):
            end = text.find("\n", start + size) + 1 or len(text)
            if end - start > size + _MAX_LINE:
                raise TableError(f"a line is longer than the limit of {_MAX_LINE:,} characters")
            if text.count('"', start, end) % 2:
                end = self._end_of_quotes(end)
            yield line, text[start:end]
            line += text.count("\n", start, end)
            start, size = end, _BLOCK

    def _end_of_quotes(self, start: int) -> int:
        end, quotes = start, 1
        while quotes % 2 and end < min(start + _FIRST_BLOCK, len(self._text)):
            after = self._text.find("\n", end) + 1 or len(self._text)
            end, quotes = after, quotes + self._text.count('"', end, after)
        # An inch mark is never closed.
        return start if quotes % 2 else end

    def _rows(self, first: int, piece: str) -> Iterator[Row]:
        for line, cells in self._split(first, piece):
            if len(cells) > MAX_COLUMNS:
                raise TableError(f"line {line} has more than the limit of {MAX_COLUMNS:,} cells")
            yield Row(line, [_unwrapped(cell.strip()) for cell in cells])

    def _split(self, first: int, piece: str) -> Iterator[tuple[int, list[str]]]:
        if self.delimiter in (NONE, " "):
            for line, text in enumerate(piece.removesuffix("\n").split("\n"), first):
                if _COMMENT.match(text):
                    continue
                if self.delimiter == " ":
                    yield line, split_spaced(text, self._width)
                else:
                    yield line, [re.sub(r'^"(.*)"$', r"\1", text.strip())]
            return
        taken: list[int] = []

        def lines() -> Iterator[str]:
            for line, text in enumerate(io.StringIO(piece), first):
                if taken or not _COMMENT.match(text):
                    taken.append(line)
                    yield text
            # An open quote takes this line in, and so shows itself.
            yield "\x1a"

        try:
            for cells in csv.reader(lines(), delimiter=self.delimiter, skipinitialspace=True):
                if not taken:
                    return
                if (cells and cells[-1].endswith("\x1a")) or (len(taken) > 1 and _ran_on(cells)):
                    raise csv.Error
                yield taken[0], cells
                taken.clear()
        except csv.Error:
            raise TableError(
                f"line {taken[0]} has a quotation mark that is not closed, or a huge cell"
            ) from None


def _ran_on(cells: list[str]) -> bool:
    """Tell whether a cell has swallowed rows, as it does between two stray quotation marks."""
    return any(re.search(r"\n.*\d[,;\t]|\n.*[,;\t]\d", cell) for cell in cells)


def _unwrapped(cell: str) -> str:
    """Undo ="007", with which exports keep a spreadsheet from changing a cell."""
    return cell[2:-1] if cell[:2] == '="' and cell[-1] == '"' else cell
