"""Chains, histories, bundles and smooth margins of many variables, with independent answers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import signal, special, stats

import fractile as fr

from .case import density, each, normal_mean, tail, union

NORMAL = fr.Normal(mean=0, std=1)


@dataclass(frozen=True, eq=False)
class ScaleCase:
    name: str
    exact: Callable[[], float] = field(repr=False)
    build: Callable[[], fr.Problem] = field(repr=False)

    @cached_property
    def pf(self):
        return float(self.exact())


def of_array(margin, size, calling=None):
    """Builds a margin of the standard normal array `x`."""
    options = {"calling": calling} if calling else {}
    return lambda: fr.Problem(margin, {"x": fr.Array(NORMAL, size)}, **options)


def numbered(size):
    return {f"x{index}": NORMAL for index in range(1, size + 1)}


def lognormal_cdf(x, mean, cov):
    sigma = np.sqrt(np.log1p(cov**2))
    return special.ndtr((np.log(x / mean) + sigma**2 / 2) / sigma)


class Members:
    """Unequal log-normal resistances under one log-normal load with the mean 1."""

    def __init__(self, size, mean, load_cov):
        random = np.random.default_rng(size)
        self.means = mean * random.uniform(0.95, 1.15, size)
        self.covs = random.uniform(0.1, 0.14, size)
        self.load_cov = load_cov

    def pf(self, needed):
        sigma = np.sqrt(np.log1p(self.load_cov**2))

        def given(u):
            load = np.exp(sigma * u - sigma**2 / 2)
            # The chances of 0, 1, ... failed members; the last row holds `needed` or more.
            counts = np.zeros((needed + 1, len(u)))
            counts[0] = 1
            for mean, cov in zip(self.means, self.covs, strict=True):
                moved = counts[:-1] * lognormal_cdf(load, mean, cov)
                counts[:-1] -= moved
                counts[1:] += moved
            return counts[-1]

        return normal_mean(given, panels=100)

    def problem(self, needed, form):
        size = len(self.means)
        variables = {"S": fr.LogNormal(mean=1, cov=self.load_cov)}
        for index, (mean, cov) in enumerate(zip(self.means, self.covs, strict=True), 1):
            variables[f"R{index}"] = fr.LogNormal(mean=mean, cov=cov)
        if form == "modes":
            modes = {f"member {index}": f"R{index} - S" for index in range(1, size + 1)}
            return fr.Problem(modes, variables, system={"fail": needed})
        if form == "formula":
            return fr.Problem(
                f"{'min' if needed == 1 else 'max'}({each('R#', size)}) - S", variables
            )

        def margin(S, **members):
            return (
                np.partition(np.array(list(members.values())), needed - 1, axis=0)[needed - 1] - S
            )

        return fr.Problem(margin, variables, calling="vector")

    def case(self, name, needed, form):
        return ScaleCase(
            f"{name}-{form}", lambda: self.pf(needed), lambda: self.problem(needed, form)
        )


def chains():
    def pf(size, level):
        return lambda: union(np.full(size, tail(level)))

    yield ScaleCase(
        "chain-300-formula",
        pf(300, 5.3),
        lambda: fr.Problem(f"5.3 - max({each('x#', 300)})", numbered(300)),
    )
    yield ScaleCase("chain-1000-formula", pf(1000, 5.5), of_array("5.5 - max(x)", 1000))
    for size, level in [(300, 5.3), (1000, 5.5)]:
        function = of_array(lambda x, level=level: level - x.max(axis=0), size, "vector")
        yield ScaleCase(f"chain-{size}-function", pf(size, level), function)
    for size in (300, 1000):
        for form in ("modes", "formula", "function"):
            yield Members(size, 2.2, 0.1).case(f"unequal-chain-{size}", 1, form)


def first_passage(drift, level, steps, lowest, points=1200):
    """The chance that `y = drift(y) + a standard normal` leaves (`lowest`, `level`) upwards."""
    width = (level - lowest) / points
    y = lowest + width * (np.arange(points) + 0.5)
    moves, leaves = width * density(y[:, None] - drift(y)), tail(level - drift(y))
    mass, pf = width * density(y), tail(level)
    for _ in range(steps - 1):
        mass, pf = moves @ mass, pf + leaves @ mass
    return pf


def oscillator(x):
    """A linear oscillator with 5% damping and 20 steps to a period."""
    decay, turn = np.exp(-0.05 * np.pi / 10), np.pi / 10
    return signal.lfilter([0.1], [1, -2 * decay * np.cos(turn), decay**2], x, axis=0)


def oscillator_pf(steps, level, count=40_000):
    """The union of the planes, by the exact conditional sampling of Au and Beck, to about 0.3%."""
    random = np.random.default_rng(1)
    response = oscillator(np.eye(steps))
    covariance = response @ response.T
    deviations = np.sqrt(np.diag(covariance))
    tails, shares = tail(level / deviations), []
    for _ in range(count // 2000):
        step = random.choice(steps, 2000, p=tails / tails.sum())
        y = oscillator(random.normal(size=(steps, 2000)))
        peak = -deviations[step] * special.ndtri(random.uniform(size=2000) * tails[step])
        y += covariance[:, step] * (peak - y[step, np.arange(2000)]) / deviations[step] ** 2
        shares.append(1 / (abs(y) >= level).sum(axis=0))
    return 2 * tails.sum() * np.mean(shares)


def duffing(level):
    """That oscillator with a hardening spring, whose force is up by a third or so at the level."""

    def margin(x):
        y = speed = peak = 0.0
        for force in x:
            speed = 0.97 * speed - 0.1 * (y + 0.01 * y * y * y) + 0.1 * force
            y = y + speed
            peak = np.maximum(peak, abs(y))
        return level - peak

    return margin


def hysteretic(level):
    """That oscillator with a bilinear spring, which yields at 2.5 and keeps half its stiffness."""

    def margin(x):
        y = speed = elastic = peak = 0.0
        for force in x:
            speed = 0.97 * speed - 0.05 * (y + elastic) + 0.1 * force
            y = y + speed
            elastic = np.minimum(np.maximum(elastic + speed, -2.5), 2.5)
            peak = np.maximum(peak, abs(y))
        return level - peak

    return margin


def histories():
    for steps, level in [(200, 60), (1000, 130)]:

        def pf(steps=steps, level=level):
            return first_passage(lambda y: y, level, steps, -level, 2000)

        def walk(x, level=level):
            return level - np.cumsum(x, axis=0).max(axis=0)

        yield ScaleCase(f"walk-{steps}-function", pf, of_array(walk, steps, "vector"))
        yield ScaleCase(f"walk-{steps}-traced", pf, of_array(walk, steps))
        yield ScaleCase(f"walk-{steps}-formula", pf, of_array(f"{level} - max(cumsum(x))", steps))
    for steps, level in [(200, 6), (1000, 6.5)]:
        yield ScaleCase(
            f"oscillator-{steps}-function",
            lambda steps=steps, level=level: oscillator_pf(steps, level),
            of_array(lambda x, t=level: t - abs(oscillator(x)).max(axis=0), steps, "vector"),
        )

    def drift(y):
        return 0.9 * y - 0.001 * y * y * y

    def creep(x):
        y = peak = 0.0
        for force in x:
            y = drift(y) + force
            peak = np.maximum(peak, y)
        return 10 - peak

    for form, calling in [("traced", None), ("function", "vector")]:
        yield ScaleCase(
            f"cubic-drift-200-{form}",
            lambda: first_passage(drift, 10, 200, -14),
            of_array(creep, 200, calling),
        )
        for name, margin, steps, pf in NONLINEAR:
            yield ScaleCase(
                f"{name}-{steps}-{form}", lambda pf=pf: pf, of_array(margin, steps, calling)
            )


# By plain Monte Carlo in a separate program, with 4e7 histories of 200 steps and 1e7 of 1,000.
# Their standard errors are 0.75% to 1.2%.
NONLINEAR = [
    ("duffing", duffing(5.5), 200, 2.979e-4),
    ("duffing", duffing(5.7), 1000, 1.065e-3),
    ("hysteretic", hysteretic(5), 200, 4.403e-4),
    ("hysteretic", hysteretic(5.3), 1000, 6.883e-4),
]


def daniels_pf(size, load, cdf):
    """It fails if, for every k, at least k wires are weaker than `load / (size - k + 1)`."""
    counts, broken, below = np.eye(size + 1)[0], np.arange(size + 1), 0.0
    for k in range(1, size + 1):
        now = cdf(load / (size - k + 1))
        chance = (now - below) / (1 - below) if below < 1 else 1.0
        counts = stats.binom.pmf(broken[:, None] - broken, size - broken, chance) @ counts
        counts[:k], below = 0, now
    return counts.sum()


def daniels(size, load):
    def margin(wire):
        return (np.sort(wire, axis=0).T * np.arange(size, 0, -1)).max(axis=-1) - load

    return ScaleCase(
        f"daniels-{size}-function",
        lambda: daniels_pf(size, load, lambda x: lognormal_cdf(x, 1, 0.25)),
        lambda: fr.Problem(margin, {"wire": fr.Array(fr.LogNormal(mean=1, cov=0.25), size)}),
    )


def bundles():
    for needed, size, level in [(10, 20, 1.2), (30, 100, 1.1), (20, 20, -0.1)]:

        def pf(needed=needed, size=size, level=level):
            return stats.binom.sf(needed - 1, size, tail(level))

        def build(needed=needed, size=size, level=level):
            modes = {f"m{index}": f"{level} - x{index}" for index in range(1, size + 1)}
            return fr.Problem(modes, numbered(size), system={"fail": needed})

        yield ScaleCase(f"{needed}-of-{size}-modes", pf, build)
    yield ScaleCase(
        "30-of-100-count",
        lambda: stats.binom.sf(29, 100, tail(1.1)),
        of_array(lambda x: 29.5 - (x > 1.1).sum(axis=0), 100, "vector"),
    )
    for form in ("modes", "function"):
        yield Members(20, 1.3, 0.05).case("unequal-10-of-20", 10, form)
        yield Members(100, 1.2, 0.03).case("unequal-30-of-100", 30, form)
    yield Members(100, 1.1, 0.001).case("unequal-steady-30-of-100", 30, "modes")
    yield Members(100, 2, 0.2).case("unequal-gusty-30-of-100", 30, "modes")
    yield Members(50, 1.1, 0.1).case("unequal-parallel-50", 50, "formula")
    yield daniels(20, 10)
    yield daniels(100, 56)


def smooth():
    for size, total in [(100, 150), (1000, 1145)]:
        for form, margin, calling in [
            ("formula", f"{total} - sum(x)", None),
            ("function", lambda x, total=total: total - x.sum(axis=0), "vector"),
        ]:
            yield ScaleCase(
                f"sum-{size}-{form}",
                lambda size=size, total=total: special.gammaincc(size, total),
                lambda size=size, margin=margin, calling=calling: fr.Problem(
                    margin,
                    {"x": fr.Array(fr.Exponential(mean=1), size)},
                    **({"calling": calling} if calling else {}),
                ),
            )
    places = np.linspace(0, 10, 501)
    yield ScaleCase(
        "field-100-terms",
        lambda: tail(12 / (6 * np.sqrt(np.exp(-abs(places[:, None] - places) / 2).mean()))),
        lambda: fr.Problem(
            "mean(c) - 18", {"c": fr.Field(fr.Normal(mean=30, std=6), places, 2, terms=100)}
        ),
    )


def scale_cases():
    return [*chains(), *histories(), *bundles(), *smooth()]
