"""The plots, reports and command line of slow models."""

import json
import shlex
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

import fractile as fr
from tests.design.test_slow_models import NEEDED, VARIABLES, beam
from tests.report.test_report import block

SOLVER = "import sys; P, L, d = map(float, open('in.txt').read().split()); print(P * L / d**3)"


@pytest.fixture(scope="module")
def learned():
    problem, calls = beam({"yield": "fy - stress", "joint": "0.5*fy - moments[0] + 9"}, d=1.02)
    return fr.active_learning(problem, max_evaluations=40, seed=1), calls


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.txt").write_text("{{P}} {{L}} {{d}}")
    data = fr.Problem("fy - P", VARIABLES, parameters={"d": 1}).to_dict()
    data["limit_state"] = "fy - stress"
    data["model"] = {
        "command": [sys.executable, "-S", "-c", SOLVER],
        "templates": ["in.txt"],
        "outputs": {"stress": {"pattern": r"(\S+)"}},
    }
    (tmp_path / "beam.json").write_text(json.dumps(data))
    return tmp_path / "beam.json"


def test_the_plot_draws_the_history_without_a_run(learned):
    result, calls = learned
    ax = fr.plot.convergence(result, ax=Figure().add_subplot())
    assert ax.lines[0].get_xydata().tolist() == [[x.runs, x.pf] for x in result.history]
    with pytest.raises(fr.InputError, match="points=21"):
        fr.plot.limit_state(result, ax=ax)
    assert len(calls) == result.evaluations


def test_rounds_without_failure_are_marked_on_a_logarithmic_axis(learned):
    rounds = [(12, 0.0, (0.0, 0.1)), (16, 1e-4, (0.0, 1e-2)), (20, 2e-4, (1e-4, 3e-4))]
    history = [dict(zip(("runs", "pf", "interval"), x, strict=True)) for x in rounds]
    result = type(learned[0])({**learned[0]._data, "history": history})
    ax = fr.plot.convergence(result, ax=Figure().add_subplot())
    assert ax.get_yscale() == "log"
    assert np.isnan(ax.lines[0].get_ydata()[0])
    assert ax.lines[1].get_xydata().tolist() == [[12, ax.get_ylim()[0]]]


def test_the_report_tells_of_the_model_without_a_run(learned, tmp_path):
    result, calls = learned
    result.report(tmp_path / "r.html")
    text = (tmp_path / "r.html").read_text("utf-8")
    for words in ("Model(solve, outputs=", "as the model was learned", "<th>mode</th>"):
        assert words in text
    assert f"runs</span><b>{len(calls)}<" in text
    problem = beam(result.to_dict()["problem_outline"]["limit_state"], d=1.02)[0]
    assert eval(block(text, "python"), {"fractile": fr, "problem": problem}).pf == result.pf


def test_the_reported_command_repeats_active_learning(run, file):
    options = "--method", "active_learning", "--max-evaluations", 24, "--workers", 6
    _, output, _ = run("run", file, "--allow-commands", *options, "--json", "--report", "r.html")
    text = file.with_name("r.html").read_text("utf-8")
    file.with_name("problem.json").write_text(block(text, "file"))
    _, again, _ = run(*shlex.split(block(text, "command"))[1:], "--json")
    assert json.loads(again)["pf"] == json.loads(output)["pf"]


def test_the_command_line_sizes_within_a_budget(run, file):
    request = "--parameter", "d", "--beta", 3.5, "--max-evaluations", 60, "--workers", 2
    code, output, errors = run(
        "design", file, "--allow-commands", *request, "--seed", 1, "--json", "--report", "d.html"
    )
    assert code == 0, errors
    answer = json.loads(output)
    assert answer["value"] == pytest.approx(NEEDED ** (1 / 3), rel=0.005)
    assert answer["evaluations"] <= 60
