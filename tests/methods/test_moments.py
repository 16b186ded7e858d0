"""The margin's moments, in three ways."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fractile as fr
from tests.reference_problems.common import BAR_MOMENTS, difference, standard, steel_bar


def test_quasi_moments_of_the_steel_bar():
    terms = np.array([-3, math.pi * 18 / 2 * 0.4 * 0.4, math.pi * 81 * 0.02])
    mean, std = math.pi * 81 * 0.4 - 90, np.linalg.norm(terms)
    result = fr.moments(steel_bar())
    assert (result.mean, result.std, result.cornell) == approx((mean, std, mean / std))
    assert result.skew == approx((terms / std) ** 3 @ [-1.5, 0.5, 1])
    c = 2 * math.sinh(math.asinh(result.skew / 2) / 3)
    law = stats.lognorm(math.sqrt(math.log1p(c * c)), mean - std / c, std / c / math.hypot(1, c))
    assert result.pf == approx(law.cdf(0))
    assert result.beta == approx(stats.norm.isf(result.pf))


@pytest.mark.parametrize(
    "options", [{"method": "taylor"}, {"method": "simulation", "samples": 10**7, "seed": 1}]
)
def test_moments_of_the_steel_bar(options):
    result = fr.moments(steel_bar(), **options)
    assert (result.mean, result.std, result.skew) == approx(BAR_MOMENTS, abs=0.01)
    # The three-parameter log-normal with those moments, at zero.
    assert result.pf == approx(0.0330, abs=3e-4)


def central_moments_by_order(terms, laws):
    """A polynomial's mean and central moments, without the terms above fourth degree."""

    def times(a, b):
        product = {}
        for (i, j), p in a.items():
            for (k, m), q in b.items():
                if i + j + k + m <= 4:
                    product[i + k, j + m] = product.get((i + k, j + m), 0) + p * q
        return product

    def expectation(polynomial):
        return sum(c * laws[0].moment(i) * laws[1].moment(j) for (i, j), c in polynomial.items())

    second = {key: c for key, c in terms.items() if sum(key) == 2}
    mean_2 = expectation(second)
    linear = {key: c for key, c in terms.items() if sum(key) == 1}
    square = times(terms, terms)
    third = expectation(times(square, terms)) - 3 * mean_2 * expectation(times(linear, linear))
    return expectation(terms), expectation(square) - mean_2**2, third


@pytest.mark.parametrize("calling", ["trace", "vector"])
def test_taylor_keeps_exactly_the_terms_up_to_fourth_order(calling):
    generator = np.random.default_rng(3)
    powers = [(i, j) for i in range(5) for j in range(5) if 0 < i + j <= 4]
    terms = {power: float(generator.uniform(0.2, 1)) for power in powers}
    laws = [stats.gamma(4, loc=-0.4, scale=0.1), stats.expon(loc=-0.3, scale=0.3)]
    problem = fr.Problem(
        lambda x, y: sum(c * (x - 0.4) ** i * (y - 0.3) ** j for (i, j), c in terms.items()),
        {"x": fr.Gamma(mean=0.4, std=0.2), "y": fr.Exponential(rate=1 / 0.3)},
        calling=calling,
    )
    result = fr.moments(problem, method="taylor")
    found = (result.mean, result.std**2, result.skew * result.std**3)
    assert found == approx(central_moments_by_order(terms, laws), rel=1e-6)


def test_taylor_is_exact_for_a_product_of_correlated_normals():
    # Closed form, by Isserlis's theorem.
    result = fr.moments(standard("(x + 3) * (y + 5)", correlation={("x", "y"): 0.5}), "taylor")
    assert (result.mean, result.std**2) == approx((15.5, 9 + 25 + 15 + 1.25))


def test_taylor_refuses_joint_moments_it_cannot_know():
    law = fr.Gumbel(mean=3, std=1)
    with pytest.raises(fr.InputError, match="joint moments"):
        fr.moments(difference(law, law, correlation={("R", "S"): 0.3}), method="taylor")


def test_quasi_skew_under_correlation_agrees_with_simulation():
    r, s = fr.LogNormal(mean=10, cov=0.1), fr.LogNormal3(mean=5, std=0.6, skew=-0.2)
    problem = difference(r, s, correlation={("R", "S"): -0.6})
    sampled = fr.moments(problem, method="simulation", samples=4e6, seed=2)
    assert fr.moments(problem).skew == approx(sampled.skew, abs=0.006)
    # Closed form: standardized log-normals with covs a and b (signed like the skew) and a
    # correlation rho have E[x² y] = (q² (1 + a²) - 2 q + 1 - a²) / (a² b), q = 1 + rho a b.
    a, b = 0.1, 2 * math.sinh(math.asinh(-0.1) / 3)
    q = 1 - 0.6 * a * b
    rrs, ssr = (
        (q * q * (1 + c * c) - 2 * q + 1 - c * c) / (c * c * d) for c, d in [(a, b), (b, a)]
    )
    third = 3 * a + a**3 - 3 * 0.6 * rrs + 3 * 0.6**2 * ssr + 0.2 * 0.6**3
    assert sampled.skew == approx(third / (1 + 0.6**2 + 2 * 0.6 * 0.6) ** 1.5, abs=0.006)


def test_a_margin_that_is_flat_at_the_means_has_no_quasi_moments():
    with pytest.raises(fr.ConvergenceError, match="flat"):
        fr.moments(standard("3 - x*y"))


def test_a_series_warns_of_modes_it_cannot_see():
    assert any(
        "branch" in warning for warning in fr.moments(standard("min(3 - x, 4 - y)")).warnings
    )
