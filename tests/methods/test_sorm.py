"""SORM against its published formulas and against integrals."""

import json
import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import fractile as fr
from tests.paths import EXAMPLES
from tests.reference_problems.common import SADDLE_PF, SEARCHES, difference, standard, steel_bar

norm = stats.norm


def by_hand(beta, curvatures):
    """The formulas of Breitung, of Hohenbichler and Rackwitz, and of Tvedt (three terms)."""

    def product(x):
        return np.prod((1 + x * np.array(curvatures)) ** -0.5)

    tail, density = norm.sf(beta), norm.pdf(beta)
    second = product(beta) - product(beta + 1)
    third = (beta + 1) * (product(beta) - product(beta + 1j).real)
    tvedt = tail * product(beta) + (beta * tail - density) * (second + third)
    return tail * product(beta), tail * product(density / tail), tvedt


def three(result):
    return result.pf_breitung, result.pf_hohenbichler, result.pf_tvedt


def beyond(height):
    """P(y > height(x))."""
    return integrate.quad(lambda x: norm.pdf(x) * norm.sf(height(x)), -9, 9, epsabs=0)[0]


@pytest.mark.parametrize("search", SEARCHES)
def test_a_rotated_and_rescaled_paraboloid(search):
    text = "7 * (3 - (x + y)/sqrt(2) + 0.1*(x - y)**2 - 0.05*z**2 + 0*w)"
    result = fr.sorm(standard(text, "x y z w"), search)
    curvatures = [k for k in result.curvatures if abs(k) > 1e-7]
    assert curvatures == pytest.approx([-0.1, 0.4], abs=1e-6)
    assert three(result) == pytest.approx(by_hand(3, [-0.1, 0.4]), rel=1e-6)
    assert (result.beta_form, result.pf_form) == pytest.approx((3, norm.sf(3)))
    assert (result.formula, result.pf) == ("tvedt", result.pf_tvedt)
    assert result.beta == pytest.approx(norm.isf(result.pf))


@pytest.mark.parametrize("calling", ["trace", "vector", "scalar"])
def test_functions(calling):
    result = fr.sorm(standard(lambda x, y: 2.5 - y + 0.2 * x * x, calling=calling))
    assert three(result) == pytest.approx(by_hand(2.5, [0.4]), rel=1e-4)
    assert result.pf == pytest.approx(beyond(lambda x: 2.5 + 0.2 * x * x), rel=0.005)


def test_a_surface_that_is_plane_in_standard_space_needs_no_correction():
    pair = fr.LogNormal(mean=5, cov=0.2), fr.LogNormal(mean=2, cov=0.3)
    result = fr.sorm(difference(*pair, correlation={("R", "S"): 0.4}))
    assert three(result) == pytest.approx([result.pf_form] * 3, rel=1e-6)


def test_curvature_from_the_distributions():
    resistance, load = stats.weibull_min(12, scale=10), stats.gumbel_r(3, 0.5)
    exact = integrate.quad(lambda x: load.pdf(x) * resistance.cdf(x), 0, 30, epsabs=0)[0]
    result = fr.sorm(difference(fr.Weibull(shape=12, scale=10), fr.Gumbel(loc=3, scale=0.5)))
    assert result.pf == pytest.approx(exact, rel=0.04)
    assert result.pf_form < 0.8 * exact


def test_a_negative_index_goes_through_the_complement():
    result = fr.sorm(standard("-(2.5 - y + 0.2*x**2)"))
    assert [1 - pf for pf in three(result)] == pytest.approx(by_hand(2.5, [0.4]), rel=1e-6)
    assert result.curvatures == pytest.approx([-0.4])


@pytest.mark.parametrize("sign", [1, -1])
def test_the_index_survives_underflow(sign):
    result = fr.sorm(standard(f"{sign} * (50 - y + 0.2*x**2)"), formula="breitung")
    expected = norm.logsf(50) - 0.5 * math.log(21)
    assert norm.logsf(sign * result.beta) == pytest.approx(expected, rel=1e-9)


def test_every_design_point_counts():
    result = fr.sorm(standard("3 - y - 0.25*x**2"))
    assert len(result.design_points) == 2
    assert result.pf == pytest.approx(SADDLE_PF, rel=0.05)
    assert not any("only the nearest" in warning for warning in result.warnings)


def test_overlap_is_counted_once():
    result = fr.sorm(standard({"a": "1 - x", "b": "1.5 - y"}))
    assert result.pf == pytest.approx(1 - norm.cdf(1) * norm.cdf(1.5))


def test_a_margin_that_is_not_binding_still_cuts_the_region():
    result = fr.sorm(standard("max(3 - x, -0.5 - y)"))
    assert result.pf == pytest.approx(norm.sf(3) * norm.cdf(0.5))


@pytest.mark.parametrize(
    ("limit_state", "calling", "reason"),
    [
        ("max(3 - x, 2 - y)", None, "corner"),
        ("3 - y + abs(x)", None, "corner"),
        ("3 - y + abs(x) * exp(y/9)", None, "kink"),
        (lambda x, y: 3 - y + 0.02 * abs(x), "vector", "kink"),
        (lambda x, y: 3 - y + abs(x), "scalar", "kink"),
        ("9 - x**2 - y**2", None, "sphere"),
        ("3 - y - x**2 / 6.1", None, "sphere"),
        ("3.5 - floor(x) + 0*y", None, "no search converged"),
        ("1 + x**2 + y**2", None, "no failure region"),
    ],
)
def test_refusals(limit_state, calling, reason):
    with pytest.raises(fr.ConvergenceError, match=reason):
        fr.sorm(standard(limit_state, calling=calling))


def test_a_formula_out_of_its_range():
    problem = standard("3 - y - 0.13*x**2")
    result = fr.sorm(problem)
    assert (result.pf_tvedt, result.formula) == (None, "hohenbichler")
    assert list(result.reasons) == ["tvedt"]
    assert result.warnings
    with pytest.raises(fr.ConvergenceError, match="'tvedt' does not apply"):
        fr.sorm(problem, formula="tvedt")
    with pytest.raises(fr.InputError, match="did you mean 'tvedt'"):
        fr.sorm(problem, formula="tved")


def test_a_surface_that_is_no_paraboloid_is_a_warning():
    assert "leaves the paraboloid" in fr.sorm(standard("2.5 - y + 0.5*x**4")).warnings[0]
    assert fr.sorm(standard("2.5 - y + 0.2*x**2")).warnings == ()


def test_one_variable_and_too_many():
    assert fr.sorm(standard("3 - x", "x")).pf == pytest.approx(norm.sf(3))
    with pytest.raises(fr.InputError, match="limit of 1000"):
        fr.sorm(standard("99 + " + " + ".join(f"x{i}" for i in range(1001)), 1001))


def test_the_result_and_the_command(run):
    result = fr.sorm(steel_bar(), start={"N": 92})
    assert pickle.loads(pickle.dumps(result)) == result
    assert "pf, hohenbichler" in str(result)
    code, out, _ = run("run", EXAMPLES / "steel_bar.toml", "--method", "sorm", "--json")
    assert code == 0
    assert json.loads(out)["pf"] == pytest.approx(result.pf)
