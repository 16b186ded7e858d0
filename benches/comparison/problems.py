"""The problems, in the form that `Problem.from_dict` reads."""

import json
import math
import sys
from pathlib import Path

import numpy as np
from scipy import optimize, special, stats

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))
from tests.reference_problems import engineering_cases, law, public_cases  # noqa: E402

BENCHMARKS = ROOT / "tests/reference_problems/benchmarks.json"
REFERENCE = {row["name"]: row for row in json.loads(BENCHMARKS.read_text("utf-8"))}
ENGINEERING = engineering_cases()


def shifted_lognormal(mean, std, skew):
    """Return bound, sign, mu and sigma of `x = bound + sign * exp(mu + sigma * u)`."""
    cov = optimize.brentq(lambda c: c**3 + 3 * c - abs(skew), 0, abs(skew))
    sign = math.copysign(1, skew)
    return mean - sign * std / cov, sign, *lognormal(std / cov, std)


def lognormal(mean, std):
    """Return mu and sigma."""
    variance = math.log1p((std / mean) ** 2)
    return math.log(mean) - variance / 2, math.sqrt(variance)


def gumbel(mean, std):
    """Return location and scale."""
    scale = std * math.sqrt(6) / math.pi
    return mean - np.euler_gamma * scale, scale


# A synthetic case: a Weibull resistance R against a gamma load G and a Gumbel load Q.
WEIBULL, GAMMA, GUMBEL = (12.0, 30.0), (25.0, 0.32), gumbel(7, 2)
# The correlations of G, Q and R in normal space. The peers are given these.
COPULA = np.array([[1, 0.4, 0.2], [0.4, 1, 0.1], [0.2, 0.1, 1]])


def correlated():
    """The case as fractile takes it: with Pearson's correlations, found here by quadrature."""
    laws = {
        "G": stats.gamma(GAMMA[0], scale=GAMMA[1]),
        "Q": stats.gumbel_r(*GUMBEL),
        "R": stats.weibull_min(WEIBULL[0], scale=WEIBULL[1]),
    }
    nodes, weights = special.roots_hermitenorm(16)
    weights, names = weights / weights.sum(), list(laws)

    def standardized(name, u):
        one = laws[name]
        return (one.isf(special.ndtr(-u.clip(-8, 8))) - one.mean()) / one.std()

    def pair(i, j):
        rho = COPULA[i, j]
        second = standardized(names[j], rho * nodes[:, None] + math.sqrt(1 - rho**2) * nodes)
        pearson = (weights * standardized(names[i], nodes)) @ second @ weights
        return [names[i], names[j], float(pearson)]

    families = {"G": "gamma", "Q": "gumbel", "R": "weibull"}
    return {
        "limit_state": "R - G - Q",
        "variables": {
            name: law(families[name], mean=float(one.mean()), std=float(one.std()))
            for name, one in laws.items()
        },
        "correlation": [pair(0, 1), pair(0, 2), pair(1, 2)],
    }


BAR = {"N": (90, 3, -1.5), "d": (18, 0.4, 0.5), "fy": (0.4, 0.02, 1.0)}
SAMPLED = {
    "steel bar": {
        "limit_state": "pi * d**2 / 4 * fy - N",
        "variables": {
            name: law("lognormal3", mean=mean, std=std, skew=skew)
            for name, (mean, std, skew) in BAR.items()
        },
    },
    "RP8": REFERENCE["RP8"]["problem"],
    "RP14": next(case.data for case in public_cases() if case.name == "RP14"),
    **{name: REFERENCE[name]["problem"] for name in ["RP38", "four-branch", "RP63"]},
    "correlated": correlated(),
}

THETA = 2.0
CLAYTON = [{"copula": "clayton", "variables": ["a", "b"], "theta": THETA}]
DEPENDENT = {
    "waves": {
        "limit_state": "220 - H*T",
        "variables": {
            "H": law("weibull", shape=1.5, scale=2.8, loc=0.9),
            "T": law("lognormal", mu="0.1 + 1.5*H^0.2", sigma="0.04 + 0.17*exp(-0.22*H)"),
        },
    },
    "Clayton, Weibull": {
        "limit_state": "a + b - 40",
        "variables": dict.fromkeys("ab", law("weibull", shape=WEIBULL[0], scale=WEIBULL[1])),
        "dependence": CLAYTON,
    },
    "Clayton, uniform": {
        "limit_state": "max(a, b) - 0.01",
        "variables": dict.fromkeys("ab", law("uniform", lower=0, upper=1)),
        "dependence": CLAYTON,
    },
}


def moments(name):
    """Return the means and the deviations of a problem's variables."""
    laws = SAMPLED[name]["variables"].values()
    return np.array([[one["mean"], one["std"]] for one in laws], dtype=float).T.copy()


# What the hand-written peers need.
BAR_MAPS = np.array([shifted_lognormal(*given) for given in BAR.values()]).T.copy()
RP8_MU, RP8_SIGMA = np.array([lognormal(*given) for given in moments("RP8").T]).T.copy()
RP8_WEIGHTS = np.array([1.0, 2, 2, 1, -5, -5])
RP14_GUMBEL = gumbel(1500, 350)
RP38_MEANS, RP38_STDS = moments("RP38")
FACTOR = np.linalg.cholesky(COPULA)
