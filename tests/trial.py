"""The accuracy trial: problems with independently known answers, and the score of a method.

The rows of reference_problems.json marked public, and `public_cases`, are from TNO's black-box
reliability challenge RPrepo as collected in otbenchmark. Their probabilities are recomputed to
0.3%, since some published figures are off by a few percent.
"""

import json
import math
import statistics
import time
from dataclasses import dataclass
from pathlib import Path

import trial_shapes
import trial_variables
from trial_case import Case, Family, law, numbered

TOLERANCE = 0.035
LEAST_WITHIN = 0.99
LEAST_COVERAGE = 0.90


def reference_cases():
    rows = json.loads(Path(__file__).with_name("reference_problems.json").read_text("utf-8"))
    return [Case(row["name"], row["pf"], row["problem"]) for row in rows]


def public_cases():
    """More of RPrepo. Each pf integrates a conditional probability that has a closed form."""

    def case(name, pf, margin, laws):
        return Case(name, pf, {"limit_state": margin, "variables": numbered(laws)})

    def normals(*moments):
        return [law("normal", mean=mean, std=std) for mean, std in moments]

    standard = normals((0, 1), (0, 1))
    return [
        # Gumbel's tail of x3, averaged over 6 x 2**18 scrambled Sobol points.
        case(
            "RP14",
            7.7348e-04,
            "x1 - 32/(pi*x2**3)*sqrt(x3**2*x4**2/16 + x5**2)",
            [
                law("uniform", lower=70, upper=80),
                *normals((39, 0.1)),
                law("gumbel", mean=1500, std=350),
                *normals((400, 0.1), (250000, 35000)),
            ],
        ),
        # The normal tail of x1, averaged likewise.
        case(
            "RP91",
            7.0025e-04,
            "min(0.847 + 0.96*x2 + 0.986*x3 - 0.216*x4 + 0.077*x2**2 + 0.11*x3**2 + 7/378*x4**2"
            " - x3*x2 - 0.106*x2*x4 - 0.11*x3*x4,"
            " 84000*x1/sqrt(x3**2 + x4**2 - x3*x4 + 3*x5**2) - 1, 84000*x1/abs(x4) - 1)",
            normals((0.07433, 0.005), (0.1, 0.01), (13, 60), (4751, 48), (-684, 11)),
        ),
        # These five: quadrature over x1.
        case(
            "RP35", 3.4789e-03, "min(2 - x2 + exp(-0.1*x1**2) + (0.2*x1)**4, 4.5 - x1*x2)", standard
        ),
        case(
            "RP53",
            3.1320e-02,
            "sin(5*x1/2) + 2 - (x1**2 + 4)*(x2 - 1)/20",
            normals((1.5, 1), (2.5, 1)),
        ),
        case(
            "RP57",
            2.8238e-02,
            "min(max(3 - x1**2 + x2**3, 2 - x1 - 8*x2), (x1 + 3)**2 + (x2 + 3)**2 - 4)",
            standard,
        ),
        case("RP89", 5.4713e-03, "min(8 - x1**2 - x2, 6 - x1/5 - x2)", standard),
        case("RP111", 8.0351e-07, "12.5 - abs(x1*x2)", standard),
        # Quadrature over the triangular x1 - x2.
        case(
            "RP55",
            5.6001e-01,
            "min(0.2 + 0.6*(x1 - x2)**4 - (x1 - x2)/sqrt(2),"
            " 0.2 + 0.6*(x1 - x2)**4 + (x1 - x2)/sqrt(2),"
            " x1 - x2 + 5/sqrt(2) - 2.2, x2 - x1 + 5/sqrt(2) - 2.2)",
            [law("uniform", lower=-1, upper=1)] * 2,
        ),
        # Quadrature over the load x5.
        case(
            "RP60",
            4.4840e-02,
            "min(x1 - x5, max(min(x2 - x5/2, x3 - x5/2, x4 - x5/2),"
            " max(x4 - x5, min(x2 - x5, x3 - x5))))",
            [law("lognormal", mean=mean, cov=0.1) for mean in (2200, 2100, 2300, 2000)]
            + [law("lognormal", mean=1200, std=480)],
        ),
        # Quadrature over x3.
        case(
            "RP77",
            2.6908e-07,
            "where(x3 <= 5, x1 - x2 - x3, x3 - x2)",
            normals((10, 0.5), (0, 1), (4, 1)),
        ),
    ]


def generated_cases(*, least_pf=0.0, seed=0):
    """Synthetic cases. Another `seed` turns and scales them anew.

    A `least_pf` of up to 0.005 moves the thresholds of the rarer ones to that probability, where
    plain sampling can check their closed forms.
    """
    family = Family(least_pf, seed)
    for kind in trial_shapes.KINDS + trial_variables.KINDS:
        kind(family)
    return family.cases


@dataclass(frozen=True)
class Score:
    """Shares count all runs, so one that raised is a miss. Errors are relative and signed."""

    name: str
    pf: float
    within: float
    coverage: float
    mean_error: float
    worst_error: float
    seconds: float
    evaluations: float
    warned: int
    exceptions: tuple[str, ...]

    @property
    def passed(self):
        return self.within >= LEAST_WITHIN and self.coverage >= LEAST_COVERAGE


def score(case, method, seeds, calling="formula"):
    """Run `method(problem, seed=seed)` for each of `seeds`, a count or the seeds themselves."""
    seeds = range(seeds) if isinstance(seeds, int) else list(seeds)
    problem = case.problem(calling)
    results, seconds, exceptions = [], [], []
    for seed in seeds:
        start = time.perf_counter()
        try:
            results.append(method(problem, seed=seed))
        except Exception as error:
            exceptions.append(f"seed {seed}: {type(error).__name__}: {error}")
        seconds.append(time.perf_counter() - start)
    errors = [result.pf / case.pf - 1 for result in results] or [math.nan]
    # The known answers have five digits, which an exact method's interval need not contain.
    low, high = case.pf * (1 - 5e-5), case.pf * (1 + 5e-5)
    return Score(
        name=case.name,
        pf=case.pf,
        within=sum(abs(error) <= TOLERANCE for error in errors) / len(seeds),
        coverage=sum(r.interval[0] <= high and low <= r.interval[1] for r in results) / len(seeds),
        mean_error=statistics.fmean(errors),
        worst_error=max(errors, key=abs),
        seconds=statistics.median(seconds),
        evaluations=statistics.median([result.evaluations for result in results] or [0]),
        warned=sum(bool(result.warnings) for result in results),
        exceptions=tuple(exceptions),
    )
