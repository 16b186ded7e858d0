"""Sobol indices: which variables cause a quantity's variance."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from .._model.inside import Inside, looking
from .._model.problem import Problem
from .._model.rows import stem
from .._model.variants import checked
from .._parallel.executors import Executor
from .._support.checks import choice, listed, shown, whole
from .._support.errors import InputError
from .._support.progress import Report, reporting
from ..results._variance import SobolIndices
from .learning import FEWEST_RUNS
from .options import MAX_EVALUATIONS, sampling_options

_Groups = Mapping[str, Iterable[str]] | Iterable[Iterable[str]]

# The native module takes 32 replicates or more, and keeps the sums of each.
_FEWEST_SAMPLES, _MOST_SAMPLES = 64, 10**9


def sobol_indices(
    problem: Problem,
    of: str | None = None,
    *,
    groups: _Groups | None = None,
    samples: float | None = None,
    max_evaluations: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | Report | None = None,
    executor: Executor | None = None,
) -> SobolIndices:
    """Share out the variance of the margin, or of another quantity, among the variables.

    Variables that depend on each other get one index as a group, and so does an array or a field.
    For a slow model the indices are those of a surrogate, whose error the intervals include.

    Args:
        problem: The variables and the limit state, as a `Problem`.
        of: An output, a named line or a mode, as `Problem.sample` names it; by default the margin.
        groups: Variables to take together, as ``{"loads": ["G", "Q"]}`` or ``[["G", "Q"]]``.
        samples: The points in each of two samples. Each takes two evaluations, and one more for
            each group. Given without ``max_evaluations``, it makes even a slow model run them all.
        max_evaluations: The most evaluations. If they are too few to sample, they train a
            surrogate. For a `Model` or a command it is 200 by default, and 10 more a variable.
        seed: Repeats a run. The result records the one used.
        threads: How many threads to use; by default one for each core.
        progress: Whether to show a progress bar, or a function of ``(done, total)``.
        executor: Makes a model's runs, or a function's calls, in parallel.

    Returns:
        `SobolIndices`. By name, ``first`` holds the share of the variance that each variable causes
        alone, and ``total`` its share with all its interactions.

    Example:
        >>> R, S = fr.Normal(mean=50, std=4), fr.Normal(mean=30, std=3)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S})
        >>> shares = fr.sobol_indices(tie, seed=1)
        >>> round(shares.first["R"], 2), round(shares.first["S"], 2)  # 4²/5², and 3²/5²
        (0.64, 0.36)

    Reference:
        Saltelli and others (2010), Computer Physics Communications 181, 259-270.
    """
    checked(problem)
    _, seed, threads = sampling_options(None, seed, threads)
    count = None if samples is None else whole(samples, "samples", _FEWEST_SAMPLES, _MOST_SAMPLES)
    budget = None
    if max_evaluations is not None:
        budget = whole(max_evaluations, "max_evaluations", FEWEST_RUNS, MAX_EVALUATIONS)

    def analyse(inside: Inside) -> SobolIndices:
        compiled, (_, number) = inside.compiled, inside.find(of)
        # An array's or a field's rows are named after it.
        stems = list(map(stem, inside.rows))
        members = _grouped(stems, inside.native.dependent_groups(), groups)
        rows: dict[str, list[int]] = {}
        for row, name in enumerate(stems):
            rows.setdefault(name, []).append(row)
        left = None
        # A traced function is not called again. Else each point takes a run of every model.
        if budget is not None and compiled.calling != "trace":
            left = max(budget - compiled.evaluations, 0) // max(len(compiled.runs), 1)
        scope, used = compiled.scope, inside.seed(seed)
        with reporting(progress, "evaluations") as report:
            answer = inside.native.sobol_indices(
                number,
                [[row for name in names for row in rows[name]] for names in members.values()],
                count,
                left,
                scope.workers.count() if scope and scope.workers else 1,
                used,
                threads,
                report,
            )
        shares = dict(zip(members, answer.pop("shares"), strict=True))
        for place, kind in enumerate(("first", "total")):
            answer[kind] = {name: pair[place][0] for name, pair in shares.items()}
            answer[f"{kind}_interval"] = {name: pair[place][1] for name, pair in shares.items()}
        answer["evaluations"] += compiled.evaluations
        answer["warnings"] = (*compiled.warnings, *answer["warnings"])
        answer["runs"] = scope.runs if scope and compiled.runs else None
        return SobolIndices({**answer, "of": of or inside.margin, "groups": members, "seed": used})

    return looking(problem, analyse, executor)


def _grouped(stems: list[str], labels: list[int], asked: object) -> dict[str, tuple[str, ...]]:
    """Return the variables of each group. Rows with one label, or one stem, can't be parted."""
    order = {name: place for place, name in enumerate(dict.fromkeys(stems))}
    bound = {name: {name} for name in order}
    for name, label in zip(stems, labels, strict=True):
        if bound[name] is not bound[stems[label]]:
            joined = bound[stems[label]]
            joined |= bound[name]
            bound |= dict.fromkeys(bound[name], joined)
    groups: dict[str, tuple[str, ...]] = {}
    taken: set[str] = set()

    def add(title: str | None, names: set[str]) -> None:
        ordered = tuple(sorted(names, key=order.__getitem__))
        title = ", ".join(ordered) if title is None else title
        if title in groups:
            raise InputError(f"a group and a variable are both named {title!r}; rename the group")
        groups[title] = ordered
        taken.update(names)

    for title, given in _titled(asked):
        names = {choice(name, "random variable", order) for name in listed(given, "each group")}
        if not names:
            raise InputError("a group needs at least one variable")
        for name in sorted(names):
            if name in taken:
                raise InputError(f"{name!r} is in two groups")
            if outside := bound[name] - names:
                raise InputError(
                    f"{name!r} and {min(outside)!r} are not independent, so they have no separate "
                    "indices; put them in one group"
                )
        add(title, names)
    for name in order:
        if name not in taken:
            add(None, bound[name])
    return groups


def _titled(asked: object) -> list[tuple[str | None, object]]:
    if not isinstance(asked, Mapping):
        return [(None, group) for group in listed([] if asked is None else asked, "groups")]
    for title in asked:
        if not isinstance(title, str):
            raise InputError(f"the names of groups must be text, not {shown(title)}")
    return list(asked.items())
