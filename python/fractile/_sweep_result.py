"""What `sweep` returns."""

from __future__ import annotations

import io
import math
import os
from collections.abc import Callable, Collection
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ._checks import shown
from ._csv_output import plain, write_csv
from ._errors import InputError
from ._records import Field, Record, Table, as_html, as_json, as_text
from ._version import FORMAT, __version__

_Data = dict[str, Any]
_Floats = NDArray[np.float64]
_Columns = dict[str, NDArray[Any]]

# A printed result shows this many cases from each end, and so many inputs and characters a cell.
_SHOWN_CASES = 5
_SHOWN_INPUTS = 6
_SHOWN_CHARACTERS = 24


def _frozen(data: _Data, array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array.reshape(data["shape"])


def _array(doc: str, key: str) -> Field[NDArray[Any]]:
    return Field(doc, lambda d: _frozen(d, d[key]))


def _extra(doc: str, key: str) -> Field[_Floats | None]:
    return Field(doc, lambda d: _frozen(d, d["extra"][key]) if key in d["extra"] else None)


def _by_name(doc: str, key: str) -> Field[_Columns]:
    return Field(doc, lambda d: {name: _frozen(d, array) for name, array in d[key].items()})


def _rho(data: _Data) -> _Floats:
    with np.errstate(divide="ignore"):
        return _frozen(data, 0.0 - np.log10(data["pf"]))


def _texts(data: _Data, answered: bool) -> NDArray[np.object_]:
    """Return the messages of the cases with, or without, an answer. Equal texts are one object."""
    chosen = np.where(np.isnan(data["pf"]) == answered, 0, data["message"])
    return _frozen(data, np.array(data["messages"], dtype=object)[chosen])


def _warnings(data: _Data) -> tuple[str, ...]:
    failed = np.isnan(data["pf"])
    warnings = list(data["warnings"])
    for flagged, singular, plural in (
        (failed, "has no answer", "have no answer"),
        (~failed & ~data["converged"], "has not converged", "have not converged"),
        (data["converged"] & (data["message"] != 0), "has a warning", "have warnings"),
    ):
        if count := np.count_nonzero(flagged):
            text = f"{count:,} of {_cases(failed.size)} {singular if count == 1 else plural}"
            first = data["messages"][data["message"][flagged.argmax()]]
            lead = ": " if count == 1 else "; the first: "
            warnings.append(text + lead + first if first else text)
    return tuple(warnings)


def _cases(count: int) -> str:
    return "1 case" if count == 1 else f"{count:,} cases"


class SweepResult(Record):
    """The answer of `fractile.sweep`: read-only arrays with the shape of the cases."""

    __slots__ = ()

    method = Field[str]("The method's name.")
    shape = Field[tuple[int, ...]]("The shape that the cases broadcast to.")
    cases = _by_name("The parameters and labels by name.", "cases")
    beta = _array("The reliability index, or NaN where a case has no answer.", "beta")
    pf = _array("The probability of failure, likewise.", "pf")
    rho = Field("-log10(pf).", _rho)
    converged = _array("False where a case has no answer or missed its cov.", "converged")
    reason = Field("Why a case has no answer, or ''.", lambda d: _texts(d, answered=False))
    warning = Field("Reasons to doubt a case's answer, or ''.", lambda d: _texts(d, answered=True))
    skew = _extra("For hasofer_lind, the margin's skew.", "skew")
    pf_third_moment = _extra("For hasofer_lind, pf allowing for it.", "pf_third_moment")
    beta_form = _extra("For sorm, the first-order index.", "beta_form")
    cov = _extra("For sampling, the standard error as a share of pf.", "cov")
    lower = _extra("For sampling, the lower end of the interval of pf.", "lower")
    upper = _extra("Its upper end.", "upper")
    design_point = _by_name("By variable, if design points were asked for.", "design_point")
    alpha = _by_name("Likewise; positive for a resistance.", "alpha")
    seed = Field[int | None]("The seed that all cases share, if the method draws.")
    evaluations = Field[int]("The points evaluated for the cases that have an answer.")
    calling = Field[str]("How it was evaluated: 'formula', 'trace', 'vector' or 'scalar'.")
    warnings = Field("How many cases have no answer or a doubtful one.", _warnings)

    def to_dict(self) -> dict[str, Any]:
        """Return strict, flat JSON: single values, and for each column a list of all cases.

        Infinite and undefined numbers are None, and the warnings are the lines of one text.
        """
        head = {
            "format": FORMAT,
            "version": __version__,
            "kind": "sweep",
            "method": self.method,
            "seed": self.seed,
            "evaluations": self.evaluations,
            "calling": self.calling,
            "warnings": "\n".join(self.warnings),
        }
        columns = self._table(self._inputs(), head)
        return head | {name: as_json(plain(column)) for name, column in columns.items()}

    def to_pandas(self) -> Any:
        """Return a DataFrame with a row for each case, and the index that the cases had."""
        try:
            import pandas  # type: ignore[import-untyped, unused-ignore]
        except ImportError as error:
            raise ImportError("to_pandas needs pandas; install it, or use to_csv") from error
        columns = self._table(list(self.cases.items()))
        flat = {name: column.ravel() for name, column in columns.items()}
        index = self._data["index"]
        return pandas.DataFrame(flat, index=None if index is None else index.copy(), copy=True)

    def to_csv(self, target: str | os.PathLike[str] | IO[str]) -> None:
        """Write a row for each case to a path, as UTF-8, or to a text stream.

        Numbers keep all digits. Text that a spreadsheet would run gets an apostrophe in front.
        """
        columns = self._table(self._inputs())
        if isinstance(target, (str, os.PathLike)):
            with open(target, "w", encoding="utf-8", errors="backslashreplace", newline="") as file:
                write_csv(file, columns, self.shape)
        elif hasattr(target, "write") and not isinstance(target, (io.RawIOBase, io.BufferedIOBase)):
            write_csv(target, columns, self.shape)
        else:
            raise InputError(f"to_csv takes a path or a text stream, not {shown(target)}")

    def _inputs(self) -> list[tuple[str, NDArray[Any]]]:
        """Return the levels of an index that says more than the row's number, then the cases."""
        index, cases = self._data["index"], list(self.cases.items())
        if index is None:
            return cases
        if list(index.names) == [None] and np.array_equal(index, np.arange(len(index))):
            return cases
        levels = [
            ("index" if name is None else str(name), np.asarray(index.get_level_values(level)))
            for level, name in enumerate(index.names)
        ]
        return levels + cases

    def _table(
        self, inputs: list[tuple[str, NDArray[Any]]], taken: Collection[str] = ()
    ) -> _Columns:
        """Return all columns. An input gives way where its name is taken."""
        results = {
            name: getattr(self, name)
            for name in ("beta", "pf", "rho", "converged", *self._data["extra"])
        }
        results |= {f"design_point_{name}": array for name, array in self.design_point.items()}
        results |= {f"alpha_{name}": array for name, array in self.alpha.items()}
        results |= {"reason": self.reason, "warning": self.warning}
        given = {name for name, _ in inputs}
        table: _Columns = {}
        for original, column in inputs:
            name = original
            while name in results or name in taken or name in table or original != name in given:
                name += "_input"
            table[name] = column
        return table | results

    def _layout(self, style: Callable[[str, list[Table], list[str]], str]) -> str:
        count = math.prod(self.shape)
        positions = list(range(min(count, _SHOWN_CASES)))
        positions += range(max(len(positions), count - _SHOWN_CASES), count)
        columns = self._inputs()[:_SHOWN_INPUTS]
        names = ("beta", "pf", *self._data["extra"], "converged")
        columns += [(name, getattr(self, name)) for name in names]
        cells = [[name, *plain(column.flat[np.array(positions, int)])] for name, column in columns]
        rows = [list(map(_brief, row)) for row in zip(*cells, strict=True)]
        if count > len(positions):
            rows.insert(1 + _SHOWN_CASES, ["..."] * len(columns))
        seed = "" if self.seed is None else f", seed {self.seed}"
        title = f"Sweep of {_cases(count)} ({self.method}{seed})"
        return style(title, [rows], [f"Warning: {warning}" for warning in self.warnings])

    def __repr__(self) -> str:
        return self._layout(as_text)

    def _repr_html_(self) -> str:
        return self._layout(as_html)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SweepResult):
            return NotImplemented
        return self.shape == other.shape and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.method, self.shape, self.seed))


def _brief(value: object) -> str:
    if value is None:
        return "-"
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    text = text if text.isprintable() else repr(text)
    return text if len(text) <= _SHOWN_CHARACTERS else text[: _SHOWN_CHARACTERS - 3] + "..."
