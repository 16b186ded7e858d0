"""What the analyses return."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from typing import Any, ClassVar

from ._errors import InputError
from ._origin import inputs_of, origin_of
from ._records import Field, Record, Table, as_html, as_json, as_text, non_finite
from ._version import FORMAT, __version__
from ._writing import refuse_overwriting, writable, write_text

_Row = tuple[str, str]

# A printed result lists this many variables at most, the most important ones.
_SHOWN_VARIABLES = 12


def _figure(value: float | None, digits: int = 5) -> str:
    return "not available" if value is None else f"{value + 0.0:.{digits}g}"


def _rho(data: dict[str, Any]) -> float:
    return math.inf if data["pf"] == 0 else 0.0 - math.log10(data["pf"])


class Result(Record):
    """What every analysis gives."""

    __slots__ = ()
    _kind: ClassVar[str]
    _title: ClassVar[str]

    method = Field[str]("The method's name.")
    pf = Field[float]("The probability of failure.")
    beta = Field[float]("The reliability index, negative if failure is the likelier outcome.")
    rho = Field("-log10(pf).", _rho)
    evaluations = Field[int]("At how many points the limit state was evaluated.")
    calling = Field[str]("How it was evaluated: 'formula', 'trace', 'vector' or 'scalar'.")
    warnings = Field[tuple[str, ...]]("Reasons to doubt the answer.")

    def to_dict(self) -> dict[str, Any]:
        """Return all fields as strict JSON, in which infinite and undefined numbers are None.

        ``non_finite`` says what those were; ``problem`` and ``call`` say how the result was made.
        """
        saved = {"format": FORMAT, "version": __version__, "kind": self._kind, **as_json(self)}
        if lost := list(non_finite(self)):
            saved["non_finite"] = lost
        return {**saved, **origin_of(self)}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write `to_dict` to a JSON file, which `fractile.load_result` reads."""
        import json

        from ._saved import KINDS

        if self._kind not in KINDS:
            raise InputError(
                "only the result of a single analysis can be loaded again; save this one's "
                "analysis, or write its to_dict() with the json module"
            )
        name = writable(path)
        refuse_overwriting(name, *inputs_of(self))
        write_text(name, json.dumps(self.to_dict(), indent=2, allow_nan=False) + "\n")

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        target_pf: float | None = None,
        target_beta: float | None = None,
    ) -> None:
        """Write one self-contained HTML page: the answer, inputs, plots, and how to repeat the run.

        With a target, given here or in the problem's ``[design]`` table, it holds a verdict.
        """
        from .report._page import write

        write(self, path, target_pf, target_beta)

    def __reduce__(self) -> tuple[Any, ...]:
        # The problem may hold a function that can't be pickled, so its JSON form goes instead.
        data = {key: value for key, value in self._data.items() if key != "call"}
        return type(self), ({**data, "origin": origin_of(self)},)

    def _rows(self) -> list[_Row]:
        """Return the method's own lines of the printed table."""
        return []

    def _tables(self) -> list[Table]:
        return [
            [
                ("pf", _figure(self.pf)),
                ("beta", _figure(self.beta)),
                *self._rows(),
                ("evaluations", f"{self.evaluations:,} ({self.calling})"),
            ]
        ]

    def _notes(self) -> list[str]:
        return [f"Warning: {warning}" for warning in self.warnings]

    def _heading(self) -> str:
        return self._title

    def _layout(self, style: Callable[[str, list[Table], list[str]], str]) -> str:
        return style(self._heading(), self._tables(), self._notes())

    def __repr__(self) -> str:
        return self._layout(as_text)

    def _repr_html_(self) -> str:
        return self._layout(as_html)


class DesignPoint(Record):
    """A point of the limit state that is nearer to the origin than those around it."""

    __slots__ = ()

    beta = Field[float]("Its signed distance from the origin of standard space.")
    design_point = Field[dict[str, float]]("The variables' values.", lambda d: dict(d["point"]))
    alpha = Field[dict[str, float]]("Positive for a resistance.", lambda d: dict(d["alpha"]))
    u = Field[dict[str, float]](
        "The point in standard space.",
        lambda d: {name: 0.0 - d["beta"] * a for name, a in d["alpha"].items()},
    )


