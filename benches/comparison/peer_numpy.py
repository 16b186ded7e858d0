"""Blocked NumPy, written by hand for each problem: SFC64, rows that are reused, no `pow`.

Each function fills `x`, which has a row for each variable, and returns the margins.
"""

import numpy as np
from scipy import special

from . import problems as p
from .timing import Contender

BLOCKS = [1024, 4096, 16384, 65536]


def steel_bar(generator, x):
    bound, sign, mu, sigma = p.BAR_MAPS[:, :, None]
    generator.standard_normal(out=x)
    x *= sigma
    x += mu
    np.exp(x, out=x)
    x *= sign
    x += bound
    force, d, fy = x
    d *= d
    d *= fy
    d *= np.pi / 4
    d -= force
    return d


def rp8(generator, x):
    generator.standard_normal(out=x)
    x *= p.RP8_SIGMA[:, None]
    return (p.RP8_WEIGHTS * np.exp(p.RP8_MU)) @ np.exp(x, out=x)


def rp14(generator, x):
    x1, x3, x2, x4, x5 = x
    generator.random(out=x1)
    np.log(generator.standard_exponential(out=x3), out=x3)
    generator.standard_normal(out=x[2:])
    x *= np.array([[10], [-p.RP14_GUMBEL[1]], [0.1], [0.1 / 4], [35000]])
    x += np.array([[70], [p.RP14_GUMBEL[0]], [39], [400 / 4], [250000]])
    x3 *= x4
    x3 *= x3
    x5 *= x5
    x3 += x5
    np.sqrt(x3, out=x3)
    x3 /= x2 * x2 * x2
    x3 *= 32 / np.pi
    x1 -= x3
    return x1


def rp38(generator, x):
    generator.standard_normal(out=x)
    x *= p.RP38_STDS[:, None]
    x += p.RP38_MEANS[:, None]
    x1, x2, x3, x4, x5, x6, x7 = x
    x2 /= x3
    shared = x4 + x6 + 2 * x6 * x7
    x1 *= x2 * x2 * x2
    x1 *= x4 * shared + 4 * x5 * (x4 - x6 * x7 * x7)
    x1 /= x4 * x5 * shared
    return 2 * 155900 - x1


def four_branch(generator, x):
    x1, x2 = generator.standard_normal(out=x)
    across = np.abs(x1 - x2)
    x1 += x2
    np.abs(x1, out=x1)
    x1 *= -(0.5**0.5)
    x1 += 3 + 0.1 * across * across
    return np.minimum(x1, 7 * 0.5**0.5 - across, out=x1)


def rp63(generator, x):
    generator.standard_normal(out=x)
    return 0.1 * np.einsum("ij,ij->j", x[1:], x[1:]) - 4.5 - x[0]


def correlated(generator, x):
    # The gamma variable is drawn directly, since its quantile is far slower than its CDF.
    gamma = generator.standard_gamma(p.GAMMA[0], size=x.shape[1])
    special.ndtri(special.gammainc(p.GAMMA[0], gamma, out=x[0]), out=x[0])
    generator.standard_normal(out=x[1:])
    z = (p.FACTOR[1:] * [[1], [-1]]) @ x
    np.log(special.ndtr(z, out=z), out=z)
    load, strength = np.log(np.negative(z, out=z), out=z)
    strength = p.WEIBULL[1] * np.exp(strength / p.WEIBULL[0])
    return strength - p.GAMMA[1] * gamma - (p.GUMBEL[0] - p.GUMBEL[1] * load)


MARGINS = {
    "steel bar": steel_bar,
    "RP8": rp8,
    "RP14": rp14,
    "RP38": rp38,
    "four-branch": four_branch,
    "RP63": rp63,
    "correlated": correlated,
}


def waves(generator, x):
    height, period, work = x
    np.log(generator.standard_exponential(out=height), out=height)
    height *= 1 / 1.5
    np.exp(height, out=height)
    height *= 2.8
    height += 0.9
    generator.standard_normal(out=period)
    np.exp(np.multiply(height, -0.22, out=work), out=work)
    work *= 0.17
    work += 0.04
    period *= work
    np.log(height, out=work)
    work *= 0.2
    np.exp(work, out=work)
    work *= 1.5
    period += work
    np.exp(period, out=period)
    period *= height
    period *= -np.exp(0.1)
    period += 220
    return period


def clayton_pair(generator, x):
    """By the conditional distribution, for any theta. Then each share goes to its Weibull value."""
    first, second, work = x
    # Minus the logarithms of two uniform variables.
    generator.standard_exponential(out=x[:2])
    second *= p.THETA / (1 + p.THETA)
    np.expm1(second, out=second)
    second *= np.exp(np.multiply(first, p.THETA, out=work), out=work)
    np.log1p(second, out=second)
    second *= 1 / p.THETA
    pair = np.negative(x[:2], out=x[:2])
    np.log(np.negative(np.expm1(pair, out=pair), out=pair), out=pair)
    np.log(np.negative(pair, out=pair), out=pair)
    pair *= 1 / p.WEIBULL[0]
    np.exp(pair, out=pair)
    first += second
    first -= 40 / p.WEIBULL[1]
    return first


def clayton_shares(generator, x):
    """Likewise with uniform marginals, which need no further map."""
    first, second, work = x
    generator.standard_exponential(out=x[:2])
    second *= p.THETA / (1 + p.THETA)
    np.expm1(second, out=second)
    second *= np.exp(np.multiply(first, p.THETA, out=work), out=work)
    np.log1p(second, out=second)
    second *= 1 / p.THETA
    np.exp(np.negative(x[:2], out=x[:2]), out=x[:2])
    np.maximum(first, second, out=first)
    first -= 0.01
    return first


DEPENDENT = {"waves": waves, "Clayton, Weibull": clayton_pair, "Clayton, uniform": clayton_shares}


def monte_carlo(name):
    margin = DEPENDENT.get(name) or MARGINS[name]
    rows = 3 if name in DEPENDENT else len(p.SAMPLED[name]["variables"])

    def blocked(block):
        x = np.empty((rows, block))

        def run(count, seed):
            generator = np.random.Generator(np.random.SFC64(seed))
            margins = (margin(generator, x) for _ in range(count // block))
            return sum(np.count_nonzero(g <= 0) for g in margins) / count

        return Contender(run, block, f"blocks of {block:,}")

    return [blocked(block) for block in BLOCKS]
