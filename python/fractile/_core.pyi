from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Array: TypeAlias = NDArray[np.float64]
# A function of the points (a row for each random variable) and the values of the parameters.
_Function: TypeAlias = Callable[[_Array, list[float]], _Array]
# A formula; a formula that may name the outputs of the model with this number; or a function and
# whether its evaluations are dear, perhaps with what it takes: variables, and parameters numbered
# after them. A dear function with an attribute `noisy` is differenced over long steps.
_Expression: TypeAlias = (
    str | tuple[int, str] | tuple[_Function, bool] | tuple[_Function, bool, list[int]]
)
# Likewise a function, whether it is dear and what it takes; then its outputs, each with its length
# if it is an array. It returns one flat array: all points of the first number, then of the next.
# A run whose numbers are all minus infinity has crashed, and counts as a failure.
_Model: TypeAlias = tuple[_Function, bool, list[int], list[tuple[str, int | None]]]
_Progress: TypeAlias = Callable[[int, int], object] | None
# A Monte Carlo run's samples and seed, and the middle and width of its bins.
_Run: TypeAlias = tuple[int, int, float, float]

__version__: str
instruction_set: str

class Rows:
    lines: NDArray[np.intp]
    # For each row its cells, and those up to the last filled one.
    widths: NDArray[np.intp]
    wrapped: list[int]
    unclosed: int | None
    @staticmethod
    def split(
        text: str,
        comments: list[int],
        delimiter: str | None,
        spacing: tuple[int, bool, Sequence[object], bool, bool] | None,
    ) -> Rows: ...
    def row(self, row: int) -> list[str]: ...
    def worded(self) -> list[int]: ...
    def texts(self, position: int) -> list[str]: ...
    def shapes(self, position: int) -> Shapes: ...

class Shapes:
    shapes: list[str]
    kinds: NDArray[np.intp]
    def __init__(self, cells: list[str]) -> None: ...
    def pour(self, templates: list[str]) -> _Array: ...

def marked_lines(text: str, marks: str) -> tuple[int, list[tuple[int, str]]]: ...
def spaced_cells(line: str) -> list[list[str]]: ...

class Distribution:
    def __init__(
        self, family: str, arguments: Sequence[tuple[str, float]], inner: Distribution | None = None
    ) -> None: ...
    @staticmethod
    def custom(source: object, support: tuple[float, float], median: float) -> Distribution: ...
    @staticmethod
    def check_keys(family: str, keys: Sequence[str]) -> str: ...
    @staticmethod
    def mixture(components: Sequence[Distribution], weights: Sequence[float]) -> Distribution: ...
    @staticmethod
    def characteristic_values(problem: Problem) -> list[float | None]: ...
    def apply(self, function: str, values: _Array) -> _Array: ...
    def from_standard(self, u: _Array) -> _Array: ...
    def standard_derivatives(self, u: float) -> list[float]: ...
    def moments(self) -> list[float]: ...
    def support(self) -> tuple[float, float]: ...
    def normal_correlation(self, other: Distribution, pearson: float) -> float: ...

class Problem:
    def __init__(
        self,
        variables: Sequence[tuple[str, object]],
        parameters: Sequence[tuple[str, float]],
        modes: Sequence[tuple[str, _Expression]],
        system: int | list[list[int]],
        valid: _Expression | None,
        # Pearson correlations by variable number, and what `Copula._spec` returns.
        dependence: Sequence[tuple[object, ...]],
        undefined: str | None,
        models: Sequence[_Model] = (),
    ) -> None: ...
    # Arrays have a row for each random variable, used or not, and a column for each point.
    # `points` maps each variable's own normal value, given its parents, and leaves out the rest.
    def points(self, u: _Array) -> _Array: ...
    def from_standard(self, u: _Array) -> _Array: ...
    def to_standard(self, x: _Array) -> _Array: ...
    def distribution(self, index: int) -> Distribution: ...
    def parents(self) -> list[list[int]]: ...
    def active(self) -> list[int]: ...
    def log_density(self, x: _Array) -> _Array: ...
    def margins(self, x: _Array) -> _Array: ...

class Copula:
    def __init__(
        self,
        spec: tuple[str, list[str], list[tuple[str, float]], tuple[str, list[float]] | None],
    ) -> None: ...
    def parameter(self) -> list[float]: ...
    def rank_correlations(self, kendall: bool) -> list[float]: ...
    def apply(self, function: str, points: _Array) -> _Array: ...

# Values are known by number: the variables, the callbacks' outputs, then margins and lines.
class Inside:
    # Each mode's margin, and of each of its lines the name, whether it is an array, and the values.
    modes: list[tuple[int, list[tuple[str, bool, list[int]]]]]
    system: int
    def __init__(self, problem: Problem) -> None: ...
    # At least `count` valid points from this block of the seed's sequence on, and the next block.
    def draw(self, seed: int, block: int, count: int) -> tuple[_Array, int]: ...
    def admits(self, x: _Array) -> bool: ...
    def values(self, numbers: Sequence[int], x: _Array) -> _Array: ...
    # For each variable, the first of those that it is not independent of.
    def dependent_groups(self) -> list[int]: ...
    def sobol_indices(
        self,
        number: int,
        groups: Sequence[Sequence[int]],
        samples: int | None,
        max_evaluations: int | None,
        batch: int,
        seed: int,
        threads: int | None,
        progress: _Progress,
    ) -> dict[str, Any]: ...

