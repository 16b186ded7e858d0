"""From measurements to variables."""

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
