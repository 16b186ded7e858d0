"""What lets a report stand alone in a project file."""

import datetime
import html
import json
import math
import re
from pathlib import Path

import pytest
from scipy import stats

import fractile as fr
from tests.compatibility.stored import FOLDER, names, unpickled
from tests.paths import EXAMPLES

from .pages import MARKUP, block, figures, page, row, rows, verdict

pytestmark = pytest.mark.usefixtures("in_scratch")

NORMAL = fr.Normal(mean=0, std=1)
TIE = fr.Problem("R - S", {"S": fr.Normal(mean=50, std=7)}, parameters={"R": 80}, units={"R": "kN"})


def test_the_head_has_the_date_and_the_names_that_were_given():
    result, before = fr.form(TIE), datetime.date.today()
    head = figures(page(result))
    assert before <= datetime.date.fromisoformat(head["Date"]) <= datetime.date.today()
    assert not head.keys() & {"Project", "Author", "Checker"}
    given = {"project": "Hall 3", "author": "AB", "checker": "CD"}
    head = figures(page(result, **given, date=datetime.datetime(2020, 2, 29, 12)))
    assert list(head.values())[:4] == ["Hall 3", "AB", "CD", "2020-02-29"]
    with pytest.raises(fr.InputError, match="project must be text"):
        page(result, project=3)


@pytest.mark.parametrize(
    "command",
    [
        "run steel_bar.toml --method form",
        "design steel_bar.toml --parameter d0 --beta 3 --method form",
        "sweep steel_bar.toml --vary d0=18,19 --target-beta 3",
        "fit synthetic_wind.csv --column speed --distribution gumbel --unit m/s",
    ],
)
def test_the_commands_fill_in_the_head(command, run):
    name, file, *flags = command.split()
    flags += ["--project", "Hall 3", "--author", "AB", "--checker", "CD", "--date", "1 May"]
    code, out, err = run(name, EXAMPLES / file, *flags)
    assert (code, out, "add --report" in err) == (2, "", True)
    assert run(name, EXAMPLES / file, *flags, "--report", "r.html")[0] == 0
    head = figures(Path("r.html").read_text("utf-8"))
    assert list(head.values())[:4] == ["Hall 3", "AB", "CD", "1 May"]


def test_variables_have_units_fractiles_and_rounded_numbers():
    mean = 399.23926041315997
    variables = {
        "f": fr.Normal(mean=mean, std="s"),
        "S": fr.Normal(characteristic=300, p=0.98, std=10),
    }
    labels = {"units": {"f": "MPa"}, "descriptions": {"f": "strength"}}
    text = page(fr.form(fr.Problem("f - S", variables, parameters={"s": 20}, **labels)))
    fractiles = [f"{x:.4g}" for x in stats.norm(mean, 20).ppf([0.05, 0.5, 0.95])]
    assert row(text, "f") == ["strength", "MPa", "399.2", "20", *fractiles]
    assert ["normal(mean = 399.24, std = s)"] in rows(text)
    assert ["normal(characteristic = 300, p = 0.98, std = 10)"] in rows(text)
    # Only the file that repeats the run has all digits.
    assert text.count(repr(mean)) == block(text, "file").count(repr(mean)) == 1


@pytest.mark.parametrize(
    "analysis", [fr.system, fr.form, lambda x: fr.monte_carlo(x, samples=99, seed=1)]
)
def test_every_mode_has_its_index(analysis):
    indices = {f"m{i}": 2 + i / 4 for i in range(45)}
    problem = fr.Problem({name: f"{beta} - x" for name, beta in indices.items()}, {"x": NORMAL})
    text = page(analysis(problem)).partition("<h2>Failure modes")[2]
    stated = {cells[0]: cells[1] for cells in rows(text)}
    stated |= dict(re.findall(r"(m\d+)\xa0\((.*?)\)", text))
    assert {name: float(stated[name]) for name in indices} == pytest.approx(indices)


@pytest.mark.parametrize("analysis", [fr.form, fr.system])
def test_a_far_design_point_is_not_listed(analysis):
    problem = fr.Problem({"a": "3 - x", "b": "3.5 - y", "c": "7 + x"}, {"x": NORMAL, "y": NORMAL})
    text = page(analysis(problem))
    assert re.findall("\nβ (.*?)</th>", text) == ["3", "3.5"]


