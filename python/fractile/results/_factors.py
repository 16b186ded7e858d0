"""Safety factors, their calibration, and load cases."""

from __future__ import annotations

import datetime
import os

from .._support.printing import Table, figure
from .._support.schema import Field, Record
from ._base import ReliabilityResult, Result


class PartialFactors(Result, kind="partial_factors", title="Partial factors"):
    """The answer of `partial_factors`."""

    beta = Field[float]("The index that the design values belong to.")
    beta_form = Field[float]("The problem's own first-order index.")
    factors = Field[dict[str, float]]("A resistance is divided by its own, a load multiplied.")
    characteristic_values = Field[dict[str, float]](
        "What the factors apply to.", key="characteristic"
    )
    design_values = Field[dict[str, float]]("Those of all random variables.")
    alpha = Field[dict[str, float]]("The direction cosines of the design point.")
    roles = Field[dict[str, str]]("'resistance' or 'load'.")

    def _tables(self) -> list[Table]:
        columns, roles = (self.characteristic_values, self.design_values, self.factors), self.roles
        rows = [(name, roles[name], *(figure(c[name]) for c in columns)) for name in roles]
        head = ("variable", "role", "characteristic", "design", "factor")
        return [[("beta", figure(self.beta))], [head, *rows]]


class Spread(Record):
    """How beta varies over the situations."""

    betas = Field[tuple[float, ...]]("Each situation's index; a grid's last axis changes fastest.")
    mean = Field[float]("The weighted mean.")
    std = Field[float]("The weighted deviation.")
    minimum = Field[float]("The least index.")
    maximum = Field[float]("The greatest index.")


class Calibration(Result, kind="calibration", title="Calibration of factors"):
    """The answer of `calibrate`."""

    beta = Field[float]("The target.")
    method = Field[str]("How each situation was analysed.")
    factors = Field[dict[str, float]]("The calibrated factors.")
    initial = Field[dict[str, float]]("The factors that were given.")
    before = Field[Spread]("The indices with the given factors.")
    after = Field[Spread]("The indices with the calibrated ones.")
    designs = Field[dict[str, tuple[float, ...]]](
        "What the rule gives in each situation, after calibration."
    )
    undetermined = Field[tuple[str, ...]]("The factors that the situations can't tell apart.")

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        project: str | None = None,
        author: str | None = None,
        checker: str | None = None,
        date: str | datetime.date | None = None,
    ) -> None:
        """Write one self-contained HTML page: the factors, the rule, and each situation's index.

        Args:
            path: The file. A browser prints it on A4.
            project: The project's name or number, for the head of the page.
            author: Who made the calculation.
            checker: Who checks it.
            date: The date, by default today's.

        Example:
            >>> strength = {"f": fr.Normal(mean=1, std=0.1)}
            >>> problem = fr.Problem("A*f - N", strength, parameters={"A": 2, "N": 1})
            >>> code = {"rule": {"A": "gamma*N"}, "factors": {"gamma": 1.5}}
            >>> fr.design.calibrate(problem, {"N": [1, 2]}, **code, beta=3).report("code.html")
        """
        self._write(path, (project, author, checker, date))

    def _tables(self) -> list[Table]:
        initial = self.initial
        rows = [(name, figure(initial[name], 4), figure(v, 4)) for name, v in self.factors.items()]
        spread = [
            (f"beta, {key}", *(f"{getattr(side, key):.3f}" for side in (self.before, self.after)))
            for key in ("mean", "std", "minimum", "maximum")
        ]
        head = [("target beta", figure(self.beta)), ("method", self.method)]
        return [head, [("", "before", "after"), *rows, *spread]]


class SplitFactor(Result, kind="split_factor", title="Split of the central factor"):
    """The answer of `split_factor`."""

    factor = Field[float]("The central factor, which is the product of the factors.")
    beta = Field[float]("The index that it gives.")
    factors = Field[dict[str, float]]("Each cause's factor.")
    coefficients = Field[dict[str, float]]("K in 1/(1 - beta·K·V) and 1 + beta·K·V.")

    def _tables(self) -> list[Table]:
        k = self.coefficients
        rows = [(name, figure(value), figure(k[name])) for name, value in self.factors.items()]
        head = [("central factor", figure(self.factor)), ("beta", figure(self.beta))]
        return [head, [("cause", "factor", "K"), *rows]]


class LoadCasesResult(Result, kind="load_cases", title="Load cases"):
    """The answer of `analyze_combinations` and `turkstra`."""

    governing = Field[str]("The name of the case with the largest pf.")
    pf = Field[float]("Its probability of failure.")
    beta = Field[float]("Its reliability index.")
    cases = Field[dict[str, ReliabilityResult]]("Each case's result by name.")

    def _tables(self) -> list[Table]:
        rows = [
            (name, figure(case.pf), figure(case.beta), "governs" * (name == self.governing))
            for name, case in self.cases.items()
        ]
        return [[("case", "pf", "beta", ""), *rows]]
