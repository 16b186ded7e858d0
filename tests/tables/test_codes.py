"""Codes for missing values."""

import ast

import numpy as np
import pytest

from fractile._cli import main
from fractile._support.missing import suspected_codes
from fractile.data import read_column


@pytest.mark.parametrize(
    "code",
    [
        99,
        99.9,
        999,
        -999,
        -9999.9,
        -99.99,
        9999,
        32767,
        9.96921e36,
        9.9e37,
        3276.7,
        6553.5,
        -997,
        255,
    ],
)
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


@pytest.mark.parametrize(
    "codes",
    [[999, 999, 990], [-999, -998], [99.9, 99.9, 97.9], [9999, 9997, 9500], [-999, -997, 999, 998]],
)
@pytest.mark.parametrize("size", [30, 3000])
def test_a_far_cluster_is_named_whole(saved, codes, size):
    winds = (8 * np.random.default_rng(1).weibull(2, size)).round(1).tolist()
    path = saved("v\n" + "\n".join(map(str, winds + codes)))
    with pytest.warns(UserWarning, match="stand apart") as caught:
        read_column(path)
    missing = ast.literal_eval(str(caught[0].message).partition("missing=")[2])
    assert missing == sorted(set(codes))
    assert read_column(path, missing=missing).tolist() == winds


def test_readings_around_a_code_are_no_cluster():
    assert not suspected_codes(np.array([0, 97, 98, 99, 99, 101.0]))
    assert not suspected_codes(np.r_[np.arange(100) / 10, 985:1010])


@pytest.mark.parametrize("tail", [1.5, 3])
def test_long_tails_are_seldom_warned_of(tail):
    rng = np.random.default_rng(3)
    scales = 10 ** rng.uniform(0, 3, 250)
    samples = [(scale * rng.pareto(tail, n)).round() for scale in scales for n in (30, 1000)]
    assert sum(bool(suspected_codes(sample)) for sample in samples) <= len(samples) / 100


@pytest.mark.parametrize(
    "command",
    [
        "fit --distribution normal",
        "fit --distribution lognormal",
        "maxima --ready",
        "maxima --ready --distribution lognormal",
        "maxima --level 500 --observed 10",
    ],
)
def test_a_command_tells_of_a_code_once(saved, capsys, command):
    values = np.random.default_rng(1).gumbel(30, 5, 30).round(1)
    name, *flags = command.split()
    main([name, str(saved("v\n-999\n" + "\n".join(map(str, values)))), *flags])
    assert "".join(capsys.readouterr()).count("--missing=-999") == 1
