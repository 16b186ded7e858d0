"""Turns the bytes of a table into text."""

from __future__ import annotations

import codecs
from collections.abc import Sequence

from ._cells import folded
from ._options import Option, TableError

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_CODE_PAGES = (
    "cp1252 utf-8 cp1250 cp1251 cp1253 cp1254 cp1257 cp1255 cp1256 cp874 cp850 cp852 cp866 "
    "mac-roman iso8859-2 koi8-r cp932 gb18030 cp949 cp950"
).split()
_SAMPLE = 2**16


def decode(content: bytes, encoding: str | None, names: Sequence[str]) -> tuple[str, bool]:
    """Return the text with plain line ends, and whether its code page is a guess.

    Numbers read alike in all code pages, so any that shows the wanted names will do.
    """
    chosen = encoding or _wide(content[:_SAMPLE])
    guessed = False
    try:
        text = content.decode(chosen or "utf-8")
    except UnicodeError as error:
        if chosen:
            raise TableError(
                f"the file is not valid {chosen} at byte {getattr(error, 'start', 0)}; "
                "save it again, or give its true ",
                Option("encoding"),
            ) from None
        content = content.removeprefix(codecs.BOM_UTF8)
        text, guessed = content.decode(_code_page(content[:_SAMPLE], names), "replace"), True
    # Old tools end a file with Ctrl-Z or pad it with zeros.
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        raise TableError("this is not a text file; save the table as CSV or xlsx")
    for invisible in "\ufeff\u200b\u200e\u200f":
        text = text.replace(invisible, "")
    if "\r" in text:
        # Windows doubles the return when CSV is written to a file in text mode.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, guessed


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
