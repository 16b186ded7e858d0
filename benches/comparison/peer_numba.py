"""A compiled loop for each problem, with fastmath. Each function draws one margin."""

import ctypes
import math

import numba
import numpy as np
from numba.extending import get_cython_function_address

from .problems import (
    BAR_MAPS,
    FACTOR,
    GAMMA,
    GUMBEL,
    RP8_MU,
    RP8_SIGMA,
    RP8_WEIGHTS,
    RP14_GUMBEL,
    RP38_MEANS,
    RP38_STDS,
    WEIBULL,
)
from .timing import Contender

compiled = numba.njit(fastmath=True, error_model="numpy", inline="always")
ROOT_HALF = math.sqrt(0.5)


def from_scipy(name, arity):
    """SciPy's C function. Its last argument is a flag of Cython's, which it ignores."""
    signature = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_double] * arity, ctypes.c_int)
    return signature(get_cython_function_address("scipy.special.cython_special", name))


gammainc, ndtri = from_scipy("gammainc", 2), from_scipy("ndtri", 1)


@compiled
def bar_variable(generator, i):
    exponent = BAR_MAPS[2, i] + BAR_MAPS[3, i] * generator.standard_normal()
    return BAR_MAPS[0, i] + BAR_MAPS[1, i] * math.exp(exponent)


@compiled
def steel_bar(generator):
    d = bar_variable(generator, 1)
    return math.pi / 4 * d * d * bar_variable(generator, 2) - bar_variable(generator, 0)


@compiled
def rp8(generator):
    margin = 0.0
    for i in range(6):
        margin += RP8_WEIGHTS[i] * math.exp(RP8_MU[i] + RP8_SIGMA[i] * generator.standard_normal())
    return margin


@compiled
def rp14(generator):
    x1 = 70 + 10 * generator.random()
    x2 = 39 + 0.1 * generator.standard_normal()
    x3 = RP14_GUMBEL[0] - RP14_GUMBEL[1] * math.log(generator.standard_exponential())
    x4 = 400 + 0.1 * generator.standard_normal()
    x5 = 250000 + 35000 * generator.standard_normal()
    return x1 - 32 / (math.pi * x2**3) * math.sqrt(x3**2 * x4**2 / 16 + x5**2)


@compiled
def rp38_variable(generator, i):
    return RP38_MEANS[i] + RP38_STDS[i] * generator.standard_normal()


@compiled
def rp38(generator):
    x1, x2 = rp38_variable(generator, 0), rp38_variable(generator, 1)
    x3, x4 = rp38_variable(generator, 2), rp38_variable(generator, 3)
    x5, x6 = rp38_variable(generator, 4), rp38_variable(generator, 5)
    x7 = rp38_variable(generator, 6)
    shared = x4 + x6 + 2 * x6 * x7
    above = x1 * x2**3 * (x4 * shared + 4 * x5 * (x4 - x6 * x7**2))
    return 155900 - above / (2 * x3**3 * x4 * x5 * shared)


@compiled
def four_branch(generator):
    x1, x2 = generator.standard_normal(), generator.standard_normal()
    across = abs(x1 - x2)
    return min(3 + 0.1 * across**2 - abs(x1 + x2) * ROOT_HALF, 7 * ROOT_HALF - across)


@compiled
def rp63(generator):
    squares = 0.0
    for _ in range(99):
        squares += generator.standard_normal() ** 2
    return 0.1 * squares - 4.5 - generator.standard_normal()


@compiled
def correlated(generator):
    gamma = generator.standard_gamma(GAMMA[0])
    u0 = ndtri(gammainc(GAMMA[0], gamma, 0), 0)
    u1, u2 = generator.standard_normal(), generator.standard_normal()
    z1 = FACTOR[1, 0] * u0 + FACTOR[1, 1] * u1
    z2 = FACTOR[2, 0] * u0 + FACTOR[2, 1] * u1 + FACTOR[2, 2] * u2
    load = GUMBEL[0] - GUMBEL[1] * math.log(-math.log(0.5 * math.erfc(-z1 * ROOT_HALF)))
    strength = WEIBULL[1] * (-math.log(0.5 * math.erfc(z2 * ROOT_HALF))) ** (1 / WEIBULL[0])
    return strength - GAMMA[1] * gamma - load


MARGINS = {
    "steel bar": steel_bar,
    "RP8": rp8,
    "RP14": rp14,
    "RP38": rp38,
    "four-branch": four_branch,
    "RP63": rp63,
    "correlated": correlated,
}


def monte_carlo(name):
    margin = MARGINS[name]

    @compiled
    def share(generator, count):
        failures = 0
        for _ in range(count):
            failures += margin(generator) <= 0
        return failures / count

    def using(bits):
        def run(count, seed):
            return share(np.random.Generator(bits(seed)), count)

        return Contender(run, 4096, bits.__name__)

    return [using(bits) for bits in (np.random.SFC64, np.random.PCG64DXSM)]
