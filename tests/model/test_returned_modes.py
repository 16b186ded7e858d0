"""A limit state that returns a mapping of modes."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from statistics import NormalDist

import numpy as np
import pytest

import fractile as fr

VARIABLES = dict.fromkeys("xyz", fr.Normal(mean=0, std=1))
FORMULAS = {"first mode": "1 - x", "b": "1.5 - y", "c": "k - z"}
CALLINGS = [None, "trace", "vector", "scalar"]


def margins(x, y, z, k):
    return {"first mode": 1 - x, "b": 1.5 - y, "c": k - z}


def posed(limit_state=margins, **options):
    return fr.Problem(limit_state, VARIABLES, parameters={"k": 2}, **options)


@pytest.mark.parametrize("calling", CALLINGS)
@pytest.mark.parametrize(
    "system", [None, "parallel", 2, "2-out-of-3", [["c", "b"], ["first mode"]]]
)
def test_it_is_the_system_of_its_formulas(calling, system):
    problem = pickle.loads(pickle.dumps(posed(calling=calling, system=system)))
    result, twin = fr.system(problem), fr.system(posed(FORMULAS, system=system))
    assert list(result.modes) == list(FORMULAS)
    assert result.pf == pytest.approx(twin.pf, rel=1e-4)
    assert result.calling == (calling or "trace")


@pytest.mark.parametrize(
    ("calling", "function"),
    [("vector", lambda x: x + 0 * np.sinc(x)), ("scalar", lambda x: math.fsum([x]))],
)
@pytest.mark.parametrize("is_given", [False, True])
def test_one_call_serves_all_modes(calling, function, is_given):
    points = []

    def counted(x, y, z, k):
        points.append(x.size if isinstance(x, np.ndarray) else 1)
        return margins(function(x), y, z, k)

    problem = posed(counted, calling=calling if is_given else None)
    result = fr.monte_carlo(problem, samples=500, seed=1)
    assert result.pf == fr.monte_carlo(posed(FORMULAS), samples=500, seed=1).pf
    assert result.calling == calling
    assert result.evaluations == pytest.approx(sum(points), abs=2)
    assert sum(points) <= (1000 if is_given and calling == "vector" else 530)
    with ThreadPoolExecutor(2) as pool:
        assert fr.monte_carlo(problem, samples=500, seed=1, executor=pool).pf == result.pf


@pytest.mark.parametrize("calling", CALLINGS)
def test_a_sweep(calling):
    result = fr.sweep(posed(calling=calling), {"k": [0.5, 2]})
    assert result.beta == pytest.approx([0.5, 1], abs=1e-4)


def test_active_learning_wastes_no_call():
    calls = []

    def counted(x, y, z, k):
        calls.append((x, y, z))
        return margins(x, y, z, k)

    result = fr.active_learning(posed(counted), max_evaluations=40, seed=1)
    assert result.pf == pytest.approx(1 - math.prod(map(NormalDist().cdf, (1, 1.5, 2))), rel=0.05)
    assert list(result.modes) == list(FORMULAS)
    assert len(set(calls)) == len(calls) == result.evaluations <= 40


@pytest.mark.parametrize("analysis", [fr.monte_carlo, fr.active_learning])
@pytest.mark.parametrize("calling", [None, "scalar"])
@pytest.mark.parametrize(
    ("function", "system", "message"),
    [
        (margins, [["b", "d"]], "unknown mode 'd'"),
        (margins, 4, "from 1 to 3"),
        (margins, "1-out-of-2", "number of modes is 3"),
        (lambda x: 1 - x, 2, "mapping of modes, which system needs"),
        (lambda x: {"a": x} if x > 0 else {"b": x}, None, "mapping of modes, always"),
        (lambda x: {"a": x} if x > 0 else x, None, "mapping of modes"),
        ({"a": lambda x: {"b": x}}, None, "safety margin"),
    ],
)
def test_modes_that_do_not_fit(analysis, calling, function, system, message):
    with pytest.raises(fr.InputError, match=message):
        analysis(posed(function, system=system, calling=calling), seed=1)
