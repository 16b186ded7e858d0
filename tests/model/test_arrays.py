"""Arrays and random fields. Expected values are closed forms of normal margins."""

import math
import pickle
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import spatial, special, stats

import fractile as fr

NORMAL = fr.Normal(mean=0, std=1)
DEPTH = np.linspace(0, 10, 101)
# The sum has a deviation of 4, so the margin has 5.
CABLE = {"x": fr.Array(fr.Normal(mean=10, std=1), size=16), "S": fr.Normal(mean=145, std=3)}


def soil(law=None, **options):
    return fr.Field(law or fr.Normal(mean=30, std=6), points=DEPTH, length=2, **options)


def deviation_of_mean(points, kernel):
    places = np.reshape(points, (len(points), -1))
    return math.sqrt(kernel(spatial.distance.cdist(places, places)).mean())


SMOOTH = deviation_of_mean(DEPTH, lambda d: np.exp(-((d / 2) ** 2)))


@pytest.mark.parametrize(
    ("margin", "calling"),
    [
        ("sum(x) - S", "formula"),
        (lambda x, S: x.sum() - S, "trace"),
        (lambda x, S: np.sort(x, axis=0).sum(axis=0) - S, "vector"),
        (lambda x, S: math.fsum(x) - S, "scalar"),
    ],
)
def test_an_array_is_one_variable(margin, calling):
    result = fr.form(fr.Problem(margin, CABLE))
    assert (result.beta, result.calling) == (pytest.approx(3, abs=1e-4), calling)
    assert result.alpha == pytest.approx({"x": 0.8, "S": -0.6}, abs=1e-3)
    assert result.importance == pytest.approx({"x": 0.64, "S": 0.36}, abs=1e-3)
    assert result.design_point["x"] == pytest.approx(np.full(16, 9.4), abs=1e-3)


def test_the_greatest_entry_is_traced():
    result = fr.system(fr.Problem(lambda x: 4 - x.max(), {"x": fr.Array(NORMAL, size=5)}))
    assert result.calling == "trace"
    assert result.pf == pytest.approx(1 - stats.norm.cdf(4) ** 5, rel=1e-6)


def test_entries_with_a_common_mean_and_a_correlation():
    batch = {"m": NORMAL, "x": fr.Array(fr.Normal(mean="m", std=1), size=4)}
    assert fr.form(fr.Problem("10 - sum(x)", batch)).beta == pytest.approx(10 / math.sqrt(20))
    pair = {"x": fr.Array(NORMAL, size=2)}
    tied = fr.Problem("3 - sum(x)", pair, correlation={("x[0]", "x[1]"): 0.5})
    assert fr.form(tied).beta == pytest.approx(math.sqrt(3))


def test_sensitivities_move_all_entries_together():
    result = fr.sensitivities(fr.Problem("sum(x) - S", CABLE))
    assert result.mean == pytest.approx({"x": 16 / 5, "S": -1 / 5})


@pytest.mark.parametrize(("kernel", "pf"), [("exponential", 1.9599e-4), ("gaussian", 1.7061e-4)])
def test_the_mean_of_a_field(kernel, pf):
    problem = fr.Problem("mean(c) - 18", {"c": soil(kernel=kernel)})
    assert problem.variables["c"].terms < 101 and problem.variables["c"].lost_variance <= 0.01
    for result in (fr.form(problem), fr.sorm(problem), fr.system(problem)):
        assert result.pf == pytest.approx(pf, rel=2e-3) and not result.warnings
    result = fr.analyze(problem, cov=0.02, seed=1)
    assert result.pf == pytest.approx(pf, rel=0.06)
    assert result.importance == pytest.approx({"c": 1}) and result.alpha == pytest.approx({"c": 1})
    assert result.design_point["c"].mean() == pytest.approx(18, abs=1e-3)


def matern(nu):
    def kernel(d):
        s = np.sqrt(2 * nu) * np.maximum(d, 1e-14)
        return 2 ** (1 - nu) / special.gamma(nu) * s**nu * special.kv(nu, s)

    return kernel


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.integers(1, 3),
    st.integers(1, 30),
    st.sampled_from([0.5, 1, 1.5, 2.5, 4]),
    st.integers(0, 99),
)
def test_any_points_and_lengths(dimensions, count, nu, seed):
    random = np.random.default_rng(seed)
    points, lengths = random.uniform(0, 5, (count, dimensions)), random.uniform(0.5, 9, dimensions)
    field = fr.Field(NORMAL, points, lengths, kernel="matern", smoothness=nu, lost_variance=0)
    result = fr.form(fr.Problem("1 - mean(c)", {"c": field}), "successive_approach")
    assert 1 / result.beta == pytest.approx(deviation_of_mean(points / lengths, matern(nu)), 1e-6)


