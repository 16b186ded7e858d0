"""Structural reliability: how likely a structure is to fail, and what size makes it safe enough.

Describe loads and strengths as random variables, write a margin that is zero or less at failure,
and call `analyze`:

    >>> import fractile as fr
    >>> tie = fr.Problem(
    ...     "R - S",
    ...     variables={"R": fr.Normal(mean="size", std=4), "S": fr.Normal(mean=30, std=3)},
    ...     parameters={"size": 45},
    ... )
    >>> result = fr.analyze(tie, seed=1)
    >>> round(result.pf, 3), round(result.beta, 1)  # print(result) tells more
    (0.001, 3.0)
    >>> _ = result.report("tie.html")  # a page to file
    >>> round(fr.design.proportion(tie, "size", beta=4, seed=1).value)  # the size for a target
    50

Each name below has help of its own, as in help(fr.Problem). Examples there take fractile as ``fr``
and NumPy as ``np``.

Stating a problem:
    Problem, load           a margin with its variables; the same from a file
    Model                   a slow function, such as a finite-element analysis
    Array, Field, Copula    many like variables; a random field; dependence

Distributions, which take keywords such as ``mean`` and ``cov``:
    Normal, LogNormal, LogNormal3, StudentT, LogStudentT
    Gumbel, GumbelMin, Frechet, Weibull, GEV, Pareto
    Gamma, Beta, Uniform, Exponential, Rayleigh, Triangular
    Discrete, Poisson, Binomial, Empirical, Mixture
    Truncated, Maximum, Minimum, Intermittent
    Distribution            what they share: cdf, ppf, sample, mean and so on

Finding the probability of failure:
    analyze                 chooses and checks the methods; begin here
    active_learning         for a slow model, from about a hundred runs
    form, sorm, hasofer_lind, moments, system
                            reliability indices and design points
    monte_carlo, importance_sampling, subset_simulation, line_sampling, directional_sampling
                            a sampler of your choice

Looking further:
    sweep                   many cases in one call
    sensitivities, sobol_indices
                            which variables matter
    load_result             a result that was saved

Packages:
    data                    reading tests and records, fits, characteristic values
    design                  sizing, partial factors, load combinations, service life, inspections
    external                an outside solver as the limit state
    plot                    plots of results, with Matplotlib
    results                 the classes of results, and their fields

Errors:
    InputError, ConvergenceError, and their base FractileError
"""

import importlib as _importlib
import sys as _sys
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

    def __dir__() -> list[str]:
        names = {*globals(), *__all__}
        # `help(fractile)` would repeat every method for each of the distributions, and reach the
        # functions after thousands of lines. It is left with the map above for the classes.
        caller = _sys._getframe()
        while caller and caller.f_code.co_name != "docmodule":
            caller = caller.f_back
        return [x for x in names if not (caller and isinstance(globals().get(x), type))]


def _command(table: _typing.Mapping[str, _typing.Any], folder: str) -> _programs.Program:
    from .external._command import from_table

    return from_table(table, folder)


_programs.build_commands_with(_command)
_released.install()
