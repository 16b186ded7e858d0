"""Censored values, classes, fixed parameters, L-moments and codes for missing values."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special, stats

import fractile as fr
from fractile.data import compare, fit, probability_paper

from .test_fit import CASES, P, draw

WEIBULL3 = ("weibull3", stats.weibull_min, (2.5,), False)
SMOOTH = [*CASES[:-1], WEIBULL3]
each_family = pytest.mark.parametrize("case", SMOOTH, ids=lambda case: case[0])
X = stats.weibull_min(2.5, scale=3).rvs(120, random_state=1)


def scipy_fit(case, data, **fixed):
    def search(cost, start, args=(), disp=0):
        # A simplex that starts at a loc of 0 is too flat to reach the maximum in one go.
        for _ in range(2):
            start = optimize.fmin(cost, start, args, xtol=1e-6, ftol=1e-8, disp=0)
        return start

    fixed |= {"floc": 0} if case[3] else {}
    return case[1](*case[1].fit(data, *case[2], loc=0, scale=3, optimizer=search, **fixed))


@each_family
def test_every_kind_of_censoring_agrees_with_scipy(case):
    x = draw(case, 150)
    low, a, b, high = np.quantile(x, [0.1, 0.4, 0.5, 0.8])
    exact = x[(x > low) & (x < high) & ((x < a) | (x > b))]
    data = stats.CensoredData(exact, left=[low] * 15, right=[high] * 30, interval=[[a, b]] * 15)
    expected, found = scipy_fit(case, data), fit(data, case[0])
    assert found.distribution.ppf(P) == pytest.approx(expected.ppf(P), rel=1e-3)
    shares = np.diff(expected.cdf([-np.inf, low, a, b, high, np.inf]))[::2]
    total = expected.logpdf(exact).sum() + np.log(shares) @ [15, 15, 30]
    assert found.log_likelihood == pytest.approx(total, abs=1e-5)
    assert (found.n, found.censored, found.anderson_darling) == (150, 60, None)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(0, 999), st.floats(1.5, 5), st.floats(0, 1), st.sampled_from([1e-9, 1, 1e9]))
def test_run_outs_of_a_truncated_weibull_of_known_shape(seed, stop, entry, unit):
    x = stats.weibull_min(2, scale=3).rvs(60, random_state=seed)
    x = np.minimum(x[x > entry], stop)
    found = fit(x * unit, "weibull", censored=x == stop, lower=entry * unit, fixed={"shape": 2})
    scale = math.sqrt(np.sum(x**2 - entry**2) / np.sum(x < stop))
    assert found.distribution.to_dict() == {
        "distribution": "weibull",
        "shape": 2,
        "scale": pytest.approx(scale * unit, rel=1e-6),
    }


def test_marks_of_censoring():
    x, marks = np.clip(X, 1, 4), np.where(X < 1, "<", np.where(X > 4, ">", ""))
    data = stats.CensoredData(X[marks == ""], left=x[X < 1], right=x[X > 4])
    expected = fit(data, "lognormal")
    assert fit(x, "lognormal", censored=marks) == expected
    assert fit(x, "lognormal", censored=[mark or math.nan for mark in marks]) == expected
    assert any("untested" in text for text in expected.warnings)


@each_family
def test_classes_recover_the_parent(case):
    parent = case[1](*case[2], scale=3)
    edges = parent.ppf([0, 0.1, 0.3, 0.5, 0.7, 0.9, 0.97, 1])
    edges[0] = -np.inf
    counts = np.array([100, 200, 200, 200, 200, 70, 30])
    found = fit(edges, case[0], counts=counts)
    assert found.distribution.ppf(P) == pytest.approx(parent.ppf(P), rel=1e-4, abs=1e-6)
    assert found.log_likelihood == pytest.approx(counts @ np.log(counts / 1000))
    assert found.p_value == pytest.approx(1)
    cut = fit(edges[1:], case[0], counts=counts[1:], lower=edges[1])
    assert cut.distribution.ppf(P) == pytest.approx(parent.ppf(P), rel=1e-3, abs=1e-6)


def test_the_chi_square_test_of_classes():
    edges, counts = [None, 1, 2, 3, 4, None], [30, 20, 50, 20, 30]
    found = fit(edges, "normal", counts=counts)
    expected = 150 * np.diff(found.distribution.cdf([-np.inf, 1, 2, 3, 4, np.inf]))
    assert found.p_value == pytest.approx(stats.chisquare(counts, expected, ddof=2).pvalue)
    assert "fits poorly" in found.warnings[0]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_wrong_family_shows_among_censored_values(sign):
    x = stats.lognorm(1).rvs(300, random_state=1)
    limit = stats.expon(scale=4).rvs(300, random_state=2)
    marks = np.where(x > limit, ">" if sign > 0 else "<", "")
    seen = np.minimum(x, limit)
    assert fit(sign * seen, "normal", censored=marks).p_value < 1e-6
    assert fit(sign * np.log(seen), "normal", censored=marks).p_value > 0.01


def test_proof_tests_alone():
    # A tenth fails under 10, and half under 20.
    levels = np.repeat([10, 10, 20, 20], [10, 90, 50, 50])
    marks = np.repeat(["<", ">", "<", ">"], [10, 90, 50, 50])
    found = fit(levels, "normal", censored=marks).distribution
    assert found.cdf([10, 20]) == pytest.approx([0.1, 0.5], rel=1e-6)
    with pytest.raises(fr.ConvergenceError):
        fit(30 - levels, "normal", censored=marks)


def test_few_failures_warn_and_the_result_is_kept(tmp_path):
    found = fit([5] + [10] * 30, "weibull", censored=[0] + [1] * 30, fixed={"shape": 2})
    assert found.distribution.to_dict()["scale"] == pytest.approx(55)
    assert found.aicc == pytest.approx(2 + 4 / 29 - 2 * found.log_likelihood)
    assert "besides 30 censored" in str(found) and "upper tail" in str(found)
    found.save(tmp_path / "fit.json")
    assert fr.load_result(tmp_path / "fit.json") == found == pickle.loads(pickle.dumps(found))


@pytest.mark.parametrize(
    ("place", "fixed", "theirs"),
    [
        (0, {"std": 2}, {"fscale": 2}),
        (0, {"mu": 1}, {"floc": 1}),
        (1, {"sigma": 0.6}, {"f0": 0.6}),
        (1, {"median": 2}, {"fscale": 2}),
        (1, {"cov": 0.5}, {"f0": math.sqrt(math.log(1.25))}),
        (2, {"skew": 4}, {"f0": math.sqrt(math.log(2))}),
        (3, {"loc": 1}, {"floc": 1}),
        (4, {"scale": 2}, {"fscale": 2}),
        (5, {"shape": 2}, {"f0": 2}),
        (5, {"scale": 2.5}, {"fscale": 2.5}),
        (6, {"shape": 4}, {"f0": 4}),
        (7, {"shape": -0.1}, {"f0": 0.1}),
        (7, {"shape": 0.05, "scale": 4}, {"f0": -0.05, "fscale": 4}),
        (8, {"shape": 2}, {"f0": 2}),
        (8, {"rate": 0.5}, {"fscale": 2}),
        (11, {"shape": 0.3}, {"f0": 0.3}),
        (12, {"shape": 2}, {"f0": 2}),
        (12, {"loc": -1}, {"floc": -1}),
        (12, {}, {}),
    ],
    ids=str,
)
def test_fixed_parameters_agree_with_scipy(place, fixed, theirs):
    case = SMOOTH[place]
    x = draw(case, 150)
    found = fit(x, case[0], fixed=fixed).distribution
    assert found.ppf(P) == pytest.approx(scipy_fit(case, x, **theirs).ppf(P), rel=1e-3)


@pytest.mark.parametrize("family", ["normal", "gumbel", "lognormal", "weibull", "frechet", "gamma"])
@pytest.mark.parametrize(("name", "value"), [("mean", 2.5), ("std", 1.5), ("cov", 0.3)])
def test_a_known_moment(family, name, value):
    found = fit(X + 1, family, fixed={name: value})
    kind, other = type(found.distribution), "std" if name == "mean" else "mean"
    free = getattr(found.distribution, other)

    def likelihood(x):
        return np.log(kind(**{name: value, other: x}).pdf(X + 1)).sum()

    assert found.log_likelihood == pytest.approx(likelihood(free))
    assert likelihood(free) > max(likelihood(free * 0.999), likelihood(free * 1.001))


def test_a_uniform_from_a_known_end():
    found = fit(X, "uniform", fixed={"lower": 0})
    assert found.distribution.support == pytest.approx((0, X.max()))


def test_the_three_parameter_weibull_has_no_likelihood_fit_below_a_shape_of_1():
    x = stats.weibull_min(0.7, loc=10).rvs(100, random_state=1)
    with pytest.raises(fr.ConvergenceError, match="closes in"):
        fit(x, "weibull3")
    assert fit(x, "weibull3", "l-moments").distribution.to_dict()["shape"] < 1
    assert fit(X, "weibull3", "moments").distribution.skew == pytest.approx(stats.skew(X, 0, False))
    assert "weibull3" not in compare(X).fractiles


def l_moments(distribution):
    u, weights = special.roots_legendre(2000)
    x = distribution.ppf((u + 1) / 2) * weights / 2
    return x.sum(), x @ u, x @ (1.5 * u * u - 0.5)


def sample_l_moments(x):
    x, n = np.sort(x), len(x)
    b0, b1, b2 = (np.mean(x * special.comb(range(n), r)) / math.comb(n - 1, r) for r in range(3))
    figures = b0, 2 * b1 - b0, 6 * b2 - 6 * b1 + b0
    if hasattr(stats, "lmoment"):
        assert figures == pytest.approx(stats.lmoment(x, [1, 2, 3], standardize=False))
    return figures


@pytest.mark.parametrize("case", [*CASES, WEIBULL3], ids=lambda case: case[0])
def test_l_moments_are_matched(case):
    x = draw(case)
    size = 1 if case[0] in ("exponential", "rayleigh") else 2 + bool(case[2] and not case[3])
    found = fit(x, case[0], "l-moments").distribution
    assert l_moments(found)[:size] == pytest.approx(sample_l_moments(x)[:size], rel=1e-4)


def test_l_moments_with_truncation_or_a_fixed_shape():
    x = X[X > 1]
    cut = fr.Truncated(fit(x, "weibull", "l-moments", lower=1).distribution, lower=1)
    assert l_moments(cut)[:2] == pytest.approx(sample_l_moments(x)[:2], rel=1e-5)
    known = fit(X, "gev", "l-moments", fixed={"shape": 0.1}).distribution
    assert l_moments(known)[:2] == pytest.approx(sample_l_moments(X)[:2], rel=1e-5)
    assert fit(X, "gumbel", "moments", fixed={"cov": 0.3}).distribution.std == pytest.approx(
        0.3 * X.mean()
    )


def test_paper_of_censored_values():
    # Johnson's rank grows by (n + 1 - the last rank)/(1 + the number at risk).
    ranks = np.array([1, 2.25, 4.125])
    paper = probability_paper([1, 2, 3, 4, 5], censored=[0, 1, 0, 1, 0])
    assert paper.probabilities == pytest.approx((ranks - 0.375) / 5.25)
    assert (paper.values.tolist(), paper.censored) == ([1, 3, 5], 2)
    mirrored = probability_paper([5, 4, 3, 2, 1], censored=["", "<", "", "<", ""])
    assert mirrored.probabilities == pytest.approx(1 - paper.probabilities[::-1])
    both = probability_paper([1, 2, 3, 3], censored=["<", "", "", ">"])
    assert both.probabilities == pytest.approx(probability_paper([1, 2, 3, 4]).probabilities[1:3])
    classes = probability_paper([0, 1, 2, math.inf], counts=[1, 2, 7])
    assert (classes.values.tolist(), classes.probabilities.tolist()) == ([1, 2], [0.1, 0.3])
    with pytest.raises(fr.InputError, match="no order"):
        probability_paper([1, 2, 3, 4], censored=["", ">", "<", ""])


@pytest.mark.parametrize(
    ("values", "family", "options", "message"),
    [
        ([1, 2, 3], "normal", {"censored": [True] * 3}, "all 3 values are censored"),
        ([1, 2, 3], "normal", {"censored": [True]}, "one for each"),
        ([1, 2, 3], "normal", {"censored": [0, 2, 0]}, r"censored\[1\] is 2"),
        ([1, 2, 3], "normal", {"censored": [0, math.nan, 1]}, r"censored\[1\]"),
        ([1, 2, 3], "normal", {"censored": [1, 1, 0]}, "no scatter"),
        ([1, 2, 3], "normal", {"censored": [0, 0, 1], "upper": 3}, "outside"),
        ([1, 2, 3], "normal", {"censored": [0, 0, 1], "method": "moments"}, "by likelihood"),
        ([0, 2, 3], "weibull", {"censored": ["<", "", ""]}, "least is below 0"),
        ([1, 2, 3], "normal", {"counts": [4, 5, 6]}, "need 4 edges"),
        ([1, 2, 3], "normal", {"counts": [4, 5]}, "no scatter"),
        ([1, 3, 2], "normal", {"counts": [4, 5]}, "must rise"),
        ([1, 2, 3], "normal", {"counts": [0.4, 0.6]}, "whole number"),
        ([1, 2, 3], "normal", {"fixed": {"shape": 2}}, "only mean, std"),
        ([1, 2, 3], "weibull", {"fixed": {"loc": 0.5}}, "as bound"),
        ([1, 2, 3], "weibull", {"fixed": {"shape": -1}}, "above 0"),
        ([1, 2, 3], "normal", {"fixed": {"std": 1, "cov": 1}}, "both"),
        ([1, 2, 3], "normal", {"fixed": {"std": 1, "mean": 1}}, "nothing"),
    ],
)
def test_bad_input(values, family, options, message):
    with pytest.raises(fr.InputError, match=message):
        fit(values, family, **options)


@pytest.mark.parametrize(
    "call",
    [
        lambda x, **options: fit(x, "gumbel", **options),
        lambda x, **options: compare(x, ["normal", "gumbel"], **options),
        lambda x, **options: fr.data.describe(np.arange(len(x)) % 120, x, **options),
        lambda x, **options: fr.data.mean_interval(fr.data.describe(x, **options)),
        fr.data.describe,
        fr.data.characteristic_value,
        fr.data.mean_interval,
        fr.data.variance_interval,
        probability_paper,
    ],
)
def test_a_code_is_named_once_and_its_remedy_works(call):
    x = np.r_[X, -999, -999]
    assert sum("missing=-999" in text for text in call(x).warnings) == 1
    assert call(x, missing=-999) == call(X)
    assert "missing=" not in str(call(X))


def test_a_code_is_named_in_an_error_or_a_python_warning():
    x = np.r_[X, -999]
    for call in (fit, probability_paper, lambda x, name: fr.data.predictive(x, distribution=name)):
        with pytest.raises(fr.InputError, match="missing=-999"):
            call(x, "lognormal")
    with pytest.warns(UserWarning, match="missing=-999"):
        fr.data.predictive(x)


def test_a_code_among_censored_values_is_named():
    marks = [""] * X.size + ["<"]
    assert "missing=-999" in fit(np.r_[X, -999], "normal", censored=marks).warnings[0]
    assert fit(np.r_[X, -999], "normal", censored=marks, missing=-999) == fit(X, "normal")


@pytest.mark.parametrize(
    "name", ["describe", "characteristic_value", "predictive", "mean_interval"]
)
def test_what_needs_exact_values_says_so(name):
    with pytest.raises(fr.InputError, match="must be exact"):
        getattr(fr.data, name)(stats.CensoredData(X, right=[5]))
