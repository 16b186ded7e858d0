"""SciPy's distributions behind their tables: accuracy, the number of calls, and interruptions."""

import collections

import numpy as np
import pytest
from scipy import special, stats

import fractile as fr
from tests.reference_problems.common import as_variable

U = np.sort(np.random.default_rng(1).uniform(-1, 1, 2000))
GAPPED = stats.rv_histogram(([3, 0, 1, 5, 2], [0, 1, 2, 3, 3.5, 7]), density=False)


class Rootless(stats.rv_continuous):
    """The Weibull distribution of shape 3, without an inverse. Its `sf` is one less its `cdf`."""

    def _cdf(self, x):
        return -np.expm1(-(x**3))

    def _pdf(self, x):
        return 3 * x**2 * np.exp(-(x**3))


class Atom(stats.rv_continuous):
    """An exponential variable, of which all between 1 and 2 is moved to 1."""

    def _cdf(self, x):
        return -np.expm1(-np.where((x >= 1) & (x < 2), 2, x))

    def _ppf(self, p):
        return self._isf(1 - p)

    def _isf(self, p):
        x = -np.log(p)
        return np.where((x >= 1) & (x < 2), 1, x)


def watched(frozen, before=lambda values: None):
    """Return the variable, and the count of its calls of SciPy from now on."""
    variable, calls = as_variable(frozen), collections.Counter()

    def counted(name, function):
        def call(values):
            calls[name] += 1
            before(values)
            return function(values)

        return call

    for name in ("logpdf", "cdf", "sf", "logcdf", "logsf", "ppf", "isf"):
        setattr(frozen, name, counted(name, getattr(frozen, name)))
    return variable, calls


def fractiles(frozen, u):
    return np.where(u > 0, frozen.isf(special.ndtr(-abs(u))), frozen.ppf(special.ndtr(-abs(u))))


@pytest.mark.parametrize(
    ("frozen", "reach"),
    [
        (stats.gamma(0.2), 10),
        (stats.gumbel_r(5, 2), 37),
        (stats.weibull_min(1.5, loc=3), 37),
        (stats.lognorm(2), 37),
        (stats.pareto(2), 20),
        (stats.t(3), 8),
        (stats.laplace_asymmetric(2), 20),
        (stats.triang(0.3, 2, 10), 4.5),
        (GAPPED(), 4.5),
        (Atom(a=0)(), 4.5),
    ],
)
def test_the_table_is_within_a_small_shift_of_scipy(frozen, reach):
    u = reach * U
    x = as_variable(frozen)._spec().from_standard(u)
    rounding = 1e-14 * abs(x)
    assert np.all(fractiles(frozen, u - 1e-9) - rounding <= x)
    assert np.all(x <= fractiles(frozen, u + 1e-9) + rounding)


def test_derivatives_of_the_table():
    native = as_variable(stats.lognorm(1.5))._spec()
    for u in np.linspace(-30, 30, 41):
        expected = np.exp(1.5 * u) * 1.5 ** np.arange(3)
        assert native.standard_derivatives(u) == pytest.approx(expected, rel=1e-7, abs=0)


def test_a_family_without_an_inverse_is_inverted_in_whole_arrays():
    variable, calls = watched(Rootless(a=0)())
    u = 7 * U
    x = variable._spec().from_standard(u)
    found = -special.ndtri_exp(-(x**3))
    # Above 5, the rounding of one less the cdf shows.
    assert np.all(abs(found - u) < np.where(u > 4.5, 1e-7 + 1e-14 / stats.norm.pdf(u), 1e-9))
    assert calls["ppf"] + calls["isf"] == 0
    assert calls.total() < 200


@pytest.mark.parametrize("method", [fr.monte_carlo, fr.analyze, fr.form])
def test_an_analysis_calls_scipy_a_few_times(method):
    (load, calls), strength = watched(stats.gumbel_r(6, 1)), fr.Normal(mean=12, std=0.01)
    options = {} if method is fr.form else {"seed": 1, "cov": 0.01}
    result = method(fr.Problem("R - S", {"R": strength, "S": load}), **options)
    assert result.pf == pytest.approx(stats.gumbel_r(6, 1).sf(12), rel=0.04)
    assert calls.total() < 20


def sampled(variable, threads=1):
    problem = fr.Problem("6.5 - x - y", {"x": variable, "y": fr.Normal(mean=0, std=0.1)})
    result = fr.monte_carlo(problem, samples=100_000, seed=1, threads=threads)
    return problem, (result.pf, result.mean, result.std)


def test_results_depend_neither_on_threads_nor_on_earlier_use():
    used = as_variable(GAPPED())
    backwards = used._spec().from_standard(9 * U[::-1])[::-1]
    assert np.array_equal(backwards, as_variable(GAPPED())._spec().from_standard(9 * U))
    assert sampled(used)[1] == sampled(GAPPED(), threads=2)[1]


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("error", [KeyboardInterrupt, RuntimeError])
def test_a_failure_leaves_no_trace_in_the_tables(error):
    errors = []

    def fail(_):
        if errors:
            raise errors[0]

    variable, calls = watched(stats.gamma(2), fail)
    problem = fr.Problem("6.5 - x - y", {"x": variable, "y": fr.Normal(mean=0, std=0.1)})
    errors.append(error)
    with pytest.raises(KeyboardInterrupt if error is KeyboardInterrupt else fr.FractileError):
        fr.monte_carlo(problem, samples=1000, seed=1, threads=1)
    errors.clear()
    calls.clear()
    result = fr.monte_carlo(problem, samples=100_000, seed=1)
    assert (result.pf, result.mean, result.std) == sampled(stats.gamma(2))[1]
    assert calls.total() < 10


def test_a_tail_that_raises_does_no_harm_until_it_is_needed():
    def refuse(p):
        if p.min() < 1e-12:
            raise OverflowError

    variable, _ = watched(stats.gamma(2), refuse)
    x = variable._spec().from_standard(6 * U)
    assert x == pytest.approx(fractiles(stats.gamma(2), 6 * U), rel=1e-9)


@pytest.mark.parametrize("name", ["pdf", "cdf", "sf", "logcdf", "logsf", "ppf", "isf"])
def test_an_array_takes_one_call(name):
    variable, calls = watched(stats.gamma(2))
    values = np.linspace(0.01, 0.99, 60).reshape(3, 20)
    expected = getattr(stats.gamma(2), name)(values)
    assert getattr(variable, name)(values) == pytest.approx(expected, rel=1e-14)
    assert calls.total() == 1


def test_the_ends_of_the_support():
    variable, x = as_variable(stats.expon(1, 2)), [-np.inf, 0, 1, 3, np.inf, np.nan]
    np.testing.assert_allclose(variable.sf(x), [1, 1, 1, np.exp(-1), 0, np.nan])
    np.testing.assert_allclose(variable.pdf(x), [0, 0, 0.5, np.exp(-1) / 2, 0, np.nan])
    np.testing.assert_allclose(variable.hazard(x), [0, 0, 0.5, 0.5, np.inf, np.nan])
    np.testing.assert_allclose(variable.ppf([0, 1, np.nan]), [1, np.inf, np.nan])
