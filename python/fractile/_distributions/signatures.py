"""Shows a family's keywords, while one constructor reads those of all families.

A family declares an ``__init__`` with no body, which editors, type checkers and the manual read.
If Python enforced it, a misspelt or unnamed argument would get Python's message, and not ours,
which names the call that was meant.
"""

from __future__ import annotations

from inspect import Parameter, Signature
from types import FunctionType
from typing import Any


class _LeftOut:
    """The default of a keyword that has no value unless it is given. None would be refused."""

    def __repr__(self) -> str:
        return "..."


_LEFT_OUT = _LeftOut()
# Any other keyword does reach the constructor, which refuses it.
_UNKNOWN = Parameter("unknown", Parameter.VAR_KEYWORD)


def with_declared_keywords(constructor: Any, declared: Any) -> Any:
    """Return a copy of a constructor, for which `inspect` and `help` give the declared keywords."""
    code = declared.__code__
    leading = code.co_varnames[: code.co_argcount]
    copy: Any = FunctionType(constructor.__code__, constructor.__globals__)
    copy.__signature__ = Signature(
        [
            *(Parameter(name, Parameter.POSITIONAL_OR_KEYWORD) for name in leading),
            *(
                Parameter(x, Parameter.KEYWORD_ONLY, default=_LEFT_OUT)
                for x in declared.__kwdefaults__
            ),
            _UNKNOWN,
        ]
    )
    return copy
