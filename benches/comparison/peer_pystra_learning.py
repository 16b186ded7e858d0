"""Pystra's active learning on a black box, set up for a small pf and a budget of 100 to 200 runs.

Its default, a fixed Monte Carlo pool, holds no failure at such a pf. So this takes the U function,
subset simulation, and the stopping rule of Moustapha, Marelli and Sudret (2022), Structural
Safety 96, 102174. On the truss and the plastic frame the three surrogates are equally accurate.
PC-kriging stops soonest on the truss, and is far closer than kriging on the two-mass oscillator.
"""

import contextlib
import time
import warnings

import numpy as np
import pystra
from pystra import active_learning as learning

FAMILIES = {
    "normal": pystra.Normal,
    "lognormal": pystra.Lognormal,
    "gumbel": pystra.Gumbel,
    "gamma": pystra.Gamma,
    "uniform": pystra.Uniform,
    "weibull": pystra.Weibull,
}
SURROGATES = {
    "pc-kriging": lambda seed: learning.PCKrigingSurrogate(seed=seed),
    "kriging": lambda seed: learning.KrigingSurrogate(n_restarts=0, seed=seed),
    "pce": lambda seed: learning.PCESurrogate(q_norm=0.75, seed=seed),
}


class OutOfTime(BaseException):
    """Ends the learning from inside the limit state. No `except Exception` takes it."""


def stochastic_model(definition):
    model = pystra.StochasticModel()
    for name, law in definition["variables"].items():
        arguments = dict(law)
        family = FAMILIES[arguments.pop("distribution")]
        if "cov" in arguments:
            arguments["std"] = arguments.pop("cov") * arguments["mean"]
        model.add_variable(family(name, **arguments))
    names = list(definition["variables"])
    matrix = np.eye(len(names))
    for first, second, pearson in definition.get("correlation", []):
        i, j = names.index(first), names.index(second)
        matrix[i, j] = matrix[j, i] = pearson
    model.set_correlation(matrix)
    return model


def failure_probability(definition, margin, budget, seed, seconds, surrogate):
    """Return pf and its warnings. After `seconds` of CPU the learning ends where it stands."""
    deadline = time.process_time() + seconds
    size = len(definition["variables"])

    def limit_state(**columns):
        if time.process_time() > deadline:
            raise OutOfTime
        rows = zip(*map(np.ravel, columns.values()), strict=True)
        return np.array([margin(**dict(zip(columns, row, strict=True))) for row in rows])

    fitted = SURROGATES[surrogate](seed)
    # Pystra's own size for the first design, leaving at least half of the budget for learning.
    initial = min(max(30, 5 * size), budget // 2)
    # The small sample only guides the learning, so its cov is no reason for a warning.
    rules = tuple(
        rule(consecutive=2, target_cov=0.5)
        for rule in (learning.BetaBounds, learning.BetaStability)
    )
    analysis = learning.ActiveLearning(
        stochastic_model(definition),
        pystra.LimitState(limit_state),
        surrogate=fitted,
        estimator=learning.SubsetSimulationEstimator(n_samples=1000, n_replications=2),
        stopping_criterion=learning.AllCriteria(criteria=rules),
        n_initial=initial,
        max_iterations=budget - initial,
        rng=seed,
    )
    warned = ["out of time"]
    with contextlib.suppress(OutOfTime), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = analysis.run()
        warned = [] if result.converged else [result.status]
    # A cov of about 1.5%, so that sampling the surrogate seldom costs a trial the 5% mark.
    final = learning.SubsetSimulationEstimator(n_samples=50_000, n_replications=8)
    estimate = final.estimate(fitted.predict, dimension=size, rng=np.random.default_rng(seed))
    return estimate.failure_probability, warned
