"""Fits against SciPy, closed forms and their own defining conditions."""

import json
import math
import pickle

import numpy as np
import pytest
from scipy import stats

import fractile as fr
from fractile._cli import main

# The family, SciPy's, its shapes, and whether it starts at 0.
CASES = [
    ("normal", stats.norm, (), False),
    ("lognormal", stats.lognorm, (0.4,), True),
    ("lognormal3", stats.lognorm, (0.4,), False),
    ("gumbel", stats.gumbel_r, (), False),
    ("gumbel_min", stats.gumbel_l, (), False),
    ("weibull", stats.weibull_min, (2.5,), True),
    ("frechet", stats.invweibull, (6,), True),
    ("gev", stats.genextreme, (-0.1,), False),
    ("gamma", stats.gamma, (3,), True),
    ("exponential", stats.expon, (), True),
    ("rayleigh", stats.rayleigh, (), True),
    ("pareto", stats.genpareto, (0.1,), True),
    ("uniform", stats.uniform, (), False),
]
each_family = pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])
P = [0.01, 0.5, 0.999]


def draw(case, n=300):
    return case[1](*case[2], scale=3).rvs(n, random_state=1)


@each_family
def test_likelihood_agrees_with_scipy(case):
    name, other, shapes, bounded = case
    x = draw(case)
    expected = other(*other.fit(x, *shapes, **({"floc": 0} if bounded else {})))
    found = fr.data.fit(x, name)
    assert found.distribution.ppf(P) == pytest.approx(expected.ppf(P), rel=2e-3)
    assert found.log_likelihood == pytest.approx(expected.logpdf(x).sum(), abs=1e-4)


@each_family
@pytest.mark.parametrize("method", ["likelihood", "moments"])
@pytest.mark.parametrize(("scale", "offset"), [(1e-90, 0), (1e90, 0), (1, -1e8)])
def test_unit_and_origin_do_not_matter(case, method, scale, offset):
    x = draw(case, 100)
    moved = fr.data.fit(x * scale + offset, case[0], method, bound=offset if case[3] else None)
    expected = fr.data.fit(x, case[0], method).distribution.ppf(P)
    assert (moved.distribution.ppf(P) - offset) / scale == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("case", CASES[:-1], ids=lambda case: case[0])
@pytest.mark.parametrize("method", ["likelihood", "moments"])
def test_the_parent_of_a_truncated_sample_is_recovered(case, method):
    parent = case[1](*case[2], scale=3)
    x = parent.ppf(0.2 + 0.75 * (np.arange(2000) + 0.5) / 2000)
    found = fr.data.fit(x, case[0], method, lower=parent.ppf(0.2), upper=parent.ppf(0.95))
    assert found.distribution.cdf(parent.ppf([0.05, 0.99])) == pytest.approx([0.05, 0.99], abs=2e-3)


@pytest.mark.parametrize("family", ["lognormal", "weibull", "frechet", "gamma"])
def test_a_tiny_coefficient_of_variation(family):
    limit = {"weibull": "gumbel_min", "frechet": "gumbel"}.get(family, "normal")
    x = draw(CASES[0])
    expected = fr.data.fit(x, limit).distribution.ppf(P)
    assert fr.data.fit(x + 1e8, family).distribution.ppf(P) - 1e8 == pytest.approx(expected, 1e-4)


def test_moments_and_statistics():
    x = -draw(CASES[2])
    found = fr.data.fit(x, fr.LogNormal3, "moments").distribution
    expected = x.mean(), x.std(ddof=1), stats.skew(x, bias=False)
    assert (found.mean, found.std, found.skew) == pytest.approx(expected)
    normal = fr.data.fit(x, "normal", "moments")
    expected = stats.goodness_of_fit(stats.norm, x, statistic="ad", n_mc_samples=1).statistic
    assert normal.anderson_darling == pytest.approx(expected)
    log_likelihood = stats.norm(x.mean(), x.std(ddof=1)).logpdf(x).sum()
    assert normal.aicc == pytest.approx(4 + 12 / 297 - 2 * log_likelihood)


