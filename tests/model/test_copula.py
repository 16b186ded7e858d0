"""A copula on its own: its arguments, and its maps against the textbook's formulas in mpmath."""

import itertools
import json
import math
import pickle

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import fractile as fr
from fractile import Copula

PAIR, TRIPLE = ["a", "b"], ["a", "b", "c"]
MATRIX = [[1, 0.6, -0.3], [0.6, 1, 0.1], [-0.3, 0.1, 1]]
CASES = [
    *(Copula("clayton", TRIPLE, theta=theta) for theta in (1e-9, 2, 20)),
    *(Copula("gumbel", TRIPLE, theta=theta) for theta in (1 + 1e-9, 2, 20)),
    *(Copula("frank", TRIPLE, theta=theta) for theta in (1e-9, 5, 60)),
    Copula("gumbel", [*TRIPLE, "d"], theta=1.5, rotation=180),
    Copula("frank", [*TRIPLE, "d"], theta=3, rotation=180),
    Copula("frank", PAIR, theta=-7),
    Copula("clayton", PAIR, theta=3, rotation=90),
    Copula("gumbel", PAIR, theta=3, rotation=270),
    Copula("normal", TRIPLE, rho=MATRIX),
    *(Copula("student", TRIPLE, rho=MATRIX, df=df) for df in (1, 4.5, 200)),
]


def points(copula, count, reach):
    """Return points spread over a cube, and its two farthest corners."""
    size = len(copula.variables)
    inside = np.random.default_rng(1).uniform(-reach, reach, (count, size))
    return np.vstack([inside, np.full(size, reach), np.full(size, -reach)])


def archimedean(copula, v):
    """Return the conditional probabilities and the density, as derivatives of the generator."""
    theta = mp.mpf(copula.parameter)
    inverse, generator = {
        "clayton": (lambda v: v**-theta - 1, lambda t: (1 + t) ** (-1 / theta)),
        "gumbel": (lambda v: (-mp.log(v)) ** theta, lambda t: mp.exp(-(t ** (1 / theta)))),
        "frank": (
            lambda v: -mp.log(mp.expm1(-theta * v) / mp.expm1(-theta)),
            lambda t: -mp.log(1 + mp.expm1(-theta) * mp.exp(-t)) / theta,
        ),
    }[copula.family]

    def slope(t, order):
        return mp.diff(lambda s: generator(t * s), 1, order) / t**order

    t = [inverse(x) for x in v]
    sums = list(itertools.accumulate(t))
    given = [slope(sums[k], k) / slope(sums[k - 1], k) for k in range(1, len(v))]
    return [v[0], *given], slope(sums[-1], len(v)) / mp.fprod(slope(x, 1) for x in t)


def t_tail(t, df):
    return mp.betainc(df / 2, 0.5, 0, df / (df + t * t), regularized=True) / 2


def elliptical(copula, z):
    """Return the same from the conditional normal or t distributions."""
    factor = mp.cholesky(mp.matrix(copula.parameter))
    scales = [factor[k, k] for k in range(len(z))]
    if copula.df is None:
        e = mp.lu_solve(factor, mp.matrix(z))
        density = mp.fprod(mp.npdf(x) / mp.npdf(y) for x, y in zip(e, z, strict=True))
        return list(map(mp.ncdf, e)), density / mp.fprod(scales)
    df = mp.mpf(copula.df)

    def quantile(z):
        tail = mp.ncdf(-abs(z))
        start = math.log(stats.t.isf(float(tail), copula.df))
        log = mp.findroot(lambda s: mp.log(t_tail(mp.exp(s), df) / tail), (start, start + 1e-9))
        return mp.sign(z) * mp.exp(log)

    def pdf(t, df):
        return (1 + t * t / df) ** (-(df + 1) / 2) / mp.sqrt(df) / mp.beta(df / 2, 0.5)

    t = [quantile(x) for x in z]
    e, given, density = list(mp.lu_solve(factor, mp.matrix(t))), [], 1
    for k in range(len(z)):
        spread = mp.sqrt((df + mp.fsum(x * x for x in e[:k])) / (df + k))
        tail = t_tail(e[k] / spread, df + k)
        given.append(tail if e[k] < 0 else 1 - tail)
        density *= pdf(e[k] / spread, df + k) / (spread * scales[k] * pdf(t[k], df))
    return given, density


