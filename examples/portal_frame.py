"""The lightest plastic portal frame with three collapse modes, and the most economic one."""

import fractile as fr

frame = fr.load("examples/portal_frame.toml")
request = {
    "cost": "2*4*column + 8*beam",
    "bounds": {"column": (20, 400), "beam": (20, 400)},
    "constraints": ["column <= 0.6*beam"],
    "seed": 1,
}

print(fr.design.optimize(frame, pf=1e-4, **request), end="\n\n")

# With a price on collapse, the optimum finds its own pf.
print(fr.design.optimize(frame, failure_cost=2e5, **request))
