"""What `sweep` returns."""

from __future__ import annotations

import io
import math
import os
from collections.abc import Collection
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import Floats, shown
from .._support.csv_output import plain, write_csv
from .._support.errors import InputError
from .._support.printing import Table
from .._support.schema import Data, Field, as_json, fields_of, from_json, non_finite
from ._base import Reported, Result
from ._provenance import provenance_of, read_provenance
from ._reading import gist, titled, typed

_Columns = dict[str, NDArray[Any]]

# A printed result shows this many cases from each end, and so many inputs and characters a cell.
_SHOWN_CASES = 5
_SHOWN_INPUTS = 6
_SHOWN_CHARACTERS = 24
_TEXTS = ("reason", "warning")


def _frozen(data: Data, array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array.reshape(data["shape"])


def _array(doc: str, key: str) -> Field[NDArray[Any]]:
    return Field(doc, lambda d: _frozen(d, d[key]))


def _extra(doc: str, key: str) -> Field[Floats | None]:
    return Field(doc, lambda d: _frozen(d, d["extra"][key]) if key in d["extra"] else None)


def _by_name(doc: str, key: str) -> Field[_Columns]:
    return Field(doc, lambda d: {name: _frozen(d, array) for name, array in d[key].items()})


def _rho(data: Data) -> Floats:
    with np.errstate(divide="ignore"):
        return _frozen(data, 0.0 - np.log10(data["pf"]))


def _texts(data: Data, answered: bool) -> NDArray[np.object_]:
    """Return the messages of the cases with, or without, an answer. Equal texts are one object."""
    chosen = np.where(np.isnan(data["pf"]) == answered, 0, data["message"])
    return _frozen(data, np.array(data["messages"], dtype=object)[chosen])


def _warnings(data: Data, *, of_all: bool = False) -> tuple[str, ...]:
    """Count the doubtful cases of each kind, and quote the first, or the gist ``of_all``."""
    failed = np.isnan(data["pf"])
    warnings = list(data["warnings"])
    for flagged, singular, plural in (
        (failed, "has no answer", "have no answer"),
        (~failed & ~data["converged"], "has not converged", "have not converged"),
        (data["converged"] & (data["message"] != 0), "has a warning", "have warnings"),
    ):
        if count := np.count_nonzero(flagged):
            text = f"{count:,} of {_cases(failed.size)} {singular if count == 1 else plural}"
            said, lead = data["messages"][data["message"][flagged.argmax()]], ": "
            if count > 1 and of_all:
                said = gist(data["messages"][i] for i in np.unique(data["message"][flagged]))
            elif count > 1:
                lead = "; the first: "
            warnings.append(text + lead + said if said else text)
    return tuple(warnings)


def _cases(count: int) -> str:
    return "1 case" if count == 1 else f"{count:,} cases"


def _data_of(saved: Data) -> Data:
    """Read the flat form. Without a layout, as `to_dict` gives it, the cases form one row."""
    names = [key for key, value in saved.items() if isinstance(value, list)]
    inputs, outputs = names[: names.index("beta")], names[names.index("beta") :]
    count = len(saved["pf"])
    layout: Data = (
        saved["layout"]
        if isinstance(saved.get("layout"), dict)
        else {
            "shape": [count],
            "cases": [[name, name] for name in inputs],
            "variables": [
                name.removeprefix("alpha_") for name in outputs if name.startswith("alpha_")
            ],
        }
    )

    def numbers(key: str) -> Floats:
        column: Floats = from_json(saved[key], Floats, key, gaps=True)
        return column.reshape(count)

    def case(key: str) -> NDArray[Any]:
        column = np.array(saved[key])
        if column.dtype.kind in "iufb":
            return column
        gaps = all(value is None or isinstance(value, float) for value in saved[key])
        return np.array(saved[key], dtype=np.float64 if gaps else object)

    texts = [from_json(saved[key], tuple[str, ...], key) for key in _TEXTS]
    messages = {"": 0}
    codes = [messages.setdefault(a or b, len(messages)) for a, b in zip(*texts, strict=True)]
    fields = fields_of(SweepResult)
    extras = outputs[outputs.index("converged") + 1 : outputs.index("reason")]
    single = ("method", "seed", "evaluations", "calling")
    return {
        **{key: from_json(saved[key], fields[key].kind, key) for key in single},
        "runs": from_json(saved["runs"], int, "runs") if type(saved.get("runs")) is int else None,
        **{
            part: {name: numbers(f"{part}_{name}") for name in layout["variables"]}
            for part in ("design_point", "alpha")
        },
        "shape": from_json(layout["shape"], tuple[int, ...], "layout.shape"),
        "cases": {name: case(key) for name, key in layout["cases"]},
        "index": None,
        "pf": numbers("pf"),
        "beta": numbers("beta"),
        "converged": np.array(from_json(saved["converged"], tuple[bool, ...], "converged"), bool),
        "extra": {key: numbers(key) for key in extras if key in fields},
        "message": np.array(codes, dtype=np.intp),
        "messages": list(messages),
    }


class SweepResult(Reported, kind="sweep"):
    """The answer of `fractile.sweep`: read-only arrays with the shape of the cases."""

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
    runs = Field[int | None]("The runs really made of a Model or Command, if any.", default=None)
    calling = Field[str]("How it was evaluated: 'formula', 'trace', 'vector' or 'scalar'.")
    warnings = Field("How many cases have no answer or a doubtful one.", _warnings)

    def to_dict(self) -> dict[str, Any]:
        """Return strict, flat JSON: single values, and for each column a list of all cases.

        Returns:
            The columns by name. Infinite and undefined numbers are None, and the warnings are the
            lines of one text.

        Example:
            >>> problem = fr.Problem("R - S", {"S": fr.Normal(mean=5, std=1)}, parameters={"R": 9})
            >>> result = fr.sweep(problem, {"R": [8, 9]})
            >>> [round(beta, 3) for beta in result.to_dict()["beta"]]
            [3.0, 4.0]
        """
        flat: Data = as_json(self._flat())
        return flat

    def _flat(self, *reserved: str) -> Data:
        head = {
            **self._header(),
            **{key: getattr(self, key) for key in ("method", "seed", "evaluations", "calling")},
            **({} if self.runs is None else {"runs": self.runs}),
            "warnings": "\n".join(self.warnings),
        }
        if "origin" in self._data:
            head["version"] = self._data["origin"].get("version", head["version"])
        columns = self._table(self._inputs(), [*head, *reserved])
        return head | {name: plain(column) for name, column in columns.items()}

    def _file_text(self) -> str:
        import json

        flat = self._flat("layout", "non_finite")
        inputs = [name for name, _ in self._inputs()]
        columns = [key for key, value in flat.items() if isinstance(value, list)]
        layout = {
            "shape": self.shape,
            "cases": list(zip(inputs, columns, strict=False)),
            "variables": list(self.alpha),
            # Here, since a column may be named "problem" or "call".
            "origin": provenance_of(self),
        }
        saved = {**as_json(flat), "layout": layout, "non_finite": list(non_finite(flat))}
        return json.dumps(saved, allow_nan=False) + "\n"

    @classmethod
    def _read_origin(cls, saved: Data) -> Data:
        layout = saved.get("layout")
        inner = layout.get("origin", {}) if isinstance(layout, dict) else {}
        version = {key: saved[key] for key in ("version",) if key in saved}
        return read_provenance(from_json(inner, dict[str, Any], "layout.origin") | version)

    @classmethod
    def _from_fields(cls, saved: Data, place: str, gaps: bool) -> Result:
        data = _data_of(saved)
        # The warnings that follow from the cases are worked out anew.
        lines = from_json(saved["warnings"], str, "warnings").split("\n")
        derived = "\n".join(_warnings({**data, "warnings": ()})).split("\n")
        return cls({**data, "warnings": [line for line in lines if line and line not in derived]})

    def to_pandas(self) -> Any:
        """Return the cases and their answers as a table. It needs pandas.

        Returns:
            A DataFrame with a row for each case, and the index that the cases had.

        Example:
            >>> problem = fr.Problem("R - S", {"S": fr.Normal(mean=5, std=1)}, parameters={"R": 9})
            >>> result = fr.sweep(problem, {"R": [8, 9]})
            >>> result.to_pandas()["beta"].round(3).tolist()
            [3.0, 4.0]
        """
        try:
            import pandas  # type: ignore[import-untyped, unused-ignore]
        except ImportError as error:
            raise ImportError("to_pandas needs pandas; install it, or use to_csv") from error
        columns = self._table(list(self.cases.items()))
        flat = {name: column.ravel() for name, column in columns.items()}
        index = self._data["index"]
        return pandas.DataFrame(flat, index=None if index is None else index.copy(), copy=True)

    def to_csv(self, target: str | os.PathLike[str] | IO[str]) -> None:
        """Write a row for each case.

        Numbers keep all digits. Text that a spreadsheet would run gets an apostrophe in front.

        Args:
            target: A path, which gets UTF-8, or a text stream.

        Example:
            >>> problem = fr.Problem("R - S", {"S": fr.Normal(mean=5, std=1)}, parameters={"R": 9})
            >>> result = fr.sweep(problem, {"R": [8, 9]})
            >>> result.to_csv("cases.csv")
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

    def _summary(self) -> tuple[str, ...]:
        """Return the warnings for reading. The first case alone may be the mildest."""
        return _warnings(self._data, of_all=True)

    def _notes(self) -> list[str]:
        return [f"Warning: {warning}" for warning in self._summary()]

    def _heading(self) -> str:
        seed = "" if self.seed is None else f", seed {self.seed}"
        return f"Sweep of {_cases(math.prod(self.shape))} ({self.method}{seed})"

    def _tables(self) -> list[Table]:
        count = math.prod(self.shape)
        positions = list(range(min(count, _SHOWN_CASES)))
        positions += range(max(len(positions), count - _SHOWN_CASES), count)
        units, given = self._units(), self._inputs()[:_SHOWN_INPUTS]
        columns = [(titled(name, units.get(name, "")), column) for name, column in given]
        names = ("beta", "pf", *self._data["extra"], "converged")
        columns += [(name, getattr(self, name)) for name in names]
        cells = [[name, *plain(column.flat[np.array(positions, int)])] for name, column in columns]
        rows = [list(map(brief, row)) for row in zip(*cells, strict=True)]
        if count > len(positions):
            rows.insert(1 + _SHOWN_CASES, ["..."] * len(columns))
        return [rows]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SweepResult):
            return NotImplemented
        mine, theirs = ({**x.to_dict(), "version": ""} for x in (self, other))
        return self.shape == other.shape and mine == theirs

    def __hash__(self) -> int:
        return hash((self.method, self.shape, self.seed))


def brief(value: object) -> str:
    """Return a cell of a table of cases as short text."""
    if value is None:
        return "-"
    text = typed(value) if isinstance(value, float) else str(value)
    text = text if text.isprintable() else repr(text)
    return text if len(text) <= _SHOWN_CHARACTERS else text[: _SHOWN_CHARACTERS - 3] + "..."
