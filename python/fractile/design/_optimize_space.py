"""The designs to choose from, and the cheapest of them under a model of the indices."""

from __future__ import annotations

import copy
import functools
import itertools
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._model.parameter_formulas import Constraint, Term
from .._support.checks import Floats
from .._support.errors import ConvergenceError, InputError
from .._support.target import pf_of

# The indices of a design: the system's, then those of the modes that have targets.
Model = Callable[[Floats], Floats]

# Stand-ins for the infinite indices of certain failure (or no answer) and of none.
HOPELESS, CERTAIN = -40.0, 40.0
_OPEN_REACH = 1e6
# Steps of differences, over a parameter's scale: for smooth indices, and for those good to 1e-4.
_DIFFERENCE, _NOISY_DIFFERENCE = 1e-5, 1e-2
_TOLERANCE = 1e-4
# The least curvature that a descent starts from, since the modes' own is not known.
_FLATTEST = 0.25


class Slopes(NamedTuple):
    """The derivatives of a model by the parameters."""

    # A row for each index.
    first: Floats
    # Roughly, how fast the slope of the system's index falls along each parameter.
    bends: Floats | None


@dataclass(frozen=True)
class Differentiable:
    """A model that knows its derivatives by the parameters, or None where it has none."""

    indices: Model
    slopes: Callable[[Floats], Slopes | None]

    def __call__(self, x: Floats) -> Floats:
        """Return the indices."""
        return self.indices(x)


def shifted(model: Model, shift: Floats) -> Model:
    """Return a model with `shift`, which may change later, added wherever it has an answer."""

    def indices(x: Floats) -> Floats:
        own = model(x)
        return own if own[0] == HOPELESS else own + shift

    return Differentiable(indices, model.slopes) if isinstance(model, Differentiable) else indices


def _slopes(model: Model | None, x: Floats) -> Slopes | None:
    return model.slopes(x) if isinstance(model, Differentiable) else None


def _tangent(model: Model | None, x: Floats) -> Model | None:
    """Return a model with the same derivatives at a design, and a quicker one if possible."""
    if model is None or (slopes := _slopes(model, x)) is None:
        return model
    here = model(x)
    return lambda y: here + slopes.first @ (y - x)


class Effort(NamedTuple):
    """How far a descent is taken: SLSQP's iterations and tolerance, and how often it starts."""

    iterations: int
    tolerance: float
    descents: int


THOROUGH = Effort(60, 1e-8, 6)
# A surrogate's index is dear and has about seven digits, and the next round goes on from here.
BRIEF = Effort(10, 1e-4, 1)


