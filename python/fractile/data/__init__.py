"""From measurements to variables."""

from ._compare import Comparison, compare
from ._fit import Fit, fit
from ._long_term import ReturnValue
from ._maxima import Maxima, maxima
from ._paper import ProbabilityPaper, probability_paper
from ._read import read_column, read_record

__all__ = [
    "Comparison",
    "Fit",
    "Maxima",
    "ProbabilityPaper",
    "ReturnValue",
    "compare",
    "fit",
    "maxima",
    "probability_paper",
    "read_column",
    "read_record",
]