def test_puzzling_figures_are_explained():
    strength = fr.data.predictive([390, 402, 377, 415, 398], distribution="lognormal")
    load = fr.Maximum(fr.Gumbel(characteristic=100, p=0.98, cov=0.35), n=50)
    text = page(fr.form(fr.Problem("f - Q", {"f": strength, "Q": load})))
    assert "f has no finite mean or std" in text
    assert row(text, "f")[3] == f"{stats.gmean([390, 402, 377, 415, 398]):.4g}"
    assert f"Q itself stays below that value with a probability of {0.98**50:.1%}" in text


def test_a_long_formula_breaks_only_after_operators():
    formula = "+".join(["1.25e-05*x**2"] * 9) + "+3-x"
    text = page(fr.form(fr.Problem(formula, {"x": NORMAL})))
    assert row(text, "g") == [formula]
    assert text.count('<span class="whole">1.25e-05</span>*<wbr>x**<wbr>2+<wbr>') == 9


def test_design_points_name_their_modes():
    # The margins' scales differ, so the least margin would not tell the mode.
    modes = {"small": "1e-9 * (3.3 - y)", "large": "1e6 * (3 * sqrt(2) - sum(x))"}
    problem = fr.Problem(modes, {"x": fr.Array(NORMAL, 2), "y": NORMAL})
    result = fr.analyze(problem, cov=0.1, seed=1)
    assert re.search("governing mode +large ", str(result))
    text = page(result)
    assert re.findall("\n(.*)\nβ (.*?)</th>", text) == [("large", "3"), ("small", "3.3")]
    assert "depends on the order" not in text


def test_correlation_qualifies_alpha_and_the_bars():
    problem = fr.Problem("4 - x - y", {"x": NORMAL, "y": NORMAL}, correlation={("x", "y"): 0.5})
    text = page(fr.form(problem))
    assert "depends on the order" in text
    assert "load or resistance (not told apart)" in text


def test_repeated_warnings_are_folded():
    problem = fr.Problem({"a": "R - x", "b": "R - y"}, {"x": NORMAL, "y": NORMAL, "R": 3})
    data = fr.form(problem).to_dict()
    texts = [f"Mode '{name}' is off by {i}%." for i, name in enumerate("abcd")]
    Path("saved.json").write_text(json.dumps({**data, "warnings": [*texts, "Other.", "Other."]}))
    result = fr.load_result("saved.json")
    text = page(result)
    assert text.count("Warning: ") == str(result).count("Warning: ") == 2
    assert "Mode ['a', 'b', 'c', 'd'] is off by [0% to 3%]. (4 like warnings in one)" in str(result)
    assert all(html.escape(warning) in text for warning in texts)


@pytest.mark.parametrize("method", ["analyze", "form"])
def test_a_sized_design_says_what_to_use(method):
    # It takes 50 + 3.805 * 7 = 76.635 kN.
    sized = fr.design.proportion(TIE, "R", beta=3.805, method=method, seed=1)
    text = page(sized)
    assert verdict(text) == "Use R = 76.7 kN" + ", by an approximate method" * (method == "form")
    assert float(figures(text)["reliability index β"]) == pytest.approx(26.7 / 7, abs=0.004)
    assert "Undecided" not in text


def test_a_size_whose_rounding_is_unsafe_is_not_recommended():
    # The margin drops in a narrow band, which holds the rounded size and not the exact one.
    problem = fr.Problem("R - S - 9 * (abs(R - 76.7) < 0.001)", TIE.variables, parameters={"R": 80})
    sized = fr.design.proportion(problem, "R", beta=3.805, method="form")
    assert verdict(page(sized)) == "No value of R is confirmed"


def test_an_optimum_heads_with_its_values_and_cost():
    best = fr.design.optimize(TIE, cost="R", bounds={"R": (60, 99)}, beta=3, cov=0.05, seed=1)
    text = page(best)
    size = re.match(r"Optimum before rounding: R = ([\d.]+) kN", verdict(text))[1]
    assert figures(text)["cost"] == size
    assert float(size) == pytest.approx(50 + 3 * 7, abs=0.2)


