"""The results of the samplers, of `analyze` and of `moments`."""

from __future__ import annotations

import math

from .._support.errors import InputError
from .._support.printing import Row, Table, figure, heaviest
from .._support.schema import Data, Field, Record
from ._base import ReliabilityResult
from ._governing import modes_at
from ._index import DesignPoint, of_nearest, that_matter, value_at
from ._reading import quantity


class MomentsResult(ReliabilityResult, kind="moments", title="Moments of the margin"):
    """The answer of `fractile.moments`."""

    mean = Field[float]("The margin's mean.")
    std = Field[float]("Its standard deviation.")
    skew = Field[float]("Its skew.")
    cornell = Field[float]("Cornell's index, mean / std.")
    samples = Field[int | None]("The number of samples of a simulation.")
    seed = Field[int | None]("The seed that repeats a simulation.")

    def _rows(self) -> list[Row]:
        rows = [(f"margin's {key}", figure(getattr(self, key))) for key in ("mean", "std", "skew")]
        rows.append(("Cornell's index", figure(self.cornell)))
        rows.append(("method", self.method))
        return rows if self.seed is None else [*rows, ("seed", str(self.seed))]


class Histogram(Record):
    """How the sampled margins are spread."""

    edges = Field[tuple[float, ...]]("The bins' edges, rising.")
    counts = Field[tuple[int, ...]]("The count in each bin.")
    below = Field[int]("The count below the first edge.")
    above = Field[int]("The count above the last edge.")
    minimum = Field[float]("The smallest margin.")
    maximum = Field[float]("The largest margin.")

    @classmethod
    def _from_json(cls, saved: Data, place: str, gaps: bool) -> Record:
        bins = cls(super()._from_json(saved, place, gaps)._data)
        if len(bins.edges) != len(bins.counts) + bool(bins.edges):
            raise InputError("the histogram must have one edge more than it has counts")
        return bins


class SamplingResult(ReliabilityResult, kind="sampling"):
    """The answer of `fractile.monte_carlo` and the other samplers."""

    interval = Field[tuple[float, float]]("The 95% interval of pf.")
    cov = Field[float]("The estimate's coefficient of variation.")
    converged = Field[bool]("False if a target cov was missed.")
    samples = Field[int]("The number of samples.")
    failures = Field[int]("How many of them failed.")
    seed = Field[int]("The seed that repeats the run.")
    dropped = Field[float]("The share of the draws that `valid` excluded.")
    undefined = Field[float]("The share at which the limit state was NaN.")
    mean = Field[float | None]("The margin's mean.")
    std = Field[float | None]("Its standard deviation.")
    skew = Field[float | None]("Its skew.")
    histogram = Field[Histogram | None]("Its histogram.")

    def _heading(self) -> str:
        titles = {
            "monte_carlo": "Monte Carlo simulation",
            "latin_hypercube": "Latin hypercube sampling",
            "sobol": "Scrambled Sobol sampling",
            "analyze": "Reliability analysis",
        }
        return titles.get(self.method, self.method.replace("_", " ").capitalize())

    def _rows(self) -> list[Row]:
        rows = [
            ("95% interval of pf", " to ".join(figure(end, 4) for end in self.interval)),
            ("standard error (cov)", _share(self.cov)),
            ("failures", f"{self.failures:,} in {self.samples:,} samples"),
        ]
        for name, share in (("dropped as not valid", self.dropped), ("undefined", self.undefined)):
            if share:
                rows.append((name, f"{figure(100 * share, 3)}% of the samples"))
        if self.mean is not None:
            mean, std, skew = (figure(value, 4) for value in (self.mean, self.std, self.skew))
            rows.append(("margin", f"mean {mean}, std {std}, skew {skew}"))
        return [*rows, ("seed", str(self.seed))]


def _share(cov: float) -> str:
    return f"{quantity(100 * cov, digits=2)}% of pf" if math.isfinite(cov) else "unknown"


class Round(Record):
    """The estimate after one round of active learning."""

    runs = Field[int]("The runs made so far.")
    pf = Field[float]("The probability of failure.")
    interval = Field[tuple[float, float]]("Its 95% interval.")


class ModeShare(Record):
    """A failure mode's part in the failures of its system."""

    share = Field[float]("P(the system fails, this mode does, and no mode before it does).")
    fraction = Field[float]("Its share over the system's pf.")
    involvement = Field[float](
        "The fraction of the failures in which it fails, whatever else does."
    )


class AnalysisResult(SamplingResult, kind="analysis"):
    """The answer of `fractile.analyze` and `fractile.active_learning`."""

    form_pf = Field[float | None]("FORM's probability, for comparison, if it has one.")
    form_beta = Field[float | None]("FORM's index, likewise.")
    design_point = of_nearest("The variables at the nearest design point, if any.", "point")
    alpha = of_nearest("Its direction cosines, positive for a resistance.", "alpha")
    design_points = Field[tuple[DesignPoint, ...]]("All that were found, nearest first.")
    importance = Field[dict[str, float]](
        "Each variable's share in driving failure; all 0 if no failure was found."
    )
    steps = Field[tuple[str, ...]]("What was done, in words.")
    history = Field[tuple[Round, ...]]("After active learning, how pf settled.", default=())
    modes = Field[dict[str, ModeShare]](
        "After active learning, the part of each of several.", default={}
    )

    def _rows(self) -> list[tuple[str, str]]:
        rows = [row for row in super()._rows() if row[0] not in ("failures", "margin")]
        if (count := len(that_matter(self.design_points, self.pf))) > 1:
            rows.insert(2, ("design points", str(count)))
        for names in filter(None, modes_at(self, self.design_points[:1])):
            rows.insert(2, ("governing mode", f"{', '.join(names)} (at the nearest design point)"))
        return rows

    def _tables(self) -> list[Table]:
        shares, point, units = self.importance, self.design_point, self._units()
        rows = [
            (share, (name, f"{share:.1%}", value_at(point, name, units) if point else ""))
            for name, share in sorted(shares.items(), key=lambda item: -item[1])
        ]
        several = len(that_matter(self.design_points, self.pf)) > 1
        nearest = "nearest design point" if several else "design point"
        table = heaviest(("variable", "importance", nearest if point else ""), rows)
        tables = [*super()._tables(), *([table] if any(shares.values()) else [])]
        modes = [
            (mode.involvement, (name, f"{mode.involvement:.1%}", f"{mode.fraction:.1%}"))
            for name, mode in self.modes.items()
        ]
        return (
            [*tables, heaviest(("mode", "part of failures", "without earlier modes"), modes)]
            if modes
            else tables
        )

    def _notes(self) -> list[str]:
        return [*super()._notes(), *self.steps]
