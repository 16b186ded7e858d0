"""The results of sizing and optimising."""

from __future__ import annotations

from .._support.printing import Table, figure, heaviest
from .._support.schema import Field, Record
from ._base import ReliabilityResult
from ._sampling import AnalysisResult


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

    def _tables(self) -> list[Table]:
        limit = "at least" if self.safe_side == "above" else "at most"
        rows = [(self.name, f"{limit} {figure(self.value, 7)}")]
        if self.value_interval:
            rows.append(("95% interval", " to ".join(figure(x, 7) for x in self.value_interval)))
        rows.append(("target", f"pf {figure(self.target_pf)}, beta {figure(self.target_beta)}"))
        return [rows, *super()._tables()]

    def _rows(self) -> list[tuple[str, str]]:
        rows = [("95% interval", " to ".join(map(figure, self.interval)))] if self.interval else []
        rows.append(("method", self.method))
        return rows if self.seed is None else [*rows, ("seed", str(self.seed))]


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

    def _rows(self) -> list[tuple[str, str]]:
        rows = [("95% interval", " to ".join(map(figure, self.interval)))]
        if self.target_pf is not None:
            rows.append(("target pf", figure(self.target_pf)))
        return [*rows, ("method", self.method), ("seed", str(self.seed))]

    def _tables(self) -> list[Table]:
        costs = [("cost", figure(self.cost, 6))]
        if self.expected_loss:
            costs.append(("expected loss", figure(self.expected_loss, 6)))
            costs.append(("total", figure(self.total_cost, 6)))
        values = [(name, figure(value, 6)) for name, value in self.values.items()]
        modes: list[tuple[float, tuple[str, ...]]] = []
        for name, mode in self.modes.items():
            target = "" if mode.target_pf is None else figure(mode.target_pf)
            source = "simulation" if mode.interval else "first order"
            modes.append((mode.pf, (name, figure(mode.beta), figure(mode.pf), source, target)))
        targeted = any(mode.target_pf for mode in self.modes.values())
        head = ("mode", "beta", "pf", "by", "target" if targeted else "")
        tables = [costs, [("parameter", "value"), *values], *super()._tables()]
        return [*tables, heaviest(head, modes)] if modes else tables
