"""What the first release pickled still opens, holds the same values, and works."""

import io
import json
import math
import pickle
import shutil
from collections.abc import Mapping

import numpy as np
import pytest
from scipy import stats

import fractile as fr

from .stored import names, read, unpickled
from .surface import array_parts


def assert_same_number(value, stored, where):
    if isinstance(stored, float):
        # Derived values are computed on access, and their last digits depend on the platform.
        assert value == pytest.approx(stored, rel=1e-9, abs=0, nan_ok=True), where
    else:
        assert value == stored, where


def assert_holds(value, stored, where):
    """Compare with a description by `make.described`. Objects may have gained attributes."""
    if isinstance(stored, list):
        assert isinstance(value, (list, tuple)) and len(value) == len(stored), where
        for i, (item, old) in enumerate(zip(value, stored, strict=True)):
            assert_holds(item, old, f"{where}[{i}]")
    elif not isinstance(stored, dict):
        assert_same_number(value, stored, where)
    elif "array" in stored:
        assert isinstance(value, np.ndarray), where
        assert_holds(array_parts(value), stored["array"], where)
    elif "mapping" in stored:
        assert isinstance(value, Mapping), where
        assert_holds(list(value.items()), stored["mapping"], where)
    elif "text" in stored:
        assert str(value) == stored["text"], where
    elif "function" in stored:
        assert value.__name__ == stored["function"], where
    else:
        for name in stored["object"]["classes"]:
            assert isinstance(value, getattr(fr, name)), where
        for name, old in stored["object"]["attributes"].items():
            assert_holds(getattr(value, name), old, f"{where}.{name}")


def assert_keeps(value, stored, where):
    """Compare JSON, in which tables may have gained keys."""
    if isinstance(stored, dict):
        assert stored.keys() <= value.keys(), where
        for key in stored.keys() - {"format", "version"}:
            assert_keeps(value[key], stored[key], f"{where}.{key}")
    elif isinstance(stored, list):
        assert len(value) == len(stored), where
        for i, (item, old) in enumerate(zip(value, stored, strict=True)):
            assert_keeps(item, old, f"{where}[{i}]")
    else:
        assert_same_number(value, stored, where)


def test_all_that_the_pickles_import_is_there():
    """This also covers those that are skipped for their version of SciPy or pandas."""
    imports = {tuple(pair) for name in names() for pair in read(f"pickles/{name}.json")["imports"]}
    assert imports
    for module, name in imports:
        assert callable(pickle.Unpickler(io.BytesIO()).find_class(module, name))


@pytest.mark.parametrize("name", names())
def test_it_holds_its_values_prints_and_pickles_again(name):
    value, stored = unpickled(name), read(f"pickles/{name}.json")["value"]
    assert_holds(value, stored, name)
    assert str(value) and " object at 0x" not in repr(value)
    if hasattr(value, "_repr_html_"):
        assert "<table" in value._repr_html_()
    assert_holds(pickle.loads(pickle.dumps(value)), stored, name)


@pytest.mark.parametrize("name", names(folder="to_dict"))
def test_to_dict_loses_nothing(name):
    text = json.dumps(unpickled(name).to_dict(), allow_nan=False)
    assert_keeps(json.loads(text), read(f"to_dict/{name}.json"), name)


@pytest.mark.parametrize("name", names("result", "to_dict"))
def test_a_saved_result_opens(name, tmp_path):
    (tmp_path / "saved.json").write_text(json.dumps(read(f"to_dict/{name}.json")))
    result = fr.load_result(tmp_path / "saved.json")
    assert_holds(result, read(f"pickles/{name}.json")["value"], name)


@pytest.mark.parametrize("name", names("distribution", "to_dict"))
def test_the_file_form_of_a_distribution_opens(name):
    assert fr.Distribution.from_dict(read(f"to_dict/{name}.json")) == unpickled(name)


@pytest.mark.parametrize("name", sorted(set(names("problem", "to_dict")) - {"problem_command"}))
def test_the_file_form_of_a_problem_opens(name):
    assert fr.Problem.from_dict(read(f"to_dict/{name}.json")) == unpickled(name)


# Closed forms: R ~ N(5, 0.6) and S ~ N(2, 0.8), so R - S ~ N(3, 1) without correlation.
INDICES = {
    **dict.fromkeys(["formula", "valid", "scipy", "scipy_new_style", "command"], 3),
    **dict.fromkeys(["function", "function_scalar", "function_valid"], 3),
    "constant": 1.5 / 0.6,
    "correlated": 3 / math.sqrt(1 - 2 * 0.3 * 0.6 * 0.8),
    "file": 3 / 0.6,
}


@pytest.mark.parametrize("name", INDICES)
def test_a_problem_has_its_index(name):
    if name == "command" and not shutil.which("python3"):
        pytest.skip("its program is python3")
    assert fr.form(unpickled(f"problem_{name}")).beta == pytest.approx(INDICES[name], abs=1e-4)


def test_a_system_has_its_probability():
    # The modes b and c are independent, with indices of 2.5. If both fail, so does a.
    each = stats.norm.sf(2.5)
    assert fr.system(unpickled("problem_parallel")).pf == pytest.approx(each**2, rel=1e-3)
    assert fr.system(unpickled("problem_cut_sets")).pf == pytest.approx(stats.norm.sf(3), rel=1e-3)


def test_parameters_can_still_be_set():
    problem = unpickled("problem_file")
    assert fr.form(problem.with_parameters(size=0.5)).beta == pytest.approx(0.5 / 0.3)


def test_a_problem_draws_as_a_new_one_does():
    old = unpickled("problem_parameters")
    new = fr.Problem(old.limit_state, old.variables, parameters=old.parameters)
    first, second = (fr.monte_carlo(problem, samples=10**5, seed=1) for problem in (old, new))
    assert first.failures == second.failures > 0


def test_the_methods_of_results_work(tmp_path):
    fit, maxima = unpickled("data_fit"), unpickled("data_maxima")
    assert fit.line("snow").startswith('snow = { distribution = "gumbel"')
    assert fr.Problem("2 - S", {"S": fit}).variables["S"] == fit.distribution
    assert maxima.return_value(20).value == pytest.approx(float(unpickled("data_return_value")))
    assert unpickled("data_describe").merge(unpickled("data_describe_summary")).count == 6 + 12
    paper = unpickled("data_probability_paper")
    assert paper.ordinate(0.5) == pytest.approx(-math.log(math.log(2)))
    assert len(unpickled("sweep_grid").to_pandas()) == 2 * 3
    result = unpickled("result_analyze")
    result.save(tmp_path / "again.json")
    assert fr.load_result(tmp_path / "again.json") == result
    result.report(tmp_path / "report.html")
    assert "size * R - S" in (tmp_path / "report.html").read_text(encoding="utf-8")
