"""Every family and wrapper against mpmath, down to probabilities of 1e-300."""

import math

import mpmath as mp
import numpy as np
import pytest

import fractile as fr

PROBABILITIES = [1e-300, 1e-200, 1e-100, 1e-40, 1e-17, 1e-9, 1e-5, 1e-3, 0.04, 0.3, 0.49]


@pytest.fixture(autouse=True)
def enough_digits_for_one_minus_1e_300():
    with mp.workdps(340):
        yield


def normal(mean=0, std=1):
    return lambda x: mp.ncdf(max(-1e3, min((x - mean) / std, 1e3)))


def lognormal(mean, std):
    def cdf(x):
        variance = mp.log1p((mp.mpf(std) / mean) ** 2)
        return mp.ncdf((mp.log(x / mean) + variance / 2) / mp.sqrt(variance)) if x > 0 else 0

    return cdf


def lognormal3(skew):
    def cdf(x):
        c = 2 * mp.sinh(mp.asinh(mp.mpf(skew) / 2) / 3)
        s = mp.sign(c) * mp.sqrt(mp.log1p(c * c))
        return mp.ncdf((mp.log1p(c * x) + s * s / 2) / s) if c * x > -1 else int(skew < 0)

    return cdf


def decay(h):
    return mp.exp(-min(h, 1e6))


def gev(shape, loc=0, scale=1):
    def cdf(x):
        z = (x - loc) / scale
        if shape == 0:
            return decay(mp.exp(-z))
        return decay((1 + shape * z) ** (-1 / mp.mpf(shape))) if shape * z > -1 else int(shape < 0)

    return cdf


def weibull(shape, scale=1, loc=0):
    return lambda x: 1 - decay(((x - loc) / scale) ** shape) if x > loc else 0


def frechet(shape, scale):
    return lambda x: decay((x / scale) ** -shape) if x > 0 else 0


def pareto(shape):
    return lambda x: 1 - max(1 + shape * max(x, 0), 0) ** (-1 / mp.mpf(shape))


def triangular(lower, mode, upper):
    def cdf(x):
        if not lower < x < upper:
            return int(x >= upper)
        if x < mode:
            return (x - lower) ** 2 / (upper - lower) / (mode - lower)
        return 1 - (upper - x) ** 2 / (upper - lower) / (upper - mode)

    return cdf


def truncated(cdf, lower, upper):
    def ends():
        return cdf(mp.mpf(lower)), cdf(mp.mpf(upper))

    return lambda x: (
        (cdf(max(mp.mpf(lower), min(x, mp.mpf(upper)))) - ends()[0]) / np.diff(ends())[0]
    )


def from_tail(tail, centre):
    """The CDF from ``tail(x, upper)``, which needs few digits since it is the smaller side."""

    def cdf(x):
        with mp.workdps(45):
            share = tail(x, x > centre)
        return 1 - share if x > centre else share

    return cdf


def gamma(shape):
    def tail(x, upper):
        ends = (x, mp.inf) if upper else (0, max(x, 0))
        return mp.gammainc(shape, *ends, regularized=True)

    return from_tail(tail, shape)


def beta(a, b):
    def tail(x, upper):
        first, second, end = (b, a, 1 - x) if upper else (a, b, x)
        return mp.betainc(first, second, 0, max(end, 0), regularized=True)

    return from_tail(tail, a / (a + b))


def student(df):
    return from_tail(
        lambda t, _: mp.betainc(df / 2, 0.5, 0, df / (df + t * t), regularized=True) / 2, 0
    )


