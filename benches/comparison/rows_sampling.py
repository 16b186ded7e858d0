"""Monte Carlo: against the peers, on two threads, and with a traced function."""

import math
import multiprocessing
import statistics
from functools import partial

import fractile as fr

from . import peer_numba, peer_numpy, peer_openturns
from .problems import SAMPLED
from .report import duration, figure
from .timing import Contender, Effort, race

STEP = 1 << 14
STANDARD_ERRORS = 5


def sample(problem, count, seed, threads=1):
    return fr.monte_carlo(problem, samples=count, seed=seed, threads=threads, progress=False).pf


def sampler(problem, threads=1):
    return [Contender(partial(sample, problem, threads=threads), STEP)]


def check_shares(page, what, results):
    """Compare each contender's share of failures, over all its rounds, with the first one's."""
    (_, first), *others = results.items()
    pf = statistics.fmean(first.answers)
    for name, other in others:
        error = math.sqrt(pf * (1 - pf) * (1 / first.count + 1 / other.count) / len(other.answers))
        page.agree(f"{what}, {name}", statistics.fmean(other.answers), pf, STANDARD_ERRORS * error)


def monte_carlo(page, effort):
    peers = {"NumPy": peer_numpy, "Numba": peer_numba, "OpenTURNS": peer_openturns}
    rows, by_hand, by_library = [], {}, []
    for name, definition in SAMPLED.items():
        entries = {peer: module.monte_carlo(name) for peer, module in peers.items()}
        results = race({"fractile": sampler(fr.Problem.from_dict(definition)), **entries}, effort)
        check_shares(page, name, results)
        ours, numpy, numba, openturns = times = [result.best for result in results.values()]
        by_hand[name] = min(numpy, numba) / ours
        by_library.append(openturns / ours)
        rates = [figure(1e-6 / seconds) for seconds in times]
        rows.append([name, *rates, figure(by_hand[name]), figure(by_library[-1])])
    mean, worst = statistics.geometric_mean, min(by_hand, key=by_hand.get)
    work = "Monte Carlo, times the faster of NumPy and Numba"
    others = mean(ratio for name, ratio in by_hand.items() if name != "correlated")
    note = f"geometric mean; {figure(others)} without the correlated case"
    page.at_least(work, mean(by_hand.values()), 2.5, note)
    page.at_least("the same, worst problem", by_hand[worst], 1.5, worst)
    note = f"geometric mean; the least is {figure(min(by_library))}"
    page.at_least("Monte Carlo, times OpenTURNS", mean(by_library), 10, note)
    header = ["problem", "fractile", *peers, "times NumPy or Numba", "times OpenTURNS"]
    page.detail("Monte Carlo on one thread, in million samples a second:", header, rows)


def threads(page, effort):
    problem = fr.Problem.from_dict(SAMPLED["RP8"])
    with multiprocessing.get_context("spawn").Pool(2) as pool:

        def in_processes(count, seed):
            halves = [(problem, count // 2, seed), (problem, count // 2, seed + 2**32)]
            return statistics.fmean(pool.starmap(sample, halves, chunksize=1))

        entries = {
            "one thread": sampler(problem),
            "two threads": sampler(problem, threads=2),
            "two processes": [Contender(in_processes, 64 * STEP)],
        }
        results = race(entries, Effort(2 * effort.rounds, 2 * effort.seconds))
    check_shares(page, "RP8", results)
    one, two, processes = (result.best for result in results.values())
    note = f"RP8: threads gain {figure(one / two)}, processes {figure(one / processes)}"
    page.at_least("two threads, share of two processes' gain", processes / two, 0.9, note)


def traced(page, effort):
    def margin(x1, x2, x3, x4, x5, x6):
        return x1 + 2 * x2 + 2 * x3 + x4 - 5 * x5 - 5 * x6

    formula = fr.Problem.from_dict(SAMPLED["RP8"])
    function = fr.Problem(margin, formula.variables)
    results = race({"formula": sampler(formula), "function": sampler(function)}, effort)
    check_shares(page, "RP8", results)
    text, code = (result.best for result in results.values())
    note = f"RP8: {duration(code)} and {duration(text)} a sample"
    page.at_most("traced function, time over the formula's", code / text, 1.1, note)
