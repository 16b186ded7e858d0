"""Analyses from several threads at once, and after a fork."""

import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import fractile as fr
from tests.reference_problems.common import steel_bar


def problems():
    def margin(N, d, fy):
        return np.pi * d**2 / 4 * fy - N

    tables = {"R": fr.Weibull(mean=9, std=1), "S": stats.gumbel_r(3, 0.4)}
    return [
        steel_bar(),
        steel_bar(margin),
        steel_bar(margin, calling="vector"),
        fr.Problem("R - S", tables),
    ]


def answers(problem):
    sampled = fr.analyze(problem, seed=1), fr.monte_carlo(problem, samples=300_000, seed=1)
    found = [result.pf for result in (*sampled, fr.form(problem))]
    assert all(0 < pf < 1 for pf in found)
    return found


def test_threads_share_problems_that_none_has_used_yet():
    expected = [answers(problem) for problem in problems()]
    with ThreadPoolExecutor(6) as pool:
        found = list(pool.map(answers, [problem for problem in problems() for _ in range(3)]))
    assert found == [row for row in expected for _ in range(3)]


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_forked_after_an_analysis():
    bar, context = steel_bar(), multiprocessing.get_context("fork")
    expected, queue = answers(bar), context.Queue()

    def fresh_seed():
        return fr.monte_carlo(bar, samples=10).seed

    child = context.Process(target=lambda: queue.put((answers(bar), fresh_seed())), daemon=True)
    child.start()
    found, seed = queue.get(timeout=60)
    child.join()
    assert found == expected
    assert seed != fresh_seed()
