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
@given(
    st.lists(st.datetimes(datetime.datetime(1800, 1, 1), datetime.datetime(2199, 1, 1)), min_size=1)
)
def test_times_come_back(saved, form, moments):
    texts = [moment.strftime(form) for moment in moments]
    parts = [f"p{place}" for place in range(form.count(";") + 1)]
    path = saved(";".join([*parts, "v\n"]) + "".join(f"{text};1.5\n" for text in texts))
    expected = [datetime.datetime.strptime(text, form) for text in texts]
    assert read_record(path, "v", parts)[0].tolist() == expected


@pytest.mark.parametrize(
    ("heading", "first", "step"),
    [
        ("t", 200_001, 1),
        ("t", 1_701_010_100, 3600),
        ("t", 1_801_010_100, 60),
        ("t (s)", 200_001, 0),
    ],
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


def record(saved, heading, texts):
    return saved(f"{heading};v\n" + "".join(f"{text};1,5\n" for text in texts))


def days(start, count, step=1):
    return [datetime.datetime(*start) + datetime.timedelta(step * n) for n in range(count)]


@pytest.mark.parametrize(
    ("heading", "form"),
    [
        ("yy/mm/dd", "%y/%m/%d"),
        ("Datum (JJ.MM.TT)", "%y.%m.%d"),
        ("Date [dd/mm/yy]", "%d/%m/%y"),
        ("mm.dd.yyyy", "%m.%d.%Y"),
        ("t", "%d.%m.%Y %H.%M"),
    ],
)
def test_a_heading_or_the_points_tell_the_order(saved, heading, form):
    moments = days((2011, 2, 3), 3)
    path = record(saved, heading, [moment.strftime(form) for moment in moments])
    assert read_record(path, "v", 0)[0].tolist() == moments


@pytest.mark.parametrize(
    ("form", "moments"),
    [
        ("%y-%m-%d", days((2020, 1, 1), 3)),
        ("%y.%m.%d", days((2020, 1, 1), 40)),
        ("%y/%m/%d", days((2001, 1, 1), 900)),
        ("%y/%m/%d", days((1998, 1, 1), 900)),
        ("%y/%m/%d %H:%M", days((2020, 1, 1), 2000, 1 / 24)),
        ("%y/%m/%d", days((2014, 3, 9), 10, 377)),
    ],
)
def test_the_year_may_stand_first(saved, form, moments):
    path = record(saved, "Date", [moment.strftime(form) for moment in moments])
    with pytest.raises(fr.InputError, match="yearfirst=True"):
        read_record(path, "v", 0)
    assert read_record(path, "v", 0, yearfirst=True)[0].tolist() == moments


@pytest.mark.parametrize("form", ["%d/%m/%y", "%m/%d/%y", "%d.%m.%y"])
@pytest.mark.parametrize("step", [1, -1, 7, 30, 377])
def test_a_record_with_the_year_last_needs_no_option(saved, form, step):
    moments = days((2005, 3, 14), 12, step)
    path = record(saved, "Date", [moment.strftime(form) for moment in moments])
    assert read_record(path, "v", 0)[0].tolist() == moments


def test_the_year_may_be_put_last(saved):
    path = record(saved, "yy/mm/dd", ["20/01/13", "20/01/14"])
    assert years(path, yearfirst=False) == years(path, dayfirst=True) == [2013, 2014]


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ("00:00:01 00:01:02,5 25:00:00", [1, 62.5, 90_000]),
        ("00:00.0 01:00.5", [0, 60.5]),
        ("1998/99 1999/00 2000/2001", [1998, 1999, 2000]),
        ("2009-10 2010-11", [2009, 2010]),
        ("2009-10 2009-11", [datetime.datetime(2009, 10, 1), datetime.datetime(2009, 11, 1)]),
        ("Dec-99 Jan-00", [datetime.datetime(1999, 12, 1), datetime.datetime(2000, 1, 1)]),
    ],
)
def test_stopwatches_winters_and_months(saved, texts, expected):
    assert read_record(record(saved, "t", texts.split()), "v", 0)[0].tolist() == expected


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ("23:00:00 00:00:00", "line 3.*column of the date"),
        ("14:30 14:40", "time of day"),
        ("Jan-20 Jan-21", "not a time that can be read"),
        ("1998/99 1999/00 2000/05", "line 4.*not a year and the next"),
        ("1998 1999*", r"not a time that can be read.*flags='\*'"),
    ],
)
def test_times_that_cannot_be_read(saved, texts, message):
    with pytest.raises(fr.InputError, match=message):
        read_record(record(saved, "t", texts.split()), "v", 0)


def test_a_week_is_no_month(saved):
    with pytest.raises(fr.InputError, match=r"'Week'.*the year alone"):
        read_record(record(saved, "Year;Week", ["2020;1", "2020;2"]), "v", ["Year", "Week"])


@pytest.mark.parametrize(("clock", "blanks"), [("14:30", 1), ("1430", 1), ("14:30", 400)])
def test_an_empty_time_of_day(saved, clock, blanks):
    path = record(saved, "d;t", ["1936-03-19;"] * blanks + [f"1937-04-28;{clock}"])
    with pytest.warns(UserWarning, match="line 2.*no time of day"):
        times = read_record(path, "v", ["d", "t"])[0].tolist()
    assert times[-2:] == [datetime.datetime(1936, 3, 19), datetime.datetime(1937, 4, 28, 14, 30)]
