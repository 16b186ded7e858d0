"""What has been seen of a structure, and its form for the native module."""

from __future__ import annotations

import ast
import functools
import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

from .. import _core
from .._distributions.arrays import Field
from .._distributions.base import Distribution
from .._distributions.conversion import distribution
from .._model.compiler import Compiled
from .._model.functions import Arguments
from .._model.problem import Problem
from .._model.programs import Program
from .._model.rows import stem
from .._model.variants import changed
from .._support.checks import choice, finite, positive, shown
from .._support.errors import InputError
from ..results._provenance import in_words

Quantity = str | Callable[..., Any]

# Each item is evaluated at every point, and each measurement is a row of a dense matrix.
MOST_ITEMS = 2000
# The most terms that a measured field is given unasked, since each is an axis of every point.
_MOST_TERMS = 300
# A margin of exactly zero has failed, and this lifts it above zero.
TINY = 1e-300


class _Observation:
    """What the kinds of evidence share."""

    # The key of the quantity in a file, and the other keys.
    _kind: str
    _keys: tuple[str, ...]
    quantity: Quantity
    time: float | None

    def _settle(self, **values: object) -> None:
        if not (isinstance(self.quantity, (str, Program)) or callable(self.quantity)):
            raise InputError(
                f"{self._kind} must be a formula or a function, not {shown(self.quantity)}"
            )
        vars(self).update(values, time=None if self.time is None else finite(self.time, "time"))

    def to_dict(self) -> dict[str, Any]:
        """Return it as a file holds it, which needs its quantity to be a formula.

        Returns:
            The quantity under the kind of evidence, and the other arguments.

        Example:
            >>> fr.design.Measurement("R", 44, std=4).to_dict()
            {'measurement': 'R', 'value': 44.0, 'std': 4.0}
        """
        if not isinstance(self.quantity, str):
            raise InputError("evidence with a Python function has no file form; write a formula")
        return self._entries(lambda law: law.to_dict())

    def _entries(self, written: Callable[[Distribution], object]) -> dict[str, Any]:
        data = {self._kind: self._text(), **{key: getattr(self, key) for key in self._keys}}
        return {
            key: written(value) if isinstance(value, Distribution) else value
            for key, value in data.items()
            if value is not None
        }

    def _text(self) -> str:
        if isinstance(self.quantity, (str, Program)):
            return str(self.quantity)
        return in_words(self.quantity)

    @classmethod
    def _read(cls, data: object, *required: str) -> Any:
        if not isinstance(data, Mapping):
            raise InputError(f"evidence in file form must be a mapping, not {shown(data)}")
        for key in data:
            choice(key, "key", (cls._kind, *cls._keys))
        for key in (cls._kind, *required):
            if key not in data:
                raise InputError(f"the {cls._kind} lacks the key {key!r}")
        make: Any = cls
        return make(data[cls._kind], **{key: data[key] for key in cls._keys if key in data})


@dataclass(frozen=True)
class Measurement(_Observation):
    """A measured value of a quantity, with a normal error that is independent of all others.

    It is evidence for `update` and `lifetime`.

    Args:
        quantity: A formula or function of the problem's names.
        value: What was measured.
        std: The deviation of the error.
        cov: In place of ``std``, the deviation as a share of the true value.
        time: The value of the problem's time parameter when it was measured.

    Example:
        >>> R, S = fr.Normal(mean=40, std=4), fr.Normal(mean=30, std=3)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S})
        >>> result = fr.design.update(tie, fr.design.Measurement("R", 44, std=4), seed=1)
        >>> round(result.variables["R"].mean)  # halfway, since both deviations are 4
        42
    """

    _kind = "measurement"
    _keys = ("value", "std", "cov", "time")

    quantity: Quantity
    value: float
    _: KW_ONLY
    std: float | None = None
    cov: float | None = None
    time: float | None = None

    def __post_init__(self) -> None:
        if (self.std is None) == (self.cov is None):
            raise InputError("a measurement needs its error, as either std or cov")
        key = "cov" if self.std is None else "std"
        self._settle(value=finite(self.value, "value"), **{key: positive(getattr(self, key), key)})
        if self.cov is not None and self.value == 0:
            raise InputError("a measured value of 0 can't have a relative error; give std")

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Measurement:
        """Build it from its form in a file.

        Args:
            data: The quantity under ``"measurement"``, and the other arguments.

        Returns:
            The `Measurement`.

        Example:
            >>> fr.design.Measurement.from_dict({"measurement": "R", "value": 44, "std": 4}).value
            44.0
        """
        made: Measurement = cls._read(data, "value")
        return made


