"""Discrete, mixed and empirical distributions by themselves."""

import json
import math
import pickle

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import fractile as fr

FLAW = fr.Mixture([0, fr.LogNormal(mu=1, sigma=0.5)], weights=[0.9, 0.1])
APART = fr.Mixture([fr.Normal(mean=0, std=1), fr.Normal(mean=30, std=2)], weights=[0.999, 0.001])
DATA = stats.gumbel_r(10, 2).rvs(400, random_state=1)
COUNTS = [
    (fr.Poisson(mean=3), stats.poisson(3)),
    (fr.Poisson(mean=1e-6), stats.poisson(1e-6)),
    (fr.Poisson(mean=4000), stats.poisson(4000)),
    (fr.Binomial(n=20, p=0.3), stats.binom(20, 0.3)),
    (fr.Binomial(n=10**6, p=1e-5), stats.binom(10**6, 1e-5)),
    (fr.Mixture([stats.nbinom(4, 0.3, loc=2)], weights=[1]), stats.nbinom(4, 0.3, loc=2)),
]


@pytest.mark.parametrize(("ours", "theirs"), COUNTS)
def test_counts_agree_with_scipy(ours, theirs):
    p = np.array([1e-12, 1e-4, 0.2, 0.5, 0.93])
    assert np.array_equal(ours.ppf(p), theirs.ppf(p))
    assert np.array_equal(ours.isf(p), theirs.isf(p))
    k = np.concatenate([theirs.ppf(p), theirs.isf(p)])
    for name in ("pmf", "cdf", "sf"):
        assert getattr(ours, name)(k) == pytest.approx(getattr(theirs, name)(k), rel=1e-8, abs=0)
    assert (ours.mean, ours.std**2, ours.skew) == pytest.approx(theirs.stats("mvs"), rel=1e-9)
    assert not ours.pmf(k + 0.5).any()


def test_far_tails_keep_their_digits():
    tail = mpmath.gammainc(151, 0, 3, regularized=True)
    assert fr.Poisson(mean=3).sf(150) == pytest.approx(float(tail), rel=1e-11, abs=0)
    assert fr.Poisson(mean=3).isf(float(tail) * 1.01) == 150
    assert fr.Discrete([0, 1], [1, 1e-200]).sf(0) == 1e-200
    for p in (1e-300, 1e-20, 5e-4):
        assert APART.isf(p) == pytest.approx(30 + 2 * stats.norm.isf(p * 1000), rel=1e-12)
        below = stats.norm([0, 30], [1, 2]).cdf(APART.ppf(p)) @ [0.999, 0.001]
        assert below == pytest.approx(p, rel=1e-10, abs=0)
        assert FLAW.isf(p) == pytest.approx(math.exp(1 + 0.5 * stats.norm.isf(10 * p)), rel=1e-12)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.dictionaries(st.integers(-20, 20), st.integers(1, 50), min_size=2, max_size=8))
def test_fractiles_invert_the_steps(weights):
    values = np.array(sorted(weights), dtype=float)
    masses = np.array([weights[x] for x in values]) / sum(weights.values())
    plain = fr.Discrete(values[::-1], masses[::-1])
    for law in (plain, fr.Mixture(values, masses), fr.Maximum(plain, n=2)):
        assert np.array_equal(law.ppf(law.cdf(values)), values)
        assert np.array_equal(law.isf(law.sf(values)), values)
    assert fr.Maximum(plain, n=2).mean == pytest.approx(
        values @ np.diff(np.cumsum(masses) ** 2, prepend=0), abs=1e-9
    )


def test_wrappers_keep_to_the_values():
    some = fr.Truncated(fr.Poisson(mean=3), lower=0.5, upper=4)
    masses = stats.poisson(3).pmf([1, 2, 3, 4])
    assert some.support == (1, 4)
    assert some.pmf([1, 2, 3, 4]) == pytest.approx(masses / masses.sum())
    assert set(some.ppf([1e-30, *np.linspace(0, 1, 99)])) == {1, 2, 3, 4}
    assert fr.Truncated(fr.Binomial(n=3, p=0.5), lower=3).mean == 3
    assert fr.Intermittent(some, occurrence=0.25).pmf(0) == 0.75
    assert fr.Truncated(FLAW, lower=0, upper=math.e).pmf(0) == pytest.approx(0.9 / 0.95)
    assert fr.Maximum(FLAW, n=3).ppf([0.72, 0.95**3]) == pytest.approx([0, math.e])


