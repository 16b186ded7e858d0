"""The classes of results, for annotations and ``isinstance``. Only fractile makes instances."""

from ._base import ReliabilityResult, Result
from ._description import Description
from ._factors import Calibration, LoadCasesResult, PartialFactors, SplitFactor, Spread
from ._fits import Comparison, Fit
from ._fractiles import ExtremeFunctions, ExtremeValues, Fractile, FractileCurve
from ._fragility import FragilityResult
from ._index import DesignPoint, HasoferLindResult, IndexResult, SensitivityResult, SormResult
from ._inspections import InspectionPlan
from ._joint import Contour, CopulaCandidate, CopulaFit
from ._maxima import Maxima, ReturnValue, Trend
from ._samples import CharacteristicValue, Interval, ProbabilityPaper
from ._sampling import AnalysisResult, Histogram, ModeShare, MomentsResult, Round, SamplingResult
from ._sizing import DesignedMode, OptimumResult, ProportionResult
from ._sweep import SweepResult
from ._system import CutSet, Mode, SystemResult
from ._time import LifetimeResult, ProofLoadResult, SystemLifeResult
from ._update import UpdateResult
from ._variance import SobolIndices

__all__ = [
    "AnalysisResult",
    "Calibration",
    "CharacteristicValue",
    "Comparison",
    "Contour",
    "CopulaCandidate",
    "CopulaFit",
    "CutSet",
    "Description",
    "DesignPoint",
    "DesignedMode",
    "ExtremeFunctions",
    "ExtremeValues",
    "Fit",
    "Fractile",
    "FractileCurve",
    "FragilityResult",
    "HasoferLindResult",
    "Histogram",
    "IndexResult",
    "InspectionPlan",
    "Interval",
    "LifetimeResult",
    "LoadCasesResult",
    "Maxima",
    "Mode",
    "ModeShare",
    "MomentsResult",
    "OptimumResult",
    "PartialFactors",
    "ProbabilityPaper",
    "ProofLoadResult",
    "ProportionResult",
    "ReliabilityResult",
    "Result",
    "ReturnValue",
    "Round",
    "SamplingResult",
    "SensitivityResult",
    "SobolIndices",
    "SormResult",
    "SplitFactor",
    "Spread",
    "SweepResult",
    "SystemLifeResult",
    "SystemResult",
    "Trend",
    "UpdateResult",
]

# Pickles and messages name the public path.
for _name in __all__:
    globals()[_name].__module__ = __name__
