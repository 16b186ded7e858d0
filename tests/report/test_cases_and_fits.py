"""The reports of sweeps, calibrations, fits and maxima."""

import json
import pickle
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import fractile as fr

from .pages import block, figures, page, row, rows, verdict

pytestmark = pytest.mark.usefixtures("in_scratch")

NORMAL = fr.Normal(mean=0, std=1)
LINE = fr.Problem("R - N - x", {"x": NORMAL}, parameters={"R": 3, "N": 0}, units={"R": "kN"})
VALUES = stats.gumbel_r(40, 8).rvs(30, random_state=1)


def repeated(text):
    Path("problem.json").write_text(block(text, "file"), "utf-8")
    return eval(block(text, "python"), {"fractile": fr})


def test_a_sweep_judges_each_case():
    cases = {"member": [101, 102, 103], "R": [4, 6, np.nan], "N": [2, 1, 0]}
    text = page(fr.sweep(LINE, cases, labels="member"), target_beta=3)
    assert verdict(text).startswith("Target not met, in 1 of 3 cases, by an approximate method")
    assert row(text, "case")[:3] == ["member", "R\n(kN)", "N"]
    assert row(text, "1")[:6] == ["101", "4", "2", "2", f"{stats.norm.sf(2):.4g}", "not met"]
    assert (row(text, "2")[5], row(text, "3")[5]) == ("met", "no answer")
    assert text.count("<svg") == 1


def test_a_case_without_an_answer_leaves_the_verdict_open():
    assert verdict(page(fr.sweep(LINE, {"R": [5, np.nan]}), target_beta=3)).startswith("Undecided")


def test_a_sampled_sweep_is_judged_by_its_intervals():
    result = fr.sweep(LINE, {"R": [2, 9]}, "monte_carlo", samples=1000, seed=1)
    assert verdict(page(result, target_pf=0.1)).startswith("Target met")
    assert "undecided" in row(page(result, target_pf=1e-6), "2")


def test_the_page_repeats_a_sweep_also_once_it_is_saved():
    result = fr.sweep(LINE, {"R": [[2], [3], [4]], "N": [0, 1]}, "sobol", samples=1024)
    result.save("saved.json")
    assert repeated(page(fr.load_result("saved.json"))) == result


def test_a_long_sweep_begins_with_the_least_safe():
    text = page(fr.sweep(LINE, {"R": np.linspace(6, 1, 501)}))
    printed = rows(text.partition("<details>")[0])
    assert (len(printed), printed[1][:3]) == (1 + 40, ["501", "1", "1"])


def test_like_remarks_of_a_sweep_are_folded():
    modes = {"a": "R - x", "b": "R + 0.2 - y"}
    result = fr.sweep(fr.Problem(modes, {"x": NORMAL, "y": NORMAL, "R": 3}), {"R": [2, 3, 4, 5]})
    assert len(set(result.warning)) == 4
    # Once in the warning at the head, and once under the table.
    text = page(result, target_beta=2.5)
    assert text.count("design points were found") == 2
    least, most = (stats.norm.sf(R + 0.2) / stats.norm.sf(R) for R in (5, 2))
    for summary in (text, str(result)):
        assert f"[{least:.0%} to {most:.0%}]" in summary
    assert [row(text, case)[3] for case in "1234"] == ["not met", *["undecided"] * 3]
    assert "--method analyze" in text


def test_a_sampled_case_with_a_warning_is_not_plainly_met():
    result = fr.sweep(LINE, {"R": [2]}, "monte_carlo", samples=1000, cov=1e-3, seed=1)
    assert "met, with warnings" in row(page(result, target_pf=0.5), "1")


