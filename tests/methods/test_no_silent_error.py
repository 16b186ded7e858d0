"""Every method is within a factor of two of the true pf, or warns, or refuses.

The generated margins' probabilities are closed forms, and the others' come with their cases.
"""

import math
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import fractile as fr
from tests.reference_problems import (
    engineering_cases,
    generated_cases,
    public_cases,
    reference_cases,
)

NORMAL = fr.Normal(mean=0, std=1)
tail = stats.norm.sf


def swept(problem, method):
    kept = ("correlation", "system", "valid", "undefined", "calling")
    with_a_parameter = fr.Problem(
        problem.limit_state,
        problem.variables,
        parameters={**problem.parameters, "unused": 0},
        **{key: getattr(problem, key) for key in kept},
    )
    result = fr.sweep(with_a_parameter, {"unused": [1]}, method)
    if result.reason[0]:
        raise fr.ConvergenceError(result.reason[0])
    return result


APPROXIMATE = {
    "form": fr.form,
    "sorm": fr.sorm,
    "system": fr.system,
    "sensitivities": fr.sensitivities,
    "hasofer_lind": fr.hasofer_lind,
    "moments": fr.moments,
    "taylor": partial(fr.moments, method="taylor"),
    **{f"sweep {name}": partial(swept, method=name) for name in ("form", "sorm", "hasofer_lind")},
}
SAMPLED = {
    "analyze": partial(fr.analyze, cov=0.05, seed=1),
    **{
        name: partial(getattr(fr, name), cov=0.1, seed=1)
        for name in (
            "importance_sampling",
            "subset_simulation",
            "line_sampling",
            "directional_sampling",
        )
    },
    "monte_carlo": partial(fr.monte_carlo, cov=0.1, samples=1e6, seed=1),
}

REFUSALS = ("no finite mean", "undefined (NaN)", "needs joint moments")


def silent_errors(problem, pf, methods):
    found = {}
    for name, method in methods.items():
        try:
            result = method(problem)
        except fr.ConvergenceError:
            continue
        except fr.InputError as error:
            assert any(cause in str(error) for cause in REFUSALS)
            continue
        if not (pf / 2 <= np.ravel(result.pf)[0] <= 2 * pf or result.warnings):
            found[name] = result.pf / pf
    return found


def standard(margin, idle=0):
    """Idle variables have a trace of an effect, so that they count as dimensions."""
    names = ["a", "b", "x", "y", *(f"z{i}" for i in range(idle))]
    text = margin + "".join(f" + 1e-9*{name}" for name in names)
    return fr.Problem(text, dict.fromkeys(names, NORMAL))


def union(*probabilities):
    return 1 - math.prod(1 - p for p in probabilities)


@st.composite
def margins(draw):
    """A formula, and its pf."""
    far, near = draw(st.floats(3, 5.5)), draw(st.floats(1, 3))
    drop, width = draw(st.floats(0.5, 3)), draw(st.floats(0.005, 0.5))
    plane = f"{far} - (x + y)/sqrt(2)"
    switched = tail(near) * tail(far - drop) + tail(-near) * tail(far)
    band = tail(near + 1) - tail(near + 1 + width)
    kinds = [
        (f"where(a > {near} and b > {near}, -1, {plane})", union(tail(near) ** 2, tail(far))),
        (f"(-1 if abs(a) > {near + 1} else {plane})", union(2 * tail(near + 1), tail(far))),
        (f"{plane} - {drop}*(a > {near})", switched),
        (f"{plane} - {drop}*(1 + sign(a - {near}))/2", switched),
        (f"exp(a)*({far} - where(b < {near}, x, y + {drop}))", switched),
        (f"{plane} - {drop}*min(max(floor(a - {near} + 1), 0), 1)", switched),
        (f"(x - {near + 1})*(x - {near + 1 + width})", band),
        (f"max({near + 1} - x, x - {near + 1 + width})", band),
        (f"where({near + 1} < a and a < {near + 1 + width}, -1, {plane})", union(band, tail(far))),
        (f"where(a > 0, {plane}, 1)", tail(far) / 2),
        (f"where(a > {near}, {near} - x, 1)", tail(near) ** 2),
    ]
    return draw(st.sampled_from(kinds))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(margins(), st.sampled_from([0, 6]))
def test_steps_switches_and_bands(margin, idle):
    formula, pf = margin
    assert not silent_errors(standard(formula, idle), pf, APPROXIMATE)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(margins())
