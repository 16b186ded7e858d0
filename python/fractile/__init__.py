"""Structural reliability."""

import importlib as _importlib
import typing as _typing

from . import _released
from . import results as results
from ._distributions.arrays import Array as Array
from ._distributions.arrays import Field as Field
from ._distributions.base import Distribution as Distribution
from ._distributions.families import *  # noqa: F403
from ._methods.analyze import analyze as analyze
from ._methods.index import *  # noqa: F403
from ._methods.learning import active_learning as active_learning
from ._methods.moments import moments as moments
from ._methods.samplers import *  # noqa: F403
from ._methods.variance import sobol_indices as sobol_indices
from ._model import programs as _programs
from ._model.copula import Copula as Copula
from ._model.files import load as load
from ._model.model import Model as Model
from ._model.problem import Problem as Problem
from ._support.errors import ConvergenceError as ConvergenceError
from ._support.errors import FractileError as FractileError
from ._support.errors import InputError as InputError
from ._support.version import __version__ as __version__
from ._sweep.sweep import sweep as sweep
from .results._loading import load_result as load_result

if _typing.TYPE_CHECKING:
    from . import data as data
    from . import design as design
    from . import external as external
    from . import plot as plot
else:
    # `plot` is left out, so that `import *` works without Matplotlib.
    __all__ = [name for name in dir() if not name.startswith("_")]
    __all__ += ["__version__", "data", "design", "external"]

    def __getattr__(name: str) -> object:
        # The subpackages load on first use, to keep `import fractile` quick.
        if name in ("data", "design", "external", "plot"):
            return _importlib.import_module(f".{name}", __name__)
        raise AttributeError(f"module 'fractile' has no attribute {name!r}")


def _command(table: _typing.Mapping[str, _typing.Any], folder: str) -> _programs.Program:
    from .external._command import from_table

    return from_table(table, folder)


_programs.build_commands_with(_command)
_released.install()
