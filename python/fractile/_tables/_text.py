"""Splits delimited text into rows."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import IO

import numpy as np

from .._core import Rows, Shapes, marked_lines
from .._support.checks import shown
from ._block import Block
from ._cells import Row, letters
from ._decode import Decoder
from ._delimiters import NONE, find_delimiter, table_start
from ._options import HEAD_ROWS, Option, Options, TableError
from ._sheet import MAX_COLUMNS, Sheet, head_of
from ._spacing import find_spacing

# '#N/A', '#3' and the heading '#' are cells.
_COMMENT = re.compile(
    r"[ \t]*(?://|```|% (?=\w)|#+ (?![ \t]*\d*[ \t]*[,;\t])|#+$"
    r"|#+[^\W\d][^,;\t/!?]* |#[-=]{2})",
)
_COMMENT_MARKS = "#%/`"
# The longest quoted cell that may run over lines.
_MAX_QUOTED = 2**17


class _TextBlock(Block):
    def __init__(self, rows: Rows, first: int) -> None:
        widths = rows.widths
        super().__init__(rows.lines + first, widths[::2], widths[1::2])
        self._rows = rows

    def row(self, index: int) -> Row:
        return Row(int(self.lines[index]), list(self._rows.row(index)))

    def texts(self, position: int) -> list[str]:
        return self._rows.texts(position)

    def worded(self) -> Iterable[int]:
        return self._rows.worded()

    def _shapes(self, position: int) -> Shapes:
        return self._rows.shapes(position)


class TextSheet(Sheet):
    """A text file."""

    def __init__(self, stream: IO[bytes], options: Options, names: Sequence[str]) -> None:
        if options.sheet is not None:
            raise TableError("a text file has no sheets; leave out ", Option("sheet"))
        self._decoder, self._last = Decoder(stream, options.encoding, names), options.last_row
        opening = next(self._decoder.pieces(), "")
        if re.match(r"\s*<(?:!doctype|html|\?xml|table)", opening, re.I):
            raise TableError("this is a web page or XML; save the table as CSV or xlsx")
        declared = re.match(r'"?sep=(.)"?[,; \t]*\n', opening, re.I)
        self._top = 2 if declared else 1
        comments: dict[int, str] = {}
        sample = head_of(lambda start: self._lines(start, comments), options)
        if not sample or sample[-1][0] < (options.first_row or 0):
            given = "first_row" if options.first_row else "header" if options.header else None
            raise TableError(
                "the table is empty", *[" from ", Option(given or ""), " on"] * bool(given)
            )
        lines = [text[:2000] for _, text in sample]
        known = sum(line < options.first_row for line, _ in sample) if options.first_row else None
        if options.header and not known:
            known = min(int(sample[0][0] == options.header), len(lines) - 1)
        start, first = table_start(lines, known)
        start = 0 if options.header else start
        self.delimiter = (
            options.delimiter
            or (declared and declared[1])
            or find_delimiter(lines[start:], first - start, options)
        )
        # Headings stand last among the comments above the values.
        kept = [
            (line, text.lstrip("#/% \t").replace('"', ""))
            for line, text in comments.items()
            if line < sample[-1][0]
        ]
        kept = kept[:1] + kept[1:][-HEAD_ROWS:]
        self._spacing = None
        if self.delimiter == " ":
            texts = [text for _, text in sample]
            above = texts[:start] if options.first_row else []
            self._spacing = find_spacing(texts[start:], above + [text for _, text in kept], names)
            self.width = self._spacing.width
        self.comments = [_TextBlock(self._split(text + "\n", []), n).row(0) for n, text in kept]
        self.head = head_of(self._filled, options)
        self.guessed = self._decoder.guessed

    def blocks(self, start: int) -> Iterator[Block]:
        rest, unclosed = "", 0
        for line, piece, marked in self._pieces(start):
            if rest:
                line, piece = unclosed, rest + piece
                marked = marked_lines(piece, _COMMENT_MARKS)[1]
            rows = self._split(piece, [place for place, text in marked if _COMMENT.match(text)])
            block, self.guessed = _TextBlock(rows, line), self._decoder.guessed
            if (wide := block.counts > MAX_COLUMNS).any():
                line = block.first(wide).line
                raise TableError(f"line {line} has more than the limit of {MAX_COLUMNS:,} cells")
            for index in rows.wrapped:
                if _ran_on(rows.row(index)):
                    raise _open_quote(block.lines[index])
            if block.lines.size:
                yield block
            rest, unclosed = "", 0
            if rows.unclosed is not None:
                rest, unclosed = piece.split("\n", rows.unclosed)[-1], line + rows.unclosed
                if len(rest) > _MAX_QUOTED:
                    break
        if rest:
            raise _open_quote(unclosed)

    def place(self, line: int, position: int, heading: str) -> str:
        return f"line {line}, column {shown(heading) if heading else letters(position)}"

    def _pieces(self, start: int) -> Iterator[tuple[int, str, list[tuple[int, str]]]]:
        """Return the text from a line on, in pieces: first line, text, and possible comments."""
        line, start = 1, max(start, self._top)
        for piece in self._decoder.pieces():
            count, marked = marked_lines(piece, _COMMENT_MARKS)
            skipped, end = max(start - line, 0), min(self._last + 1 - line, count)
            if skipped < end:
                if skipped or end < count:
                    piece = "\n".join([*piece.split("\n")[skipped:end], ""])
                    marked = marked_lines(piece, _COMMENT_MARKS)[1]
                yield line + skipped, piece, marked
            if (line := line + count) > self._last:
                return

    def _lines(self, start: int, comments: dict[int, str]) -> Iterator[tuple[int, str]]:
        """Return the filled lines, and note the comments among them."""
        for first, piece, _ in self._pieces(start):
            for line, text in enumerate(piece.rstrip().split("\n"), first):
                if _COMMENT.match(text):
                    comments[line] = text
                elif text.strip():
                    yield line, text

    def _filled(self, start: int) -> Iterator[Row]:
        for block in self.blocks(start):
            yield from map(block.row, np.flatnonzero(block.extents).tolist())

    def _split(self, text: str, comments: list[int]) -> Rows:
        mark = self.delimiter
        if not mark.isascii():
            text, mark = text.replace(mark, "\x1f"), "\x1f"
        return Rows.split(text, comments, None if mark == NONE else mark, self._spacing)


def _ran_on(cells: list[str]) -> bool:
    """Tell whether a cell has swallowed rows, as it does between two stray quotation marks."""
    return any("\n" in cell and re.search(r"\d[,;\t]\S|[,;\t]\d", cell) for cell in cells)


def _open_quote(line: int) -> TableError:
    return TableError(f"line {line} has a quotation mark that is not closed, or a huge cell")
