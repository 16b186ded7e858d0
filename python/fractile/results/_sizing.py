"""The results of sizing and optimising."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from .._support.printing import Table, figure, heaviest
from .._support.schema import Field, Record
from .._support.target import beta_of
from ._base import ReliabilityResult
from ._reading import quantity, with_unit
from ._sampling import AnalysisResult

# Rounding to three digits adds at most 1% to a size.
_SIZE_DIGITS = 3
# The size that just meets the target has so many digits, or as many as its interval supports.
_NEEDED_DIGITS, _MOST_DIGITS = 5, 7
# Keeps out the caller's own decimal settings.
_EXACT = Context(prec=30)
# A final check contradicts the search if beta misses the target by more than a method's own
# rounding and three halves of its interval: four standard errors of the difference of two runs.
_ROUNDING, _HALF_WIDTHS = 2e-3, 3


class ProportionResult(ReliabilityResult, kind="proportion", title="Size for a target"):
    """The answer of `fractile.design.proportion`. ``pf`` and ``beta`` are the final check's."""

    name = Field[str]("The parameter.")
    value = Field[float]("Its value.")
    value_interval = Field[tuple[float, float] | None]("The value's 95% interval, if sampled.")
    safe_side = Field[str]("'above' if somewhat larger values are safer, else 'below'.")
    target_pf = Field[float]("The probability that was asked for.")
    target_beta = Field[float]("The index that goes with it.")
    interval = Field[tuple[float, float] | None]("The 95% interval of pf, if sampled.")
    seed = Field[int | None]("The seed that repeats the run, if it sampled.")
    analysis = Field[ReliabilityResult | None](
        "The final analysis, unless a function gave only pf."
    )
    limit = Field[float | None]("The bound on the safe side, if one was given.", default=None)

    @property
    def rounded(self) -> float | None:
        """The size to use: the safe end of what was found, rounded to the safe side.

        It has three digits, or more if the bound needs them. It is None if sampling leaves the size
        open within the bound, or if the final check contradicts the search.
        """
        side = 1 if self.safe_side == "above" else -1
        if (end := self._safe_end(side)) is None:
            return None
        for digits in range(_SIZE_DIGITS, 17):
            size = _rounded(end, digits, up=side > 0)
            if self.limit is None or side * size <= side * self.limit:
                return size
        return end

    def _safe_end(self, side: int) -> float | None:
        """Return the value from which both the search and the final check meet the target."""
        least, greatest = self.beta, self.beta
        if self.interval:
            greatest, least = map(beta_of, self.interval)
        if not self.target_beta - self.beta <= _ROUNDING + _HALF_WIDTHS * (self.beta - least):
            return None
        if not self.value_interval:
            return self.value
        lower, upper = self.value_interval
        # Both intervals come from like errors, so their ratio is the slope of the value with beta.
        slope = (upper - lower) / (greatest - least) if greatest > least else 0.0
        checked = side * self.value + (self.target_beta - least) * slope
        end = max(side * lower, side * upper, checked)
        is_open = not math.isfinite(checked + end) or (
            self.limit is not None and end >= side * self.limit
        )
        return None if is_open else side * end

    def _units(self) -> dict[str, str]:
        return self.analysis._units() if self.analysis else {}

    def _size(self) -> str | None:
        """Return the size to use, with its unit."""
        if (size := self.rounded) is None:
            return None
        return quantity(size, self._units().get(self.name, ""), 15)

    def _needed(self) -> tuple[str, str]:
        """Return the value and its interval as text. Rounding makes neither look better."""
        unit, digits, span = self._units().get(self.name, ""), _NEEDED_DIGITS, ""
        if self.value_interval:
            lower, upper = self.value_interval
            # The last digit is worth at most half the interval.
            first, half = Decimal(self.value).adjusted(), (upper - lower) / 2
            counts = range(_SIZE_DIGITS, _MOST_DIGITS)
            fitting = (count for count in counts if 10.0 ** (first + 1 - count) <= half)
            digits = next(fitting, _MOST_DIGITS)
            ends = _rounded(lower, digits, up=False), _rounded(upper, digits, up=True)
            span = with_unit(" to ".join(quantity(end, digits=digits) for end in ends), unit)
        elif quantity(self.value, digits=digits) == quantity(self.value, digits=_SIZE_DIGITS):
            # It may lie just beyond a round number, as after a step in pf.
            digits = _MOST_DIGITS
        value = _rounded(self.value, digits, up=self.safe_side == "above")
        return quantity(value, unit, digits), span

    def _tables(self) -> list[Table]:
        limit, way = ("at least", "up") if self.safe_side == "above" else ("at most", "down")
        size, (needed, span) = self._size(), self._needed()
        rows = [
            (f"{self.name} to use", f"{size}, rounded {way}" if size else "none is confirmed"),
            (f"{self.name} for the target", f"{limit} {needed}"),
        ]
        if span:
            rows.append(("its 95% interval", span))
        rows.append(("target", f"pf {figure(self.target_pf)}, beta {figure(self.target_beta)}"))
        (check,) = super()._tables()
        return [rows, [("checked at", f"{self.name} for the target, before rounding"), *check]]

    def _rows(self) -> list[tuple[str, str]]:
        rows = [_interval(self.interval)] if self.interval else []
        rows.append(("method", self.method))
        return rows if self.seed is None else [*rows, ("seed", str(self.seed))]