def test_degenerate_fits_are_refused_or_named():
    for family in ("lognormal3", "gev"):
        with pytest.raises(fr.ConvergenceError, match="no proper maximum"):
            fr.data.fit([1, 8, 9.5, 9.9, 9.99, 10], family)
    with pytest.raises(fr.ConvergenceError):
        fr.data.fit(1 + stats.lomax(2).rvs(300, random_state=1), "normal", lower=1)
    assert "impossible" in fr.data.fit([*[5, 6] * 15, 20], "uniform", "moments").warnings[0]


@pytest.mark.parametrize(
    ("values", "family", "options", "message"),
    [
        ([2, 2, 2], "normal", {}, "constant"),
        ([0, 1, 2], "weibull", {}, "above 0"),
        ([1, 2, 3], "gumble", {}, "did you mean"),
        ([1, 2, 3], "normal", {"lower": 2}, "outside"),
        ([1, 2, 3], "normal", {"bound": 0}, "no fixed"),
        ([1, 2, 3], "gev", {}, "at least 5"),
        ([1, 2, math.nan], "normal", {}, "missing"),
    ],
)
def test_bad_input(values, family, options, message):
    with pytest.raises(fr.InputError, match=message):
        fr.data.fit(values, family, **options)


@pytest.mark.parametrize("name", ["fy", "σ₁ (N/mm²)", '2" bar\n', "if", "%", "a.b"])
def test_the_line_loads(name, tmp_path):
    found = fr.data.fit(draw(CASES[7]), "gev")
    line = found.line(name)
    key = line.split(" = ")[0].strip('"')
    path = tmp_path / "problem.toml"
    path.write_text(f'limit_state = "40 - {key}"\n[variables]\n{line}\n', encoding="utf-8")
    assert fr.load(path).variables[key] == found.distribution
    assert fr.Problem("40 - x", {"x": found}).variables["x"] == found.distribution


def test_comparison():
    ranking = fr.data.compare(stats.gumbel_r(0, 2).rvs(2000, random_state=2))
    assert set() < set(ranking.plausible) <= {"gumbel", "gev", "lognormal3"}
    assert "above 0" in ranking.skipped["lognormal"]
    assert pickle.loads(pickle.dumps(ranking)) == ranking
    few = fr.data.compare(stats.norm(30, 4).rvs(15, random_state=2))
    assert any("can't tell" in text for text in few.warnings)


def test_probability_paper():
    x = [3, 1, 2, 5]
    beta4 = fr.data.probability_paper(x, "beta4")
    expected = stats.beta(7.5, 7.5, -4, 8).ppf([0.9, 0.999])
    assert beta4.ordinate([0.9, 0.999]) == pytest.approx(expected, abs=5e-5)
    assert beta4.probability(beta4.y) == pytest.approx(beta4.probabilities)
    gumbel = fr.data.probability_paper(x, "gumbel")
    # Gringorten's plotting position, (i - 0.44) / (n + 0.12).
    assert gumbel.y[0] == pytest.approx(-math.log(-math.log(0.56 / 4.12)))
    assert fr.data.probability_paper(x, "lognormal").x == pytest.approx(np.log(sorted(x)))


def test_the_command(tmp_path, capsys):
    x = draw(CASES[3], 50) + 20
    path = tmp_path / "wind.csv"
    path.write_text("n,Speed (m/s)\n" + "".join(f"{i},{v}\n" for i, v in enumerate(x)))
    command = ["fit", str(path), "--column", "Speed (m/s)"]
    assert main(command) == 0
    assert capsys.readouterr().out.splitlines()[-1].startswith("Speed_m_s = { distribution")
    assert main([*command, "--distribution", "gumbel", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)["distribution"]
    assert (found["loc"], found["scale"]) == pytest.approx(stats.gumbel_r.fit(x))
    assert main([*command, "--json"]) == 0
    assert len(json.loads(capsys.readouterr().out)["fits"]) > 5
    assert main([*command, "--lower", "20"]) == 2
