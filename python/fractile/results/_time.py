"""The results of design over time: lifetimes and proof loads."""

from __future__ import annotations

import itertools
from typing import Any

from .._support.printing import Table, figure
from .._support.schema import Field
from .._support.target import target_beta
from ._base import Reported, Result
from ._update import UpdatedVariable

_SHOWN_YEARS = 12


_Floats = tuple[float, ...]


class LifetimeResult(Reported, kind="lifetime", title="Reliability over time"):
    """The answer of `lifetime`. The tuples have an entry for each of `years`."""

    pf = Field[float]("The probability of failure by the end of the last year.")
    beta = Field[float]("Its reliability index.")
    cov = Field[float]("Its standard error, as a share of it.")
    interval = Field[tuple[float, float] | None]("Its 95% interval.", default=None)
    years = Field[tuple[int, ...]]("The years after those survived.")
    cumulative_pf = Field[_Floats]("The probability of failure by the end of each year.")
    cumulative_beta = Field[_Floats]("Its reliability index.")
    cumulative_error = Field[_Floats]("Its standard error.")
    rate = Field[_Floats]("The probability of failure in each year, given survival until then.")
    rate_beta = Field[_Floats]("Its reliability index.")
    rate_error = Field[_Floats]("Its standard error.")
    prior_cumulative_pf = Field[_Floats]("What cumulative_pf is without the evidence.", default=())
    evidence = Field[tuple[dict[str, Any], ...]]("The evidence, as a file holds it.", default=())
    variables = Field[dict[str, UpdatedVariable]](
        "Each variable before and after all the evidence. Empty without any.", default={}
    )
    time = Field[str | None]("The parameter that is the age.", default=None)
    converged = Field[bool]("False if the target cov was missed or a check failed.")
    evaluations = Field[int]("At how many points the limit state was evaluated.")
    seed = Field[int]("The seed that repeats the run.")

    def year_reaching(
        self, *, pf: float | None = None, beta: float | None = None, yearly: bool = False
    ) -> int | None:
        """Return the first year that misses a target.

        Args:
            pf: The target probability of failure.
            beta: The target index, instead.
            yearly: The target is for each single year (``rate``), not for ``cumulative_pf``.

        Returns:
            The year, or None if every year meets the target.

        Example:
            >>> problem = fr.Problem("3 - S", {"S": fr.Normal(mean=0, std=1)})
            >>> life = fr.design.lifetime(problem, 5, renewed=["S"], seed=1)
            >>> life.year_reaching(pf=0.002)
            2
        """
        index = target_beta(pf, beta)
        pairs = zip(self.years, self.rate_beta if yearly else self.cumulative_beta, strict=True)
        return next((year for year, own in pairs if not own >= index), None)

    def _tables(self) -> list[Table]:
        count = len(self.years)
        strides = (step * 10**power for power in itertools.count() for step in (1, 2, 5))
        stride = next(stride for stride in strides if count <= stride * _SHOWN_YEARS)
        rows = [
            (
                str(year),
                figure(self.cumulative_pf[i], 4),
                figure(self.cumulative_error[i], 2),
                figure(self.cumulative_beta[i], 4),
                figure(self.rate[i], 4),
                figure(self.rate_error[i], 2),
            )
            for i, year in enumerate(self.years)
            if year % stride == 0 or i in (0, count - 1)
        ]
        head = ("year", "pf by then", "std error", "beta", "pf in that year", "std error")
        tables: list[Table] = [[head, *rows]]
        if self.evidence:
            tables.append([("pf without the evidence", figure(self.prior_cumulative_pf[-1], 4))])
        return tables


class ProofLoadResult(Result, kind="proof_load", title="Best proof load"):
    """The answer of `best_proof_load`. Costs are shares of that of a failure in service."""

    load = Field[float | None]("The proof load, or None if it is best not to test.")
    pf = Field[float]("The probability of failure in service after that.")
    test_pf = Field[float]("The probability of failure in the test.")
    cost = Field[float]("The expected cost.")
    prior_pf = Field[float]("The probability of failure, and so the cost, without a test.")

    def _tables(self) -> list[Table]:
        return [
            [
                ("proof load", "no test" if self.load is None else figure(self.load)),
                ("pf in the test", figure(self.test_pf)),
                ("pf in service", figure(self.pf)),
                ("pf without a test", figure(self.prior_pf)),
                ("expected cost", figure(self.cost)),
            ]
        ]


class SystemLifeResult(Result, kind="system_life", title="Life of a system"):
    """The answer of `system_life`."""

    mean = Field[float]("The mean time to failure.")
    pf = Field[float | None]("The probability of failure by the given age, if one was given.")
    rate = Field[float | None]("The system's failure rate at that age.")

    def _tables(self) -> list[Table]:
        rows = [("mean life", self.mean), ("pf", self.pf), ("failure rate", self.rate)]
        return [[(name, figure(value)) for name, value in rows if value is not None]]
