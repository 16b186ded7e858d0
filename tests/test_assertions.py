"""The shared checks refuse what they are there to refuse."""

from math import inf, nan
from types import SimpleNamespace

import pytest

from .assertions import assert_covers, assert_estimates, coverage


@pytest.mark.parametrize(
    ("pf", "cov"),
    [(0, inf), (0, 0.01), (0.2, 0.05), (0.05, 0.05), (0.1, 0.5), (nan, 0), (0.1, nan)],
)
def test_a_wrong_or_vague_estimate_fails(pf, cov):
    with pytest.raises(AssertionError):
        assert_estimates(SimpleNamespace(pf=pf, cov=cov), 0.1, most_cov=0.05)


@pytest.mark.parametrize("interval", [(0, 1), (-inf, inf), (nan, 0.2), (0.11, 0.09)])
def test_a_vague_interval_fails(interval):
    with pytest.raises(AssertionError):
        assert_covers(interval, 0.1, widest=0.05)
    with pytest.raises(AssertionError):
        coverage([interval], 0.1, widest=0.05)
