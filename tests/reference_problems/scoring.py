"""How accurate a method is on a reference problem, over many seeds."""

import math
import statistics
import time
from dataclasses import dataclass

TOLERANCE = 0.035
LEAST_WITHIN = 0.99
LEAST_COVERAGE = 0.90


@dataclass(frozen=True)
class Score:
    """Shares count all runs, so one that raised is a miss. Errors are relative and signed."""

    name: str
    pf: float
    within: float
    coverage: float
    mean_error: float
    worst_error: float
    seconds: float
    evaluations: float
    warned: int
    exceptions: tuple[str, ...]

    @property
    def passed(self):
        return self.within >= LEAST_WITHIN and self.coverage >= LEAST_COVERAGE


def score(case, method, seeds, calling="formula"):
    """Run `method(problem, seed=seed)` for each of `seeds`, a count or the seeds themselves."""
    seeds = range(seeds) if isinstance(seeds, int) else list(seeds)
    problem = case.problem(calling)
    results, seconds, exceptions = [], [], []
    for seed in seeds:
        start = time.perf_counter()
        try:
            results.append(method(problem, seed=seed))
        except Exception as error:
            exceptions.append(f"seed {seed}: {type(error).__name__}: {error}")
        seconds.append(time.perf_counter() - start)
    errors = [result.pf / case.pf - 1 for result in results] or [math.nan]
    # The known answers have five digits, which an exact method's interval need not contain.
    low, high = case.pf * (1 - 5e-5), case.pf * (1 + 5e-5)
    return Score(
        name=case.name,
        pf=case.pf,
        within=sum(abs(error) <= TOLERANCE for error in errors) / len(seeds),
        coverage=sum(r.interval[0] <= high and low <= r.interval[1] for r in results) / len(seeds),
        mean_error=statistics.fmean(errors),
        worst_error=max(errors, key=abs),
        seconds=statistics.median(seconds),
        evaluations=statistics.median([result.evaluations for result in results] or [0]),
        warned=sum(bool(result.warnings) for result in results),
        exceptions=tuple(exceptions),
    )
