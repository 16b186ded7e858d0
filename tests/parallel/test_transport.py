"""What arrives at a worker is what was sent, and a cluster gets enough of it."""

import multiprocessing
import os
import random
import time
from concurrent.futures import ProcessPoolExecutor

import pytest
from distributed import Client, LocalCluster
from scipy import stats

import fractile as fr

VARIABLES = {"u": fr.Uniform(lower=0, upper=1), "S": fr.Normal(mean=4, std=1)}


@pytest.fixture(scope="module")
def pool():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        yield executor


def test_a_scipy_normal_inside_a_model_arrives_unchanged(pool):
    law = stats.Normal(mu=10, sigma=2)
    model = fr.Model(lambda u: float(law.icdf(u)), ["R"])
    for problem in (
        fr.Problem(lambda u, S: law.icdf(u) - S, VARIABLES, calling="vector"),
        fr.Problem("R - S", VARIABLES, model=model),
    ):
        assert fr.form(problem, executor=pool).beta == pytest.approx(6 / 5**0.5, abs=0.01)


def test_a_transformed_scipy_variable_travels(pool):
    problem = fr.Problem("3 - x", {"x": stats.exp(stats.Normal())})
    result = fr.monte_carlo(problem, samples=20_000, seed=1, executor=pool)
    assert result.pf == pytest.approx(stats.lognorm(1).sf(3), abs=0.01)


@pytest.mark.parametrize(("calling", "samples"), [("scalar", 9), ("vector", 9), ("vector", 10**5)])
def test_a_function_that_differs_on_a_worker_is_refused(pool, calling, samples):
    here = os.getpid()
    problem = fr.Problem(lambda S: 9 * (os.getpid() == here) - S, VARIABLES, calling=calling)
    with pytest.raises(fr.InputError, match="on a worker and"):
        fr.monte_carlo(problem, samples=samples, seed=1, executor=pool)


def test_a_random_function_is_not_refused(pool):
    problem = fr.Problem(lambda S: random.gauss(4, 1) - S, VARIABLES, calling="scalar")
    assert 0.3 < fr.monte_carlo(problem, samples=400, seed=1, executor=pool).pf < 0.7


@pytest.mark.long
def test_an_adaptive_cluster_grows():
    problem = fr.Problem(lambda S: time.sleep(0.1) or 5 - S, VARIABLES, calling="scalar")
    options = {
        "processes": False,
        "protocol": "tcp",
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        adaptive = cluster.adapt(minimum=1, maximum=4, interval="200ms")
        with Client(cluster) as client:
            fr.monte_carlo(problem, samples=200, seed=1, executor=client)
        assert any(change["status"] == "up" for _, change in adaptive.log)
