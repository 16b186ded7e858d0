"""What SORM, the analysis of a system and the sensitivities return."""

from __future__ import annotations

import math
from typing import Any

from ._records import Field, Record, Table
from ._results import DesignPoint, IndexResult, Result, _figure, _Row

# A printed table has this many rows at most, the most important ones.
_SHOWN = 12

_ByName = dict[str, float | None]


def _table(head: tuple[str, ...], rows: list[tuple[float, tuple[str, ...]]]) -> Table:
    """Lay out rows that come with their weights, leaving out the lightest if there are many."""
    if len(rows) <= _SHOWN:
        return [head, *(row for _, row in rows)]
    heaviest = sorted(rows, key=lambda row: -row[0])[:_SHOWN]
    more = (f"({len(rows) - _SHOWN} more)", *[""] * (len(head) - 1))
    return [head, *(row for _, row in heaviest), more]


def _by_formula(name: str) -> Field[float | None]:
    doc = f"pf by {name.title()}'s formula, or None if it does not apply."
    return Field(doc, lambda d: d["formulas"][name])


class SormResult(IndexResult):
    """The answer of `fractile.sorm`. ``beta`` is the generalised index, which goes with ``pf``."""

    __slots__ = ()
    _kind = "sorm"
    _title = "Second-order reliability method (SORM)"

    formula = Field[str]("The formula that gave pf and beta.")
    pf_breitung = _by_formula("breitung")
    pf_hohenbichler = _by_formula("hohenbichler")
    pf_tvedt = _by_formula("tvedt")
    reasons = Field[dict[str, str]](
        "For each formula that does not apply, the reason.", lambda d: dict(d["reasons"])
    )
    curvatures = Field[tuple[float, ...]](
        "The principal curvatures at the nearest design point; a positive one lowers pf.",
        lambda d: tuple(d["curvatures"]),
    )
    pf_form = Field[float]("The first-order probability.")
    beta_form = Field[float]("The first-order index: u = -alpha * beta_form.")

    def _rows(self) -> list[_Row]:
        rows = [("formula", self.formula)]
        for name, pf in self._data["formulas"].items():
            rows.append(
                (f"pf, {name}", f"none: {self.reasons[name]}" if pf is None else _figure(pf))
            )
        rows.append(("FORM", f"pf {_figure(self.pf_form)}, beta {_figure(self.beta_form)}"))
        if curvatures := self.curvatures:
            ends = dict.fromkeys(_figure(round(curvatures[end], 9), 3) for end in (0, -1))
            rows.append(("curvatures", " to ".join(ends)))
        return [*rows, *super()._rows()]


def _of_beta(key: str, doc: str) -> Field[_ByName]:
    return Field(f"The derivative of beta by {doc}, or None.", lambda d: dict(d[key]))


def _of_pf(key: str, doc: str) -> Field[_ByName]:
    def read(data: dict[str, Any]) -> _ByName:
        density = math.exp(-0.5 * data["beta"] * data["beta"]) / math.sqrt(math.tau)
        return {name: slope and -density * slope for name, slope in data[key].items()}

    return Field(f"The derivative of pf by {doc}, or None.", read)


class SensitivityResult(IndexResult):
    """The answer of `fractile.sensitivities`."""

    __slots__ = ()
    _kind = "sensitivities"
    _title = "Sensitivities of the index"

    mean = _of_beta("mean", "each variable's mean")
    std = _of_beta("std", "each variable's deviation")
    parameters = _of_beta("parameters", "each parameter and constant")
    pf_mean = _of_pf("mean", "each variable's mean")
    pf_std = _of_pf("std", "each variable's deviation")
    pf_parameters = _of_pf("parameters", "each parameter and constant")

    def _tables(self) -> list[Table]:
        mean, std = self.mean, self.std
        variables = _table(
            ("variable", "importance", "d beta / d mean", "d beta / d std"),
            [
                (part, (name, f"{part:.4f}", _figure(mean[name]), _figure(std[name])))
                for name, part in self.importance.items()
            ],
        )
        parameters = _table(
            ("parameter", "d beta / d parameter"),
            [(abs(slope or 0), (name, _figure(slope))) for name, slope in self.parameters.items()],
        )
        return [*Result._tables(self), variables, *([parameters] if self.parameters else [])]


