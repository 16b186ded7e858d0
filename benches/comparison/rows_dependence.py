"""Conditional variables and copulas: the speed of sampling, and the map from standard space."""

import numpy as np
from scipy import special

import fractile as fr

from . import peer_numpy, peer_openturns
from .problems import DEPENDENT
from .report import figure
from .rows_sampling import check_shares, sampler
from .timing import race

# OpenTURNS inverts conditional distributions numerically.
MAP_TOLERANCE = 1e-4


def check_design_point(page, name, problem):
    """Compare a design point with where OpenTURNS's Rosenblatt map puts its standard values."""
    found = fr.form(problem)
    joint = peer_openturns.dependent_model(name)[0]
    theirs = joint.computeSequentialConditionalQuantile(
        special.ndtr(list(found.design_points[0].u.values()))
    )
    for (variable, ours), other in zip(found.design_point.items(), np.array(theirs), strict=True):
        page.agree(f"{name}, {variable} at the design point", other, ours, MAP_TOLERANCE * ours)


def monte_carlo(page, effort):
    peers = {"NumPy": peer_numpy, "OpenTURNS": peer_openturns}
    rows = []
    for name, definition in DEPENDENT.items():
        problem = fr.Problem.from_dict(definition)
        check_design_point(page, name, problem)
        entries = {peer: module.monte_carlo(name) for peer, module in peers.items()}
        results = race({"fractile": sampler(problem), **entries}, effort)
        check_shares(page, name, results)
        ours, numpy, openturns = times = [result.best for result in results.values()]
        rates = [figure(1e-6 / seconds) for seconds in times]
        rows.append([name, *rates, figure(numpy / ours), figure(openturns / ours)])
        page.at_least("Monte Carlo with dependence, times NumPy", numpy / ours, 2, name)
    header = ["problem", "fractile", *peers, "times NumPy", "times OpenTURNS"]
    page.detail("With dependence, on one thread, in million samples a second:", header, rows)
