"""The reference problems' own answers, the two forms of each, and the scoring."""

import math
from types import SimpleNamespace

import pytest

import fractile as fr
from tests.assertions import assert_estimates
from tests.reference_problems import Case, generated_cases, public_cases, reference_cases, score

CASES = reference_cases() + public_cases() + generated_cases()
EASED = generated_cases(least_pf=0.005)


def name(case):
    return case.name


def test_names_are_unique_and_the_family_spans_its_range():
    assert len({case.name for case in CASES}) == len(CASES)
    family = generated_cases()
    assert [case.data for case in family] == [case.data for case in CASES[-len(family) :]]
    assert min(case.pf for case in family) == pytest.approx(1e-12, rel=1e-4, abs=0)
    assert max(case.pf for case in family) == pytest.approx(0.9)
    assert {1, 100} <= {len(case.data["variables"]) for case in family}


@pytest.mark.parametrize(
    "case", [c for c in reference_cases() + public_cases() if c.pf > 1e-4] + EASED, ids=name
)
def test_plain_sampling_confirms_the_answer(case):
    result = fr.monte_carlo(case.problem(), cov=0.02, seed=1)
    assert_estimates(result, case.pf, most_cov=0.02)


@pytest.mark.parametrize("case", reference_cases() + public_cases() + EASED, ids=name)
def test_formula_and_function_agree(case):
    formula, function = (
        fr.monte_carlo(case.problem(calling), samples=10_000, seed=2)
        for calling in ("formula", "vector")
    )
    assert (formula.calling, function.calling) == ("formula", "vector")
    assert function.pf == formula.pf
    assert formula.pf > 0 or case.pf < 1e-3
    assert 0 < formula.std < math.inf
    assert function.mean == pytest.approx(formula.mean, rel=1e-7, abs=1e-7 * formula.std)
    assert function.std == pytest.approx(formula.std, rel=1e-7, abs=0)


def test_scoring_counts_misses_warnings_and_exceptions():
    def method(problem, seed):
        pf = [0.1, 0.103, 0.09][seed]
        warnings = ["doubt"] * seed
        return SimpleNamespace(
            pf=pf, interval=(pf - 0.002, pf + 0.002), evaluations=10 * seed, warnings=warnings
        )

    case = Case("synthetic", 0.1, reference_cases()[0].data)
    found = score(case, method, 4)
    assert (found.within, found.coverage, found.warned, found.evaluations) == (0.5, 0.25, 2, 10)
    assert (found.mean_error, found.worst_error) == pytest.approx((-0.07 / 3, -0.1))
    assert len(found.exceptions) == 1 and not found.passed
    assert score(case, method, [0]).passed
    assert not score(case, method, [3]).passed
