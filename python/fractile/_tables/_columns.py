"""Collects a column of numbers, block by block.

A cell like 1,234 or 01/02/2024 has two readings. Both are kept until a cell rules one out.
"""

from __future__ import annotations

import abc
import datetime
import re
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._support.checks import Floats, shown
from .._support.missing import describe_codes, suspected_codes
from ._block import Block, Mask
from ._cells import SIDES, Row, as_text, flagged, is_number, is_word, number
from ._dates import match_date
from ._options import Option, TableError
from ._rows import other_bounds
from ._table import Table

_Reading = TypeVar("_Reading")


class Column(abc.ABC, Generic[_Reading]):
    """A column's values under each reading that is still possible."""

    def __init__(self, table: Table, position: int, readings: list[_Reading]) -> None:
        self.table, self.position = table, position
        # The readings share their bytes until they differ.
        self._bytes = dict.fromkeys(readings, bytearray())
        # The first row whose readings differ, and the row that ruled one out.
        self._doubt: Row | None = None
        self._proof: Row | None = None

    def extend(self, block: Block, kept: Mask, gaps: Mask | None = None) -> None:
        """Append the rows that are kept, with NaN for the gaps among them, or refuse a cell."""
        checked = kept if gaps is None else kept & ~gaps
        found, faults = {}, {}
        for reading in self._bytes:
            values, valid = self._read(block, checked, reading)
            if (bad := checked & ~valid).any():
                faults[reading] = int(bad.argmax())
            else:
                found[reading] = values if gaps is None else np.where(gaps, np.nan, values)
        if faults and (found or len(set(faults.values())) > 1):
            self._proof = block.row(min(faults.values()))
        if not found:
            raise self._refusal(block, block.row(max(faults.values())))
        self._bytes = {reading: self._bytes[reading] for reading in found}
        first, *others = found.values()
        others = [other for other in others if other is not first and self._doubt is None]
        if others and (differs := checked & (first != others[0])).any():
            self._doubt = block.first(differs)
            self._bytes = {reading: held.copy() for reading, held in self._bytes.items()}
        for reading in list(found)[: None if self._doubt else 1]:
            self._bytes[reading] += found[reading][kept].data

    @abc.abstractmethod
    def finish(self) -> NDArray[Any]:
        """Return the values, or refuse a column that is still ambiguous."""

    @abc.abstractmethod
    def _read(self, block: Block, kept: Mask, reading: _Reading) -> tuple[NDArray[Any], Mask]:
        """Return a value for every row, and which of them are valid."""

    @abc.abstractmethod
    def _refusal(self, block: Block, row: Row) -> TableError: ...

    def _text(self, row: Row) -> str:
        return as_text(row.at(self.position))

    def _about(self, row: Row) -> str:
        return f"{self.table.place(row.line, self.position)}: {shown(self._text(row))}"

    def _mixture(self, row: Row, proof: Row) -> TableError:
        return TableError(
            f"{self._about(row)} is written otherwise than {shown(self._text(proof))} on line "
            f"{proof.line}; write both the same way"
        )


