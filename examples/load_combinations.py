"""A roof beam under dead load, snow, wind and maintenance. The data are synthetic, in kNm."""

import fractile as fr
from fractile import design

# Nobody works on the roof in snow.
relation = {"freely": ["wind", {"at_most_one": ["snow", "workers"]}]}
print(design.combinations(relation), end="\n\n")

snow = fr.Gumbel(mean=20, cov=0.4)
roof = fr.Problem(
    "R - dead - snow - wind - workers",
    {
        "R": fr.LogNormal(mean=160, cov=0.1),
        "dead": fr.Normal(mean=40, cov=0.08),
        "snow": snow,
        "wind": fr.Gumbel(mean=15, cov=0.35),
        "workers": fr.Gamma(mean=10, cov=0.5),
    },
)
print(design.analyze_combinations(roof, relation, seed=1), end="\n\n")

# Over 50 winters, with each year's greatest snow and wind taken to coincide.
winter = fr.Problem(roof.limit_state, {**roof.variables, "workers": 0})
print(design.turkstra(winter, {"snow": 50, "wind": 50}, seed=1), end="\n\n")

psi = design.combination_factor(snow, return_period=50, life=50, occurrence=0.3)
print(f"psi0 of snow: {psi:.2f}")
