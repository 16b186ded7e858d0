"""The diameter at which a steel bar fails once in a thousand times, by several methods."""

import fractile as fr

bar = fr.load("examples/steel_bar.toml")

print(fr.design.proportion(bar, "d0", pf=1e-3, seed=1), end="\n\n")

for method in ("hasofer_lind", "third_moment", "form", "sorm"):
    diameter = fr.design.proportion(bar, "d0", pf=1e-3, method=method).value
    true = fr.analyze(bar.with_parameters(d0=diameter), seed=1)
    print(f"{method:13} d0 = {diameter:.3f} mm, whose true pf is {true.pf:.1e}")
