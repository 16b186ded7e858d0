"""Load combinations, their factors and their analysis."""

import itertools
import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import fractile as fr
from fractile import design

ABC = ["a", "b", "c"]


@pytest.mark.parametrize(
    ("kind", "ordered", "count"),
    [
        ("together", False, 1),
        ("freely", False, 7),
        ("at_most_one", False, 3),
        ("chain", False, 3),
        ("together", True, 6),
        ("freely", True, 15),
    ],
)
def test_counts(kind, ordered, count):
    # Tichý (1993), and by counting.
    found = design.combinations({kind: ABC}, ordered=ordered)
    assert len(found) == len(set(found)) == count


def allows(relation, loads):
    """Return whether a relation has a load present, and whether it is obeyed."""
    if isinstance(relation, str):
        return relation in loads, True
    ((kind, parts),) = relation.items()
    present, obeyed = zip(*(allows(part, loads) for part in parts), strict=True)
    rules = {
        "together": len(set(present)) == 1,
        "freely": True,
        "at_most_one": sum(present) <= 1,
        "chain": list(present) == sorted(present, reverse=True),
    }
    return any(present), all(obeyed) and rules[kind]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.data())
def test_nested_relations_against_all_subsets(data):
    def build(names):
        if len(names) == 1:
            return names
        cuts = [0, *sorted(data.draw(st.sets(st.integers(1, len(names) - 1), min_size=1))), None]
        kind = data.draw(st.sampled_from(["together", "freely", "at_most_one", "chain"]))
        return {kind: [build(names[a:b]) for a, b in itertools.pairwise(cuts)]}

    relation = build("abcdef")
    subsets = [s for n in range(1, 7) for s in itertools.combinations("abcdef", n)]
    assert sorted(design.combinations(relation)) == sorted(
        subset for subset in subsets if allows(relation, subset)[1]
    )


@pytest.mark.parametrize(
    ("relation", "message"),
    [
        ({"freely": list(map(str, range(40)))}, "over 100,000"),
        ({"freely": ["a", {"at_most_one": ["a", "b"]}]}, "twice"),
        ({"free": ABC}, "freely"),
        ({"freely": "abc"}, "takes a list"),
        (ABC, "one key"),
    ],
)
def test_bad_relations(relation, message):
    with pytest.raises(fr.InputError, match=message):
        design.combinations(relation)


@pytest.mark.parametrize(
    ("cov", "period", "years", "occurrence", "expected"),
    [
        (0.4, 80, 32, 0.1, 0.4440),
        (0.4, 80, 32, 0.375, 0.6718),
        (0.6, 100, 80, 0.1, 0.5441),
        (0.6, 100, 80, 0.375, 0.7653),
        (0.4, 80, 32, 0.04, 0),
    ],
)
def test_combination_factors(cov, period, years, occurrence, expected):
    # The wind and snow of Tichý (1993), recomputed with SciPy.
    load = fr.LogNormal3(mean=1, cov=cov, skew=1)
    factor = design.combination_factor(
        load, return_period=period, life=80, years=years, occurrence=occurrence
    )
    assert factor == pytest.approx(expected, abs=6e-5)


@pytest.mark.parametrize("period", [1.1, 50, 1e12])
def test_a_load_alone_is_not_reduced(period):
    load = fr.Gumbel(mean=1, cov=0.2)
    factor = design.combination_factor(load, return_period=period, life=100, loads=1)
    assert factor == pytest.approx(1)


VARIABLES = {
    "R": fr.Normal(mean=10, std=1),
    "a": fr.Normal(mean=2, std=0.5),
    "b": fr.Normal(mean=3, std=1),
}


@pytest.mark.parametrize("method", ["form", "analyze"])
def test_each_combination(method):
    # Closed forms: each margin is normal.
    problem = fr.Problem(
        "R - a - b - c", VARIABLES, parameters={"c": 1}, correlation={("a", "b"): 0.5}
    )
    relation = {"freely": ["a", {"at_most_one": ["b", "c"]}]}
    options = {"seed": 1} if method == "analyze" else {}
    result = design.analyze_combinations(problem, relation, method=method, **options)
    expected = {
        "a": 8 / 1.25**0.5,
        "b": 7 / 2**0.5,
        "c": 9,
        "a + b": 5 / 2.75**0.5,
        "a + c": 7 / 1.25**0.5,
    }
    assert {name: r.beta for name, r in result.cases.items()} == pytest.approx(expected, abs=0.01)
    assert result.governing == "a + b" and "governs" in str(result)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["pf"] == result.pf
    with pytest.raises(fr.InputError, match="unknown load"):
        design.analyze_combinations(problem, [["a", "d"]])


def test_turkstra():
    problem = fr.Problem("R - a - b", VARIABLES)
    result = design.turkstra(problem, {"a": fr.Normal(mean=3, std=0.3), "b": 50}, seed=1)
    rest = stats.norm(8, math.sqrt(1.25))
    leading = integrate.quad(lambda x: rest.pdf(x) * (1 - stats.norm.cdf(x - 3) ** 50), 0, 16)[0]
    assert result.governing == "b"
    assert result.pf == pytest.approx(leading, rel=0.035)
    assert result.cases["a"].beta == pytest.approx(4 / math.sqrt(2.09), abs=0.015)
    with pytest.raises(fr.InputError, match="correlated"):
        design.turkstra(fr.Problem("R - a - b", VARIABLES, correlation=[["a", "b", 0.2]]), {"a": 5})
