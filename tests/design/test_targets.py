"""Conversions, fractiles and Tichý's checks, against closed forms and his figures."""

import json
import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import fractile as fr
from fractile import design
from tests.assertions import assert_covers

quick = settings(derandomize=True, deadline=None, max_examples=50)
N = fr.Normal(mean=0, std=1)
XY = {"x": N, "y": N}
LOG_NORMAL = stats.lognorm(math.sqrt(2))


def test_periods():
    assert design.convert("pf", return_period=100, period=50) == approx(1 - 0.99**50)
    assert design.convert("return_period", pf=1 - 0.99**50, period=50) == approx(100)
    assert design.convert("pf", pf=1e-200, to_period=50) == approx(5e-199, rel=1e-12, abs=0)
    assert design.convert("pf", pf=1 - 2**-50, period=50, to_period=1) == approx(0.5, rel=1e-13)
    assert design.convert("beta", pf=[0, 1]).tolist() == [math.inf, -math.inf]
    assert design.convert("rho", pf=[[0.1], [0.01]], period=[1, 2]) == approx(
        np.outer([1, 2], [1, 1])
    )
    assert design.convert("rho", beta=50) == approx(float(-mpmath.log10(mpmath.ncdf(-50))))


@quick
@given(st.floats(-30, 60), st.floats(0.01, 1e4), st.sampled_from(["beta", "rho"]))
def test_round_trips(beta, years, measure):
    there = design.convert(measure, beta=beta, period=years, to_period=years / 7)
    back = design.convert("beta", **{measure: there}, period=years / 7, to_period=years)
    assert back == approx(beta, abs=1e-9)


@pytest.mark.parametrize(
    ("quantity", "law", "side", "p"),
    [
        ("3*x + 4*y", stats.norm(0, 5), "above", 1e-30),
        ("3*x + 4*y", stats.norm(0, 5), "below", 0.9),
        ("x^2 + y^2", stats.chi2(2), "above", 1e-8),
        ("x^2 + y^2", stats.chi2(2), "below", 1e-3),
        ("exp(x + y)", LOG_NORMAL, "below", 1e-12),
        ("a = x # (\r\na += y; g = exp(\n a);\n# end", LOG_NORMAL, "above", 1e-6),
        ("a = x + \\\n y\nexp(a) if a == a else 0 # ;", LOG_NORMAL, "above", 0.5),
        (lambda x, y: np.exp(x + y), LOG_NORMAL, "above", 1e-6),
        (lambda x, y: math.exp(x + y), LOG_NORMAL, "below", 0.2),
    ],
)
def test_fractiles(quantity, law, side, p):
    result = design.fractile(fr.Problem(quantity, XY), **{side: p}, seed=1)
    tail, exact = (law.cdf, law.ppf(p)) if side == "below" else (law.sf, law.isf(p))
    assert tail(result.value) == approx(p, rel=0.035, abs=0)
    # No wider than the stretch over which the tail changes by 10% either way.
    near, far = (law.ppf if side == "below" else law.isf)([p / 1.1, p * 1.1])
    assert_covers(result.interval, exact, widest=abs(far - near))


def test_fractiles_at_jumps_and_under_conditions():
    assert design.fractile(fr.Problem("floor(x)", XY), above=0.01, seed=1).value == approx(2)
    assert design.fractile(fr.Problem("max(x, 0)", XY), below=0.05, seed=1).value == 0
    half = design.fractile(fr.Problem("x", XY, valid="x > 0"), above=1e-4, seed=1)
    assert half.value == approx(stats.halfnorm.isf(1e-4), abs=0.01)
    assert design.fractile(stats.gumbel_r(), above=1e-9).value == approx(stats.gumbel_r.isf(1e-9))


def test_the_curve_of_a_normal_pair_is_an_ellipse():
    effect = fr.Problem({"N": "1000 * (5 + x)", "M": "x + y"}, XY)
    curve = design.fractile_curve(effect, 1e-4, directions=12, seed=1)
    n, m = np.array(curve.points).T
    radii = np.hypot(n / 1000 - 5, m - (n / 1000 - 5))
    assert radii == approx([stats.norm.isf(1e-4) / math.cos(math.pi / 12)] * 12, rel=0.015)
    assert len(json.loads(json.dumps(curve.to_dict()))["lines"]) == 12


