"""Plain Monte Carlo."""

import math
import os
import signal
import subprocess
import sys
import threading
import time
from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fractile as fr
from tests.assertions import assert_estimates
from tests.reference_problems.common import (
    BAR_MOMENTS,
    BAR_PF,
    BAR_SIZE,
    SADDLE_PF,
    difference,
    standard,
    steel_bar,
)

assert_agrees = partial(assert_estimates, most_cov=0.02)


def test_steel_bar():
    result = fr.monte_carlo(steel_bar(), samples=10**7, seed=1)
    assert_agrees(result, BAR_PF)
    assert (result.mean, result.std, result.skew) == approx(BAR_MOMENTS, abs=0.01)
    assert (result.samples, result.evaluations, result.seed) == (10**7, 10**7, 1)
    assert_agrees(fr.monte_carlo(steel_bar().with_parameters(d0=BAR_SIZE), cov=0.005, seed=1), 1e-3)


def test_saddle():
    assert_agrees(fr.monte_carlo(standard("3 - y - 0.25*x**2"), cov=0.005, seed=2), SADDLE_PF)


@pytest.mark.parametrize("margin", ["3.5 - floor(x)", "min(4 - y, 0.1*(7 - x))"])
def test_steps_and_decoys(margin):
    assert_agrees(
        fr.monte_carlo(standard(margin), cov=0.04, seed=3), stats.norm.sf(4), most_cov=0.04
    )


@pytest.mark.parametrize("samples", [1, 50, 5000, 300_001])
def test_the_interval_is_the_exact_binomial_one(samples):
    result = fr.monte_carlo(standard("2 - x"), samples=samples, seed=4)
    exact = stats.binomtest(round(result.pf * samples), samples).proportion_ci()
    assert result.interval == approx(tuple(exact), rel=1e-8)


def test_estimates_scatter_as_the_binomial_does():
    p, problem = stats.norm.sf(1), standard("sqrt(2) - x - y")
    estimates = [fr.monte_carlo(problem, samples=40_000, seed=seed).pf for seed in range(400)]
    scores = (np.array(estimates) - p) / math.sqrt(p * (1 - p) / 40_000)
    assert stats.kstest(scores, "norm").pvalue > 0.001


@pytest.mark.parametrize("stop", [{"samples": 1_234_567}, {"cov": 0.004}])
def test_threads_do_not_change_the_result(stop):
    first, *others = (
        fr.monte_carlo(steel_bar(), seed=7, threads=threads, **stop).to_dict()
        for threads in (1, 2, 3, 16)
    )
    assert others == [first] * 3
    assert first["pf"] == approx(BAR_PF, rel=0.02)


def test_a_fresh_seed_is_recorded():
    first, second = (fr.monte_carlo(steel_bar(), samples=1e5) for _ in range(2))
    assert first.seed != second.seed
    assert fr.monte_carlo(steel_bar(), samples=1e5, seed=first.seed).mean == first.mean


@pytest.mark.parametrize("calling", ["trace", "vector", "scalar"])
def test_a_function_sees_the_same_points_as_a_formula(calling):
    function = steel_bar(lambda N, d, fy: np.pi * d**2 / 4 * fy - N, calling=calling)
    a, b = (fr.monte_carlo(problem, samples=30_000, seed=1) for problem in (function, steel_bar()))
    assert (a.pf, a.mean) == approx((b.pf, b.mean), rel=1e-12)
    assert_agrees(a, BAR_PF, most_cov=0.04)


def test_stops_at_whichever_comes_first():
    reached = fr.monte_carlo(steel_bar(), cov=0.01, samples=1e8, seed=1)
    assert reached.converged and 0.0095 < reached.cov <= 0.01
    missed = fr.monte_carlo(steel_bar(), cov=0.01, samples=1e4, seed=1)
    assert missed.samples == 10_000 and not missed.converged and missed.warnings


def test_no_failures_leave_an_upper_bound():
    problem = difference(fr.Uniform(lower=2, upper=3), fr.Uniform(lower=0, upper=1))
    result = fr.monte_carlo(problem, samples=1e5, seed=1)
    assert (result.pf, result.beta) == (0, math.inf)
    assert result.interval == approx((0, 1 - 0.025**1e-5))
    assert result.warnings


def test_certain_failure():
    result = fr.monte_carlo(standard("x - 5000"), samples=1e4, seed=1)
    assert result.pf == 1 and result.interval[0] < 1


def test_a_margin_of_zero_is_a_failure():
    assert_agrees(fr.monte_carlo(standard("max(1 - x, 0)"), seed=1), stats.norm.sf(1))


def test_undefined_points():
    def run(margin="sqrt(X) - 1", **options):
        problem = fr.Problem(margin, {"X": fr.Normal(mean=10, std=3)}, **options)
        return fr.monte_carlo(problem, samples=4e7, seed=1)

    with pytest.raises(fr.InputError, match=r"4\.3e-4 of the points.*X = -.*fail.*safe.*discard"):
        run()
    failed, undefined = stats.norm.cdf(-3), stats.norm.cdf(-10 / 3)
    assert_agrees(run(undefined="fail"), failed)
    assert_agrees(run(undefined="safe"), failed - undefined)
    assert_agrees(run(undefined="discard"), (failed - undefined) / (1 - undefined))
    harmless = run("sqrt(X) - 3")
    assert_agrees(harmless, stats.norm.cdf(-1 / 3))
    assert any("undefined" in warning for warning in harmless.warnings)


