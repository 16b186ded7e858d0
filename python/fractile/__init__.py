"""Structural reliability."""

from ._errors import ConvergenceError, FractileError, InputError

__all__ = ["ConvergenceError", "FractileError", "InputError"]
