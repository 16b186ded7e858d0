"""`fractile maxima`."""

import json
import math
import re
import shlex

import numpy as np
import pytest
from scipy import stats

import fractile as fr

DAYS = np.arange("1991-01-01", "2021-01-01", dtype="datetime64[D]")
SPEEDS = stats.weibull_min(2, scale=10).rvs(DAYS.size, random_state=1).round(2)
YEARS = np.arange(1991, 2021)
ANNUAL = np.array(
    [SPEEDS[DAYS.astype("datetime64[Y]") == np.datetime64(str(y))].max() for y in YEARS]
)
GUMBEL = stats.gumbel_r(*stats.gumbel_r.fit(ANNUAL))
STORMS = np.sort(np.random.default_rng(2).choice(DAYS, 90, replace=False))
PEAKS = 5 + np.random.default_rng(3).exponential(size=STORMS.size)
FLOODS = [310, 425, 278, 390, 505, 244]
FLOOD_DAYS = ["2001-03-20", "2002-02-11", "2002-11-05", "2004-01-15", "2005-04-02", "2006-03-09"]


@pytest.fixture
def table(tmp_path):
    """Write columns to a file, and return the command for its columns `v` and `t`."""

    def table(**columns):
        rows = [columns, *zip(*columns.values(), strict=True)]
        (tmp_path / "t.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        return "maxima", tmp_path / "t.csv", "--column", "v", *["--time", "t"] * ("t" in columns)

    return table


@pytest.fixture
def answer(run):
    def answer(*arguments):
        code, out, err = run(*arguments, "--json")
        assert code == 0, err
        return json.loads(out)

    return answer


@pytest.fixture
def pasted(run, answer, tmp_path):
    """Paste the last line into a problem, and return the chance of a load over a limit."""

    def pasted(limit, *arguments):
        line = run(*arguments)[1].splitlines()[-1]
        problem = f'limit_state = "{limit} - {line.split()[0]}"\n[variables]\n{line}\n'
        (tmp_path / "p.toml").write_text(problem)
        return answer("run", tmp_path / "p.toml", "--method", "form")["pf"]

    return pasted


def test_a_daily_record_gives_scipys_return_values(table, run, answer):
    command = *table(t=DAYS, v=SPEEDS), "--return-period", 200, 20, "--confidence", 0.95
    found = answer(*command)
    assert (found["values"], found["warnings"][1:]) == (ANNUAL.tolist(), [])
    values = found["return_values"]
    assert [one["value"] for one in values] == pytest.approx(GUMBEL.isf([1 / 20, 1 / 200]))
    low, high = values[0]["interval"]
    out = run(*command)[1]
    assert "95% interval" in out
    assert re.search(f"20 +{GUMBEL.isf(1 / 20):.5g} +{low:.5g} to {high:.5g}", out)


@pytest.mark.parametrize("time", ["YY MM DD", "YY,MM,DD", "YY --time MM --time DD", "0,1 2"])
def test_times_in_several_columns(table, answer, time):
    years, months, days = zip(*(str(day).split("-") for day in DAYS[:2192]), strict=True)
    command = table(YY=years, MM=months, DD=days, v=SPEEDS[:2192])
    found = answer(*command, "--time", *time.split(), "--return-period", 10)
    assert found["values"] == ANNUAL[:6].tolist()


def test_a_heading_with_a_comma_and_a_column_by_position(table, answer):
    dates = [f"01/02/{year % 100:02}" for year in YEARS]
    command = *table(**{'"date, local"': dates}, v=ANNUAL)[:2], "--column", 1
    found = answer(*command, "--time", "date, local", "--dayfirst", "--first-year", 1990)
    assert found["times"][0].startswith("1991-02-01") and found["line"].startswith("X = ")


def test_its_json_loads_as_maxima(table, run, tmp_path):
    (tmp_path / "m.json").write_text(run(*table(t=YEARS, v=ANNUAL), "--json")[1])
    assert fr.load_result(tmp_path / "m.json").values.tolist() == ANNUAL.tolist()


def test_the_line_of_yearly_maxima_runs(table, pasted):
    assert pasted(45, *table(t=DAYS, v=SPEEDS)) == pytest.approx(1 - GUMBEL.cdf(45) ** 50, rel=1e-3)
    ready = *table(v=ANNUAL), "--ready", "--lifetime", 1, "--name", "gust (m/s)"
    assert pasted(45, *ready) == pytest.approx(GUMBEL.sf(45), rel=1e-3)


@pytest.mark.parametrize(
    ("times", "flags"), [({"t": STORMS}, ["--observed", 30]), ({}, ["--rate", 3])]
)
def test_the_line_of_peaks_runs(table, pasted, times, flags):
    command = *table(**times, v=PEAKS), "--level", 5, *flags, "--distribution", "exponential"
    expected = -math.expm1(-150 * math.exp(-9 / np.mean(PEAKS - 5)))
    assert pasted(14, *command) == pytest.approx(expected, rel=1e-3)


def test_a_trend_is_offered_and_its_line_runs(table, run, answer, pasted):
    command = table(t=YEARS, v=ANNUAL + 0.5 * (YEARS - 1991))
    assert "--trend YEAR fits it" in run(*command)[1]
    command = *command, "--trend", 2025, "--lifetime", 20, "--return-period", 50
    found = answer(*command)
    slope, (value,) = found["trend"]["slope"], found["return_values"]
    loc, scale = stats.gumbel_r.fit(ANNUAL + 0.5 * (YEARS - 1991) + slope * (2025 - YEARS))
    assert slope == pytest.approx(0.5, abs=0.15)
    assert value["value"] == pytest.approx(stats.gumbel_r.isf(0.02, loc, scale))
    expected = 1 - stats.gumbel_r.cdf(70, loc + slope * np.arange(20), scale).prod()
    assert pasted(70, *command) == pytest.approx(expected, rel=1e-3)
    assert found["line"].endswith("# the greatest in 20 years from 2025")


@pytest.mark.parametrize("code", [999.9, -999])
def test_the_remedy_for_a_code_works(table, run, answer, code):
    command = table(t=DAYS, v=np.where(np.arange(DAYS.size) % 1500 == 7, code, SPEEDS))
    remedy = re.search(r"Warning: .* occurs 8 times .* give (--missing.*)", run(*command)[1])[1]
    assert answer(*command, *shlex.split(remedy))["values"] == ANNUAL.tolist()


def test_the_remedy_for_a_dropped_peak_works(table, run, answer):
    command = *table(t=FLOOD_DAYS, v=FLOODS), "--return-period", 10
    out = run(*command, "--start", "2000-01-01")[1]
    assert re.search(r"2003-01-01 +0%", out)
    remedy = re.search(r"dropped.* (--start \S+) keeps all", out)[1]
    assert answer(*command, *remedy.split())["values"] == FLOODS
    assert answer(*command)["values"] == FLOODS


def test_a_list_of_peaks_is_not_silently_taken_by_years(table, run):
    assert "as --level, without --interval" in run(*table(t=STORMS, v=PEAKS))[1]


def test_a_failure_keeps_the_warnings_that_explain_it(table, run):
    code, out, err = run(*table(t=DAYS[100:1700], v=SPEEDS[100:1700]))
    assert (code, out) == (2, "")
    assert "2 of 5 intervals are less than 90% observed" in err and "too few" in err


@pytest.mark.parametrize(
    ("columns", "flags", "message"),
    [
        ({"v": ANNUAL}, "", "--time; or give --ready"),
        ({"v": ANNUAL}, "--ready --dayfirst", "name those with --time"),
        ({"v": PEAKS}, "--level 5 --ready", "need --observed, the years observed, or --rate"),
        ({"v": YEARS, "t": ANNUAL}, "", "swapped.*--column is the load"),
        ({"v": ANNUAL, "t": YEARS - 1990}, "", "or --year, the length"),
        (None, "--interval year --level 20", "--interval for fixed intervals, --level for"),
        (None, "--interval fortnight", "--interval must be a length of time"),
        (None, "--level 20 --start 2000", "--start says .* give --interval,"),
        (None, "--level 20 --rate 2 --no-ready", "leave out --no-ready"),
        (None, "--coverage 90", "--coverage must"),
        (None, "--confidence 90", "--confidence must"),
        (None, "--lifetime 0", "--lifetime must"),
        (None, "--return-period 1", "--return-period must be above 1"),
        (None, "--trend 30", "give --trend in"),
        (None, "--trend 2030 --rate 2", "with --interval year"),
        (None, "--distribution gumble", "gumbel"),
    ],
)
def test_messages_speak_of_flags(table, run, columns, flags, message):
    code, out, err = run(*table(**columns or {"t": YEARS, "v": ANNUAL}), *flags.split())
    assert (code, out) == (2, "")
    assert re.search(message, err) and not re.search(r"\w=|read_record", err), err
