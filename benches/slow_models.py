"""Score the analysis of slow models within a budget of runs, and print Markdown.

Each engineering model of tests/reference_problems is a black box, a function of floats. A trial
is one model, budget and seed. A missed target is reported, and does not make the command fail.
"""

import argparse
import json
import math
import os
import statistics
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

# BLAS reads these as it loads, so they come before any import of NumPy.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.reference_problems import black_box, engineering_cases

import fractile as fr

CASES = engineering_cases()
BUDGETS = [50, 100, 200]
# The share of trials that should be within 5%, by budget.
ACCURATE = {100: 0.8, 200: 0.9}
# Two hard models, each with a budget and the error allowed there.
HARD = [("segmented-bar", 200, 0.10), ("two-mass-oscillator", 800, 0.15)]
# A model of ten variables, a budget, and the seconds of CPU allowed for spending all of it.
TIMED = ("truss-23", 200, 10)


def estimate(case, problem, margin, budget, seed, options):
    """pf, its 95% interval and the warnings."""
    if options.method == "pystra":
        from comparison.peer_pystra_learning import failure_probability

        pf, warned = failure_probability(
            case.data, margin, budget, seed, options.time_limit, options.surrogate
        )
        # Its result has no interval that includes the surrogate's error.
        return pf, None, warned
    result = getattr(fr, options.method)(problem, max_evaluations=budget, seed=seed, progress=False)
    return result.pf, result.interval, list(result.warnings)


def trial(options, task):
    name, budget, seed = task
    case = CASES[name]
    problem, margin = black_box(case)
    method = f"pystra with {options.surrogate}" if options.method == "pystra" else options.method
    row = {"method": method, "model": name, "budget": budget, "seed": seed}
    start = time.process_time()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            pf, interval, warned = estimate(case, problem, margin, budget, seed, options)
        row.update(pf=pf, interval=interval, warnings=warned, raised=None)
    except Exception as exception:
        row.update(pf=None, interval=None, warnings=[], raised=repr(exception))
    seconds = time.process_time() - start
    return {**row, "reference": case.pf, "runs": margin.runs, "seconds": seconds}


def own_time():
    """Runs and seconds of CPU, with a tolerance too tight to stop early."""
    name, budget, _ = TIMED
    problem, margin = black_box(CASES[name])
    start = time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fr.active_learning(problem, max_evaluations=budget, tolerance=1e-6, seed=1, progress=False)
    return margin.runs, time.process_time() - start


def error(row):
    return math.inf if row["pf"] is None else row["pf"] / row["reference"] - 1


def covers(row):
    low, high = row["interval"] or (math.inf, 0)
    return low <= row["reference"] <= high


def covers_or_warns(row):
    return covers(row) or bool(row["warnings"])


def width(row):
    low, high = row["interval"] or (0, 0)
    return high / low if low > 0 else math.inf


def share(rows, holds):
    return statistics.fmean(map(holds, rows))


def within(rows, limit):
    return share(rows, lambda row: abs(error(row)) <= limit)


def median(rows, field):
    return statistics.median(row[field] for row in rows)


def grouped(rows, field):
    groups = {}
    for row in rows:
        groups.setdefault(row[field], []).append(row)
    return groups


def table(lines):
    """Markdown for a list of mappings from heading to cell."""
    cells = [list(lines[0]), *([str(cell) for cell in line.values()] for line in lines)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * size for size in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in cells) + "\n"


def model_line(name, rows):
    errors = list(map(error, rows))
    has_interval = any(row["interval"] for row in rows)
    return {
        "model": name,
        "variables": len(CASES[name].data["variables"]),
        "pf": f"{CASES[name].pf:.1e}",
        "within 5%": f"{within(rows, 0.05):.0%}",
        "median error": f"{statistics.median(errors):+.1%}",
        "worst": f"{max(errors, key=abs):+.1%}",
        "covers": f"{share(rows, covers):.0%}" if has_interval else "",
        "upper/lower": f"{statistics.median(map(width, rows)):.3g}" if has_interval else "",
        "warned": sum(bool(row["warnings"]) for row in rows),
        "runs": f"{median(rows, 'runs'):.0f}",
        "CPU s": f"{median(rows, 'seconds'):.1f}",
    }


def line(criterion, measured, target="", met=None):
    verdict = {None: "", True: "met", False: "MISSED"}[met]
    return {"criterion": criterion, "measured": measured, "target": target, "verdict": verdict}