def _rounded(value: float, digits: int, *, up: bool) -> float:
    if not math.isfinite(value):
        return value
    # The shortest decimal, since the binary value of 18.3 lies a little above it.
    exact = Decimal(repr(value))
    step = Decimal(1).scaleb(exact.adjusted() + 1 - digits, _EXACT)
    return float(exact.quantize(step, ROUND_CEILING if up else ROUND_FLOOR, _EXACT)) + 0.0


def _interval(ends: tuple[float, float]) -> tuple[str, str]:
    return "95% interval of pf", " to ".join(figure(end, 4) for end in ends)


class DesignedMode(Record):
    """One failure mode of the chosen design."""

    pf = Field[float]("Its probability of failure.")
    beta = Field[float]("The index that goes with it.")
    interval = Field[tuple[float, float] | None]("The 95% interval of pf; None if first-order.")
    target_pf = Field[float | None]("Its own target, if it has one.")


class OptimumResult(ReliabilityResult, kind="optimum", title="Optimum design"):
    """The answer of `fractile.design.optimize`. ``pf`` is the whole system's, simulated."""

    values = Field[dict[str, float]]("The chosen parameters.")
    cost = Field[float]("The value of `cost`, without the expected loss.")
    expected_loss = Field[float]("failure_cost * pf, or 0.")
    total_cost = Field[float]("Their sum.", lambda d: d["cost"] + d["expected_loss"])
    target_pf = Field[float | None]("The system's target, if it has one.")
    interval = Field[tuple[float, float]]("The 95% interval of pf.")
    modes = Field[dict[str, DesignedMode]]("The named modes; of a slow model, those with targets.")
    seed = Field[int]("The seed that repeats the run.")
    analysis = Field[AnalysisResult]("The simulation that verified the design.")
    task = Field[dict[str, str]]("The cost, bounds and constraints, in words.", default={})

    def _rows(self) -> list[tuple[str, str]]:
        rows = [_interval(self.interval)]
        if self.target_pf is not None:
            rows.append(("target pf", figure(self.target_pf)))
        method = f"{self.method.replace('_', ' ')}, checked by simulation"
        return [*rows, ("method", method), ("seed", str(self.seed))]

    def _units(self) -> dict[str, str]:
        return self.analysis._units()

    def _tables(self) -> list[Table]:
        costs = [("cost", figure(self.cost, 6))]
        if self.expected_loss:
            costs.append(("expected loss", figure(self.expected_loss, 6)))
            costs.append(("total", figure(self.total_cost, 6)))
        units = self._units()
        values = [(name, quantity(x, units.get(name, ""), 6)) for name, x in self.values.items()]
        modes: list[tuple[float, tuple[str, ...]]] = []
        for name, mode in self.modes.items():
            target = "" if mode.target_pf is None else figure(mode.target_pf)
            source = "simulation" if mode.interval else "first order"
            modes.append((mode.pf, (name, figure(mode.beta), figure(mode.pf), source, target)))
        targeted = any(mode.target_pf for mode in self.modes.values())
        head = ("mode", "beta", "pf", "by", "target" if targeted else "")
        tables = [costs, [("parameter", "value"), *values], *super()._tables()]
        return [*tables, heaviest(head, modes)] if modes else tables
