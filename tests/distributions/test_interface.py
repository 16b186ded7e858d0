"""The interface of the distributions: arguments, arrays, files, formulas and SciPy."""

import copy
import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import fractile as fr
from tests.reference_problems.common import as_variable

STANDARD = fr.Normal(mean=0, std=1)
FUNCTIONS = ["pdf", "cdf", "sf", "logcdf", "logsf", "hazard", "ppf", "isf"]
EXAMPLES = [
    STANDARD,
    fr.LogNormal3(mean="d0", std=0.4, skew=-0.5),
    fr.GumbelMin(loc=1, scale=2),
    fr.Truncated(fr.Maximum(STANDARD, n=3), lower=0, upper=math.inf),
    fr.Intermittent(fr.Gamma(mean="2 * q", cov=0.5), occurrence=0.1),
]
new_style = pytest.mark.skipif(not hasattr(stats, "Normal"), reason="needs SciPy 1.15")


@pytest.mark.parametrize("function", FUNCTIONS)
def test_floats_give_floats_and_arrays_keep_their_shape(function):
    call = getattr(fr.Gamma(mean=1, std=0.5), function)
    values = np.linspace(0.1, 0.9, 12).reshape(3, 4).T[::2]
    assert type(call(0.5)) is type(call(np.float32(0.5))) is type(call(1)) is float
    assert call(values).tolist() == [[call(value) for value in row] for row in values]
    assert call([]).shape == (0,)
    assert math.isnan(call(math.nan))
    for wrong in ("0.5", None, 1j, [[1], [1, 2]]):
        with pytest.raises(fr.InputError, match="takes a number"):
            call(wrong)


def test_the_ends_of_the_support():
    d, x = fr.Beta(a=1, b=0.5, lower=2, upper=4), [-math.inf, 1, 2, 4, 5, math.inf]
    assert d.cdf(x).tolist() == [0, 0, 0, 1, 1, 1]
    assert d.pdf(x) == pytest.approx([0, 0, 0.25, math.inf, 0, 0])
    assert d.ppf([0, 1]).tolist() == d.isf([1, 0]).tolist() == [2, 4]
    with pytest.raises(fr.InputError, match=r"from 0 to 1, not 1\.5"):
        d.ppf([0.5, 1.5])


@pytest.mark.parametrize(
    ("family", "arguments", "message"),
    [
        (fr.Gumbel, {"mean": 1, "std": -0.1}, "std must be positive"),
        (fr.Normal, {"mean": 1, "std": 0}, "plain number"),
        (fr.Normal, {"mean": 0, "cov": 0.1}, "give std instead"),
        (fr.Normal, {"mean": 1, "std": 1, "cov": 1}, "std or cov, not both"),
        (fr.Normal, {"maen": "a", "std": 1}, "did you mean 'mean'"),
        (fr.Gumbel, {"mean": 1, "scale": 1}, r"\(loc, scale\), but got \(mean, scale\)"),
        (fr.Weibull, {"mean": 1, "std": 1, "shape": 2}, "but got"),
        (fr.LogNormal3, {"mean": 1, "std": 1}, "skew"),
        (fr.Normal, {"mean": True, "std": 1}, "number or a formula"),
        (fr.Normal, {"mean": None, "std": 1}, "number or a formula"),
        (fr.Normal, {"mean": math.nan, "std": "s"}, "finite"),
        (fr.Normal, {"mean": 10**400, "std": 1}, "too large"),
        (fr.LogNormal, {"mean": -1, "std": 1}, "above the lower bound"),
        (fr.LogNormal, {"mu": 3000, "sigma": 1}, "mean of the logarithm"),
        (fr.Uniform, {"lower": 1, "upper": 1}, "below upper"),
        (fr.Uniform, {"lower": 1, "upper": math.inf}, "finite"),
        (fr.Beta, {"mean": 0.5, "std": 0.6}, r"below 0\.5"),
        (fr.Beta, {"mean": 5, "std": 0.6}, "between"),
        (fr.Frechet, {"mean": 1, "std": 1, "skew": 1}, r"above 1\.13955"),
        (fr.Weibull, {"shape": -1, "scale": 1}, "shape must be positive"),
        (fr.StudentT, {"mean": 1, "std": 1, "df": 2}, "no deviation"),
        (fr.Triangular, {"lower": 0, "mode": 3, "upper": 2}, "mode"),
        (fr.Maximum, {"dist": STANDARD, "n": 0}, "n must be positive"),
        (fr.Maximum, {"dist": 3, "n": 2}, "expected a distribution"),
        (fr.Maximum, {"dist": fr.Normal, "n": 2}, "call it"),
        (fr.Intermittent, {"dist": STANDARD, "occurrence": 1.1}, "at most 1"),
        (fr.Truncated, {"dist": fr.Exponential(rate=1), "upper": -1}, "no probability"),
        (fr.Truncated, {"dist": STANDARD}, "lower"),
        (fr.Distribution, {}, "choose a family"),
    ],
)
def test_bad_arguments_are_refused(family, arguments, message):
    with pytest.raises(fr.InputError, match=message):
        family(**arguments)


