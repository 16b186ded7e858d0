"""Reads a saved result. Every later version must read what this one writes."""

from __future__ import annotations

import os
from typing import IO

from .._support.checks import choice, shown
from .._support.errors import InputError
from .._support.reading import MAX_RESULT_BYTES, from_path, parsed, text_of
from .._support.schema import Data
from ._base import Result


def load_result(path: str | os.PathLike[str]) -> Result:
    """Read a result that ``result.save`` or a command's ``--json`` wrote.

    The encodings are those of `load`. Nothing in the file is run or imported.

    Args:
        path: The file.

    Returns:
        A result of the class that was saved.

    Raises:
        InputError: The file can't be read, is damaged, or has a newer format.

    Example:
        >>> fr.form(fr.Problem("9 - S", {"S": fr.Normal(mean=5, std=1)})).save("tie.json")
        >>> round(fr.load_result("tie.json").beta, 3)
        4.0
    """
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"load_result takes a path, not {shown(path)}")
    result = from_path(path, _read)
    # No report may replace the file.
    result._data["source"] = os.path.abspath(path)
    return result


def _read(stream: IO[bytes], name: str) -> Result:
    try:
        text = text_of(stream, MAX_RESULT_BYTES)
        if not text.lstrip().startswith("{"):
            raise InputError("this is not a saved result, which is a JSON object")
        return _restore(parsed(text, is_json=True))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _restore(saved: Data) -> Result:
    if "kind" not in saved:
        remedy = "; it looks like a problem, which fractile.load reads" * ("variables" in saved)
        raise InputError(f"this is not a saved result, since it has no 'kind'{remedy}")
    # The first release noted what a null stood for only in single analyses, which have a call.
    gaps = "call" not in saved and "non_finite" not in saved
    try:
        _put_back_non_finite(saved)
        result = Result._from_json({"format": None, **saved}, "", gaps)
        # Fields that are each well formed may still not fit together.
        result.to_dict(), repr(result)
    except InputError:
        raise
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"the result is damaged: its fields don't fit ({shown(error)})") from None
    return result


def _put_back_non_finite(saved: Data) -> None:
    for *path, key, word in saved.get("non_finite", ()):
        holder = saved
        for step in path:
            holder = holder[step]
        if holder[key] is None:
            holder[key] = float(choice(word, "number", ("inf", "-inf", "nan")))