def test_a_mixture_has_the_moments_and_density_of_its_parts():
    raw = [0.1 * stats.lognorm(0.5, scale=math.e).moment(k) for k in (1, 2, 3)]
    std = math.sqrt(raw[1] - raw[0] ** 2)
    skew = (raw[2] - 3 * raw[0] * std**2 - raw[0] ** 3) / std**3
    assert (FLAW.mean, FLAW.std, FLAW.skew) == pytest.approx((raw[0], std, skew))
    assert APART.pdf(29) == pytest.approx(0.001 * stats.norm(30, 2).pdf(29))
    assert fr.Mixture([1, fr.StudentT(df=2)], [0.5, 0.5]).std == math.inf


@pytest.mark.parametrize("law", [FLAW, APART, fr.Empirical(DATA), fr.Empirical(DATA - 12)])
def test_derivatives_agree_with_differences(law):
    native, step = law._spec(), 1e-6
    for u in (-5.0, -0.7, 1.5, 2.2, 4.0):
        behind, here, ahead = (native.standard_derivatives(u + d) for d in (-step, 0, step))
        differences = [(ahead[k] - behind[k]) / (2 * step) for k in (0, 1)]
        assert here[1:] == pytest.approx(differences, rel=1e-5, abs=1e-6)


def test_an_empirical_variable_follows_its_data_and_has_exponential_tails():
    law, x = fr.Empirical(DATA), np.sort(DATA)
    shares = (np.arange(400) + 0.5) / 400
    assert np.all(abs(law.cdf(x) - shares) < 0.6 * np.sqrt(shares * (1 - shares) / 400))
    assert (law.mean, law.std) == pytest.approx((x.mean(), x.std()), rel=0.02)
    p = np.array([1e-30, 1e-4, 0.3, 0.6, 0.99])
    assert law.cdf(law.ppf(p)) == pytest.approx(p, rel=1e-10, abs=0)
    grid = np.linspace(8, 14, 5001)
    assert integrate.simpson(law.pdf(grid), x=grid) == pytest.approx(law.cdf(14) - law.cdf(8), 1e-3)
    excess = (x[-20:] - x[-21]).mean()
    assert law.sf(x[-1] + excess) == pytest.approx(0.5 / 400 / math.e, rel=0.05)
    assert law.support == (0, math.inf)


@pytest.mark.parametrize(
    "law",
    [
        fr.Discrete([1, "a"], ["q", "1 - q"]),
        fr.Discrete([1, 2, 2]),
        fr.Binomial(n=4, p=0.5),
        fr.Empirical(DATA),
        fr.Maximum(fr.Mixture([FLAW, "a", 2, fr.Poisson(mean="a")], [0.25] * 4), n=2),
    ],
)
def test_files_and_pickles_give_the_same_back(law):
    assert fr.Distribution.from_dict(json.loads(json.dumps(law.to_dict()))) == law
    assert {pickle.loads(pickle.dumps(law))} == {law}
    assert len(repr(law)) < 300


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fr.Discrete([1, 2], [0.5, 0.6]), "sum to 1"),
        (lambda: fr.Discrete([1, 2], [1]), "one for each"),
        (lambda: fr.Discrete([1, 2], [1.5, -0.5]), "from 0 to 1"),
        (lambda: fr.Discrete({1: 0.5, 2: 0.5}), "must be a list"),
        (lambda: fr.Discrete([]), "entries"),
        (lambda: fr.Poisson(mean=-1), "negative"),
        (lambda: fr.Poisson(mean=1e12), "variance"),
        (lambda: fr.Binomial(n=2.5, p=0.5), "whole"),
        (lambda: fr.Mixture([1, None], [0.5, 0.5]), "component 2"),
        (lambda: fr.Mixture([1, 2], ["q"]), "one for each"),
        (lambda: fr.Empirical([1, 2, math.nan]), "finite"),
        (lambda: fr.Empirical([1, 2, 2]), "3 different"),
        (lambda: fr.Empirical([0] * 9 + [1, 2, 3]), "Mixture"),
        (lambda: fr.Distribution.from_dict({"distribution": "mixture", "weights": [1]}), "'of'"),
    ],
)
def test_bad_input_names_its_cause(make, message):
    with pytest.raises(fr.InputError, match=message):
        make()