def test_arguments_are_keywords_and_stay_as_they_are():
    with pytest.raises(TypeError):
        fr.Normal(0, 1)
    with pytest.raises(AttributeError):
        STANDARD.mean = 1
    assert fr.Normal(std=1.0, mean=0) == STANDARD != fr.Gumbel(mean=0, std=1)


@pytest.mark.parametrize("distribution", EXAMPLES, ids=repr)
def test_round_trips(distribution):
    text = json.dumps(distribution.to_dict(), allow_nan=False)
    copies = {
        fr.Distribution.from_dict(json.loads(text)),
        pickle.loads(pickle.dumps(distribution)),
        copy.deepcopy(distribution),
        eval(repr(distribution), vars(fr).copy()),
    }
    assert copies == {distribution}


def test_names_in_files_ignore_case_and_dashes():
    read = fr.Distribution.from_dict(
        {"distribution": "Log_Normal-3", "mean": 1, "std": 2, "skew": 3}
    )
    assert read == fr.LogNormal3(mean=1, std=2, skew=3)


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ({"distribution": "gumble"}, "did you mean 'gumbel'"),
        ({"distribution": "\ud800"}, "choose from"),
        ({"distribution": 3}, "must be a name"),
        ({"mean": 1}, "must name the family"),
        ({"distribution": "maximum", "n": 2}, "under the key 'of'"),
        ({"distribution": "exponential", "rate": 2, "of": {}}, "remove 'of'"),
        ({"distribution": "exponential", 1: 2}, "no argument '1'"),
    ],
)
def test_bad_mappings_are_refused(mapping, message):
    with pytest.raises(fr.InputError, match=message):
        fr.Distribution.from_dict(mapping)


def test_nesting_is_limited():
    endless = {"distribution": "maximum", "n": 2}
    endless["of"] = endless
    with pytest.raises(fr.InputError, match="at most 8 deep"):
        fr.Distribution.from_dict(endless)
    nested = STANDARD
    for _ in range(8):
        nested = fr.Maximum(nested, n=2)
    assert nested.mean == pytest.approx(fr.Maximum(STANDARD, n=256).mean, rel=1e-12)
    with pytest.raises(fr.InputError, match="at most 8 deep"):
        fr.Maximum(nested, n="k")


def test_a_formula_waits_for_a_problem():
    waiting = fr.Maximum(fr.Normal(mean="m", std=1), n=5)
    assert waiting._spec() == ("maximum", [("n", 5)], ("normal", [("mean", "m"), ("std", 1)], None))
    for use in (lambda: waiting.mean, lambda: waiting.cdf(0), lambda: waiting.sample(1)):
        with pytest.raises(fr.InputError, match="only inside a Problem"):
            use()


def test_samples():
    d = fr.Weibull(shape=2, scale=3)
    assert stats.kstest(d.sample(50_000, seed=1), stats.weibull_min(2, 0, 3).cdf).pvalue > 0.01
    assert d.sample((2, 3), seed=1).tolist() == d.sample(6, seed=1).reshape(2, 3).tolist()
    for size, seed in [(-1, 1), (1.5, 1), (None, 1), (1, -1)]:
        with pytest.raises(fr.InputError):
            d.sample(size, seed=seed)


