"""Copulas fitted to pairs, which are drawn here by constructions that the library does not use."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import fractile as fr

# Kendall's tau is 0.5 for all of these.
SHAPE = [[1, 0.5**0.5], [0.5**0.5, 1]]
FRANK = 5.736282707


def drawn(family, n, seed=1):
    """Return rows of two values. The Archimedean ones are Marshall and Olkin's mixtures."""
    rng = np.random.default_rng(seed)
    if family == "normal":
        return rng.multivariate_normal([0, 0], SHAPE, n)
    if family == "student":
        return stats.multivariate_t(shape=SHAPE, df=3).rvs(n, random_state=rng)
    frailty = {
        "clayton": lambda: rng.gamma(0.5, size=n),
        "gumbel": lambda: rng.normal(size=n) ** -2,
        "frank": lambda: rng.logseries(-np.expm1(-FRANK), n),
    }[family]()
    return -rng.exponential(size=(n, 2)) / frailty[:, None]


def warned(fit, words):
    return any(words in warning for warning in fit.warnings)


@pytest.mark.parametrize(
    ("family", "signs", "rotation"),
    [
        ("normal", (1, 1), 0),
        ("student", (1, -1), 0),
        ("frank", (-1, 1), 0),
        ("clayton", (1, 1), 0),
        ("clayton", (-1, 1), 90),
        ("gumbel", (-1, -1), 180),
        ("gumbel", (1, -1), 270),
    ],
)
def test_the_family_its_rotation_and_strength_are_found(family, signs, rotation):
    fit = fr.data.fit_copula(drawn(family, 1500) * signs)
    assert (fit.copula.family, fit.copula.rotation) == (family, rotation)
    assert fit.copula.kendall == pytest.approx(0.5 * np.prod(signs), abs=0.04)
    assert fit.copula.df == (pytest.approx(3, abs=1) if family == "student" else None)
    assert not warned(fit, "fits badly")


def test_the_likelihood_and_tails_are_claytons():
    rows = drawn("clayton", 200)
    u, v = stats.rankdata(rows, axis=0).T / 201

    def loss(theta):
        density = (1 + theta) * (u * v) ** (-1 - theta)
        return -np.log(density * (u**-theta + v**-theta - 1) ** (-2 - 1 / theta)).sum()

    best = optimize.minimize_scalar(loss, bounds=(0.1, 9))
    (fit,) = fr.data.fit_copula(rows, "clayton", p=1e-4).candidates
    assert fit.copula.parameter == pytest.approx(best.x, rel=1e-4)
    assert fit.aic == pytest.approx(2 + 2 * best.fun)
    low, high = ((2 * p**-best.x - 1) ** (-1 / best.x) for p in (1e-4, 1 - 1e-4))
    assert fit.tails == pytest.approx((low, high - 1 + 2e-4), rel=1e-4)


def test_the_likelihood_is_students():
    rows = drawn("student", 200)
    t = stats.t.ppf(stats.rankdata(rows, axis=0) / 201, 5)

    def loss(rho):
        joint = stats.multivariate_t(shape=[[1, rho], [rho, 1]], df=5)
        return stats.t.logpdf(t, 5).sum() - joint.logpdf(t).sum()

    best = optimize.minimize_scalar(loss, bounds=(0, 0.99))
    (fit,) = fr.data.fit_copula(rows, "student", df=5).candidates
    assert (fit.copula.parameter, fit.aic) == pytest.approx((best.x, 2 + 2 * best.fun), rel=1e-4)


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.integers(0, 1000), st.sampled_from(["normal", "clayton", "gumbel", "frank"]))
def test_only_the_ranks_count(seed, family):
    rows = drawn("normal", 40, seed)
    other = {"x": np.exp(rows[::-1, 0]), "y": list(rows[::-1, 1] ** 3)}
    assert fr.data.fit_copula(other, family).copula == fr.data.fit_copula(rows, family).copula


def test_gaps_are_left_out_and_counted():
    rows = drawn("gumbel", 50)
    first = np.ma.masked_equal([*rows[:, 0], 99, 1, np.nan], 99)
    fit = fr.data.fit_copula({"x": first, "y": [*rows[:, 1], 1, None, 1]}, "gumbel")
    assert (fit.n, fit.copula) == (50, fr.data.fit_copula(rows, "gumbel").copula)
    assert warned(fit, "3 of 53 pairs")


def test_doubts_are_stated():
    assert warned(fr.data.fit_copula(drawn("normal", 40)), "can't tell")
    assert warned(fr.data.fit_copula(drawn("clayton", 1000), "gumbel"), "fits badly")
    assert warned(fr.data.fit_copula(drawn("normal", 300).round(), "normal"), "many ties")
    noise = np.random.default_rng(1).normal(size=(300, 2))
    assert warned(fr.data.fit_copula(noise, "frank"), "no clear dependence")
    assert warned(fr.data.fit_copula(noise.cumsum(axis=0), "frank"), "successive pairs")
    rows = drawn("normal", 2000).round(1)
    fit = fr.data.fit_copula(rows[rows[:, 0].argsort()], "normal")
    assert not fit.warnings
    assert fit.copula.kendall == pytest.approx(0.5, abs=0.03)


def test_it_prints_saves_and_loads(tmp_path):
    fit = fr.data.fit_copula(-drawn("clayton", 60), names=["H", "T"])
    fit.save(tmp_path / "fit.json")
    for again in (fr.load_result(tmp_path / "fit.json"), pickle.loads(pickle.dumps(fit))):
        assert (again, again.copula, str(again)) == (fit, fit.copula, str(fit))
    assert fit.copula.variables == ("H", "T")
    assert "clayton 180°" in str(fit)


ROWS = drawn("normal", 20)
X, Y = ROWS.T


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        ((X, Y), {}, "both columns as one argument"),
        ((X,), {}, "two columns by name"),
        ((ROWS[:9],), {}, "complete pairs, not 9"),
        (({"a": X, "b": Y[1:]},), {}, "as many of each"),
        (({"a": X, "b": Y, "c": X},), {}, "choose two"),
        (({"a": X, "b": 0 * Y},), {}, "all values of 'b' are equal"),
        (({"a": X, "b": -X},), {}, "as a formula of the other"),
        (({"a": X, "b": [*Y[1:], np.inf]},), {}, r"\[19\] must be a finite"),
        ((ROWS, "gumble"), {}, "did you mean 'gumbel'"),
        ((ROWS, "gumbel"), {"rotation": 90}, "rotation of 0 or 180"),
        ((ROWS, "gumbel"), {"df": 4}, "no argument 'df'"),
        ((ROWS,), {"df": 0}, "df must be from 1"),
        ((ROWS,), {"rotation": 180}, "needs a family"),
    ],
)
def test_bad_input_is_refused_with_the_cause(arguments, options, words):
    with pytest.raises(fr.InputError, match=words):
        fr.data.fit_copula(*arguments, **options)
