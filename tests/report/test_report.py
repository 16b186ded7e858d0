"""The HTML report, as text and in a browser."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import fractile as fr
from fractile._cli import main
from fractile._methods import METHODS
from tests.paths import EXAMPLES

from .pages import MARKUP, block, page, verdict

pytestmark = pytest.mark.usefixtures("in_scratch")

BAR_FILE = EXAMPLES / "steel_bar.toml"
BAR = fr.load(BAR_FILE)
NORMAL = fr.Normal(mean=0, std=1)
LINE = fr.Problem("2 - x", {"x": NORMAL, "y": NORMAL})
MARKED = fr.Problem(
    {MARKUP: f"2 - 力 - _y # {MARKUP[:40]}", "unused": "9 - _y"},
    {"力": NORMAL, "_y": NORMAL},
    system=[[MARKUP]],
    name=MARKUP,
)


@pytest.mark.parametrize(
    "analysis",
    [
        *(method.analysis for method in METHODS.values()),
        lambda problem: fr.analyze(problem, 0.03, max_evaluations=1e6),
        lambda problem: fr.moments(problem, "simulation", samples=1e4),
        lambda problem: fr.form(problem, "hypersphere", start={"N": 91}),
        lambda problem: fr.importance_sampling(problem, "design_points", cov=0.05),
        lambda problem: fr.sensitivities(problem, "hasofer_lind"),
    ],
)
def test_the_page_repeats_the_run(analysis, capsys):
    result = analysis(BAR.with_parameters(d0=18.123456789012))
    text = page(result)
    assert f"{result.pf:.5g}" in text
    assert "left out" not in text
    Path("problem.json").write_text(block(text, "file"), "utf-8")
    assert eval(block(text, "python"), {"fractile": fr}) == result
    if command := block(text, "command"):
        assert main([*shlex.split(command)[1:], "--json"]) == 0
        assert json.loads(capsys.readouterr().out) == result.to_dict()


def test_verdicts():
    sampled, pf = fr.monte_carlo(LINE, samples=1e4, seed=1), stats.norm.sf(2)
    assert verdict(page(sampled)) is None
    assert verdict(page(sampled, target_pf=2 * pf)) == "Target met"
    assert verdict(page(sampled, target_beta=3)) == "Target not met"
    assert verdict(page(sampled, target_pf=sampled.pf * 1.01)) == "Undecided"
    assert verdict(page(fr.form(LINE), target_beta=1)) == "Target met, by an approximate method"
    short = fr.monte_carlo(LINE, samples=1e3, cov=1e-3, seed=1)
    assert verdict(page(short, target_pf=0.5)) == "Target met, with warnings"


def test_an_approximate_answer_with_a_warning_meets_no_target():
    modes = {"a": "R - x", "b": "R + 0.1 - y"}
    problem = fr.Problem(modes, LINE.variables, parameters={"R": 3})
    # The nearest point alone meets this target, and the two modes together miss it.
    assert stats.norm.sf(3) < 2e-3 < stats.norm.sf(3) + stats.norm.sf(3.1) - stats.norm.sf(3) ** 2
    text = page(fr.form(problem), target_pf=2e-3)
    assert (verdict(text).startswith("Undecided"), "--method analyze" in text) == (True, True)
    assert verdict(page(fr.form(problem), target_pf=1e-3)).startswith("Target not met")
    sized = fr.design.proportion(problem, "R", pf=2e-3, method="form")
    assert verdict(page(sized)).startswith("Undecided")


def test_no_failure_is_no_proof():
    result = fr.monte_carlo(fr.Problem("9 - x", {"x": NORMAL}), samples=100, seed=1)
    text = page(result, target_pf=1e-6)
    assert verdict(text).startswith("Undecided")
    assert text.index("no failure sampled") < text.index("Inputs")


def test_the_files_target_counts_unless_another_is_given():
    result = fr.form(fr.Problem.from_dict({**LINE.to_dict(), "design": {"beta": 3}}))
    assert verdict(page(result)).startswith("Target not met")
    assert verdict(page(result, target_pf=0.1)).startswith("Target met")


def test_a_design_is_reported_at_its_size():
    sized = fr.design.proportion(BAR, "d0", beta=3, method="form")
    assert json.loads(block(page(sized), "file"))["parameters"] == {"d0": sized.rounded}


@pytest.mark.parametrize("calling", ["trace", "vector", "scalar"])
def test_a_model_is_not_called_again(calling):
    calls = []
    problem = fr.Problem(lambda x, y: calls.append(x) or 1 - x - y, LINE.variables, calling=calling)
    result = fr.monte_carlo(problem, samples=200, seed=1)
    calls.clear()
    text = page(result)
    assert (calls, text.count("<svg"), block(text, "file")) == ([], 1, None)
    assert "Python function &lt;lambda&gt;" in text


def test_an_outside_program_is_not_run_again(tmp_path, capsys):
    log = tmp_path / "runs.txt"
    Path("model.py").write_text(
        f"open({str(log)!r}, 'a').write('.'); open('out', 'w').write(str({{{{x}}}} + {{{{y}}}}))"
    )
    program = fr.external.Command(
        [sys.executable, "-S", "model.py"],
        templates=["model.py"],
        outputs={"w": {"file": "out", "pattern": r"(\S+)"}},
        margin="1 - w",
    )
    result = fr.monte_carlo(fr.Problem(program, LINE.variables), samples=5, seed=1)
    runs = log.read_text()
    result.save("saved.json")
    again = fr.load_result("saved.json")
    text = page(again)
    assert (again, text, log.read_text()) == (result, page(result), runs)
    assert "1 - w, from an outside program" in text
    with pytest.raises(fr.InputError, match="not saved"):
        fr.plot.limit_state(again, points=3)
    with pytest.raises(fr.InputError, match="overwrite"):
        result.report("model.py")
    Path("problem.json").write_text(block(text, "file"), "utf-8")
    assert main([*shlex.split(block(text, "command"))[1:], "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["mean"] == result.mean


@pytest.mark.parametrize("analysis", [fr.form, fr.system])
def test_text_stays_text(analysis):
    text = page(analysis(MARKED))
    assert not re.search("<script|[\x01\u202e]", text)
    assert fr.Problem.from_dict(json.loads(block(text, "file"))) == MARKED
    assert all(link.startswith("#") for link in re.findall(r'(?:href="|src="|url\()(.)', text))
    names = re.findall(' id="(.*?)"', text)
    assert len(names) == len(set(names))


def test_inputs_are_never_overwritten(capsys):
    shutil.copy(BAR_FILE, "bar.toml")
    os.link("bar.toml", "link.html")
    result = fr.form(fr.load("bar.toml").with_parameters(d0=19))
    result.save("saved.json")
    for write, name in [
        (result.report, "link.html"),
        (result.save, "./bar.toml"),
        (fr.load_result("saved.json").report, "saved.json"),
    ]:
        with pytest.raises(fr.InputError, match="overwrite"):
            write(name)
    assert main(["run", "bar.toml", "--report", "link.html"]) == 2
    assert capsys.readouterr().out == ""
    assert fr.load("bar.toml") == BAR


def test_a_failed_write_leaves_the_old_page(monkeypatch, capsys):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    Path("r.html").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    assert main(["run", str(BAR_FILE), "--method", "form", "--report", "r.html"]) == 1
    out, err = capsys.readouterr()
    assert ("beta" in out, "can't write r.html: No space" in err) == (True, True)
    assert (os.listdir(), Path("r.html").read_text()) == (["r.html"], "old")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--target-pf 1e-3", "add --report"),
        ("--report r.html --target-pf 3.8", "as beta"),
        ("--report missing/r.html", "folder that exists"),
        ("--report .", "name a file"),
    ],
)
def test_wrong_flags_are_refused_before_the_run(flags, message, capsys):
    assert main(["run", str(BAR_FILE), *flags.split()]) == 2
    out, err = capsys.readouterr()
    assert (out, message in err, os.listdir()) == ("", True, [])


def test_the_command_writes_a_report(capsys):
    assert main(["run", str(BAR_FILE), "--report", "r.html", "--target-beta", "3.8", "--json"]) == 0
    text = Path("r.html").read_text("utf-8")
    assert verdict(text) == "Target not met"
    assert f"--seed {json.loads(capsys.readouterr().out)['seed']}" in block(text, "command")


@pytest.mark.parametrize(
    ("file", "flags"), [("steel_bar.toml", "--parameter d0"), ("portal_frame.toml", "")]
)
def test_the_design_command_writes_a_report(file, flags, capsys):
    command = ["design", str(BAR_FILE.with_name(file)), *flags.split(), "--pf", "2e-3"]
    assert main([*command, "--report", "missing/r.html"]) == 2
    assert capsys.readouterr().out == ""
    assert main([*command, "--cov", "0.02", "--seed", "1", "--report", "r.html"]) == 0
    text = Path("r.html").read_text("utf-8")
    assert "The target is pf ≤ 0.002" in text
    assert "the final check of the design" in text
    assert "The seed 1 repeats the whole design" in text


def test_flags_choose_the_task_over_the_file(run):
    stated = {"limit_state": "R * k - x", "variables": {"x": NORMAL.to_dict()}}
    stated["parameters"] = {"R": 1, "k": 2}
    tables = {
        "size.json": {"parameter": "k", "method": "form", "beta": 3},
        "best.json": {"cost": "R + k", "bounds": {"R": [0, 9], "k": [0, 9]}, "beta": 3},
    }
    for name, table in tables.items():
        Path(name).write_text(json.dumps({**stated, "design": table}))
    flags = "--cost R --bounds R=0:9 --cov 0.05 --seed 1 --json".split()
    code, out, err = run("design", "size.json", *flags)
    assert (code, "'parameter', 'method'" in err) == (0, True)
    assert json.loads(out)["values"] == pytest.approx({"R": 1.5}, abs=0.02)
    out = run("design", "best.json", "--parameter", "R", "--method", "form", "--json")[1]
    assert json.loads(out)["value"] == pytest.approx(1.5, abs=1e-3)
    code, _, err = run("design", "best.json", "--method", "form")
    assert (code, "'cost' in the file's [design] table" in err) == (2, True)


def test_in_a_browser(tmp_path):
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (browser := next(filter(None, map(shutil.which, names)), None)):
        (pytest.fail if "CI" in os.environ else pytest.skip)("Chromium is not installed")

    def browse(flag):
        flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
        address, profile = (tmp_path / "r.html").as_uri(), f"--user-data-dir={tmp_path / 'profile'}"
        command = [browser, *flags, profile, flag, address]
        return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()

    page(fr.form(MARKED), target_beta=1)
    tree = browse("--dump-dom")
    assert (tree.count("<svg"), "<script" in tree, ">力</text>" in tree) == (2, False, True)
    assert verdict(tree) == "Undecided, by an approximate method, with warnings"
    browse(f"--print-to-pdf={tmp_path / 'r.pdf'}")
    sheets = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", Path("r.pdf").read_bytes())
    assert 1 <= len(sheets) <= 3
    for sheet in sheets:
        assert [float(side) * 25.4 / 72 for side in sheet] == pytest.approx([210, 297], abs=0.5)

    places = np.random.default_rng(1).uniform(0, 10, (400, 2))
    soil = fr.Field(fr.Normal(mean=50, std=10), places, length=5, kernel="gaussian")
    page(fr.form(fr.Problem("mean(c) - 30", {"c": soil})))
    browse(f"--print-to-pdf={tmp_path / 'r.pdf'}")
    assert 1 <= Path("r.pdf").read_bytes().count(b"/MediaBox") <= 3
