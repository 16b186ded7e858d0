"""Maxima of records against pandas, SciPy and closed forms."""

import json
import math

import numpy as np
import pytest
from scipy import signal, stats

import fractile as fr
from tests.assertions import assert_covers

pytestmark = pytest.mark.filterwarnings("ignore:the fit rules out")

maxima = fr.data.maxima
DAYS = np.arange("1981-01-01", "2021-01-01", dtype="datetime64[D]")
LOADS = np.random.default_rng(1).exponential(size=DAYS.size)


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
@pytest.mark.parametrize(("interval", "rule", "rate"), [("year", "YS", 1), ("month", "MS", 12)])
def test_calendar_intervals(zone, interval, rule, rate):
    pandas = pytest.importorskip("pandas")
    series = pandas.Series(LOADS, pandas.DatetimeIndex(DAYS).tz_localize(zone))
    found = maxima(series.sample(frac=1, random_state=1), interval=interval)
    assert found.values.tolist() == series.resample(rule).max().tolist()
    assert (found.rate, found.incomplete) == (pytest.approx(rate), ())
    assert "sorted" in found.warnings[0]


def test_incomplete_intervals_are_reported():
    loads = LOADS.copy()
    loads[(np.datetime64("1990-01-01") <= DAYS) & (np.datetime64("1991-07-01") > DAYS)] = np.nan
    found = maxima(loads[:-10], DAYS[:-10], interval="year")
    assert found.values.size == 38
    assert [str(start)[:4] for start, _ in found.incomplete] == ["1990", "1991", "2020"]
    shares = [share for _, share in found.incomplete]
    assert shares == pytest.approx([0, 184 / 365, 356 / 366], abs=1e-6)
    assert json.loads(json.dumps(found.to_dict()))["times"][0].startswith("1981-")
    assert maxima(LOADS, DAYS, interval="year", start="2000-10-01").values.size == 39


def test_rounding_does_not_move_borders():
    found = maxima(LOADS[:3000], np.arange(3000) * 0.1, interval=0.3)
    assert found.values.tolist() == LOADS[:3000].reshape(-1, 3).max(axis=1).tolist()
    assert not found.incomplete


def test_excursions():
    # By hand, with straight lines between the readings.
    record = [0, 2, 4, 0, 2, 0, 0, 0, 0, 5]
    found = maxima(record, level=1)
    assert (found.values.tolist(), found.times.tolist()) == ([4, 2, 5], [2, 4, 9])
    assert found.durations == pytest.approx([2.25, 1, 0.8])
    assert found.rate == 0.3
    assert maxima(record, level=1, duration=1).durations == pytest.approx([4, 0.8])
    assert maxima([0, 2, 3, 0], [0, 1, 100, 101], level=1).rate == 0.5


@pytest.mark.parametrize("seed", range(10))
def test_peaks_agree_with_scipy(seed):
    walk = np.random.default_rng(seed).normal(size=2000).cumsum()
    assert maxima(walk, dip=2).times.tolist() == signal.find_peaks(walk, prominence=2)[0].tolist()
    peaks = signal.find_peaks(walk)[0]
    expected = [i for i in peaks if walk[i] == walk[peaks[abs(peaks - i) < 20]].max()]
    assert maxima(walk, duration=20).times.tolist() == expected


def test_a_level_on_rounded_readings_is_doubted():
    assert any("midway" in text for text in maxima(LOADS.round(), level=4).warnings)
    assert not any("midway" in text for text in maxima(LOADS.round(), level=4.5).warnings)


def test_autocorrelation_is_reported():
    found = maxima(np.sin(np.arange(4000) / 50), interval=2)
    assert found.autocorrelation == pytest.approx(math.cos(2 / 50), abs=2e-3)
    assert "correlated" in found.warnings[-1]


@pytest.mark.parametrize(
    "options",
    [
        {"interval": "year"},
        {"interval": "3 months"},
        {"level": 4},
        {"dip": 1},
        {"duration": "week"},
    ],
)
def test_every_method_finds_the_long_term_load(options):
    record = maxima(LOADS, DAYS, **options)
    family = None if "interval" in options else "exponential"
    found = record.return_value(50, family, confidence=0.99)
    # Closed form: a day exceeds x with probability exp(-x).
    assert_covers(found.interval, math.log(50 * 365.2425), widest=4)
    assert found.interval[1] < 12.5
    for choice in (None, family):
        value = record.return_value(50, choice).value
        assert record.lifetime(50, choice).cdf(value) == pytest.approx(math.exp(-1), abs=5e-3)


def test_lifetime_of_pareto_peaks():
    record = maxima(LOADS, DAYS, level=4)
    shape, _, scale = stats.genpareto.fit(record.values, floc=4)
    expected = math.exp(-30 * record.rate * stats.genpareto(shape, 4, scale).sf(11))
    assert record.lifetime(30).cdf(11) == pytest.approx(expected, abs=1e-3)
    with pytest.warns(UserWarning, match="25 times"):
        record.lifetime(1000)


@pytest.mark.long
def test_the_interval_covers():
    parent, hits = fr.Gumbel(loc=20, scale=3), 0
    for seed in range(60):
        record = maxima(parent.sample(40, seed=seed), interval=1, year=1)
        low, high = record.return_value(50, confidence=0.8).interval
        hits += low < parent.isf(1 / 50) < high
    assert stats.binomtest(hits, 60, 0.8).pvalue > 0.01


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: maxima(LOADS), "choose one"),
        (lambda: maxima(LOADS, level=99), "no reading"),
        (lambda: maxima(LOADS, DAYS, interval=365), "length of time"),
        (lambda: maxima(LOADS, DAYS, interval="hour"), "shorter"),
        (lambda: maxima(LOADS, DAYS[1:], level=1), "times"),
        (lambda: maxima(LOADS, interval=365).return_value(50), "no unit"),
        (lambda: maxima(LOADS, DAYS, interval="year").return_value(1), "above 1"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(fr.InputError, match=message):
        call()
