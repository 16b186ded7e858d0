"""The pages of measurements: fitted distributions, and the maxima of a record."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..results import Comparison, Fit, Maxima
from ..results._extrapolation import Extrapolation
from ..results._reading import briefly, quantity, titled, typed, with_unit
from .figures import plots
from .markup import note, numbers, section, table, tag, together, tucked
from .verdict import warning_boxes

_FRACTILES = (0.001, 0.02, 0.05, 0.5, 0.95, 0.98, 0.999)
# So many values fill a third of a page. Beyond the second count they are not listed.
_PRINTED_VALUES, _MOST_VALUES = 300, 20_000
# The warnings point to a field of the result, which the reader of a page does not have.
_INCOMPLETE = (
    ". An interval is the period, such as a year, that gives one maximum. “The record” below lists "
    "those with missing readings."
)


class Measured(NamedTuple):
    """What was measured, its unit, and the file that it was read from. Each may be empty."""

    name: str
    unit: str
    source: str

    def axis(self) -> str:
        """Return the label of a plot's axis."""
        return titled(self.name or "value", self.unit)

    def origin(self) -> list[str]:
        """Return the sentences that name the file and the unit."""
        texts = [f"The values come from {os.path.basename(self.source)}."] * bool(self.source)
        texts += [f"The unit is {self.unit}."] * bool(self.unit)
        return [tag("p", " ".join(texts))] if texts else []


def fit_body(result: Any, measured: Measured) -> list[str]:
    """Lay out a fit, or a comparison of fits."""
    is_ranking = isinstance(result, Comparison)
    best: Fit = result.best if is_ranking else result
    law, unit = best.distribution, measured.unit
    figures = {
        "best fit" if is_ranking else "family": best.family,
        "values": f"{best.n:,}",
        "fitted mean": quantity(law.mean, unit, 4),
        "fitted std": quantity(law.std, unit, 4),
    }
    seen = result._data.get("observations")
    sample = []
    # The exact values of a censored sample are no fair part of it.
    if seen and seen[0].size == best.n > 1:
        mean, std = (quantity(x, unit, 4) for x in (seen[0].mean(), seen[0].std(ddof=1)))
        sample.append(tag("p", f"The values themselves have a mean of {mean} and a std of {std}."))
    ranking = []
    if is_ranking:
        ranking = [*map(table, result._tables())]
        ranking.append(
            note(
                "A lower AICc is a better fit, and a family within 4 of the least is plausible. "
                f"Lower and upper are the fractiles with a probability of {result.p:g} beyond them."
            )
        )
    plausible = [x for x in result.fits[1:] if x.family in result.plausible] if is_ranking else []
    lost = note("The plots were left out, since a saved fit does not hold the values.")
    return [
        numbers(figures),
        *sample,
        *warning_boxes(result.warnings, {}),
        *section("Plots", plots(result, of=measured.axis()) if seen else [lost]),
        *section("The candidates", ranking),
        *section(
            "The best fit" if is_ranking else "The fit", [table(best._tables()[0], headed=False)]
        ),
        *together(
            *section("Fractiles", _fractiles([best, *plausible], unit)),
            *section("The values", [*measured.origin(), *(_values(*seen) if seen else ())]),
            *section("For a problem file", [tag("pre", best.line(measured.name or "X"), "line")]),
        ),
    ]


def _fractiles(fits: list[Fit], unit: str) -> Iterator[str]:
    head = ("probability below", *(f"{100 * p:g}%" for p in _FRACTILES), "unit")
    rows = [
        (fit.family, *(quantity(fit.distribution.ppf(p), digits=4) for p in _FRACTILES), unit)
        for fit in fits
    ]
    yield table([head, *rows])
    yield note(
        "These leave out the uncertainty of the fit. For a characteristic value from few tests, "
        "data.characteristic_value allows for it."
    )


def _values(exact: Any, ranges: Any) -> Iterator[str]:
    if exact.size:
        yield _listed("exact values, in rising order", exact)
    rows = []
    for low, high, count in zip(*ranges, strict=True):
        span = f"{typed(low)} to {typed(high)}"
        span = f"below {typed(high)}" if np.isinf(low) else span
        rows.append((f"above {typed(low)}" if np.isinf(high) else span, f"{count:,.0f}"))
    yield table([("known only by a range", "values"), *rows])


def _listed(what: str, values: Any) -> str:
    lead = f"The {values.size:,} {what}"
    if values.size > _MOST_VALUES:
        return note(f"{lead}, run from {typed(values.min())} to {typed(values.max())}.")
    text = ", ".join(map(typed, values))
    return note(f"{lead}: {text}.") if values.size <= _PRINTED_VALUES else tucked(lead, note(text))


def maxima_body(answer: Extrapolation, measured: Measured) -> list[str]:
    """Lay out the maxima of a record, and what follows from them."""
    maxima: Maxima = answer.maxima
    when, law = "" if answer.at is None else f" in {answer.at:g}", answer.lifetime
    figures = {
        f"{one.years:g}-year value{when}": quantity(one.value, measured.unit, 4)
        for one in answer.return_values
    }
    periods, source = answer.tables()
    record = [table(maxima._tables()[0], headed=False), *map(table, answer.incomplete())]
    moments = f"{quantity(law.mean, digits=4)} ± {quantity(law.std, digits=4)}"
    life = (
        f"{answer.period().capitalize()} is {briefly(law)}, with a mean and standard deviation of "
        f"{with_unit(moments, measured.unit)}. It leaves out the uncertainty of the fit. For a "
        "problem file:"
    )
    trend = answer.trend._tables() if answer.trend else []
    return [
        numbers(figures),
        *warning_boxes([x.replace("; see incomplete", _INCOMPLETE) for x in answer.warnings], {}),
        *section("Plots", plots(answer, of=measured.axis())),
        *section(answer.heading(), [table(periods), table(source, headed=False)]),
        *section("The trend", (table(rows, headed=False) for rows in trend)),
        *together(
            *section(
                "The design life", [tag("p", life), tag("pre", answer.line(measured.name or "X"))]
            ),
            *section(
                "The record",
                [*measured.origin(), *record, _listed("maxima, in order of time", maxima.values)],
            ),
        ),
    ]
