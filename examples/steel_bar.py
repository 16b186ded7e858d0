"""A steel bar in tension, after Tichý, Applied Methods of Structural Reliability (1993).

Forces are in kN and lengths in mm.
"""

import fractile as fr

bar = fr.Problem(
    "pi * d**2 / 4 * fy - N",
    variables={
        "N": fr.LogNormal3(mean=90, std=3, skew=-1.5),
        "d": fr.LogNormal3(mean="d0", std=0.4, skew=0.5),
        "fy": fr.LogNormal3(mean=0.4, cov=0.05, skew=1.0),
    },
    parameters={"d0": 18},
)

print(fr.form(bar), end="\n\n")
print(fr.hasofer_lind(bar), end="\n\n")
print(fr.moments(bar, "taylor"), end="\n\n")
print(fr.monte_carlo(bar, cov=0.01, seed=1), end="\n\n")

for diameter in (18, 18.5, 19):
    result = fr.form(bar.with_parameters(d0=diameter))
    print(f"d0 = {diameter:4} mm: beta = {result.beta:.3f}, pf = {result.pf:.2e}")
