"""From six cubes to a characteristic strength and to pf. The data are synthetic, in MPa."""

import fractile as fr

cubes = [22.1, 19.7, 20.2, 20.6, 23.5, 24.2]

print(fr.data.describe(cubes), end="\n\n")
print(fr.data.characteristic_value(cubes, distribution="lognormal"), end="\n\n")
print(fr.data.characteristic_value(cubes, confidence=0.9, skew=0.4), end="\n\n")
print(fr.data.mean_interval(cubes, 0.9, skew=0.4), end="\n\n")

stress = fr.Gumbel(mean=10, std=1.2)
for label, cov in (("estimated from the cubes", None), ("known to be 0.085", 0.085)):
    strength = fr.data.predictive(cubes, distribution="lognormal", cov=cov)
    result = fr.form(fr.Problem("strength - stress", {"strength": strength, "stress": stress}))
    print(f"cov {label}: pf = {result.pf:.2e}")