def assert_alike(theirs, ours):
    for wrap in (as_variable, lambda d: fr.Truncated(fr.Maximum(d, n=7), lower=1)):
        a, b = pickle.loads(pickle.dumps(wrap(theirs))), wrap(ours)
        assert (a.mean, a.std, a.skew) == pytest.approx((b.mean, b.std, b.skew), rel=1e-9)
        assert a.sample(50, seed=1) == pytest.approx(b.sample(50, seed=1), rel=1e-10)
        assert a.logsf([2, 30]) == pytest.approx(b.logsf([2, 30]), rel=1e-11, abs=0)
        assert a._spec().standard_derivatives(2) == pytest.approx(
            b._spec().standard_derivatives(2), rel=1e-5, abs=1e-7
        )


def test_frozen_scipy_distributions():
    assert_alike(stats.gamma(3, scale=2), fr.Gamma(shape=3, scale=2))
    assert_alike(stats.norm, STANDARD)
    assert as_variable(stats.gamma(3)) == as_variable(stats.gamma(3)) != as_variable(stats.gamma(4))
    with pytest.raises(fr.InputError, match="cannot be written"):
        fr.Maximum(stats.norm(), n=2).to_dict()


@new_style
def test_new_style_scipy_distributions():
    assert_alike(stats.Normal(mu=1, sigma=2), fr.Normal(mean=1, std=2))
    assert_alike(2 * stats.Normal(mu=1, sigma=2) + 1, fr.Normal(mean=3, std=4))
    made = as_variable(2 * stats.make_distribution(stats.gamma)(a=3))
    assert (made.mean, made.isf(1e-20)) == pytest.approx((6, stats.gamma(3, scale=2).isf(1e-20)))


def test_scipy_distributions_on_several_threads():
    shared = fr.Maximum(stats.expon(), n=3)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: shared.mean, range(4))) == pytest.approx([11 / 6] * 4)


@pytest.mark.parametrize(
    ("unusable", "message"),
    [
        (stats.zipf(1.5), "million values"),
        (stats.gamma, "lacks its shapes"),
        (stats.norm(0, -1), "does not accept"),
        (stats.norm([0, 1]), "arrays"),
        (stats.multivariate_normal([0, 0]), "of one variable"),
    ],
)
def test_unusable_scipy_distributions(unusable, message):
    with pytest.raises(fr.InputError, match=message):
        as_variable(unusable)


FORMS = {
    "normal lognormal gumbel gumbelmin frechet weibull": "mean std",
    "gamma beta uniform rayleigh pareto": "mean std",
    "lognormal3 frechet weibull gev gamma triangular pareto": "mean std skew",
    "frechet weibull gev gamma pareto": "shape loc scale",
    "lognormal": "mu sigma",
    "beta": "a b",
    "studentt": "df",
    "logstudentt": "mu sigma df",
    "triangular": "lower mode upper",
}
NUMBERS = st.floats(-3, 3) | st.floats(-12, 12).map(lambda power: 10**power)


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(values=st.tuples(NUMBERS, NUMBERS, NUMBERS))
def test_whatever_is_accepted_is_a_distribution(values):
    p = np.array([0, 1e-300, 1e-20, 0.01, 0.5, 0.99, 1 - 1e-15, 1])
    for families, keys in FORMS.items():
        for family in families.split():
            try:
                d = fr.Distribution.from_dict(
                    {"distribution": family, **dict(zip(keys.split(), values, strict=False))}
                )
            except fr.InputError:
                assert not (family == "studentt" and values[0] > 1e-6)
                continue
            x = d.ppf(p)
            assert np.all(x[1:] >= x[:-1]), d
            x = np.sort([*x, -1e308, -1, 0, 1e-320, 1, 1e308])
            assert np.all(np.diff(d.cdf(x)) >= -1e-15), d
            assert np.all(d.pdf(x) >= 0), d
