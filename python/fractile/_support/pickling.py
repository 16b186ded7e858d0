"""Pickles that bring closures and SciPy's distributions to another process unchanged."""

from __future__ import annotations

import io
import sys
from typing import Any


def dumps(value: object) -> bytes:
    """Return what `pickle.loads` turns back into the value."""
    import cloudpickle

    normal = getattr(sys.modules.get("scipy.stats"), "Normal", ())

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, obj: Any) -> Any:
            # Called without arguments, as by pickle, the `__new__` of `scipy.stats.Normal` makes
            # the standard normal (seen in SciPy 1.17). So it is not called.
            if isinstance(obj, normal):
                return object.__new__, (type(obj),), vars(obj)
            return super().reducer_override(obj)

    stream = io.BytesIO()
    Pickler(stream).dump(value)
    return stream.getvalue()
