"""The results of the methods that search for design points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._support.errors import InputError
from .._support.printing import Row, Table, figure, heaviest
from .._support.schema import Data, Field, Record, Values
from .._support.target import pf_of
from ._base import ReliabilityResult, Result
from ._reading import quantity, with_unit

_ByName = dict[str, float | None]
# A way to fail with a smaller part of pf changes none of its first three digits.
NEGLIGIBLE = 1e-4


class DesignPoint(Record):
    """A point of the limit state that is nearer to the origin than those around it."""

    beta = Field[float]("Its signed distance from the origin of standard space.")
    design_point = Field[dict[str, Values]]("The variables' values.", key="point")
    alpha = Field[dict[str, float]]("Positive for a resistance.")
    u = Field[dict[str, float]](
        "The point in standard space.",
        lambda d: {name: 0.0 - d["beta"] * a for name, a in d["alpha"].items()},
    )

    @classmethod
    def _from_json(cls, saved: Data, place: str, gaps: bool) -> Record:
        point = super()._from_json(saved, place, gaps)
        if list(point._data["point"]) != list(point._data["alpha"]):
            raise InputError("a design point and its alpha name different variables")
        return point


def that_matter(points: Sequence[DesignPoint], pf: float) -> list[DesignPoint]:
    """Return the first design point, and the others that are not too far to add to pf."""
    if not points:
        return []
    # Where the means fail, it is survival that lies beyond the points.
    least = NEGLIGIBLE * min(pf_of(abs(points[0].beta)), pf or 1, 1 - pf or 1)
    return [points[0], *(point for point in points[1:] if pf_of(abs(point.beta)) >= least)]


def value_at(point: dict[str, Values], name: str, units: dict[str, str]) -> str:
    """Return a variable's value at a point, or the range of an array's, with its unit."""
    ends = dict.fromkeys(quantity(end(point[name])) for end in (np.min, np.max))
    return with_unit(" to ".join(ends), units.get(name, ""))


def of_nearest(doc: str, key: str) -> Field[dict[str, Values] | None]:
    """Return a field that repeats a part of the nearest design point, if there is one."""
    return Field(doc, lambda d: dict(d["design_points"][0][key]) if d["design_points"] else None)


class IndexResult(ReliabilityResult, kind="index", title="First-order reliability method (FORM)"):
    """The answer of `fractile.form`."""

    converged = Field[bool]("Whether the search met its tolerance.")
    search = Field[str]("The search that was asked for.")
    searches = Field[dict[str, float | None]]("The index that each search found, or None.")
    iterations = Field[int]("The number of steps taken.")
    design_point = Field[dict[str, Values]](
        "The variables at the nearest design point.", lambda d: dict(d["design_points"][0]["point"])
    )
    alpha = Field[dict[str, float]](
        "Its direction cosines, positive for a resistance: u = -alpha * beta.",
        lambda d: dict(d["design_points"][0]["alpha"]),
    )
    importance = Field[dict[str, float]](
        "Each variable's part, whatever their order; without correlation alpha². They sum to 1."
    )
    design_points = Field[tuple[DesignPoint, ...]]("All that were found, nearest first.")
    conditioned = Field[tuple[str, ...]](
        "The discrete variables and mixtures whose cases were taken in turn. If there are any, pf "
        "is the sum over the cases, and the design points are in the order of their parts in it.",
        default=(),
    )

    @classmethod
    def _from_fields(cls, saved: Data, place: str, gaps: bool) -> Result:
        # The two indices share one kind in files.
        if cls is IndexResult and saved.get("method") == "hasofer_lind":
            return HasoferLindResult._from_fields(saved, place, gaps)
        return super()._from_fields(saved, place, gaps)

    def _rows(self) -> list[Row]:
        rows = [] if self.search == "all" else [("search", self.search.replace("_", " "))]
        if self.conditioned:
            rows.append(("taken case by case", ", ".join(self.conditioned)))
        points = that_matter(self.design_points, self.pf)
        if len(points) > 1:
            indices = ", ".join(figure(point.beta) for point in points[:4])
            more = ", ..." if len(points) > 4 else ""
            rows.append(("design points", f"{len(points)}, at beta {indices}{more}"))
        return rows

    def _tables(self) -> list[Table]:
        point, alpha, units = self.design_point, self.alpha, self._units()
        rows = [
            (abs(a), (name, value_at(point, name, units), f"{a + 0.0:+.4f}"))
            for name, a in alpha.items()
        ]
        return [*super()._tables(), heaviest(("variable", "design point", "alpha"), rows)]


class HasoferLindResult(IndexResult, title="Hasofer-Lind index"):
    """The answer of `fractile.hasofer_lind`."""

    skew = Field[float | None]("The margin's skew at the design point, if it is known.")
    pf_third_moment = Field[float | None]("The probability of failure that allows for the skew.")

    def _rows(self) -> list[Row]:
        third = ("pf, third moment", figure(self.pf_third_moment))
        return [("skew of the margin", figure(self.skew)), third, *super()._rows()]


class SormResult(IndexResult, kind="sorm", title="Second-order reliability method (SORM)"):
    """The answer of `fractile.sorm`. ``beta`` is the generalised index, which goes with ``pf``."""

    formula = Field[str]("The formula that gave pf and beta.")
    pf_breitung = Field[float | None]("pf by Breitung's formula, or None if it does not apply.")
    pf_hohenbichler = Field[float | None](
        "pf by Hohenbichler's formula, or None if it does not apply."
    )
    pf_tvedt = Field[float | None]("pf by Tvedt's formula, or None if it does not apply.")
    reasons = Field[dict[str, str]]("For each formula that does not apply, the reason.")
    curvatures = Field[tuple[float, ...]](
        "The principal curvatures at the nearest design point; a positive one lowers pf."
    )
    pf_form = Field[float]("The first-order probability.")
    beta_form = Field[float]("The first-order index: u = -alpha * beta_form.")

    def _rows(self) -> list[Row]:
        rows = [("formula", self.formula)]
        for name in ("breitung", "hohenbichler", "tvedt"):
            pf = getattr(self, f"pf_{name}")
            rows.append(
                (f"pf, {name}", f"none: {self.reasons[name]}" if pf is None else figure(pf))
            )
        rows.append(("FORM", f"pf {figure(self.pf_form)}, beta {figure(self.beta_form)}"))
        if curvatures := self.curvatures:
            ends = dict.fromkeys(figure(round(curvatures[end], 9), 3) for end in (0, -1))
            rows.append(("curvatures", " to ".join(ends)))
        return [*rows, *super()._rows()]


def _of_pf(key: str, doc: str) -> Field[_ByName]:
    def read(data: dict[str, Any]) -> _ByName:
        density = math.exp(-0.5 * data["beta"] * data["beta"]) / math.sqrt(math.tau)
        return {name: slope and -density * slope for name, slope in data[key].items()}

    return Field(f"The derivative of pf by {doc}, or None.", read)


class SensitivityResult(IndexResult, kind="sensitivities", title="Sensitivities of the index"):
    """The answer of `fractile.sensitivities`."""

    mean = Field[_ByName]("The derivative of beta by each variable's mean, or None.")
    std = Field[_ByName]("The derivative of beta by each variable's deviation, or None.")
    parameters = Field[_ByName]("The derivative of beta by each parameter and constant, or None.")
    pf_mean = _of_pf("mean", "each variable's mean")
    pf_std = _of_pf("std", "each variable's deviation")
    pf_parameters = _of_pf("parameters", "each parameter and constant")

    def _tables(self) -> list[Table]:
        mean, std = self.mean, self.std
        variables = heaviest(
            ("variable", "importance", "d beta / d mean", "d beta / d std"),
            [
                (part, (name, f"{part:.4f}", figure(mean[name]), figure(std[name])))
                for name, part in self.importance.items()
            ],
        )
        parameters = heaviest(
            ("parameter", "d beta / d parameter"),
            [(abs(slope or 0), (name, figure(slope))) for name, slope in self.parameters.items()],
        )
        return [
            *ReliabilityResult._tables(self),
            variables,
            *([parameters] if self.parameters else []),
        ]
