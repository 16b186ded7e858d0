"""The shares of a quantity's variance."""

from __future__ import annotations

from .._support.printing import Table, figure
from .._support.schema import Field
from ._base import Result

_MOST_ROWS = 30


class SobolIndices(Result, kind="sobol_indices", title="Sobol indices"):
    """The answer of `sobol_indices`. Its mappings are by the name of a variable or a group."""

    of = Field[str]("The quantity, by its name in a sample.")
    first = Field[dict[str, float]]("The share of the variance that each causes alone.")
    total = Field[dict[str, float]]("The share that each causes, with all its interactions.")
    first_interval = Field[dict[str, tuple[float, float]]]("The 95% intervals of `first`.")
    total_interval = Field[dict[str, tuple[float, float]]]("Those of `total`.")
    groups = Field[dict[str, tuple[str, ...]]]("The variables in each.")
    mean = Field[float]("The quantity's mean.")
    std = Field[float]("Its standard deviation.")
    samples = Field[int]("The points in each of the two samples.")
    evaluations = Field[int]("At how many points the problem itself was evaluated.")
    runs = Field[int | None]("The runs really made of a Model or Command, if any.")
    surrogate_error = Field[float | None](
        "A surrogate's root-mean-square error at runs that it had not seen, as a share of `std`."
    )
    seed = Field[int]("The seed that repeats it.")

    def _heading(self) -> str:
        return f"{self._title} of {self.of}"

    def _tables(self) -> list[Table]:
        head = [("mean", figure(self.mean)), ("std", figure(self.std))]
        head.append(("evaluations", f"{self.evaluations:,}"))
        if self.surrogate_error is not None:
            head.append(("surrogate's error", f"{self.surrogate_error:.2%} of std"))
        head.append(("seed", str(self.seed)))
        first, total = self.first, self.total
        kinds = (first, self.first_interval), (total, self.total_interval)
        names = sorted(total, key=lambda name: -total[name])
        rows = [["variable", "first", "95% interval", "total", "95% interval"]]
        for name in names[:_MOST_ROWS]:
            rows.append([name])
            for values, intervals in kinds:
                rows[-1] += f"{values[name]:.3f}", " to ".join(f"{x:.3f}" for x in intervals[name])
        if rest := len(names[_MOST_ROWS:]):
            rows.append([f"({rest} more)", "", "", "", ""])
        return [head, rows]
