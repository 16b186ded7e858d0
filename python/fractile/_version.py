"""The versions that saved problems and results carry."""

from ._core import __version__

__all__ = ["FORMAT", "__version__"]

FORMAT = 1
