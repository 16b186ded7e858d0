"""Takes as a distribution whatever can stand for one."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping

from .._support.errors import InputError
from .._support.schema import Record
from .base import Distribution, from_mapping
from .from_scipy import SciPyDistribution, is_from_scipy


def as_distribution(value: object) -> Distribution:
    """Return a distribution from one of ours, one of SciPy's, a fit, or a mapping in file form."""
    if isinstance(value, Distribution):
        return value
    if isinstance(value, Record) and hasattr(value, "distribution"):
        return as_distribution(value.distribution)
    if isinstance(value, Mapping):
        return from_mapping(value)
    if is_from_scipy(value):
        return SciPyDistribution(value)
    if hasattr(value, "distribution") and hasattr(value, "size"):
        raise InputError("expected a single distribution; an Array or a Field goes outermost")
    if isinstance(value, type) and hasattr(value, "cdf"):
        raise InputError(f"{value.__name__} is a family; call it with its arguments")
    raise InputError(
        f"expected a distribution, such as Normal(mean=10, std=2), not {reprlib.repr(value)}"
    )


def distribution(value: object, what: str) -> Distribution:
    """Return a distribution, or say which argument is none."""
    try:
        return as_distribution(value)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
