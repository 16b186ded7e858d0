"""A problem with a known answer, and the means to make one with a chosen probability."""

import math
import zlib
from dataclasses import dataclass, field
from functools import reduce

import numpy as np
from scipy import optimize, special

import fractile as fr

NUMPY = {
    **{name: getattr(np, name) for name in "abs sign floor ceil sqrt cbrt exp expm1".split()},
    **{name: getattr(np, name) for name in "log log1p sin cos tan tanh where pi".split()},
    "atan": np.arctan,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def law(distribution, **arguments):
    return {"distribution": distribution, **arguments}


def numbered(laws):
    return {f"x{index}": one for index, one in enumerate(laws, 1)}


def each(term, count, separator=", "):
    """Repeat a term with `#` running from 1 to `count`."""
    return separator.join(term.replace("#", str(index)) for index in range(1, count + 1))


def tail(x):
    return special.ndtr(-x)


def density(x):
    return np.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def union(probabilities):
    """The chance of any of some independent events, without cancellation."""
    with np.errstate(divide="ignore"):
        return -np.expm1(np.log1p(-np.asarray(probabilities)).sum(axis=0))


def integral(function, lower, upper, panels=400):
    """Composite Gauss-Legendre quadrature, along the last axis of the function's values."""
    half = (upper - lower) / panels / 2
    points = lower + half * (2 * np.arange(panels)[:, None] + 1 + _NODES)
    return half * (function(points.ravel()) * np.tile(_WEIGHTS, panels)).sum(axis=-1)


def normal_mean(function, lower=-12, upper=12, panels=400):
    return integral(lambda u: function(u) * density(u), lower, upper, panels)


@dataclass(frozen=True, eq=False)
class Case:
    """`data` is in the form that `Problem.from_dict` reads.

    With `axes`, the variables are normal, and the margin may use `z1`, `z2`, ... (the rows of
    `axes` times the standardised variables) and `r2` (the sum of their squares).
    """

    name: str
    pf: float
    data: dict = field(repr=False)
    axes: np.ndarray | None = field(default=None, repr=False)

    def problem(self, calling="formula"):
        translate = {"formula": self._formula, "vector": self._function}[calling]
        data = {**self.data, "name": self.name}
        margin = data["limit_state"]
        if isinstance(margin, dict):
            data["limit_state"] = {mode: translate(text) for mode, text in margin.items()}
        else:
            data["limit_state"] = translate(margin)
        if "valid" in data:
            data["valid"] = translate(data["valid"])
        if calling == "vector":
            data["calling"] = "vector"
        return fr.Problem.from_dict(data)

    def _formula(self, text):
        if self.axes is None:
            return text
        lines = [
            f"u{index} = ({name} - {normal['mean']})/{normal['std']}"
            for index, (name, normal) in enumerate(self.data["variables"].items(), 1)
        ]
        for index, row in enumerate(self.axes.tolist(), 1):
            lines.append(f"z{index} = " + " + ".join(f"{a}*u{i}" for i, a in enumerate(row, 1)))
        if "r2" in text:
            lines.append("r2 = " + each("u#**2", self.axes.shape[1], " + "))
        return "\n".join([*lines, f"g = {text}"])

    def _function(self, text):
        code = compile(text, self.name, "eval")
        variables = self.data["variables"]
        if self.axes is not None:
            mean, std = np.array([[v["mean"], v["std"]] for v in variables.values()]).T[:, :, None]

        def function(**values):
            if self.axes is not None:
                u = (np.array([values[name] for name in variables]) - mean) / std
                values.update({f"z{index}": z for index, z in enumerate(self.axes @ u, 1)})
                if "r2" in text:
                    values["r2"] = np.einsum("ij,ij->j", u, u)
            with np.errstate(all="ignore"):
                return eval(code, NUMPY, values)

        return function


class Family:
    """Collects cases. Each margin has a threshold `t`, set so that `exact(t)` is the wanted pf."""

    def __init__(self, least_pf, seed):
        self.cases = []
        self._least_pf = least_pf
        self._seed = seed

    def random(self, name):
        """A stream for each name, so that a new case leaves the others as they are."""
        return np.random.default_rng([self._seed, zlib.crc32(name.encode())])

    def add(self, name, pf, margin, exact, laws, within, axes=None, **options):
        wanted = math.log(max(pf, self._least_pf))
        t = optimize.brentq(
            lambda t: math.log(max(exact(t), 1e-300)) - wanted, *within, xtol=1e-300, rtol=1e-9
        )
        data = {"limit_state": margin, "variables": numbered(laws), "parameters": {"t": t}}
        self.cases.append(Case(name, float(exact(t)), {**data, **options}, axes))

    def rotated(self, name, size, pf, margin, exact, axes=1, within=(-6, 30), **options):
        """Add a case in `size` normal variables of unlike scales, turned at random.

        `axes` is a count of orthogonal directions, or a matrix that combines such directions.
        """
        name = f"{name}-{size}d"
        random = self.random(name)
        mix = np.eye(axes) if isinstance(axes, int) else axes
        directions = np.linalg.qr(random.normal(size=(size, mix.shape[1])))[0].T
        laws = [
            law("normal", mean=std * random.uniform(-10, 10), std=std)
            for std in (10 ** random.uniform(-3, 5, size)).tolist()
        ]
        self.add(name, pf, margin, exact, laws, within, mix @ directions, **options)