class IndexResult(Result):
    """The answer of `fractile.form`."""

    __slots__ = ()
    _kind = "index"
    _title = "First-order reliability method (FORM)"

    converged = Field[bool]("Whether the search met its tolerance.")
    search = Field[str]("The search that was asked for.")
    searches = Field[dict[str, float | None]](
        "The index that each search found, or None.", lambda d: dict(d["searches"])
    )
    iterations = Field[int]("The number of steps taken.")
    design_point = Field[dict[str, float]](
        "The variables at the nearest design point.", lambda d: dict(d["design_points"][0]["point"])
    )
    alpha = Field[dict[str, float]](
        "Its direction cosines, positive for a resistance: u = -alpha * beta.",
        lambda d: dict(d["design_points"][0]["alpha"]),
    )
    importance = Field[dict[str, float]](
        "Each variable's part, whatever their order; without correlation alpha². They sum to 1.",
        lambda d: dict(zip(d["design_points"][0]["alpha"], d["importance"], strict=True)),
    )
    design_points = Field[tuple[DesignPoint, ...]](
        "All that were found, nearest first.", lambda d: tuple(map(DesignPoint, d["design_points"]))
    )

    def _rows(self) -> list[_Row]:
        rows = [("search", self.search)]
        points = self.design_points
        if len(points) > 1:
            indices = ", ".join(_figure(point.beta) for point in points[:4])
            more = ", ..." if len(points) > 4 else ""
            rows.append(("design points", f"{len(points)}, at beta {indices}{more}"))
        return rows

    def _tables(self) -> list[Table]:
        point, alpha = self.design_point, self.alpha
        names = list(alpha)
        if len(names) > _SHOWN_VARIABLES:
            names = sorted(names, key=lambda name: -abs(alpha[name]))[:_SHOWN_VARIABLES]
        rows = [(name, _figure(point[name], 6), f"{alpha[name] + 0.0:+.4f}") for name in names]
        if len(names) < len(alpha):
            rows.append((f"({len(alpha) - len(names)} more)", "", ""))
        return [*super()._tables(), [("variable", "design point", "alpha"), *rows]]


class HasoferLindResult(IndexResult):
    """The answer of `fractile.hasofer_lind`."""

    __slots__ = ()
    _title = "Hasofer-Lind index"

    skew = Field[float | None]("The margin's skew at the design point, if it is known.")
    pf_third_moment = Field[float | None]("The probability of failure that allows for the skew.")

    def _rows(self) -> list[_Row]:
        third = ("pf, third moment", _figure(self.pf_third_moment))
        return [("skew", _figure(self.skew)), third, *super()._rows()]


class MomentsResult(Result):
    """The answer of `fractile.moments`."""

    __slots__ = ()
    _kind = "moments"
    _title = "Moments of the margin"

    mean = Field[float]("The margin's mean.")
    std = Field[float]("Its standard deviation.")
    skew = Field[float]("Its skew.")
    cornell = Field[float]("Cornell's index, mean / std.")
    samples = Field[int | None]("The number of samples of a simulation.")
    seed = Field[int | None]("The seed that repeats a simulation.")

    def _rows(self) -> list[_Row]:
        rows = [(name, _figure(getattr(self, name))) for name in ("mean", "std", "skew", "cornell")]
        rows.append(("method", self.method))
        return rows if self.seed is None else [*rows, ("seed", str(self.seed))]


class Histogram(Record):
    """How the sampled margins are spread."""

    __slots__ = ()

    edges = Field[tuple[float, ...]]("The bins' edges, rising.", lambda d: tuple(d["edges"]))
    counts = Field[tuple[int, ...]]("The count in each bin.", lambda d: tuple(d["counts"]))
    below = Field[int]("The count below the first edge.")
    above = Field[int]("The count above the last edge.")
    minimum = Field[float]("The smallest margin.")
    maximum = Field[float]("The largest margin.")


def _of_margin(doc: str, key: str) -> Field[float | None]:
    return Field(doc, lambda d: d["margin"] and d["margin"][key])


class SamplingResult(Result):
    """The answer of `fractile.monte_carlo` and the other samplers."""

    __slots__ = ()
    _kind = "sampling"
    _title = "Monte Carlo simulation"

    interval = Field[tuple[float, float]]("The 95% interval of pf.", lambda d: tuple(d["interval"]))
    cov = Field[float]("The estimate's coefficient of variation.")
    converged = Field[bool]("False if a target cov was missed.")
    samples = Field[int]("The number of samples.")
    failures = Field[int]("How many of them failed.")
    seed = Field[int]("The seed that repeats the run.")
    dropped = Field[float]("The share of the draws that `valid` excluded.")
    undefined = Field[float]("The share at which the limit state was NaN.")
    mean = _of_margin("The margin's mean.", "mean")
    std = _of_margin("Its standard deviation.", "std")
    skew = _of_margin("Its skew.", "skew")
    histogram = Field[Histogram | None](
        "Its histogram.", lambda d: d["margin"] and Histogram(d["margin"])
    )

    def _heading(self) -> str:
        titles = {
            "latin_hypercube": "Latin hypercube sampling",
            "sobol": "Scrambled Sobol sampling",
            "importance_sampling": "Importance sampling",
            "subset_simulation": "Subset simulation",
            "line_sampling": "Line sampling",
            "directional_sampling": "Directional sampling",
        }
        return titles.get(self.method, self._title)

    def _rows(self) -> list[_Row]:
        rows = [
            ("95% interval", " to ".join(map(_figure, self.interval))),
            ("cov", _figure(self.cov, 3)),
            ("failures", f"{self.failures:,} in {self.samples:,} samples"),
        ]
        for name, share in (("dropped", self.dropped), ("undefined", self.undefined)):
            if share:
                rows.append((name, f"{_figure(100 * share, 3)}%"))
        if self.mean is not None:
            mean, std, skew = (_figure(value, 4) for value in (self.mean, self.std, self.skew))
            rows.append(("margin", f"mean {mean}, std {std}, skew {skew}"))
        return [*rows, ("seed", str(self.seed))]
