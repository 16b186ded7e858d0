"""Checks of sampled results, whose own error is trusted only up to a cap.

A run that finds no failure reports an infinite cov and a wide interval. As a tolerance, either
would let any answer pass.
"""


def assert_estimates(result, exact, *, most_cov, errors=4, slack=0):
    """Check that pf is within so many standard errors of a value known to the share `slack`."""
    assert 0 <= result.cov <= most_cov < 1 / errors
    assert result.pf > 0
    assert max(result.pf / exact, exact / result.pf) - 1 <= errors * result.cov + slack


def assert_covers(interval, exact, *, widest):
    """Check that an interval holds the exact value, and says something by being short."""
    lower, upper = interval
    assert lower < exact < upper
    assert upper - lower <= widest


def coverage(intervals, exact, *, widest):
    """Return the share of the intervals that hold the exact value. None may be too wide."""
    assert all(0 <= upper - lower <= widest for lower, upper in intervals)
    return sum(lower <= exact <= upper for lower, upper in intervals) / len(intervals)