@dataclass(frozen=True)
class Inspection(_Observation):
    """A search for a defect, which found it or did not.

    It is evidence for `update` and `lifetime`.

    Args:
        quantity: The defect's size, as a formula or function of the problem's names.
        detection: The distribution of the smallest size that is found. Its CDF is the probability
            of detection, independently at each inspection.
        found: Whether the defect was found.
        time: The value of the problem's time parameter at the inspection.

    Example:
        >>> depth = fr.Exponential(mean=1)
        >>> weld = fr.Problem("3 - a", {"a": depth})
        >>> nothing_found = fr.design.Inspection("a", detection=fr.Exponential(mean=1))
        >>> result = fr.design.update(weld, nothing_found, seed=1)
        >>> round(result.prior_pf, 2), round(np.log(result.pf))  # pf is exp(-3), then exp(-6)
        (0.05, -6)
    """

    _kind = "inspection"
    _keys = ("time", "detection", "found")

    quantity: Quantity
    _: KW_ONLY
    detection: Distribution
    found: bool = False
    time: float | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.found, bool) or getattr(self.found, "dtype", None) == "bool"):
            raise InputError(f"found must be True or False, not {shown(self.found)}")
        self._settle(detection=distribution(self.detection, "detection"), found=bool(self.found))
        if self.detection._native is None:
            raise InputError("detection needs numbers as its arguments, not formulas")

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Inspection:
        """Build it from its form in a file.

        Args:
            data: The quantity under ``"inspection"``, and the other arguments.

        Returns:
            The `Inspection`.

        Example:
            >>> detection = {"distribution": "exponential", "mean": 1}
            >>> fr.design.Inspection.from_dict({"inspection": "a", "detection": detection}).found
            False
        """
        made: Inspection = cls._read(data, "detection")
        return made


@dataclass(frozen=True)
class Survived(_Observation):
    """A margin that was above zero, or a condition that held."""

    _kind = "survived"
    _keys = ("time",)

    quantity: Quantity
    time: float | None = None

    def __post_init__(self) -> None:
        self._settle()


Item = Measurement | Inspection | Survived
_READERS: dict[str, Callable[[Any], Item]] = {
    "measurement": Measurement.from_dict,
    "inspection": Inspection.from_dict,
    "survived": Survived._read,
}


def read_evidence(given: object) -> list[Item]:
    """Return the items of one, a list or a mapping by name, each an object or in file form."""
    if isinstance(given, Mapping) and not _is_file_form(given):
        given = list(given.values())
    entries = given if isinstance(given, (list, tuple)) else [given]
    if len(entries) > MOST_ITEMS:
        raise InputError(f"{len(entries):,} items of evidence are over the limit of {MOST_ITEMS:,}")
    items = []
    for number, entry in enumerate(entries, 1):
        try:
            items.append(_item(entry))
        except InputError as error:
            raise InputError(f"evidence {number}: {error}") from None
    return items


def _is_file_form(given: Mapping[Any, Any]) -> bool:
    """Tell one item's keys from the names of several margins, which may be any."""
    is_plain = all(
        isinstance(x, (str, Program, _Observation)) or callable(x) for x in given.values()
    )
    return not is_plain and any(kind in given for kind in _READERS)


