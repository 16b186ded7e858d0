"""Subset, line, directional, Latin hypercube and Sobol sampling against known answers."""

import math
from functools import partial

import numpy as np
import pytest
from scipy import integrate, stats

import fractile as fr
from tests.assertions import assert_estimates, coverage
from tests.reference_problems.common import BAR_PF, SADDLE_PF, difference, standard, steel_bar

RARE = [fr.subset_simulation, fr.line_sampling, fr.directional_sampling]
EVEN = [partial(fr.monte_carlo, method=method) for method in ("latin_hypercube", "sobol")]
NAMES = ["subset_simulation", "line_sampling", "directional_sampling", "latin_hypercube", "sobol"]
rare = pytest.mark.parametrize("sampler", RARE, ids=NAMES[:3])
even = pytest.mark.parametrize("sampler", EVEN, ids=NAMES[3:])
every = pytest.mark.parametrize("sampler", RARE + EVEN, ids=NAMES)
sf = stats.norm.sf
assert_agrees = partial(assert_estimates, most_cov=0.05)


def correlated_lognormals():
    """A problem whose margin has the sign of a normal variable, and its pf."""
    variables = {"R": fr.LogNormal(mean=10, cov=0.2), "S": fr.LogNormal(mean=4, cov=0.4)}
    r, s, both = math.log1p(0.2**2), math.log1p(0.4**2), math.log1p(0.3 * 0.2 * 0.4)
    beta = (math.log(10 / 4) - r / 2 + s / 2) / math.sqrt(r + s - 2 * both)
    return fr.Problem("R - S", variables, correlation={("R", "S"): 0.3}), sf(beta)


@every
def test_intervals_cover_on_correlated_lognormals(sampler):
    problem, pf = correlated_lognormals()
    samples = 400 if sampler in RARE[1:] else 30_000
    results = [sampler(problem, samples=samples, seed=seed) for seed in range(100)]
    assert coverage([result.interval for result in results], pf, widest=pf / 2) >= 0.88
    estimates = [result.pf for result in results]
    assert abs(np.mean(estimates) - pf) <= 4 * stats.sem(estimates) <= 0.04 * pf


@every
def test_weibull_against_gumbel(sampler):
    resistance, load = stats.weibull_min(8, scale=10), stats.gumbel_r(3, 0.5)
    pf = integrate.quad(lambda s: resistance.cdf(s) * load.pdf(s), 0, 30)[0]
    problem = difference(fr.Weibull(shape=8, scale=10), fr.Gumbel(loc=3, scale=0.5))
    assert_agrees(sampler(problem, cov=0.03, seed=1), pf)


@every
@pytest.mark.parametrize(
    "margin", ["min(4 - y, 0.1*(7 - x))", lambda x, y: np.minimum(4 - y, 0.1 * (7 - x))]
)
def test_a_mode_of_small_scale_is_no_decoy(sampler, margin):
    problem = standard(margin, calling=None if isinstance(margin, str) else "vector")
    assert_agrees(sampler(problem, cov=0.05, seed=1), sf(4))


# Closed forms, but for the saddle.
SHAPES = {
    "staircase": ("3.5 - floor(x)", sf(4)),
    "indicator": ("where(x + y > 6, -1, 1)", sf(6 / math.sqrt(2))),
    "two indicators": ("where(x > 4 or y < -4, -1, 1)", 2 * sf(4) - sf(4) ** 2),
    "two scales": ("min(4 - y, 0.01*(4.2 - x))", sf(4) + sf(4.2)),
    "two design points": ("3 - y - 0.25*x**2", SADDLE_PF),
    "slab": ("abs(x - 3) - 0.02", sf(2.98) - sf(3.02)),
    "gap": ("max(2 - x, 0.1 - abs(x - 2.3))", sf(2) - sf(2.2) + sf(2.4)),
    "island": ("hypot(x - 3, y) - 0.4", stats.ncx2.cdf(0.16, 2, 9)),
    "ring": ("5 - hypot(x, y)", math.exp(-12.5)),
    "failing origin": ("x - y - 2", sf(-math.sqrt(2))),
    "island at the origin": ("hypot(x, y) - 0.1", -math.expm1(-0.005)),
}


@rare
@pytest.mark.parametrize("shape", SHAPES)
def test_awkward_shapes(sampler, shape):
    margin, pf = SHAPES[shape]
    result = sampler(standard(margin), seed=1)
    assert_agrees(result, pf, most_cov=0.02)
    assert result.converged
    assert not result.warnings


@rare
def test_far_tail(sampler):
    problem = fr.Problem("40 - X", {"X": fr.Exponential(rate=1)})
    assert_agrees(sampler(problem, seed=1), math.exp(-40))


