"""Functions that the stored pickles name. This module can't be moved or renamed."""


def margin(R, S):
    return R - S


def branching_margin(R, S):
    return float(R - S) if S > 0 else float(R)


def is_valid(R):
    return R > 0
