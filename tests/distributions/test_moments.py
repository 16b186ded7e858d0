"""Published figures, moments, and correlation in Nataf's model."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import fractile as fr
from tests.reference_problems.common import as_variable

STANDARD = fr.Normal(mean=0, std=1)
INF, NAN = math.inf, math.nan


def moments(distribution):
    """Mean, deviation, skew and excess."""
    return as_variable(distribution)._spec().moments()


def scipy_moments(frozen):
    mean, variance, skew, excess = frozen.stats("mvsk")
    return [mean, math.sqrt(variance), skew, excess]


@pytest.mark.parametrize(
    ("p", "skew", "u"),
    [
        (1e-6, 1, -2.440540),
        (0.05, 0.4, -1.524780),
        (0.5, 2, -0.236586),
        (0.999, 1, 4.698321),
        (0.999, -0.42, 2.546871),
        (0.999, -0.5, 2.456526),
    ],
)
def test_fractiles_of_the_three_parameter_lognormal(p, skew, u):
    # From the tables of Tichý (1993), recomputed with SciPy.
    assert fr.LogNormal3(mean=0, std=1, skew=skew).ppf(p) == pytest.approx(u, abs=5e-7)


def test_bound_and_excess_of_the_three_parameter_lognormal():
    # Closed forms at c = 1: skew c³ + 3c, bound -1/c, excess c⁸ + 6c⁶ + 15c⁴ + 16c².
    assert fr.LogNormal3(mean=0, std=1, skew=4).support == pytest.approx((-1, INF))
    assert fr.LogNormal3(mean=0, std=1, skew=-4).support == pytest.approx((-INF, 1))
    assert moments(fr.LogNormal3(mean=0, std=1, skew=-4))[3] == pytest.approx(38)


@pytest.mark.parametrize("skew", [0, 1e-300, -1e-25, 1e-10, -1e-8])
def test_the_way_to_the_normal_is_smooth(skew):
    z = stats.norm.ppf(1e-6)
    cornish_fisher = z + skew * (z * z - 1) / 6
    assert fr.LogNormal3(mean=0, std=1, skew=skew).ppf(1e-6) == pytest.approx(
        cornish_fisher, rel=1e-14
    )


def test_repetition():
    # The normal's by quadrature with SciPy. Gumbel's are ln n + γ and π / √6.
    greatest, least = fr.Maximum(STANDARD, n=1000), fr.Minimum(STANDARD, n=10)
    assert (greatest.mean, greatest.std) == pytest.approx((3.241436, 0.351362), abs=5e-7)
    assert greatest.skew == pytest.approx(0.7864, abs=5e-5)
    assert (least.mean, least.std) == pytest.approx((-1.53875, 0.58681), abs=5e-6)
    lifetime = fr.Maximum(fr.Gumbel(loc=0, scale=1), n=18250)
    assert (lifetime.mean, lifetime.std) == pytest.approx((10.389136, 1.282550), abs=5e-7)


def test_figures_that_other_tools_got_wrong():
    # Closed forms: Φ(-9), φ(10.1) / Φ(-10), 10 + 2γ, 2π / √6, exp(-40) and its normal fractile.
    assert STANDARD.sf(9) / 1.128588e-19 == pytest.approx(1, abs=5e-7)
    assert fr.Truncated(STANDARD, lower=10, upper=39).pdf(10.1) == pytest.approx(3.696353, abs=5e-7)
    gumbel = fr.Gumbel(loc=10, scale=2)
    assert (gumbel.mean, gumbel.std) == pytest.approx((11.154431, 2.565100), abs=5e-7)
    assert fr.Gumbel(mean=-1, cov=0.1).std == 0.1
    exponential = fr.Exponential(rate=1)
    assert exponential.sf(40) / 4.248354e-18 == pytest.approx(1, abs=5e-7)
    assert STANDARD.isf(exponential.sf(40)) == pytest.approx(8.592676, abs=5e-7)


def test_an_intermittent_load_has_a_step_at_zero():
    load = fr.Intermittent(fr.Normal(mean=1, std=1), occurrence=0.3)
    inner = stats.norm(1, 1)
    assert load.cdf([-1, 0, 2]) == pytest.approx(
        [0.3 * inner.cdf(-1), *(1 - 0.3 * inner.sf([0, 2]))]
    )
    assert list(load.ppf([0.1, 0.5, load.cdf(0)])) == [0, 0, 0]
    assert load._spec().standard_derivatives(0) == [0, 0, 0]
    kept = fr.Truncated(load, lower=0)
    assert kept.cdf(0) == pytest.approx(0.7 / (1 - 0.3 * inner.cdf(0)))
    assert list(kept.ppf([1e-20, 1e-5, 0.5])) == [0, 0, 0]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (fr.Normal(mu=1, sigma=2), stats.norm(1, 2)),
        (fr.LogNormal(mu=1, sigma=0.4, lower=2), stats.lognorm(0.4, 2, math.e)),
        (fr.LogNormal(median=5, sigma=0.4), stats.lognorm(0.4, 0, 5)),
        (fr.LogNormal3(mu=1, sigma=0.4, loc=2), stats.lognorm(0.4, 2, math.e)),
        (fr.Gumbel(loc=1, scale=2), stats.gumbel_r(1, 2)),
        (fr.GumbelMin(loc=1, scale=2), stats.gumbel_l(1, 2)),
        (fr.Frechet(shape=6, scale=2, loc=1), stats.invweibull(6, 1, 2)),
        (fr.Weibull(shape=0.7, scale=2, lower=1), stats.weibull_min(0.7, 1, 2)),
        (fr.GEV(shape=0.2, loc=1, scale=2), stats.genextreme(-0.2, 1, 2)),
        (fr.GEV(shape=-0.4, loc=1, scale=2), stats.genextreme(0.4, 1, 2)),
        (fr.Gamma(shape=3, rate=0.5, loc=1), stats.gamma(3, 1, 2)),
        (fr.Gamma(mean=5, std=2, skew=0.7), stats.pearson3(0.7, 5, 2)),
        (fr.Beta(alpha=2, beta=5, lower=1, upper=4), stats.beta(2, 5, 1, 3)),
        (fr.Uniform(lower=1, upper=4), stats.uniform(1, 3)),
        (fr.Exponential(mean=3, lower=1), stats.expon(1, 2)),
        (fr.Rayleigh(scale=2, loc=1), stats.rayleigh(1, 2)),
        (fr.StudentT(df=7, loc=1, scale=2), stats.t(7, 1, 2)),
        (fr.Triangular(lower=1, mode=2, upper=5), stats.triang(0.25, 1, 4)),
        (fr.Pareto(shape=0.2, loc=1, scale=2), stats.genpareto(0.2, 1, 2)),
        (fr.Truncated(STANDARD, lower=-1, upper=2), stats.truncnorm(-1, 2)),
        (fr.Truncated(fr.Exponential(rate=1), lower=900), stats.expon(900)),
        (fr.Truncated(fr.Pareto(shape=0.249, scale=1), lower=1), stats.genpareto(0.249, 1, 1.249)),
        (fr.Maximum(fr.Uniform(lower=0, upper=1), n=0.01), stats.beta(0.01, 1)),
        (fr.Maximum(fr.Frechet(shape=4.1, scale=1), n=2), stats.invweibull(4.1, 0, 2 ** (1 / 4.1))),
        (fr.Minimum(fr.Pareto(shape=2, scale=1), n=10), stats.genpareto(0.2, 0, 0.1)),
        (fr.Minimum(stats.genpareto(2), n=10), stats.genpareto(0.2, 0, 0.1)),
    ],
    ids=lambda value: repr(as_variable(value)),
)
def test_parameters_mean_what_they_do_in_scipy(ours, theirs):
    p = [0.01, 0.3, 0.99]
    assert ours.ppf(p) == pytest.approx(theirs.ppf(p), rel=1e-11, abs=0)
    assert moments(ours) == pytest.approx(scipy_moments(theirs), rel=1e-8, abs=1e-12)


@pytest.mark.parametrize(
    "distribution",
    [
        *[fr.GEV(shape=shape, scale=1) for shape in (1e-12, -1e-4, 0.029, -0.031)],
        fr.Weibull(shape=500, scale=1),
        fr.Beta(a=0.01, b=0.02),
        fr.LogNormal(mu=0, sigma=3),
        fr.LogNormal3(mean=1, std=1, skew=-1e4),
        fr.Intermittent(fr.Gumbel(mean=5, std=2), occurrence=0.2),
        fr.Intermittent(fr.Uniform(lower=5, upper=6), occurrence=1e-12),
        fr.Intermittent(fr.Triangular(lower=-1, mode=1, upper=6), occurrence=0.5),
    ],
    ids=repr,
)
def test_closed_moments_agree_with_quadrature(distribution):
    integrated = fr.Truncated(distribution, lower=-INF)
    assert moments(integrated) == pytest.approx(moments(distribution), rel=1e-9, abs=0)


@settings(derandomize=True, deadline=None, max_examples=25, database=None)
@given(power=st.floats(-20, 20), cov=st.floats(0.01, 0.4), skew=st.floats(-1, 1))
def test_families_have_the_moments_they_were_given(power, cov, skew):
    mean = 10**power
    two = [fr.Normal, fr.LogNormal, fr.Gumbel, fr.GumbelMin, fr.Frechet, fr.Weibull, fr.Gamma]
    two += [fr.Uniform, fr.Exponential, fr.Rayleigh, fr.Triangular, fr.Pareto]
    cases = [(family, {}) for family in two]
    cases += [(family, {"skew": skew}) for family in (fr.LogNormal3, fr.GEV, fr.Weibull, fr.Pareto)]
    cases += [(fr.Frechet, {"skew": skew + 2.2}), (fr.Gamma, {"skew": skew + 1.1})]
    cases += [(fr.Triangular, {"skew": skew * 0.56}), (fr.StudentT, {"df": 5})]
    cases += [(fr.Beta, {"upper": 3 * mean}), (fr.Weibull, {"lower": mean / 2})]
    for family, more in cases:
        found = fr.Truncated(family(mean=mean, cov=cov, **more), lower=-INF)
        assert (found.mean / mean, found.std / mean) == pytest.approx((1, cov), rel=1e-9)
        if "skew" in more:
            assert found.skew == pytest.approx(more["skew"], abs=1e-8)


@pytest.mark.parametrize(
    ("distribution", "expected"),
    [
        (fr.StudentT(df=1), [NAN, NAN, NAN]),
        (fr.StudentT(df=2), [0, INF, NAN]),
        (fr.StudentT(df=3), [0, math.sqrt(3), NAN]),
        (fr.Frechet(shape=1, scale=1), [INF, INF, NAN]),
        (fr.GEV(shape=1.5, scale=1), [INF, INF, NAN]),
        (fr.Pareto(shape=1 / 3, scale=1), [1.5, 1.5 * math.sqrt(3), INF]),
        (fr.Truncated(fr.StudentT(df=1), upper=0), [-INF, INF, NAN]),
        (fr.Truncated(fr.StudentT(df=1), lower=-1, upper=1), [0, math.sqrt(4 / math.pi - 1), 0]),
        (fr.Maximum(fr.StudentT(df=1), n=5), [INF, INF, NAN]),
        (fr.Minimum(fr.Pareto(shape=1, scale=1), n=2), [1, INF, NAN]),
        (fr.Intermittent(fr.Pareto(shape=0.5, scale=1), occurrence=0.5), [1, INF, NAN]),
        (fr.Truncated(stats.cauchy(), lower=0), [INF, INF, NAN]),
        (as_variable(stats.invweibull(1.5)), [math.gamma(1 / 3), INF, NAN]),
    ],
    ids=str,
)
def test_moments_that_do_not_exist(distribution, expected):
    assert moments(distribution)[:3] == pytest.approx(expected, nan_ok=True)


def normal_correlation(a, b, pearson):
    return as_variable(a)._spec().normal_correlation(as_variable(b)._spec(), pearson)


def test_correlation_in_closed_form():
    # For log-normals it is ln(1 + rho V₁ V₂) / sqrt(ln(1 + V₁²) ln(1 + V₂²)).
    narrow, wide = fr.LogNormal(mean=3, cov=0.5), fr.LogNormal(mean=3, cov=1)
    assert normal_correlation(narrow, narrow, 0.995) == pytest.approx(0.995516, abs=5e-7)
    with pytest.raises(fr.InputError, match=r"least possible is -0\.5$"):
        normal_correlation(wide, wide, -0.6)
    assert normal_correlation(wide, wide, -0.5) == -1
    assert normal_correlation(STANDARD, STANDARD, 0.3) == 0.3
    assert normal_correlation(STANDARD, wide, 0.3) == pytest.approx(0.3 / math.sqrt(math.log(2)))


@pytest.mark.parametrize("pearson", [-1, -0.97, -0.2, 1e-9, 0.6, 0.999, 1])
def test_correlation_of_uniform_variables(pearson):
    found = normal_correlation(fr.Uniform(lower=0, upper=1), stats.uniform(2, 5), pearson)
    assert found == pytest.approx(2 * math.sin(math.pi * pearson / 6), rel=1e-9, abs=1e-15)


@pytest.mark.parametrize("skew", [-2, 0.5, 40])
def test_the_series_agrees_with_the_closed_form(skew):
    a, b = fr.LogNormal3(mean=0, std=1, skew=skew), fr.LogNormal(mean=1, cov=0.8)
    for pearson in (-0.25, 0.5):
        found = normal_correlation(fr.Truncated(a, lower=-INF), b, pearson)
        assert found == pytest.approx(normal_correlation(a, b, pearson), abs=1e-9)


@pytest.mark.parametrize("r", [-0.99999, -0.9, 0.3, 0.99, 0.9999])
def test_correlation_of_steps_and_corners(r):
    # Sheppard's formula for signs, and its kin for max(u, 0).
    step = fr.Intermittent(fr.Normal(mean=1, std=1e-12), occurrence=0.5)
    assert normal_correlation(step, step, 2 * math.asin(r) / math.pi) == pytest.approx(r, abs=1e-8)
    ramp = fr.Intermittent(fr.Truncated(STANDARD, lower=0), occurrence=0.5)
    pearson = (math.sqrt(1 - r * r) + r * math.acos(-r) - 1) / (math.pi - 1)
    if r > -0.99:
        assert normal_correlation(ramp, ramp, pearson) == pytest.approx(
            r, abs=2e-6 if r > 0.999 else 1e-8
        )


@pytest.mark.parametrize(
    "other",
    [
        fr.Gumbel(loc=0, scale=1),
        fr.Gamma(shape=0.2, scale=1),
        fr.StudentT(df=2.5),
        fr.Frechet(shape=2.2, scale=1),
        fr.Triangular(lower=0, mode=1, upper=4),
    ],
    ids=repr,
)
def test_correlation_with_a_normal_is_linear(other):
    def integrand(u):
        return u * stats.norm.pdf(u) * other._spec().from_standard(np.array([u]))[0]

    kink = stats.norm.ppf(0.25)
    greatest = integrate.quad(integrand, -15, 15, points=[kink], epsabs=1e-12)[0] / other.std
    assert normal_correlation(other, STANDARD, -0.7 * greatest) == pytest.approx(-0.7, abs=1e-8)
    with pytest.raises(fr.InputError, match=f"greatest possible is {round(greatest, 6)}"):
        normal_correlation(STANDARD, other, 0.9999)


def test_correlation_needs_a_variance():
    with pytest.raises(fr.InputError, match="finite, positive deviations"):
        normal_correlation(fr.Maximum(fr.StudentT(df=2), n=3), STANDARD, 0.1)
