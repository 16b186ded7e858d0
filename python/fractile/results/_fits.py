"""Fitted distributions, and the maxima and return values of a record."""

from __future__ import annotations

import datetime
import json
import keyword
import os
import re
import unicodedata

from .._distributions.base import Distribution
from .._support.checks import shown
from .._support.errors import InputError
from .._support.printing import Table
from .._support.schema import Field
from ._base import Result
from ._reading import briefly, quantity


class Fitted(Result):
    """The base of a fit and of a comparison of fits."""

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        name: str | None = None,
        unit: str | None = None,
        project: str | None = None,
        author: str | None = None,
        checker: str | None = None,
        date: str | datetime.date | None = None,
    ) -> None:
        """Write one self-contained HTML page: the fit, its fractiles, and a plot with the values.

        A result that was saved or pickled no longer holds the values, so its page has no plot.

        Args:
            path: The file. A browser prints it on A4.
            name: What was measured.
            unit: Its unit.
            project: The project's name or number, for the head of the page.
            author: Who made the calculation.
            checker: Who checks it.
            date: The date, by default today's.

        Example:
            >>> tests = fr.LogNormal(mean=400, cov=0.07).sample(30, seed=1)
            >>> fr.data.fit(tests, "lognormal").report("steel.html", name="fy", unit="MPa")
        """
        self._write(path, (project, author, checker, date), name=name, unit=unit)


class Fit(Fitted, kind="fit", title="Fitted distribution"):
    """A distribution fitted to values. It serves as a variable of a `Problem`."""

    family = Field[str]("The name of the family.")
    method = Field[str]("``'likelihood'``, ``'moments'`` or ``'l-moments'``.")
    distribution = Field[Distribution]("The distribution; for a truncated sample, the parent.")
    n = Field[int]("The number of values.")
    lower = Field[float | None]("The point below which no value could be seen.")
    upper = Field[float | None]("The point above which no value could be seen.")
    log_likelihood = Field[float]("The log-likelihood of the values.")
    aicc = Field[float]("Akaike's criterion, corrected for small samples. Less is better.")
    anderson_darling = Field[float | None](
        "The distance from the sample, weighted to the tails. None unless all values are exact."
    )
    censored = Field[int]("How many of the values are censored, or counted in classes.", default=0)
    p_value = Field[float | None](
        "That of a chi-square test, for censored values or classes that allow one.", default=None
    )
    fixed = Field[dict[str, float]]("The parameters that were known beforehand.", default={})

    def line(self, name: str = "X") -> str:
        """Write the distribution as a line for the ``[variables]`` of a problem file.

        Args:
            name: The variable's name. It is made valid: ``"Speed (m/s)"`` gives ``Speed_m_s``.

        Returns:
            The line, with all digits.

        Example:
            >>> fr.data.fit([1, 2, 3, 4], "normal").line("fy")[:30]
            'fy = { distribution = "normal"'
        """
        return file_line(name, self.distribution)

    def _tables(self) -> list[Table]:
        fitted = self.distribution
        skew = quantity(fitted.skew, digits=3)
        rows = [
            ("family", self.family),
            ("method", self.method),
            ("values", str(self.n)),
            *[("known only by a range", str(self.censored))] * bool(self.censored),
            *((f"fixed {name}", f"{value:g}") for name, value in self.fixed.items()),
            *((f"seen {word}", f"{end:g}") for word, end in self._ends() if end is not None),
            ("mean, std, skew", f"{quantity(fitted.mean)}, {quantity(fitted.std)}, {skew}"),
            ("log-likelihood", f"{self.log_likelihood:.2f}"),
            ("AICc", f"{self.aicc:.2f}"),
            self._goodness(),
            ("distribution", briefly(fitted)),
        ]
        return [rows]

    def _goodness(self) -> tuple[str, str]:
        name = "chi-square p-value" if self.censored else "Anderson-Darling"
        figure = self.p_value if self.censored else self.anderson_darling
        return name, "none" if figure is None else f"{figure:.3g}"

    def _ends(self) -> list[tuple[str, float | None]]:
        return [("from", self.lower), ("up to", self.upper)]


def file_line(name: str, distribution: Distribution) -> str:
    """Return a variable as a line of TOML."""

    def inline(item: object) -> str:
        if not isinstance(item, dict):
            return json.dumps(item)
        return f"{{ {', '.join(f'{key} = {inline(x)}' for key, x in item.items())} }}"

    return f"{_key(name)} = {inline(distribution.to_dict())}"


def _key(name: object) -> str:
    """Return a TOML key that formulas accept as a name."""
    if not isinstance(name, str):
        raise InputError(f"name must be text, not {shown(name)}")
    letters = unicodedata.normalize("NFKC", name)
    letters = "".join(c if c.isalnum() and f"_{c}".isidentifier() else " " for c in letters)
    word = name if re.fullmatch(r"\w+", name, re.ASCII) else "_".join(letters.split()) or "X"
    if not word.isidentifier():
        word = f"x_{word}"
    if keyword.iskeyword(word) or word == "pi":
        word += "_"
    return word if word.isascii() else f'"{word}"'


class Comparison(Fitted, kind="comparison", title="Candidates, the best fit first"):
    """Fits of several families to the same values, the best first."""

    fits = Field[tuple[Fit, ...]]("The fits in rising order of AICc.")
    p = Field[float]("The probability beyond each design fractile.")
    fractiles = Field[dict[str, tuple[float, float]]](
        "The lower and the upper design fractile by family."
    )
    plausible = Field[tuple[str, ...]]("The families within 4 of the least AICc.")
    skipped = Field[dict[str, str]]("Why a family has no fit.")

    @property
    def best(self) -> Fit:
        """The fit with the least AICc."""
        return self.fits[0]

    def _tables(self) -> list[Table]:
        tails = f"lower {self.p:g}", f"upper {self.p:g}"
        rows = [("family", "AICc", self.best._goodness()[0], *tails, "plausible")]
        for one in self.fits:
            low, high = map(quantity, self.fractiles[one.family])
            mark = "yes" if one.family in self.plausible else "no"
            distance = one._goodness()[1]
            rows.append((one.family, f"{one.aicc:.2f}", distance, low, high, mark))
        if not self.skipped:
            return [rows]
        return [rows, [("not fitted", "reason"), *self.skipped.items()]]
