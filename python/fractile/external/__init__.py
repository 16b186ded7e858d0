"""Outside programs, such as finite-element solvers, as limit states.

A `Command` puts values in place of ``{{name}}`` in a program's arguments and input files, runs it,
and reads numbers from its output. It serves as the limit state or the ``model`` of a `Problem`.
A run that crashes raises `RunError`. Here Python stands for the solver:

    >>> import sys
    >>> import fractile as fr
    >>> bar = fr.external.Command(
    ...     [sys.executable, "-c", "print('stress =', {{N}} / 2)"],
    ...     outputs={"stress": {"pattern": r"stress = (\\S+)"}},
    ... )
    >>> bar.run(N=60)
    {'stress': 30.0}
    >>> problem = fr.Problem("39 - stress", {"N": fr.Normal(mean=60, std=6)}, model=bar)
    >>> round(fr.form(problem).beta, 2)
    3.0
"""

from ._command import Command
from ._process import RunError

__all__ = ["Command", "RunError"]
