"""The importance that `analyze` shows follows the failure probability."""

import numpy as np
import pytest

import fractile as fr

NORMAL = fr.Normal(mean=0, std=1)
XYZ = dict.fromkeys("xyz", NORMAL)


def shares(margin, variables=XYZ, **options):
    return fr.analyze(fr.Problem(margin, variables, **options), seed=1).importance


@pytest.mark.parametrize("beta", [-3, 0, 1, 4])
def test_a_plane_without_a_gradient_gives_alpha_squared(beta):
    found = shares(lambda x, y, z: np.sign(beta - 0.6 * x - 0.8 * y), calling="vector")
    assert found == pytest.approx({"x": 0.36, "y": 0.64, "z": 0}, abs=0.03)
    assert found["z"] < 1e-3


def test_the_exact_figures_stand_where_the_sample_agrees():
    assert shares("3 - 0.6*x - 0.8*y") == pytest.approx({"x": 0.36, "y": 0.64, "z": 0})


@pytest.mark.parametrize("margin", ["where(abs(x) > 3, -1, 1)", "where(abs(x) < 0.1, -1, 1)"])
def test_regions_whose_mean_is_zero(margin):
    assert shares(margin + " + 1e-9*y")["x"] == pytest.approx(1, abs=0.01)


def test_correlated_variables_get_the_shares_of_form():
    options = {"correlation": {("x", "y"): 0.5, ("x", "z"): 0.6}}
    found = shares(lambda x, y, z: np.sign(8 - x - 2 * y), calling="vector", **options)
    assert found == pytest.approx({"x": 0.2, "y": 0.8, "z": 0}, abs=0.04)


def test_a_switch_drives_failure_with_the_load_behind_it():
    variables = {
        "R": fr.Normal(mean=10, std=1),
        "a": fr.Normal(mean=3, std=0.5),
        "b": fr.Normal(mean=6, std=0.8),
        "u": fr.Uniform(lower=0, upper=1),
    }
    found = shares("R - where(u < 0.9, a, b)", variables)
    assert min(found["R"], found["b"], found["u"]) > 0.1
    assert found["a"] < 0.01


def test_a_design_point_that_holds_little_probability_is_not_trusted():
    # The sliver at y = 2 is nearest, and holds under 1% of pf.
    result = fr.analyze(fr.Problem("min(3 - x, (y - 2)*(y - 2.0001))", XYZ), seed=1)
    assert result.importance["x"] > 0.9
    assert result.design_point is None or any("contradicts" in step for step in result.steps)
