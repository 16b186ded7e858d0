"""Lists of peaks and of yearly maxima, codes for missing values, and swapped arguments."""

import math
import pickle
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import fractile as fr

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(values are few|the fit rules out|years observed)"
)

maxima = fr.data.maxima
DAYS = np.arange("1991-01-01", "2021-01-01", dtype="datetime64[D]")
LOADS = np.random.default_rng(1).exponential(size=DAYS.size)
STORMS = np.sort(np.random.default_rng(2).choice(DAYS, 90, replace=False))
PEAKS = 5 + np.random.default_rng(3).exponential(size=STORMS.size)
FLOODS = [310, 425, 278, 390, 505, 244]
FLOOD_DAYS = ["2001-03-20", "2002-02-11", "2002-11-05", "2004-01-15", "2005-04-02", "2006-03-09"]


def said(result, words):
    return [text for text in result.warnings if words in text]


@pytest.mark.parametrize("level", [5, float(PEAKS.min()), 5.1])
def test_a_dated_list_keeps_its_peaks(level):
    found = maxima(PEAKS, STORMS, level=level)
    assert found.values.tolist() == PEAKS[level <= PEAKS].tolist()
    span = (STORMS[-1] - STORMS[0]).astype(int) / 365.2425
    assert found.rate == pytest.approx(89 / span * found.values.size / 90)
    with pytest.warns(UserWarning, match="observed="):
        found.lifetime(50, "exponential")
    known = maxima(PEAKS, STORMS, level=level, observed=30)
    assert known.rate == pytest.approx(found.values.size / 30)
    assert not said(known, "observed=")


def test_a_list_with_a_higher_level_names_the_remedy():
    assert said(maxima(PEAKS, STORMS, level=5.7), "ready=True")
    found = maxima(PEAKS, STORMS, level=5.7, ready=True)
    assert found.values.tolist() == PEAKS[PEAKS > 5.7].tolist()
    assert not maxima(PEAKS, STORMS, level=5.7, ready=False).doubts
    assert not maxima(LOADS, DAYS, level=4).doubts


def test_remedies_for_a_list_that_is_taken_as_a_record():
    assert said(maxima(PEAKS, STORMS, interval="year"), "level= in place of interval=")
    assert said(maxima(PEAKS, STORMS, level=5, dip=0.1), "ready=True in place of dip=")
    years, above = np.arange(1931, 2021), PEAKS[PEAKS > 6]
    assert said(maxima(PEAKS, years, level=6, year=1), f"{above.size} readings above 6 gave only")
    found = maxima(PEAKS, years, level=6, year=1, ready=True)
    assert found.values.tolist() == above.tolist()
    assert found.rate == pytest.approx(above.size / 90)


def test_many_short_holes_are_told():
    kept = np.arange(DAYS.size) % 4 != 1
    assert said(maxima(LOADS[kept], DAYS[kept], level=4), "25% of the readings")
    counted = maxima(LOADS[kept], DAYS[kept], level=4, gap="1 day")
    assert counted.rate == pytest.approx(counted.values.size / 22.5, rel=1e-3)
    assert not said(counted, "holes")
    assert not said(maxima(LOADS, np.cumsum(LOADS[::-1]), level=4), "holes")


def test_a_dropped_greatest_reading_is_doubted_in_a_lifetime():
    with pytest.warns(UserWarning, match="the greatest reading, 40,"):
        maxima(np.r_[LOADS[:-201], 40], DAYS[:-200], interval="year").lifetime(50)


@pytest.mark.parametrize("unit", "MDhms")
def test_dates_without_dashes_are_not_plain_numbers(unit):
    stamps = DAYS[: 90 * 31 : 31].astype(f"datetime64[{unit}]")
    packed = [int(re.sub(r"\D", "", str(stamp))) for stamp in stamps]
    assert said(maxima(PEAKS, packed, level=6), "look like dates")
    with pytest.raises(fr.InputError, match="swapped"):
        maxima(packed, PEAKS, interval=1)
    seconds = DAYS.astype("datetime64[s]").astype(int)[-1500:]
    assert not said(maxima(LOADS[:1500], seconds, level=4), "look like dates")


@pytest.mark.parametrize(
    "found",
    [
        maxima(PEAKS, STORMS, level=5),
        maxima(PEAKS, level=5, rate=3),
        maxima(PEAKS, interval="year", ready=True),
        maxima(FLOODS, FLOOD_DAYS, interval="year", start="2000-01-01"),
        maxima(LOADS[:-200], (DAYS - DAYS[0])[:-200], interval="year"),
    ],
)
def test_it_saves_and_pickles(found, tmp_path):
    found.save(tmp_path / "maxima.json")
    for again in (fr.load_result(tmp_path / "maxima.json"), pickle.loads(pickle.dumps(found))):
        assert (again, again.doubts, str(again)) == (found, found.doubts, str(found))


def test_a_list_by_years_and_a_list_with_a_hole():
    years = STORMS.astype("datetime64[Y]").astype(int) + 1970
    assert maxima(PEAKS, years, level=5).rate == pytest.approx(89 / np.ptp(years))
    holed = np.where(np.arange(90) < 45, STORMS, STORMS + 3653)
    assert said(maxima(PEAKS, holed, level=5), "without a peak")
    assert maxima(PEAKS, holed, level=5, gap="5 years").rate == pytest.approx(3, rel=0.05)
    assert said(maxima(PEAKS, STORMS, level=5, observed=360), "suggest")


