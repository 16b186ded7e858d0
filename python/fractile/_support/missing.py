"""Numbers that stand for "no value" in published data, such as -999."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .checks import Floats, finite

_NINES = {float(f"{'9' * whole}.{'9' * part}0") for whole in range(1, 10) for part in range(6)}
# The ends of integer types, the fill values of netCDF, GRIB, Ferret and Surfer, and other repeats.
_OTHERS = {32766, 32767, 32768, 65535, 2147483647, 2147483648, 9.96921e36, 9.999e20, 1.70141e38}
_OTHERS |= {1e20, 1e30, 1e31, 1e32, 1e34, 1e35, 1e36, 1e37, 1e38, 3.4028235e38, 999.8, 9998}
_OTHERS |= {888, 888.8, 8888, 8888.8, 88888, 777, 777.7, 7777, 7777.7, 77777, 6999, 7999}
# A plain 9 is too ordinary a reading, and -1 counts only as the one negative value.
_CODES = np.unique(
    np.array([sign * code for code in _NINES | _OTHERS for sign in (1, -1)] + [-1], np.float32)
)
_CODES = _CODES[(_CODES != 9) & (np.abs(_CODES) >= 1)]
# A value this near to a code, as a share of it, shows that the code is a reading like the others.
_NEAR = 0.2
# Fewer other values can't show that negative ones are out of place.
_FEWEST_FOR_SIGN = 5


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
    if not present.size:
        return []
    stretches = zip(np.r_[0, ends[present]], np.r_[starts[present], ordered.size], strict=True)
    others = np.concatenate([ordered[start:end] for start, end in stretches])
    counts = {float(_CODES[i]): int(ends[i] - starts[i]) for i in present}
    found = [code for code, count in counts.items() if _stands_apart(code, count, others)]
    return [Code(_as_given(code, values), counts[code]) for code in found]


def _stands_apart(code: float, count: int, others: NDArray[np.float32]) -> bool:
    if not others.size:
        return count > 1 and abs(code) >= 99
    place = int(np.searchsorted(others, np.float32(code)))
    gap = min(abs(float(other) - code) for other in others[max(place - 1, 0) : place + 1])
    if gap < _NEAR * abs(code):
        return False
    if code < 0 <= others[0] and (code < -90 or (count > 1 and others.size >= _FEWEST_FOR_SIGN)):
        return True
    if code == -1 or (abs(code) < 9.95 and count == 1):
        return False
    tail = others.size // 100
    spread = float(others[-1 - tail]) - float(others[tail])
    # The far values of a long tail lie apart too, but they don't repeat.
    return gap > spread * (1.0 if count == 1 else 0.25)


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
    return (
        f"{counted} in {total:,} values and stands apart from the rest; if that is a code for a "
        "missing value, give "
    )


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
