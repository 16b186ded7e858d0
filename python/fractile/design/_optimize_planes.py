"""A series system's first-order indices and their derivatives, from its modes' tangent planes."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._support.checks import Floats
from ._optimize_space import Slopes

# Enough for the overlap of fifty modes to about 1%, which the verifying simulation then corrects.
_POINTS = 1024
# Each plane keeps about this share of its variance to itself, which makes the overlap smooth.
_OWN_SHARE = 0.003
# Beyond this index a plane adds nothing, and its probability nearly underflows.
_FAR = 35.0
# A plane's own part is cut off here, and at half of this where it fails, to keep ratios finite.
_CERTAIN = 12.0
# Above this probability the overlap is the larger part, and the design is far from any target.
_LIKELY = 0.9


class Planes(NamedTuple):
    """The half-spaces in whose union a design fails, a row for each."""

    modes: tuple[str, ...]
    beta: Floats
    alpha: Floats
    # The derivatives of `beta` by the parameters.
    slopes: Floats

    def rows(self, modes: Sequence[str]) -> list[list[int]]:
        """Return the rows of each of some modes."""
        rows: dict[str, list[int]] = {mode: [] for mode in modes}
        for row, mode in enumerate(self.modes):
            # A single mode that is a min comes back in pieces, as "g[1]" and so on.
            rows.get(mode if mode in rows else mode.rpartition("[")[0], []).append(row)
        return list(rows.values())


def _density(z: Floats | float) -> Floats:
    density: Floats = np.exp(-np.square(z) / 2) / math.sqrt(math.tau)
    return density


def _independent(beta: Floats) -> tuple[float, Floats]:
    """Return the index of a union of independent events, and its derivatives by theirs."""
    from scipy.special import log_ndtr, ndtri_exp

    if len(beta) == 1 or beta.min() > _FAR:
        return float(beta.min()), (np.arange(len(beta)) == beta.argmin()).astype(np.float64)
    safe = log_ndtr(beta)
    index = float(ndtri_exp(safe.sum()))
    return index, np.exp(safe.sum() - safe + (index**2 - beta**2) / 2)


@functools.lru_cache(maxsize=2)
def _normals(dimension: int) -> Floats:
    from scipy.special import ndtri
    from scipy.stats import qmc

    normals: Floats = ndtri(qmc.Sobol(dimension, seed=0).random(_POINTS) + 2.0**-32)
    return normals


class Union:
    """The index of a union of planes as a smooth function of theirs, at fixed correlations.

    Each plane's normal variable is split into a part of its own and one that is shared. Given the
    shared parts the planes are independent, so only those are sampled, and only for the overlap.
    """

    def __init__(self, planes: Planes) -> None:
        self.modes = planes.modes
        if (count := len(planes.beta)) == 1:
            return
        correlation = (1 - _OWN_SHARE) * planes.alpha @ planes.alpha.T + _OWN_SHARE * np.eye(count)
        # What the others leave unexplained, shrunk until the rest is a covariance.
        own = np.diag(np.linalg.inv(correlation)) ** -0.5
        values, vectors = np.linalg.eigh(correlation / np.outer(own, own))
        self._own = own * math.sqrt(values[0])
        loadings = (own[:, None] * vectors * np.sqrt(values - values[0]))[:, ::-1]
        # Equally many points lie around each plane's design point, give or take one.
        centres = loadings * planes.beta.clip(0, _FAR)[:, None]
        origin = np.arange(_POINTS) * count // _POINTS
        points = _normals(count) + centres[origin]
        logs = points @ centres.T - (centres**2).sum(axis=1) / 2
        top = logs.max(axis=1)
        shares = np.bincount(origin, minlength=count)
        self._weights = np.exp(-top) / (np.exp(logs - top[:, None]) @ shares + 1e-300)
        self._shared = points @ loadings.T / self._own

    def index(self, beta: Floats) -> tuple[float, Floats]:
        """Return the union's index, and its derivatives by the planes' own."""
        from scipy.special import ndtr, ndtri

        if len(beta) == 1 or beta.min() > _FAR:
            return _independent(beta)
        z = (self._shared - beta / self._own).clip(-_CERTAIN, _CERTAIN / 2)
        fails = ndtr(z)
        holds = 1 - fails
        total, safe = fails.sum(axis=1), holds.prod(axis=1)
        # The union over the sum. Its mean where a plane fails is the part of it that counts.
        overlaps = total > 1e-7
        ratio = np.where(overlaps, (1 - safe) / total, 1.0)
        seen = self._weights @ fails + 1e-200
        counted = ((self._weights * ratio) @ fails + 1e-200) / seen
        alone = ndtr(-beta)
        if not 0 < (pf := float(alone @ counted)) < _LIKELY:
            return _independent(beta)
        # The chain rule, through each plane's weights in its own mean and through the ratio.
        scale, density = alone / seen, _density(z)
        by_ratio = self._weights * overlaps * (fails @ scale) / total
        by_z = scale * ((self._weights * ratio) @ density - counted * (self._weights @ density))
        by_z += (by_ratio * safe) @ (density / holds) - (by_ratio * ratio) @ density
        fall = _density(beta) * counted + by_z / self._own
        index = -float(ndtri(pf))
        return index, fall / _density(index)


def indices(planes: Planes, union: Union | None, modes: Sequence[str]) -> tuple[Floats, Slopes]:
    """Return the indices of the system and of some modes, and their derivatives by the parameters.

    The planes of one mode count as independent, and without `union` all do.
    """
    index, weights = union.index(planes.beta) if union else _independent(planes.beta)
    values, slopes = [index], [weights @ planes.slopes]
    # The index of a sum of normal tails bends where they move apart.
    bends = max(index, 0) * (weights @ planes.slopes**2 - slopes[0] ** 2)
    for rows in planes.rows(modes):
        index, weights = _independent(planes.beta[rows]) if rows else (math.inf, np.empty(0))
        values.append(index)
        slopes.append(weights @ planes.slopes[rows])
    return np.array(values), Slopes(np.array(slopes), bends)
