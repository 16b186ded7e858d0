"""Runs a slow model once for each distinct input."""

from __future__ import annotations

import itertools
import json
import math
import warnings
from collections.abc import Callable, Generator, Hashable, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._support.checks import Floats
from .scope import Attempt, Finished, Outputs, Point, Scope, inside

if TYPE_CHECKING:
    from .store import Store

# Each output's name, and its length if it is an array.
Shapes = list[tuple[str, int | None]]
_Key = tuple[float, ...]

ON_ERROR = ("raise", "fail", "undefined")
# What the native module reads as a failure, and as undefined.
_VOIDS = {"fail": -math.inf, "undefined": math.nan}
# What is remembered of one model, which then takes about 100 MB at most.
_MOST_RUNS = 100_000
_MOST_NUMBERS = 3_000_000
# The learner picks a few hundred of the earlier runs, in a time that grows with their number.
_MOST_EARLIER = 20_000


class Task(NamedTuple):
    """A model whose inputs have been found among a problem's names."""

    # Equal for models that may share their runs.
    identity: Hashable
    inputs: tuple[str, ...]
    outputs: Shapes
    attempt: Attempt
    on_error: str = "raise"
    # What crashed runs are called in a warning, and a sentence to end it with.
    label: str = "the model"
    remark: str = ""
    store: Store | None = None
    # Runs that outlast the call, by the JSON of their inputs.
    memory: dict[str, Outputs] | None = None
    # For a command: the value that stands for an input, and the most that writing it changes it.
    rounded: Callable[[str, float], float] | None = None
    rounding: Callable[[str, float], float] | None = None
    # Doubts that need no run.
    warnings: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        """How many numbers a run gives."""
        return sum(size or 1 for _, size in self.outputs)


