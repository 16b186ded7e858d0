"""A CalculiX cantilever against beam theory."""

import math
import os
import shutil
from statistics import NormalDist

import pytest

import fractile as fr
from tests.paths import EXAMPLES

pytestmark = pytest.mark.skipif(
    not shutil.which("ccx") and not os.environ.get("CI"), reason="needs CalculiX (ccx)"
)

# w = 4 F L³ / (E b h³) is log-normal: (mean, cov, power) of F, E and h. Shear adds under 0.2%.
FACTORS = [(3000, 0.2, 1), (210000, 0.05, -1), (100, 0.02, -3)]
LOG_MEAN = math.log(4 * 2000**3 / 50) + sum(
    power * math.log(mean / math.hypot(1, cov)) for mean, cov, power in FACTORS
)
LOG_STD = math.sqrt(sum(power**2 * math.log1p(cov**2) for _, cov, power in FACTORS))
BETA = (math.log(18) - LOG_MEAN) / LOG_STD


@pytest.fixture
def beam():
    path = EXAMPLES / "calculix_beam/beam.toml"
    return fr.load(path, allow_commands=True)


def test_the_deflection(beam):
    w = beam.limit_state.run(F=1000, E=2e5, b=40, h=80)["w"]
    assert w == pytest.approx(4 * 1000 * 2000**3 / (2e5 * 40 * 80**3), rel=2e-3)


def test_form_takes_tens_of_runs(beam):
    result = fr.form(beam)
    assert result.beta == pytest.approx(BETA, abs=2e-3 / LOG_STD)
    assert result.evaluations < 60


def test_analyze_keeps_to_its_budget(beam, monkeypatch):
    from fractile.external import _solver

    runs, run = [], _solver.run
    monkeypatch.setattr(_solver, "run", lambda *arguments: runs.append(run(*arguments)))
    result = fr.analyze(beam, max_evaluations=150, seed=1)
    assert 0 < len(runs) <= result.evaluations <= 150
    low, high = result.interval
    # The interval is narrow enough to tell the solid from the beam, so one run gives their ratio.
    ratio = beam.limit_state.run(F=1, E=1, b=50, h=98)["w"] / (4 * 2000**3 / (50 * 98**3))
    assert low < NormalDist().cdf(math.log(ratio) / LOG_STD - BETA) < high < 1.3 * low


def test_a_model_that_calculix_refuses_is_a_crash(beam, tmp_path):
    command = fr.external.Command(**beam.limit_state.to_dict(), folder=tmp_path)
    with pytest.raises(fr.external.RunError, match="ERROR"):
        command.run(F=1000, E=-1, b=40, h=80)
