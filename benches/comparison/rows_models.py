"""Whole analyses: engineering models, large problems, SciPy's distributions and optimum design."""

import math
import statistics
import time
import warnings
from functools import partial

import numpy as np
from scipy import special, stats

import fractile as fr

from . import peer_openturns_importance
from .problems import ENGINEERING, GAMMA, GUMBEL, WEIBULL, lognormal
from .report import duration, figure
from .rows_analyses import summary, timed_analyze

MEMBERS = 50


def engineering(page, effort):
    # The peer takes up to seconds a run.
    rows, ratios, errors, rounds = [], [], [], min(effort.rounds, 3)
    for name, case in ENGINEERING.items():
        problem, peer = case.problem(), peer_openturns_importance.analysis(case.data)
        seeds = range(1, rounds + 1)
        turns = [(timed_analyze(problem, seed), peer and peer(seed)) for seed in seeds]
        seconds, error = summary([ours for ours, _ in turns], case.pf)
        page.agree(f"analyze, relative error on {name}", error, 0, 0.05)
        cells = ["no design point", "", ""]
        if peer:
            peer_seconds, peer_error = summary([theirs[:2] for _, theirs in turns], case.pf)
            ratios.append(peer_seconds / seconds)
            errors.append((error, peer_error))
            is_cut_short = any(
                not 0 <= cov <= peer_openturns_importance.COV for _, (*_, cov) in turns
            )
            mark = " (cut short)" * is_cut_short
            cells = [duration(peer_seconds) + mark, f"{peer_error:.1%}", figure(ratios[-1])]
        rows.append([name, duration(seconds), f"{error:.1%}", *cells])
    worst = np.max(errors, axis=0)
    note = f"median of {len(ratios)} models; the worst errors are {worst[0]:.1%} and {worst[1]:.1%}"
    work = "`analyze`, times OpenTURNS's FORM and importance sampling"
    page.at_least(work, statistics.median(ratios), 1, note)
    caption = (
        "`analyze`, and FORM followed by importance sampling, on one thread: median time and root "
        f"mean square error over {rounds} seeds."
    )
    page.detail(caption, ["model", "`analyze`", "error", "OpenTURNS", "error", "ratio"], rows)


def scale(page, _effort):
    from tests.reference_problems.scale import scale_cases

    rows, slowest = [], {}
    for case in scale_cases():
        problem = case.build()
        seconds, pf = timed_analyze(problem, 1)
        page.agree(f"scale, {case.name}", pf, case.pf, 0.035 * case.pf)
        size = sum(getattr(variable, "size", 1) for variable in problem.variables.values())
        limit = 20 if size >= 1000 else 5
        slowest[limit] = max(slowest.get(limit, (0, "")), (seconds, case.name))
        rows.append([case.name, f"{size:,}", duration(seconds), f"{pf / case.pf - 1:+.1%}"])
    for limit, (seconds, name) in sorted(slowest.items()):
        sizes = "1,000 variables or more" if limit == 20 else "fewer than 1,000 variables"
        page.at_most(f"large problems of {sizes}, seconds", seconds, limit, f"the slowest: {name}")
    page.detail("`analyze` at scale, one run:", ["problem", "variables", "time", "error"], rows)


class Rootless(stats.rv_continuous):
    """The Weibull distribution without its inverse, for which SciPy then searches."""

    def _cdf(self, x, shape):
        return -np.expm1(-(x**shape))

    def _sf(self, x, shape):
        return np.exp(-(x**shape))


def five_variables(resistance):
    """Return a margin, with our variables and with SciPy's."""
    mu, sigma = lognormal(1, 0.1)
    ours = {
        "R": fr.Weibull(shape=WEIBULL[0], scale=WEIBULL[1]),
        "G": fr.Gamma(shape=GAMMA[0], scale=GAMMA[1]),
        "Q": fr.Gumbel(loc=GUMBEL[0], scale=GUMBEL[1]),
        "kR": fr.LogNormal(mu=mu, sigma=sigma),
        "kE": fr.Normal(mean=0.8, std=0.05),
    }
    theirs = {
        "R": resistance(WEIBULL[0], scale=WEIBULL[1]),
        "G": stats.gamma(GAMMA[0], scale=GAMMA[1]),
        "Q": stats.gumbel_r(*GUMBEL),
        "kR": stats.lognorm(sigma, scale=math.exp(mu)),
        "kE": stats.norm(0.8, 0.05),
    }
    return "kR*R - kE*(G + Q)", ours, theirs


