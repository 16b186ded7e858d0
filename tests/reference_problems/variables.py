"""Synthetic problems whose difficulty lies in their variables, dependence or valid domain."""

import math

import numpy as np
from scipy import special, stats

from .case import each, law, normal_mean, tail, union

NORMAL = law("normal", mean=0, std=1)
UNIFORM = law("uniform", lower=0, upper=1)
EXPONENTIAL = law("exponential", rate=1)


def extremes(family):
    def largest(size, pf):
        margin = f"t - max({each('abs(x#)', size)})"
        name, laws = f"max-abs-{size}d", [NORMAL] * size
        family.add(name, pf, margin, lambda t: union([2 * tail(t)] * size), laws, (1, 9))

    for size, pf in [(4, 1e-10), (25, 1e-6), (100, 1e-5)]:
        largest(size, pf)
    family.add(
        "weakest-link-30d",
        1e-7,
        f"min({each('x#', 30)}) - t",
        lambda t: -math.expm1(-30 * t**5),
        [law("weibull", shape=5, scale=1)] * 30,
        (1e-6, 1),
    )


def sums(family):
    def add(size, shape, side, pf):
        total, gamma = each("x#", size, " + "), stats.gamma(size * shape)
        margin, exact = (f"t - ({total})", gamma.sf)
        if side == "lower":
            margin, exact = f"{total} - t", gamma.cdf
        laws = [EXPONENTIAL if shape == 1 else law("gamma", shape=shape, scale=1)] * size
        family.add(f"gamma-sum-{side}-{size}d", pf, margin, exact, laws, (1e-12, 999))

    for size, shape, pf in [(2, 1, 1e-12), (10, 0.5, 1e-8), (100, 1, 1e-6)]:
        add(size, shape, "upper", pf)
    for size, shape, pf in [(5, 1, 1e-10), (50, 2, 1e-7)]:
        add(size, shape, "lower", pf)
    # The whole part of an exponential variable is geometric.
    margin = f"11.5 - ({each('floor(x#/t)', 4, ' + ')})"
    family.add(
        "step-sum-4d",
        1e-6,
        margin,
        lambda t: stats.nbinom.sf(11, 4, -math.expm1(-t)),
        [EXPONENTIAL] * 4,
        (0.1, 9),
    )


def bounded(family):
    add = family.add
    margin = f"6 - t - ({each('x#', 6, ' + ')})"
    add("uniform-corner-6d", 1e-9, margin, lambda t: irwin_hall(6, t), [UNIFORM] * 6, (1e-6, 3))
    laws = [law("uniform", lower=2, upper=3), law("uniform", lower=1, upper=2)]
    add("uniform-overlap-2d", 1e-8, "x1 - x2 - t", lambda t: t * t / 2, laws, (1e-9, 1))
    margin = each("x#", 5, "*") + " - t"
    add(
        "uniform-product-5d",
        1e-7,
        margin,
        lambda t: special.gammaincc(5, -math.log(t)),
        [UNIFORM] * 5,
        (1e-30, 0.9),
    )
    laws = [law("beta", a=2, b=3)]
    add("beta-bound-1d", 1e-11, "1 - t - x1", stats.beta(3, 2).cdf, laws, (1e-9, 1))
    # Beta(a, b) times Beta(a + b, c) is Beta(a, b + c).
    laws = [law("beta", a=0.8, b=0.7), law("beta", a=1.5, b=2)]
    add("beta-product-2d", 1e-8, "1 - t - x1*x2", stats.beta(2.7, 0.8).cdf, laws, (1e-9, 1))
    laws = [law("triangular", lower=0, mode=0.5, upper=1)] * 3
    add(
        "triangular-corner-3d",
        1e-10,
        "x1 + x2 + x3 - t",
        lambda t: irwin_hall(6, 2 * t),
        laws,
        (1e-6, 1.5),
    )


def irwin_hall(count, x):
    """The CDF of a sum of uniform variables."""
    terms = ((-1) ** k * math.comb(count, k) * (x - k) ** count for k in range(int(x) + 1))
    return sum(terms) / math.factorial(count)


