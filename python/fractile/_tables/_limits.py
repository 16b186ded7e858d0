"""Tells which values are only limits, by their own cells and by other columns."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._support.checks import shown
from ._block import Block, Mask
from ._cells import SIDES, as_text, flagged, folded, without_unit
from ._dates import match_date
from ._options import TableError
from ._table import Table

#: For each value '<' or '>' if it is a limit, and else ''.
Signs: TypeAlias = NDArray[np.str_]

_YES = "yes y true 1 x ja oui si sí".split()
_NO = "no n false 0 - nein non".split()
_LIMIT = ["run out", *"s runout run-out censored suspended suspension survived".split()]
_EXACT = "f failed failure =".split()


class Marking(NamedTuple):
    """A column that says which values are limits on this side or, if `exact`, which are not."""

    column: object
    side: str
    exact: bool = False


class Limits:
    """The limits in one column of values."""

    def __init__(self, table: Table, position: int) -> None:
        self.table, self.position = table, position
        self._beside = [p for p in (position - 1, position + 1) if _belongs(table, p, position)]

    def signs(self, block: Block, kept: Mask, marking: Marking | None = None) -> Signs:
        """Return the signs of the rows that are kept."""
        cells = block.cells(self.position)
        signs = self._sides([flagged(shape)[1] for shape in cells.shapes])[cells.kinds]
        others = [(position, self._lone(block, position)) for position in self._beside]
        if marking:
            position = self.table.find(marking.column)  # type: ignore[arg-type]
            others.append((position, self._marked(block, kept, position, marking)))
        for position, other in others:
            if (opposed := kept & (signs != "") & (other != "") & (signs != other)).any():
                raise TableError(
                    f"{self._about(block, opposed, position)} puts the true value on the other "
                    f"side than the {signs[opposed][0]} that it is written with"
                )
            signs = np.where(other != "", other, signs)
        return signs[kept]

    def without_missing(self, block: Block, kept: Mask) -> Mask:
        """Leave out the rows whose sign, in a column of its own, is named as missing."""
        if named := self.table.options.missing_texts & SIDES.keys():
            for position in self._beside:
                kept = kept & ~block.cells(position).where(named.__contains__)
        return kept

    def refuse(self, block: Block, kept: Mask) -> None:
        """Refuse a value that has a sign in the column beside it."""
        options = self.table.options
        for position in self._beside:
            signed = block.cells(position).where(lambda s: s in SIDES and not options.ignores(s))
            if (signed := kept & signed).any():
                sign = block.first(signed).at(position)
                raise TableError(
                    f"{self._about(block, signed, position)} makes the number beside it a limit, "
                    "not a value. read_censored and `fractile fit` use such values; leaving them "
                    "out with ",
                    options.extended("missing", sign),
                    " biases the sample. If the sign belongs to another column, give ",
                    options.extended("flags", sign),
                )

    def _lone(self, block: Block, position: int) -> Signs:
        cells = block.cells(position)
        return self._sides(cells.shapes)[cells.kinds]

    def _sides(self, marks: list[str]) -> Signs:
        ignores = self.table.options.ignores
        return np.array(["" if ignores(mark) else SIDES.get(mark, "") for mark in marks], "U1")

    def _marked(self, block: Block, kept: Mask, position: int, marking: Marking) -> Signs:
        limit, exact = (_NO, _YES) if marking.exact else (_YES, [*_NO, ""])
        known = dict.fromkeys(limit + _LIMIT, marking.side) | dict.fromkeys(exact + _EXACT, "")
        known |= SIDES
        texts = (text.casefold().removesuffix(".0") for text in block.texts(position))
        signs = np.array([known.get(text, "?") for text in texts], "U1")
        if (unknown := kept & (signs == "?")).any():
            advice = (
                "only 1, yes or F for a failure, and 0, no or S for a piece that survived"
                if marking.exact
                else f"yes, 1, x or {marking.side} for a limit, and no, 0 or nothing otherwise"
            )
            raise TableError(
                f"{self._about(block, unknown, position)} is neither yes nor no; write {advice}"
            )
        return signs

    def _about(self, block: Block, chosen: Mask, position: int) -> str:
        row = block.first(chosen)
        return f"{self.table.place(row.line, position)}: {shown(as_text(row.at(position)))}"


def _belongs(table: Table, position: int, valued: int) -> bool:
    """Tell whether a lone sign at this position would belong to the values beside it."""
    if not 0 <= position < table.width or table.holds_values(position):
        return False
    following = position + 1
    if following != valued:
        dated = any(match_date(as_text(row.at(following))) for row in table.sample[:1])
        if following == table.width or dated or not table.holds_values(following):
            return True
    before, own, after = (
        folded(without_unit(table.headings[p])) if p >= 0 else ""
        for p in (position - 1, position, following)
    )
    # As 'Cl flag' between 'Cl' and 'SO4'. One letter would also fit 'Rem' after 'R'.
    named = [len(name) if len(name) > 1 and own.startswith(name) else 0 for name in (before, after)]
    return valued == (position - 1 if named[0] > named[1] else following)
