"""A fragility curve, and how it is read between its levels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._distributions.families import STANDARD
from .._support.checks import Floats, finite, probability
from .._support.errors import InputError
from .._support.printing import Table, figure
from .._support.schema import Field
from ._base import Reported
from ._reading import briefly, titled, with_unit

# The indices that stand for a pf of 1 and of 0, which floats can't tell from these.
_INDEX_RANGE = (-8.5, 38.0)
# Within this range the index is accurate enough to tell which scale is straighter.
_TELLING = 8.0
_SHOWN_LEVELS = 25
# So many cuts into 1,024 parts narrow any gap between two levels to rounding.
_CUTS = 6

_Point = tuple[float, float, float, float]


class Curve:
    """The index against the level, by monotone cubics (PCHIP) through the analysed levels.

    The cubics are in the level or in its logarithm, whichever makes the index straighter. So a
    normal and a log-normal capacity are both exact.
    """

    def __init__(self, points: Sequence[_Point]) -> None:
        table = np.array(points, dtype=np.float64).reshape(-1, 4).T
        self.levels: Floats = table[0]
        # The estimate, and the unsafe and the safe end of its interval.
        self.beta, self.low, self.high = np.clip(table[1:], *_INDEX_RANGE)
        self.is_log = bool(
            self.levels[0] > 0 and self._bend(np.log(self.levels)) <= self._bend(self.levels)
        )

    def _bend(self, along: Floats) -> float:
        """Return how far the indices lie from the chords between their neighbours."""
        telling = np.abs(self.beta) < _TELLING
        x, beta = along[telling], self.beta[telling]
        chord = beta[:-2] + (beta[2:] - beta[:-2]) * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
        return float(np.abs(beta[1:-1] - chord).sum())

    @property
    def rises(self) -> bool:
        """Tell whether pf grows with the level. A flat curve is taken for that of a load."""
        return bool(self.low[-1] <= self.high[0])

    def at(self, levels: Any, indices: Floats | None = None, *, straight: bool = False) -> Floats:
        """Interpolate the index, or an end of its interval. Beyond the levels it stays put."""
        from scipy.interpolate import PchipInterpolator

        indices = self.beta if indices is None else indices
        known, wanted = self.levels, np.clip(levels, self.levels[0], self.levels[-1])
        if self.is_log:
            known, wanted = np.log(known), np.log(wanted)
        if straight or len(known) < 3:
            return np.asarray(np.interp(wanted, known, indices))
        return np.asarray(PchipInterpolator(known, indices)(wanted))

    def level_at(self, beta: float, indices: Floats | None = None) -> float | None:
        """Return the first level, from the safest one, at which an index is reached."""
        indices = self.beta if indices is None else indices
        order = slice(None, None, 1 if self.rises else -1)
        safest = int(self.beta[order].argmax())
        levels, onward = self.levels[order][safest:], indices[order][safest:]
        first = int((onward <= beta).argmax())
        if first == 0:
            return float(levels[0]) if onward[0] == beta else None
        safe, unsafe = levels[first - 1], levels[first]
        for _ in range(_CUTS):
            tried = np.linspace(safe, unsafe, 1025)
            place = 1 + int(np.append(self.at(tried[1:-1], indices) <= beta, True).argmax())
            safe, unsafe = tried[place - 1], tried[place]
        return float(unsafe)


class FragilityResult(Reported, kind="fragility", title="Fragility curve"):
    """The answer of `fragility`. The arrays have an entry for each of `levels`."""

    level = Field[str]("The name of the load level.")
    levels = Field[Floats]("Its values, as given or as chosen.")
    pf = Field[Floats]("The probability of failure at each, or NaN where there is no answer.")
    beta = Field[Floats]("Its reliability index.")
    lower = Field[Floats | None]("The lower end of the 95% interval of pf, if the method has one.")
    upper = Field[Floats | None]("Its upper end.")
    median = Field[float | None]("The median capacity: the level with pf 0.5, if it is reached.")
    median_interval = Field[tuple[float, float] | None]("Its 95% interval.")
    hazard = Field[str | None]("The distribution of the level, in words, if there is one.")
    total_pf = Field[float | None]("The integral of the curve with the hazard.")
    total_beta = Field[float | None]("Its reliability index.")
    total_interval = Field[tuple[float, float] | None]("Its 95% interval.")
    total_shares = Field[tuple[tuple[float, float], ...]](
        "Pairs of a level and the share of total_pf that comes from below it."
    )
    points = Field[tuple[_Point, ...]](
        "Every level with an answer, also the added ones: (level, beta, least beta, greatest beta)."
    )
    method = Field[str]("The method's name.")
    converged = Field[bool]("False if a level missed its cov, or the levels fall short.")
    evaluations = Field[int]("At how many points the limit state was evaluated.")
    runs = Field[int | None]("The runs really made of a Model or Command, if any.")
    seed = Field[int | None]("The seed that repeats the run, if the method draws.")

    def pf_at(self, level: float) -> float:
        """Read the probability of failure off the curve.

        Args:
            level: A level within those analysed.

        Returns:
            The probability, interpolated between the levels.

        Example:
            >>> capacity = {"R": fr.Normal(mean=10, std=1)}
            >>> problem = fr.Problem("R - load", capacity, parameters={"load": 5})
            >>> curve = fr.design.fragility(problem, "load", [6, 8, 10, 12], method="form")
            >>> round(curve.pf_at(9), 3)
            0.159
        """
        curve, level = Curve(self.points), finite(level, "the level")
        if not curve.levels[0] <= level <= curve.levels[-1]:
            raise InputError(
                f"the curve is known from {self.level} = {figure(curve.levels)}, which leaves out "
                f"{level:g}; give levels that reach further"
            )
        return STANDARD.sf(float(curve.at(level)))

    def level_at(self, pf: float | None = None, *, beta: float | None = None) -> float:
        """Find the level at which the curve reaches a probability of failure.

        Args:
            pf: The probability.
            beta: The reliability index, instead.

        Returns:
            The first such level, counted from the safest one.

        Example:
            >>> capacity = {"R": fr.Normal(mean=10, std=1)}
            >>> problem = fr.Problem("R - load", capacity, parameters={"load": 5})
            >>> curve = fr.design.fragility(problem, "load", [6, 8, 10, 12], method="form")
            >>> round(curve.level_at(beta=3), 2)
            7.0
        """
        if (pf is None) == (beta is None):
            raise InputError("give either pf or beta")
        index = finite(beta, "beta") if pf is None else STANDARD.isf(probability(pf, "pf"))
        curve = Curve(self.points)
        if (level := curve.level_at(index)) is None:
            raise InputError(
                f"the curve runs from pf {figure(STANDARD.sf(curve.beta))}, and does not cross "
                f"{figure(STANDARD.sf(index))} from below; give levels that reach further"
            )
        return level

    @classmethod
    def _stated_pfs(cls, data: dict[str, Any]) -> list[float]:
        return [*data["pf"][~np.isnan(data["pf"])], data["total_pf"] or 0.0]

    def __hash__(self) -> int:
        return hash((self.level, self.method, self.seed))

    def _heading(self) -> str:
        seed = "" if self.seed is None else f", seed {self.seed}"
        return f"{self._title} ({self.method}{seed})"

    def _tables(self) -> list[Table]:
        def stated(value: float, interval: tuple[float, float] | None, unit: str = "") -> str:
            ends = "" if interval is None else " to ".join(map(figure, interval))
            return with_unit(figure(value), unit) + (ends and f" (95% interval {ends})")

        levels, lower, upper = self.levels, self.lower, self.upper
        unit = self._units().get(self.level, "")
        shown = np.unique(np.linspace(0, len(levels) - 1, _SHOWN_LEVELS).round().astype(int))
        columns = [
            [titled(self.level, unit), *(figure(x, 6) for x in levels[shown])],
            ["pf", *(figure(x, 4) for x in self.pf[shown])],
            ["beta", *(figure(x, 4) for x in self.beta[shown])],
        ]
        if lower is not None and upper is not None:
            ends = (f"{figure(lower[i], 4)} to {figure(upper[i], 4)}" for i in shown)
            columns.append(["95% interval of pf", *ends])
        rows = [("levels shown", f"{len(shown)} of {len(levels):,}")] * (len(shown) < len(levels))
        if self.median is not None:
            rows.append(("median capacity", stated(self.median, self.median_interval, unit)))
        if self.total_pf is not None:
            rows.append(("hazard", briefly(self.hazard)))
            rows.append(("total pf", stated(self.total_pf, self.total_interval)))
            rows.append(("total beta", figure(self.total_beta)))
        rows.append(("evaluations", f"{self.evaluations:,}"))
        return [list(zip(*columns, strict=True)), rows]
