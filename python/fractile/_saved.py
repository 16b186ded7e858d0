"""Loads the JSON form of a result. Every later version must read what this one writes."""

from __future__ import annotations

import os
from typing import IO, Any

from . import _files
from ._analyze import AnalysisResult
from ._checks import choice, is_number, shown
from ._errors import InputError
from ._index_results import SensitivityResult, SormResult, SystemResult
from ._origin import only_formulas
from ._problem import Problem
from ._records import as_json
from ._results import HasoferLindResult, IndexResult, MomentsResult, Result, SamplingResult
from ._shapes import ByName, Maybe, shaped
from ._version import FORMAT

_Data = dict[str, Any]

_NUMBER, _NUMBERS, _SLOPES = Maybe(float), ByName(float), ByName(Maybe(float))
_PAIR = [float, float]
_POINTS = [{"beta": float, "design_point": _NUMBERS, "alpha": _NUMBERS}]
_ANSWER = {"pf": float, "beta": float}
_COMMON = {**_ANSWER, "method": str, "evaluations": int, "calling": str, "warnings": [str]}
_INDEX = {
    "converged": bool,
    "search": str,
    "searches": _SLOPES,
    "iterations": int,
    "importance": _NUMBERS,
    "design_points": _POINTS,
}
_SKEWED = {**_INDEX, "skew": _NUMBER, "pf_third_moment": _NUMBER}
_FORMULAS = ("breitung", "hohenbichler", "tvedt")
_SORM = {
    **_INDEX,
    **{f"pf_{name}": _NUMBER for name in _FORMULAS},
    "formula": str,
    "reasons": ByName(str),
    "curvatures": [float],
    "pf_form": float,
    "beta_form": float,
}
_MOMENTS = ("mean", "std", "skew")
_SIMULATED = {"samples": Maybe(int), "seed": Maybe(int)}
_HISTOGRAM = {
    "edges": [float],
    "counts": [int],
    "below": int,
    "above": int,
    "minimum": float,
    "maximum": float,
}
_SAMPLING = {
    **dict.fromkeys(("cov", "dropped", "undefined"), float),
    **dict.fromkeys(("samples", "failures", "seed"), int),
    **dict.fromkeys(_MOMENTS, _NUMBER),
    "interval": _PAIR,
    "converged": bool,
    "histogram": Maybe(_HISTOGRAM),
}
_ANALYSIS = {
    **_SAMPLING,
    "form_pf": _NUMBER,
    "form_beta": _NUMBER,
    "design_points": _POINTS,
    "importance": _NUMBERS,
    "steps": [str],
}
_PART = {**_ANSWER, "share": _NUMBER, "fraction": _NUMBER}
_SYSTEM = {
    "integration_error": float,
    "simple_bounds": _PAIR,
    "ditlevsen_bounds": Maybe(_PAIR),
    "modes": ByName({**_PART, "design_points": _POINTS}),
    "cut_sets": [{**_PART, "modes": [str], "design_point": Maybe(_NUMBERS)}],
    "correlation": ByName(_NUMBERS),
}
KINDS: dict[str, tuple[type[Result], _Data]] = {
    "index": (IndexResult, _INDEX),
    "sorm": (SormResult, _SORM),
    "sensitivities": (
        SensitivityResult,
        {**_INDEX, **dict.fromkeys(("mean", "std", "parameters"), _SLOPES)},
    ),
    "system": (SystemResult, _SYSTEM),
    "moments": (MomentsResult, {**dict.fromkeys((*_MOMENTS, "cornell"), float), **_SIMULATED}),
    "sampling": (SamplingResult, _SAMPLING),
    "analysis": (AnalysisResult, _ANALYSIS),
}
_OUTLINE = {"parameters": _NUMBERS, "correlation": [[str, str, float]], "name": str}


def load_result(path: str | os.PathLike[str]) -> Result:
    """Read a result that ``result.save`` or ``fractile run --json`` wrote.

    The encodings are those of `load`. Nothing in the file is run or imported.

    Raises:
        InputError: The file can't be read, is damaged, has a newer format, or holds a sweep or an
            answer of `design` or `data`.
    """
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"load_result takes a path, not {shown(path)}")
    result = _files.from_path(path, _read)
    # No report may replace the file.
    result._data["source"] = os.path.abspath(path)
    return result


