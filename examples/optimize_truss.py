"""The lightest ten-member truss with a system pf of 1e-3, after Moses (IABSE symposium, 1969).

Member i carries i/10 of one load. Forces are in kip, areas in square inches, weights in pounds.
"""

import fractile as fr

members = range(1, 11)
truss = fr.Problem(
    {f"member {i}": f"a{i} * fy{i} - {i / 10} * P" for i in members},
    variables={
        "P": fr.Normal(mean=60, std=12),
        **{f"fy{i}": fr.Normal(mean=40, std=2) for i in members},
    },
    parameters={f"a{i}": 0.3 * i for i in members},
)
weight = f"60 * 0.283 * ({' + '.join(truss.parameters)})"
bounds = dict.fromkeys(truss.parameters, (0, 5))

print(fr.design.optimize(truss, weight, bounds, pf=1e-3, seed=1), end="\n\n")

shared = fr.design.optimize(
    truss, weight, bounds, pf=dict.fromkeys(truss.limit_state, 1e-4), seed=1
)
print(f"With 1e-4 for each member it weighs {shared.cost:.1f} lb, and pf is {shared.pf:.1e}.")
