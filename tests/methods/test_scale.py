"""`analyze` among many variables and modes: chains, histories and bundles."""

import numpy as np
import pytest
from scipy import stats

import fractile as fr
from tests.reference_problems.case import each, tail, union
from tests.reference_problems.scale import NORMAL, first_passage, numbered, of_array, scale_cases

CASES = {case.name: case for case in scale_cases()}
QUICK = [
    "chain-300-formula",
    "unequal-chain-300-modes",
    "walk-200-formula",
    "cubic-drift-200-traced",
    "10-of-20-modes",
    "20-of-20-modes",
    "unequal-gusty-30-of-100-modes",
    "daniels-20-function",
    "field-100-terms",
]
CHAIN = of_array("4.8 - max(x)", 60)


@pytest.mark.parametrize(
    "name", [x if x in QUICK else pytest.param(x, marks=pytest.mark.long) for x in CASES]
)
def test_large_problems_meet_the_target(name):
    case = CASES[name]
    result = fr.analyze(case.build(), seed=1)
    assert result.pf == pytest.approx(case.pf, rel=0.035)
    assert result.converged
    assert not result.warnings
    assert result.evaluations < 1_500_000


@pytest.mark.long
@pytest.mark.parametrize("name", ["walk-200-formula", "10-of-20-modes", "chain-300-formula"])
def test_intervals_cover(name):
    case = CASES[name]
    problem = case.build()
    intervals = [fr.analyze(problem, seed=seed).interval for seed in range(100)]
    assert sum(lower <= case.pf <= upper for lower, upper in intervals) >= 89


def test_the_quadrature_of_a_walk_agrees_with_sparre_andersen():
    # The chances that a symmetric walk stays at or below 0 are C(2n, n) / 4^n.
    stays = stats.binom.pmf(20, 40, 0.5)
    assert first_passage(lambda y: y, 0, 20, -40) == pytest.approx(1 - stays, rel=1e-3)


@pytest.mark.parametrize("calling", [None, "vector"])
def test_a_mode_that_the_values_lead_away_from_is_found(calling):
    def margin(x):
        return np.minimum(0.01 * (6.5 - x[:-1].max(axis=0)), 100 * (4.5 - x[-1]))

    result = fr.analyze(of_array(margin, 200, calling)(), seed=1)
    assert result.pf == pytest.approx(union([*np.full(199, tail(6.5)), tail(4.5)]), rel=0.035)


def test_a_step_that_hides_a_region_is_not_passed_in_silence():
    result = fr.analyze(of_array("where(x[0] > 4, -1, 4.5 - sum(x[1:])/sqrt(199))", 200)(), seed=1)
    is_right = result.pf == pytest.approx(union([tail(4), tail(4.5)]), rel=0.035)
    assert is_right or any("step" in warning for warning in result.warnings)


def test_members_need_no_numbered_names():
    names = [f"{a}{b}_" for a in "abcdefgh" for b in "abcdefgh"]
    problem = fr.Problem(
        lambda **x: 4.8 - np.max(list(x.values()), axis=0),
        dict.fromkeys(names, NORMAL),
        calling="vector",
    )
    assert fr.analyze(problem, seed=1).pf == pytest.approx(64 * tail(4.8), rel=0.035)


def test_the_weakest_member_has_the_design_point_and_the_importance():
    problem = fr.Problem(
        f"min(4 - y, 5.5 - max({each('x#', 100)}))", {**numbered(100), "y": NORMAL}
    )
    result = fr.analyze(problem, seed=1)
    assert result.form_beta == pytest.approx(4, abs=1e-6)
    assert result.importance["y"] > 0.9


def test_threads_do_not_change_the_result():
    one, four = (fr.analyze(CHAIN(), seed=3, threads=threads) for threads in (1, 4))
    assert (one.pf, one.evaluations) == (four.pf, four.evaluations)


@pytest.mark.parametrize("budget", [20_000, 180_000, 200_000, 300_000])
def test_the_budget_is_kept_and_counted(budget):
    points = []

    def margin(x):
        points.append(x.shape[1])
        return 5.5 - (x > 1.8).sum(axis=0) - 0.01 * x[0]

    problem = of_array(margin, 12, "vector")()
    result = fr.analyze(problem, seed=1, cov=0.001, max_evaluations=budget)
    assert sum(points) == result.evaluations <= budget


def test_importance_sampling_takes_a_chain():
    result = fr.importance_sampling(CHAIN(), seed=1)
    assert result.pf == pytest.approx(60 * tail(4.8), rel=0.035)


def test_the_search_reports_its_progress_and_can_be_stopped():
    def report(done, total):
        if done > 0 and total == 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fr.analyze(of_array("9 - max(x)", 4000)(), seed=1, progress=report)


@pytest.mark.parametrize("size", [3, 7, 16, 33, 70])
def test_a_k_out_of_n_margin_is_the_kth_smallest(size):
    modes = {f"m{index}": f"x{index}" for index in range(1, size + 1)}
    for needed in {2, size // 3 + 1, size // 2 + 1, size - 1}:
        problem = fr.Problem(modes, numbered(size), system={"fail": needed})

        def margin(needed=needed, **x):
            return np.sort(list(x.values()), axis=0)[needed - 1]

        sorting = fr.Problem(margin, numbered(size), calling="vector")
        ours, theirs = (fr.monte_carlo(x, samples=2000, seed=1) for x in (problem, sorting))
        assert ours.mean == pytest.approx(theirs.mean, rel=1e-9)