@pytest.mark.parametrize(
    ("cases", "words"),
    [
        ({"R": [2, 2.5, 3, 3.5]}, "--vary R=2:3.5:4"),
        ({"N": [-1, 0.1], "R": [[2], [3], [5]]}, "--vary R=2,3,5 --vary N=-1,0.1"),
        ({"member": ["a", "b", "c"], "R": [4.125, np.nan, 1 / 3], "N": [1.125, 2, 0]}, "cases.csv"),
        ({"R": [1.125, np.nan, 2.125, np.nan]}, "cases.csv"),
    ],
)
def test_the_command_on_the_page_repeats_a_sweep(cases, words, run):
    result = fr.sweep(LINE, cases, "sobol", samples=256, seed=1)
    text = page(result)
    np.testing.assert_array_equal(repeated(text).pf, result.pf)
    Path("cases.csv").write_text(f"{block(text, 'cases')}\n")
    command = block(text, "command")
    assert words in command
    out = run(*shlex.split(command)[1:], "--json")[1]
    assert json.loads(out)["pf"] == result.to_dict()["pf"]


def test_too_many_cases_are_not_listed(monkeypatch):
    monkeypatch.setattr("fractile._report.repeat_sweep._MOST_REPEATED", 5)
    text = page(fr.sweep(LINE, {"R": [2, 3, 4], "N": [0, 1, 0]}))
    assert (block(text, "cases"), block(text, "python")) == (None, None)
    assert "too many for this page" in text


def test_a_calibration():
    # The index is (k - 1) * N, so the least squares are at k - 1 = 3 * (1 + 2) / (1 + 4).
    result = fr.design.calibrate(LINE, {"N": [1, 2]}, rule={"R": "k*N"}, factors={"k": 2}, beta=3)
    text = page(result)
    assert figures(text)["k"] == "2.8"
    assert row(text, "2") == ["2", "5.6", "2.000", "3.600"]
    assert repeated(text) == result
    assert rows(page(pickle.loads(pickle.dumps(result)))) == rows(text)


def test_a_fit():
    law, fit = stats.gumbel_r(*stats.gumbel_r.fit(VALUES)), fr.data.fit(VALUES, "gumbel")
    text = page(fit, name="snow", unit="cm")
    assert figures(text)["fitted mean"] == f"{law.mean():.4g} cm"
    assert f"mean of {VALUES.mean():.4g} cm and a std of {stats.tstd(VALUES):.4g} cm" in text
    assert ("<h1>Distribution of snow" in text, "(gumbel paper)" in text) == (True, True)
    fractiles = law.ppf([0.001, 0.02, 0.05, 0.5, 0.95, 0.98, 0.999])
    assert row(text, "gumbel") == [*(f"{x:.4g}" for x in fractiles), "cm"]
    Path("roof.toml").write_text('limit_state = "99 - snow"\n[variables]\n' + block(text, "line"))
    assert fr.load("roof.toml").variables["snow"] == fit.distribution
    assert (text.count("<svg"), text.count(">snow (cm)<")) == (2, 2)
    assert "does not hold the values" in page(pickle.loads(pickle.dumps(fit)))


def test_a_comparison_names_every_candidate():
    text = page(fr.data.compare(VALUES, ["exponential", "gumbel"]))
    assert figures(text)["best fit"] == "gumbel"
    assert (row(text, "gumbel")[-1], row(text, "exponential")[-1]) == ("yes", "no")


def test_a_gap_in_a_record_is_explained():
    years = np.delete(np.arange(1990, 2021), 7)
    text = page(fr.data.maxima(VALUES, [f"{year}-07-01" for year in years], interval="year"))
    assert ("see incomplete" in text, "gives one maximum" in text) == (False, True)


def test_the_command_reports_maxima(run):
    lines = (f"{1990 + i},{x}" for i, x in enumerate(VALUES))
    Path("snow.csv").write_text("\n".join(["year,snow", *lines]))
    flags = "--column snow --time year --interval year --return-period 50 --unit cm --report r.html"
    assert run("maxima", "snow.csv", *flags.split())[0] == 0
    text = Path("r.html").read_text("utf-8")
    expected = stats.gumbel_r(*stats.gumbel_r.fit(VALUES)).isf(1 / 50)
    assert figures(text)["50-year value"] == f"{expected:.4g} cm"
    assert (text.count("<svg"), "come from snow.csv" in text) == (2, True)