class Runner:
    """A task in one analysis, as the function that the native module calls."""

    def __init__(self, task: Task, names: Sequence[str], scope: Scope, counted: bool) -> None:
        self.task = task
        place = {name: index for index, name in enumerate(names)}
        self.takes = [place[name] for name in task.inputs]
        self._scope = scope
        self._counted = counted
        self._ledger = scope.ledgers.setdefault((task.identity, task.inputs), {})
        self._most = min(_MOST_RUNS, _MOST_NUMBERS // (task.width + len(task.inputs)) + 1)
        self._crashed: set[_Key] = set()

    def __call__(self, points: Floats, fixed: list[float]) -> Floats:
        rows = [
            [values[i] for i in self.takes] for values in (x + fixed for x in points.T.tolist())
        ]
        return self._table(self.outputs_at(rows)).T.ravel()

    def outputs_at(self, rows: Sequence[Sequence[float]]) -> list[Outputs | None]:
        """Return the outputs for each row of inputs, or None for a crash that is not raised."""
        keys = [self._key(row) for row in rows]
        known = {key: self._ledger[key] for key in keys if key in self._ledger}
        for outcome in known.values():
            if isinstance(outcome, BaseException) and self.task.on_error == "raise":
                raise outcome
        known |= self._recall([key for key in dict.fromkeys(keys) if key not in known])
        known |= self._run([key for key in dict.fromkeys(keys) if key not in known])
        if crashed := {key for key, x in known.items() if isinstance(x, BaseException)}:
            self._crashed |= crashed
            # For callers whose results have no warnings of their own to say so.
            warnings.warn(f"A run crashed. {self._crash_note()}", RuntimeWarning, stacklevel=1)
        return [None if isinstance(x, BaseException) else x for x in map(known.__getitem__, keys)]

    def earlier(self, analysis: str) -> tuple[Floats, Floats]:
        """Return the inputs and outputs, a row a run, of what was known when an analysis began."""
        task = self.task
        runs: list[tuple[_Key, Outputs | None]]
        if task.store is None:
            runs = [(k, x) for k, x in self._ledger.items() if isinstance(x, dict)]
            del runs[:-_MOST_EARLIER]
        else:
            stored = task.store.before(analysis, _MOST_EARLIER)
            runs = [(tuple(point[name] for name in task.inputs), x) for point, x in stored]
        # A store keeps no crashes. One run without outputs tells the learner to look for them anew.
        has_crashed = task.store is not None or len(runs) < len(self._ledger)
        if runs and has_crashed and task.on_error != "raise":
            runs.append((runs[0][0], None))
        inputs = np.array([key for key, _ in runs], np.float64).reshape(len(runs), len(task.inputs))
        return inputs, self._table([outputs for _, outputs in runs])

    def has_only_crashed(self) -> bool:
        """Tell whether there were runs, and none that gave outputs."""
        return {isinstance(x, dict) for x in self._ledger.values()} == {False}

    def warnings(self) -> list[str]:
        """Tell of the crashes so far."""
        count = len(self._crashed)
        return [f"{count} of the evaluations crashed. {self._crash_note()}"] if count else []

    def row(self, outputs: Outputs) -> list[float]:
        """Return a run's numbers in the declared order."""
        numbers: list[float] = []
        for name, size in self.task.outputs:
            numbers += [outputs[name]] if size is None else outputs[name]
        return numbers

    def _table(self, runs: Sequence[Outputs | None]) -> Floats:
        void = [_VOIDS.get(self.task.on_error, math.nan)] * self.task.width
        rows = [void if outputs is None else self.row(outputs) for outputs in runs]
        return np.array(rows, np.float64).reshape(len(rows), self.task.width)

    def _key(self, row: Sequence[float]) -> _Key:
        rounded = self.task.rounded
        return tuple(row if rounded is None else map(rounded, self.task.inputs, row))

    def _point(self, key: _Key) -> Point:
        return dict(zip(self.task.inputs, key, strict=True))

    def _text(self, key: _Key) -> str:
        return json.dumps(self._point(key), sort_keys=True)

    def _recall(self, keys: list[_Key]) -> dict[_Key, Outputs]:
        """Return the runs that were made before this call."""
        store, memory = self.task.store, self.task.memory or {}
        if not (keys and (store or memory)):
            return {}
        texts = {self._text(key): key for key in keys}
        found = {text: outputs for text in texts if (outputs := memory.get(text))}
        if store is not None and len(found) < len(texts):
            found |= store.get([text for text in texts if text not in found])
        recalled = {key: found[text] for text, key in texts.items() if text in found}
        self._enter(recalled)
        if recalled:
            self._scope.count(0, len(recalled))
        return recalled

    def _run(self, keys: list[_Key]) -> dict[_Key, Outputs | BaseException]:
        """Make the runs. After an error none is started, and those under way are still kept."""
        if not keys:
            return {}
        if self._counted:
            self._scope.allow(len(keys))
        done: dict[_Key, Outputs | BaseException] = {}
        errors: dict[int, BaseException] = {}
        run = _run_here if self._scope.workers is None else self._scope.workers.run
        finished = run(self.task.attempt, list(map(self._point, keys)), lambda: not errors)
        with closing(finished):
            for place, outputs, error in finished:
                if error is not None and not isinstance(error, Exception):
                    raise error
                if error is not None and (outputs is None or self.task.on_error == "raise"):
                    errors[place] = error
                elif error is not None:
                    # Its traceback would keep all of the model's arrays alive.
                    error = RuntimeError()
                if outputs is not None:
                    done[keys[place]] = outputs if error is None else error
                if outputs:
                    self._keep(keys[place], outputs)
                if self._counted:
                    self._scope.count(1)
        # In the order asked for, so that what is learned from them does not depend on timing.
        self._enter({key: done[key] for key in keys if key in done})
        if errors:
            raise errors[min(errors)]
        return done

    def _keep(self, key: _Key, outputs: Outputs) -> None:
        store, memory = self.task.store, self.task.memory
        if store is not None:
            store.put(self._text(key), outputs)
        if memory is not None:
            if len(memory) >= self._most:
                memory.clear()
            memory[self._text(key)] = outputs

    def _enter(self, runs: dict[_Key, Outputs] | dict[_Key, Outputs | BaseException]) -> None:
        self._ledger.update(runs)
        if len(self._ledger) > self._most:
            for key in list(itertools.islice(self._ledger, len(self._ledger) - self._most // 2)):
                del self._ledger[key]

    def _crash_note(self) -> str:
        fate = {
            "fail": "count as failures, which may overstate pf",
            "undefined": "count as points where the limit state is undefined",
        }[self.task.on_error]
        return f"Crashed runs of {self.task.label} {fate}. {self.task.remark}".rstrip()


class ModelRunner(Runner):
    """The runner of a model or a command, whose outputs may have few digits."""

    # The native module differences such a function over long steps.
    noisy = True


def _run_here(
    attempt: Attempt, points: Sequence[Point], goes_on: Callable[[], bool]
) -> Generator[Finished, None, None]:
    for place, point in enumerate(points):
        if not goes_on():
            return
        outcome: Finished
        try:
            # An analysis inside the model is a call of its own.
            with inside(None):
                outcome = (place, *attempt(point))
        except Exception as error:
            outcome = (place, None, error)
        yield outcome
