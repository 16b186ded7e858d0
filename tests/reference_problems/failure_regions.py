"""Synthetic failure regions of many shapes in rotated, rescaled normal variables."""

import numpy as np
from scipy import special, stats

from .case import each, integral, normal_mean, tail, union


def planes(family):
    for size, pf in [(1, 0.9), (1, 1e-12), (2, 0.5), (3, 1e-2), (20, 1e-6), (50, 1e-3)]:
        family.rotated(f"plane-{pf:g}", size, pf, "t - z1", tail)
    family.rotated("plane-1e-12", 100, 1e-12, "t - z1", tail)
    for name, size, pf, margin in [
        ("cube", 5, 1e-6, "(t - z1)**3"),
        ("cube-root", 4, 1e-7, "cbrt(t - z1)"),
        ("tanh", 10, 1e-8, "tanh(4*(t - z1))"),
        ("exp", 3, 1e-9, "expm1(5*(t - z1))"),
        ("tiny", 6, 1e-5, "1e-30*(t - z1)"),
        ("huge", 6, 1e-10, "1e30*(t - z1)"),
        ("fading", 8, 1e-6, "(t - z1)*exp(2*z2)"),
        ("hump", 4, 1e-6, "(t - z1)*exp(z1)"),
        ("rippled", 5, 1e-7, "(t - z1)*(1.2 + sin(7*z1 + 5*z2))"),
    ]:
        family.rotated(f"distorted-{name}", size, pf, margin, tail, axes=2)


def curved(family):
    def paraboloid(size, bend, pf):
        family.rotated(
            f"{'convex' if bend > 0 else 'concave'}-paraboloid",
            size,
            pf,
            f"t - z1 + {bend}*(r2 - z1**2)",
            lambda t: integral(lambda r: stats.chi.pdf(r, size - 1) * tail(t + bend * r**2), 0, 20),
            within=(-20, 60),
        )

    for size, bend, pf in [(2, 20, 1e-6), (10, 0.5, 1e-8), (30, 0.1, 1e-6), (100, 0.05, 1e-5)]:
        paraboloid(size, bend, pf)
    for size, bend, pf in [(2, -0.5, 1e-8), (6, -0.15, 1e-7), (30, -0.06, 1e-9)]:
        paraboloid(size, bend, pf)
    paraboloid(100, -0.03, 1e-6)

    def saddle(t):
        def given(a):
            return normal_mean(lambda b: tail(t + 0.4 * a[:, None] ** 2 - 0.2 * b**2), panels=30)

        return normal_mean(given, panels=30)

    family.rotated("saddle", 12, 1e-7, "t - z1 + 0.4*z2**2 - 0.2*z3**2", saddle, axes=3)

    def profile(name, size, pf, text, offset):
        def exact(t):
            return normal_mean(lambda u: tail(t + offset(u)))

        family.rotated(name, size, pf, f"t - z1 + {text}", exact, axes=2)

    profile("waves", 3, 1e-7, "sin(4*z2)", lambda u: np.sin(4 * u))
    profile("cubic", 5, 1e-6, "0.05*z2**3", lambda u: 0.05 * u**3)
    profile("kink-wedge", 4, 1e-8, "8*abs(z2)", lambda u: 8 * abs(u))
    profile("kink-valley", 20, 1e-9, "-0.7*abs(z2)", lambda u: -0.7 * abs(u))
    profile("step-cliff", 3, 1e-7, "where(z2 > 3, -3, 0)", lambda u: np.where(u > 3, -3, 0))


