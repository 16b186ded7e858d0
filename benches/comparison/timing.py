"""Timing side by side. Contenders take turns, so that a busy spell hits them alike."""

import itertools
import time
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Effort:
    rounds: int
    seconds: float


@dataclass
class Contender:
    """`run(count, seed)` does `count` units of work, a multiple of `step`, and gives an answer."""

    run: object
    step: int = 1
    setting: str = ""
    count: int = 0
    best: float = float("inf")
    answers: list = field(default_factory=list)

    def time(self, count):
        """Return the seconds for a unit of work, and the answer."""
        started = time.perf_counter()
        answer = self.run(count, next(_SEEDS))
        return (time.perf_counter() - started) / count, answer

    def pace(self, seconds):
        """Warm up, which also compiles, and estimate the seconds for a unit of work."""
        self.time(self.step)
        count = self.step
        while (unit := self.time(count)[0]) * count < seconds / 16:
            count *= 4
        return min(unit, self.time(count)[0])


_SEEDS = itertools.count(1)


def repeating(call, setting=""):
    """A contender whose unit of work is one call."""

    def run(count, _seed):
        for _ in range(count - 1):
            call()
        return call()

    return Contender(run, setting=setting)


def race(entries, effort):
    """Choose the fastest of each entry's settings, and keep its best time over the rounds."""
    chosen = {}
    for name, settings in entries.items():
        paces = [(contender.pace(effort.seconds), contender) for contender in settings]
        unit, contender = min(paces, key=lambda pair: pair[0])
        contender.count = contender.step * max(1, round(effort.seconds / unit / contender.step))
        chosen[name] = contender
    for _ in range(effort.rounds):
        for contender in chosen.values():
            unit, answer = contender.time(contender.count)
            contender.best = min(contender.best, unit)
            contender.answers.append(answer)
    return chosen