@pytest.mark.parametrize("copula", CASES, ids=repr)
def test_the_map_and_the_density_match_the_definition_in_both_tails(copula):
    signs = {0: 1, 90: [-1, 1], 180: -1, 270: [1, -1]}[copula.rotation]
    u = np.vstack([points(copula, 4, 9), points(copula, 2, 1)])
    z = copula._apply("correlate", u)
    densities = copula._apply("log_density", z)[:, 0]
    with mp.workdps(90):
        for own, members, log_density in zip(u * signs, z * signs, densities, strict=True):
            if copula.family in ("normal", "student"):
                given, density = elliptical(copula, list(map(mp.mpf, members)))
            else:
                given, density = archimedean(copula, list(map(mp.ncdf, members)))
            tails = [float(p if x < 0 else 1 - p) for p, x in zip(given, own, strict=True)]
            assert stats.norm.isf(tails) == pytest.approx(abs(own), abs=1e-10)
            assert log_density == pytest.approx(float(mp.log(density)), abs=1e-9)


@pytest.mark.parametrize("copula", CASES, ids=repr)
def test_blocks_and_the_inverse_agree_with_single_points(copula):
    u = np.vstack([points(copula, 300, 4), points(copula, 100, 9), points(copula, 40, 26)])
    u = np.vstack([u, np.zeros(u.shape[1])])
    z = copula._apply("correlate", u)
    filled = copula._apply("fill", u)
    assert filled == pytest.approx(z, abs=1e-9)
    assert np.array_equal(copula._apply("fill", u[7:90]), filled[7:90])
    # The round trip is made in z, since strong dependence leaves z few digits of u.
    back = copula._apply("decorrelate", z)
    assert copula._apply("correlate", back) == pytest.approx(z, abs=1e-9)
    assert back[:300] == pytest.approx(u[:300], abs=1e-9)


@pytest.mark.parametrize("family", ["gumbel", "frank"])
@pytest.mark.parametrize("tau", [0.001, 0.95, 0.999])
def test_blocks_hold_for_the_largest_group(family, tau):
    copula = Copula(family, [f"x{k}" for k in range(20)], kendall=tau)
    u = points(copula, 30, 7)
    assert copula._apply("fill", u) == pytest.approx(copula._apply("correlate", u), abs=1e-9)


@pytest.mark.parametrize("copula", CASES, ids=repr)
def test_derivatives_match_differences(copula):
    u = np.vstack([points(copula, 20, 2), points(copula, 20, 9), points(copula, 0, 20)])
    u = np.vstack([u, np.zeros(u.shape[1])])
    size = u.shape[1]

    def difference(function, direction):
        values = [copula._apply(function, u + k * 2e-5 * direction) for k in (-2, -1, 1, 2)]
        return (values[0] - 8 * values[1] + 8 * values[2] - values[3]) / (12 * 2e-5)

    jacobian = np.stack([difference("correlate", axis) for axis in np.eye(size)], axis=2)
    assert copula._apply("jacobian", u) == pytest.approx(jacobian.reshape(len(u), -1), abs=1e-6)
    assert copula._apply("jacobian_rate", u) == pytest.approx(difference("jacobian", u), abs=1e-5)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.sampled_from(["normal", "student", "clayton", "gumbel", "frank"]),
    st.floats(0, 0.99),
    st.sampled_from([0, 180]),
    st.lists(st.floats(-37, 37), min_size=2, max_size=5),
)
def test_each_member_is_finite_and_rises_with_its_own_axis(family, tau, rotation, u):
    names = [f"x{k}" for k in range(len(u))]
    df = 3 if family == "student" else None
    copula = Copula(family, names, kendall=tau, rotation=rotation, df=df)
    jacobian = copula._apply("jacobian", np.array([u])).reshape(len(u), -1)
    assert np.isfinite(copula._apply("fill", np.array([u]))).all()
    assert np.isfinite(copula._apply("jacobian_rate", np.array([u]))).all()
    assert (np.diag(jacobian) > -1e-12).all()
    assert not np.triu(jacobian, 1).any()


def debye(order, theta):
    return order / theta**order * integrate.quad(lambda t: t**order / math.expm1(t), 0, theta)[0]


@pytest.mark.parametrize("theta", [0.05, 0.3, 5, 39, 80])
def test_the_rank_correlations_of_frank_are_debye_functions(theta):
    tau = 1 - 4 / theta * (1 - debye(1, theta))
    rho = 1 - 12 / theta * (debye(1, theta) - debye(2, theta))
    copula = Copula("frank", PAIR, theta=-theta)
    assert (copula.kendall, copula.spearman) == pytest.approx((-tau, -rho), abs=1e-7)
    assert Copula("frank", PAIR, kendall=-tau).parameter == pytest.approx(-theta)
    assert Copula("frank", PAIR, spearman=rho).parameter == pytest.approx(theta, rel=1e-5)


