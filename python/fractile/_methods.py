"""The analyses by name."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from . import _analyses, _index_analyses, _samplers
from ._analyze import analyze
from ._results import Result
from ._samplers import importance_sampling


class Method(NamedTuple):
    """An analysis, and the keyword under which it takes each option that it uses."""

    analysis: Callable[..., Result]
    keywords: Mapping[str, str]


_SAMPLING = {"samples": "samples", "seed": "seed", "threads": "threads"}
_TARGETED = {"cov": "cov", **_SAMPLING}
METHODS = {
    "analyze": Method(analyze, {key: key for key in ("cov", "seed", "threads", "max_evaluations")}),
    "form": Method(_analyses.form, {"search": "method"}),
    "hasofer_lind": Method(_analyses.hasofer_lind, {"search": "method"}),
    "sorm": Method(_index_analyses.sorm, {"search": "method"}),
    "system": Method(_index_analyses.system, {"search": "method"}),
    "moments": Method(_analyses.moments, {"moments": "method", **_SAMPLING}),
    "monte_carlo": Method(_samplers.monte_carlo, _TARGETED),
    "latin_hypercube": Method(partial(_samplers.monte_carlo, method="latin_hypercube"), _TARGETED),
    "sobol": Method(partial(_samplers.monte_carlo, method="sobol"), _TARGETED),
    "importance_sampling": Method(importance_sampling, _TARGETED),
    "subset_simulation": Method(_samplers.subset_simulation, _TARGETED),
    "line_sampling": Method(_samplers.line_sampling, _TARGETED),
    "directional_sampling": Method(_samplers.directional_sampling, _TARGETED),
}
SIZING_METHODS = (*METHODS, "third_moment")