class Evidence:
    def __init__(
        self,
        problem: Problem,
        quantities: Sequence[Problem],
        items: Sequence[tuple[int, Any, float | None, str]],
    ) -> None: ...

def update(
    problem: Problem,
    evidence: Evidence,
    fails: bool,
    cov: float,
    seed: int,
    budget: int | None,
    threads: int | None,
    progress: _Progress,
) -> dict[str, Any]: ...

class Weights:
    def __init__(self, weights: _Array) -> None: ...

# The names that a formula reads and does not define, in NFKC form. `pi` is never among them.
def formula_names(text: str) -> list[str]: ...

# Lines (perhaps none) and an expression: f"{lines}\n({value})" means the same as the formula.
def split_formula(text: str) -> tuple[str, str]: ...
def index(
    problem: Problem,
    second_moment: bool,
    method: str,
    start: list[tuple[str, float]] | None,
    max_evaluations: int | None = None,
    progress: _Progress = None,
) -> dict[str, Any]: ...
def sorm(
    problem: Problem,
    search: str,
    start: list[tuple[str, float]] | None,
    formula: str | None,
    max_evaluations: int | None = None,
    progress: _Progress = None,
) -> dict[str, Any]: ...
def sensitivities(
    problem: Problem,
    second_moment: bool,
    search: str,
    start: list[tuple[str, float]] | None,
    max_evaluations: int | None = None,
    progress: _Progress = None,
) -> dict[str, Any]: ...
def moving_planes(problem: Problem, values: list[tuple[str, float]]) -> dict[str, Any]: ...
def system(
    problem: Problem,
    search: str,
    start: list[tuple[str, float]] | None,
    max_evaluations: int | None = None,
    progress: _Progress = None,
) -> dict[str, Any]: ...
def moments(
    problem: Problem,
    method: str,
    samples: int | None,
    seed: int | None,
    threads: int | None,
    progress: _Progress,
) -> dict[str, Any]: ...
def sample(
    problem: Problem,
    method: str,
    samples: int | None,
    cov: float | None,
    seed: int | None,
    threads: int | None,
    progress: _Progress,
) -> dict[str, Any]: ...
def lifetime(
    problem: Problem,
    request: tuple[Any, ...],
    evidence: Any,
    progress: Callable[[int, int], object] | None,
) -> dict[str, Any]: ...
def analyze(
    problem: Problem,
    cov: float,
    seed: int | None,
    max_evaluations: int | None,
    threads: int | None,
    progress: _Progress,
) -> dict[str, Any]: ...

# Whether `analyze` would go to active learning.
def suits_learning(problem: Problem, max_evaluations: int | None) -> bool: ...

# `earlier` has the inputs (in the order taken) and outputs of each model's runs, a row a run.
# `observe` gets the runs, pf and its interval after each round. The answer is that of `analyze`,
# with a `Surrogate` under "surrogate".
def active_learning(
    problem: Problem,
    tolerance: float,
    max_evaluations: int | None,
    batch: int,
    seed: int | None,
    threads: int | None,
    earlier: Sequence[tuple[_Array, _Array]],
    progress: _Progress,
    observe: Callable[[int, float, tuple[float, float]], object] | None,
) -> dict[str, Any]: ...

class Surrogate:
    # Callbacks are numbered from the models on to the modes that are functions.
    def predict(self, number: int, x: _Array, parameters: Sequence[float]) -> _Array: ...

def write_tallies(
    problem: Problem, run: _Run, first: int, end: int, threads: int
) -> tuple[bytes, BaseException | None]: ...
def merge_tallies(
    problem: Problem,
    samples: int | None,
    cov: float | None,
    seed: int | None,
    progress: _Progress,
    order: Callable[[_Run, int, int], Iterator[bytes]],
) -> dict[str, Any]: ...
def pivot_samples(size: int, rate: float, replicates: int, samples: int) -> _Array: ...
def sweep(
    problem: Problem,
    names: list[str],
    values: _Array,
    method: str,
    search: str,
    formula: str | None,
    samples: int | None,
    cov: float | None,
    seed: int | None,
    threads: int | None,
    design_points: bool,
    progress: _Progress,
    whole: int | None,
) -> dict[str, Any]: ...

class Workbook:
    def __init__(self, content: bytes) -> None: ...
    def titles(self) -> list[str]: ...
    def epoch(self) -> str: ...
    # The rows, the places and kinds of the times in them, and the places of formulas over ranges.
    def read(
        self, title: str, first: int, count: int | None
    ) -> tuple[list[list[Any]], list[tuple[int, int, str]], list[tuple[int, int, str]]]: ...