def _item(entry: Any) -> Item:
    if isinstance(entry, (Measurement, Inspection, Survived)):
        return entry
    if isinstance(entry, (str, Program)) or callable(entry):
        return Survived(entry)
    if not isinstance(entry, Mapping):
        raise InputError(
            f"expected a Measurement, an Inspection, a formula or a function, not {shown(entry)}"
        )
    for kind, reader in _READERS.items():
        if kind in entry:
            return reader(entry)
    raise InputError("it needs one of the keys 'measurement', 'inspection' and 'survived'")


def file_form(items: Sequence[Item]) -> list[dict[str, Any]]:
    """Return the items for a result, with words in place of what a file can't hold."""

    def written(law: Distribution) -> object:
        try:
            return law.to_dict()
        except InputError:
            return repr(law)

    return [item._entries(written) for item in items]


def label(item: Item) -> str:
    """Return what messages call an item."""
    when = "" if item.time is None else f" at time {item.time:g}"
    if isinstance(item, Measurement):
        return f"the measurement of {shown(item._text())} as {item.value:g}{when}"
    if isinstance(item, Inspection):
        found = "something" if item.found else "nothing"
        return f"the inspection of {shown(item._text())} that found {found}{when}"
    return f"the evidence {shown(item._text())}{when}"


def time_parameter(problem: Problem, items: Sequence[Item], time: str | None) -> str | None:
    """Return the name of the time: the one given, or else `t` or `time` if an item needs it."""
    fixed = problem._fixed()
    if time is not None:
        return choice(time, "parameter", fixed)
    if all(item.time is None for item in items):
        return None
    names = [name for name in ("t", "time") if name in fixed]
    if len(names) != 1:
        raise InputError(
            "the evidence has a time, so say which of the problem's parameters that is, as in "
            "time='age'"
        )
    return names[0]


def measured_fields(problem: Problem, items: Sequence[Item]) -> dict[str, Field]:
    """Return the fields that some measurement reads."""
    fields = {name: x for name, x in problem.variables.items() if isinstance(x, Field)}
    read: set[str] = set()
    for item in items:
        if not (fields and isinstance(item, Measurement)) or isinstance(item.quantity, Program):
            continue
        if isinstance(item.quantity, str):
            read.update(_core.formula_names(item.quantity))
        else:
            inputs = Arguments(item.quantity, label(item), problem._compiler._names).inputs
            read.update(map(stem, inputs))
    return {name: field for name, field in fields.items() if name in read}


def with_fine_fields(problem: Problem, items: Sequence[Item]) -> Problem:
    """Return the problem with more terms in each measured field whose terms were left open.

    A field that lacks its fine terms meets sharp measurements by wild swings of the others.
    """
    finer = {}
    for name, field in measured_fields(problem, items).items():
        given = field._arguments
        if field.lost_variance > 1e-9 and not given.keys() & {"terms", "lost_variance"}:
            extent = {"terms": _MOST_TERMS} if field.size > _MOST_TERMS else {"lost_variance": 1e-9}
            finer[name] = Field(field.distribution, **given, **extent)
    return changed(problem, variables={**problem.variables, **finer}) if finer else problem


def quantity_problem(problem: Problem, item: Item, time: str | None) -> Problem:
    """Return the problem whose margin is an item's quantity at its time."""
    values = {} if item.time is None or time is None else {time: item.time}

    def made(quantity: Quantity) -> Problem:
        model = problem.model if _reads_outputs(problem, quantity) else None
        has_function = callable(quantity) or callable(problem.valid)
        return changed(
            problem,
            limit_state={"g": quantity} if callable(quantity) else quantity,
            variables={key: values.get(key, x) for key, x in problem.variables.items()},
            parameters={key: values.get(key, x) for key, x in problem.parameters.items()},
            model=model,
            system=None,
            undefined=None,
            calling=problem.calling if has_function else None,
        )

    quantity = item.quantity
    if isinstance(item, Survived) and not isinstance(quantity, (str, Program)):
        # As a number, True is above zero and False is not.
        quantity = applied(quantity, lambda value: 2.0 * value)
    try:
        try:
            # Built as written first, so that an error points into the user's own text.
            return made(quantity)
        except InputError as error:
            is_condition = isinstance(quantity, str) and "this is a condition" in str(error)
            if not (is_condition and isinstance(item, Survived)):
                raise
        return made(_as_margin(str(quantity)))
    except InputError as error:
        cause = str(error).removeprefix("limit state: ").replace("the limit state", "it")
        raise InputError(f"{label(item)}: {cause}") from None


