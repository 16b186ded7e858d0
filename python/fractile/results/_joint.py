"""Results about variables that go together: a fitted copula and an environmental contour."""

from __future__ import annotations

import numpy as np

from .._model.copula import Copula
from .._support.checks import Floats
from .._support.printing import Table, figure
from .._support.schema import Field, Record
from ._base import Result
from ._reading import briefly


def family_name(copula: Copula) -> str:
    """Return the family with its rotation, as tables and messages name it."""
    return f"{copula.family} {copula.rotation}°" if copula.rotation else copula.family


class CopulaCandidate(Record):
    """One family and rotation, fitted to the pairs."""

    copula = Field[Copula]("The fitted copula.")
    log_likelihood = Field[float]("The pseudo-log-likelihood. Independence has 0.")
    aic = Field[float]("Akaike's criterion. Less is better.")
    tails = Field[tuple[float, float]](
        "The probability that both variables lie in their tails of size `p`, in the two corners."
    )
    plausible = Field[bool]("Whether it is within 4 of the least AIC.")


class CopulaFit(Result, kind="copula_fit", title="Fitted copula"):
    """A copula fitted to paired values by their ranks."""

    candidates = Field[tuple[CopulaCandidate, ...]]("The fits in rising order of AIC.")
    n = Field[int]("The number of complete pairs.")
    kendall = Field[float]("Kendall's τ of the pairs themselves (τ-b, which allows for ties).")
    p = Field[float]("The size of each variable's tail in the candidates' `tails`.")
    corners = Field[tuple[str, str]]("Which variable is low and which high in those `tails`.")

    @property
    def copula(self) -> Copula:
        """The best fit, for the ``dependence`` of a `Problem`."""
        return self.candidates[0].copula

    def _tables(self) -> list[Table]:
        summary = [
            ("copula", briefly(self.copula)),
            ("pairs", f"{self.n:,}"),
            ("their Kendall's tau", figure(self.kendall, 3)),
            ("tails", f"each variable beyond its {self.p:g} fractile"),
        ]
        rows: list[tuple[str, ...]] = [("family", "kendall", "AIC", *self.corners, "plausible")]
        for one in self.candidates:
            tails = (figure(tail, 3) for tail in one.tails)
            mark = "yes" if one.plausible else "no"
            tau = f"{one.copula.kendall:.3f}"
            rows.append((family_name(one.copula), tau, f"{one.aic:.2f}", *tails, mark))
        return [summary, rows]


class Contour(Result, kind="contour", title="Environmental contour"):
    """The states of the environment at one distance from the origin of standard space."""

    values = Field[dict[str, Floats]]("Each variable's values, in order around the contour.")
    pf = Field[float]("The probability, in one state, beyond each tangent in standard space.")
    beta = Field[float]("The radius in standard space.")
    return_period = Field[float | None]("In years, if it was given.")
    state_hours = Field[float | None]("The duration of one state, if it was given.")

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the variables."""
        return tuple(self._data["values"])

    @property
    def points(self) -> Floats:
        """The values with a row for each point, and a column for each of `names`."""
        return np.column_stack(list(self.values.values()))

    def _tables(self) -> list[Table]:
        points = self.points
        summary = [("pf", figure(self.pf)), ("beta", figure(self.beta))]
        if self.return_period is not None:
            period = f"{self.return_period:g} years, in states of {self.state_hours:g} hours"
            summary.append(("return period", period))
        rows = [("point with the", *self.names)]
        for name, column in zip(self.names, points.T, strict=True):
            for word, index in (("greatest", column.argmax()), ("least", column.argmin())):
                rows.append((f"{word} {name}", *map(figure, points[index])))
        return [[*summary, ("points", f"{len(points):,}")], rows]