@pytest.mark.parametrize("terms", [1, 5, 20])
def test_the_lost_variance_is_that_of_the_eigenvalues(terms):
    eigenvalues = np.linalg.eigvalsh(np.exp(-abs(DEPTH[:, None] - DEPTH) / 2))
    best = eigenvalues[:-terms].sum() / 101
    assert best - 1e-9 <= soil(terms=terms).lost_variance <= 1.02 * best


def test_two_fields_of_other_distributions_among_other_variables():
    law = fr.LogNormal(mu="level", sigma=0.3)
    variables = {"a": soil(law, kernel="gaussian"), "S": NORMAL, "unused": soil()}
    variables["b"] = soil(fr.Normal(mean=0, std=0.5), kernel="gaussian")
    problem = fr.Problem("mean(log(a)) - mean(b) - 0.1*S", variables, parameters={"level": 1})
    std = math.hypot(0.3 * SMOOTH, 0.5 * SMOOTH, 0.1)
    result = fr.sensitivities(problem)
    assert result.beta == pytest.approx(1 / std, rel=1e-3)
    assert result.parameters["level"] == pytest.approx(1 / std, rel=5e-3)
    assert list(result.alpha) == list(variables) and result.mean["a"] is None
    assert result.alpha["a"] > 0 == result.alpha["unused"] > result.alpha["b"]
    assert fr.sorm(problem).beta == pytest.approx(1 / std, rel=1e-3)
    assert fr.sweep(problem, {"level": [0.5, 1]}).beta == pytest.approx([0.5 / std, 1 / std], 1e-3)
    sized = fr.design.proportion(problem, "level", beta=3, method="form")
    assert sized.value == pytest.approx(3 * std, rel=1e-3)
    with pytest.raises(fr.InputError, match="not normal"):
        fr.hasofer_lind(problem)


@pytest.mark.parametrize("calling", [None, "vector"])
def test_a_field_beside_a_conditional_variable_a_copula_and_a_valid_condition(calling):
    variables = {"c": soil(NORMAL, kernel="gaussian"), "m": NORMAL, "a": NORMAL, "b": NORMAL}
    variables |= {"x": fr.Normal(mean="m", std=1), "n": fr.Discrete([0, 1], [0.9, 0.1])}
    problem = fr.Problem(
        {"one": lambda c, x, n: 5 - c.mean(axis=0) - x - n, "two": "max(a, b) + 3"},
        variables,
        dependence=[fr.Copula("clayton", ["a", "b"], theta=2)],
        valid="c[0] > -9",
        calling=calling,
    )
    one = stats.norm.sf(np.array([5, 4]) / math.sqrt(2 + SMOOTH**2)) @ [0.9, 0.1]
    two = (2 * stats.norm.cdf(-3) ** -2 - 1) ** -0.5
    result = fr.analyze(problem, cov=0.02, seed=1)
    assert result.pf == pytest.approx(one + two - one * two, rel=0.06)
    assert list(result.importance) == list(variables)


def test_a_lost_detail_that_matters_is_warned_of():
    least = fr.monte_carlo(fr.Problem("min(c) - 15", {"c": soil(terms=10)}), samples=1000, seed=1)
    assert any("10 terms of the field 'c'" in text for text in least.warnings)
    whole = fr.Problem("min(c) - 15", {"c": soil(lost_variance=0)})
    assert not fr.monte_carlo(whole, samples=20_000, seed=1).warnings


def test_ten_thousand_points():
    grid = np.stack(np.meshgrid(*[np.linspace(0, 10, 100)] * 2), axis=-1).reshape(-1, 2)
    field = fr.Field(NORMAL, grid, length=5, kernel="gaussian")
    # This kernel is a product over the coordinates.
    std = deviation_of_mean(np.linspace(0, 10, 100), lambda d: np.exp(-((d / 5) ** 2))) ** 2
    result = fr.form(fr.Problem("2 + mean(c)", {"c": field}), "successive_approach")
    assert result.beta == pytest.approx(2 / std, rel=1e-3)
    assert len(repr(result).splitlines()) < 12


def test_a_slow_model_of_a_field_resumes_from_its_store(tmp_path):
    model = fr.Model(lambda c: math.fsum(c) / len(c), ["w"], store=tmp_path / "runs.sqlite")
    problem = fr.Problem("w - 18", {"c": soil(kernel="gaussian")}, model=model)
    result = fr.analyze(problem, max_evaluations=60, seed=1)
    assert result.pf == pytest.approx(1.7061e-4, rel=0.05) and result.runs <= 60
    assert fr.analyze(problem, max_evaluations=60, seed=1).runs == 0
    assert model.run(c=np.full(101, 2.0)) == {"w": 2}


