"""Evidence and tasks in a file: the commands, their reports and their plots."""

import copy
import html
import json
import pickle
import re
import shlex

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import fractile as fr
from tests.paths import EXAMPLES

TIE = EXAMPLES / "corroding_tie.toml"
MEASURED = """
limit_state = "R - S"
[variables]
R = { distribution = "normal", mean = 6, std = 0.6 }
S = { distribution = "normal", mean = 3, std = 0.7 }
[[evidence]]
measurement = "R"
value = 5.2
std = 0.2
"""
CRACK = """
name = "<script>crack"
limit_state = "10 - r*t"
[parameters]
t = 40
[variables]
r = { distribution = "lognormal", mean = 0.15, cov = 0.5 }
[lifetime]
years = 40
renewed = []
time = "t"
cov = 0.02
inspection = { inspection = "r*t", detection = { distribution = "exponential", mean = 2 } }
"""
CLEAN = """
[[evidence]]
inspection = "r*t"
time = 20
detection = { distribution = "exponential", mean = 2 }
"""
RATE = stats.lognorm(np.sqrt(np.log(1.25)), scale=0.15 / np.sqrt(1.25))


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def written(text):
        (tmp_path / "p.toml").write_text(text)
        return "p.toml"

    return written


def answer(run, *arguments):
    code, out, err = run(*arguments, "--json")
    assert (code, err) == (0, "")
    return json.loads(out)


def loaded(saved, tmp_path):
    (tmp_path / "r.json").write_text(json.dumps(saved))
    return fr.load_result(tmp_path / "r.json")


def test_the_tables_stay_with_the_problem():
    tie = fr.load(TIE)
    stated = tie.to_dict()
    assert len(stated["evidence"]) == 3 and stated["lifetime"]["years"] == 70
    copies = [pickle.loads(pickle.dumps(tie)), copy.deepcopy(tie), tie.with_parameters(t=30)]
    for again in [*copies, fr.Problem.from_dict(json.loads(json.dumps(stated)))]:
        assert again.to_dict() == stated


@pytest.mark.parametrize(
    "analysis",
    [
        fr.form,
        lambda p: fr.analyze(p, 0.1),
        lambda p: fr.active_learning(p, max_evaluations=30),
        lambda p: fr.sweep(p, {"t": [30, 40]}),
        lambda p: fr.design.fragility(p, "Q", [300], method="form"),
        lambda p: fr.design.proportion(p, "width", beta=3, method="form"),
    ],
)
def test_an_analysis_that_ignores_the_evidence_says_so(analysis):
    assert any("[[evidence]] is not used" in text for text in analysis(fr.load(TIE)).warnings)


def test_update_gives_the_closed_form_and_plots_it(run, file, tmp_path):
    saved = answer(run, "update", file(MEASURED), "--seed", 1)
    assert saved["pf"] == pytest.approx(stats.norm.sf(2.28 / np.sqrt(0.036 + 0.49)), rel=0.04)
    assert not saved["warnings"]
    ax = fr.plot.update(loaded(saved, tmp_path), ax=Figure().add_subplot())
    assert ax.get_yticklabels()[0].get_text() == "R"
    assert ax.containers[1].lines[0].get_xdata()[0] == pytest.approx((5.28 - 6) / 0.6, abs=0.03)


def test_lifetime_names_the_year_that_misses_a_target(run, file):
    code, out, _ = run("lifetime", file(CRACK), "--target-pf", 0.0105, "--seed", 1)
    year = int(np.ceil(10 / RATE.isf(0.0105)))
    assert code == 0 and re.search(rf"all years together, .* is missed in year {year}\b", out)


def test_the_plot_of_a_life_marks_the_inspection(run, file, tmp_path):
    life = loaded(answer(run, "lifetime", file(CRACK + CLEAN), "--seed", 1), tmp_path)
    assert not life.warnings
    ax = fr.plot.lifetime(life, target_beta=2.5, ax=Figure().add_subplot())
    after, _, before, target, mark = ax.lines
    assert before.get_ydata()[-1] == pytest.approx(stats.norm.isf(RATE.sf(0.25)), abs=0.05)
    assert after.get_ydata()[-1] > before.get_ydata()[-1] + 0.5
    assert (target.get_ydata()[0], mark.get_xdata()[0]) == (2.5, 20)


def test_the_plot_of_a_fragility_curve(run, file, tmp_path):
    saved = answer(
        run, "fragility", file(MEASURED), "--level", "S", "--method", "form", "--seed", 1
    )
    ax = fr.plot.fragility(loaded(saved, tmp_path), log=True, ax=Figure().add_subplot())
    levels, pf = ax.lines[0].get_data()
    assert pf == pytest.approx(stats.norm.cdf(levels, 6, 0.6), rel=1e-3)


@pytest.mark.parametrize(
    ("text", "arguments", "verdict"),
    [
        (MEASURED, "update --cov 0.05 --target-pf 7e-4", "Target not met"),
        (CRACK + CLEAN, "lifetime --target-pf 0.05", "Lifetime target met"),
        (CRACK, "lifetime --plan --target-pf 8e-3", "if nothing is found"),
        (MEASURED, "fragility --level S --cov 0.05 --target-pf 1e-3", "Target met, with warnings"),
    ],
    ids=["update", "lifetime", "plan", "fragility"],
)
def test_a_report_judges_and_its_command_repeats_the_run(
    run, file, tmp_path, text, arguments, verdict
):
    name, *flags = arguments.split()
    saved = answer(run, name, file(text), *flags, "--seed", 2, "--report", "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert verdict in page and "<svg" in page and "<script" not in page and "left out" not in page
    loaded(saved, tmp_path).report(tmp_path / "again.html", target_pf=float(flags[-1]))
    assert (tmp_path / "again.html").read_text("utf-8") == page

    stated, line = (
        html.unescape(re.search(f'<pre class="{kind}">(.*?)</pre>', page, re.S)[1])
        for kind in ("file", "command")
    )
    (tmp_path / "problem.json").write_text(stated)
    assert loaded(answer(run, *shlex.split(line)[1:]), tmp_path) == loaded(saved, tmp_path)


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        (CRACK, "update", "has no [[evidence]]"),
        (MEASURED, "lifetime", "--years"),
        (MEASURED, "lifetime --years 5", "--renewed"),
        (MEASURED, "fragility", "--level"),
        (CRACK, "lifetime --plan", "needs a yearly target"),
        (CRACK + "yaers = 3", "run", "did you mean 'years'"),
        (CRACK.replace("[]", "['x']"), "run", "unknown random variable 'x'"),
        (MEASURED + "correlation = [['R', 'S', 0.5]]", "run", "belongs at the top level"),
        (MEASURED + "time = 2020-01-01", "run", "not a date"),
        (MEASURED.replace("[[evidence]]", "[evidence]"), "run", "two pairs of brackets"),
        (MEASURED.replace("value", "valeu"), "update", "evidence 1: unknown key 'valeu'"),
    ],
    ids=range(11),
)
def test_bad_input_is_refused(run, file, text, arguments, message):
    name, *flags = arguments.split()
    code, _, err = run(name, file(text), *flags)
    assert code == 2 and message in err
