"""Score `analyze`, with its default settings, on problems whose answers are known."""

import argparse
import statistics
import sys
import warnings
from pathlib import Path

import fractile as fr

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.reference_problems import (
    TOLERANCE,
    generated_cases,
    public_cases,
    reference_cases,
    score,
)

SETS = {
    "reference": reference_cases,
    "public": public_cases,
    "generated": generated_cases,
}
HEADER = (
    f"{'case':34}{'pf':>9}{'within':>8}{'covers':>8}{'mean':>9}{'worst':>9}"
    f"{'ms':>9}{'points':>12}{'warned':>7}{'raised':>7}"
)


def line(score):
    text = (
        f"{score.name:34}{score.pf:9.2e}{score.within:8.1%}{score.coverage:8.1%}"
        f" {score.mean_error:+8.2%} {score.worst_error:+8.1%}{1e3 * score.seconds:9.1f}"
        f"{score.evaluations:12,.0f}{score.warned:7}{len(score.exceptions):7}"
    )
    flag = "" if score.passed else "  FLAGGED"
    return "\n    ".join([text + flag, *score.exceptions[:1]])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--set", choices=[*SETS, "all"], default="all")
    parser.add_argument("--calling", choices=["formula", "vector"], default="formula")
    parser.add_argument("--only", default="", metavar="SUBSTRING", help="of the cases' names")
    parser.add_argument("--method", default="analyze", help="another sampler to score")
    parser.add_argument("--quiet", action="store_true", help="print only flagged cases")
    options = parser.parse_args()
    chosen = SETS.values() if options.set == "all" else [SETS[options.set]]
    cases = [case for build in chosen for case in build() if options.only in case.name]
    if not cases:
        parser.error(f"no case has {options.only!r} in its name")
    if options.seeds < 1:
        parser.error("--seeds must be at least 1")
    if not hasattr(fr, options.method):
        parser.error(f"fractile has no method {options.method!r}")

    # The results carry their warnings, and those are counted.
    warnings.simplefilter("ignore")
    print(HEADER)
    scores = []
    for case in cases:
        scored = score(case, getattr(fr, options.method), options.seeds, options.calling)
        scores.append(scored)
        if not (options.quiet and scored.passed):
            print(line(scored), flush=True)
    flagged = sum(not score.passed for score in scores)
    print(
        f"{len(scores)} cases, {options.seeds} seeds, {flagged} flagged; "
        f"{statistics.fmean(score.within for score in scores):.2%} within {TOLERANCE:.1%}, "
        f"{statistics.fmean(score.coverage for score in scores):.2%} covered; "
        f"median {1e3 * statistics.median(score.seconds for score in scores):.1f} ms and "
        f"{statistics.median(score.evaluations for score in scores):,.0f} evaluations; "
        f"{sum(len(score.exceptions) for score in scores)} exceptions"
    )
    return 1 if flagged else 0


if __name__ == "__main__":
    sys.exit(main())