STANDARD = fr.Normal(mean=0, std=1)
CASES = [
    (STANDARD, normal()),
    (fr.Normal(mean=310.7, std=0.3), normal(310.7, 0.3)),
    *[(fr.LogNormal(mean=2e5, std=s), lognormal(2e5, s)) for s in (20, 3e4, 1e7)],
    *[(fr.LogNormal3(mean=0, std=1, skew=a), lognormal3(a)) for a in (1e-12, -1e-5, -0.3, 1, -1.5)],
    (fr.Gumbel(loc=10.1, scale=2.3), gev(0, 10.1, 2.3)),
    (fr.GumbelMin(loc=10.1, scale=2.3), lambda x: 1 - gev(0, -10.1, 2.3)(-x)),
    *[
        (fr.GEV(shape=k, loc=1.1, scale=0.7), gev(k, 1.1, 0.7))
        for k in (0, 1e-9, -0.01, 0.1, -0.3, 2)
    ],
    *[(fr.Weibull(shape=k, scale=3.3), weibull(k, 3.3)) for k in (0.05, 1, 2.5, 300)],
    (fr.Weibull(shape=12, scale=3.3, loc=0.7), weibull(12, 3.3, 0.7)),
    *[(fr.Frechet(shape=k, scale=3.3), frechet(k, 3.3)) for k in (0.5, 4, 80)],
    (fr.Rayleigh(scale=3), lambda x: weibull(2, 3 * mp.sqrt(2))(x)),
    (fr.Exponential(rate=0.3), lambda x: weibull(1)(0.3 * x)),
    *[(fr.Pareto(shape=k, scale=1), pareto(k)) for k in (1e-10, 0.3, 3, -0.01, -0.7)],
    (fr.Uniform(lower=-3, upper=0), lambda x: max(0, min(1 + x / 3, 1))),
    *[
        (fr.Triangular(lower=a, mode=c, upper=b), triangular(a, c, b))
        for a, c, b in [(0, 1, 4), (0, 0, 3), (-3, 0, 0)]
    ],
    *[(fr.StudentT(df=df), student(df)) for df in (0.3, 1, 2, 4.5, 30, 700)],
    *[(fr.Gamma(shape=k, scale=1), gamma(k)) for k in (1e-9, 0.02, 0.9, 1, 7.5, 99, 101, 3000)],
    *[
        (fr.Beta(a=a, b=b), beta(a, b))
        for a, b in [
            (1e-6, 3),
            (0.01, 0.02),
            (0.5, 0.5),
            (7.5, 7.5),
            (2, 900),
            (101, 400),
            (300, 0.3),
        ]
    ],
    *[(fr.Maximum(STANDARD, n=n), lambda x, n=n: normal()(x) ** n) for n in (0.3, 1000, 1e15)],
    (fr.Minimum(fr.LogNormal(mean=5, std=1), n=40), lambda x: 1 - (1 - lognormal(5, 1)(x)) ** 40),
    *[
        (fr.Truncated(STANDARD, lower=a, upper=b), truncated(normal(), a, b))
        for a, b in [(0, math.inf), (-1, 2), (10, 11), (-math.inf, -3), (0, 1e-9)]
    ],
    (fr.Truncated(fr.Normal(mean=50, std=1), upper=0), truncated(normal(50), -math.inf, 0)),
    (
        fr.Truncated(fr.Maximum(STANDARD, n=5), lower=0),
        truncated(lambda x: normal()(x) ** 5, 0, math.inf),
    ),
    (
        fr.Intermittent(STANDARD, occurrence=0.9),
        lambda x: 0.9 * normal()(x) + (1 - mp.mpf(0.9)) * (x >= 0),
    ),
]


def tolerance(distribution):
    return 1e-10 if isinstance(distribution, fr.Gamma | fr.Beta) else 1e-12


def name(value):
    return repr(value) if isinstance(value, fr.Distribution) else ""


@pytest.mark.parametrize("upper", [False, True], ids=["lower", "upper"])
@pytest.mark.parametrize(("distribution", "cdf"), CASES, ids=name)
def test_tails_and_their_inverses(distribution, cdf, upper):
    def exact(x):
        with mp.workdps(mp.mp.dps + 20):
            return 1 - cdf(mp.mpf(x)) if upper else cdf(mp.mpf(x))

    d, relative = distribution, tolerance(distribution)
    tail, log_tail, inverse = (d.sf, d.logsf, d.isf) if upper else (d.cdf, d.logcdf, d.ppf)
    for p in PROBABILITIES:
        x = inverse(p)
        if math.isinf(x):
            assert exact(math.copysign(1.7e308, x)) > p
            continue
        # The true fractile lies within the tolerance of x.
        reach = max(relative * abs(x), 1e-307)
        least, greatest = sorted([exact(x - reach), exact(x + reach)])
        assert least <= p <= greatest, p
        if d.support[0] < x < d.support[1] and abs(x) > 1e-307 and (true := exact(x)) > 1e-305:
            assert float(abs(tail(x) / true - 1)) < relative, p
            assert float(abs(log_tail(x) / mp.log(true) - 1)) < relative, p


@pytest.mark.parametrize(("distribution", "cdf"), CASES, ids=name)
def test_density_and_hazard(distribution, cdf):
    for x in map(mp.mpf, distribution.ppf([1e-4, 0.31, 0.97])):
        assert mp.isfinite(x)
        step = 1e-20 * abs(x)
        if distribution.support[0] < x < distribution.support[1] and abs(x) > 1e-300:
            density = (cdf(x + step) - cdf(x - step)) / (2 * step)
            assert float(distribution.pdf(x) / density) == pytest.approx(1, abs=1e-11)
            assert float(distribution.hazard(x) * (1 - cdf(x)) / density) == pytest.approx(
                1, abs=1e-11
            )


