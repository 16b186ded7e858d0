"""Planned inspections, against the same rule worked by quadrature."""

import numpy as np
import pytest
from scipy import stats

import fractile as fr
from fractile import design

RATE = fr.LogNormal(mean=0.15, cov=0.5)
PIPE = fr.Problem("10 - r*t", {"r": RATE}, parameters={"t": 0})
LOOK = design.Inspection("r*t", detection=fr.Exponential(mean=2))
SIGMA = np.sqrt(np.log(1.25))
R = np.linspace(1e-4, 6, 600_001)
DENSITY = stats.lognorm.pdf(R, SIGMA, scale=0.15 / np.sqrt(1.25))


def exact_rate(year, times):
    weights = DENSITY * np.exp(-R * sum(age for age in times if age < year) / 2)
    alive = R * (year - 1) < 10
    return weights[alive & (R * year >= 10)].sum() / weights[alive].sum()


def exact_plan(years, target, past=()):
    times = list(past)
    for year in range(max(past, default=0) + 1, years + 1):
        if exact_rate(year, times) > target:
            times.append(year - 1)
    return tuple(times[len(past) :])


def plan(years, **options):
    return design.plan_inspections(PIPE, years, LOOK, renewed=[], time="t", seed=1, **options)


def test_the_latest_times(tmp_path):
    found = plan(45, pf=3e-4)
    assert found.times == exact_plan(45, 3e-4) and len(found.times) > 2
    assert found.is_met and max(found.lifetime.rate) <= 3e-4
    assert found.unplanned.year_reaching(pf=3e-4, yearly=True) == found.times[0] + 1
    found.save(tmp_path / "plan.json")
    assert fr.load_result(tmp_path / "plan.json") == found
    assert ", ".join(map(str, found.times)) in repr(found)


def test_a_year_right_at_the_target_does_not_end_the_plan():
    assert exact_rate(21, []) == pytest.approx(1e-3, rel=0.02)
    found = plan(45, pf=1e-3)
    assert found.times == exact_plan(45, 1e-3) and found.is_met


def test_the_plan_begins_after_what_is_known():
    past = design.Inspection("r*t", time=25, detection=fr.Exponential(mean=2))
    found = plan(40, pf=1e-3, evidence=[past])
    assert found.times == exact_plan(40, 1e-3, [25])

    # Its table looks ahead: it leaves out the years that are over, and counts each later one.
    assert "years 26 to 40" in repr(found)
    for column, times in ((-2, [25]), (-1, [25, *found.times])):
        rates = np.array([exact_rate(year, times) for year in range(26, 41)])
        for row, exact in (("greatest yearly", max(rates)), ("all years", 1 - np.prod(1 - rates))):
            line = next(line for line in repr(found).splitlines() if row in line)
            assert float(line.split()[column]) == pytest.approx(exact, rel=0.08)


def test_a_safe_life_needs_none():
    found = plan(10, beta=3)
    assert found.times == () and found.is_met
    assert found.lifetime.year_reaching(beta=3) is None


def test_the_year_in_which_a_target_is_reached():
    life = design.lifetime(PIPE, 40, renewed=[], time="t", cov=0.01, seed=1)
    assert life.year_reaching(pf=0.01) == np.ceil(10 / RATE.isf(0.01))


def test_a_blind_method_can_not_meet_the_target():
    blind = design.Inspection("r*t", detection=fr.Exponential(mean=1000))
    found = design.plan_inspections(PIPE, 30, blind, renewed=[], time="t", pf=1e-3, seed=1)
    assert not found.is_met and any("finer method" in text for text in found.warnings)


@pytest.mark.parametrize("wrong", ["r*t", design.Inspection("r*t", time=3, detection=RATE)])
def test_what_is_no_method_of_inspection(wrong):
    with pytest.raises(fr.InputError, match="no time and nothing found"):
        design.plan_inspections(PIPE, 30, wrong, renewed=[], time="t", pf=1e-3)
