"""Distribution functions, the import, and growth with the number of variables."""

import math
import os
import subprocess
import sys
import tempfile
from functools import partial

import numpy as np
from scipy import special, stats

import fractile as fr

from . import problems
from .report import duration
from .rows_sampling import check_shares, sampler
from .timing import race, repeating

VALUES = 10**6
BETA = 3


def lognormal(page, effort):
    ours, (mu, sigma) = fr.LogNormal(mean=120, std=12), problems.lognormal(120, 12)
    frozen = stats.lognorm(sigma, scale=math.exp(mu))
    p = np.random.default_rng(1).random(VALUES)
    by_hand = {
        "cdf": lambda x: special.ndtr((np.log(x) - mu) / sigma),
        "ppf": lambda p: np.exp(mu + sigma * special.ndtri(p)),
    }
    for name, given in [("cdf", frozen.ppf(p)), ("ppf", p)]:
        calls = [getattr(ours, name), getattr(frozen, name), by_hand[name]]
        results = race(dict(enumerate([repeating(partial(call, given))] for call in calls)), effort)
        mine, scipy, bare = results.values()
        for other in (scipy, bare):
            error = np.abs(mine.answers[0] / other.answers[0] - 1).max()
            page.agree(f"log-normal {name}, relative difference", error, 0, 1e-12)
        note = (
            f"{duration(mine.best)}, `scipy.stats` {duration(scipy.best)}, "
            f"by hand from `scipy.special` {duration(bare.best)}"
        )
        work = f"log-normal `{name}` of 1e6 values, times SciPy"
        page.at_least(work, scipy.best / mine.best, 3, note)


def importing(page, effort):
    def seconds(module, environment):
        script = f"from time import perf_counter as t; s = t(); import {module}; print(t() - s)"
        return float(subprocess.check_output([sys.executable, "-c", script], env=environment))

    with tempfile.TemporaryDirectory() as cache:
        # Both get cached bytecode, as they have once installed.
        environment = {**os.environ, "PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        rounds = [
            [seconds(module, environment) for module in ("fractile", "numpy")]
            for _ in range(3 * effort.rounds)
        ]
    ours, numpy = np.min(rounds, axis=0)
    note = f"{duration(ours)} and {duration(numpy)}"
    page.at_most("`import fractile`, time over `import numpy`", ours / numpy, 1.5, note)


def scaling(page, effort):
    def plane(count):
        names = [f"x{i}" for i in range(count)]
        margin = " - ".join([str(BETA * math.sqrt(count)), *names])
        return fr.Problem(margin, dict.fromkeys(names, fr.Normal(mean=0, std=1)))

    planes = {count: plane(count) for count in (100, 1000)}
    samples = race({count: sampler(problem) for count, problem in planes.items()}, effort)
    check_shares(page, "plane", samples)
    searches = race(
        {n: [repeating(partial(fr.form, p, "successive_approach"))] for n, p in planes.items()},
        effort,
    )
    for count, search in searches.items():
        page.agree(f"plane in {count} variables, beta", search.answers[0].beta, BETA, 1e-6)
    costs = {
        "sample": [result.best for result in samples.values()],
        "successive-approach step": [s.best / s.answers[0].iterations for s in searches.values()],
    }
    for unit, (few, many) in costs.items():
        note = f"{duration(few)} and {duration(many)}"
        page.at_most(f"100 to 1,000 variables, growth of one {unit}", many / few, 12, note)