def test_an_outside_program_takes_entries(tmp_path):
    def command(expression):
        (tmp_path / "run.py").write_text(f"print('w', {expression})")
        return fr.external.Command(
            [sys.executable, "-S", "run.py"],
            templates=[tmp_path / "run.py"],
            outputs={"w": {"pattern": r"w (\S+)"}},
            margin="3 - w",
        )

    variables = {"x": fr.Array(NORMAL, size=2)}
    result = fr.form(fr.Problem(command("{{x[0]}} + {{x[1]}}"), variables))
    assert result.beta == pytest.approx(3 / math.sqrt(2), abs=1e-3)
    with pytest.raises(fr.InputError, match=r"as in \{\{x\[0\]\}\}"):
        fr.Problem(command("{{x}}"), variables)


def test_files_pickles_executors_and_reports(tmp_path):
    variables = {"c": soil(kernel="gaussian"), **CABLE}
    problem = fr.Problem({"soil": "mean(c) - 22", "cable": "sum(x) - S"}, variables)
    assert problem == fr.Problem.from_dict(problem.to_dict()) == pickle.loads(pickle.dumps(problem))
    with ProcessPoolExecutor(1) as pool:
        there = fr.monte_carlo(problem, samples=2e5, seed=1, executor=pool)
    assert there.pf == fr.monte_carlo(problem, samples=2e5, seed=1).pf
    exact = 1 - stats.norm.cdf(3) * stats.norm.cdf(8 / 6 / SMOOTH)
    assert there.pf == pytest.approx(exact, rel=0.08)
    for result in (fr.system(problem), fr.form(problem)):
        result.save(tmp_path / "result.json")
        assert fr.load_result(tmp_path / "result.json") == result
    fr.load_result(tmp_path / "result.json").report(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "c at the design point" in page and "of its variance lost" in page and "c#" not in page


def test_looking_inside_a_field():
    problem = fr.Problem(
        "mean(c) - S", {"c": soil(kernel="gaussian"), "S": fr.Normal(mean=9, std=3)}
    )
    sample = problem.sample(4000, seed=1)
    assert len(sample) == 103 and sample["c[50]"].std() == pytest.approx(6, rel=0.04)
    assert np.corrcoef(sample["c[40]"], sample["c[60]"])[0, 1] == pytest.approx(
        1 / math.e, abs=0.04
    )
    assert problem.evaluate(c=DEPTH)["g"] == pytest.approx(-4)
    share = (6 * SMOOTH) ** 2 / ((6 * SMOOTH) ** 2 + 9)
    first = fr.sobol_indices(problem, samples=65_536, seed=1).first
    assert first == pytest.approx({"c": share, "S": 1 - share}, abs=0.01)


def test_a_fractile_of_a_field():
    quantity = fr.Problem(lambda c: c.mean(axis=0), {"c": soil(kernel="gaussian")})
    found = fr.design.fractile(quantity, below=0.05, seed=1)
    assert found.value == pytest.approx(stats.norm.ppf(0.05, 30, 6 * SMOOTH), rel=0.005)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: fr.Array(NORMAL, size=0), "size"),
        (lambda: fr.Array(soil(), size=2), "outermost"),
        (lambda: fr.Field(NORMAL, np.zeros((3, 4)), 1), "three coordinates"),
        (lambda: fr.Field(NORMAL, [0, math.nan], 1), "finite"),
        (lambda: fr.Field(NORMAL, np.zeros(50_001), 1), "limit"),
        (lambda: fr.Field(NORMAL, [0, 1], [1, 2]), "length"),
        (lambda: soil(kernel="gauss"), "gaussian"),
        (lambda: soil(smoothness=2), "matern"),
        (lambda: soil(lost_variance=5), "share"),
        (lambda: fr.Problem("c - 1", {"c": soil()}), "array"),
        (lambda: fr.Problem("min(c)", {"c": soil(fr.Poisson(mean=3))}), "continuous"),
        (
            lambda: fr.Problem("min(c)", {"m": NORMAL, "c": soil(fr.Normal(mean="m", std=1))}),
            "other",
        ),
        (lambda: fr.Problem("sum(x) - S", CABLE, correlation={("x", "S"): 0.3}), r"x\[0\]"),
        (
            lambda: fr.sweep(
                fr.Problem("sum(x) - k", {**CABLE, "k": 1}), {"k": 2}, design_points=True
            ),
            "16",
        ),
        (lambda: fr.design.partial_factors(fr.Problem("sum(x) - S", CABLE)), "one number"),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(fr.InputError, match=cause):
        make()
