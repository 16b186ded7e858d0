"""The plots, checked by what they hold."""

import io
import pickle
import subprocess
import sys

import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.figure import Figure
from scipy import stats

import fractile as fr

NORMAL = fr.Normal(mean=0, std=1)
XY = {"x": NORMAL, "y": NORMAL}


@pytest.fixture
def ax():
    return Figure().add_subplot()


def vertices(contours):
    lines = [path.vertices[path.codes != path.CLOSEPOLY] for path in contours.get_paths() if path]
    assert lines
    return lines


def shaded(ax, point):
    return ax.collections[0].get_paths()[0].contains_point(point)


def test_importance(ax):
    assert fr.plot.importance(fr.form(fr.Problem("9 - 3*x + 4*y", XY)), ax=ax) is ax
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([16 / 25, 9 / 25])
    assert [text.get_text() for text in ax.get_yticklabels()] == ["y", "x"]


def test_importance_of_many(ax):
    names = [f"x{index}" for index in range(40)]
    problem = fr.Problem("20 - " + " - ".join(names), dict.fromkeys(names, NORMAL))
    fr.plot.importance(fr.form(problem), ax=ax)
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([1 / 40] * 14 + [26 / 40])


def test_a_plane_through_correlated_variables(ax):
    matrix = np.array([[1, 0.6, -0.3], [0.6, 1, 0.2], [-0.3, 0.2, 1]])
    problem = fr.Problem("6 - x - 2*y - z", {**XY, "z": NORMAL}, correlation=matrix)
    fr.plot.limit_state(fr.form(problem), "y", "x", ax=ax)
    slope = np.array([1, 2, 1])
    x, y, z = 6 * matrix @ slope / (slope @ matrix @ slope)
    assert ax.lines[0].get_xydata()[0] == pytest.approx([y, x], abs=1e-5)
    assert vertices(ax.collections[1])[0] @ [2, 1] == pytest.approx(6 - z, abs=1e-5)
    assert shaded(ax, (y + 0.1, x))
    assert not shaded(ax, (y - 0.1, x))
    for line in vertices(ax.collections[2]):
        points = np.column_stack([line[:, 1], line[:, 0], np.full(len(line), z)])
        assert np.ptp(stats.multivariate_normal(cov=matrix).logpdf(points)) < 0.01


def test_density_of_correlated_lognormals(ax):
    law = fr.LogNormal(mean=1, cov=0.3)
    problem = fr.Problem("4 - x - y", {"x": law, "y": law}, correlation={("x", "y"): 0.7})
    fr.plot.limit_state(fr.form(problem), "x", "y", ax=ax)
    variance, shared = np.log1p(0.09), np.log1p(0.7 * 0.09)
    logs = stats.multivariate_normal([-variance / 2] * 2, [[variance, shared], [shared, variance]])
    for line in map(np.log, vertices(ax.collections[2])[-3:]):
        assert np.ptp(logs.logpdf(line) - line.sum(axis=1)) < 0.05


def test_all_design_points_are_marked(ax):
    fr.plot.limit_state(fr.form(fr.Problem("3 - y - x^2 / 4", XY)), "x", "y", ax=ax)
    marked = sorted(tuple(line.get_xydata()[0]) for line in ax.lines)
    assert np.array(marked) == pytest.approx(np.array([(-2, 2), (2, 2)]), abs=1e-4)


@pytest.mark.parametrize(
    ("system", "expected"),
    [("series", [True, True, True]), ("parallel", [False, False, True]), ([["a"]], [1, 0, 1])],
)
def test_systems(system, expected, ax):
    problem = fr.Problem({"a": "1 - x", "b": "1 - y"}, XY, system=system)
    fr.plot.limit_state(fr.monte_carlo(problem, samples=100, seed=1), "x", "y", ax=ax)
    assert [shaded(ax, point) for point in [(2, 0), (0, 2), (2, 2)]] == expected


def test_excluded_points_are_not_failures(ax):
    fr.plot.limit_state(fr.form(fr.Problem("1 - x", XY, valid="y < 2")), "x", "y", ax=ax)
    assert (shaded(ax, (2, 0)), shaded(ax, (2, 3))) == (True, False)


