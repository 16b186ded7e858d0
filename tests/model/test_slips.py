"""Calls that were meant otherwise get the right call, or a hint."""

import pytest

import fractile as fr
from fractile._distributions.base import FAMILIES
from fractile._methods import METHODS

LOAD = fr.Normal(mean=200, std=10)


def form(resistance, margin="R - S"):
    return fr.form(fr.Problem(margin, {"R": resistance, "S": LOAD}))


@pytest.mark.parametrize("family", [x for x in FAMILIES.values() if not x._takes_lists])
def test_arguments_without_names_show_a_call_with_known_names(family):
    with pytest.raises(TypeError, match=rf"as in {family.__name__}\(.*=10") as caught:
        family(*[LOAD] * family._wraps, 10, 1)
    call = str(caught.value).partition("as in ")[2].partition(";")[0]
    keys = [part.partition("=")[0] for part in call.partition("(")[2].split(", ") if "=" in part]
    with pytest.raises(fr.InputError, match="finite"):
        family(*[LOAD] * family._wraps, **dict.fromkeys(keys, float("nan")))


@pytest.mark.parametrize("name", [name for name in METHODS if hasattr(fr, name)])
def test_a_formula_in_place_of_a_problem_shows_the_call(name):
    with pytest.raises(fr.InputError, match=rf"{name}\(fractile.Problem\('R - S', variables\)\)"):
        getattr(fr, name)("R - S", {"R": LOAD})


def test_a_report_refuses_the_name_of_another_format(tmp_path):
    with pytest.raises(fr.InputError, match=r"x\.html"):
        form(300).report(tmp_path / "x.PDF")
    assert not list(tmp_path.iterdir())


def test_likely_slips_are_warned_of():
    assert "cov=0.07" in form(fr.Normal(mean=355, cov=7)).warnings[0]
    problem = fr.Problem("R - S", {"R": fr.LogNormal(mu=355, sigma=25), "S": LOAD})
    assert "logarithm" in fr.monte_carlo(problem, samples=100, seed=1).warnings[0]
    assert not form(fr.LogNormal(mu=5.9, sigma=0.07)).warnings


def test_a_margin_that_fails_at_the_means_gets_a_note_and_no_warning():
    result = form(230, "S - R")
    assert "check the sign" in str(result)
    assert not result.warnings
    assert "check the sign" not in str(form(230))
