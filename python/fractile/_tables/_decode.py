"""Turns the bytes of a table into text."""

from __future__ import annotations

import codecs
from collections.abc import Iterator, Sequence
from typing import IO

from ._cells import folded
from ._options import Option, TableError

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_CODE_PAGES = (
    "cp1252 utf-8 cp1250 cp1251 cp1253 cp1254 cp1257 cp1255 cp1256 cp874 cp850 cp852 cp866 "
    "mac-roman iso8859-2 koi8-r cp932 gb18030 cp949 cp950"
).split()
_SAMPLE = 2**16
# The cells of a piece of this size stay in the processor's cache.
_PIECE = 2**19
_MAX_LINE = 2**20
MAX_BYTES = 2**31


class Decoder:
    """Reads a stream as text, piece by piece and as often as needed."""

    def __init__(self, stream: IO[bytes], encoding: str | None, names: Sequence[str]) -> None:
        self._stream, self._names = stream, names
        self._chosen = encoding or _wide(stream.read(_SAMPLE))
        # Numbers read alike in all code pages, so any that shows the wanted names will do.
        self.guessed = False

    def pieces(self) -> Iterator[str]:
        """Return the text in runs of whole lines, each of which ends in a plain line end."""
        rest = ""
        for text in self._decoded():
            text = rest + text
            # A last return may be half of a line end.
            end = max(text.rfind("\n"), text.rstrip("\r").rfind("\r")) + 1
            if len(text) - end > _MAX_LINE:
                _cleaned(text)
                raise TableError(f"a line is longer than the limit of {_MAX_LINE:,} characters")
            rest = text[end:]
            if end:
                yield _cleaned(text[:end])
        # Old tools end a file with Ctrl-Z or pad it with zeros.
        if rest := rest.rstrip("\x1a\0"):
            yield _cleaned(rest + "\n")

    def _decoded(self) -> Iterator[str]:
        decoder = codecs.getincrementaldecoder(self._chosen or "utf-8")()
        size, ended = 0, False
        while not ended:
            # Another pass may have moved the stream.
            self._stream.seek(size)
            content = self._stream.read(_PIECE)
            ended = not content
            check_size(size + len(content))
            try:
                text = decoder.decode(content, ended)
            except UnicodeError as error:
                if self._chosen:
                    raise TableError(
                        f"the file is not valid {self._chosen} near byte "
                        f"{size + getattr(error, 'start', 0)}; save it again, or give its true ",
                        Option("encoding"),
                    ) from None
                pending = (decoder.getstate()[0] + content).removeprefix(codecs.BOM_UTF8)
                page = _code_page(pending[:_SAMPLE], self._names)
                decoder, self.guessed = codecs.getincrementaldecoder(page)("replace"), True
                text = decoder.decode(pending, ended)
            size += len(content)
            yield text


def check_size(size: int) -> None:
    """Refuse a table of too many bytes."""
    if size > MAX_BYTES:
        raise TableError(f"the table is larger than the limit of {MAX_BYTES // 2**30} GiB")


def _cleaned(text: str) -> str:
    if "\0" in text:
        raise TableError("this is not a text file; save the table as CSV or xlsx")
    for invisible in "\ufeff\u200b\u200e\u200f":
        text = text.replace(invisible, "")
    if "\r" in text:
        # Windows doubles the return when CSV is written to a file in text mode.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _wide(sample: bytes) -> str | None:
    for encoding in _WIDE:
        if sample.startswith("\ufeff".encode(encoding)):
            return encoding
    if 20 * sample.rstrip(b"\0").count(0) <= len(sample):
        return None
    # Digits and line ends show the width and the order of the bytes.
    counts = {
        encoding: sum(map(sample.decode(encoding, "replace").count, "0123456789\r\n"))
        for encoding in _WIDE
    }
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] else None


def _code_page(sample: bytes, names: Sequence[str]) -> str:
    wanted = [folded(name) for name in names if not name.isascii()]

    def hits(page: str) -> int:
        text = folded(sample.decode(page, "replace"))
        return sum(name in text for name in wanted)

    return max(_CODE_PAGES, key=hits) if wanted else _CODE_PAGES[0]