@every
def test_certain_failure(sampler):
    result = sampler(standard("x - 5000"), seed=1)
    assert result.pf == 1
    assert 0.999 < result.interval[0] < 1


@every
def test_impossible_failure(sampler):
    result = sampler(difference(fr.Uniform(lower=2, upper=3), fr.Uniform(lower=0, upper=1)), seed=1)
    assert result.pf == 0
    assert 0 < result.interval[1] < 1e-4
    assert result.warnings


@every
def test_undefined_points(sampler):
    problem = partial(fr.Problem, "sqrt(X) - 1", {"X": fr.Normal(mean=10, std=3)})
    with pytest.raises(fr.InputError, match=r"(0\.0004\d?|4(\.\d)?e-0?4) of the points"):
        sampler(problem(), seed=1)
    assert_agrees(sampler(problem(undefined="fail"), seed=1), sf(3))
    assert_agrees(sampler(problem(undefined="safe"), seed=1), sf(3) - sf(10 / 3))


@every
def test_results_are_conditional_on_the_valid_domain(sampler):
    result = sampler(standard("2 - x", valid="x < 2.5 and y < 1"), seed=1)
    assert_agrees(result, (sf(2) - sf(2.5)) / sf(-2.5))


@pytest.mark.parametrize(("sampler", "name"), list(zip(RARE + EVEN, NAMES, strict=True)))
def test_threads_do_not_matter(sampler, name):
    one, three = (sampler(steel_bar(), cov=0.005, seed=7, threads=count) for count in (1, 3))
    assert one.to_dict() == three.to_dict()
    assert_agrees(one, BAR_PF, most_cov=0.005, slack=2e-5)
    assert one.method == name
    assert name.split("_")[0] in str(one).splitlines()[0].lower()


@every
def test_progress_can_stop_a_run(sampler):
    def stop(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sampler(steel_bar(), samples=1e14, progress=stop)


@every
def test_functions_get_blocks_and_every_point_is_counted(sampler):
    sizes = []

    def margin(x, y):
        sizes.append(np.size(x))
        return 3 - x - y

    result = sampler(standard(margin, calling="vector"), seed=1)
    assert result.evaluations == sum(sizes)
    assert np.mean(sizes) > 200


@rare
def test_costly_functions_are_spared(sampler):
    result = sampler(standard(lambda x, y: min(4 - y, 0.1 * (7 - x)), calling="scalar"), seed=1)
    assert_agrees(result, sf(4), most_cov=0.1)
    assert result.evaluations < 400_000


@every
@pytest.mark.parametrize("samples", [1, 3, 37])
def test_tiny_samples_give_an_ordered_interval(sampler, samples):
    result = sampler(standard("1 - x - y**2"), samples=samples, seed=1)
    assert 0 <= result.interval[0] <= result.pf <= result.interval[1] <= 1


def test_directions_own_up_to_too_many_variables():
    margin = "50 - " + " - ".join(f"x{i}" for i in range(100))
    result = fr.directional_sampling(standard(margin, 100), samples=200, seed=1)
    assert result.warnings
    assert result.interval[1] > sf(5)


@even
def test_even_designs_beat_plain_sampling_and_give_moments(sampler):
    result = sampler(standard("1 - x - 0.1*y"), samples=100_001, seed=1)
    pf = sf(1 / math.sqrt(1.01))
    assert result.samples == result.evaluations == 100_001
    assert_agrees(result, pf, most_cov=0.5 * math.sqrt((1 / pf - 1) / 100_001))
    assert (result.mean, result.std) == pytest.approx((1, math.sqrt(1.01)), abs=2e-3)


@even
def test_few_failures_get_the_binomial_interval(sampler):
    result = sampler(standard("3.5 - x"), samples=50_000, seed=1)
    exact = stats.binomtest(result.failures, 50_000).proportion_ci()
    assert result.interval == pytest.approx(tuple(exact))


@even
def test_a_thousand_variables(sampler):
    margin = "30 - " + " - ".join(f"x{i}" for i in range(1000))
    result = sampler(standard(margin, 1000), samples=8192, seed=1)
    assert_agrees(result, sf(30 / math.sqrt(1000)))


def test_names_of_designs():
    short, full = (
        fr.monte_carlo(steel_bar(), method, samples=1000, seed=1)
        for method in ("lhs", "latin_hypercube")
    )
    assert short.to_dict() == full.to_dict() and short.failures > 0
    with pytest.raises(fr.InputError, match="sobol"):
        fr.monte_carlo(steel_bar(), "sobel")
