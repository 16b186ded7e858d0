"""What every result does: print, save, and come back from a file or a pickle."""

from __future__ import annotations

import datetime
import math
import os
from collections.abc import Callable
from typing import Any, ClassVar

from .._support.checks import is_number, shown
from .._support.errors import InputError
from .._support.printing import Row, Table, as_html, as_text, figure
from .._support.reading import MAX_RESULT_BYTES
from .._support.schema import Data, Field, Record, as_json, from_json, non_finite
from .._support.version import __version__
from .._support.writing import refuse_overwriting, writable, write_text
from ._provenance import inputs_of, labels_of, provenance_of, read_provenance
from ._reading import folded

KINDS: dict[str, type[Result]] = {}

_LIKELY_FAILURE = (
    "Note: failure is the likelier outcome, as when the margin fails at the means. Failure is "
    "margin <= 0, as in resistance - load; if this is a surprise, check the sign and the units."
)

_CALLINGS = {
    "formula": " of the formula",
    "trace": " of the function, traced as a formula",
    "vector": " of the function, on arrays",
    "scalar": ", point by point",
}


class Result(Record):
    """The base of everything that an analysis, a sweep, `design` or `data` returns.

    A result is frozen. It prints as tables, can be pickled, and `save` writes it to a file that
    `fractile.load_result` reads.
    """

    # Its name in files, and the heading under which it prints.
    _kind: ClassVar[str]
    _title: ClassVar[str]
    # The first turns the data of format 1 into that of format 2, and so on. A change that a
    # field's default covers needs none.
    _migrations: ClassVar[tuple[Callable[[Data], Data], ...]] = ()

    warnings = Field[tuple[str, ...]]("Reasons to doubt the answer.")

    def __init_subclass__(cls, kind: str = "", title: str = "") -> None:
        if kind:
            cls._kind, KINDS[kind] = kind, cls
        if title:
            cls._title = title

    def to_dict(self) -> dict[str, Any]:
        """Return all fields as strict JSON, in which infinite and undefined numbers are None.

        Returns:
            The fields by name. ``non_finite`` says what each such None was; ``problem`` and
            ``call`` say how the result was made.

        Example:
            >>> result = fr.form(fr.Problem("9 - S", {"S": fr.Normal(mean=5, std=1)}))
            >>> result.to_dict()["problem"]["limit_state"]
            '9 - S'
        """
        saved = {**self._header(), **as_json(self)}
        if lost := list(non_finite(self)):
            saved["non_finite"] = lost
        return saved

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a JSON file, which `fractile.load_result` reads.

        Args:
            path: The file. It may not be one of the result's inputs.

        Example:
            >>> result = fr.form(fr.Problem("9 - S", {"S": fr.Normal(mean=5, std=1)}))
            >>> result.save("tie.json")
            >>> fr.load_result("tie.json") == result
            True
        """
        name, text = writable(path), self._file_text()
        refuse_overwriting(name, *inputs_of(self))
        if len(text) > MAX_RESULT_BYTES:
            raise InputError(
                f"the result takes more than the {MAX_RESULT_BYTES // 2**20} MiB that load_result "
                "reads; pickle it, or write a sweep with to_csv"
            )
        write_text(name, text)

    def _file_text(self) -> str:
        import json

        return json.dumps(self.to_dict(), indent=2, allow_nan=False) + "\n"

    def _header(self) -> Data:
        return {"format": self._format(), "version": __version__, "kind": self._kind}

    def _json_extras(self) -> Data:
        return {"format": self._format(), "kind": self._kind, **provenance_of(self)}

    @classmethod
    def _format(cls) -> int:
        return 1 + len(cls._migrations)

    @classmethod
    def _migrated(cls, data: Data, version: Any) -> Data:
        if not (is_number(version) and version >= 1 and version % 1 == 0):
            raise InputError(f"format must be the number {cls._format()}, not {shown(version)}")
        if version > cls._format():
            raise InputError(
                f"the result has format {shown(version)}, and this version of fractile reads "
                f"format {cls._format()}; upgrade fractile"
            )
        for migration in cls._migrations[int(version) - 1 :]:
            data = migration(data)
        return data

    @classmethod
    def _from_json(cls, saved: Data, place: str, gaps: bool) -> Result:
        # The first release wrote no kind for a result inside another.
        implied = getattr(cls, "_kind", None) or _kind_of_method(saved.get("method"))
        name = from_json(saved.get("kind", implied), str, "kind")
        kind = KINDS.get(name)
        if kind is None or not issubclass(kind, cls):
            raise InputError(f"unknown kind of result {shown(name)}; upgrade fractile")
        result = kind._from_fields(kind._migrated(saved, saved.get("format", 1)), place, gaps)
        result._data["origin"] = kind._read_origin(saved)
        return result

    @classmethod
    def _read_origin(cls, saved: Data) -> Data:
        return read_provenance(saved)

    @classmethod
    def _from_fields(cls, saved: Data, place: str, gaps: bool) -> Result:
        """Build a result from JSON of the present format."""
        result = cls(super()._from_json(saved, place, gaps)._data)
        for pf in cls._stated_pfs(result._data):
            if not 0 <= pf <= 1:
                raise InputError(f"pf must be from 0 to 1, not {pf:g}")
        return result

    @classmethod
    def _stated_pfs(cls, data: Data) -> list[float]:
        return [data.get("pf") or 0]

    def __reduce__(self) -> tuple[Any, ...]:
        # The problem may hold a function that can't be pickled, so its JSON form goes instead. A
        # fit's sample may be large, and only its report's plot needs it.
        data = {key: x for key, x in self._data.items() if key not in ("call", "observations")}
        return self._unpickled, ({**data, "origin": provenance_of(self)}, self._format())

    @classmethod
    def _unpickled(cls, data: Data, version: int) -> Result:
        """Stored pickles call this by its name."""
        return cls(cls._migrated(data, version))

    def _write(self, path: object, cover: tuple[Any, ...], **request: Any) -> None:
        """Write the report. ``cover`` is the project, the author, the checker and the date."""
        from .._report.page import write

        write(self, path, cover, request)

    def _units(self) -> dict[str, str]:
        return labels_of(self, "units")

    def _heading(self) -> str:
        return self._title

    def _tables(self) -> list[Table]:
        raise NotImplementedError

    def _notes(self) -> list[str]:
        return [f"Warning: {warning}" for warning in folded(self.warnings)]

    def __repr__(self) -> str:
        return as_text(self._heading(), self._tables(), self._notes())

    def _repr_html_(self) -> str:
        return as_html(self._heading(), self._tables(), self._notes())


def _kind_of_method(method: object) -> str:
    kinds = {"form": "index", "hasofer_lind": "index", "analyze": "analysis"}
    kinds |= {name: name for name in ("sorm", "system")}
    kinds |= dict.fromkeys(("quasi", "taylor", "simulation"), "moments")
    return kinds.get(str(method), "sampling")


def _rho(data: Data) -> float:
    return math.inf if data["pf"] == 0 else 0.0 - math.log10(data["pf"])


class Reported(Result):
    """The base of results that can be written as a page with a verdict."""

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        target_pf: float | None = None,
        target_beta: float | None = None,
        project: str | None = None,
        author: str | None = None,
        checker: str | None = None,
        date: str | datetime.date | None = None,
    ) -> None:
        """Write one self-contained HTML page: the answer, inputs, plots, and how to repeat the run.

        With a target, given here or in the problem's ``[design]`` table, it holds a verdict.

        Args:
            path: The file. A browser prints it on A4.
            target_pf: The greatest probability of failure that is acceptable.
            target_beta: The least reliability index, instead.
            project: The project's name or number, for the head of the page.
            author: Who made the calculation.
            checker: Who checks it.
            date: The date, by default today's.

        Example:
            >>> problem = fr.Problem("9 - S", {"S": fr.Normal(mean=5, std=1)}, units={"S": "kN"})
            >>> fr.form(problem).report("tie.html", target_beta=3.8, project="Footbridge")
        """
        self._write(path, (project, author, checker, date), pf=target_pf, beta=target_beta)


class ReliabilityResult(Reported):
    """The base of results that state one problem's probability of failure."""

    method = Field[str]("The method's name.")
    pf = Field[float]("The probability of failure.")
    beta = Field[float]("The reliability index, negative if failure is the likelier outcome.")
    rho = Field[float]("-log10(pf).", _rho)
    evaluations = Field[int]("At how many points the limit state was evaluated.")
    runs = Field[int | None]("The runs really made of a Model or Command, if any.", default=None)
    calling = Field[str]("How it was evaluated: 'formula', 'trace', 'vector' or 'scalar'.")

    def _fields(self) -> Data:
        # Where these don't apply, a result's JSON is the same as in the first release.
        absent = (("runs", None), ("conditioned", ()))
        return {key: x for key, x in super()._fields().items() if (key, x) not in absent}

    def _notes(self) -> list[str]:
        # No warning, since the answer is right if the design is that unsafe.
        return [*super()._notes(), *([_LIKELY_FAILURE] if (self.pf or 0) > 0.5 else [])]

    def _rows(self) -> list[Row]:
        """Return the method's own lines of the printed table."""
        return []

    def _tables(self) -> list[Table]:
        return [
            [
                ("probability of failure pf", figure(self.pf)),
                ("reliability index beta", figure(self.beta)),
                *self._rows(),
                ("evaluations", f"{self.evaluations:,}{_CALLINGS.get(self.calling, '')}"),
                *([] if self.runs in (None, self.evaluations) else [("runs", f"{self.runs:,}")]),
            ]
        ]