@pytest.mark.parametrize(
    ("margin", "valid"),
    [
        ("sqrt(x + 0.5) - 1", "x > -0.5"),
        (lambda x: math.sqrt(x + 0.5) - 1, "x > -0.5"),
        ("sqrt(x + 0.5) - 1", lambda x: math.floor(x + 0.5) >= 0),
    ],
)
def test_results_are_conditional_on_the_valid_domain(margin, valid):
    result = fr.monte_carlo(standard(margin, valid=valid), samples=1e5, seed=1)
    dropped = stats.norm.cdf(-0.5)
    assert_agrees(result, (1 - 2 * dropped) / (1 - dropped))
    assert result.dropped == approx(dropped, abs=0.006)
    assert any("dropped" in warning for warning in result.warnings)


def test_nothing_valid_is_an_error():
    with pytest.raises(fr.ConvergenceError, match="valid"):
        fr.monte_carlo(standard("x", valid="x > 100"), samples=1e4)


@pytest.mark.parametrize(
    ("law", "reference"),
    [
        (fr.Gumbel(loc=10, scale=2), stats.gumbel_r(10, 2)),
        (fr.Gamma(mean=1, std=1.5), stats.gamma(1 / 2.25, scale=2.25)),
        (fr.Normal(mean=1e9, std=1), stats.norm(1e9, 1)),
        (
            fr.LogNormal(mean=1e-9, cov=0.5),
            stats.lognorm(math.log(1.25) ** 0.5, 0, 1e-9 / 1.25**0.5),
        ),
        (stats.laplace(), stats.laplace()),
    ],
)
def test_the_histogram_follows_the_distribution(law, reference):
    result = fr.monte_carlo(fr.Problem("X", {"X": law}), samples=2e6, seed=5)
    histogram = result.histogram
    counts = np.array([histogram.below, *histogram.counts, histogram.above])
    assert counts.sum() == result.samples
    expected = np.diff([0, *reference.cdf(histogram.edges), 1]) * result.samples
    kept = expected > 10
    statistic = ((counts - expected)[kept] ** 2 / expected[kept]).sum()
    assert stats.chi2.sf(statistic, kept.sum()) > 0.001
    assert result.std == approx(reference.std(), rel=0.01)


def test_correlation_is_that_of_the_variables_themselves():
    r, s = fr.Weibull(mean=10, std=3), fr.Gumbel(mean=4, std=2)
    result = fr.monte_carlo(difference(r, s, correlation={("R", "S"): 0.7}), samples=4e6, seed=1)
    assert result.std**2 == approx(9 + 4 - 2 * 0.7 * 6, rel=0.004)


def test_other_threads_run_meanwhile():
    ticks, done = [], threading.Event()

    def tick():
        while not done.wait(0.001):
            ticks.append(None)

    def stop_once_ticked(done_samples, total):
        if len(ticks) > 50:
            raise StopIteration(done_samples)

    threading.Thread(target=tick).start()
    with pytest.raises(StopIteration) as stopped:
        fr.monte_carlo(steel_bar(), samples=1e13, progress=stop_once_ticked)
    done.set()
    assert stopped.value.value > 0


PREAMBLE = "import fractile as fr; p = fr.Problem('3 - x', {'x': fr.Normal(mean=0, std=1)})\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_a_run():
    code = PREAMBLE + "print(flush=True); fr.monte_carlo(p, samples=1e14)"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}

    def default_handler():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen([sys.executable, "-c", code], preexec_fn=default_handler, **pipes) as run:
        try:
            run.stdout.readline()
            time.sleep(0.3)
            run.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in run.communicate(timeout=20)[1]
        finally:
            run.kill()


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
@pytest.mark.long
def test_memory_does_not_grow_with_the_samples():
    code = PREAMBLE + (
        "for samples in (1e7, 1e9):\n"
        "    fr.monte_carlo(p, samples=samples)\n"
        "    print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    small, large = map(int, subprocess.check_output([sys.executable, "-c", code]).split())
    assert large - small < 1024


EVERY_KERNEL = """
import fractile as fr
a, b = fr.LogNormal(mean=2, std=0.3), fr.Gumbel(mean=1, std=0.2)
variables = {"a": a, "b": b, "c": fr.Normal(mean=0, std=1)}
text = "a**b + tan(c/9) + log10(a) + erfc(c) + tanh(b) + hypot(a, c) + sin(c) + atan(c) - 6"
clayton = [{"copula": "clayton", "variables": ["a", "b"], "theta": 2}]
plain = fr.Problem(text, variables)
print(fr._core.instruction_set)
for problem in plain, fr.Problem.from_dict({**plain.to_dict(), "dependence": clayton}):
    for method in fr.monte_carlo, fr.importance_sampling:
        found = method(problem, samples=20_029, seed=1)
        print(found.pf.hex(), found.cov.hex())
    found = fr.monte_carlo(problem, samples=20_029, seed=1)
    print(found.mean.hex(), found.std.hex(), found.skew.hex())
"""


@pytest.mark.skipif(fr._core.instruction_set != "avx512", reason="needs AVX-512")
def test_avx512_and_avx2_agree_to_the_last_bit():
    def run(name):
        environment = {**os.environ, "FRACTILE_SIMD": name}
        command = [sys.executable, "-c", EVERY_KERNEL]
        used, *figures = subprocess.check_output(command, env=environment, text=True).split()
        assert used == name
        return figures

    assert run("avx512") == run("avx2")
