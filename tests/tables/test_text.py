"""Columns and records from text files. All data is synthetic."""

import datetime
import decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import fractile as fr
from fractile.data import read_column, read_record
from fractile.data._values import as_values

F = [31.5, -2.25, 1030]


@pytest.mark.parametrize(
    "text",
    [
        "id,f\nA,31.5\nB,-2.25\nC,1030",
        "id,f\r\r\nA,31.5\r\r\nB,-2.25\r\r\nC,1030\r\r\n\x1a",
        "sep=;\rid;F [MPa];;\rA;31,5;;\r;;;\rB;−2,25;;\rC;1.030,0;;\r",
        'Cubes, series 3\nDate:,2024-05-01\n\nid, f\n-,MPa\nA, 31.5\nB, "-2.25"\nC,"1,030.0"\n',
        "f\nid\tf\tnote\n\tN/mm²\t\nA\t31.5\ta; b\n# checked, 2024\nB\t-2.25\nC\t1'030\t\n",
        "Cube tests 2024\nid   f (MPa)\nA    3.15D+01\nB    -2.25\nC    1.03e3\n",
        "id f\n1 31,5\n2 -2,25\n3 1030\n",
        "Cube tests, May\nf\n(MPa)\n31,5\n\n-2,25\n1\u202f030\n",
        "f\n31,5\n-2,25\n1 030\n",
        "# t f\n1 31.5\n2 -2.25\n3 1030\n",
        "f,g\n31.5,1\n-2.25,2\n1030,3\n,4\n,5\n",
        'note,"f\n(MPa)"\n"two\nlines",31.5\n6" cube,-2.25\nx,1030\n',
        "```csv\nid,f\n-,-\nA,３１．５\nB,-2.25\nC,1030\n```\n",
        "#,f\n#1,31.5\n#2,-2.25\n#3,1030\n",
        "id,\tf\nA,\t31.5\nB,\t-2.25\nC,\t1030\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32-le"])
def test_spellings_of_one_table(saved, text, encoding):
    assert read_column(saved(text, encoding), "f").tolist() == F


@pytest.mark.parametrize(
    "text",
    [
        "31.5\n-2.25\n1030\n",
        "31,5\n-2,25\n1030\n",
        "31.5, -2.25, 1030\n",
        "A;31,5\nB;-2,25\nC;1030\n",
        "Tests of May\n\nstrength\nMPa\n31.5\n-2.25\n1030\n",
        "Report\nDate;2024-05-01\nid;f\nA;31,5\nB;-2,25\nC;1030\n",
    ],
)
def test_the_only_column(saved, text):
    assert read_column(saved(text)).tolist() == F


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Größe", "cp1252"), ("Größe", "cp850"), ("Прочность", "cp1251"), ("強度", "cp932")],
)
def test_code_pages(saved, name, encoding):
    assert read_column(saved(f"id;{name}\n1;2,5\n", encoding), name).tolist() == [2.5]


@pytest.mark.parametrize(
    ("text", "column", "message", "options", "values"),
    [
        ("f\n1,234\n", "f", "line 2.*thousands=','", {"thousands": ","}, [1234]),
        ("f\n1,234\n", "f", "decimal=','", {"decimal": ","}, [1.234]),
        ("i;f\n1;1.234\n", "f", "ambiguous", {"decimal": "."}, [1.234]),
        ("f\n987\n1.234\n", "f", "line 3", {"thousands": "."}, [987, 1234]),
        ("1,5\n2,5\n", None, "one number or several", {"decimal": ","}, [1.5, 2.5]),
        ("1,5\n2,5\n", 1, "delimiter=','", {"delimiter": ","}, [5, 5]),
        ("f, MPa\n1,5\n", "f", "one number or several", {"decimal": ","}, [1.5]),
        ("f\nn/a\n2\n", "f", "line 2.*missing='n/a'", {"missing": "N/A"}, [2]),
        ("f\nbroken\n2\n", None, "line 2", {"missing": "broken"}, [2]),
        ("f\n3l.5\n2\n", None, "line 2", {"missing": "3l.5"}, [2]),
        ("3l.5\n2\n", None, "line 1.*header=1", {"header": 1}, [2]),
        ("1\nlost\n2\n", None, "line 2", {"missing": "lost"}, [1, 2]),
        ("f\n1\n<0.5\n-999.0\n", "f", "line 3", {"missing": ["<0.5", -999]}, [1]),
        ("i,f\n#N/A,1\n2,#DIV/0!\n", "f", "line 3", {"missing": "#DIV/0!"}, [1]),
        ("i,f\nA,1\nB,\nC,3\n", "f", "line 3.*missing=''", {"missing": ""}, [1, 3]),
        ("i,f\nA,1\nB,3\n\nMean,2\n", "f", "line 5.*summary", {"missing": "mean"}, [1, 3]),
        ("i,f\n1,1\n# 2,3\n", "f", "line 3.*comment", {"missing": "# 2"}, [1]),
        ("id,7,28\nA,20,30\n", 2, "header=1", {"header": 1}, [30]),
    ],
)
def test_an_option_settles_it(saved, text, column, message, options, values):
    with pytest.raises(fr.InputError, match=message):
        read_column(saved(text), column)
    assert read_column(saved(text), column, **options).tolist() == values


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("", "f", "empty"),
        ("f\n", "f", "no values"),
        ("id,force\n1,2\n", "forse", "did you mean 'force'"),
        (",f\n0,2\n", "A", "unknown column"),
        ("f,note\n1,a\0b\n2,some more text\n", "f", "not a text file"),
        ("f,f\n1,2\n", "f", "columns A, B"),
        ("f,g\n1,2\n", None, "column="),
        ("f,g\n1,2\n", 2, "no column 2"),
        ("f,g\n1,2\n", True, "name or a position"),
        ("f,g\n1,5,2\n", "g", "line 2 has 3 cells"),
        ("e f g\n1 2 3\n1 2 3\n1 3\n", "f", "line 4 has 2 cells"),
        ("f\n1.5\n2,5\n", "f", "line 3.*on line 2"),
        ("f\n1\n1e999\n", "f", "line 3"),
        ("f\n1\nabout 3.5 kN\n", "f", "line 3"),
        ("f\n1\n10²\n", "f", "line 3"),
        ('f,note\n1,"a\n2,b\n', "f", "line 2.*not closed"),
        ('f,note\n1,"\n2,b\n3,"\n', "f", "line 2.*not closed"),
        pytest.param("f\n" + "1" * 2**21, "f", "limit", id="long line"),
    ],
)
def test_refusals(saved, text, column, message):
    with pytest.raises(fr.InputError, match=message):
        read_column(saved(text), column)


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M",
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%d.%m.%Y %H:%M",
        "%d/%m/%y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d-%b-%Y %H:%M",
        "%B %d, %Y %H:%M",
        "%Y%m%d%H%M",
    ],
)
def test_dates(saved, form):
    start = datetime.datetime(1999, 1, 2)
    times = [start + datetime.timedelta(minutes=1501 * step) for step in range(1000)]
    lines = "".join(f"{time.strftime(form)};{step}\n" for step, time in enumerate(times))
    found, values = read_record(saved("Time;v\n" + lines), "v", "time")
    assert (found.tolist(), values.tolist()) == (times, list(range(1000)))