def test_a_slow_model_runs_only_when_allowed(ax):
    calls = []
    problem = fr.Problem(lambda x, y: calls.append(x) or 1 - x - y, XY, calling="scalar")
    result = fr.monte_carlo(problem, samples=200, seed=1)
    calls.clear()
    with pytest.raises(fr.InputError, match="points="):
        fr.plot.limit_state(result, ax=ax)
    with pytest.raises(fr.InputError, match="rerun=True"):
        fr.plot.convergence(result, ax=ax)
    assert not calls
    fr.plot.limit_state(result, points=5, ax=ax)
    assert len(calls) == 25
    with pytest.raises(fr.InputError, match="not saved or pickled"):
        fr.plot.limit_state(pickle.loads(pickle.dumps(result)), points=5, ax=ax)


def test_histogram(ax):
    result = fr.monte_carlo(fr.Problem("1 - x", XY), samples=5000, seed=1)
    fr.plot.histogram(result, ax=ax)
    failed, safe = (patch.get_data().values.sum() for patch in ax.patches)
    assert failed + result.histogram.below == result.failures
    assert safe + result.histogram.above == 5000 - result.failures


def test_convergence_is_the_course_of_the_run(ax):
    seen = []
    problem = fr.Problem(lambda x: seen.extend(x) or 1 - x, {"x": NORMAL}, calling="vector")
    result = fr.monte_carlo(problem, samples=3000, seed=1, threads=1)
    running = np.cumsum(np.array(seen) >= 1) / np.arange(1, 3001)
    samples, pf = fr.plot.convergence(result, rerun=True, ax=ax).lines[0].get_data()
    assert (len(samples) > 10, samples[-1]) == (True, 3000)
    assert pf == pytest.approx(running[samples.astype(int) - 1])


@pytest.mark.parametrize("sampler", [fr.importance_sampling, fr.line_sampling])
def test_separate_runs_are_not_joined(sampler, ax):
    result = sampler(fr.Problem("3 - x - y^2 / 10", XY), seed=1)
    dots = fr.plot.convergence(result, ax=ax).lines[0]
    assert (dots.get_linestyle(), dots.get_ydata()[-1]) == ("None", result.pf)


def test_sweep(ax):
    problem = fr.Problem("a + _b - x", XY, parameters={"a": 0, "_b": 0})
    result = fr.sweep(problem, {"a": [[3], [1], [2]], "_b": [0, 1]})
    fr.plot.sweep(result, "a", target_pf=stats.norm.sf(2.5), ax=ax)
    drawn = [y for line in ax.lines for y in line.get_ydata()]
    assert drawn == pytest.approx([1, 2, 3, 2, 3, 4, 2.5, 2.5])
    assert ax.get_legend().get_texts()[0].get_text() == "_b = 0"
    with pytest.raises(fr.InputError, match="name the parameter"):
        fr.plot.sweep(result, ax=ax)


MEMBERS = fr.Problem("R - N - x", XY, parameters={"R": 0, "N": 0}, units={"R": "kN", "N": "kN"})


@pytest.mark.parametrize("names", [["tie", "strut", "_post"], [101, 7, 55]])
def test_a_table_of_members_is_drawn_by_its_labels(names, ax):
    result = fr.sweep(MEMBERS, {"member": names, "R": [5, 9, 7], "N": [2, 5, 6]}, labels="member")
    fr.plot.sweep(result, ax=ax)
    assert ax.lines[0].get_ydata() == pytest.approx([3, 4, 1])
    assert [text.get_text() for text in ax.get_xticklabels()] == list(map(str, names))
    ax.clear()
    fr.plot.sweep(result, "R", ax=ax)
    assert {text.get_text(): text.xy[0] for text in ax.texts} == {
        str(name): size for name, size in zip(names, [5, 9, 7], strict=True)
    }


