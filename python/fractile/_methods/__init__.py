"""The analyses. Each enters itself in the table of methods when its module is imported."""

from . import analyze, index, learning, moments, samplers  # noqa: F401
from .table import METHODS

__all__ = ["METHODS"]
