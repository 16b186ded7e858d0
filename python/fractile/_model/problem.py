"""The definition of a reliability problem."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import Any, NoReturn

from .._support.checks import Floats, choice, finite
from .._support.errors import InputError
from . import inside
from .compiler import Compiled, Compiler
from .copula import Copula
from .file_form import by_name, file_keys, read_keys
from .labels import Labels, labels_apart, only_of, read_labels
from .problem_arguments import read_arguments
from .programs import Program
from .rows import Variable
from .system import CutSets
from .task_tables import IGNORED_EVIDENCE, TABLES, read_tables

_Expression = str | Callable[..., Any]


class Problem:
    """A limit state and its random variables. Failure is ``g(X) <= 0``.

    A problem is immutable and can be pickled. Wrong input raises `InputError` here, not later.

    Args:
        limit_state: A formula, a function whose arguments are named after variables and
            parameters, an `external.Command`, or a mapping from the names of modes to these.
            A function may also return a mapping from the names of modes to their margins.
        variables: Distributions by name, or an `Array` or a `Field`. A plain number is a constant.
            The arguments of a distribution may be formulas of parameters and other variables.
        model: A `Model` or an `external.Command`, whose outputs the modes' formulas may use.
        parameters: Numbers by name, for use in the limit state and in distributions' arguments.
        correlation: Pearson correlations of the variables themselves (Nataf model), as
            ``{("a", "b"): 0.3}``, ``[["a", "b", 0.3]]`` or a matrix.
        dependence: A `Copula` for each group of variables that depend on each other in that way.
        system: ``"series"`` (the default), ``"parallel"``, ``{"fail": k}`` for a system that fails
            when at least k modes fail (also ``k`` or ``"k-out-of-n"``), or a list of cut sets.
        valid: A condition, as a formula or function. Results are conditional on it.
        undefined: What a point where the limit state is NaN counts as: ``"fail"``, ``"safe"`` or
            ``"discard"``. By default such points are an error if they matter.
        calling: How functions are called: ``"trace"``, ``"vector"`` or ``"scalar"``. By default
            the first of these that works.
        name: A title, for reports.
        units: Units by the name of a variable, parameter or mode, as in ``{"fy": "MPa"}``. They are
            shown in results, plots and reports, and convert nothing.
        descriptions: What each name stands for, as in ``{"fy": "yield strength"}``.

    Example:
        >>> R, S = fr.Normal(mean=50, std=4), fr.Normal(mean=30, std=3)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S}, units={"R": "kN", "S": "kN"})
        >>> round(fr.form(tie).beta, 3)  # (50 - 30) / 5
        4.0
    """

    __module__ = "fractile"
    __slots__ = ("__weakref__", "_compiler", "_definition", "_labels", "_source", "_tables")

    _definition: dict[str, Any]
    _compiler: Compiler
    # Apart from the definition, since no answer depends on them.
    _labels: Labels
    # A file's evidence and its tables for commands, by key. They stay with copies of the problem.
    _tables: dict[str, Any]
    # The file that it was loaded from, which no report may replace.
    _source: str | None

    def __init__(
        self,
        limit_state: _Expression | Mapping[str, _Expression],
        variables: Mapping[str, object],
        *,
        model: Program | None = None,
        parameters: Mapping[str, float] | None = None,
        correlation: object = None,
        dependence: Sequence[Copula] | Copula | None = None,
        system: object = None,
        valid: _Expression | None = None,
        undefined: str | None = None,
        calling: str | None = None,
        name: str | None = None,
        units: Mapping[str, str] | None = None,
        descriptions: Mapping[str, str] | None = None,
    ) -> None:
        variables, inline = labels_apart(by_name(variables, "variables"))
        definition, compiler = read_arguments(
            limit_state,
            variables,
            model=model,
            parameters=parameters,
            correlation=correlation,
            dependence=dependence,
            system=system,
            valid=valid,
            undefined=undefined,
            calling=calling,
            name=name,
        )
        object.__setattr__(self, "_definition", definition)
        stated = {"units": units, "descriptions": descriptions}
        object.__setattr__(self, "_labels", read_labels(stated, inline, self._names()))
        self._compiled_by(compiler)._carrying({})

    def _names(self) -> list[str]:
        """Return the names that may have a unit and a description."""
        modes = self.limit_state if isinstance(self.limit_state, Mapping) else ["g"]
        return [*self.variables, *self.parameters, *modes]

    def _changed(self, **arguments: Any) -> Problem:
        """Return a copy with other arguments, and the labels of the names that remain."""
        other = type(self)(**{**self._definition, **arguments})
        object.__setattr__(other, "_labels", only_of(self._labels, set(other._names())))
        return other

    def _compiled_by(self, compiler: Compiler) -> Problem:
        object.__setattr__(self, "_compiler", compiler)
        return self

    def _compile(self) -> Compiled:
        return self._compiler.compile()

    @property
    def _design(self) -> dict[str, Any]:
        design: dict[str, Any] = self._tables.get("design", {})
        return design

    def _evidence_apart(self) -> tuple[Problem, list[Any]]:
        """Split off a file's evidence, for an analysis that uses it."""
        tables = dict(self._tables)
        if not (evidence := tables.pop("evidence", [])):
            return self, []
        bare = self._changed()._carrying(tables, self._source)
        return bare, copy.deepcopy(evidence)

    def _with_modes(self, names: tuple[str, ...], evaluations: int) -> Problem:
        """Return a copy that knows the modes which its function returns."""
        compiler = self._compiler.with_modes(names, evaluations)
        return self._changed()._compiled_by(compiler)

    @property
    def limit_state(self) -> _Expression | Mapping[str, _Expression]:
        """The formula or function, or those of the modes by name."""
        given: _Expression | dict[str, _Expression] = self._definition["limit_state"]
        return MappingProxyType(given) if isinstance(given, dict) else given

    @property
    def variables(self) -> Mapping[str, Variable | float]:
        """The distributions, arrays, fields and constants by name."""
        return MappingProxyType(self._definition["variables"])

    @property
    def model(self) -> Program | None:
        """The `Model` or `external.Command` whose outputs the modes use."""
        model: Program | None = self._definition["model"]
        return model

    @property
    def parameters(self) -> Mapping[str, float]:
        """The parameters by name."""
        return MappingProxyType(self._definition["parameters"])

    @property
    def correlation(self) -> Mapping[tuple[str, str], float]:
        """The correlations by pair, each pair in the order of the variables."""
        return MappingProxyType(self._definition["correlation"])

    @property
    def dependence(self) -> tuple[Copula, ...]:
        """The copulas."""
        copulas: tuple[Copula, ...] = self._definition["dependence"]
        return copulas

    @property
    def system(self) -> str | CutSets:
        """``"series"``, ``"parallel"``, a rule like ``"2-out-of-3"``, or the cut sets."""
        rule: str | CutSets = self._definition["system"]
        return rule

    @property
    def valid(self) -> _Expression | None:
        """The condition that possible points meet."""
        condition: _Expression | None = self._definition["valid"]
        return condition

    @property
    def undefined(self) -> str | None:
        """What a point where the limit state is NaN counts as."""
        return self._word("undefined")

    @property
    def calling(self) -> str | None:
        """How functions are to be called, if that was given."""
        return self._word("calling")

    @property
    def name(self) -> str | None:
        """The title."""
        return self._word("name")

    @property
    def units(self) -> Mapping[str, str]:
        """The units by name."""
        return MappingProxyType(self._labels.get("units", {}))

    @property
    def descriptions(self) -> Mapping[str, str]:
        """What the names stand for."""
        return MappingProxyType(self._labels.get("descriptions", {}))

    def _word(self, key: str) -> str | None:
        word: str | None = self._definition[key]
        return word

    def with_parameters(self, /, **values: float) -> Problem:
        """Change some parameters or constants.

        Args:
            **values: Their new values, by name.

        Returns:
            A copy of the problem with these values.

        Example:
            >>> tie = fr.Problem("R - S", {"S": fr.Normal(mean=5, std=1)}, parameters={"R": 9})
            >>> tie.with_parameters(R=10).parameters["R"]
            10.0
        """
        parameters, variables = dict(self.parameters), dict(self.variables)
        known = self._fixed()
        for key, value in values.items():
            if key in variables and key not in known:
                raise InputError(
                    f"{key!r} is a random variable, not a parameter; to vary its mean, "
                    "give the name of a parameter as the mean"
                )
            choice(key, "parameter", known)
            number = finite(value, f"parameter {key!r}")
            if key in parameters:
                parameters[key] = number
            else:
                variables[key] = number
        changed = self._changed(parameters=parameters, variables=variables)
        return changed._carrying(self._tables, self._source)

    def sample(
        self, n: float, seed: int | None = None, *, executor: Any = None
    ) -> dict[str, Floats]:
        """Draw valid points, and work out each value inside the problem at them.

        Args:
            n: The number of points. A model runs once for each.
            seed: Repeats a sample. A longer one with the same seed begins with the same points.
            executor: Makes a model's runs, or a function's calls, in parallel.

        Returns:
            Columns by name, which ``pandas.DataFrame`` takes as they are: the variables, a model's
            outputs, the formulas' named lines, the modes' margins (``"g"`` if there is one without
            a name) and, of several, the ``"system"``'s. An array has a column for each element.

        Example:
            >>> tie = fr.Problem("R - S", {"S": fr.Normal(mean=5, std=1)}, parameters={"R": 9})
            >>> points = tie.sample(100, seed=1)
            >>> list(points), len(points["g"])
            (['S', 'g'], 100)
        """
        return inside.sample(self, n, seed, executor)

    def evaluate(self, /, **values: Any) -> dict[str, Any]:
        """Work out the values inside the problem at one point, as for a check by hand.

        Args:
            **values: Variables, parameters and constants. A variable left out stands at its mean.

        Returns:
            The values that `sample` gives, as numbers and arrays.

        Example:
            >>> tie = fr.Problem("R - S", {"S": fr.Normal(mean=5, std=1)}, parameters={"R": 9})
            >>> tie.evaluate(S=7)["g"]
            2.0
        """
        return inside.evaluate(self, values)

    def _fixed(self) -> dict[str, float]:
        """Return the parameters and constants."""
        constants = {key: x for key, x in self.variables.items() if isinstance(x, float)}
        return {**self.parameters, **constants}

    def _carrying(self, tables: dict[str, Any], source: str | None = None) -> Problem:
        """Attach a file's tables and its path to a problem that nobody else holds yet."""
        object.__setattr__(self, "_source", source)
        object.__setattr__(self, "_tables", tables)
        # Analyses that use the evidence split it off first.
        if "evidence" in tables:
            self._compiler.add_note(IGNORED_EVIDENCE)
        return self

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], *, allow_commands: bool = False) -> Problem:
        """Build a problem from the keys of a problem file.

        Args:
            data: The keys, as a TOML or JSON reader gives them.
            allow_commands: As for `load`.

        Returns:
            The problem.

        Example:
            >>> load = {"distribution": "normal", "mean": 5, "std": 1, "unit": "kN"}
            >>> fr.Problem.from_dict({"limit_state": "9 - S", "variables": {"S": load}}).units["S"]
            'kN'
        """
        return cls._from_file(data, allow_commands, "")

    @classmethod
    def _from_file(cls, data: Mapping[str, Any], allow_commands: bool, folder: str) -> Problem:
        given, tables = read_keys(data, allow_commands, folder)
        problem = cls(**given)
        modes = problem.limit_state if isinstance(problem.limit_state, Mapping) else {}
        fixed = problem._fixed()
        random = [name for name in problem.variables if name not in fixed]
        return problem._carrying(read_tables(tables, fixed, random, modes))

    def to_dict(self) -> dict[str, Any]:
        """Write the problem as a file holds it. One with a Python function has no such form.

        Returns:
            The keys, ready for ``json.dumps`` and for `from_dict`.

        Example:
            >>> tie = fr.Problem("R - S", {"S": fr.Normal(mean=5, std=1)}, parameters={"R": 9})
            >>> fr.Problem.from_dict(tie.to_dict()) == tie
            True
        """
        return {**file_keys(self._definition), **copy.deepcopy(self._labels | self._tables)}

    def __reduce__(self) -> tuple[Any, ...]:
        arguments: dict[str, Any] = self._definition | self._labels
        return partial(type(self), **arguments), (), self._tables or None

    def __setstate__(self, tables: dict[str, Any]) -> None:
        # The first release stored the design table alone, none of whose keys names a table.
        self._carrying(tables if tables.keys() <= set(TABLES) else {"design": tables})

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        # The order of the variables decides which random numbers each one gets.
        same_order = list(self.variables) == list(other.variables)
        return same_order and (self._definition, self._labels) == (other._definition, other._labels)

    def __hash__(self) -> int:
        return hash((tuple(self.variables), frozenset(self.parameters.items())))

    def __repr__(self) -> str:
        given = [
            f"{key}={value!r}"
            for key, value in (self._definition | self._labels).items()
            if value and (key, value) != ("system", "series")
        ]
        return f"Problem({', '.join(given)})"

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Problem is immutable; use with_parameters, or build a new one")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)
