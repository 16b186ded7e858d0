"""The figures of the common problems, recomputed without fractile."""

import math

import numpy as np
from pytest import approx
from scipy import integrate, optimize, special, stats

from .common import BAR_BETA, BAR_MOMENTS, BAR_PF, BAR_SIZE, SADDLE_PF


def lognormal3(mean, std, skew):
    """Return the maps from a standard normal value to the variable, and back."""
    c = 2 * math.sinh(math.asinh(skew / 2) / 3)
    s = math.copysign(math.sqrt(math.log1p(c * c)), c)
    return (
        lambda u: mean + std * np.expm1(s * u - s * s / 2) / c,
        lambda x: np.log(np.maximum(1 + c * (x - mean) / std, 1e-300)) / s + s / 2,
    )


def breaking_strength(u_force, u_diameter, size=18):
    """The yield stress, in standard space, at which the bar just fails."""
    force = lognormal3(90, 3, -1.5)[0](u_force)
    diameter = lognormal3(size, 0.4, 0.5)[0](u_diameter)
    return lognormal3(0.4, 0.02, 1)[1](4 * force / (math.pi * diameter**2))


def test_the_steel_bar():
    u, weights = special.roots_hermitenorm(150)
    weights /= weights.sum()

    def pf(size):
        return weights @ special.ndtr(breaking_strength(u[:, None], u, size)) @ weights

    assert pf(18) == approx(BAR_PF, abs=5e-7)
    assert optimize.brentq(lambda size: pf(size) - 1e-3, 18, 19) == approx(BAR_SIZE, abs=5e-4)
    nearest = optimize.minimize(lambda u: math.hypot(*u, breaking_strength(*u)), [1, -1])
    assert nearest.fun == approx(BAR_BETA, abs=5e-7)


def test_the_moments_of_the_steel_bar():
    u, weights = special.roots_hermitenorm(30)
    weights = np.einsum("i,j,k", *[weights / weights.sum()] * 3)
    laws = (90, 3, -1.5), (18, 0.4, 0.5), (0.4, 0.02, 1)
    force, diameter, strength = np.ix_(*(lognormal3(*law)[0](u) for law in laws))
    margin = math.pi * diameter**2 / 4 * strength - force
    mean = (weights * margin).sum()
    variance, third = ((weights * (margin - mean) ** power).sum() for power in (2, 3))
    assert (mean, variance**0.5, third / variance**1.5) == approx(BAR_MOMENTS, abs=0.005)


def test_the_saddle():
    pf = integrate.quad(lambda x: stats.norm.pdf(x) * stats.norm.sf(3 - x * x / 4), -9, 9)[0]
    assert pf == approx(SADDLE_PF, abs=5e-8)
