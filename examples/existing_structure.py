"""A corroding girder that has stood for 30 years. The data are synthetic, in MNm."""

import fractile as fr
from fractile import design

traffic = fr.Gumbel(loc=1, scale=0.3)
girder = fr.Problem(
    "R * (1 - corrosion * t) - G - Q",
    {
        "R": fr.Normal(mean=6, std=0.6),
        "corrosion": fr.LogNormal(mean=0.002, cov=0.4),
        "G": fr.Normal(mean=2, std=0.1),
        "Q": traffic,
    },
    parameters={"t": 31},
)

# The next 20 years, given the first 30.
life = design.lifetime(girder, 50, renewed=["Q"], time="t", survived=30, cov=0.01, seed=1)
print(life, end="\n\n")

# The same, after the loss of section was measured as 9%.
measured = design.Measurement("corrosion * t", value=0.09, std=0.01, time=30)
known = design.lifetime(
    girder, 50, renewed=["Q"], time="t", survived=30, evidence=[measured], cov=0.01, seed=1
)
print(known, end="\n\n")

# What a proof load of 2.5 alone would say of the coming year.
print(design.update(girder, "R * (1 - corrosion * 30) - G - 2.5", seed=1), end="\n\n")

# How hard to test, if a loss in the test costs 1% of a collapse in service.
reserve = fr.Normal(mean=3.6, std=0.6)
print(design.best_proof_load(reserve, fr.Maximum(traffic, n=20), loss=0.01), end="\n\n")

# Its two drainage pumps, either of which is enough.
print(design.system_life([0.1, 0.05], "parallel", age=5))
