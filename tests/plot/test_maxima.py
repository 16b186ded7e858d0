"""The plots of a record's maxima."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import fractile as fr

YEARS = np.arange(1961, 2021)
LEVELS = stats.gumbel_r(20, 3).rvs(YEARS.size, random_state=1)
ANNUAL = fr.data.maxima(LEVELS, YEARS, interval="year")


def test_return_values_of_yearly_maxima():
    ax = fr.plot.return_values(ANNUAL, years=500, ax=Figure().add_subplot())
    dots, curve = (line.get_xydata() for line in ax.lines)
    assert dots[:2] == pytest.approx(np.c_[[61, 30.5], np.sort(LEVELS)[:-3:-1]])
    periods, values = curve.T
    assert periods[-1] == pytest.approx(500)
    assert values == pytest.approx(stats.gumbel_r(*stats.gumbel_r.fit(LEVELS)).isf(1 / periods))
    band = ax.collections[0].get_paths()[0].vertices
    ends = np.unique(band[band[:, 0] == periods[-1], 1])
    assert ends == pytest.approx(ANNUAL.return_value(500).interval)


def test_return_values_of_peaks_follow_their_rate():
    excess = stats.expon.rvs(size=80, random_state=2)
    peaks = fr.data.maxima(5 + excess, level=5, observed=20)
    dots, curve = fr.plot.return_values(peaks, "exponential", ax=Figure().add_subplot()).lines
    assert dots.get_xdata()[0] == pytest.approx(81 / 4)
    assert curve.get_ydata() == pytest.approx(5 + excess.mean() * np.log(4 * curve.get_xdata()))


def test_a_trend():
    trend = fr.data.maxima(LEVELS + 0.2 * YEARS, YEARS, interval="year").trend()
    dots, median = fr.plot.trend(trend, ax=Figure().add_subplot()).lines
    assert dots.get_xdata().tolist() == YEARS.tolist()
    expected = [trend.return_value(2, at=year).value for year in (1961, 2020)]
    assert median.get_ydata() == pytest.approx(expected)
    with pytest.raises(fr.InputError, match=r"Maxima\.trend, not Maxima"):
        fr.plot.trend(ANNUAL)