def test_many_members_are_marks_and_too_many_curves_are_refused(ax):
    sizes = np.arange(30.0)
    fr.plot.sweep(fr.sweep(MEMBERS, {"R": 1.1 * sizes + 1, "N": sizes}), "N", ax=ax)
    (marks,) = ax.lines
    assert (marks.get_linestyle(), marks.get_ydata()) == ("None", pytest.approx(1 + sizes / 10))
    with pytest.raises(fr.InputError, match="30 settings"):
        fr.plot.sweep(fr.sweep(MEMBERS, {"R": [[31], [32]], "N": sizes}), "R", ax=ax)


def test_units(ax):
    fr.plot.sweep(fr.sweep(MEMBERS, {"R": [[3], [4]], "N": [0, 1]}), "R", ax=ax)
    assert (ax.get_xlabel(), ax.get_legend().get_texts()[1].get_text()) == ("R (kN)", "N = 1 kN")
    problem = fr.Problem("2 - x - y", XY, units={"x": "$/m", "y": "-", "g": "kN"})
    fr.plot.limit_state(fr.form(problem), "x", "y", ax=ax)
    assert (ax.get_xlabel(), ax.get_ylabel()) == (r"x (\$/m)", "y")
    fr.plot.histogram(fr.monte_carlo(problem, samples=1000, seed=1), ax=ax)
    assert ax.get_xlabel().startswith("margin g (kN)")


@pytest.mark.parametrize("analysis", [fr.form, fr.system])
def test_a_far_design_point_does_not_stretch_the_view(analysis, ax):
    fr.plot.limit_state(analysis(fr.Problem({"a": "3 - x", "b": "7 - y"}, XY)), "x", "y", ax=ax)
    assert (len(ax.lines), ax.get_ylim()) == (1, pytest.approx((-3.5, 3.5)))


def test_lifetime(ax):
    life = fr.design.lifetime(fr.Problem("2 - x", XY), 3, renewed=["x"], cov=0.01, seed=1)
    cumulative, rate = (line.get_ydata() for line in fr.plot.lifetime(life, ax=ax).lines)
    assert cumulative == pytest.approx(1 - stats.norm.cdf(2) ** np.arange(1, 4), rel=0.05)
    assert rate == pytest.approx(stats.norm.sf(2), rel=0.1)


@pytest.mark.parametrize("paper", ["normal", "lognormal", "gumbel", "beta4"])
def test_probability_paper(paper, ax):
    fr.plot.probability_paper(fr.data.probability_paper([5, 1, 4, 2, 3], paper), ax=ax)
    values, heights = ax.lines[1].get_data()
    ticks = {tick.get_text(): tick.get_position()[1] for tick in ax.get_yticklabels()}
    assert (list(values), heights[2]) == ([1, 2, 3, 4, 5], pytest.approx(ticks["0.5"]))


def test_fractile_curve_and_names_that_look_like_markup(ax):
    problem = fr.Problem({r"$\bad{$": "x", "_M\0": "y"}, XY)
    curve = fr.design.fractile_curve(problem, 0.05, directions=8, seed=1)
    radius = np.hypot(*fr.plot.fractile_curve(curve, ax=ax).lines[0].get_data())
    assert radius == pytest.approx(stats.norm.isf(0.05) / np.cos(np.pi / 8), rel=0.1)
    with rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(svg := io.StringIO(), format="svg")
    assert r">$\bad{$<" in svg.getvalue()
    assert "\0" not in svg.getvalue()


@pytest.mark.parametrize("name", fr.plot.__all__)
def test_a_wrong_argument_is_named(name):
    with pytest.raises(fr.InputError, match=r"this plot needs .*, not Problem"):
        getattr(fr.plot, name)(fr.Problem("x", XY))


def test_without_matplotlib(tmp_path):
    script = (
        "import sys; sys.modules['matplotlib'] = None; from fractile import *; import fractile;"
        "form(Problem('3 - x', {'x': Normal(mean=0, std=1)})).report(sys.argv[1]); fractile.plot"
    )
    page = tmp_path / "r.html"
    done = subprocess.run([sys.executable, "-c", script, page], capture_output=True, text=True)
    assert "pip install matplotlib" in done.stderr.splitlines()[-1]
    assert "plots were left out" in page.read_text("utf-8")
