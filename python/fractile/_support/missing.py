"""Numbers that stand for "no value" in published data, such as -999."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .checks import Floats, finite

_NINES = {float(f"{'9' * whole}.{'9' * part}0") for whole in range(1, 10) for part in range(6)}
# The ends of integer types, also in tenths and hundredths, and other repeats.
_OTHERS = {32766, 32767, 32768, 65535, 2147483647, 2147483648, 3276.7, 3276.8, 6553.5, 327.67}
_OTHERS |= {327.68, 655.35, 999.8, 9998, 6999, 7999}
_OTHERS |= {888, 888.8, 8888, 8888.8, 88888, 777, 777.7, 7777, 7777.7, 77777}
# The fill values of netCDF, GRIB, Ferret, Surfer and measuring instruments.
_OTHERS |= {9.96921e36, 1.70141e38, 3.4028235e38, 9.91e37, 1e38}
_OTHERS |= {float(f"{lead}e{power}") for lead in (1, 9.9, 9.99, 9.999) for power in range(20, 38)}
_CODES = np.unique(
    np.array([sign * code for code in _NINES | _OTHERS for sign in (1, -1)] + [-1], np.float32)
)
# A plain 9 is too ordinary a reading, and -1 counts only as the one negative value.
_CODES = _CODES[(_CODES != 9) & (np.abs(_CODES) >= 1)]
# The ends of a byte and the numbers just short of nines are codes too, but more often readings.
_SHORT = [sign * (10**n - k) for n in (3, 4, 5) for k in range(2, 11) for sign in (1, -1)]
_DOUBTFUL = np.setdiff1d(np.array([255, 127, -127, -128, *_SHORT], np.float32), _CODES)
# Values this near to a code, as a share of it, are judged with it as one cluster.
_NEAR = 0.2
# A cluster with more distinct values than 990 to 999 is a group of readings.
_MOST_IN_CLUSTER = 10
# Fewer other values can't show that a negative one, or a member of a cluster, is out of place.
_FEWEST = 5

_Singles = NDArray[np.float32]


class Code(NamedTuple):
    """A value that probably marks missing readings, and how often it occurs."""

    value: float
    times: int

    @property
    def number(self) -> int | float:
        """The value as one would type it."""
        return int(self.value) if self.value.is_integer() and abs(self.value) < 1e15 else self.value


def suspected_codes(values: Floats) -> list[Code]:
    """Return the customary codes among the values that stand apart from the rest."""
    # Single precision also finds a code that has been through it, as -999.9000244 has.
    with np.errstate(over="ignore"):
        ordered = values.astype(np.float32)
    ordered.sort()
    ordered = ordered[: np.searchsorted(ordered, np.float32(np.nan))]
    starts, ends = (np.searchsorted(ordered, _CODES, side) for side in ("left", "right"))
    present = np.flatnonzero(ends > starts)
    counts = {float(_CODES[i]): int(ends[i] - starts[i]) for i in present}
    stretches = zip(np.r_[0, ends[present]], np.r_[starts[present], ordered.size], strict=True)
    others = np.concatenate([ordered[start:end] for start, end in stretches]) if counts else ordered
    doubtful = np.searchsorted(others, _DOUBTFUL, "right") > np.searchsorted(others, _DOUBTFUL)
    found: dict[float, int] = {}
    # From the outside in, so that one cluster does not hide the next.
    for code in sorted([*counts, *_DOUBTFUL[doubtful].tolist()], key=abs, reverse=True):
        reach = _NEAR * abs(code)
        limits = np.clip([code - reach, code + reach], _CODES[0], _CODES[-1]).astype(np.float32)
        start, end = np.searchsorted(others, limits)
        near = others[start:end]
        if code in found or not _is_cluster(code, near, others.size - near.size):
            continue
        rest = np.delete(others, slice(start, end)) if near.size else others
        if _stands_apart(code, counts.get(code, 0), near, rest):
            members, times = np.unique(near, return_counts=True)
            found |= dict(zip(members.tolist(), times.tolist(), strict=True))
            found |= {c: n for c, n in counts.items() if c == code}
            others = rest
    return [Code(_as_given(code, values), found[code]) for code in sorted(found)]


def _is_cluster(code: float, near: _Singles, rest: int) -> bool:
    """Tell whether the values near a code are few enough to be codes themselves."""
    if not near.size:
        return True
    distinct = 1 + np.count_nonzero(near[1:] != near[:-1])
    return abs(code) > 90 and bool(distinct <= min(_MOST_IN_CLUSTER, rest // _FEWEST))


def _stands_apart(code: float, count: int, near: _Singles, others: _Singles) -> bool:
    """Judge a code and the values `near` it. A doubtful code is among those, and has no count."""
    if not others.size:
        return count > 1 and abs(code) >= 99
    place = int(np.searchsorted(others, np.float32(code)))
    beside: list[float] = others[max(place - 1, 0) : place + 1].tolist()
    edges: list[float] = [code, *near[:1].tolist(), *near[-1:].tolist()]
    gap, nearest = min((abs(other - edge), other) for other in beside for edge in edges)
    if gap < _NEAR * abs(code):
        return False
    if code < 0 <= others[0] and (code < -90 or (count > 1 and others.size >= _FEWEST)):
        return True
    if code == -1 or (abs(code) < 9.95 and count == 1):
        return False
    tail = others.size // 100
    spread = float(others[-1 - tail]) - float(others[tail])
    # The far values of a long tail lie apart too, but they don't repeat.
    if not near.size:
        return gap > spread * (1.0 if count == 1 else 0.25)
    # A long tail often ends in a few values near a code, so these must lie beyond all of it.
    spread = max(spread, abs(nearest - float(others[others.size // 2])))
    repeats = count > 1 or np.count_nonzero(near == code) > 1
    return bool(gap > spread * (1.0 if repeats else 3.0))


def _as_given(code: float, values: Floats) -> float:
    short = float(str(np.float32(code)))
    if (values == short).any():
        return short
    return float(values[np.nanargmin(np.abs(values - code))])


def describe_codes(codes: list[Code], total: int, written: Mapping[Any, str] | None = None) -> str:
    """Return the start of a warning, which goes on with the option that leaves them out."""
    counted = " and ".join(
        f"{(written or {}).get(code.value, code.number)} occurs "
        f"{'once' if code.times == 1 else f'{code.times:,} times'}"
        for code in codes
    )
    if len(codes) > 1:
        verdict = "stand apart from the rest; if they are codes for missing values"
    else:
        verdict = "stands apart from the rest; if that is a code for a missing value"
    return f"{counted} in {total:,} values and {verdict}, give "


def code_warnings(values: Floats) -> list[str]:
    """Return a warning about suspected codes, if there are any."""
    if not (codes := suspected_codes(values)):
        return []
    numbers = [code.number for code in codes]
    given = numbers if len(numbers) > 1 else numbers[0]
    return [f"{describe_codes(codes, values.size)}missing={given}"]


def is_code(values: Floats, missing: float | Iterable[float] | None) -> NDArray[np.bool_]:
    """Tell which values are named by the option ``missing``, in single or double precision."""
    if missing is None:
        return np.zeros(values.shape, bool)
    several = isinstance(missing, Iterable) and not isinstance(missing, (str, bytes))
    given: Iterable[object] = missing if several else [missing]  # type: ignore[assignment]
    codes = np.array([finite(code, "missing") for code in given])
    with np.errstate(over="ignore"):
        return np.isin(values, np.r_[codes, codes.astype(np.float32)])
