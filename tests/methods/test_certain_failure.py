"""Nearly certain failure is as sharp as nearly certain survival."""

import math

import pytest
from scipy.stats import norm

import fractile as fr

XY = dict.fromkeys("xy", fr.Normal(mean=0, std=1))
SAMPLERS = [fr.importance_sampling, fr.subset_simulation, fr.line_sampling, fr.directional_sampling]


@pytest.mark.parametrize("method", [fr.analyze, *SAMPLERS])
@pytest.mark.parametrize(
    ("margin", "beta"), [("x*y - 8", -3.9204), ("x - 3", -3), ("x - 9", -9), ("x - 1", -1)]
)
def test_the_index_is_sharp(method, margin, beta):
    result = method(fr.Problem(margin, XY), seed=2)
    assert result.beta == pytest.approx(beta, abs=0.05 / abs(beta))
    assert result.pf == pytest.approx(norm.sf(result.beta), rel=1e-12)
    assert result.interval[0] <= result.pf <= result.interval[1]
    assert result.converged
    assert result.cov * result.pf <= 0.0201 * norm.cdf(result.beta)


def test_the_design_point_and_the_margin_are_those_of_the_problem():
    problem = fr.Problem("0.6*x - 0.8*y - 1", XY)
    result = fr.analyze(problem, seed=1)
    assert result.form_beta == pytest.approx(-1)
    assert result.alpha == pytest.approx({"x": 0.6, "y": -0.8})
    assert result.design_point == pytest.approx({"x": 0.6, "y": -0.8})
    assert result.mean == pytest.approx(-1, abs=0.02)
    assert result.failures == round(result.pf * result.samples)


@pytest.mark.parametrize(
    ("margin", "options", "safe"),
    [
        ("max(x - 4, 0)", {}, norm.sf(4)),
        ("x - 4", {"valid": "x > 1"}, norm.sf(4) / norm.sf(1)),
        ("x - 4 + 0*sqrt(y)", {"undefined": "fail"}, norm.sf(4) / 2),
        ("x - 4 + 0*sqrt(y)", {"undefined": "discard"}, norm.sf(4)),
        ("x - 4 + 0*sqrt(y + 4)", {"undefined": "safe"}, 2 * norm.sf(4)),
    ],
)
def test_ties_and_points_without_a_margin(margin, options, safe):
    result = fr.analyze(fr.Problem(margin, XY, **options), seed=1)
    assert norm.cdf(result.beta) == pytest.approx(safe, rel=0.04)
    fate = {"fail": "counted as failures", "safe": "counted as safe"}.get(options.get("undefined"))
    assert fate is None or any(fate in text for text in result.warnings)


@pytest.mark.parametrize("method", [fr.analyze, fr.monte_carlo])
def test_a_sample_without_a_safe_point_says_so(method):
    result = method(fr.Problem("-1 - x^2", XY), seed=1)
    assert (result.pf, result.beta) == (1, -math.inf)
    assert any("1 - pf is below" in text for text in result.warnings)


def test_a_fragility_curve_is_smooth_at_both_ends():
    problem, loads = fr.Problem("x - s", XY, parameters={"s": 0}), range(-9, 10, 2)
    curve = fr.sweep(problem, {"s": list(loads)}, method="analyze", seed=1)
    assert list(curve.beta) == pytest.approx([-s for s in loads], abs=0.03)


def test_active_learning_learns_the_safe_region():
    model = fr.Model(lambda x, y: {"w": x + 0.1 * y**2}, outputs=["w"])
    result = fr.active_learning(fr.Problem("w - 4", XY, model=model), seed=1)
    safe = norm.expect(lambda y: norm.sf(4 - 0.1 * y**2))
    assert norm.cdf(result.beta) == pytest.approx(safe, rel=0.06)
    assert result.converged
    assert result.interval[1] - result.interval[0] < 0.12 * safe
    assert all(step.pf > 0.5 for step in result.history)
