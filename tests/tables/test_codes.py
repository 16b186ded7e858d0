"""Codes for missing values."""

import numpy as np
import pytest

from fractile._support.missing import suspected_codes
from fractile.data import read_column


@pytest.mark.parametrize("code", [99, 99.9, 999, -999, -9999.9, -99.99, 9999, 32767, 9.96921e36])
@pytest.mark.parametrize("count", [1, 7, 300])
def test_a_code_is_named_with_its_count_and_option(saved, code, count):
    waves = np.random.default_rng(1).weibull(1.5, 100).round(2)
    path = saved("H\n" + "\n".join(map(str, [*waves, *[code] * count])))
    times = "once" if count == 1 else f"{count} times"
    with pytest.warns(UserWarning, match=f"occurs {times}") as caught:
        read_column(path)
    assert str(caught[0].message).endswith(f"missing={code}")
    assert caught[0].filename == __file__
    assert read_column(path, missing=code).tolist() == waves.tolist()


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng, n: rng.normal(99, 3, n).round(),
        lambda rng, n: rng.normal(999, 12, n).round(),
        lambda rng, n: rng.normal(0, 6, n).round(1),
        lambda rng, n: rng.normal(0, 60, n).round(),
        lambda rng, n: rng.gumbel(60, 15, n).round(),
        lambda rng, n: rng.lognormal(4, 1, n).round(),
        lambda rng, n: rng.integers(0, 360, n).astype(float),
    ],
)
def test_true_readings_are_no_codes(draw):
    rng = np.random.default_rng(2)
    assert not any(suspected_codes(draw(rng, n)) for n in (20, 50, 1000) for _ in range(30))