def heavy(family):
    add = family.add
    pareto, frechet = law("pareto", shape=0.5, scale=1), law("frechet", shape=2, scale=1)
    add(
        "pareto-load-2d",
        1e-9,
        "t*exp(0.3*x2) - x1",
        lambda t: normal_mean(lambda u: (1 + 0.5 * t * np.exp(0.3 * u)) ** -2),
        [pareto, NORMAL],
        (1, 1e9),
    )
    add(
        "student-plus-normal-2d",
        1e-6,
        "t - x1 - 8*x2",
        lambda t: normal_mean(lambda u: special.stdtr(4, 8 * u - t)),
        [law("student_t", df=4), NORMAL],
        (1, 1e4),
    )
    add(
        "cauchy-sum-10d",
        1e-6,
        f"t - ({each('x#', 10, ' + ')})",
        lambda t: math.atan(10 / t) / math.pi,
        [law("student_t", df=1)] * 10,
        (1, 1e12),
    )
    add(
        "frechet-max-6d",
        1e-8,
        f"t - max({each('x#/#', 6)})",
        lambda t: -math.expm1(-sum((t * k) ** -2 for k in range(1, 7))),
        [frechet] * 6,
        (1, 1e9),
    )
    wide = law("lognormal", mu=0, sigma=2)
    add(
        "wide-lognormal-product-4d",
        1e-10,
        "t - x1*x2*x3/x4",
        lambda t: tail(math.log(t) / 4),
        [wide] * 4,
        (1, 1e15),
    )

    def wide_sum(t):
        # Twice the chance that the sum passes t with the first term the smaller.
        half = math.log(t / 2) / 2
        below = normal_mean(lambda u: tail(np.log(t - np.exp(2 * u)) / 2), upper=half)
        return 2 * below + tail(half) ** 2

    add("wide-lognormal-sum-2d", 1e-7, "t - x1 - x2", wide_sum, [wide] * 2, (1, 1e9))
    # Each term is minus the logarithm of its variable's CDF or survival function: exponential.
    laws = [pareto, frechet, law("gumbel", loc=0, scale=1), law("weibull", shape=3, scale=1)]
    total = "2*log1p(x1/2) + x2**-2 + exp(-x3) + x4**3 - log(x5)"
    laws.append(UNIFORM)
    add("mixed-cdfs-upper-5d", 1e-7, f"t - ({total})", stats.gamma(5).sf, laws, (1, 99))
    add("mixed-cdfs-lower-5d", 1e-8, f"{total} - t", stats.gamma(5).cdf, laws, (1e-6, 9))


def correlated(family):
    def normals(size, correlation, pf):
        index = np.arange(size)
        matrix = correlation ** abs(index - index[:, None])
        family.add(
            f"correlated-normals-{size}d",
            pf,
            f"t - ({each('x#', size, ' + ')})",
            lambda t: tail(t / math.sqrt(matrix.sum())),
            [NORMAL] * size,
            (0, 999),
            correlation=matrix.tolist(),
        )

    normals(2, -0.99, 1e-9)
    normals(40, 0.8, 1e-7)

    def lognormals(name, size, correlation, pf, margin, exact):
        matrix = np.full((size, size), math.expm1(correlation / 4) / math.expm1(1 / 4))
        np.fill_diagonal(matrix, 1)
        laws = [law("lognormal", mu=0, sigma=0.5)] * size
        family.add(
            f"correlated-lognormal-{name}-{size}d",
            pf,
            margin,
            lambda t: exact(2 * math.log(t)),
            laws,
            (1, 999),
            correlation=matrix.tolist(),
        )

    lognormals("ratio", 2, 0.7, 1e-10, "t*x1 - x2", lambda b: tail(b / math.sqrt(0.6)))
    lognormals(
        "series",
        8,
        0.5,
        1e-6,
        f"t - max({each('x#', 8)})",
        lambda b: normal_mean(lambda u: union([tail(b * math.sqrt(2) - u)] * 8)),
    )


def intermittent(family):
    def add(size, occurrence, pf):
        def exact(t):
            present = np.arange(1, size + 1)
            return stats.binom.pmf(present, size, occurrence) @ special.gammaincc(present, t)

        laws = [law("intermittent", of=EXPONENTIAL, occurrence=occurrence)] * size
        margin = f"t - ({each('x#', size, ' + ')})"
        family.add(f"intermittent-sum-{size}d", pf, margin, exact, laws, (1e-3, 99))

    add(1, 0.02, 1e-9)
    add(6, 0.1, 1e-7)
    load = law("intermittent", of=law("normal", mean=4, std=1), occurrence=1e-4)
    family.add(
        "intermittent-accident-2d",
        1e-7,
        "t + x1 - x2",
        lambda t: (1 - 1e-4) * tail(t) + 1e-4 * tail((t - 4) / math.sqrt(2)),
        [NORMAL, load],
        (0, 30),
    )


def domains(family):
    family.rotated("valid-half", 3, 1e-7, "t - z1", tail, 2, valid="z2 > 0.5")
    family.rotated(
        "valid-cuts-design-point",
        4,
        1e-8,
        "t - z1 - z2",
        lambda t: normal_mean(lambda u: tail(t - u), upper=1) / tail(-1),
        2,
        valid="z2 < 1",
    )
    family.rotated(
        "valid-hides-region",
        2,
        1e-7,
        "min(t - z1, 2.5 + z1)",
        lambda t: tail(t) / tail(-2),
        within=(0, 9),
        valid="z1 > -2",
    )
    family.rotated("valid-root", 2, 1e-6, "sqrt(z2 + 1)*(t - z1)", tail, 2, valid="z2 > -1")
    family.rotated(
        "undefined-fails", 3, 1e-6, "sqrt(t - z1) - 0.5", lambda t: tail(t - 0.25), undefined="fail"
    )


KINDS = (extremes, sums, bounded, heavy, correlated, intermittent, domains)
