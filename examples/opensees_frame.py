"""A steel frame in OpenSees: twelve random variables, eleven modes, and at most 100 runs.

Needs `pip install openseespy`. Each run is kept in frame.sqlite, so if the script is killed, start
it again and it goes on from there. Units are kN and m.

    W/2 →  7━━━━━━━8━━━━━━━9   roof: dead load and snow
           ┃       ┃       ┃
      W →  4━━━━━━━5━━━━━━━6   floor: dead load, and a live load on each bay
           ┃       ┃       ┃
           1       2       3   bases that rotate against the soil; the middle one settles
"""

from typing import NamedTuple

import openseespy.opensees as ops

import fractile as fr


class Section(NamedTuple):
    area: float
    inertia: float
    modulus: float


HEB160 = Section(54.3e-4, 2492e-8, 311e-6)
HEB180 = Section(65.3e-4, 3831e-8, 426e-6)
IPE270 = Section(45.9e-4, 5790e-8, 429e-6)
IPE330 = Section(62.6e-4, 11770e-8, 713e-6)

BAY, STOREY = 6.0, 3.5
MEMBERS = {
    "column_1_4": (1, 4, HEB180),
    "column_2_5": (2, 5, HEB180),
    "column_3_6": (3, 6, HEB180),
    "column_4_7": (4, 7, HEB160),
    "column_5_8": (5, 8, HEB160),
    "column_6_9": (6, 9, HEB160),
    "beam_4_5": (4, 5, IPE330),
    "beam_5_6": (5, 6, IPE330),
    "beam_7_8": (7, 8, IPE270),
    "beam_8_9": (8, 9, IPE270),
}


def solve(E, dead, live_left, live_right, snow, wind, k1, k2, k3, settlement):
    """One second-order elastic analysis. Returns the members' forces and the roof's sway."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for index in range(9):
        ops.node(index + 1, BAY * (index % 3), STOREY * (index // 3))

    ops.geomTransf("PDelta", 1)
    for tag, (start, end, section) in enumerate(MEMBERS.values(), 1):
        ops.element("elasticBeamColumn", tag, start, end, section.area, E, section.inertia, 1)

    for base, stiffness in enumerate([k1, k2, k3], 1):
        ground = 100 + base
        ops.node(ground, *ops.nodeCoord(base))
        ops.fix(ground, 1, 1, 1)
        ops.fix(base, 1, 0, 0)
        ops.uniaxialMaterial("Elastic", base, stiffness)
        ops.element("zeroLength", ground, ground, base, "-mat", base, "-dir", 3)

    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    roof = 0.5 * dead + snow
    for beam, load in {7: dead + live_left, 8: dead + live_right, 9: roof, 10: roof}.items():
        ops.eleLoad("-ele", beam, "-type", "-beamUniform", -load)
    ops.load(4, wind, 0.0, 0.0)
    ops.load(7, wind / 2, 0.0, 0.0)
    for base, drop in {1: 0.0, 2: settlement, 3: 0.0}.items():
        ops.sp(base, 2, -drop)

    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-10, 50)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    if ops.analyze(1) != 0:
        raise RuntimeError("OpenSees found no equilibrium")

    # Signed forces are smooth in the variables, and so quick to learn. The modes take abs and max.
    forces = [ops.eleResponse(tag, "localForce") for tag in range(1, len(MEMBERS) + 1)]
    return {
        "N": [force[0] for force in forces],
        "M_start": [force[2] for force in forces],
        "M_end": [force[5] for force in forces],
        "sway": ops.nodeDisp(7, 1),
    }


# A member fails when it first yields, at either end.
modes = {"excess_sway": f"{2 * STOREY}/100 - sway"}
for i, (name, (_, _, section)) in enumerate(MEMBERS.items()):
    strength = "fy_columns" if name.startswith("column") else "fy_beams"
    moment = f"max(abs(M_start[{i}]), abs(M_end[{i}]))"
    modes[name] = f"{strength} - abs(N[{i}])/{section.area} - {moment}/{section.modulus}"

variables = {
    "E": fr.LogNormal(mean=210e6, cov=0.03),
    "dead": fr.Normal(mean=24, cov=0.1),
    "live_left": fr.Gumbel(mean=14, cov=0.35),
    "live_right": fr.Gumbel(mean=14, cov=0.35),
    "snow": fr.Gumbel(mean=8, cov=0.4),
    "wind": fr.Gumbel(mean=26, cov=0.3),
    "k1": fr.LogNormal(mean=5000, cov=0.4),
    "k2": fr.LogNormal(mean=5000, cov=0.4),
    "k3": fr.LogNormal(mean=5000, cov=0.4),
    "settlement": fr.LogNormal(mean=0.008, cov=0.5),
    # The model doesn't take the strengths, so they cost no runs.
    "fy_columns": fr.LogNormal(mean=390e3, cov=0.07),
    "fy_beams": fr.LogNormal(mean=390e3, cov=0.07),
}

if __name__ == "__main__":
    count = len(MEMBERS)
    outputs = {"N": count, "M_start": count, "M_end": count, "sway": 1}
    frame = fr.Model(solve, outputs=outputs, store="frame.sqlite")
    result = fr.analyze(fr.Problem(modes, variables, model=frame), max_evaluations=100, seed=1)
    print(result)
