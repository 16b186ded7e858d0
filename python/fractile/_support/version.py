"""The version of the library."""

from .._core import __version__

__all__ = ["__version__"]