@pytest.mark.parametrize("distribution", [case[0] for case in CASES], ids=name)
def test_the_map_from_standard_space(distribution):
    native = distribution._spec()
    u = np.array([0.1, 1, 3, 8, 20, 37])
    tails = [float(mp.ncdf(-value)) for value in u]
    for sign, inverse in [(-1, distribution.ppf), (1, distribution.isf)]:
        x = native.from_standard(sign * u)
        np.testing.assert_allclose(x, inverse(tails), rtol=1e-12, atol=1e-307, equal_nan=False)
        np.testing.assert_allclose(
            native.from_standard(native.apply("to_standard", x))[x != 0],
            x[x != 0],
            rtol=1e-10,
            atol=1e-307,
            equal_nan=False,
        )

    far = np.array([*np.arange(0.25, 45, 0.25), 100, 1e3, 1e6, 1e12, 1e100, 1e200, math.inf])
    x = native.from_standard(np.concatenate([-far[::-1], far]))
    assert np.all(x[1:] >= x[:-1] - 4 * np.spacing(np.abs(x[:-1]).clip(max=1e308)))
    assert (x[0], x[-1]) == distribution.support


@pytest.mark.parametrize("distribution", [case[0] for case in CASES], ids=name)
def test_derivatives_of_the_map(distribution):
    native, step = distribution._spec(), 1e-6
    for u in (-30, -4.2, -0.7, 0.4, 2.3, 30):
        before, here, after = (native.standard_derivatives(u + k * step) for k in (-1, 0, 1))
        assert here[0] == pytest.approx(
            native.from_standard(np.array([float(u)]))[0], rel=1e-12, abs=1e-307
        )
        for order in (0, 1) if abs(here[0]) < 1e300 else ():
            noise = 1e-6 * abs(here[order]) + 1e-300
            difference = (after[order] - before[order]) / (2 * step)
            assert here[order + 1] == pytest.approx(difference, rel=1e-4, abs=noise), (u, order)


def tail_by_quadrature(log_density, x, step):
    """The integral of a density from x outward, given the length over which it falls by about e."""
    top = log_density(x)
    integral = mp.quad(lambda t: mp.exp(log_density(x + t * step) - top), [0, 2, 8, 25, 70])
    return integral * abs(step) * mp.exp(top)


@pytest.mark.parametrize(
    ("a", "b"),
    [(1e6, None), (1e13, None), (1e13, 1e13), (3e3, 1e13), (1e9, 1e5), (30, 1e13), (0.5, 1e13)],
)
def test_huge_shapes(a, b):
    d = fr.Gamma(shape=a, scale=1) if b is None else fr.Beta(a=a, b=b)

    def log_density(x):
        if x <= 0:
            return -mp.inf
        if b is None:
            return (a - 1) * mp.log(x) - x - mp.loggamma(a)
        return (a - 1) * mp.log(x) + (b - 1) * mp.log1p(-x) - mp.log(mp.beta(a, b))

    for p in (1e-300, 1e-7, 0.4):
        for sign, tail, inverse in [(1, d.sf, d.isf), (-1, d.cdf, d.ppf)][: 1 + (a > 1e3)]:
            x = inverse(p)
            length = tail(x) / d.pdf(x)
            with mp.workdps(32):
                true = float(tail_by_quadrature(log_density, mp.mpf(x), sign * length))
            assert tail(x) / true == pytest.approx(1, abs=1e-10)
            assert abs(true / p - 1) * length < 1e-12 * x


def test_student_tends_to_the_normal():
    d = fr.StudentT(df=1e20)
    assert d.sf(30) / float(mp.ncdf(-30)) == pytest.approx(1, abs=1e-12)
    assert d.isf(1e-300) == pytest.approx(STANDARD.isf(1e-300), rel=1e-13)


def test_logarithms_go_on_where_probabilities_underflow():
    assert STANDARD.logsf(1e3) == pytest.approx(float(mp.log(mp.ncdf(-1e3))), rel=1e-15)
    assert fr.Gumbel(loc=0, scale=1).logsf(2000) == -2000
    assert fr.Maximum(fr.Exponential(rate=1), n=10).logsf(2000) == pytest.approx(
        math.log(10) - 2000
    )
    assert fr.Gamma(shape=2, scale=1).logsf(5000) == pytest.approx(math.log(5001) - 5000, rel=1e-14)
    assert fr.Weibull(shape=5, scale=1).hazard(1e4) == pytest.approx(5e16, rel=1e-13)