def test_zones_years_and_doubtful_dates(saved):
    times, _ = read_record(saved("t,v\n2024-03-01T00:30+01:00,1\n"), "v", "t")
    assert times[0] == np.datetime64("2024-02-29T23:30")
    assert read_record(saved("t,v\n1990,1\n1991,2\n"), "v", "t")[0].tolist() == [1990, 1991]
    times, _ = read_record(saved("t,v\n01/02/2024,1\n"), "v", "t", dayfirst=False)
    assert times[0] == np.datetime64("2024-01-02")
    assert read_record(saved("Date,v\n36526.5,1\n"), "v", 0)[0] == np.datetime64("2000-01-01T12")
    for rows, message in [
        ("01/02/2024,1", "dayfirst=True"),
        ("13/01/2024,1\n01/13/2024,2", "line 3.*on line 2"),
        ("2023-02-29,1", "not a date"),
        ("2023-02-01,1\n,2", "line 3"),
        ("2023-02-01 10:00Z,1\n2023-02-01 11:00,2", "zone"),
    ]:
        with pytest.raises(fr.InputError, match=message):
            read_record(saved(f"t,v\n{rows}\n"), "v", "t")


@pytest.mark.parametrize("row", ["Mean;2", "x;nan", "x;", "x;1;2", "x;1_0", "x;1,5.5"])
@pytest.mark.parametrize("usual", ["x;1,5\n", "x;15\n"])
def test_a_fault_deep_in_a_long_file(saved, row, usual):
    with pytest.raises(fr.InputError, match="line 5002"):
        read_column(saved(f"id;f\n{usual * 5000}{row}\n{usual * 5}"), "f")


@settings(
    derandomize=True,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=8),
    st.sampled_from([",.", ";,", ";.", "\t,", "\t.", " .", " ,", "|."]),
    st.sampled_from([1, 300]),
)
def test_numbers_come_back_exactly(saved, values, marks, repeats):
    values = [0.5, *values] * repeats
    lines = [f"7{marks[0]}{repr(value).replace('.', marks[1])}\n" for value in values]
    assert read_column(saved(f"id{marks[0]}f\n" + "".join(lines)), "f").tolist() == values


def test_the_command_line_names_flags(run, saved, tmp_path):
    problem = tmp_path / "line.toml"
    problem.write_text(
        'limit_state = "a - x"\nparameters.a = 3\n'
        'variables.x = { distribution = "normal", mean = 0, std = 1 }'
    )
    table = saved("Cases\nid;a (mm)\nSüd;1,250\n", "cp1252")
    assert "--encoding cp1252" in run("sweep", problem, table)[2]
    assert "--decimal ," in run("sweep", problem, table, "--encoding", "cp1252")[2]
    assert "Süd,1.25," in run("sweep", problem, table, "--encoding=cp1252", "--decimal=,")[1]


def test_values():
    for given_ in ([1, 2.0], iter((1, decimal.Decimal(2))), pd.Series([1, 2], dtype="Int64")):
        assert as_values(given_).tolist() == [1, 2]
    for bad in (np.nan, np.inf, None, "2", True, [2]):
        with pytest.raises(fr.InputError, match=r"values\[1\]"):
            as_values([1, bad])
    for bad in (np.ma.array([1, 2], mask=[0, 1]), np.ones((2, 2)), {1, 2}, "12", 3, []):
        with pytest.raises(fr.InputError, match="values"):
            as_values(bad)
