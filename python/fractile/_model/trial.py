"""Finds out how a Python function can be called."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._support.checks import Floats
from .._support.errors import InputError
from .functions import Function, ModesFound
from .tracing import trace

# From the fastest to the slowest.
CALLINGS = ("trace", "vector", "scalar")

# The size of u at the check points: two near the centre, the others out in the tails.
RADII = (0.4, 0.8, 2.0, 2.0, 4.5, 4.5)
_NEAR = 2
# A tape repeats the function's own arithmetic. Code for arrays may iterate or round differently.
_TRACE_TOLERANCE = 1e-10
_VECTOR_TOLERANCE = 1e-6

# Evaluates a formula at points, as a condition or not.
_Evaluate = Callable[[str, Floats, bool], Floats]


class Choice:
    """The fastest way of calling a function that gives the function's own answers.

    Errors at check points are never raised: the analysis may have no need of those points.
    Values have a row for each mode that the function returns.
    """

    def __init__(
        self, function: Function, calling: str | None, points: Floats, evaluate: _Evaluate
    ) -> None:
        self.evaluations = 0
        self.warnings: list[str] = []
        self.formulas: list[str] = []
        self._function = function
        self._fixed = list(function.names.fixed().values())
        self._points = points
        self._takes_floats = True
        self._singles: list[Floats | None] = []
        try:
            self.calling = self._chosen(calling, evaluate)
        except ModesFound as found:
            raise ModesFound(found.names, self.evaluations + found.evaluations) from None

    def _chosen(self, calling: str | None, evaluate: _Evaluate) -> str:
        if calling in (None, "trace"):
            self.formulas, reason = self._checked_formulas(evaluate)
            if self.formulas:
                return "trace"
            if calling == "trace":
                raise InputError(
                    f"{self._function.role} can't be traced: {reason}. Leave calling out, or give "
                    "'vector' or 'scalar'"
                )
        is_vector = calling == "vector" or (calling is None and self._arrays_agree())
        return "vector" if is_vector else "scalar"

    def _checked_formulas(self, evaluate: _Evaluate) -> tuple[list[str], str]:
        if self._points.shape[1] <= _NEAR:
            return [], "too few valid points were found to check it at"
        self.evaluations += 1
        formulas, reason, inverts = trace(self._function)
        self._takes_floats = not (inverts or self._function.inverts())
        if not formulas:
            return [], reason
        try:
            taped = [evaluate(text, self._points, self._function.condition) for text in formulas]
        except InputError as error:
            return [], f"its formula was refused ({error})"
        singles = [values for values in self._one_by_one() if values is not None]
        if len(singles) < self._points.shape[1]:
            return [], "it fails at a check point"
        if not _agree(np.array(taped), np.array(singles).T, _TRACE_TOLERANCE):
            return [], "it gives other values than its trace, as a random or stateful function does"
        return formulas, ""

    def _arrays_agree(self) -> bool:
        # Arrays go first: a model that can't take them fails at once, and costs no real run.
        if self._points.shape[1] <= _NEAR or (near := self._at_once(slice(_NEAR))) is None:
            return False
        singles = self._one_by_one()
        usable = [index for index, value in enumerate(singles) if value is not None]
        # A second length exposes code that works only when it equals some length of its own.
        if len(usable) < _NEAR or (together := self._at_once([*usable, usable[0]])) is None:
            return False
        expected = [singles[index] for index in (*range(_NEAR), *usable, usable[0])]
        gap = np.full(len(near), np.nan)
        table = np.array([gap if values is None else values for values in expected]).T
        if _agree(np.hstack([near, together]), table, _VECTOR_TOLERANCE):
            return True
        doubt = (
            f"{self._function.role} gives other values for many points at once than for one at a "
            "time (it may be random, sum over its arguments, or use ~ or + on truth values)"
        )
        if not self._takes_floats:
            raise InputError(
                f"{doubt}, and it needs arrays; if that is meant, give calling='vector'"
            )
        self.warnings.append(
            f"{doubt}, so it was called with floats; choose with calling='scalar' or 'vector'"
        )
        return False

    def _at_once(self, columns: slice | list[int]) -> Floats | None:
        points = self._points[:, columns]
        values = self._function.try_arrays(points, self._fixed)
        self.evaluations += 1 if values is None else points.shape[1]
        return None if values is None else values.reshape(-1, points.shape[1])

    def _one_by_one(self) -> list[Floats | None]:
        """Return the function's value at each check point alone, or None where it fails."""
        if not self._singles:
            self._singles = [self._alone(index) for index in range(self._points.shape[1])]
        return self._singles

    def _alone(self, index: int) -> Floats | None:
        if self._takes_floats:
            self.evaluations += 1
            try:
                with np.errstate(all="ignore"):
                    return self._function.with_floats(self._points[:, [index]], self._fixed)
            except ModesFound as found:
                raise ModesFound(found.names, 0) from None
            except Exception:
                pass
        # The function may need arrays, or meet what is an error for floats and NaN for NumPy.
        values = self._at_once([index])
        if values is None:
            return None
        if index == 0:
            self._takes_floats = False
        return values[:, 0]


def _agree(found: Floats, expected: Floats, tolerance: float) -> bool:
    return all(_row_agrees(*rows, tolerance) for rows in zip(found, expected, strict=True))


def _row_agrees(found: Floats, expected: Floats, tolerance: float) -> bool:
    sizes = np.sort(np.abs(expected[np.isfinite(expected)]))
    if not len(sizes):
        return False
    # A margin near zero is a difference of large terms, so a typical size sets the scale.
    typical = sizes[(len(sizes) - 1) // 2]
    with np.errstate(all="ignore"):
        return np.allclose(
            found, expected, rtol=tolerance, atol=tolerance * typical, equal_nan=True
        )
