"""A linear trend in yearly maxima, against SciPy's densities and optimisers."""

import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import fractile as fr

pytestmark = pytest.mark.filterwarnings("ignore:.*(values are few|the fit rules out)")

YEARS = np.delete(np.arange(1941, 2021), [5, 6, 40])
NOISE = stats.genextreme(-0.1, 300, 20).rvs(YEARS.size, random_state=4)
LEVELS = NOISE + 0.5 * (YEARS - 1980)
RECORD = fr.data.maxima(LEVELS, YEARS, interval="year")


def yearly(years, loc, slope, scale, shape=0.0):
    return stats.genextreme(-shape, loc + slope * (years - 1980), scale)


def top(parameters, start):
    """Return the greatest log-likelihood, and where it is."""

    def cost(x):
        loc, slope, scale, shape = (*parameters(*x), 0.0)[:4]
        total = stats.genextreme.logpdf(LEVELS, -shape, loc + slope * (YEARS - 1980), scale).sum()
        return -total if np.isfinite(total) else 1e9

    found = optimize.minimize(cost, start, method="Nelder-Mead", options={"fatol": 1e-7})
    return -found.fun, found.x


@pytest.mark.parametrize(("family", "shape"), [("gumbel", []), ("gev", [0.1])])
def test_it_agrees_with_scipy(family, shape):
    trend = RECORD.trend(family)
    best, point = top(lambda *x: x, [300, 0.5, 20, *shape])
    assert (trend.log_likelihood, trend.slope) == pytest.approx((best, point[1]), abs=1e-4)
    steady, _ = top(lambda loc, *rest: (loc, 0, *rest), [300, 20, *shape])
    assert trend.p_value == pytest.approx(stats.chi2.sf(2 * (best - steady), 1), rel=1e-3)
    limit = best - stats.chi2.ppf(0.9, 1) / 2
    for end in trend.interval:
        found, _ = top(lambda loc, *rest, end=end: (loc, end, *rest), [300, 20, *shape])
        assert found == pytest.approx(limit, abs=2e-3)

    value = trend.return_value(100, at=2050)
    assert value.value == pytest.approx(yearly(2050, *point).isf(0.01), rel=1e-5)
    for end in value.interval:

        def parameters(slope, scale, shape=0.0, end=end):
            loc = end - 70 * slope - stats.genextreme.isf(0.01, -shape, 0, scale)
            return loc, slope, scale, shape

        assert top(parameters, point[1:])[0] == pytest.approx(limit, abs=2e-3)

    life, each = trend.lifetime(50, at=2025), yearly(np.arange(2025, 2075), *point)
    for p in (0.8, 0.5, 0.05, 1e-3, 1e-5):
        exact = -np.expm1(each.logcdf(life.isf(p)).sum())
        assert exact == pytest.approx(p, rel=0.01 if shape else 1e-3)


def test_dates_give_the_same_trend_and_it_saves(tmp_path):
    days = np.array([f"{year}-{1 + year * 5 % 12:02}-15" for year in YEARS], "datetime64[D]")
    fr.data.maxima(LEVELS, days, interval="year").save(tmp_path / "maxima.json")
    trend = fr.load_result(tmp_path / "maxima.json").trend()
    assert trend.slope == pytest.approx(RECORD.trend().slope)
    trend.save(tmp_path / "trend.json")
    again = fr.load_result(tmp_path / "trend.json")
    assert pickle.loads(pickle.dumps(trend)) == trend
    assert again == trend and again.lifetime(10.5, at=2030) == trend.lifetime(10.5, at=2030)


def test_a_steady_analysis_is_warned_of_a_clear_trend():
    assert any("rise with time" in text for text in RECORD.return_value(50).warnings)
    with pytest.warns(UserWarning, match=r"trend\(\)"):
        RECORD.lifetime(50)
    assert not any("with time" in text for text in RECORD.trend().warnings)
    samples = np.random.default_rng(1).gumbel(size=(300, YEARS.size))
    alarms = sum(bool(fr.data.maxima(x, YEARS, interval="year").doubts) for x in samples)
    # Two tests at 1% each.
    assert alarms <= stats.binom.isf(0.01, 300, 0.02)


def test_a_far_year_is_doubted():
    with pytest.warns(UserWarning, match="stays linear"):
        RECORD.trend().lifetime(100, at=2030)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: RECORD.trend("lognormal"), "gumbel or gev"),
        (lambda: RECORD.trend().return_value(50, at=30), "run from 1941 to 2020"),
        (lambda: RECORD.trend().return_value(1, at=2030), "above 1"),
        (lambda: RECORD.trend().lifetime(1e9, at=2030), "too far"),
        (lambda: fr.data.maxima(LEVELS[:9], YEARS[:9], interval="year").trend(), "too few"),
        (lambda: fr.data.maxima(LEVELS, rate=2).trend(), "yearly maxima"),
        (lambda: fr.data.maxima(YEARS / 8, YEARS, interval="year").trend(), "straight line"),
        (lambda: fr.data.maxima(sorted(LEVELS), interval="year", ready=True).trend(), "times"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(fr.InputError, match=message):
        call()
