"""Pystra's FORM on RP8, with finite differences and with the exact gradient."""

import pystra

from .problems import RP8_WEIGHTS
from .timing import repeating


def margin(x1, x2, x3, x4, x5, x6):
    return x1 + 2 * x2 + 2 * x3 + x4 - 5 * x5 - 5 * x6


def with_gradient(**x):
    return margin(**x), RP8_WEIGHTS[:, None]


def form(definition):
    model = pystra.StochasticModel()
    for name, law in definition["variables"].items():
        model.add_variable(pystra.Lognormal(name, law["mean"], law["std"]))

    def using(function, differentiation, setting):
        state = pystra.LimitState(function)
        options = pystra.FORMOptions(differentiation=differentiation)
        return repeating(lambda: pystra.FORM(model, state, options=options).run().beta, setting)

    return [using(margin, "ffd", "differences"), using(with_gradient, "ddm", "exact gradient")]
