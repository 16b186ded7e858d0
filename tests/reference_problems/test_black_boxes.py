import pytest

import fractile as fr

from . import black_box, engineering_cases

CASES = engineering_cases()


@pytest.mark.parametrize("name", CASES)
def test_a_black_box_is_its_formula(name):
    problem, margin = black_box(CASES[name])
    hidden, shown = fr.moments(problem), fr.moments(CASES[name].problem())
    assert hidden.std == pytest.approx(shown.std, rel=1e-3)
    assert margin.runs == hidden.evaluations


@pytest.mark.parametrize("name", CASES)
def test_the_formula_gives_the_reference(name):
    # The estimate's cov is 1% and the reference's at most 0.5%, so this is four deviations.
    result = fr.analyze(CASES[name].problem(), cov=0.01, seed=1)
    assert result.pf == pytest.approx(CASES[name].pf, rel=0.045)
