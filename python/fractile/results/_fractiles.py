"""Fractiles of quantities, and the checks that compare them."""

from __future__ import annotations

from .._support.printing import Table, figure
from .._support.schema import Field
from ._base import Result


class Fractile(Result, kind="fractile", title="Fractile"):
    """The answer of `fractile`."""

    value = Field[float]("The fractile.")
    interval = Field[tuple[float, float]]("It lies within, at a confidence of 95% or more.")
    probability = Field[float]("The probability that was asked for.")
    side = Field[str]("Where that probability lies: 'below' or 'above' the value.")
    evaluations = Field[int]("At how many points the analyses evaluated the quantity.")
    seed = Field[int | None]("The seed that repeats it; None if the value is exact.")

    def _tables(self) -> list[Table]:
        rows = [
            ("value", figure(self.value, 6)),
            ("interval", " to ".join(figure(end, 6) for end in self.interval)),
            (f"probability {self.side}", figure(self.probability)),
        ]
        return [rows if self.seed is None else [*rows, ("seed", str(self.seed))]]


class FractileCurve(Result, kind="fractile_curve", title="Fractile curve"):
    """The answer of `fractile_curve`."""

    names = Field[tuple[str, str]]("The two components.")
    probability = Field[float]("What each line cuts off.")
    points = Field[tuple[tuple[float, float], ...]]("The envelope's corners, anticlockwise.")
    lines = Field[tuple[tuple[float, float, float], ...]]("(a, b, c), with P(a·x + b·y > c) given.")
    seed = Field[int]("The seed that repeats it.")

    def _tables(self) -> list[Table]:
        head = [("probability", figure(self.probability)), ("seed", str(self.seed))]
        return [head, [self.names, *([figure(x), figure(y)] for x, y in self.points)]]


class _Check(Result):
    resistance = Field[float]("The design resistance.")
    load = Field[float]("The design load effect.")
    satisfied = Field[bool](
        "Whether the load does not exceed the resistance.", lambda d: d["load"] <= d["resistance"]
    )
    resistance_probability = Field[float]("The resistance's part of the target.")
    load_probability = Field[float]("The load effect's part; their product is the target.")

    def _tables(self) -> list[Table]:
        return [
            [
                ("", "design value", "probability"),
                ("resistance", figure(self.resistance, 6), figure(self.resistance_probability)),
                ("load", figure(self.load, 6), figure(self.load_probability)),
                ("satisfied", "yes" if self.satisfied else "no", ""),
            ]
        ]


class ExtremeFunctions(_Check, kind="extreme_functions", title="Method of extreme functions"):
    """The answer of `extreme_functions`."""

    pf_range = Field[tuple[float, float]]("Where pf lies if the two design values are equal.")
    seed = Field[int | None]("The seed that repeats it; None if the values are exact.")

    def _tables(self) -> list[Table]:
        limits = " to ".join(map(figure, self.pf_range))
        return [*super()._tables(), [("pf if the two are equal", limits)]]


class ExtremeValues(_Check, kind="extreme_values", title="Method of extreme values"):
    """The answer of `extreme_values`."""

    design_values = Field[dict[str, float]](
        "Those of the variables that have an effect.", key="values"
    )
    probabilities = Field[dict[str, float]]("The probability beyond each, adversely.")
    sides = Field[dict[str, str]]("'lower' or 'upper', the adverse side, or 'favourable bound'.")

    def _tables(self) -> list[Table]:
        sides, beyond = self.sides, self.probabilities
        rows = [
            (name, sides[name], figure(value, 6), figure(beyond[name]))
            for name, value in self.design_values.items()
        ]
        return [*super()._tables(), [("variable", "side", "design value", "probability"), *rows]]
