"""Families stated by a characteristic value."""

import math
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import fractile as fr

SHAPES = [
    *((family, {}) for family in (fr.Normal, fr.LogNormal, fr.Gumbel, fr.GumbelMin, fr.Frechet)),
    *((family, {}) for family in (fr.Weibull, fr.Gamma, fr.Uniform, fr.Exponential, fr.Rayleigh)),
    *((family, {"skew": 1.5}) for family in (fr.LogNormal3, fr.GEV, fr.Weibull, fr.Gamma)),
    *((family, {"lower": 4}) for family in (fr.LogNormal, fr.Weibull, fr.Frechet, fr.Pareto)),
    (fr.Beta, {"lower": 2, "upper": 30}),
    (fr.StudentT, {"df": 5}),
    (fr.Triangular, {"skew": 0.3}),
]


def test_the_means_have_their_closed_forms():
    assert fr.LogNormal(characteristic=355, p=0.05, cov=0.07).mean == pytest.approx(399.23926)
    assert fr.Gumbel(characteristic=1, p=0.98, cov=0.5).mean == pytest.approx(0.4355139)
    assert fr.Normal(characteristic=-3, p=0.1, std=2).mean == pytest.approx(
        -3 + 2 * stats.norm.isf(0.1)
    )
    assert fr.Exponential(characteristic=5, p=0.9, lower=1).mean == pytest.approx(
        1 + 4 / math.log(10)
    )


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.sampled_from(SHAPES), st.floats(0.02, 0.98), st.floats(0.02, 0.15), st.booleans())
def test_a_fractile_leads_back_to_its_distribution(shape, p, cov, by_cov):
    family, rest = shape
    spread = {"cov": cov} if by_cov else {"std": 10 * cov}
    value = family(mean=10, **spread, **rest).ppf(p)
    stated = family(characteristic=value, p=p, **spread, **rest)
    assert (stated.mean, stated.std) == pytest.approx((10, 10 * cov), rel=1e-8)
    assert (stated.characteristic, stated.p) == (value, p)


@pytest.mark.parametrize(
    ("family", "arguments", "message"),
    [
        (fr.Normal, {"cov": 0.1}, "needs p"),
        (fr.Normal, {"p": 0.05}, "std or cov"),
        (fr.Normal, {"p": 0.05, "mean": 1, "std": 1}, "not both"),
        (fr.Normal, {"p": 5, "std": 1}, "between 0 and 1"),
        (fr.Normal, {"p": 0.05, "cov": 0.7}, "no mean"),
        (fr.LogNormal, {"p": 0.05, "sigma": 0.1}, "stand for the mean"),
        (fr.LogNormal, {"p": 0.05, "std": 1, "lower": 12}, "must lie between"),
        (fr.LogNormal, {"p": 0.05, "std": -1}, "positive"),
        (fr.LogNormal, {"p": 0.999, "std": 1}, "both give"),
        (fr.Beta, {"p": 0.05, "std": 9, "upper": 20}, "none with these bounds"),
        (fr.Poisson, {"p": 0.05}, "no argument"),
    ],
)
def test_impossible_and_ambiguous_statements_are_refused(family, arguments, message):
    with pytest.raises(fr.InputError, match=message):
        family(characteristic=10, **arguments)


def tie():
    return fr.Problem(
        "A*fy - Q",
        {
            "fy": fr.LogNormal(characteristic="fyk", p=0.05, cov=0.07),
            "Q": fr.Maximum(fr.Gumbel(characteristic=100, p=0.98, cov=0.3), n=50),
            "idle": fr.Normal(characteristic=1, p=0.5, cov=0.1),
        },
        parameters={"A": 0.55, "fyk": 355},
    )


def test_the_value_stays_through_wrappers_files_and_pickles():
    load = tie().variables["Q"]
    for copy in (load, pickle.loads(pickle.dumps(load)), fr.Distribution.from_dict(load.to_dict())):
        assert (copy.characteristic, copy.p) == (100, 0.98)
        assert copy.cdf(100) == pytest.approx(0.98**50)
    assert fr.Normal(mean=0, std=1).characteristic is None


def test_partial_factors_take_the_stated_values_by_default():
    problem = tie()
    point, found = fr.form(problem).design_point, fr.design.partial_factors(problem)
    assert found.characteristic_values == {"fy": 355, "Q": 100}
    assert found.factors == pytest.approx({"fy": 355 / point["fy"], "Q": point["Q"] / 100})
    assert any("'idle'" in warning for warning in found.warnings)
    changed = fr.design.partial_factors(problem, values={"Q": 90})
    assert changed.characteristic_values == {"fy": 355, "Q": 90}
