"""The private module paths that pickles of release 0.1 name.

Unpickling imports `fractile` first and then finds these stand-ins among the loaded modules.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

from . import results
from ._distributions import base, from_scipy
from ._parallel import worker
from ._support.schema import Data


def _upgraded(kind: type[results.Result]) -> Callable[[Data], results.Result]:
    """Return the function that builds a result from the data as 0.1 arranged it."""

    def build(data: Data) -> results.Result:
        if isinstance(data.get("importance"), list):
            names = data["design_points"][0]["alpha"]
            data["importance"] = dict(zip(names, data["importance"], strict=True))
        data |= {f"pf_{name}": pf for name, pf in data.pop("formulas", {}).items()}
        if "margin" in data:
            margin = data["histogram"] = data.pop("margin")
            data |= {key: margin and margin[key] for key in ("mean", "std", "skew")}
        if "form" in data:
            form = data.pop("form") or {}
            data |= {"form_pf": form.get("pf"), "form_beta": form.get("beta")}
            data["design_points"] = form.get("design_points", ())
        if "modes" in data:
            modes = data["modes"] = {mode["name"]: mode for mode in data["modes"]}
            rows = (dict(zip(modes, row, strict=True)) for row in data["correlation"])
            data["correlation"] = dict(zip(modes, rows, strict=True))
        return kind._unpickled(data, 1)

    return build


def _kinds(names: str) -> dict[str, Any]:
    kinds = {name: getattr(results, name) for name in names.split()}
    return {name: _upgraded(x) if issubclass(x, results.Result) else x for name, x in kinds.items()}


def install() -> None:
    """Make the old paths importable."""
    modules: dict[str, dict[str, Any]] = {
        "_distribution_base": {"restore": base.restore},
        "_scipy_distribution": {
            "SciPyDistribution": from_scipy.SciPyDistribution,
            "_unpickled": from_scipy._unpickled,
        },
        # A client of another version gets as far as the worker's check of the version.
        "_worker": {"perform_pickled": worker.perform_pickled},
        "_results": _kinds(
            "DesignPoint HasoferLindResult Histogram IndexResult MomentsResult SamplingResult"
        ),
        "_index_results": _kinds("CutSet Mode SensitivityResult SormResult SystemResult"),
        "_analyze": _kinds("AnalysisResult"),
        "_sweep_result": _kinds("SweepResult"),
    }
    for name, members in modules.items():
        module = sys.modules[f"fractile.{name}"] = ModuleType(f"fractile.{name}")
        vars(module).update(members)
    # Looked up on demand, since SQLite is slow to import.
    module = sys.modules["fractile.external._store"] = ModuleType("fractile.external._store")
    vars(module)["__getattr__"] = _of_store


def _of_store(name: str) -> object:
    if name != "Store":
        raise AttributeError(name)
    from ._model.store import Store

    return Store
