"""FORM, a sweep of it, and `analyze`."""

import copy
import math
import multiprocessing
import statistics
import subprocess
import sys
import time
import warnings

import numpy as np

import fractile as fr

from . import peer_openturns, peer_pystra
from .problems import REFERENCE, SAMPLED
from .report import duration, figure
from .timing import race, repeating

BETA_TOLERANCE = 2e-3
CASES = 10**6
SUBSET_SECONDS = 10
# Linux carries `ru_maxrss` over from the parent process, so there the figure comes from /proc.
PEAK_MEMORY = """
import pathlib, re, resource, numpy, fractile
fractile.sweep(fractile.Problem.from_dict({definition}), dict(m=numpy.linspace(40, 60, {cases})))
status = pathlib.Path("/proc/self/status")
if status.exists():
    print(1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]))
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def rp8(mean):
    """RP8 with another mean of x5."""
    definition = copy.deepcopy(SAMPLED["RP8"])
    definition["variables"]["x5"]["mean"] = mean
    return definition


def race_form(ours, effort):
    """Return our result and those of the peers, the faster first."""
    peers = {"OpenTURNS": peer_openturns.form(rp8(50)), "Pystra": peer_pystra.form(rp8(50))}
    results = race({"fractile": [repeating(ours)], **peers}, effort)
    return results.pop("fractile"), sorted(results.items(), key=lambda item: item[1].best)


def form(page, effort):
    problem = fr.Problem.from_dict(rp8(50))
    ours, peers = race_form(lambda: fr.form(problem).beta, effort)
    for name, peer in peers:
        page.agree(f"FORM, {name}", peer.answers[0], ours.answers[0], BETA_TOLERANCE)
    times = [f"{name} {duration(peer.best)} ({peer.setting})" for name, peer in peers]
    note = ", ".join([duration(ours.best), *times])
    page.at_least("`form` on RP8, times the faster peer", peers[0][1].best / ours.best, 200, note)


def sweep(page, effort):
    definition = {**rp8("m"), "parameters": {"m": 50}}
    problem, means = fr.Problem.from_dict(definition), np.linspace(40, 60, CASES)
    ours, peers = race_form(lambda: fr.sweep(problem, {"m": means}, method="form"), effort)
    result, (name, peer), each = ours.answers[0], peers[0], ours.best / CASES
    page.agree("sweep, cases converged", int(result.converged.sum()), CASES, 0)
    for case in [0, CASES // 3, CASES - 1]:
        beta = peer_openturns.form(rp8(float(means[case])))[0].run(1, 0)
        page.agree(f"sweep, case {case}", result.beta[case], beta, BETA_TOLERANCE)
    note = f"{duration(each)} a case on all cores, {name} {duration(peer.best)}"
    page.at_least("`sweep` of 1e6 cases, times the faster peer", peer.best / each, 3000, note)
    script = PEAK_MEMORY.format(definition=definition, cases=CASES)
    peak = int(subprocess.check_output([sys.executable, "-c", script]))
    page.at_most("the same, peak memory in MB", peak / 1e6, 300, "the whole process")


def start_worker():
    """A process for subset simulation, which never ends on some problems."""
    pool = multiprocessing.get_context("spawn").Pool(1)
    pool.apply(peer_openturns.subset_simulation, ("R-S", 1))
    return pool


def timed_analyze(problem, seed):
    with warnings.catch_warnings(action="ignore"):
        started = time.perf_counter()
        pf = fr.analyze(problem, seed=seed, threads=1, progress=False).pf
        return time.perf_counter() - started, pf


def summary(runs, pf):
    """The median seconds, since the work depends on the seed, and the RMS relative error."""
    error = math.sqrt(statistics.fmean((estimate / pf - 1) ** 2 for _, estimate in runs))
    return statistics.median(seconds for seconds, _ in runs), error


def analyze(page, effort):
    rows, ratios, pool = [], [], start_worker()
    for name, row in REFERENCE.items():
        problem, ours, theirs, fault = fr.Problem.from_dict(row["problem"]), [], [], None
        for seed in range(1, effort.rounds + 1):
            ours.append(timed_analyze(problem, seed))
            if fault:
                continue
            task = pool.apply_async(peer_openturns.subset_simulation, (name, seed))
            try:
                theirs.append(task.get(SUBSET_SECONDS))
            except multiprocessing.TimeoutError:
                pool.terminate()
                pool, fault = start_worker(), f"stopped after {SUBSET_SECONDS} s"
            except (RuntimeError, TypeError, ValueError):
                fault = "raised an error"
        seconds, error = summary(ours, row["pf"])
        page.agree(f"analyze, relative error on {name}", error, 0, 0.05)
        peer = [fault, "", ""]
        if not fault:
            peer_seconds, peer_error = summary(theirs, row["pf"])
            ratios.append(peer_seconds / seconds)
            peer = [duration(peer_seconds), f"{peer_error:.1%}", figure(ratios[-1])]
        rows.append([name, duration(seconds), f"{error:.1%}", *peer])
    pool.terminate()
    note = f"median over the {len(ratios)} of {len(rows)} problems that both finish"
    work = "`analyze`, times OpenTURNS's subset simulation"
    page.at_least(work, statistics.median(ratios), 4, note)
    caption = (
        "`analyze` and subset simulation on one thread: median time and root mean square error "
        f"over {effort.rounds} seeds."
    )
    page.detail(caption, ["problem", "`analyze`", "error", "OpenTURNS", "error", "ratio"], rows)
