"""The frame of examples/opensees_frame.py by the direct stiffness method, in NumPy alone.

`python -m tests.external.frame` computes its failure probability, in a minute or two.
"""

import math

import numpy as np
from scipy import special

BAY, STOREY = 6.0, 3.5
# Nodes from 0, area, second moment of area and section modulus. The six columns come first.
MEMBERS = [
    *[(node, node + 3, 65.3e-4, 3831e-8, 426e-6) for node in (0, 1, 2)],
    *[(node, node + 3, 54.3e-4, 2492e-8, 311e-6) for node in (3, 4, 5)],
    *[(node, node + 1, 62.6e-4, 11770e-8, 713e-6) for node in (3, 4)],
    *[(node, node + 1, 45.9e-4, 5790e-8, 429e-6) for node in (6, 7)],
]
COLUMNS = 6
SIZE = 12
FREE = [2, 5, 8, *range(9, 27)]
SETTLING, SWAY = 4, 18


def lognormal(mean, cov, u):
    sigma = math.sqrt(math.log1p(cov**2))
    return mean * np.exp(sigma * u - sigma**2 / 2)


def gumbel(mean, cov, u):
    reduced = -np.log(-special.log_ndtr(u))
    return mean * (1 + cov * math.sqrt(6) / math.pi * (reduced - np.euler_gamma))


def element(index):
    """The map from the frame's displacements to local ones, the stiffness for E = 1, the length."""
    start, end, area, inertia, _ = MEMBERS[index]
    L, cos, sin = (STOREY, 0, 1) if index < COLUMNS else (BAY, 1, 0)
    rotation = np.kron(np.eye(2), [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    gather = np.eye(27)[[3 * node + axis for node in (start, end) for axis in range(3)]]
    bending = [
        [12, 6 * L, -12, 6 * L],
        [6 * L, 4 * L**2, -6 * L, 2 * L**2],
        [-12, -6 * L, 12, -6 * L],
        [6 * L, 2 * L**2, -6 * L, 4 * L**2],
    ]
    stiffness = np.zeros((6, 6))
    stiffness[np.ix_([0, 3], [0, 3])] = area / L * np.array([[1, -1], [-1, 1]])
    stiffness[np.ix_([1, 2, 4, 5], [1, 2, 4, 5])] = inertia / L**3 * np.array(bending)
    return rotation @ gather, stiffness, L


LOCAL, STIFFNESS, LENGTH = map(np.array, zip(*map(element, range(len(MEMBERS))), strict=True))
ELASTIC = np.einsum("mai,mab,mbj->ij", LOCAL, STIFFNESS, LOCAL)
CHORD = LOCAL[:, 4] - LOCAL[:, 1]


def solve(E, dead, live_left, live_right, snow, wind, k1, k2, k3, settlement):
    """Local end forces by point and member, and the sway, for arrays of values."""
    roof = 0.5 * dead + snow
    line = np.stack([0 * dead] * COLUMNS + [dead + live_left, dead + live_right, roof, roof], 1)
    clamped = line[..., None] * np.array([0, BAY / 2, BAY**2 / 12, 0, BAY / 2, -(BAY**2) / 12])
    load = -np.tensordot(clamped, LOCAL, 2)
    load[:, [9, SWAY]] += np.outer(wind, [1, 0.5])
    linear = E[:, None, None] * ELASTIC
    linear[:, [2, 5, 8], [2, 5, 8]] += np.stack([k1, k2, k3], 1)
    moved, forces = np.zeros_like(load), np.zeros_like(clamped)
    moved[:, SETTLING] = -settlement
    # P-delta: a member in compression N loses N/L of stiffness across its chord. The axial forces
    # hardly depend on the sway, so three rounds give five digits.
    for _ in range(3):
        whole = linear - (CHORD.T * (forces[..., 0] / LENGTH)[:, None]) @ CHORD
        right = (load + settlement[:, None] * whole[..., SETTLING])[:, FREE, None]
        moved[:, FREE] = np.linalg.solve(whole[:, FREE][..., FREE], right)[..., 0]
        forces = E[:, None, None] * np.tensordot(moved, STIFFNESS @ LOCAL, (1, 2)) + clamped
    return forces, moved[:, SWAY]


def margins(u):
    """A column for each mode, the sway first, at rows of standard normal values."""
    u = np.atleast_2d(u).T
    forces, sway = solve(
        lognormal(210e6, 0.03, u[0]),
        24 * (1 + 0.1 * u[1]),
        *gumbel(14, 0.35, u[2:4]),
        gumbel(8, 0.4, u[4]),
        gumbel(26, 0.3, u[5]),
        *lognormal(5000, 0.4, u[6:9]),
        lognormal(0.008, 0.5, u[9]),
    )
    strength = lognormal(390e3, 0.07, u[[10] * COLUMNS + [11] * (len(MEMBERS) - COLUMNS)]).T
    area, _, modulus = np.array(MEMBERS)[:, 2:].T
    stress = abs(forces[..., 0]) / area + abs(forces[..., [2, 5]]).max(axis=-1) / modulus
    return np.column_stack([1 - sway / (2 * STOREY / 100), 1 - stress / strength])


if __name__ == "__main__":
    from benches.engineering_references import failure_probability

    def least_margin(u):
        return np.concatenate([margins(part).min(axis=1) for part in np.array_split(u, 50)])

    print("pf {:.4e}, cov {:.4f}".format(*failure_probability(least_margin, SIZE, cov=0.005)))