def regions(family):
    def orthogonal(count, size, pf):
        random = family.random(f"regions-{count}")
        offsets = random.uniform(0, 0.5, count).round(3)
        # The nearest regions get the largest margins, so that the least margin misleads.
        scales = 10 ** (2 - 8 * offsets)
        terms = [
            f"{scale:.3g}*(t + {offset} - z{index})"
            for index, (scale, offset) in enumerate(zip(scales, offsets, strict=True), 1)
        ]
        margin = f"min({', '.join(terms)})"
        family.rotated(
            f"regions-{count}", size, pf, margin, lambda t: union(tail(t + offsets)), axes=count
        )

    for count, size, pf in [(2, 2, 1e-10), (3, 10, 1e-6), (4, 100, 1e-6), (8, 8, 1e-8)]:
        orthogonal(count, size, pf)
    orthogonal(20, 30, 1e-5)

    def polygon(count, size, pf):
        angles = 2 * np.pi * (np.arange(count) + 0.3 * np.sin(np.arange(count))) / count
        axes = np.c_[np.cos(angles), np.sin(angles)]

        def exact(t):
            def beyond(angle):
                return np.exp(-((t / np.cos(angle - angles[:, None]).max(axis=0)) ** 2) / 2)

            return integral(beyond, 0, 2 * np.pi) / (2 * np.pi)

        margin = f"min({each('#**2*(t - z#)', count)})"
        family.rotated(f"polygon-{count}", size, pf, margin, exact, axes, (0, 12))

    polygon(5, 2, 1e-9)
    polygon(12, 6, 1e-7)
    for size, pf in [(2, 1e-8), (15, 1e-6), (50, 1e-5)]:
        margin = "min(t - z1, 0.01*(t + 3 - z2))"
        family.rotated("decoy", size, pf, margin, lambda t: union([tail(t), tail(t + 3)]), axes=2)
    for size, pf in [(1, 1e-11), (40, 1e-7)]:
        margin = "(t - z1)*(t + 0.3 + z1)"
        family.rotated("two-sided", size, pf, margin, lambda t: tail(t) + tail(t + 0.3), 1, (0, 9))
    margin = "where(z1 > -2, t - z1, 50*(t + z1))"
    family.rotated("two-sided-hidden", 5, 1e-8, margin, lambda t: 2 * tail(t), 1, (2, 9))

    def product(t):
        return 2 * normal_mean(lambda u: tail(t / u), 0)

    family.rotated("product", 10, 1e-9, "t - z1*z2", product, 2, (0.1, 40))
    # The sum of two such products has Laplace's distribution.
    family.rotated("products", 4, 1e-7, "t - z1*z2 - z3*z4", lambda t: np.exp(-t) / 2, 4, (0, 40))


def spheres(family):
    def add(name, size, pf, margin, exact):
        family.rotated(name, size, pf, margin, lambda t: exact(size, t), within=(1e-9, 400))

    def shell(size, t):
        return special.chdtrc(size, t) - special.chdtrc(size, t + 1)

    for size, pf in [(2, 1e-12), (10, 1e-7), (100, 1e-6)]:
        add("outside-sphere", size, pf, "t - r2", special.chdtrc)
    for size, pf in [(2, 1e-6), (10, 1e-9), (50, 1e-5)]:
        add("failing-origin-sphere", size, pf, "r2 - t", special.chdtr)
    family.rotated("shell", 3, 1e-6, "abs(r2 - t - 0.5) - 0.5", lambda t: shell(3, t), 1, (3, 99))

    def slab(size, width, pf):
        margin = f"(z1 - t)*(z1 - t - {width})"
        family.rotated("slab", size, pf, margin, lambda t: tail(t) - tail(t + width), 1, (0, 9))

    slab(2, 0.02, 1e-6)
    slab(20, 0.2, 1e-8)
    family.rotated(
        "failing-origin-slab", 5, 1e-5, "abs(z1) - t", lambda t: 1 - 2 * tail(t), 1, (1e-9, 3)
    )


