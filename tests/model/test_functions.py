"""Python functions as limit states: binding, the choice of calling, and errors."""

import _thread
import contextlib
import functools
import itertools
import math
import operator
import random
import traceback

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import fractile as fr

XY = {"x": fr.Normal(mean=0, std=1), "y": fr.Normal(mean=0, std=1)}


def sample(function, samples=2000, **options):
    return fr.monte_carlo(fr.Problem(function, XY, **options), samples=samples, seed=7)


def assert_same_as_floats(function, calling):
    guessed, plain = sample(function), sample(function, calling="scalar")
    assert (guessed.calling, plain.calling) == (calling, "scalar")
    assert guessed.failures == plain.failures
    assert guessed.mean == pytest.approx(plain.mean, rel=1e-9, abs=1e-9)
    assert guessed.std == pytest.approx(plain.std, rel=1e-9, abs=1e-9)


def swallows(x, y):
    try:
        shift = 5.0 if x > 50 else 0.0
    except BaseException:
        shift = 0.0
    return 1 + shift - x - y


def changes_an_alias(x, y):
    load = x
    load += y
    return 1 - math.e * load + np.sinc(x)


def changes_its_argument(x, y):
    x *= 2
    return 1 - x - np.sinc(y)


def takes_many_steps(x, y):
    for _ in range(25_000):
        x = x + 1e-6
    return 1 - x - y