class Numbers(Column[str]):
    """Numbers, read with a decimal point or a decimal comma. `limits` admits cells like <0.5."""

    def __init__(self, table: Table, position: int, *, limits: bool = False) -> None:
        super().__init__(table, position, list(table.options.decimal or ".,"))
        self._limits = limits
        # 987 beside 1.234 suggests that the point separates thousands.
        self._has_hundreds = False

    def finish(self) -> Floats:
        mark: str | None = next(iter(self._bytes))
        if len(self._bytes) > 1 and self._doubt is not None:
            text = flagged(self._text(self._doubt))[0]
            written = "," if "," in text else "."
            if (mark := self._likely_mark(written)) is None:
                raise TableError(
                    f"{self._about(self._doubt)} is ambiguous; give ",
                    Option("decimal", written),
                    f" if it is {number(text, written):g}, or ",
                    Option("thousands", written),
                    f" if it is {number(text.replace(written, ''), written):g}",
                )
        if mark == "," and self._proof is not None:
            self._check_comma(self._proof)
        return np.frombuffer(self._bytes[mark or "."], np.float64)

    def _check_comma(self, row: Row) -> None:
        """Refuse a cell like "+0056,1" between commas, which may be a value and its flag."""
        padded = re.match(r"[-+]0\d", self._text(row))
        if self.table.sheet.delimiter == "," and (padded or "." in self.table.marks):
            raise TableError(
                f"{self._about(row)} may be two entries, such as a value and its flag, since "
                + ("it is padded like a code" if padded else "other columns show decimal points")
                + "; put them in separate columns or, if the comma is a decimal mark, give ",
                Option("decimal", ","),
            )

    def _likely_mark(self, written: str) -> str | None:
        """Return the decimal mark that the rest of the file shows, for a cell like 1,234."""
        marks, delimiter = self.table.marks, self.table.sheet.delimiter
        if written == ",":
            if marks == {","}:
                return ","
            return "." if marks == {"."} and delimiter == "," else None
        if "," in marks or (not marks and (delimiter == ";" or self._has_hundreds)):
            return None
        return "."

    def _ignores(self, flag: str) -> bool:
        return self._limits if flag in SIDES else self.table.options.ignores(flag)

    def _read(self, block: Block, kept: Mask, reading: str) -> tuple[Floats, Mask]:
        cells = block.cells(self.position)
        values = cells.numbers(reading, self.table.options.thousands, self._ignores)
        if len(self._bytes) > 1 and not self._has_hundreds:
            whole = cells.where(lambda shape: re.fullmatch(r"-?\d+(?:e-?\d+)?", shape))
            self._has_hundreds = bool((kept & whole & (np.abs(values) >= 100)).any())
        return values, ~np.isnan(values)

    def _refusal(self, block: Block, row: Row) -> TableError:
        text, about, options = self._text(row), self._about(row), self.table.options
        figures, flag = flagged(text)
        if isinstance(row.at(self.position), datetime.datetime):
            return TableError(f"{about} is a date, not a number; type the number again")
        if text.startswith("="):
            return TableError(
                f"{about} is a formula without a saved value; open the file in a spreadsheet "
                "program and save it"
            )
        if not is_number(text) and match_date(text):
            return TableError(
                f"{about} is a date, not a number; correct it or, if the column holds the times, "
                "choose another one for the values"
            )
        if re.fullmatch(r"\d[\d.,]* ?[-–] ?\d[\d.,]*", text):
            return TableError(
                f"{about} is a range, not a number. If each row is a class, use `fractile fit` "
                "with --counts and the column of the counts; otherwise correct it"
            )
        if is_number(figures) and self._ignores(flag):
            if self._proof is not None:
                return self._mixture(row, self._proof)
            marks = Option("decimal"), " and ", Option("thousands")
            return TableError(f"{about} is not a number with the given marks; check ", *marks)
        if flag in SIDES:
            return TableError(
                f"{about} is a limit, not a value. read_censored and `fractile fit` use such "
                "values; leaving them out with ",
                options.extended("missing", flag),
                " biases the sample",
            )
        if flag in ("()", "-") and not options.ignores(flag):
            return TableError(
                f"{about} is not a number; if it is negative, write its minus in front. If the "
                "mark is only a flag, keep such values with ",
                options.extended("flags", flag),
            )
        if flag:
            seen = {flagged(shape)[1] for shape in block.cells(self.position).shapes} - set(SIDES)
            new = [
                f for f in seen if not (options.ignores(f) or f.casefold() in options.missing_texts)
            ]
            return TableError(
                f"{about} is not a number, but one with a flag; keep such values with ",
                options.extended("flags", *sorted(new, key=lambda f: (f != flag, f))[:6]),
                ", or leave them out with ",
                options.extended("missing", flag),
            )
        remedy: list[object] = [
            options.extended("missing", text[:200]),
            " if it stands for no value",
        ]
        words = all(is_word(cell) for cell in row.cells if cell != "")
        alone = not self.table.headed and row.line == self.table.start
        if alone or (words and row.line < self.table.sample[-1].line and not self.table.headed):
            remedy += [", or ", Option("header", row.line), " if it is a heading"]
        else:
            remedy += other_bounds(self.table, row.line, ending=words and row.filled() > 1)
        return TableError(f"{about} is not a number; correct it, or give ", *remedy)


def warn_of_codes(table: Table, position: int, values: Floats) -> None:
    """Note the values of a column that look like codes for missing ones."""
    if codes := suspected_codes(values):
        heading = table.headings[position]
        cells = {as_text(row.at(position)) for row in table.sample}
        written = {number(text, mark, ""): text for text in cells for mark in ".,"}
        table.warn(
            f"in column {shown(heading) if heading else position}, ",
            describe_codes(codes, values.size, written),
            table.options.extended("missing", *(code.number for code in codes)),
        )