def test_an_optimum_states_its_task(tmp_path):
    given = {"constraints": ["R <= 95", lambda R: R - 10], "beta": 3, "cov": 0.05, "seed": 1}
    fr.design.optimize(TIE, "2 * R", {"R": (60, None)}, **given).save(tmp_path / "best.json")
    text = page(fr.load_result(tmp_path / "best.json"))
    for part in ("2 * R", "at least 60<", "R &lt;= 95", "Python function &lt;lambda&gt;"):
        assert part in text


def test_a_plan_is_judged_by_the_years_ahead():
    wall = fr.Problem("10 - rate * t", {"rate": fr.Exponential(mean=0.1)}, parameters={"t": 1})
    look, past = (
        fr.design.Inspection("rate * t", detection=fr.Exponential(mean=1), time=time)
        for time in (None, 22)
    )
    plan = fr.design.plan_inspections(
        wall, 25, look, renewed=[], time="t", pf=1e-3, evidence=[past], cov=0.05, seed=1
    )
    # Year 22, before the inspection, was over the target.
    assert plan.lifetime.rate[21] == pytest.approx(math.exp(-100 / 22) - math.exp(-100 / 21), 0.2)
    text = page(plan)
    assert verdict(text) == "Target met, if nothing is found"
    assert float(figures(text)["greatest yearly pf ahead"]) < 1e-3
    assert "is missed in year 23" in page(plan, target_pf=1e-12)


def marked(kind):
    labels = dict.fromkeys(["units", "descriptions"], dict.fromkeys(["R", "S", "g"], MARKUP))
    problem = fr.Problem("R - S", TIE.variables, parameters={"R": 80, "N": 1}, **labels)
    values = fr.Gumbel(loc=40, scale=8).sample(20, seed=1)
    code = {"rule": {"R": f"k * N # {MARKUP[:40]}"}, "factors": {"k": 70}, "beta": 3}
    return {
        "analysis": lambda: fr.monte_carlo(problem, samples=100, seed=1),
        "size": lambda: fr.design.proportion(problem, "R", beta=3, method="form"),
        "sweep": lambda: fr.sweep(problem, {MARKUP: [MARKUP, "b"], "R": [70, 80], "N": [1, 2]}),
        "calibration": lambda: fr.design.calibrate(problem, {"N": [1, 1.1]}, **code),
        "fragility": lambda: fr.design.fragility(problem, "R", [40, 50, 60], method="form"),
        "fit": lambda: fr.data.fit(values, "gumbel"),
        "maxima": lambda: fr.data.maxima(values, interval="year", ready=True),
    }[kind]()


@pytest.mark.parametrize(
    "kind", ["analysis", "size", "sweep", "calibration", "fragility", "fit", "maxima"]
)
def test_users_text_stays_text(kind):
    keys = ["project", "author", "checker", "date", *["name", "unit"] * (kind in ("fit", "maxima"))]
    result = marked(kind)
    text = page(result, **dict.fromkeys(keys, MARKUP))
    assert not re.search("<script|[\x01\u202e]", text)
    assert "<script" not in result._repr_html_()
    assert figures(text)["Checker"].startswith(MARKUP[:-2])
    assert "plot was left out" not in text


# The first two have too few maxima for their family, and so no return values.
STORED = sorted(set(names()) - {"data_maxima_excursions", "data_maxima_peaks"})
REPORTED = ("result", "sweep", "design", "data_fit", "data_compare", "data_maxima")


@pytest.mark.parametrize("name", [name for name in STORED if name.startswith(REPORTED)])
def test_results_of_the_first_release_have_reports(name, monkeypatch):
    # Their plots are drawn as any others are, and would take most of the time.
    monkeypatch.setattr("fractile._report.figures._svg", lambda *_: "")
    results = [unpickled(name)]
    if name.startswith("result") and (saved := FOLDER / f"to_dict/{name}.json").exists():
        results.append(fr.load_result(saved))
    for result in results:
        if not hasattr(result, "report"):
            assert not isinstance(result, fr.results.ReliabilityResult)
            continue
        text = page(result, project="Hall 3")
        assert figures(text)["Project"] == "Hall 3"
        if isinstance(result, fr.results.ReliabilityResult):
            assert f"{result.pf:.5g}" in text
