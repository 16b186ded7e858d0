"""Systems against closed forms, integrals and Moses's truss."""

import itertools
import json
import math

import mpmath
import numpy as np
import pytest
from scipy import integrate, stats

import fractile as fr
from tests.paths import EXAMPLES
from tests.reference_problems.common import standard

norm = stats.norm


def close(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def linear(betas, normals, **options):
    normals = np.array(normals, dtype=float)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    modes = {
        f"m{i}": f"{beta} - (" + " + ".join(f"{a} * x{j}" for j, a in enumerate(row) if a) + ")"
        for i, (beta, row) in enumerate(zip(betas, normals, strict=True))
    }
    return standard(modes, normals.shape[1], **options)


def equicorrelated(count, rho):
    return np.c_[np.full(count, math.sqrt(rho)), math.sqrt(1 - rho) * np.eye(count)]


def over_factor(conditional, rho, beta):
    """The mean of a function of the modes' probability once their common factor is known."""
    t = np.linspace(-12, 16, 5601)
    p = norm.sf((beta - math.sqrt(rho) * t) / math.sqrt(1 - rho))
    return integrate.trapezoid(norm.pdf(t) * conditional(p), t)


def any_of(count):
    return lambda p: stats.binom.sf(0, count, p)


def truss(areas, loads):
    modes = {
        f"m{i}": f"{a} * f{i} - {b} * P" for i, (a, b) in enumerate(zip(areas, loads, strict=True))
    }
    stresses = {f"f{i}": fr.Normal(mean=40, std=2) for i in range(len(areas))}
    return fr.Problem(modes, {"P": fr.Normal(mean=60, std=12), **stresses})


def test_the_truss_of_moses():
    # Moses (1969). The system pf is recomputed by quadrature over the load.
    loads = np.arange(1, 11) / 10
    square = norm.isf(1e-4) ** 2
    area = max(np.roots([1600 - 4 * square, -4800, 3600 - 144 * square]))
    result = fr.system(truss(area * loads, loads))
    assert result.pf == close(5.595e-4, 1e-4)
    rho = 144 / (144 + 4 * area**2)
    assert result.correlation["m0"]["m7"] == close(rho, 1e-8)
    assert len(result.modes) == 10
    for place, mode in enumerate(result.modes.values()):
        assert mode.pf == close(1e-4, 1e-7)
        share = over_factor(lambda p, place=place: p * (1 - p) ** place, rho, norm.isf(1e-4))
        assert (mode.share, mode.fraction) == close((share, share / result.pf), 1e-7)
    assert result.simple_bounds == close((1e-4, 1 - 0.9999**10), 1e-7)
    both = over_factor(np.square, rho, norm.isf(1e-4))
    lower = sum(max(1e-4 - place * both, 0) for place in range(10))
    assert result.ditlevsen_bounds == close((lower, 1e-3 - 9 * both), 1e-7)
    assert result.warnings == ()


def test_the_optimum_truss_and_fifty_members():
    # Moses (1969), with the areas for a pf of 1e-3 recomputed with SciPy.
    areas = [0.2775, 0.5465, 0.8121, 1.0753, 1.3368, 1.5968, 1.8556, 2.1134, 2.3702, 2.6262]
    assert fr.system(truss(areas, np.arange(1, 11) / 10)).pf == close(1e-3, 1e-3)
    assert fr.system(truss([2.76124] * 50, [1] * 50)).pf == close(1e-3, 1e-4)


@pytest.mark.parametrize("rho", [-0.9, -0.3, 0.0, 0.6, 0.9999])
@pytest.mark.parametrize("betas", [(-1.0, 2.0), (7.0, 7.5)])
def test_two_modes_in_parallel(betas, rho):
    a, b = betas
    spread = math.sqrt(1 - rho * rho)
    peak = mpmath.npdf(b) * mpmath.ncdf((rho * b - a) / spread)
    exact = peak * mpmath.quad(
        lambda y: mpmath.npdf(y) * mpmath.ncdf((rho * y - a) / spread) / peak,
        [b + step for step in (0, 0.01, 0.1, 1, 9)],
    )
    problem = linear(betas, [[1, 0], [rho, spread]], system="parallel")
    assert fr.system(problem).pf == close(float(exact), 1e-7)


@pytest.mark.parametrize(("k", "n"), [(2, 3), (3, 6), (8, 8), (10, 30)])
@pytest.mark.parametrize(("beta", "rho"), [(1.5, 0.0), (6.0, 0.5)])
def test_k_out_of_n(k, n, beta, rho):
    result = fr.system(linear([beta] * n, equicorrelated(n, rho), system={"fail": k}))
    exact = over_factor(lambda p: stats.binom.sf(k - 1, n, p), rho, beta)
    assert result.pf == close(exact, 1e-7)
    lower, upper = result.simple_bounds
    assert lower * (1 - 1e-7) <= exact <= upper
    # Markov's inequality for the number of modes that fail.
    assert upper <= n / k * norm.sf(beta) * (1 + 1e-7)


@pytest.mark.parametrize("beta", [2.0, 7.5])
@pytest.mark.parametrize(("rule", "size"), [("series", 5), ("series", 30), ("parallel", 5)])
def test_two_groups_with_a_factor_each(rule, size, beta):
    normals = np.kron(np.eye(2), equicorrelated(size, 0.7))
    result = fr.system(linear([beta] * 2 * size, normals, system=rule))
    if rule == "series":
        group = over_factor(any_of(size), 0.7, beta)
        exact = group * (2 - group)
    else:
        exact = over_factor(lambda p: p**size, 0.7, beta) ** 2
    assert result.pf == close(exact, 2e-3)
    assert abs(result.pf - exact) <= 2 * result.integration_error <= 4e-3 * exact


@pytest.mark.parametrize("beta", [0.5, 3.0, 8.0])
@pytest.mark.parametrize("sides", [3, 8, 60])
def test_a_polygon_has_more_modes_than_variables(sides, beta):
    angles = 0.1 + np.arange(sides) * 2 * math.pi / sides
    result = fr.system(linear([beta] * sides, np.c_[np.cos(angles), np.sin(angles)]))
    sector = integrate.quad(
        lambda a: math.exp(-0.5 * (beta / math.cos(a)) ** 2), 0, math.pi / sides, epsabs=0
    )
    exact = sector[0] * sides / math.pi
    assert result.pf == close(exact, 2e-3)
    lower, upper = result.ditlevsen_bounds
    assert lower * (1 - 1e-7) <= exact <= upper * (1 + 1e-7)
    # They are at least as sharp as one side and the sum of all.
    assert 1 - 1e-7 <= lower / norm.sf(beta) <= upper / norm.sf(beta) <= sides + 1e-7


def test_a_singular_parallel_system_far_out():
    root = math.sqrt(2)
    result = fr.system(linear([6, 6, 8.6], [[1, 0], [0, 1], [1, 1]], system="parallel"))
    exact = integrate.quad(
        lambda x: norm.pdf(x) * norm.sf(max(6, 8.6 * root - x)),
        6,
        12,
        epsabs=0,
        points=[8.6 * root - 6],
    )
    assert result.pf == close(exact[0], 2e-3)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rule", ["series", "parallel"])
def test_random_systems_against_scipy(rule, seed):
    generator = np.random.default_rng(seed)
    normals = generator.normal(0.7, 1, (4, 5))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    betas = generator.uniform(-0.5, 1.5, 4)
    joint = stats.multivariate_normal(cov=normals @ normals.T, seed=1)
    exact = 1 - joint.cdf(betas) if rule == "series" else joint.cdf(-betas)
    assert fr.system(linear(betas, normals, system=rule)).pf == pytest.approx(
        exact, rel=1e-3, abs=2e-5
    )


def test_modes_that_are_fully_correlated():
    modes = {"a": "3 - x", "same": "6 - 2*x", "farther": "4 - x", "opposite": "3.5 + x"}
    result = fr.system(standard(modes))
    assert [mode.share for mode in result.modes.values()] == close(
        [norm.sf(3), 0, 0, norm.sf(3.5)], 1e-7
    )
    assert result.pf <= result.simple_bounds[1] <= 2.01 * norm.sf(3) + norm.sf(3.5) + norm.sf(4)
    band = fr.system(standard({"a": "3 - x", "b": "x - 4", "c": "2 - x"}, system="parallel"))
    assert band.pf == close(norm.sf(3) - norm.sf(4), 1e-7)
    with pytest.raises(fr.ConvergenceError, match="no failure region"):
        fr.system(standard({"a": "3 - x", "b": "3 + x"}, system="parallel"))


def test_a_bridge_network():
    cuts = [[0, 1], [3, 4], [0, 2, 4], [1, 2, 3], [0, 1, 2]]
    betas = np.array([1.0, 1.5, 0.5, 2.0, 1.2])
    exact = sum(
        np.where(state, norm.sf(betas), norm.cdf(betas)).prod()
        for state in itertools.product([False, True], repeat=5)
        if any(all(state[i] for i in cut) for cut in cuts)
    )
    result = fr.system(linear(betas, np.eye(5), system=[[f"m{i}" for i in cut] for cut in cuts]))
    assert result.pf == close(exact, 1e-7)
    assert len(result.cut_sets) == 4
    lower, upper = result.ditlevsen_bounds
    each = [norm.sf(betas[cut]).prod() for cut in cuts[:4]]
    assert max(each) <= lower <= exact <= upper <= sum(each)
    assert result.modes["m0"].share is None
    assert "cut set" in str(result)


@pytest.mark.parametrize("beta", [1.0, 6.0])
def test_many_pairs_in_series(beta):
    cuts = [[f"m{i}", f"m{i + 1}"] for i in range(0, 20, 2)]
    result = fr.system(linear([beta] * 20, equicorrelated(20, 0.6), system=cuts))
    assert result.pf == close(over_factor(lambda p: any_of(10)(p * p), 0.6, beta), 2e-3)


def test_a_formula_is_seen_as_a_system():
    result = fr.system(standard("min(3 - x, max(1 - y, min(2 - z, 2.5 + z)))", "x y z"))
    assert [mode.beta for mode in result.modes.values()] == close([3, 1, 2, 2.5], 1e-8)
    assert [cut.modes for cut in result.cut_sets] == [("g[1]",), ("g[2]", "g[3]"), ("g[2]", "g[4]")]
    inner = norm.sf(1) * (norm.sf(2) + norm.sf(2.5))
    assert result.pf == close(1 - norm.cdf(3) * (1 - inner), 1e-7)


@pytest.mark.parametrize("calling", ["trace", "vector", "scalar"])
def test_parallel_modes_are_linearised_at_their_joint_point(calling):
    modes = {"a": lambda x: 3 - x, "b": lambda x, y: 2 - y + 0.1 * x * x}
    result = fr.system(standard(modes, system="parallel", calling=calling))
    exact = integrate.quad(lambda x: norm.pdf(x) * norm.sf(2 + 0.1 * x * x), 3, 9, epsabs=0)[0]
    assert result.pf == close(exact, 0.04)
    assert result.cut_sets[0].design_point == close({"x": 3, "y": 2.9}, 1e-4)
    assert result.modes["b"].beta == close(2, 1e-5)


def test_correlated_variables_that_each_mode_uses_only_some_of():
    # Closed forms: cov(z, x + y) = 0.7, var(x + y) = 1.4, and E[x | z = 3] = 0.5 · 3.
    modes = {"a": "3 - z", "b": "4 - x - y"}
    correlation = {("x", "z"): 0.5, ("y", "z"): 0.2, ("x", "y"): -0.3}
    result = fr.system(standard(modes, "x y z", correlation=correlation))
    assert result.correlation["a"]["b"] == close(0.7 / math.sqrt(1.4), 1e-7)
    assert result.modes["a"].design_point == close({"x": 1.5, "y": 0.6, "z": 3}, 1e-7)


def test_a_mode_with_several_design_points():
    for text in ("9 - x**2", "3 - abs(x)"):
        result = fr.system(standard({"a": text, "b": "3 - y"}))
        assert len(result.modes["a"].design_points) == 2
        assert result.pf == close(1 - norm.cdf(3) * (1 - 2 * norm.sf(3)), 1e-7)
    result = fr.system(standard({"a": "x**2 - 1", "b": "3 - y"}, system="parallel"))
    assert result.pf == close(norm.sf(3) * (1 - 2 * norm.sf(1)), 1e-7)


def test_modes_that_never_or_always_fail():
    result = fr.system(standard({"a": "3 - x", "never": "1 + y**2", "constant": "2"}))
    assert result.pf == close(norm.sf(3), 1e-9)
    never = result.modes["never"]
    assert (never.pf, never.beta, never.design_point) == (0, math.inf, None)
    assert "'never'" in result.warnings[0]
    assert json.dumps(result.to_dict(), allow_nan=False)
    modes = {"a": "3 - x", "always": "-1 - y**2"}
    assert fr.system(standard(modes, system="parallel")).pf == close(norm.sf(3), 1e-9)
    assert fr.system(standard(modes)).pf == 1


def test_a_mode_that_is_hard_to_find_is_not_taken_never_to_fail():
    modes = {"a": lambda x: 5 - x, "hidden": lambda x, y: max(3 - x, 2 - y)}
    result = fr.system(standard(modes, calling="scalar"))
    assert result.modes["hidden"].beta == close(math.sqrt(13), 1e-3)
    assert any("kink" in warning for warning in result.warnings)


def test_negative_indices():
    result = fr.system(standard({"a": "-9 - x", "b": "1 - y"}))
    assert result.beta == close(norm.ppf(norm.sf(9) * norm.cdf(1)), 1e-8)
    result = fr.system(standard({"a": "-9 - x", "b": "-9 - y"}, system="parallel"))
    assert result.beta == close(norm.ppf(2 * norm.sf(9)), 1e-8)
    assert result.modes["a"].alpha == pytest.approx({"x": -1, "y": 0}, abs=1e-8)


def test_refusals():
    with pytest.raises(fr.ConvergenceError, match="mode 'steps': no search converged"):
        fr.system(standard({"a": "3 - x", "steps": "3.5 - floor(y)"}))
    with pytest.raises(fr.InputError, match="limit of 500"):
        fr.system(standard({f"m{i}": f"{i} - x" for i in range(501)}))
    with pytest.raises(fr.ConvergenceError, match="too many cut sets"):
        fr.system(linear([2] * 20, np.kron(np.eye(2), equicorrelated(10, 0.5)), system=7))


def test_the_probability_is_smooth_in_a_parameter():
    normals = np.random.default_rng(1).normal(0.5, 1, (8, 9))

    def slope(step):
        ahead, behind = (fr.system(linear([3 + s] + [3] * 7, normals)).pf for s in (step, -step))
        return (ahead - behind) / (2 * step)

    assert slope(1e-6) == close(slope(1e-3), 1e-4)
    # Moving one plane changes pf by less than it would change that mode alone.
    assert -norm.pdf(3) < slope(1e-3) < 0


def test_the_command(run):
    code, out, _ = run("run", EXAMPLES / "steel_bar.toml", "--method", "system")
    assert code == 0
    assert "Ditlevsen bounds" in out
