"""Engineering models as black boxes, which stand for slow finite-element models.

Each pf in structures.json is good to 0.5%. Those in engineering.json come from
benches/engineering_references.py, and have the coefficient of variation `pf_cov`.
"""

import json
import math
from pathlib import Path

import fractile as fr

from .case import Case

FUNCTIONS = {
    name: getattr(math, name) for name in "sqrt exp log log10 sin cos tan radians erfc pi".split()
}


def engineering_cases():
    """The cases of both files, by name."""
    files = [Path(__file__).with_name(name) for name in ("structures.json", "engineering.json")]
    rows = [row for file in files for row in json.loads(file.read_text("utf-8"))]
    return {row["name"]: Case(row["name"], row["pf"], row["problem"]) for row in rows}


class CountedMargin:
    """A formula as a function of floats, NaN where it has no value. `runs` counts its calls."""

    def __init__(self, formula):
        *lines, last = formula.splitlines()
        self._code = compile("\n".join([*lines, f"margin = {last}"]), "limit state", "exec")
        self.runs = 0

    def __call__(self, **values):
        self.runs += 1
        values = {name: float(value) for name, value in values.items()}
        try:
            exec(self._code, FUNCTIONS, values)
        except (ArithmeticError, ValueError):
            return math.nan
        # A negative float to a fractional power is complex.
        return math.nan if isinstance(values["margin"], complex) else values["margin"]


def black_box(case):
    """The case as a problem that hides its formula, and the margin that counts its runs."""
    margin = CountedMargin(case.data["limit_state"])
    data = {**case.data, "name": case.name, "limit_state": margin, "calling": "scalar"}
    return fr.Problem.from_dict(data), margin