def hundred_variables():
    shapes = {f"x{i}": 2 + i / 50 for i in range(100)}
    ours = {name: fr.Gamma(shape=shape, scale=1) for name, shape in shapes.items()}
    theirs = {name: stats.gamma(shape) for name, shape in shapes.items()}
    return " - ".join(["360", *shapes]), ours, theirs


def scipy(page, effort):
    cases = {
        "five variables": (five_variables(stats.weibull_min), effort.rounds),
        "the same, one without a `ppf`": (five_variables(Rootless(a=0)), effort.rounds),
        "100 gamma variables": (hundred_variables(), 2),
    }
    methods = {"`monte_carlo`": partial(fr.monte_carlo, samples=10**6), "`analyze`": fr.analyze}
    rows, ratios = [], {method: {} for method in methods}
    for name, ((margin, *sides), rounds) in cases.items():
        rows.append([name])
        for label, method in methods.items():
            best, answers = [math.inf] * 2, [0.0] * 2
            for side, variables in [*enumerate(sides)] * rounds:
                # A new problem has no tables yet.
                problem, started = fr.Problem(margin, variables), time.perf_counter()
                with warnings.catch_warnings(action="ignore"):
                    answers[side] = method(problem, seed=1, threads=1, progress=False).pf
                best[side] = min(best[side], time.perf_counter() - started)
            page.agree(f"SciPy, {name}", answers[1], answers[0], 0.05 * answers[0])
            ratios[label][name] = best[1] / best[0]
            rows[-1] += map(duration, best)
    for label, by_name in ratios.items():
        worst = max(by_name, key=by_name.get)
        work = f"{label} with SciPy's distributions, time over ours"
        page.at_most(work, by_name[worst], 2, f"the worst: {worst}")
    header = ["problem", *(text for label in methods for text in (label, "with SciPy's"))]
    page.detail("Our families and SciPy's, with the making of tables:", header, rows)


def optimize(page, _effort):
    numbers = np.arange(MEMBERS)
    forces, covs, prices = (numbers + 5) / 25, 0.06 + numbers / 1000, 1 + numbers % 3
    sizes = {f"a{i}": 2.0 for i in numbers}
    strengths = {f"R{i}": fr.Normal(mean=f"40*a{i}", cov=cov) for i, cov in enumerate(covs)}
    problem = fr.Problem(
        {f"m{i}": f"R{i} - {force}*P" for i, force in enumerate(forces)},
        {"P": fr.Normal(mean=60, std=12), **strengths},
        parameters=sizes,
    )
    cost = " + ".join(f"{price}*a{i}" for i, price in enumerate(prices))
    nodes, weights = special.roots_hermitenorm(150)
    loads = forces * (60 + 12 * nodes[:, None])
    targets = {"each": dict.fromkeys(problem.limit_state, 1e-4), "the system": 1e-3}
    for name, target in targets.items():
        started = time.perf_counter()
        result = fr.design.optimize(
            problem, cost, dict.fromkeys(sizes, (0.01, 20)), pf=target, seed=1, threads=1
        )
        seconds = time.perf_counter() - started
        # Given the load, the members are independent.
        means = 40 * np.array(list(result.values.values()))
        holds = special.ndtr((means - loads) / (covs * means))
        exact = weights @ (1 - (holds if name == "each" else holds.prod(axis=1))) / weights.sum()
        miss = np.abs(exact / (1e-4 if name == "each" else target) - 1).max()
        page.agree(f"optimize, relative miss of the target for {name}", miss, 0, 0.035)
        work = f"`optimize`, {MEMBERS} members with a target for {name}, seconds"
        page.at_most(work, seconds, 10, f"the true pf is within {miss:.1%} of it")
