"""Draws every plot into plots.png and writes the report bar.html. The data are synthetic."""

import numpy as np
from matplotlib import pyplot

import fractile as fr

bar = fr.load("examples/steel_bar.toml")
result = fr.analyze(bar, seed=1)
result.report("bar.html", target_pf=0.05)

sampled = fr.monte_carlo(bar, samples=2e5, seed=1)
sizes = fr.sweep(bar, {"d0": np.linspace(17, 21, 17)})
loads = {"R": fr.LogNormal(mean=10, cov=0.1), "S": fr.Gumbel(mean=4, cov=0.2)}
rusting = fr.Problem("R * (1 - 0.004 * t) - S", loads, parameters={"t": 1})
life = fr.design.lifetime(rusting, 20, renewed=["S"], time="t", cov=0.02, seed=1)
paper = fr.data.probability_paper(loads["S"].sample(60, seed=1), "gumbel")
effects = fr.Problem({"N": "R + S", "M": "2 * S"}, loads)
envelope = fr.design.fractile_curve(effects, 0.01, directions=12, cov=0.05, seed=1)

figure, axes = pyplot.subplots(2, 4, figsize=(17, 8), layout="constrained")
fr.plot.importance(result, ax=axes[0, 0])
fr.plot.limit_state(result, "d", "fy", ax=axes[0, 1])
fr.plot.histogram(sampled, ax=axes[0, 2])
fr.plot.convergence(sampled, ax=axes[0, 3])
fr.plot.sweep(sizes, target_beta=3.8, ax=axes[1, 0])
fr.plot.lifetime(life, target_pf=0.01, ax=axes[1, 1])
fr.plot.probability_paper(paper, ax=axes[1, 2])
fr.plot.fractile_curve(envelope, ax=axes[1, 3])
figure.savefig("plots.png")
