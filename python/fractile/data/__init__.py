"""From measurements to variables.

A few tests give a characteristic value, and a variable that carries the doubt of so small a sample:

    >>> import fractile as fr
    >>> cubes = [28, 30, 32]
    >>> round(fr.data.characteristic_value(cubes).value, 2)
    23.26
    >>> slab = fr.Problem("R - 23.26", {"R": fr.data.predictive(cubes)})
    >>> round(fr.form(slab).pf, 3)
    0.05

Reading text files and workbooks:
    read_column, read_censored, read_record

Small samples:
    describe, mean_interval, variance_interval
                            moments, and how well they are known
    characteristic_value    a fractile, as in EN 1990 Annex D
    predictive              the distribution of a further value

Fitting:
    fit, compare            one family; several, ranked
    probability_paper       the values on paper that draws a family as a line
    fit_copula              the dependence of pairs

Load records:
    maxima                  yearly maxima or peaks, return values, the load of a design life
"""

from ._characteristic import characteristic_value, predictive
from ._compare import compare
from ._copula import fit_copula
from ._describe import describe
from ._fit import fit
from ._intervals import mean_interval, variance_interval
from ._maxima import maxima
from ._paper import probability_paper
from ._read import read_censored, read_column, read_record

__all__ = [
    "characteristic_value",
    "compare",
    "describe",
    "fit",
    "fit_copula",
    "maxima",
    "mean_interval",
    "predictive",
    "probability_paper",
    "read_censored",
    "read_column",
    "read_record",
    "variance_interval",
]
