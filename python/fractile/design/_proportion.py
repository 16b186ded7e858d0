"""The direct method: the value of one parameter at which a target is met."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

from .._methods import METHODS
from .._methods.index import system
from .._model.design_table import SIZING_METHODS, read_range
from .._model.problem import Problem
from .._model.variants import checked
from .._parallel.executors import Executor
from .._support.checks import choice, is_number, shown
from .._support.errors import ConvergenceError, InputError
from .._support.target import beta_of, pf_of, target_beta
from ..results import ProportionResult, ReliabilityResult
from ._estimates import Sampling, index_error
from ._roots import Curve, Point, Root
from ._slow_search import budgeted, is_slow
from ._slow_sizing import size_slowly

_Analysis = Callable[[Problem], Any]

_PLAIN = ("monte_carlo", "latin_hypercube", "sobol")
_LEARNING = ("analyze", "active_learning")
_MOST_PLAIN_SAMPLES = 1e10
# A smaller jump of the index is a method's own rounding.
_STEP = 2e-3


def proportion(
    problem: Problem,
    name: str,
    *,
    pf: float | None = None,
    beta: float | None = None,
    method: str | Callable[[Problem], Any] = "analyze",
    bounds: tuple[float | None, float | None] | None = None,
    cov: float | None = None,
    samples: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    max_evaluations: float | None = None,
    executor: Executor | None = None,
) -> ProportionResult:
    """Find the value of a parameter or constant at which the problem meets a target.

    The search begins at the present value. Where several values meet the target it finds one, as a
    rule the nearest, and it can step over a narrow range of safe values.

    Args:
        problem: The variables and the limit state, as a `Problem`.
        name: The parameter or constant.
        pf: The target probability of failure.
        beta: The target as a reliability index, in place of ``pf``.
        method: ``"analyze"`` for the true pf, the name of another analysis, ``"third_moment"`` for
            that pf of `hasofer_lind`, or a function from a problem to a result or a pf.
        bounds: The lowest and highest value to try; None leaves a side open.
        cov: The coefficient of variation of a sampled pf.
        samples: For the samplers, as in `monte_carlo`.
        seed: A whole number that repeats the run. The result records the one used.
        threads: How many threads to use; by default one for each core.
        max_evaluations: The most runs of a slow model in the whole call. With it, a plain function
            counts as slow too.
        executor: A process pool or a Dask client, which makes a slow model's runs in parallel.

    Returns:
        A `ProportionResult`, with the ``value``, the ``safe_side`` of it, and the ``pf`` and
        ``beta`` of a final check there.

    Raises:
        ConvergenceError: No value meets the target. The message gives the nearest miss.

    Example:
        >>> R, S = fr.Normal(mean="size", std=4), fr.Normal(mean=30, std=3)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S}, parameters={"size": 40})
        >>> round(fr.design.proportion(tie, "size", beta=4, seed=1).value)  # 30 + 4 × 5
        50
    """
    checked(problem)
    if not isinstance(name, str):
        raise InputError(f"name must be the name of one parameter, not {shown(name)}")
    problem.with_parameters(**{name: problem._fixed().get(name, 0.0)})
    if isinstance(pf, Mapping) or isinstance(beta, Mapping):
        raise InputError("one parameter can meet one target; optimize takes one for each mode")
    target = target_beta(pf, beta)
    limits = (-math.inf, math.inf) if bounds is None else read_range(bounds, name)
    slow = is_slow(problem, max_evaluations, executor)
    given = {"cov": cov, "samples": samples, "threads": threads}
    with budgeted(executor, max_evaluations) as scope:
        sampling = Sampling(problem, cov, seed, threads, slow=slow)
        if slow and method in _LEARNING:
            if samples is not None:
                raise InputError(f"the method {method} does not use samples; remove it")
            found = size_slowly(problem, name, target, limits, sampling, scope)
        elif slow and not problem._compiler.has_runs:
            raise InputError("for a plain function, max_evaluations needs the method analyze")
        else:
            found = _size(problem, name, target, limits, method, given, sampling)
    if slow:
        found["evaluations"] = scope.runs
    limit = limits[found["safe_side"] == "above"]
    return ProportionResult(
        {
            **found,
            "method": method if isinstance(method, str) else "function",
            "name": name,
            "limit": limit if math.isfinite(limit) else None,
            "target_pf": pf_of(target) if pf is None else float(pf),
            "target_beta": target,
        }
    )


def _size(
    problem: Problem,
    name: str,
    target: float,
    limits: tuple[float, float],
    method: str | _Analysis,
    given: Mapping[str, float | None],
    sampling: Sampling,
) -> dict[str, Any]:
    """Search with the method itself, and return the fields of the answer."""
    start = problem._fixed()[name]
    search, check, sampled = _analyses(method, given, sampling, pf_of(target))
    sizing = _Sizing(problem, name, target, limits, third_moment=method == "third_moment")

    # Each stage hands its root to a dearer one: first order, rough sampling, the method itself.
    hints: list[float] = []
    curve = survey = sizing.curve(search)
    if sampled:
        guide = sizing.curve(system)
        root = guide.solve(start, thorough=False)
        if root and root.value * start >= 0:
            start, hints = root.value, _around(root, guide.slope(root.value), 0.3)
        survey = sizing.curve(sampling.rough)
        root = sizing.solve(survey, start, hints)
        spread = 3 * survey.points[root.value].error + 3 * sampling.cov / 2
        start, hints = root.value, _around(root, survey.slope(root.value), spread)
    root = sizing.solve(curve, start, hints)
    sizing.refuse_asymptote(curve, survey, root.value)
    gap, error = curve.points[root.value]

    value, value_interval, warnings = root.value, None, []
    if root.unsafe is not None and gap - curve.gap(root.unsafe) > _STEP + 6 * error:
        warnings.append(sizing.step(curve, root.value, root.unsafe))
    elif error:
        slope = survey.slope(start if sampled else value)
        # What is left of the gap counts as error too.
        half = (1.96 * error + abs(gap)) / abs(slope) if slope else math.inf
        value_interval = (max(value - half, limits[0]), min(value + half, limits[1]))
        if not slope or half > 0.1 * abs(value) > 0:
            warnings.append(f"pf changes so little with {name} here that the value is uncertain.")
    warnings += sizing.doubts(survey, root)

    final = sizing.analyse(check, value)
    index = sizing.index(final)
    if abs(index - target - gap) > _STEP + 4 * math.hypot(error, index_error(final)):
        warnings.append(
            f"The final check gives pf = {pf_of(index):.4g}, and the search "
            f"{pf_of(target + gap):.4g}. Sampling error does not explain that; trust neither."
        )
    return {
        "pf": pf_of(index),
        "beta": index,
        "evaluations": sizing.evaluations,
        "calling": getattr(final, "calling", "unknown"),
        "warnings": (*warnings, *getattr(final, "warnings", ())),
        "value": value,
        "value_interval": value_interval,
        "safe_side": "above" if root.rising else "below",
        "interval": getattr(final, "interval", None),
        "seed": sampling.seed if sampled else None,
        "analysis": final if isinstance(final, ReliabilityResult) else None,
    }


def _around(root: Root, slope: float | None, spread: float) -> list[float]:
    """Return values that are likely to enclose the root of a similar curve."""
    if root.unsafe is not None:
        return [root.unsafe]
    return [root.value + side * spread / slope for side in (1, -1)] if slope else []


def _analyses(
    method: str | _Analysis, given: Mapping[str, float | None], sampling: Sampling, pf: float
) -> tuple[_Analysis, _Analysis, bool]:
    """Return the analysis for the search, that for the final check, and whether they sample."""
    options = {key: value for key, value in given.items() if value is not None}
    if callable(method):
        if options:
            raise InputError(f"a function as method does not use {next(iter(options))}; remove it")
        return method, method, False
    choice(method, "method", SIZING_METHODS)
    analysis, keywords, _ = METHODS["hasofer_lind" if method == "third_moment" else method]
    sampled = "cov" in keywords
    for key in options:
        if not (sampled and key in keywords):
            raise InputError(f"the method {method} does not use {key}; remove it")
    if not sampled:
        return analysis, analysis, False
    if "samples" not in options:
        cov = options.setdefault("cov", sampling.cov if method == "analyze" else 0.02)
        if method in _PLAIN:
            # Without a limit, a trial value that never fails would be sampled for very long.
            options["samples"] = max(math.ceil(min(2 / (pf * cov**2), 1e15)), 10_000)
            if options["samples"] > _MOST_PLAIN_SAMPLES:
                raise InputError(
                    f"{method} would need over {_MOST_PLAIN_SAMPLES:.0e} samples a trial for "
                    f"pf = {pf:.3g}; use analyze, or a larger cov"
                )
    return (
        lambda trial: analysis(trial, seed=sampling.common_seed, progress=False, **options),
        lambda trial: analysis(trial, seed=sampling.fresh_seed(), progress=False, **options),
        True,
    )


class _Sizing:
    """One request, the evaluations spent on it, and the words for what its curves show."""

    def __init__(
        self,
        problem: Problem,
        name: str,
        target: float,
        limits: tuple[float, float],
        *,
        third_moment: bool,
    ) -> None:
        self._problem, self._name, self._target, self._limits = problem, name, target, limits
        self._third_moment = third_moment
        self.evaluations = 0

    def analyse(self, analysis: _Analysis, value: float) -> Any:
        result = analysis(self._problem.with_parameters(**{self._name: value}))
        self.evaluations += getattr(result, "evaluations", 0)
        return result

    def index(self, result: Any) -> float:
        if self._third_moment:
            if result.pf_third_moment is None:
                raise ConvergenceError("the margin's skew is unknown, so it has no third moment")
            return beta_of(result.pf_third_moment)
        if isinstance(result, ReliabilityResult):
            return result.beta
        pf = getattr(result, "pf", result)
        if not (is_number(pf) and 0 <= pf <= 1):
            raise InputError(f"the method must return a result or a pf, not {shown(result)}")
        return beta_of(pf)

    def curve(self, analysis: _Analysis) -> Curve:
        def measure(value: float) -> Point:
            result = self.analyse(analysis, value)
            return Point(self.index(result) - self._target, index_error(result))

        return Curve(measure, self._limits)

    def solve(self, curve: Curve, start: float, hints: list[float]) -> Root:
        if root := curve.solve(start, hints):
            return root
        for error in curve.errors.values():
            if "within max_evaluations" in str(error):
                raise error
        answers = curve.answers()
        if not answers:
            raise next(iter(curve.errors.values()))
        best = min(answers, key=lambda x: round(abs(answers[x].gap), 9))
        if abs(answers[best].gap) < 1e-9 and len({point.gap for point in answers.values()}) > 1:
            return Root(best, (best == max(answers)) == (min(answers.values()).gap < -1e-9))
        raise ConvergenceError(self._no_root(curve, answers, best))

    def refuse_asymptote(self, curve: Curve, survey: Curve, value: float) -> None:
        """Raise if only rounding or noise lifts the index to the target, as at beta*V = 1."""

        def passed() -> bool:
            points = [*curve.answers().items(), *survey.answers().items()]
            return any(
                gap > 3 * error + 1e-8 or (x in self._limits and gap >= -error - 1e-9)
                for x, (gap, error) in points
            )

        for factor in (1.001, 0.999, 2, 0.5, 1e3, 1e-3):
            if passed():
                return
            curve.gap(value * factor if value else factor - 1)
        # A root that is as good as zero says nothing of the parameter's scale.
        if not passed() and abs(curve.gap(0.0)) <= 3 * curve.points[value].error + 1e-8:
            for size in (1e-12, 1e-6, 1.0, 1e6, 1e12):
                if not passed():
                    curve.gap(size)
                    curve.gap(-size)
        if not passed():
            raise ConvergenceError(
                f"no value of {self._name} passes the target pf = {pf_of(self._target):.4g}: that "
                "is the least that pf tends to, as where beta*V = 1 for a normal resistance; "
                "reduce the scatter, or change the target"
            )

    def _at(self, curve: Curve, x: float) -> str:
        index = self._target + curve.gap(x)
        return f"pf = {pf_of(index):.4g} (beta = {index:.4g}) at {self._name} = {x:.7g}"

    def _no_root(self, curve: Curve, answers: dict[float, Point], best: float) -> str:
        name, gaps = self._name, [point.gap for point in answers.values()]
        span = f"from {min(answers):.6g} to {max(answers):.6g}"
        goal = f"the target pf = {pf_of(self._target):.4g} (beta = {self._target:.4g})"
        if len(gaps) > 1 and (min(gaps) == max(gaps) or max(gaps) - min(gaps) < 1e-7):
            return (
                f"{name} has no effect on pf {span}: {self._at(curve, best)}, so it can't be "
                f"sized for {goal}; size another parameter, or start from another value"
            )
        if min(gaps) < 0 <= max(gaps):
            hole = min(curve.errors, key=lambda x: abs(x - best))
            return (
                f"{goal} is passed where there is no answer. The nearest is "
                f"{self._at(curve, best)}; at {hole:.6g}: {curve.errors[hole]}"
            )
        if min(gaps) >= 0:
            message = f"every value of {name} tried {span} is safer than {goal}. The least safe"
        else:
            message = f"no value of {name} {span} reaches {goal}. The best"
        message += f" is {self._at(curve, best)}."
        tried = sorted(curve.points)
        place = tried.index(best)
        if holes := [x for x in tried[max(place - 1, 0) : place + 2] if x in curve.errors]:
            return f"{message} Just beyond it there is no answer: {curve.errors[holes[0]]}"
        if best in self._limits:
            return f"{message} That is a bound; widen the bounds."
        if min(gaps) >= 0:
            return message
        return (
            f"{message} Scatter that {name} does not outgrow limits the index, as 1/V does for a "
            "normal resistance (beta*V >= 1); reduce that scatter, or change the target."
        )

    def step(self, curve: Curve, safe: float, unsafe: float) -> str:
        """Describe a jump over the target, or refuse if it comes from too few samples."""
        gap, error = curve.points[unsafe]
        if error > 0 and (gap > -3 * error or error * max(self._target + gap, 1) > 0.4):
            raise ConvergenceError(
                f"too few samples fail to locate pf = {pf_of(self._target):.4g}: the estimate "
                f"jumps from {self._at(curve, unsafe)}; give more samples, or use analyze"
            )
        return (
            f"pf jumps past the target, from {pf_of(self._target + gap):.4g} to "
            f"{self._at(curve, safe)}. The value is on the safe side of that step."
        )

    def doubts(self, curve: Curve, root: Root) -> list[str]:
        """Look a little further on both sides, and tell if they are not as the root suggests."""
        for factor in (0.5, 0.8, 1.25, 2):
            curve.gap(root.value * factor)
        warnings = []
        side = 1 if root.rising else -1
        contrary = [
            x
            for x, (gap, error) in curve.answers().items()
            if abs(gap) > 0.1 + 4 * error
            and side * (x - root.value) * gap < 0
            and x * root.value >= 0
            and not math.isclose(x, root.value, rel_tol=2e-6)
        ]
        if contrary:
            nearest = min(contrary, key=lambda x: abs(x - root.value))
            warnings.append(
                f"pf is not monotone in {self._name}: {self._at(curve, nearest)}. "
                "Another value meets the target too; choose with bounds."
            )
        if root.value * self._problem._fixed()[self._name] < 0:
            warnings.append(f"{self._name} has changed its sign; check that this is possible.")
        return warnings
