"""A cheap stand-in for a slow model, whose failure probability has a closed form."""

import math
from statistics import NormalDist

import fractile as fr

# ln(P / E) is normal with a deviation of 0.5, so exp(1.5) - P / E has an index of 3.
VARIABLES = {"P": fr.LogNormal(mu=0, sigma=0.3), "E": fr.LogNormal(mu=0, sigma=0.4)}
LIMIT = math.exp(1.5)


def exact(limit=LIMIT):
    return NormalDist().cdf(-math.log(limit) / 0.5)


class Beam:
    """Notes each call, in a list and perhaps in a file that other processes share."""

    def __init__(self, log=None, crashes_above=math.inf):
        self.calls, self.log, self.crashes_above = [], log, crashes_above

    def __call__(self, P, E):
        assert type(P) is type(E) is float
        self.calls.append((P, E))
        if self.log is not None:
            with open(self.log, "a") as file:
                file.write(f"{P!r},{E!r}\n")
        if self.crashes_above < P:
            raise ZeroDivisionError("singular")
        return {"w": P / E, "stress": [P, -2 * P, 0.5 * P], "ignored": "text"}


def beam_problem(beam, modes="limit - w", *, undefined=None, **options):
    model = fr.Model(beam, outputs={"w": 1, "stress": 3}, **options)
    parameters = {"limit": LIMIT}
    return fr.Problem(modes, VARIABLES, model=model, parameters=parameters, undefined=undefined)


def assert_once_each(calls, count):
    assert 0 < len(calls) == len(set(calls)) == count
