"""Compute the failure probabilities in tests/reference_problems/engineering.json.

Only NumPy and SciPy take part, so the figures are independent of fractile. Subset simulation
finds the failure regions, and importance sampling from a normal mixture over them gives pf.
"""

import argparse
import json
import math
from functools import reduce
from pathlib import Path

import numpy as np
from scipy import optimize, special, stats
from scipy.cluster.vq import kmeans2

FILE = Path(__file__).resolve().parents[1] / "tests" / "reference_problems" / "engineering.json"
FUNCTIONS = {
    **{name: getattr(np, name) for name in "abs sqrt exp log log10 sin cos tan tanh".split()},
    **{name: getattr(np, name) for name in "cosh sinh radians where pi".split()},
    "atan": np.arctan,
    "erfc": special.erfc,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}
COV = 0.002
BATCH = 50_000
# Enough for each mode of a system to have a component of its own.
COMPONENTS = 8
# The weights have a finite variance only if a component's variance is over 1/2 along every axis.
LEAST_VARIANCE = 0.7
# The share of points drawn from a wide normal, in case the search missed a failure region.
DEFENSIVE = 0.1


def marginal(distribution, **given):
    """The function that takes standard normal values to those of the variable."""
    if distribution == "uniform":
        return lambda z: given["lower"] + (given["upper"] - given["lower"]) * special.ndtr(z)
    if distribution == "weibull":
        return lambda z: given["scale"] * (-special.log_ndtr(-z)) ** (1 / given["shape"])
    mean = given["mean"]
    std = given["std"] if "std" in given else mean * given["cov"]
    if distribution == "normal":
        return lambda z: mean + std * z
    if distribution == "lognormal":
        sigma = math.sqrt(math.log1p((std / mean) ** 2))
        return lambda z: mean * np.exp(sigma * z - sigma**2 / 2)
    if distribution == "gumbel":
        scale = std * math.sqrt(6) / math.pi
        return lambda z: mean - scale * (np.euler_gamma + np.log(-special.log_ndtr(z)))
    if distribution == "gamma":
        return lambda z: std**2 / mean * special.gammainccinv((mean / std) ** 2, special.ndtr(-z))
    raise ValueError(f"no distribution named {distribution!r}")


def normal_correlation(first, second, pearson):
    """Nataf's correlation of the underlying normals, by Gauss-Hermite quadrature."""
    z, weights = np.polynomial.hermite_e.hermegauss(32)
    weights /= weights.sum()

    def standardised(variable, at):
        mean = weights @ variable(z)
        return (variable(at) - mean) / math.sqrt(weights @ (variable(z) - mean) ** 2)

    def excess(rho):
        other = rho * z[:, None] + math.sqrt(1 - rho**2) * z
        return (weights * standardised(first, z)) @ standardised(second, other) @ weights - pearson

    return optimize.brentq(excess, -0.99, 0.99)


def standard_margin(problem):
    """The margin as a function of independent standard normals, a row for each point."""
    variables = {name: marginal(**law) for name, law in problem["variables"].items()}
    names = list(variables)
    matrix = np.eye(len(names))
    for a, b, pearson in problem.get("correlation", []):
        i, j = names.index(a), names.index(b)
        matrix[i, j] = matrix[j, i] = normal_correlation(variables[a], variables[b], pearson)
    factor = np.linalg.cholesky(matrix)
    *lines, last = problem["limit_state"].splitlines()
    code = compile("\n".join([*lines, f"margin = {last}"]), "limit state", "exec")

    def margin(u):
        values = {name: variables[name](z) for name, z in zip(names, factor @ u.T, strict=True)}
        with np.errstate(all="ignore"):
            exec(code, FUNCTIONS, values)
        return values["margin"]

    return margin


def failed_points(margin, size, random, count=10_000):
    """Points of the failure regions, by subset simulation with Crank-Nicolson steps."""
    u = random.standard_normal((count, size))
    g, step = margin(u), 0.6
    for _ in range(40):
        level = max(np.nanquantile(g, 0.25), 0)
        chosen = random.choice(np.flatnonzero(g <= level), count)
        u, g = u[chosen], g[chosen]
        for _ in range(10):
            trial = math.sqrt(1 - step**2) * u + step * random.standard_normal(u.shape)
            values = margin(trial)
            moved = values <= level
            u[moved], g[moved] = trial[moved], values[moved]
            step = min(step * math.exp(moved.mean() - 0.4), 0.95)
        if level == 0:
            return u
    raise RuntimeError("found no failure")


def mixture(points, random):
    """Shares and normal components that cover the points, and a wide one about the origin."""
    size = points.shape[1]
    _, labels = kmeans2(points, COMPONENTS, minit="++", seed=random)
    shares, components = [], []
    for cluster in (points[labels == label] for label in np.unique(labels)):
        variances, axes = np.linalg.eigh(np.cov(cluster.T, bias=True))
        covariance = axes * np.maximum(variances, LEAST_VARIANCE) @ axes.T
        shares.append((1 - DEFENSIVE) * len(cluster) / len(points))
        components.append(stats.multivariate_normal(cluster.mean(axis=0), covariance))
    wide = stats.multivariate_normal(np.zeros(size), max(np.mean(points**2), 1))
    return [*shares, DEFENSIVE], [*components, wide]


def failure_probability(margin, size, cov=COV, seed=1):
    """pf and its coefficient of variation."""
    random = np.random.default_rng(seed)
    shares, components = mixture(failed_points(margin, size, random), random)
    terms = np.empty(0)
    while len(terms) < 4 * BATCH or terms.std() > cov * terms.mean() * math.sqrt(len(terms)):
        counts = random.multinomial(BATCH, shares)
        u = np.vstack([one.rvs(n, random) for one, n in zip(components, counts, strict=True)])
        density = sum(share * one.pdf(u) for share, one in zip(shares, components, strict=True))
        weights = np.exp(stats.norm.logpdf(u).sum(axis=1)) / density
        g = margin(u)
        if terms.size and weights[np.isnan(g)].sum() / BATCH > 0.1 * cov * terms.mean():
            raise RuntimeError("the margin is undefined at points that matter")
        terms = np.append(terms, weights * (g <= 0))
    return terms.mean(), terms.std() / terms.mean() / math.sqrt(len(terms))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", help="names; all by default")
    parser.add_argument("--write", action="store_true", help="store the figures in the file")
    options = parser.parse_args()
    rows = json.loads(FILE.read_text("utf-8"))
    for row in rows:
        if options.models and row["name"] not in options.models:
            continue
        problem = row["problem"]
        pf, cov = failure_probability(standard_margin(problem), len(problem["variables"]))
        print(f"{row['name']:24}{pf:11.4e} ± {cov:.2%}, stored {row['pf']:.4e}", flush=True)
        row.update(pf=float(f"{pf:.4e}"), pf_cov=round(cov, 4))
    if options.write:
        FILE.write_text("[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n", "utf-8")


if __name__ == "__main__":
    main()