def test_steps_switches_and_bands_by_sampling(margin):
    formula, pf = margin
    assert not silent_errors(standard(formula), pf, SAMPLED)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.floats(1, 3), st.floats(0.5, 3), st.floats(0.005, 0.5), st.booleans())
def test_a_function_of_arrays_that_hides_a_switch_or_a_band(near, drop, width, is_band):
    def margin(a, x):
        if is_band:
            return (x - near - 1) * (x - near - 1 - width)
        return 4.5 - x - drop * (a > near)

    switched = tail(near) * tail(4.5 - drop) + tail(-near) * tail(4.5)
    pf = tail(near + 1) - tail(near + 1 + width) if is_band else switched
    problem = fr.Problem(margin, {"a": NORMAL, "x": NORMAL}, calling="vector")
    # A hidden step costs each search seconds, and the other methods share these searches.
    methods = {name: APPROXIMATE[name] for name in ("form", "sorm", "moments")}
    assert not silent_errors(problem, pf, methods)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(4, 8), st.floats(0, 5), st.booleans(), st.sampled_from(["scalar", "vector"]))
def test_rounding(digits, beta, rounds_input, calling):
    rounded = np.vectorize(lambda value: float(f"{value:.{digits}g}"))

    def margin(R, S):
        return rounded(R) - S if rounds_input else rounded(R / S) - 1

    variables = {"R": fr.Normal(mean=200 + 50 * beta, std=40), "S": fr.Normal(mean=200, std=30)}
    problem = fr.Problem(margin, variables, calling=calling)
    assert not silent_errors(problem, tail(beta), APPROXIMATE)


CASES = [*reference_cases(), *public_cases(), *engineering_cases().values()]
CASES += [case for case in generated_cases() if len(case.data["variables"]) <= 30]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_reference_problems(case):
    assert not silent_errors(case.problem(), case.pf, APPROXIMATE)


def test_warnings_stay_worth_reading():
    """The first release warned on 11 of 51 problems that it got within 10%."""
    warned = []
    for case in CASES:
        try:
            result = fr.form(case.problem())
        except fr.FractileError:
            continue
        if abs(result.pf / case.pf - 1) <= 0.1:
            warned.append(bool(result.warnings))
    assert len(warned) > 40 and np.mean(warned) <= 11 / 51


SWITCH = fr.Problem(
    "R - where(u < 0.9, a, b)",
    {
        "R": fr.Normal(mean=10, std=1),
        "a": fr.Normal(mean=3, std=0.5),
        "b": fr.Normal(mean=6, std=0.8),
        "u": fr.Uniform(lower=0, upper=1),
    },
)
STEP = standard("where(a > 2.2 and b > 2.2, -1, 5 - (x + y)/sqrt(2))")


@pytest.mark.parametrize("method", ["form", "system", "sensitivities", "sweep form"])
@pytest.mark.parametrize(
    ("problem", "beta"),
    [(STEP, 2.2 * math.sqrt(2)), (SWITCH, math.hypot(stats.norm.ppf(0.9), 4 / math.hypot(1, 0.8)))],
)
def test_the_nearer_failure_behind_a_switch_is_found(problem, beta, method):
    result = APPROXIMATE[method](problem)
    assert np.ravel(result.beta)[0] == pytest.approx(beta, abs=2e-3) and result.warnings


def test_a_switch_that_keeps_the_margin_smooth_at_its_design_point_adds_no_warning():
    problem = fr.Problem(
        "where(x > 0, 3 - sqrt(x)**2, 3 - x/2) + 1e-9*y", {"x": NORMAL, "y": NORMAL}
    )
    for result in (fr.form(problem), fr.sorm(problem)):
        assert result.beta == pytest.approx(3) and not any(
            "sample" in text for text in result.warnings
        )


def test_a_band_in_a_costly_function_is_warned_of():
    problem = fr.Problem(lambda x: (x - 3.5) * (x - 3.52), {"x": NORMAL}, calling="scalar")
    for method in (fr.form, fr.sorm):
        assert any("no half-space" in text for text in method(problem).warnings)


def test_a_large_sweep_of_certified_cases_is_spot_checked():
    problem = fr.Problem("(x - a)*(x - a - 0.02)", {"x": NORMAL}, parameters={"a": 3})
    assert any("pf" in text for text in fr.sweep(problem, {"a": np.linspace(2, 4, 5000)}).warnings)
