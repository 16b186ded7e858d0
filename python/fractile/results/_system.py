"""The result of a system and its parts."""

from __future__ import annotations

from .._support.printing import Row, Table, figure, heaviest
from .._support.schema import Field, Record, Values
from ._base import ReliabilityResult
from ._index import (
    DesignPoint,
    of_nearest,
)


class Mode(Record):
    """One failure mode of a system."""

    pf = Field[float]("Its first-order probability, over all its design points.")
    beta = Field[float]("The index that goes with it; infinite if it never or always fails.")
    share = Field[float | None]("In a series system, P(it fails and no mode before it does).")
    fraction = Field[float | None]("Its share over the system's pf.")
    design_point = of_nearest("The variables at its nearest design point, if it has one.", "point")
    alpha = of_nearest("The direction cosines there.", "alpha")
    design_points = Field[tuple[DesignPoint, ...]]("All that were found, nearest first.")


class CutSet(Record):
    """Modes whose joint failure fails the system."""

    modes = Field[tuple[str, ...]]("Their names.")
    pf = Field[float]("The first-order probability that all of them fail.")
    beta = Field[float]("The index that goes with it.")
    share = Field[float]("P(it fails and no cut set before it does).")
    fraction = Field[float]("Its share over the system's pf.")
    design_point = Field[dict[str, Values] | None]("The likeliest point at which they all fail.")


def _row(name: str, part: Mode | CutSet, with_share: bool) -> tuple[float, tuple[str, ...]]:
    share = (figure(part.share), f"{part.fraction or 0:.1%}") if with_share else ()
    return part.pf, (name, figure(part.beta), figure(part.pf), *share)


class SystemResult(ReliabilityResult, kind="system", title="First-order system reliability"):
    """The answer of `fractile.system`."""

    integration_error = Field[float]("The error (95%) of pf as an integral over the planes.")
    simple_bounds = Field[tuple[float, float]]("Bounds on pf from single modes or cut sets.")
    ditlevsen_bounds = Field[tuple[float, float] | None]("Bounds on pf from pairs of them.")
    modes = Field[dict[str, Mode]]("Each mode by itself.")
    cut_sets = Field[tuple[CutSet, ...]]("The minimal cut sets.")
    correlation = Field[dict[str, dict[str, float]]](
        "The modes' correlations, as correlation[a][b]."
    )

    def _rows(self) -> list[Row]:
        both = {"simple bounds": self.simple_bounds, "Ditlevsen bounds": self.ditlevsen_bounds}
        return [(name, " to ".join(map(figure, ends))) for name, ends in both.items() if ends]

    def _tables(self) -> list[Table]:
        modes, columns = self.modes, ("beta", "pf", "share", "of total")
        in_series = any(mode.share is not None for mode in modes.values())
        head = ("mode", *columns[: 4 if in_series else 2])
        tables = [heaviest(head, [_row(name, mode, in_series) for name, mode in modes.items()])]
        if not in_series and len(self.cut_sets) > 1:
            rows = [_row(", ".join(cut.modes), cut, True) for cut in self.cut_sets]
            tables.append(heaviest(("cut set", *columns), rows))
        return [*super()._tables(), *tables]