def _of_nearest(doc: str, key: str) -> Field[dict[str, float] | None]:
    return Field(doc, lambda d: dict(d["design_points"][0][key]) if d["design_points"] else None)


class Mode(Record):
    """One failure mode of a system."""

    __slots__ = ()

    pf = Field[float]("Its first-order probability, over all its design points.")
    beta = Field[float]("The index that goes with it; infinite if it never or always fails.")
    share = Field[float | None]("In a series system, P(it fails and no mode before it does).")
    fraction = Field[float | None]("Its share over the system's pf.")
    design_point = _of_nearest("The variables at its nearest design point, if it has one.", "point")
    alpha = _of_nearest("The direction cosines there.", "alpha")
    design_points = Field[tuple[DesignPoint, ...]](
        "All that were found, nearest first.", lambda d: tuple(map(DesignPoint, d["design_points"]))
    )


class CutSet(Record):
    """Modes whose joint failure fails the system."""

    __slots__ = ()

    modes = Field[tuple[str, ...]]("Their names.", lambda d: tuple(d["modes"]))
    pf = Field[float]("The first-order probability that all of them fail.")
    beta = Field[float]("The index that goes with it.")
    share = Field[float]("P(it fails and no cut set before it does).")
    fraction = Field[float]("Its share over the system's pf.")
    design_point = Field[dict[str, float] | None](
        "The likeliest point at which they all fail.",
        lambda d: d["design_point"] and dict(d["design_point"]),
    )


def _correlation(data: dict[str, Any]) -> dict[str, dict[str, float]]:
    names = [mode["name"] for mode in data["modes"]]
    rows = (dict(zip(names, row, strict=True)) for row in data["correlation"])
    return dict(zip(names, rows, strict=True))


def _row(name: str, part: Mode | CutSet, with_share: bool) -> tuple[float, tuple[str, ...]]:
    share = (_figure(part.share), f"{part.fraction or 0:.1%}") if with_share else ()
    return part.pf, (name, _figure(part.beta), _figure(part.pf), *share)


class SystemResult(Result):
    """The answer of `fractile.system`."""

    __slots__ = ()
    _kind = "system"
    _title = "First-order system reliability"

    integration_error = Field[float]("The error (95%) of pf as an integral over the planes.")
    simple_bounds = Field[tuple[float, float]]("Bounds on pf from single modes or cut sets.")
    ditlevsen_bounds = Field[tuple[float, float] | None]("Bounds on pf from pairs of them.")
    modes = Field[dict[str, Mode]](
        "Each mode by itself.", lambda d: {mode["name"]: Mode(mode) for mode in d["modes"]}
    )
    cut_sets = Field[tuple[CutSet, ...]](
        "The minimal cut sets.", lambda d: tuple(map(CutSet, d["cut_sets"]))
    )
    correlation = Field("The modes' correlations, as correlation[a][b].", _correlation)

    def _rows(self) -> list[_Row]:
        both = {"simple bounds": self.simple_bounds, "Ditlevsen bounds": self.ditlevsen_bounds}
        return [(name, " to ".join(map(_figure, ends))) for name, ends in both.items() if ends]

    def _tables(self) -> list[Table]:
        modes, columns = self.modes, ("beta", "pf", "share", "of total")
        in_series = any(mode.share is not None for mode in modes.values())
        head = ("mode", *columns[: 4 if in_series else 2])
        tables = [_table(head, [_row(name, mode, in_series) for name, mode in modes.items()])]
        if not in_series and len(self.cut_sets) > 1:
            rows = [_row(", ".join(cut.modes), cut, True) for cut in self.cut_sets]
            tables.append(_table(("cut set", *columns), rows))
        return [*super()._tables(), *tables]