class Space:
    """The parameters' bounds, the costs, the constraints and the targets (-inf for none)."""

    # Whether the first-order indices come from a function that rounds.
    is_noisy = False

    def __init__(
        self,
        fixed: Mapping[str, float],
        bounds: Mapping[str, tuple[float, float]],
        costs: tuple[Term, Term | None],
        constraints: Sequence[Constraint],
        targets: Floats,
        effort: Effort = THOROUGH,
    ) -> None:
        self._effort = effort
        self._fixed, self.names = fixed, list(bounds)
        self._cost, self._failure_cost = costs
        self._constraints, self.targets = constraints, targets
        self.weighs_failure = self._failure_cost is not None
        # Whether the system's own index has a say in the design.
        self.minds_system = self.weighs_failure or math.isfinite(targets[0])
        lower, upper = np.array(list(bounds.values())).T
        self.start: Floats = np.clip([fixed[name] for name in bounds], lower, upper)
        reach = _OPEN_REACH * np.where(self.start == 0, 1, abs(self.start))
        self.lower: Floats = np.where(np.isinf(lower), -reach, lower)
        self.upper: Floats = np.where(np.isinf(upper), reach, upper)
        width = np.where(np.isinf(upper - lower) | (upper == lower), 1, upper - lower)
        self._typical = np.where(self.start == 0, width / 10, np.minimum(abs(self.start), width))

    def aiming_at(self, targets: Floats) -> Space:
        """Return the space with the targets of another model, and no cost of failure."""
        other = copy.copy(self)
        other.targets, other._failure_cost, other.weighs_failure = targets, None, False
        return other

    def values(self, x: Floats) -> dict[str, float]:
        """Return a design by name."""
        return dict(zip(self.names, x.tolist(), strict=True))

    def scale(self, x: Floats) -> Floats:
        """Return each parameter's size near a design."""
        size = np.where(abs(x) > 1e-9 * self._typical, abs(x), self._typical)
        width = self.upper - self.lower
        return np.where(width > 0, np.minimum(size, width), size)

    def _term(self, term: Term, x: Floats) -> float:
        try:
            return term({**self._fixed, **self.values(x)})
        except InputError:
            raise
        except (ValueError, ArithmeticError):
            return math.nan

    def cost(self, x: Floats) -> float:
        """Return the cost of building."""
        return self._term(self._cost, x)

    def loss(self, x: Floats, pf: float) -> float:
        """Return the expected loss."""
        if self._failure_cost is None:
            return 0.0
        if (loss := self._term(self._failure_cost, x)) < 0:
            raise InputError(f"failure_cost is {loss:g} at {self.describe(x)}; it can't be below 0")
        return loss * pf

    def total(self, x: Floats, model: Model | None) -> float:
        """Return what is minimised, or infinity where it is undefined."""
        total = self.cost(x)
        if model and self.weighs_failure:
            total += self.loss(x, pf_of(model(x)[0]))
        return total if math.isfinite(total) else math.inf

    def margin(self, x: Floats, model: Model) -> float:
        """Return by how much the index that is worst off exceeds its target."""
        indices = model(x)
        return HOPELESS if indices[0] == HOPELESS else float(np.min(indices - self.targets))

    def describe(self, x: Floats) -> str:
        """Return a design in words."""
        shown = [f"{name} = {value:.6g}" for name, value in self.values(x).items()]
        return ", ".join(shown[:12]) + (", ..." if len(shown) > 12 else "")

    def _slacks(self, x: Floats) -> Floats:
        return np.array([self._term(constraint.slack, x) for constraint in self._constraints])

    def _slack_units(self, x: Floats) -> Floats:
        """Return how much each constraint changes with the parameters, which frees it of units."""
        norms = np.linalg.norm(self._jacobian(self._slacks, x, self.scale(x)), axis=1)
        return np.where(norms > 0, norms, 1.0)

    def broken(self, x: Floats) -> list[str]:
        """Return the constraints that a design breaks."""
        slacks = self._slacks(x) / self._slack_units(x)
        return [
            constraint.label
            for constraint, slack in zip(self._constraints, slacks, strict=True)
            if not (-abs(slack) if constraint.equality else slack) >= -1e-7
        ]

    def _jacobian(self, function: Model, x: Floats, scale: Floats) -> Floats:
        """Differentiate by the scaled parameters, without leaving the bounds."""
        here = function(x)
        jacobian = np.zeros((len(here), len(x)))
        for index in np.flatnonzero((self.upper > self.lower) & bool(len(here))):
            near = x.copy()
            step = (_NOISY_DIFFERENCE if self.is_noisy else _DIFFERENCE) * scale[index]
            near[index] += step if x[index] + step <= self.upper[index] else -step
            with np.errstate(all="ignore"):
                jacobian[:, index] = (function(near) - here) * scale[index] / (near - x)[index]
        return np.where(np.isfinite(jacobian), jacobian, 0.0)

    def _index_slopes(self, model: Model, x: Floats, scale: Floats) -> Floats:
        """Differentiate a model by the scaled parameters: by differences only if need be."""
        known = _slopes(model, x)
        return self._jacobian(model, x, scale) if known is None else known.first * scale

    def _stride(self, x: Floats, slopes: Slopes, size: float) -> Floats:
        """Return the parts of their scales by which the parameters should be measured.

        SLSQP starts from a curvature of 1 along each, and learns about one direction a step.
        """
        scale = self.scale(x)
        rise = float(np.linalg.norm(slopes.first[0] * scale))
        if slopes.bends is None or not (rise > 0 and self.minds_system):
            return np.ones(len(x))
        # At the optimum, what the index is worth balances the slope of the cost.
        worth = np.linalg.norm(self._jacobian(lambda y: np.array([self.cost(y)]), x, scale)) / rise
        stride: Floats = np.maximum(worth / size * slopes.bends * scale**2, _FLATTEST) ** -0.5
        return stride

    def _descend(
        self,
        objective: Callable[[Floats, Any], float],
        x: Floats,
        model: Model | None = None,
        box: tuple[Floats, Floats] | None = None,
        *,
        keeps_targets: bool = False,
    ) -> Floats:
        """Run SLSQP once, with variables, objective and constraints all scaled to about 1."""
        from scipy.optimize import minimize

        lower, upper = box or (self.lower, self.upper)
        scale, units = self.scale(x), self._slack_units(x)
        effort = self._effort if keeps_targets or box else THOROUGH
        targeted = np.isfinite(self.targets) & keeps_targets
        equal = np.array([constraint.equality for constraint in self._constraints], dtype=bool)

        base = objective(x, model)
        if not math.isfinite(base):
            return x

        def rises(y: Floats) -> Floats:
            tangent = _tangent(model, y)
            return self._jacobian(lambda near: np.array([objective(near, tangent)]), y, scale)

        size = max(float(np.linalg.norm(rises(x))), 1e-3 * abs(base)) or 1.0
        stride = np.ones(len(x))
        if keeps_targets and (known := _slopes(model, x)) is not None:
            stride = self._stride(x, known, size)

        def design(z: Floats) -> Floats:
            return np.clip(x + z * stride * scale, lower, upper)

        def scaled(function: Model, slopes: Model, undefined: float) -> dict[str, Any]:
            return {
                "fun": lambda z: np.clip(
                    np.nan_to_num(function(design(z)), nan=undefined), -1e12, 1e12
                ),
                "jac": lambda z: slopes(design(z)) * stride,
            }

        def kept(kind: str, function: Model, undefined: float) -> dict[str, Any]:
            slopes = functools.partial(self._jacobian, function, scale=scale)
            return {"type": kind, **scaled(function, slopes, undefined)}

        goal = scaled(
            lambda y: np.array([(objective(y, model) - base) / size]),
            lambda y: rises(y) / size,
            1e6,
        )
        constraints: list[Any] = []
        if not equal.all():
            constraints.append(kept("ineq", lambda y: (self._slacks(y) / units)[~equal], -1e6))
        if model and targeted.any():
            margins = scaled(
                lambda y: (model(y) - self.targets)[targeted],
                lambda y: self._index_slopes(model, y, scale)[targeted],
                -1e6,
            )
            constraints.append({"type": "ineq", **margins})
        if equal.any():
            constraints.append(kept("eq", lambda y: (self._slacks(y) / units)[equal], 1e6))
        ends = (np.array([lower, upper]) - x) / (stride * scale)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            found = minimize(
                lambda z, *_: goal["fun"](z)[0],
                np.zeros(len(x)),
                jac=lambda z, *_: goal["jac"](z)[0],
                method="SLSQP",
                bounds=list(zip(*ends, strict=True)),
                constraints=constraints,
                options={"maxiter": effort.iterations, "ftol": effort.tolerance},
            )
        end = design(np.nan_to_num(found.x))
        for bound in (lower, upper):
            end = np.where(abs(end - bound) < 1e-11 * scale, bound, end)
        return end

    def allowed(self, x: Floats) -> Floats | None:
        """Return a design near this one that keeps the constraints, if one is found."""
        for _ in range(4):
            if not self.broken(x):
                return x
            x = self._descend(lambda *_: 0.0, x)
        return None if self.broken(x) else x

    def accepts(self, x: Floats, model: Model | None) -> bool:
        """Tell whether a design keeps the constraints and meets the targets."""
        return not self.broken(x) and (model is None or self.margin(x, model) >= -_TOLERANCE)

    def cheapest(
        self, x: Floats, model: Model | None, box: tuple[Floats, Floats] | None = None
    ) -> Floats:
        """Descend, rescale and descend again until nothing is gained. The end may be infeasible."""
        best = x if self.accepts(x, model) else None
        for _ in range((self._effort if model else THOROUGH).descents):
            scale, before = self.scale(x), x
            x = self._descend(self.total, x, model, box, keeps_targets=model is not None)
            if self.accepts(x, model):
                if best is not None and self.total(x, model) >= self.total(best, model):
                    break
                best = x
            elif best is not None:
                x = (x + best) / 2
            if np.all(abs(x - before) < 1e-3 * scale):
                break
        return x if best is None else best

    def safest(self, x: Floats, model: Model, box: tuple[Floats, Floats] | None = None) -> Floats:
        """Raise the margin from a design, as far as is of any use."""
        for _ in range(3):
            found = self._descend(lambda y, near: -min(self.margin(y, near), 0.5), x, model, box)
            if self.broken(found) or self.margin(found, model) <= self.margin(x, model):
                break
            x = found
        return x

    def candidates(self) -> list[Floats]:
        """Return designs that keep the constraints: first the start, last the cheapest."""
        width = self.upper - self.lower
        spread = np.random.default_rng(0).random((6, len(width)))
        trials = [
            self.start,
            *(np.clip(self.start * factor, self.lower, self.upper) for factor in (0.5, 2, 10)),
            *(self.lower + width * part for part in (0.5, 0.01, *spread)),
            self.lower,
            self.upper,
        ]
        found = [x for x in map(self.allowed, trials) if x is not None]
        if not found:
            broken = ", ".join(self.broken(self._descend(lambda *_: 0.0, self.start)))
            raise ConvergenceError(
                f"no design within the bounds keeps all constraints; the last one tried breaks "
                f"{broken}. Loosen the constraints or widen the bounds"
            )
        priced = [x for x in found if math.isfinite(self.cost(x))]
        if not priced:
            self._cost({**self._fixed, **self.values(found[0])})
            raise InputError(f"cost is not a finite number at {self.describe(found[0])}")
        return [*priced, self.cheapest(min(priced, key=self.cost), None)]

    def border(self, unsafe: Floats, safe: Floats, model: Model) -> Floats:
        """Return a design on the line between two that only just meets the targets."""
        for _ in range(40):
            if self.margin(safe, model) < 0.02 or np.allclose(unsafe, safe, rtol=1e-5, atol=0):
                break
            middle = (unsafe + safe) / 2
            unsafe, safe = (middle, safe) if self.margin(middle, model) < 0 else (unsafe, middle)
        return safe

    def starts(self, model: Model, *, climb: Callable[[Floats], Floats]) -> list[Floats]:
        """Return the most promising starts, best first, or the safest design if none will do."""
        *others, cheap = self.candidates()
        trials = (x for x in sorted([*others, cheap], key=self.cost) if self.margin(x, model) >= 0)
        # Unless failure has a price, the dearer ones need no analysis.
        safe = list(trials if self.weighs_failure else itertools.islice(trials, 2))
        if not safe:
            safe = [climb(max(others, key=lambda x: self.margin(x, model)))]
            if self.margin(safe[0], model) < 0:
                return safe
        safe.sort(key=lambda x: self.total(x, model))
        starts = [safe[0], *safe[1:][:1]]
        if self.weighs_failure:
            # Where failure is certain or negligible, the loss has no slope to follow.
            strong = max(safe, key=lambda x: (min(model(x)[0], 8), -self.cost(x)))
            line = [cheap + (strong - cheap) * 0.7**power for power in range(45)]
            starts += [x for x in line if self.margin(x, model) >= 0]
        elif self.margin(cheap, model) < 0:
            starts = [self.border(cheap, x, model) for x in starts]
        starts.sort(key=lambda x: self.total(x, model))
        return starts[:2]