def _reads_outputs(problem: Problem, quantity: Quantity) -> bool:
    if problem.model is None or not isinstance(quantity, str):
        return False
    outputs = problem.model._task(problem._compiler._names).outputs
    return not {name for name, _ in outputs}.isdisjoint(_core.formula_names(quantity))


def applied(function: Callable[..., Any], then: Callable[[Any], Any]) -> Callable[..., Any]:
    """Return a function of the same arguments, whose value goes through `then`."""
    if isinstance(function, functools.partial):
        return functools.partial(applied(function.func, then), *function.args, **function.keywords)

    @functools.wraps(function)
    def composed(*arguments: Any, **keywords: Any) -> Any:
        return then(function(*arguments, **keywords))

    return composed


def _as_margin(condition: str) -> str:
    """Return a margin that is above zero where a condition holds, and leads a search there."""
    lines, value = _core.split_formula(condition)
    source = f"({value}\n)"

    def text(node: ast.expr) -> str:
        return f"({ast.get_source_segment(source, node)})"

    def margin(node: ast.expr) -> str:
        if isinstance(node, ast.BoolOp):
            extreme = "min" if isinstance(node.op, ast.And) else "max"
            return f"{extreme}({', '.join(map(margin, node.values))})"
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            return f"({TINY} / 2 - {margin(node.operand)})"
        orders = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)
        if not (isinstance(node, ast.Compare) and all(isinstance(x, orders) for x in node.ops)):
            return f"where({text(node)}, 1, -1)"
        gaps = []
        sides = itertools.pairwise(map(text, [node.left, *node.comparators]))
        for order, (left, right) in zip(node.ops, sides, strict=True):
            gap = f"{left} - {right}" if isinstance(order, orders[2:]) else f"{right} - {left}"
            gaps.append(f"(({gap}) + {TINY})" if isinstance(order, orders[1::2]) else f"({gap})")
        return gaps[0] if len(gaps) == 1 else f"min({', '.join(gaps)})"

    try:
        return f"{lines}\n{margin(ast.parse(source, mode='eval').body)}"
    except (SyntaxError, RecursionError):
        return f"{lines}\nwhere({source}, 1, -1)"


class NativeEvidence(NamedTuple):
    """Evidence for the native module, and what came of trying out its functions."""

    native: _core.Evidence
    evaluations: int
    warnings: tuple[str, ...]


def native_evidence(problem: Problem, items: Sequence[Item], time: str | None) -> NativeEvidence:
    """Return the items in native form. `time` names the parameter that timed items set."""
    numbers: dict[object, int] = {}
    compiled: list[Compiled] = []
    rows = []
    for item in items:
        quantity = item.quantity if isinstance(item.quantity, str) else id(item.quantity)
        key = quantity, item.time, isinstance(item, Survived)
        if key not in numbers:
            numbers[key] = len(compiled)
            own = quantity_problem(problem, item, time)
            if own._compiler.has_runs:
                raise InputError(
                    f"{label(item)} uses the outputs of a slow model, and this would take many "
                    "thousands of runs; state it in the variables, or as a Python function"
                )
            compiled.append(own._compile())
        rows.append((numbers[key], _seen(item), item.time, label(item)))
    native = _core.Evidence(problem._compiler.draft.native, [c.native for c in compiled], rows)
    # One for each cause, whatever figure follows it.
    warnings = {text.partition(", ")[0]: text for each in compiled for text in each.warnings}
    evaluations = sum(each.evaluations for each in compiled)
    return NativeEvidence(native, evaluations, tuple(warnings.values()))


def _seen(item: Item) -> Any:
    if isinstance(item, Measurement):
        return item.value, item.std or item.cov, item.std is None
    return (item.detection._native, item.found) if isinstance(item, Inspection) else None
