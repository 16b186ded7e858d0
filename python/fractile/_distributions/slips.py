"""Arguments that are allowed, but were more likely meant otherwise."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from .base import Distribution

# Skewed quantities such as crack sizes reach a cov of 2. A normal one would often be negative.
_LARGE_COV = 3
_LARGE_NORMAL_COV = 2
# e^50 is 5e21, beyond any quantity of a structure in any usual unit.
_LARGE_MU = 50
# This sigma is a cov of 90.
_LARGE_SIGMA = 3


def slips(variables: Mapping[str, Distribution]) -> tuple[str, ...]:
    """Return a warning for each kind of slip, which names the first variable that shows it."""
    found: dict[str, str] = {}
    for name, law in variables.items():
        for kind, text in _slips(law):
            found.setdefault(kind, f"Variable {name!r} {text}")
    return tuple(found.values())


def _slips(law: Distribution) -> Iterator[tuple[str, str]]:
    for part in law._parts():
        yield from _slips(part)
    given = {key: x for key, x in law._arguments.items() if isinstance(x, float)}
    cov = given.get("cov", 0.0)
    if cov >= (_LARGE_NORMAL_COV if law._family == "normal" else _LARGE_COV):
        remedy = f"For {cov:g}% write cov={cov / 100:g}; if it is meant, give std instead."
        yield "cov", f"has cov={cov:g}, which is {100 * cov:g}%. {remedy}"
    if law._family.startswith("log"):
        mu, sigma = given.get("mu", -math.inf), given.get("sigma", 0.0)
        if mu > _LARGE_MU or _LARGE_SIGMA <= sigma < max(mu, given.get("median", mu)):
            remedy = "For those of the variable itself, give mean and std."
            yield "log", f"is {law!r}, where mu and sigma belong to its logarithm. {remedy}"