def islands(family):
    def ball(radius, axis="z1", distance="t"):
        return f"(r2 - 2*{distance}*{axis} + {distance}**2 - {radius}**2)"

    def mass(size, radius, distance):
        return stats.ncx2.cdf(radius**2, size, distance**2)

    def add(name, size, pf, margin, exact, axes=1):
        family.rotated(f"island-{name}", size, pf, margin, exact, axes, (0.1, 9))

    def flat(margin):
        return f"where({margin} <= 0, -1, 1)"

    add("ball", 2, 1e-8, ball(0.2), lambda t: mass(2, 0.2, t))
    add("ball", 5, 1e-9, ball(1), lambda t: mass(5, 1, t))
    add("ball", 20, 1e-7, ball(3.5), lambda t: mass(20, 3.5, t))
    add("flat-ball", 2, 1e-5, flat(ball(0.5)), lambda t: mass(2, 0.5, t))
    add("flat-ball", 3, 1e-6, flat(ball(1)), lambda t: mass(3, 1, t))

    def box(t):
        return (tail(t) - tail(t + 1)) * (tail(0.5) - tail(1.5)) * (1 - 2 * tail(0.5))

    margin = "max(abs(z1 - t - 0.5), abs(z2 - 1), abs(z3)) - 0.5"
    add("box", 8, 1e-8, margin, box, 3)
    add("flat-box", 3, 1e-5, flat(margin), box, 3)
    margin = f"min({ball(0.5)}, 10*{ball(0.6, 'z2')}, 0.1*{ball(0.4, '(-z1)')})"
    add("three", 3, 1e-6, margin, lambda t: sum(mass(3, r, t) for r in (0.4, 0.5, 0.6)), 2)
    margin = f"min({ball(0.3)}, t + 0.8 - z1)"
    add("in-front", 2, 1e-6, margin, lambda t: mass(2, 0.3, t) + tail(t + 0.8))
    margin = f"min({ball(0.7, 'z2')}, t + 0.8 - z1)"
    add("beside", 4, 1e-6, margin, lambda t: mass(4, 0.7, t) + tail(t + 0.8), 2)
    margin = f"min({flat(ball(0.5, '(-z1)'))}, t + 0.3 - z1)"
    add("flat-opposite", 2, 1e-5, margin, lambda t: mass(2, 0.5, t) + tail(t + 0.3))


def steps(family):
    family.rotated("step-stairs", 10, 1e-8, "ceil(t - z1) - 0.5", tail)
    family.rotated("step-clipped", 6, 1e-7, "min(t - z1, 0.5)", tail)
    family.rotated("step-zero", 3, 1e-6, "max(t - z1, 0)", tail)
    for size, pf in [(1, 1e-12), (5, 1e-8), (30, 1e-5)]:
        family.rotated("indicator", size, pf, "where(z1 > t, -1, 1)", tail)
    margin = "where(max(z1, z2, z3) > t, 0, 1)"
    family.rotated("indicator-regions", 6, 1e-6, margin, lambda t: union([tail(t)] * 3), axes=3)
    margin = "where(min(z1, z2) > t, -1, 1)"
    family.rotated("indicator-corner", 3, 1e-6, margin, lambda t: tail(t) ** 2, axes=2)


def corners(family):
    def add(count, needed, size, correlation, pf):
        """At least `needed` of `count` equally correlated planes fail."""
        shared, own = np.sqrt([correlation, 1 - correlation])
        axes = np.c_[np.full(count, shared), own * np.eye(count)]

        def exact(t):
            return normal_mean(
                lambda u: special.bdtrc(needed - 1, count, tail((t - shared * u) / own))
            )

        if needed == count:
            margin = f"max({each('#*(t - z#)', count)})"
            family.rotated(f"corner-{count}", size, pf, margin, exact, axes)
        else:
            modes = {f"m{index}": f"t - z{index}" for index in range(1, count + 1)}
            name = f"system-{needed}-of-{count}"
            family.rotated(name, size, pf, modes, exact, axes, system={"fail": needed})

    add(2, 2, 3, 0, 1e-12)
    add(3, 3, 50, 0.3, 1e-7)
    add(5, 5, 6, 0.6, 1e-8)
    add(8, 8, 10, 0, 1e-9)
    add(5, 3, 6, 0.2, 1e-7)
    add(10, 1, 12, 0.7, 1e-6)


KINDS = (planes, curved, regions, spheres, islands, steps, corners)