def test_importance_factors():
    # Tichý (1993).
    pair = fr.LogNormal3(mean=1, cov=0.1, skew=0.8), fr.LogNormal3(mean=1, cov=0.5, skew=-0.5)
    for pf, factor in [(1e-5, 0.93), (1e-4, 0.85)]:
        assert design.importance_factor(*pair, pf=pf, reference=1e-6) == approx(factor, abs=0.005)


@quick
@given(st.floats(1e-5, 0.05), st.floats(1e-5, 0.05), st.floats(0.1, 10))
def test_existing_targets_and_the_guaranteed_range(p, q, m):
    check = design.extreme_functions(N, N, pf=m * p * q, existing=(p, q))
    added = (math.sqrt((p + q) ** 2 + 4 * (m - 1) * p * q) - p - q) / 2
    assert (check.resistance_probability, check.load_probability) == approx((p + added, q + added))
    pf = stats.norm.sf((check.load - check.resistance) / math.sqrt(2))
    assert check.pf_range[0] < pf < check.pf_range[1]
    # Ang (1969).
    p, q = p + added, q + added
    assert check.pf_range == approx((p * q, p + q - p * q), abs=0, rel=1e-6)


def test_extreme_functions_of_formulas():
    variables = {**XY, "r": fr.Normal(mean=20, std=1)}
    sides = fr.Problem("r", variables), fr.Problem("3*x + 4*y", variables)
    check = design.extreme_functions(*sides, pf=1e-6, seed=1)
    z = stats.norm.isf(1e-3)
    assert (check.resistance, check.load) == approx((20 - z, 5 * z), abs=0.05)
    assert check.satisfied


def test_extreme_values():
    unit = fr.Uniform(lower=1, upper=2)
    resistance = fr.Problem("a * b / c", dict.fromkeys(["a", "b", "c", "unused"], unit))
    load = fr.Problem("max(d, e) + f + g - h", dict.fromkeys("defgh", unit))
    check = design.extreme_values(resistance, load, pf=1e-6)
    assert check.probabilities["a"] == approx(0.1)
    assert check.probabilities["d"] == approx(1e-3**0.2)
    assert check.resistance == approx(1.1 * 1.1 / 1.9)
    assert check.load == approx(5 - 4 * 1e-3**0.2)
    assert (check.sides["c"], check.sides["h"], check.satisfied) == ("upper", "lower", False)


@pytest.mark.parametrize(("width", "bound"), [(0.1, True), (10, False)])
def test_a_load_that_is_always_present(width, bound):
    load = fr.Problem("G + Q", {"G": fr.Uniform(lower=5, upper=5 + width), "Q": N})
    check = design.extreme_values(N, load, pf=1e-6, always_present="G")
    together = 5 + width * (1 - 1e-3**0.5) + stats.norm.isf(1e-3**0.5)
    assert check.load == approx(max(together, 5 + stats.norm.isf(1e-3)))
    assert (check.sides["G"] == "favourable bound") == bound


def test_a_slope_with_both_signs():
    check = design.extreme_values(N, fr.Problem("(x - 1)^2", XY), pf=1e-6)
    assert check.load == approx((stats.norm.isf(1e-3) + 1) ** 2)
    assert "rises and falls" in check.warnings[0]


SUM = fr.Problem("x + y", XY)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: design.convert("beta", pf=1.5), "from 0 to 1"),
        (lambda: design.convert("beta", pf=0.1, rho=1), "exactly one"),
        (lambda: design.convert("pf", beta=3, period=0), "above 0"),
        (lambda: design.fractile(SUM), "exactly one"),
        (lambda: design.fractile("x + y", above=0.1), "with its variables"),
        (lambda: design.fractile_curve(SUM, 0.1), "must have 2"),
        (lambda: design.extreme_functions(SUM, SUM, pf=1e-6), "both sides"),
        (lambda: design.extreme_functions(N, N, pf=0.5, existing=(0.9, 0.1)), "no two"),
        (lambda: design.extreme_values(N, SUM, pf=1e-6, always_present="x"), "no bound"),
        (lambda: design.importance_factor(N, N, pf=1e-4, reference=1e-6), "positive"),
    ],
)
def test_impossible_requests(call, message):
    with pytest.raises(fr.InputError, match=message):
        call()
