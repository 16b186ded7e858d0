"""Partial factors for a tie, and their calibration over mixes of permanent and variable load.

The distributions and weights are synthetic. Loads are shares of the characteristic total.
"""

import fractile as fr

tie = fr.Problem(
    "size * R - (1 - share) * G - share * Q",
    variables={
        "R": fr.LogNormal(mean=1.18, cov=0.1),  # each characteristic value is 1
        "G": fr.Normal(mean=1, cov=0.1),
        "Q": fr.Gumbel(mean=0.7, cov=0.3),
    },
    parameters={"size": 1.55, "share": 0.5},
)
print(fr.design.partial_factors(tie, values={"G": 1, "Q": 1}, fractiles={"R": 0.05}), end="\n\n")

calibration = fr.design.calibrate(
    tie,
    {"share": [0.1, 0.3, 0.5, 0.7]},
    weights=[1, 4, 4, 1],
    rule={"size": "1.1 * (gamma_G * (1 - share) + gamma_Q * share)"},
    factors={"gamma_G": 1.35, "gamma_Q": 1.5},
    beta=3.8,
)
print(calibration)