def test_other_rank_correlations():
    assert Copula("clayton", PAIR, kendall=-0.5, rotation=90).parameter == 2
    assert Copula("gumbel", PAIR, theta=2, rotation=270).kendall == -0.5
    assert Copula("gumbel", PAIR, kendall=0).parameter == 1
    assert Copula("student", TRIPLE, kendall=1 / 3, df=4).parameter == pytest.approx(0.5)
    assert Copula("normal", PAIR, spearman=0.5).parameter == pytest.approx(0.5176380902)
    assert np.array(Copula("normal", TRIPLE, rho=MATRIX).kendall) == pytest.approx(
        np.arcsin(MATRIX) * 2 / np.pi
    )
    assert Copula("clayton", PAIR, theta=1).spearman == pytest.approx(4 * math.pi**2 - 39)
    # From Pickands' function of an extreme-value copula.
    area = integrate.quad(lambda t: (1 + math.hypot(t, 1 - t)) ** -2, 0, 1)[0]
    assert Copula("gumbel", PAIR, spearman=12 * area - 3).parameter == pytest.approx(2)
    student = Copula("student", PAIR, spearman=-0.6, df=2)
    shape = [[1, student.parameter], [student.parameter, 1]]
    sample = stats.multivariate_t(shape=shape, df=2).rvs(100_000, random_state=1)
    assert stats.spearmanr(sample).statistic == pytest.approx(-0.6, abs=0.008)


@pytest.mark.parametrize("copula", CASES[-7:], ids=repr)
def test_it_is_a_value(copula):
    copies = [
        pickle.loads(pickle.dumps(copula)),
        Copula.from_dict(json.loads(json.dumps(copula.to_dict()))),
        eval(repr(copula)),
    ]
    assert {copula, *copies} == {copula}
    assert copula != CASES[0]
    with pytest.raises(AttributeError, match="can't be changed"):
        copula.family = "frank"


@pytest.mark.parametrize(
    ("family", "names", "arguments", "words"),
    [
        ("claiton", PAIR, {"theta": 1}, "did you mean 'clayton'"),
        ("clayton", "ab", {"theta": 1}, "must be a list"),
        ("clayton", {"a", "b"}, {"theta": 1}, "not a set"),
        ("clayton", ["a"], {"theta": 1}, "from 2 to 100 variables"),
        ("clayton", ["a", "a"], {"theta": 1}, "'a' twice"),
        ("clayton", PAIR, {}, "exactly one of"),
        ("clayton", PAIR, {"theta": 1, "kendall": 0.3}, "exactly one of"),
        ("clayton", PAIR, {"tau": 0.3}, "did you mean 'kendall'"),
        ("clayton", PAIR, {"kendall": -0.3}, "needs rotation=90 or 270"),
        ("clayton", PAIR, {"kendall": 0.3, "rotation": 90}, "kendall=-0.3"),
        ("clayton", PAIR, {"kendall": 0.3, "rotation": 45}, "0, 90, 180 or 270"),
        ("clayton", TRIPLE, {"theta": 1, "rotation": 90}, "for two variables"),
        ("clayton", TRIPLE, {"kendall": MATRIX}, "must be one number"),
        ("clayton", PAIR, {"kendall": 0.99999}, "near to perfect"),
        ("gumbel", PAIR, {"theta": 0.5}, "at least 1"),
        ("gumbel", PAIR, {"theta": math.nan}, "finite number"),
        ("frank", TRIPLE, {"theta": -1}, "more than two"),
        ("student", PAIR, {"rho": 0.5}, "give df"),
        ("student", PAIR, {"rho": 0.5, "df": 0}, "df must be from 1"),
        ("normal", PAIR, {"rho": 1}, "below 1"),
        ("normal", PAIR, {"rho": MATRIX}, "2 rows of 2"),
        ("normal", PAIR, {"rho": [[1, 0.2], [0.3, 1]]}, "symmetric"),
        ("normal", PAIR, {"rho": [[4, 0.2], [0.2, 1]]}, "diagonal"),
        ("normal", TRIPLE, {"rho": -0.6}, "not positive definite"),
    ],
)
def test_bad_arguments_are_refused_with_the_cause(family, names, arguments, words):
    with pytest.raises(fr.InputError, match=words):
        Copula(family, names, **arguments)
