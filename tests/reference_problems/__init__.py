"""Problems with independently known answers, for the tests and for benches/."""

from .benchmarks import public_cases, reference_cases
from .black_boxes import black_box, engineering_cases
from .case import Case, law
from .generated import generated_cases
from .scoring import TOLERANCE, score

__all__ = [
    "TOLERANCE",
    "Case",
    "black_box",
    "engineering_cases",
    "generated_cases",
    "law",
    "public_cases",
    "reference_cases",
    "score",
]