def test_near_peaks_of_a_list_are_joined():
    found = maxima([6, 7, 8, 6.5], [0, 1, 50, 90], level=5, duration=3, observed=2)
    assert (found.values.tolist(), found.rate) == ([7, 8, 6.5], 1.5)


@pytest.mark.parametrize("options", [{"observed": 30}, {"rate": 3}])
def test_undated_peaks_have_the_closed_form(options):
    found, scale = maxima(PEAKS, level=5, **options), np.mean(PEAKS - 5)
    value = found.return_value(50, "exponential").value
    assert value == pytest.approx(5 + scale * math.log(150))
    assert found.lifetime(50, "exponential").cdf(value) == pytest.approx(math.exp(-1))


@pytest.mark.parametrize("years", [1, 50])
def test_the_interval_is_the_joint_profile_of_rate_and_size(years):
    def top(value):
        def cost(rate):
            sizes = stats.expon.logpdf(PEAKS, 5, (value - 5) / math.log(rate * years)).sum()
            return -sizes - stats.poisson.logpmf(90, 30 * rate)

        return -optimize.minimize_scalar(cost, bounds=(1.5, 6), method="bounded").fun

    found = maxima(PEAKS, level=5, observed=30).return_value(years, "exponential")
    drops = [2 * (top(found.value) - top(end)) for end in found.interval]
    assert np.sqrt(drops) == pytest.approx(stats.norm.isf(0.05), rel=0.04)


@pytest.mark.parametrize(("interval", "rate"), [("year", 1), ("month", 12)])
def test_undated_maxima_of_intervals(interval, rate):
    found = maxima(np.sort(PEAKS), interval=interval, ready=True)
    expected = stats.gumbel_r(*stats.gumbel_r.fit(PEAKS)).isf(1 / (50 * rate))
    assert found.return_value(50).value == pytest.approx(expected, rel=1e-6)
    assert not said(found, "trend")


def test_water_years_keep_all_or_name_a_start():
    assert maxima(FLOODS, FLOOD_DAYS, interval="year").values.tolist() == FLOODS
    (warning,) = said(maxima(FLOODS, FLOOD_DAYS, interval="year", start="2000-01-01"), "dropped")
    assert "278" in warning
    start = re.search("start='(.*?)'", warning)[1]
    followed = maxima(FLOODS, FLOOD_DAYS, interval="year", start=start)
    assert (followed.values.tolist(), followed.warnings) == (FLOODS, ())


def test_peaks_that_no_start_separates():
    days = ["2001-03-20", "2002-02-11", "2002-02-25", "2004-01-15", "2005-04-02", "2006-03-09"]
    assert said(maxima(FLOODS, days, interval="year"), "ready=True")
    assert maxima(FLOODS, days, interval="year", ready=True).values.tolist() == FLOODS


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.dictionaries(st.integers(0, 40), st.integers(0, 364), min_size=3, max_size=30),
    st.integers(0, 11),
)
def test_no_yearly_peak_is_lost(days, month):
    first = np.datetime64("1970-01") + month
    dates = [(first + 12 * year).astype("datetime64[D]") + days[year] for year in sorted(days)]
    values = 100.0 + np.arange(len(dates)) * 7 % 5
    assert maxima(values, dates, interval="year").values.tolist() == values.tolist()


def test_a_code_is_doubted_all_the_way():
    loads = np.where(np.arange(DAYS.size) % 1500 == 7, 9999.9, LOADS)
    found = maxima(loads, DAYS, interval="year")
    assert said(found.return_value(50), "missing=9999.9")
    with pytest.warns(UserWarning, match="9999.9 occurs 8 times"):
        found.lifetime(50)
    clean = maxima(loads, DAYS, interval="year", missing=9999.9)
    assert clean.values.max() < 20 and not clean.doubts
    # This code is never a maximum, but it hides that readings are missing.
    assert said(maxima(np.where(loads > 99, -999, loads), DAYS, level=4), "missing=-999")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: maxima(DAYS, LOADS, interval="year"), "swapped"),
        (lambda: maxima(DAYS.tolist(), LOADS, interval="year"), "swapped"),
        (lambda: maxima(FLOOD_DAYS, FLOODS, interval="year"), "swapped"),
        (lambda: maxima((DAYS, LOADS), interval="year"), "one by one"),
        (lambda: maxima(range(1931, 2021), PEAKS, interval=1, year=1), "swapped"),
        (lambda: maxima(np.arange(90) * 0.25, PEAKS, level=3), "swapped"),
        (lambda: maxima(PEAKS, level=5), "observed="),
        (lambda: maxima(PEAKS, level=5, ready=True), "observed="),
        (lambda: maxima(PEAKS, interval="year"), "ready=True"),
        (lambda: maxima(LOADS, DAYS, level=0), "one long excursion"),
        (lambda: maxima(LOADS, DAYS, interval="year", ready=True), "leave out ready"),
        (lambda: maxima(PEAKS, level=5, observed=30, rate=3), "one of them"),
        (lambda: maxima(PEAKS, level=5, observed=0), "observed"),
        (lambda: maxima(PEAKS, dip=1, rate=3), "dip"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(fr.InputError, match=message):
        call()


def test_a_list_in_order_of_size_is_swapped_only_if_it_is():
    order = np.argsort(PEAKS)
    years = np.arange(1931, 2021)[order]
    assert not said(maxima(PEAKS[order], years, interval="year"), "swapped")
    assert said(maxima(years, PEAKS[order], interval=1, year=1), "swapped")
