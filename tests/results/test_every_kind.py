"""Every kind of result prints, saves and loads, and its format can grow."""

import json
import math
import pickle

import numpy as np
import pytest

import fractile as fr
from fractile._support.schema import Field
from fractile.results._base import KINDS
from tests.compatibility.stored import names, read, unpickled

NORMAL = fr.Normal(mean=0, std=1)
RESULTS = [name for name in names(folder="to_dict") if "kind" in read(f"to_dict/{name}.json")]


def loaded(tmp_path, content):
    (tmp_path / "r.json").write_text(json.dumps(content))
    return fr.load_result(tmp_path / "r.json")


def test_the_stored_samples_hold_every_kind_of_the_first_release():
    assert len({read(f"to_dict/{name}.json")["kind"] for name in RESULTS}) == 30


@pytest.mark.parametrize("name", RESULTS)
def test_it_saves_and_loads(name, tmp_path):
    result = unpickled(name)
    assert isinstance(result, fr.results.Result)
    assert getattr(fr.results, type(result).__name__) is type(result)
    result.save(tmp_path / "r.json")
    again = fr.load_result(tmp_path / "r.json")
    assert (type(again), again, hash(again)) == (type(result), result, hash(result))
    assert str(again) == str(result)
    assert again.to_dict() == result.to_dict()


@pytest.mark.parametrize("name", RESULTS)
def test_json_of_the_first_release_loads(name, tmp_path):
    stored = read(f"to_dict/{name}.json")
    result = loaded(tmp_path, stored)
    assert type(result) is type(unpickled(name))

    def within(old, new):
        if isinstance(old, dict):
            return all(within(old[key], new[key]) for key in old)
        if isinstance(old, list):
            return len(old) == len(new) and all(map(within, old, new))
        return old == pytest.approx(new, rel=1e-12) if isinstance(old, float) else old == new

    assert within(stored, result.to_dict())


def test_a_loaded_design_reports_its_problem(tmp_path):
    problem = fr.Problem("size - x", {"x": NORMAL}, parameters={"size": 1})
    fr.design.proportion(problem, "size", beta=3, method="form").save(tmp_path / "r.json")
    again = fr.load_result(tmp_path / "r.json")
    assert again.value == pytest.approx(3)
    assert isinstance(again.analysis, fr.results.IndexResult)
    again.report(tmp_path / "r.html")
    assert "size - x" in (tmp_path / "r.html").read_text("utf-8")


def test_loaded_maxima_keep_their_dates_and_methods(tmp_path):
    days = np.arange("2000-03-01", "2012-01-01", dtype="datetime64[D]")
    maxima = fr.data.maxima(fr.Gumbel(loc=5, scale=1).sample(days.size, 1), days, interval="year")
    maxima.save(tmp_path / "r.json")
    again = fr.load_result(tmp_path / "r.json")
    assert np.array_equal(again.times, maxima.times) and again.times.dtype.kind == "M"
    assert again.incomplete == maxima.incomplete
    assert again.return_value(20) == maxima.return_value(20)


def test_a_sweep_keeps_its_shape_infinities_and_awkward_names(tmp_path):
    problem = fr.Problem("beta + layout - x", {"x": NORMAL}, parameters={"beta": 1, "layout": 0})
    cases = {"beta": np.array([[1.0], [50.0], [math.nan]]), "layout": [0, 1], "tag": ["a", "=b"]}
    result = fr.sweep(problem, cases, "monte_carlo", samples=1000, seed=1)
    result.save(tmp_path / "r.json")
    again = fr.load_result(tmp_path / "r.json")
    assert again == result and again.warnings == result.warnings
    assert np.isposinf(again.beta[1]).all() and np.isnan(again.beta[2]).all()
    for name, column in result.cases.items():
        np.testing.assert_array_equal(again.cases[name], column)


@pytest.fixture
def later_release(monkeypatch):
    """Stand in for a release that has changed the class of confidence intervals."""
    monkeypatch.setitem(KINDS, "interval", fr.results.Interval)


@pytest.mark.usefixtures("later_release")
def test_an_added_field_takes_its_default_in_old_files_and_pickles(tmp_path):
    old = fr.data.mean_interval([1, 2, 3])

    class Later(fr.results.Interval, kind="interval"):
        unit = Field[str]("Added later.", default="none")

    rebuild, arguments = old.__reduce__()
    for again in (loaded(tmp_path, old.to_dict()), getattr(Later, rebuild.__name__)(*arguments)):
        assert (type(again), again.lower, again.unit) == (Later, old.lower, "none")


@pytest.mark.usefixtures("later_release")
def test_a_migration_brings_old_files_and_pickles_up_to_date(tmp_path):
    old = fr.data.mean_interval([1, 2, 3])
    stored = pickle.dumps(old)

    class Later(fr.results.Interval, kind="interval"):
        _migrations = (lambda data: {**data, "width": data["upper"] - data["lower"]},)
        width = Field[float]("Added later.")

    rebuild, arguments = pickle.loads(stored).__reduce__()
    for again in (loaded(tmp_path, old.to_dict()), getattr(Later, rebuild.__name__)(*arguments)):
        assert (again.width, again.to_dict()["format"]) == (old.upper - old.lower, 2)
    # A file of the new format is not migrated again.
    assert loaded(tmp_path, {**again.to_dict(), "width": 1}).width == 1
