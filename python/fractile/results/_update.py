"""The result of updating by evidence."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._support.printing import Table, figure
from .._support.schema import Field, Record, Values
from ._base import Reported
from ._reading import titled


class UpdatedVariable(Record):
    """A variable before and after the evidence. An array or a field has an array of each."""

    prior_mean = Field[Values]("The mean without the evidence.")
    prior_std = Field[Values]("The standard deviation without the evidence.")
    mean = Field[Values]("The mean given the evidence.")
    std = Field[Values]("The standard deviation given the evidence.")


class UpdateResult(Reported, kind="update", title="Reliability given the evidence"):
    """The answer of `update`."""

    pf = Field[float]("The probability of failure, given the evidence.")
    beta = Field[float]("Its reliability index.")
    interval = Field[tuple[float, float]]("The 95% interval of pf.")
    cov = Field[float]("The standard error of pf, as a share of it.")
    prior_pf = Field[float]("The probability of failure without the evidence.")
    prior_beta = Field[float]("Its reliability index.")
    evidence_probability = Field[float | None](
        "How likely the evidence was beforehand. None with a measurement, which has only a density."
    )
    converged = Field[bool]("False if the target cov was missed.")
    evaluations = Field[int]("At how many points the margins were evaluated.")
    seed = Field[int]("The seed that repeats the run.")
    variables = Field[dict[str, UpdatedVariable]](
        "Each variable before and after. Empty if the evidence uses a slow model.", default={}
    )
    evidence = Field[tuple[dict[str, Any], ...]]("The evidence as a file holds it.", default=())
    time = Field[str | None]("The parameter that the evidence's times are of.", default=None)

    def _tables(self) -> list[Table]:
        details = [("95% interval of pf after", " to ".join(map(figure, self.interval)))]
        if self.evidence_probability is not None:
            details.append(("probability of the evidence", figure(self.evidence_probability)))
        units = self._units()
        rows = [
            (
                titled(name, units.get(name, "")),
                *map(_span, (x.prior_mean, x.prior_std, x.mean, x.std)),
            )
            for name, x in self.variables.items()
        ]
        heading = ("variable", "mean before", "std before", "mean after", "std after")
        return [
            [
                ("", "pf", "beta"),
                ("before", figure(self.prior_pf), figure(self.prior_beta)),
                ("after", figure(self.pf), figure(self.beta)),
            ],
            [*details],
            *([[heading, *rows]] if rows else []),
        ]


def _span(values: Any) -> str:
    """Return a number, or the range of an array's entries."""
    ends = figure(float(np.min(values))), figure(float(np.max(values)))
    return " to ".join(dict.fromkeys(ends))