def at_least(criterion, value, target=None, note=""):
    if target is None:
        return line(criterion, f"{value:.1%}{note}")
    return line(criterion, f"{value:.1%}{note}", f"≥ {target:.0%}", value >= target)


def budget_criteria(budget, rows):
    at = f"{budget} runs:"
    yield at_least(f"{at} within 5%", within(rows, 0.05), ACCURATE.get(budget))
    runs = [row["runs"] for row in rows]
    used = f"median {statistics.median(runs):.0f}, most {max(runs)}"
    yield line(f"{at} runs used", used, f"≤ {budget}", max(runs) <= budget)
    yield line(f"{at} CPU", f"median {median(rows, 'seconds'):.1f} s")
    yield at_least(f"{at} warned", share(rows, lambda row: bool(row["warnings"])))
    if not any(row["interval"] for row in rows):
        return
    yield at_least(f"{at} intervals cover", share(rows, covers), 0.9)
    models = grouped(rows, "model")
    for words, holds, target in [
        ("covers or warns", covers_or_warns, 0.7),
        ("covers", covers, None),
    ]:
        least, name = min((share(some, holds), name) for name, some in models.items())
        yield at_least(f"{at} worst model {words}", least, target, f" ({name})")
    ratio = statistics.median(map(width, rows))
    target = ("< 1.3", ratio < 1.3) if budget == 100 else ()
    yield line(f"{at} median upper/lower", f"{ratio:.3f}", *target)


def criteria(rows):
    budgets = grouped(rows, "budget")
    for budget in sorted(budgets):
        if budget <= max(BUDGETS):
            yield from budget_criteria(budget, budgets[budget])
    for name, budget, limit in HARD:
        if some := grouped(budgets.get(budget, []), "model").get(name):
            typical = statistics.median(abs(error(row)) for row in some)
            measured = f"{typical:.1%}; {within(some, limit):.0%} of trials within {limit:.0%}"
            criterion = f"{name}, {budget} runs: median error"
            yield line(criterion, measured, f"≤ {limit:.0%}", typical <= limit)


def report(rows):
    for method, own in grouped(rows, "method").items():
        for budget, some in sorted(grouped(own, "budget").items()):
            print(f"## {method}, at most {budget} runs\n")
            print(table([model_line(*item) for item in grouped(some, "model").items()]))
        if lines := list(criteria(own)):
            print(f"## {method}, {len(own)} trials\n\n{table(lines)}")
    for row in rows:
        if row["raised"]:
            print("- {method}, {model}, {budget} runs, seed {seed}: {raised}".format(**row))


def arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--method", choices=["analyze", "active_learning", "pystra"], default="analyze")
    add("--models", nargs="+", choices=CASES, default=list(CASES), metavar="NAME")
    add("--budgets", nargs="+", type=int, help="default: 50 100 200, and 800 for the hardest model")
    add("--seeds", type=int, default=10, help="trials for each model and budget")
    add("--first-seed", type=int, default=1)
    add("--processes", type=int, default=2)
    add("--time-limit", type=float, default=300, help="seconds of CPU for each trial of Pystra")
    add("--surrogate", choices=["kriging", "pc-kriging", "pce"], default="pc-kriging")
    add("--no-timing", action="store_true", help="leave out the timing of a full budget")
    add("--json", type=Path, help="write a row for each trial to this file")
    add("--read", nargs="+", type=Path, help="run nothing, and report the rows of these files")
    return parser.parse_args()


def main():
    options = arguments()
    if options.read:
        return report([row for path in options.read for row in json.loads(path.read_text("utf-8"))])
    pairs = [(name, budget) for name in options.models for budget in options.budgets or BUDGETS]
    if not options.budgets:
        pairs += [hard[:2] for hard in HARD if hard[0] in options.models and hard[:2] not in pairs]
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    tasks = [(*pair, seed) for seed in seeds for pair in pairs]
    rows = []
    with ProcessPoolExecutor(options.processes) as pool:
        for row in pool.map(partial(trial, options), tasks):
            rows.append(row)
            if sys.stderr.isatty():
                print(f"{len(rows)} of {len(tasks)} trials", end="\r", file=sys.stderr)
            if options.json:
                options.json.write_text(json.dumps(rows), "utf-8")
    report(rows)
    if options.method != "pystra" and not options.no_timing:
        runs, seconds = own_time()
        _, budget, limit = TIMED
        criterion = f"own CPU time, {runs} of {budget} runs in 10 variables"
        met = seconds < limit and runs == budget
        print(table([line(criterion, f"{seconds:.1f} s", f"< {limit} s", met)]))


if __name__ == "__main__":
    main()
