"""Outside programs, such as finite-element solvers, as limit states."""

from ._command import Command
from ._process import RunError

__all__ = ["Command", "RunError"]
