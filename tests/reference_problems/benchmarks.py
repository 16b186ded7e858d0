"""Benchmark problems with fixed answers.

The rows of benchmarks.json marked public, and `public_cases`, are from TNO's black-box
reliability challenge RPrepo as collected in otbenchmark. Their probabilities are recomputed to
0.3%, since some published figures are off by a few percent. Of the other rows, the saddle is an
integral in one variable, and the rest are closed forms: Φ(-4) twice, Φ(√2) and exp(-40).
"""

import json
from pathlib import Path

from .case import Case, law, numbered


def reference_cases():
    rows = json.loads(Path(__file__).with_name("benchmarks.json").read_text("utf-8"))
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
