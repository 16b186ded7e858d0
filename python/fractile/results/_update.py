"""The result of updating by evidence."""

from __future__ import annotations

from .._support.printing import Table, figure
from .._support.schema import Field
from ._base import Result


class UpdateResult(Result, kind="update", title="Reliability given survival"):
    """The answer of `update`."""

    pf = Field[float]("The probability of failure, given the evidence.")
    beta = Field[float]("Its reliability index.")
    interval = Field[tuple[float, float]]("The 95% interval of pf.")
    cov = Field[float]("The standard error of pf, as a share of it.")
    prior_pf = Field[float]("The probability of failure without the evidence.")
    prior_beta = Field[float]("Its reliability index.")
    evidence_probability = Field[float]("How likely the evidence was beforehand.")
    converged = Field[bool]("False if the target cov was missed.")
    evaluations = Field[int]("At how many points the margins were evaluated.")
    seed = Field[int]("The seed that repeats the run.")

    def _tables(self) -> list[Table]:
        return [
            [
                ("", "pf", "beta"),
                ("before", figure(self.prior_pf), figure(self.prior_beta)),
                ("after", figure(self.pf), figure(self.beta)),
            ],
            [
                ("95% interval", " to ".join(map(figure, self.interval))),
                ("probability of the evidence", figure(self.evidence_probability)),
            ],
        ]
