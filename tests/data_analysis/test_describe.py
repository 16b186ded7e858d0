import json
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import fractile as fr
from fractile.data import describe

X, Y = np.random.default_rng(1).gamma(3, size=(2, 150))
PAIRS = st.lists(st.tuples(st.integers(-9, 9), st.integers(-9, 9)), min_size=1, max_size=7)


def figures(sample):
    return [sample.count, sample.mean, sample.std, sample.skew, sample.excess, sample.correlation]


def test_figures_match_scipy():
    shape = stats.skew(X, bias=False), stats.kurtosis(X, bias=False)
    expected = [150, X.mean(), X.std(ddof=1), *shape, np.corrcoef(X, Y)[0, 1]]
    assert figures(describe(X, Y)) == pytest.approx(expected, rel=1e-12)
    assert describe(-X).cov == pytest.approx(stats.variation(X, ddof=1))


@pytest.mark.parametrize(("offset", "unit"), [(1e15, 1), (0, 1e300), (0, 1e-300)])
def test_offsets_and_units_cost_no_digits(offset, unit):
    values = np.array([1.0, 2, 2, 3, 7, 11, 12])
    sample = describe(offset + unit * values)
    assert sample.std / unit == pytest.approx(values.std(ddof=1), rel=1e-12)
    assert sample.skew == pytest.approx(stats.skew(values, bias=False), rel=1e-12)


@given(PAIRS, PAIRS)
def test_merging_equals_describing_all(first, second):
    a, b, both = (describe(*np.transpose(pairs)) for pairs in (first, second, first + second))
    assert figures(a.merge(b)) == pytest.approx(figures(both), abs=1e-10)


def test_published_figures_merge_as_far_as_they_go():
    published = describe(count=150, mean=Y.mean(), std=Y.std(ddof=1))
    merged = describe(X).merge(published)
    assert merged.std == pytest.approx(np.std([X, Y], ddof=1))
    assert (merged.count, merged.skew, merged.excess) == (300, None, None)


def test_small_and_constant_samples_warn():
    assert describe(X, Y).warnings == ()
    (warning,) = describe(X[:30], Y[:30]).warnings
    assert "correlation needs over 50, skew needs over 100" in warning
    assert "std" not in warning
    assert figures(describe([0.1] * 7)) == [7, 0.1, 0, None, None, None]


def test_a_description_prints_pickles_and_is_json():
    sample = describe(X, Y)
    assert pickle.loads(pickle.dumps(sample)) == sample
    assert json.loads(json.dumps(sample.to_dict()))["paired"]["count"] == 150
    assert "correlation" in repr(sample)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: describe([]), "at least 1"),
        (lambda: describe(X, Y[:3]), "3 paired"),
        (lambda: describe(X, mean=1), "not both"),
        (lambda: describe(mean=1, std=1), "all of count"),
        (lambda: describe(count=5, mean=1, std=-1), "negative"),
        (lambda: describe(count=5, mean=1, std=1, skew=3), "within"),
        (lambda: describe(X).merge(Y), "result of describe"),
        (lambda: describe(X).merge(describe(X, Y)), "only one"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(fr.InputError, match=message):
        call()
