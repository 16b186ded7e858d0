"""Results as objects, JSON, text and HTML; and the reporting of progress."""

import json
import math
import pickle
import time

import pytest

import fractile as fr
from tests.paths import EXAMPLES

BAR = fr.load(EXAMPLES / "steel_bar.toml")
NORMAL = fr.Normal(mean=0, std=1)
ANALYSES = [
    ("index", fr.form),
    ("index", fr.hasofer_lind),
    ("moments", fr.moments),
    ("moments", lambda problem: fr.moments(problem, "simulation", samples=1e4, seed=1)),
    ("sampling", lambda problem: fr.monte_carlo(problem, samples=1e4, seed=1)),
]


@pytest.mark.parametrize(("kind", "analysis"), ANALYSES)
def test_what_all_results_share(kind, analysis):
    result = analysis(BAR)
    assert result.rho == pytest.approx(-math.log10(result.pf))
    assert (result.calling, result.warnings) == ("formula", ())
    assert pickle.loads(pickle.dumps(result)) == result == analysis(BAR)
    with pytest.raises(AttributeError, match="frozen"):
        result.pf = 0.0
    with pytest.raises(AttributeError, match="frozen"):
        del result.pf

    saved = result.to_dict()
    assert json.loads(json.dumps(saved, allow_nan=False)) == saved
    assert (saved["format"], saved["version"], saved["kind"]) == (1, fr.__version__, kind)
    for name in ("pf", "beta", "rho", "method", "evaluations", "calling"):
        assert saved[name] == getattr(result, name)

    assert str(result) == repr(result)
    assert len(str(result).splitlines()) < 15
    for text in (str(result), result._repr_html_()):
        assert f"{result.pf:.5g}" in text


def test_design_points_are_listed_and_cannot_be_changed():
    result = fr.form(fr.Problem("3 - y - 0.25 * x**2", {"x": NORMAL, "y": NORMAL}))
    result.design_point["y"] = result.alpha["y"] = result.design_points[0].alpha["y"] = 9
    assert sorted(point.design_point["x"] for point in result.design_points) == pytest.approx(
        [-2, 2], abs=1e-5
    )
    nearest = result.design_points[0]
    assert (result.design_point, result.alpha) == (nearest.design_point, nearest.alpha)
    assert (nearest.beta, nearest.alpha["y"]) == pytest.approx((8**0.5, -(0.5**0.5)), abs=1e-5)
    assert result.to_dict()["design_points"][0]["design_point"] == result.design_point
    assert "2, at beta 2.8284, 2.8284" in str(result)


def test_infinities_become_null():
    result = fr.monte_carlo(fr.Problem("50 - x", {"x": NORMAL}), samples=1000, seed=1)
    assert (result.pf, result.beta, result.rho) == (0, math.inf, math.inf)
    saved = result.to_dict()
    assert saved["beta"] is saved["rho"] is saved["cov"] is None
    assert "inf" in str(result)


def test_the_histogram_holds_every_sample():
    histogram = fr.monte_carlo(BAR, samples=5000, seed=1).histogram
    assert len(histogram.edges) == len(histogram.counts) + 1
    assert histogram.below + sum(histogram.counts) + histogram.above == 5000


def test_many_variables_still_print_briefly():
    names = [f"x{index}" for index in range(50)]
    text = str(fr.form(fr.Problem("3 - x49", dict.fromkeys(names, NORMAL))))
    assert len(text.splitlines()) < 25
    assert "x49" in text


def test_html_escapes_the_users_text():
    problem = fr.Problem({"a": "1 - x", "<script>": "x"}, {"x": NORMAL}, system=[["a"]])
    html = fr.monte_carlo(problem, samples=100, seed=1)._repr_html_()
    assert "&lt;script&gt;" in html
    assert "<script>" not in html


class Stop(Exception):
    pass


def test_a_progress_function_is_called_and_may_stop_the_run():
    def report(done, total):
        assert 0 <= done <= total == 10**13
        raise Stop

    with pytest.raises(Stop):
        fr.monte_carlo(BAR, samples=1e13, progress=report)


@pytest.mark.parametrize(
    ("progress", "terminal", "seconds", "shown"),
    [
        (True, False, 0.2, True),
        (None, True, 1.2, True),
        (None, True, 0.2, False),
        (None, False, 1.3, False),
        (False, True, 1.3, False),
    ],
)
def test_when_the_bar_appears(progress, terminal, seconds, shown, capsys, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: terminal)
    times = []

    def model(x):
        # Time runs from the first call, and a report needs a whole batch after it is due.
        times.append(time.monotonic())
        if len(times) > 40_000 and times[-40_000] > times[0] + seconds:
            raise Stop
        return 3 - x

    problem = fr.Problem(model, {"x": NORMAL}, calling="scalar")
    with pytest.raises(Stop):
        fr.monte_carlo(problem, samples=1e12, progress=progress)
    assert (" samples" in capsys.readouterr().err) == shown
