"""From measurements to variables."""

from ._characteristic import CharacteristicValue, characteristic_value, predictive
from ._compare import Comparison, compare
from ._describe import Description, describe
from ._fit import Fit, fit
from ._intervals import Interval, mean_interval, variance_interval
from ._long_term import ReturnValue
from ._maxima import Maxima, maxima
from ._paper import ProbabilityPaper, probability_paper
from ._read import read_column, read_record

__all__ = [
    "CharacteristicValue",
    "Comparison",
    "Description",
    "Fit",
    "Interval",
    "Maxima",
    "ProbabilityPaper",
    "ReturnValue",
    "characteristic_value",
    "compare",
    "describe",
    "fit",
    "maxima",
    "mean_interval",
    "predictive",
    "probability_paper",
    "read_column",
    "read_record",
    "variance_interval",
]