@pytest.mark.parametrize(
    "function",
    [
        lambda x, y: 1 - x * y + abs(-x) / (2 + y**2) - 2**x + (-2.0) ** 2,
        lambda x, y: x % 0.7 + (y // -0.3) * 0.01 - 5 % (x * x + 1),
        lambda x, y: np.float64(2) - np.maximum(x, y) + np.minimum(x, 0.5) * np.int64(2),
        lambda x, y: np.where((x > 0) & (y < 1) | (x == y), x, -y) + (x > y) * 0.5,
        lambda x, y: np.where((x > 0) ^ np.logical_not(y >= 0), 1, -1) + x,
        lambda x, y: np.where(x < 9, x, np.inf) + np.clip(y, -0.5, None) + np.clip(x, 0, 1),
        lambda x, y: np.sum([x, y, x * y]) + sum([x, y]) + np.prod([x, y]),
        lambda x, y: 2 - np.sqrt(np.sum((np.array([x, y]) * [1, 2]) ** 2)),
        lambda x, y: 1 - np.array([0.6, 0.8]) @ np.stack([x, y]),
        lambda x, y: np.sum(np.sin(x * np.array([1.0, 2.0]))) + np.polyval([1, 2, -1], y),
        lambda x, y: np.exp(np.asarray(x)) - y + np.zeros_like(x),
        lambda x, y: special.erf(x) + special.erfc(y) - special.ndtr(x),
        lambda x, y: np.arctan2(x, y) + np.hypot(x, y) - np.heaviside(x, 0.5),
    ],
)
def test_arithmetic_is_traced(function):
    assert_same_as_floats(function, "trace")


@pytest.mark.parametrize(
    "name",
    "sign floor ceil trunc sqrt cbrt square reciprocal exp exp2 expm1 log log2 log10 log1p sin cos "
    "tan sinh cosh tanh arcsin arccos arctan arcsinh arctanh radians degrees deg2rad rad2deg fabs "
    "negative positive".split(),
)
def test_ufuncs_are_traced(name):
    assert_same_as_floats(lambda x, y: getattr(np, name)(0.5 + 0.4 * np.sin(x)) - y, "trace")


BINARY = [operator.add, operator.sub, operator.mul, np.minimum, np.maximum, np.hypot]
TREES = st.recursive(
    st.sampled_from(["x", "y"]) | st.floats(-3, 3),
    lambda trees: (
        st.tuples(st.sampled_from([operator.neg, abs, np.sin, np.tanh]), trees)
        | st.tuples(st.sampled_from(BINARY), trees, trees)
    ),
    max_leaves=10,
)


@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@given(TREES)
def test_any_expression_is_traced(tree):
    def value(node, names):
        if isinstance(node, tuple):
            return node[0](*(value(child, names) for child in node[1:]))
        return names.get(node, node)

    assert_same_as_floats(lambda **names: value(tree, names) + names["x"] / 7 + 0.3, "trace")


@pytest.mark.parametrize(
    "function",
    [
        lambda x, y: 1 - np.sinc(x) - y,
        lambda x, y: 1 - np.max([x, y], axis=0),
        lambda x, y: stats.norm.cdf(np.asarray(x, dtype=float)) - y,
        changes_its_argument,
    ],
)
def test_array_code_is_called_with_arrays(function):
    assert_same_as_floats(function, "vector")


@pytest.mark.parametrize(
    "function",
    [
        lambda x, y: 3 - math.sin(x) - y,
        lambda x, y: 1 - max(x, y),
        lambda x, y: 1 - x if x > 0 else 1 - y,
        lambda x, y: 1 - float(f"{x:.17g}") - y,
        lambda x, y: 1 - np.max([x, y]),
        lambda x, y: 1 + x - np.max([x, y]),
        lambda x, y: 1 - x - np.mean(y),
        lambda x, y: 1 - np.sum(np.array([1, 2]) * np.sinc(x)) - y,
        lambda x, y: 1.5 - ((x > 0) + (y > 0)),
        lambda x, y: 1 - x - (y if isinstance(y, float) else 0),
        lambda x, y: 1 - np.where(x > 3, 0 if isinstance(x, float) else 9, y),
        lambda x, y: 1 - np.where(x < -3, 0 if isinstance(x, float) else 9, y),
        functools.cache(lambda x, y: 1 - x - y),
        changes_an_alias,
    ],
)
def test_other_code_is_called_with_floats(function):
    assert_same_as_floats(function, "scalar")


def test_a_swallowed_refusal_and_a_long_tape_end_the_trace():
    assert sample(swallows).calling == "vector"
    assert sample(takes_many_steps, samples=10).calling == "vector"


def test_random_and_stateful_functions_are_not_traced():
    noise, counter = random.Random(1), itertools.count()
    for function in (lambda x: x + noise.gauss(0, 1), lambda x: x + next(counter) % 5):
        result = sample(function)
        assert result.calling == "scalar"
        assert any("other values" in warning for warning in result.warnings)
        with pytest.raises(fr.InputError, match="random or stateful"):
            sample(function, calling="trace")


def test_inversion_means_not():
    result = sample(lambda x: np.where(~(x > 0), 1, -1))
    assert (result.calling, result.failures) == ("trace", sample("-x").failures)
    result = sample(lambda x: 0 * np.sinc(x) + np.where(~(x > 0), 1, -1))
    assert (result.calling, result.failures) == ("vector", sample("-x").failures)


def test_a_function_may_need_arrays():
    def masks(x, y):
        x[x < 0] = 0
        return 1 - np.column_stack([x, y]) @ np.ones((2, 1))

    result = sample(masks)
    assert (result.calling, result.failures) == ("vector", sample("1 - max(x, 0) - y").failures)
    with pytest.raises(fr.InputError, match="other values for many points"):
        sample(lambda x: x - sum(x) / len(x) + 1)


@pytest.mark.parametrize("use", [str, repr, "{}".format, "%s".__mod__, float, int, bool, hash])
def test_a_tracing_value_does_not_reach_the_outside(use):
    written = []

    def model(x):
        written.append((use(x), x))
        return 1 - x

    sample(model, samples=10)
    assert written
    assert all(isinstance(x, (float, np.ndarray)) for _, x in written)


def test_globals_are_read_anew_and_names_do_not_clash():
    level = [2.0]
    problem = fr.Problem(
        lambda t_0, t__1: level[0] - t_0 * 1 + 0 * t__1, dict.fromkeys(("t_0", "t__1"), XY["x"])
    )
    assert fr.form(problem).beta == pytest.approx(2)
    level[0] = 3.0
    assert (fr.form(problem).beta, fr.form(problem).calling) == (pytest.approx(3), "trace")


class Model:
    def __call__(self, y, c):
        return c - y


def passes_positions(function):
    return functools.wraps(function)(lambda *values: function(*values))


@pytest.mark.parametrize("calling", ["trace", "vector", "scalar"])
@pytest.mark.parametrize(
    "function",
    [
        lambda y, k: k + 1 - y,
        lambda y, /, *, c: c - y,
        lambda y, other=3, /: other - y,
        lambda y, k=9, other=1: k + other - y,
        lambda x, **rest: rest["c"] - rest["y"] + rest["k"] - 2,
        functools.partial(lambda first, y, k: first + k - y, 2, k=1),
        passes_positions(lambda c, y: c - y),
        Model(),
    ],
)
def test_arguments_are_matched_by_name(function, calling):
    result = fr.form(fr.Problem(function, {**XY, "c": 3}, parameters={"k": 2}, calling=calling))
    assert (result.beta, result.calling) == (pytest.approx(3), calling)


def test_the_micro_sign_reaches_an_argument_that_python_spells_as_mu():
    problem = fr.Problem(lambda μ: 2 - μ, {"\N{MICRO SIGN}": XY["x"]})
    assert fr.form(problem).beta == pytest.approx(2)


@pytest.mark.parametrize(
    ("function", "message"),
    [(lambda x, Y: x, "did you mean 'y'"), (lambda *values: 1, "none of the variables")],
)
def test_wrong_arguments_are_refused_at_construction(function, message):
    with pytest.raises(fr.InputError, match=message):
        fr.Problem(function, XY)


def test_modes_mix_and_the_slowest_calling_is_reported():
    result = sample({"a": "1 - x", "b": lambda y: 1 - y, "c": lambda x: 1 + math.fabs(x)})
    assert (result.calling, result.failures) == ("scalar", sample("min(1 - x, 1 - y)").failures)


@pytest.mark.parametrize(
    ("kind", "trials", "on_tape"),
    [(float, 2, 0), (lambda x: x, 7, 100), (lambda x: np.asarray(x, dtype=float), 16, 0)],
)
def test_guessing_is_cheap_and_counted(kind, trials, on_tape):
    points = []

    def model(x):
        points.append(x.size if kind is not float and isinstance(x, np.ndarray) else 1)
        return 1 - kind(x)

    assert sample(model, samples=100).evaluations == sum(points) + on_tape == 100 + trials


@pytest.mark.parametrize("calling", [None, "vector", "scalar"])
def test_an_exception_comes_back_as_itself_with_its_point(calling):
    class Diverged(Exception):
        pass

    def model(x, y):
        if np.any(x > 2.5):
            raise Diverged
        return 1 - y

    with pytest.raises(Diverged) as caught:
        sample(model, calling=calling)
    shown = "".join(traceback.format_exception(caught.value))
    assert float(shown.split("raised this at x=")[1].split(",")[0]) > 2.5


def test_a_domain_error_of_math_is_the_users_exception():
    with pytest.raises(ValueError, match=r"math domain error|nonnegative") as caught:
        sample(lambda x: math.sqrt(x))
    assert not isinstance(caught.value, fr.FractileError)


def test_a_check_point_that_fails_is_no_error():
    def model(x):
        if np.any(np.abs(x) > 2.6):
            raise RuntimeError
        return 1 - x

    result = fr.form(fr.Problem(model, XY), "successive_approach")
    assert (result.beta, result.calling) == (pytest.approx(1), "vector")


@pytest.mark.parametrize("valid", ["x > 0", lambda x: x > 0, lambda x: bool(x > 0)])
def test_the_function_is_not_called_where_valid_is_false(valid):
    result = sample(lambda x: 1 - math.sqrt(x), samples=20_000, valid=valid)
    assert result.pf == pytest.approx(2 * stats.norm.sf(1), abs=0.02)
    assert sample(lambda x: 1 - x**0.5, valid="x > 0").calling == "trace"


@pytest.mark.parametrize("calling", [None, "vector", "scalar"])
@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x: None, "returned None"),
        (lambda x: "1.5", "returned '1.5'"),
        (lambda x: x > 1, "R - S, not R > S"),
        (lambda x: x + 1j, "real number"),
        (lambda x, y: (x, y), "one number for each point"),
        (lambda x: {"a": {"b": x}}, "safety margin"),
        (lambda x: {1: x}, "name each with text"),
    ],
)
def test_a_wrong_return_value_is_named(function, message, calling):
    with pytest.raises(fr.InputError, match=message):
        sample(function, calling=calling)


def test_valid_must_return_a_truth_value():
    with pytest.raises(fr.InputError, match="True or False"):
        sample("1 - x", valid=lambda x: x + 3)


def test_a_forced_calling_does_not_fall_back():
    with pytest.raises(fr.InputError, match=r"can't be traced.*branches"):
        sample(lambda x: max(x, 0), calling="trace")
    with pytest.raises(fr.InputError, match="one number for each point"):
        sample(lambda x, y: np.max([x, y]), calling="vector")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("root", [np.sqrt, np.ma.sqrt])
def test_undefined_points_of_array_code_are_quiet_and_counted(root):
    result = sample(lambda x: 1 + root(x), calling="vector", undefined="fail")
    assert result.failures == sample("x").failures


def test_a_scalar_loop_can_be_interrupted():
    calls = itertools.count(1)

    def model(x):
        if next(calls) == 5:
            _thread.interrupt_main()
        return x

    with contextlib.suppress(KeyboardInterrupt):
        sample(model, samples=100_000, calling="scalar")
    assert next(calls) <= 7
