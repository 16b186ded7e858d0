"""Printed results are for an engineer to read."""

import re

import pytest

import fractile as fr

NORMAL = fr.Normal(mean=0, std=1)
TIE = fr.Problem("R - S", {"S": fr.Normal(mean=50, std=7)}, parameters={"R": 80}, units={"R": "kN"})


def test_a_size_is_rounded_to_its_safe_side():
    # 50 + 7 * 3.80503 = 76.63521, and 30 - 7 * 3.80503 = 3.36479.
    text = str(fr.design.proportion(TIE, "R", beta=3.80503, method="form"))
    assert "76.7 kN, rounded up" in text
    assert "at least 76.636 kN" in text
    load = fr.Problem("80 - S - G", TIE.variables, parameters={"G": 0})
    text = str(fr.design.proportion(load, "G", beta=3.80503, method="form"))
    assert "3.36, rounded down" in text
    assert "at most 3.3647\n" in text


def test_a_sampled_size_has_the_digits_that_its_interval_supports():
    result = fr.design.proportion(TIE, "R", beta=2, method="monte_carlo", cov=0.05, seed=1)
    lower, upper = result.value_interval
    assert 0.2 < upper - lower < 2
    assert re.search(r"at least 6[34](\.\d)? kN", str(result))


@pytest.mark.parametrize(
    ("survived", "years"), [(0, [1, *range(10, 101, 10)]), (43, [44, *range(45, 101, 5)])]
)
def test_a_long_life_prints_round_years(survived, years):
    problem = fr.Problem("3 - x", {"x": NORMAL})
    life = fr.design.lifetime(problem, 100, renewed=["x"], survived=survived, cov=0.1, seed=1)
    assert list(map(int, re.findall(r"^  (\d+) ", str(life), re.MULTILINE))) == years


@pytest.mark.parametrize("sign", ["", "-"])
def test_only_design_points_that_add_to_pf_are_counted(sign):
    problem = fr.Problem(f"{sign}min(3 - x, 3.5 - y, 7 + x)", {"x": NORMAL, "y": NORMAL})
    result = fr.form(problem)
    assert len(result.design_points) == 3
    assert f"2, at beta {sign}3, {sign}3.5\n" in str(result)


def test_an_analysis_explains_itself_without_jargon():
    text = str(fr.analyze(TIE, seed=1))
    assert "importance sampling" in text
    assert not re.search("defensive|mixture|pilot|rays|weights", text)


def test_tables_have_units():
    assert "R (kN)" in str(fr.sweep(TIE, {"R": [70, 80]}))
    curve = fr.design.fragility(TIE, "R", [40, 50, 60], method="form")
    assert re.search(r"R \(kN\).*median capacity +50 kN", str(curve), re.DOTALL)