def _read(stream: IO[bytes], name: str) -> Result:
    try:
        text = _files.text_of(stream)
        if not text.lstrip().startswith("{"):
            raise InputError("this is not a saved result, which is a JSON object")
        return _restore(_files.parsed(text, is_json=True))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _restore(saved: _Data) -> Result:
    version = saved.get("format")
    if is_number(version) and saved["format"] > FORMAT:
        raise InputError(
            f"the file has format {shown(version)}, and this version of fractile reads format "
            f"{FORMAT}; upgrade fractile"
        )
    if "kind" not in saved:
        remedy = "; it looks like a problem, which fractile.load reads" * ("variables" in saved)
        raise InputError(f"this is not a saved result, since it has no 'kind'{remedy}")
    if not (is_number(version) and version == FORMAT):
        raise InputError(f"format must be the number {FORMAT}, not {shown(version)}")
    if (kind := shaped(saved["kind"], str, "kind")) not in KINDS:
        raise InputError(
            f"a result of the kind {shown(kind)} can't be loaded, only those of single analyses "
            f"({', '.join(KINDS)}); read it with the json module"
        )
    cls, shape = KINDS[kind]
    if kind == "index" and saved.get("method") == "hasofer_lind":
        cls, shape = HasoferLindResult, _SKEWED
    try:
        _put_back_non_finite(saved)
        data = shaped(saved, {**_COMMON, **shape})
        if not 0 <= data["pf"] <= 1:
            raise InputError(f"pf must be from 0 to 1, not {data['pf']:g}")
        result = cls({**_native(data), "origin": _origin(saved)})
        # Fields that are each well formed may still not fit together.
        as_json(result), repr(result)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"the result is damaged: its fields don't fit ({shown(error)})") from None
    return result


def _put_back_non_finite(saved: _Data) -> None:
    for *path, key, word in saved.get("non_finite", ()):
        holder = saved
        for step in path:
            holder = holder[step]
        if holder[key] is None:
            holder[key] = float(choice(word, "number", ("inf", "-inf", "nan")))


def _native(data: _Data) -> _Data:
    """Arrange the public fields as the native module gives them."""
    for holder in (data, *data.get("modes", {}).values()):
        for point in holder.get("design_points", ()):
            point["point"] = point.pop("design_point")
            if list(point["point"]) != list(point["alpha"]):
                raise InputError("a design point and its alpha name different variables")
    if "searches" in data:
        data["importance"] = [data["importance"][key] for key in data["design_points"][0]["alpha"]]
    if "formula" in data:
        data["formulas"] = {name: data[f"pf_{name}"] for name in _FORMULAS}
    if "histogram" in data:
        bins = data["histogram"]
        if bins and len(bins["edges"]) != len(bins["counts"]) + bool(bins["edges"]):
            raise InputError("the histogram must have one edge more than it has counts")
        data["margin"] = bins and {**bins, **{key: data[key] for key in _MOMENTS}}
    if "steps" in data:
        form = {"pf": data["form_pf"], "beta": data["form_beta"]}
        points = data["design_points"]
        data["form"] = {**form, "design_points": points} if points else None
    if "modes" in data:
        names = list(data["modes"])
        data["correlation"] = [[data["correlation"][a][b] for b in names] for a in names]
        data["modes"] = [{"name": name, **mode} for name, mode in data["modes"].items()]
    return data


def _origin(saved: _Data) -> _Data:
    origin: _Data = shaped(saved, {"version": str})
    if "call" in saved:
        shaped(saved["call"], {"function": str, "options": ByName(object)}, "call")
        origin["call"] = saved["call"]
    for key in ("problem", "problem_outline"):
        if key in saved:
            problem = origin[key] = saved[key]
            shaped(problem, {"variables": ByName(object), "limit_state": object}, key)
            shaped(problem, {part: x for part, x in _OUTLINE.items() if part in problem}, key)
    if "problem" in origin and only_formulas(origin["problem"]):
        Problem.from_dict(origin["problem"])
    return origin
