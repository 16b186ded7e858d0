"""From an annual target to design values for a steel bar. The data are synthetic, in kN and mm."""

import fractile as fr

pf = fr.design.convert("pf", beta=4.7, to_period=50)
print(f"beta = 4.7 a year is pf = {pf:.2e} in 50 years", end="\n\n")

resistance = fr.Problem(
    "pi * d^2 / 4 * fy",
    {"d": fr.Normal(mean=20, std=0.4), "fy": fr.LogNormal(mean=0.4, cov=0.05)},
)
load = fr.Problem("G + Q", {"G": fr.LogNormal(mean=50, cov=0.05), "Q": fr.Gumbel(mean=30, std=6)})

print(fr.design.fractile(load, above=1e-6, seed=1), end="\n\n")
print(fr.design.extreme_functions(resistance, load, pf=pf, seed=1), end="\n\n")
print(fr.design.extreme_values(resistance, load, pf=pf, always_present="G"))
