"""Problems with independently known answers, for the tests and for benches/."""

from .benchmarks import public_cases, reference_cases
from .case import Case, law
from .generated import generated_cases
from .scoring import TOLERANCE, score

__all__ = [
    "TOLERANCE",
    "Case",
    "generated_cases",
    "law",
    "public_cases",
    "reference_cases",
    "score",
]
