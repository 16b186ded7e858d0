"""Compact and split times, against the standard library's calendar."""

import datetime

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import fractile as fr
from fractile.data import read_record

FORMS = (
    "%Y%m %Y%m%d %Y%m%d%H %Y%m%d%H%M %Y%m%d%H%M%S %Y%m%d%H:%M %Y%m%d-%H %Y%m%dT%H%M%S %Y-%m-%d-%H "
    "%Y-%m-%d_%H:%M %Y-%m-%dT%H %d.%m.%Y-%H %d%b%Y:%H:%M:%S %Y-%m-%d-%H-%M %m/%Y %YM%m %Y;%m "
    "%Y;%m;%d;%H;%M;%S %Y%m%d;%H:%M %Y-%m-%d;%H;%M %Y%m;%d %Y;%b;%d %Y-%m-%d;%I:%M%p"
).split()


@pytest.mark.parametrize("form", FORMS)
@settings(
    derandomize=True,
    deadline=None,
    max_examples=8,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.lists(st.datetimes(datetime.datetime(1800, 1, 1), datetime.datetime(2199, 1, 1)), min_size=1))
def test_times_come_back(saved, form, moments):
    texts = [moment.strftime(form) for moment in moments]
    parts = [f"p{place}" for place in range(form.count(";") + 1)]
    path = saved(";".join([*parts, "v\n"]) + "".join(f"{text};1.5\n" for text in texts))
    expected = [datetime.datetime.strptime(text, form) for text in texts]
    assert read_record(path, "v", parts)[0].tolist() == expected


@pytest.mark.parametrize(
    ("heading", "first", "step"),
    [("t", 200_001, 1), ("t", 1_701_010_100, 3600), ("t", 1_801_010_100, 60), ("t (s)", 200_001, 0)],
)
def test_counters_stay_numbers(saved, heading, first, step):
    counts = [first + step * row for row in range(100)]
    path = saved(f"{heading},v\n" + "".join(f"{count},1\n" for count in counts))
    assert read_record(path, "v", 0)[0].tolist() == counts


def years(path, **options):
    return [time.year for time in read_record(path, "v", 0, **options)[0].tolist()]


def test_two_digit_years(saved):
    path = saved("t,v\n31.01.30,1\n31.01.99,1\n31.01.28,1\n")
    assert years(path) == [1930, 1999, 2028]
    assert years(path, first_year=1900) == [1930, 1999, 1928]
    assert years(saved("YYMMDD,v\n991231,1\n000101,1\n")) == [1999, 2000]
    path = saved("t,v\n31.01.29,1\n31.01.30,1\n")
    with pytest.raises(fr.InputError, match="first_year=1900"):
        years(path)
    assert years(path, first_year=1900) == [1929, 1930]


def test_an_unknown_day(saved):
    with pytest.warns(UserWarning, match="line 2.*has no day"):
        times, _ = read_record(saved("t,v\n1889-06-00,1\n1890-00-00,2\n"), "v", "t")
    assert times.tolist() == np.array(["1889-06-01", "1890-01-01"], "datetime64[us]").tolist()


@pytest.mark.parametrize(
    ("row", "time", "message"),
    [
        ("2021,2,29", [0, 1, 2], "line 3.*not a date"),
        ("2021,2,", [0, 1, 2], "line 3.*not a date"),
        ("2021,2.5,1", [0, 1, 2], "line 3.*not a date"),
        ("2021,2,1", [2, 1, 0], "from the year down"),
        ("2021,2,1", [0, 0], "different columns"),
        ("2021,2,1", [], "time must name"),
    ],
)
def test_split_times_that_are_none(saved, row, time, message):
    with pytest.raises(fr.InputError, match=message):
        read_record(saved(f"a,b,c,v\n2021,1,1,1\n{row},1\n"), "v", time)
