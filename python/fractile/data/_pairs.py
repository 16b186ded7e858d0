"""Paired measurements, reduced to their ranks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._distributions.families import STANDARD
from .._support.checks import Floats, listed, shown
from .._support.errors import InputError
from ._values import as_values

# Fewer pairs than this can't show even a strong dependence reliably.
_LEAST = 10
# A comparison of all families takes about half a minute there.
_MOST = 500_000
# Mean ranks bias a fit noticeably once two random values are equal this often.
_MANY_TIES = 0.1
# A weaker correlation of neighbours takes less than a fifth from the effective number of pairs.
_SERIAL = 0.3


class Pairs:
    """The complete pairs, as standard normal scores of their ranks over n + 1."""

    def __init__(self, given: Any, names: Sequence[str] | None) -> None:
        from scipy.stats import kendalltau, rankdata

        self.names, columns = _columns(given, names)
        complete = ~np.isnan(columns).any(axis=0)
        self.n = n = int(complete.sum())
        if not _LEAST <= n <= _MOST:
            raise InputError(f"a copula needs {_LEAST} to {_MOST:,} complete pairs, not {n:,}")
        self.warnings = []
        if gaps := columns.shape[1] - n:
            self.warnings.append(f"{gaps:,} of {n + gaps:,} pairs lack a value, and were left out")
        ranks = rankdata(columns[:, complete], axis=1)
        for name, row in zip(self.names, ranks, strict=True):
            self._check_ties(name, row)
        if np.array_equal(*ranks) or np.array_equal(ranks[0], n + 1 - ranks[1]):
            raise InputError(
                f"the ranks of {self.names[0]!r} fix those of {self.names[1]!r}, so no copula with "
                "a density fits; write one variable as a formula of the other"
            )
        self._check_order(ranks)
        self.kendall = float(kendalltau(*ranks).statistic)
        # Rounded measurements repeat, and each distinct pair is computed once.
        distinct, self.counts = np.unique(ranks.T, axis=0, return_counts=True)
        self.scores: Floats = STANDARD.ppf(distinct / (n + 1))

    def _check_ties(self, name: str, ranks: Floats) -> None:
        counts = np.unique(ranks, return_counts=True)[1]
        if len(counts) == 1:
            raise InputError(f"all values of {name!r} are equal, so they show no dependence")
        if counts @ (counts - 1) > _MANY_TIES * self.n * (self.n - 1):
            self.warnings.append(
                f"{name!r} has many ties ({len(counts):,} distinct values, the commonest "
                f"{counts.max():,} times); they share their mean rank, which biases the fit and "
                "hides the tails"
            )

    def _check_order(self, ranks: Floats) -> None:
        # Pairs that were sorted by one column have lost their order in time.
        if any((np.diff(row) >= 0).all() or (np.diff(row) <= 0).all() for row in ranks):
            return
        serial = min(np.corrcoef(row[1:], row[:-1])[0, 1] for row in ranks)
        if serial > max(_SERIAL, 3 / math.sqrt(self.n)):
            self.warnings.append(
                f"successive pairs are correlated ({serial:.2f}), so AIC overstates how well they "
                "tell the families apart; thin them, or take one pair an event"
            )


def _columns(given: Any, names: Sequence[str] | None) -> tuple[list[str], Floats]:
    chosen = None if names is None else listed(names, "names")
    if chosen is not None and len(chosen) != 2:
        raise InputError(f"names must hold two names, not {shown(names)}")
    if hasattr(given, "keys"):
        chosen = chosen or list(given.keys())
        if len(chosen) != 2 or any(name not in given for name in chosen):
            raise InputError(
                f"pairs has the columns {shown(list(given.keys()))}; choose two of them with names"
            )
        columns = [given[name] for name in chosen]
    else:
        table = given if isinstance(given, np.ndarray) else np.array(given, dtype=object)
        if table.ndim != 2 or table.shape[1] != 2:
            raise InputError(
                "pairs must be two columns by name, as in {'H': heights, 'T': periods}, a data "
                f"frame, or rows of two numbers, not {shown(given)}"
            )
        chosen, columns = chosen or ["x", "y"], list(table.T)
    first, second = (
        as_values(column, f"pairs[{name!r}]", 0, gaps=True)
        for name, column in zip(chosen, columns, strict=True)
    )
    if len(first) != len(second):
        raise InputError(
            f"{chosen[0]!r} has {len(first):,} values and {chosen[1]!r} has {len(second):,}; "
            "pairs need as many of each, with NaN or None for a gap"
        )
    labels = [getattr(column, "index", None) for column in columns]
    if all(hasattr(index, "equals") for index in labels) and not columns[0].index.equals(labels[1]):
        raise InputError("the two series have different indexes; align them in one data frame")
    return list(map(str, chosen)), np.array([first, second])
