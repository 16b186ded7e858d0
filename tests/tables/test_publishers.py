"""The layouts of weather, wave and river services. All data and wording is synthetic."""

import gzip
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import fractile as fr
from fractile.data import read_censored, read_column, read_record

pytestmark = pytest.mark.filterwarnings("error")

V = [12.5, 15.25, 6.75]
DAYS = ["2020-12-30", "2020-12-31", "2021-01-01"]
HOURS = ["2020-12-31T22", "2020-12-31T23", "2021-01-01T00"]

# Text, then the column of values by heading and by position, then the columns of the time.
LAYOUTS = {
    "commented headings and units": (
        "#YY  MM DD hh mm WDIR  WVHT\n#yr  mo dy hr mn degT     m\n"
        "2020 12 31 22 00  200 12.50\n2020 12 31 23 00  201 15.25\n2021 01 01 00 00  202  6.75\n",
        "WVHT", 6, ["YY", "MM", "DD", "hh", "mm"], HOURS,
    ),
    "a marked first heading": (
        "#YY,MM,DD,H\n20,12,30,12.5\n20,12,31,15.25\n21,01,01,6.75\n",
        "H", 3, ["YY", "MM", "DD"], DAYS,
    ),
    "padded cells and compact hours": (
        "ID;MESS_DATUM;   F;eor\n   77;2020123122;  12.5;eor\n   77;2020123123; 15.25;eor\n"
        "   77;2021010100;  6.75;eor\n",
        "F", 2, "MESS_DATUM", HOURS,
    ),
    "a legend, and hours from 1 to 24": (
        "Values of 1 station\nNote: the mast was moved, twice, in 1990\nYYYYMMDD = Day\n"
        "HH = Hour; 6=night, 12=noon; 18\nFX = Gust (in 0.1 m/s)\n\n"
        "# STN,YYYYMMDD,   HH,   FG,   FX\n\n  901,20201231,   22,     , 12.5\n"
        "  901,20201231,   23,   81,15.25\n  901,20201231,   24,     , 6.75\n",
        "FX", 4, ["YYYYMMDD", "HH"], HOURS,
    ),
    "a legend over plain headings": (
        "FILE FORMAT (MISSING IS -9999):\n\n01-06 ID : Source\n08-15 DATE : Date YYYYMMDD\n"
        "17-21 FX : Gust in 0.1 m/s\n23-27 Q : quality (0='valid'; 1='suspect'; 9='missing')\n\n"
        " ID,    DATE,   FX,  Q\n 11,20201230, 12.5,  0\n 11,20201231,15.25,  0\n"
        " 11,20210101, 6.75,  0\n",
        "FX", 2, "DATE", DAYS,
    ),
    "a legend over spaced columns": (
        "rain is the total of 1 day\nday is counted from 9 in the morning\n\nday rain\n"
        "2020-12-30 12.5\n2020-12-31 15.25\n2021-01-01 6.75\n",
        "rain", 1, "day", DAYS,
    ),
    "many comments and a row of formats": (
        "# peak_va  Discharge, 1 a year\n" * 400 + "agency\tpeak_dt\tpeak_tm\tpeak_va\tcode\n"
        "5s\t10d\t6s\t8s\t33s\nX\t2020-12-30\t\t12.5\t\nX\t2020-12-31\t14:00\t15.25\t2,7\n"
        "X\t2021-01-01\t\t6.75\t\n",
        "peak_va", 3, "peak_dt", DAYS,
    ),
    "remarks after aligned rows": (
        "Invented Field\nLocation: 450900E 207200N, Lat 51.761 Lon -1.262, 63 metres\n"
        "Estimates are marked with a * after the value.\n"
        "   yyyy  mm    rain     sun\n                 mm   hours\n"
        "   2020  11    12.5     ---\n   2020  12   15.25    71.9*  Provisional\n"
        "   2021   1    6.75   160.0#  Provisional\nSite closed\n",
        "rain", 2, ["yyyy", "mm"], ["2020-11", "2020-12", "2021-01"],
    ),
    "sections without headings": (
        "[STATION]\n99999\n[END]\n[Details]\nYear Type,Water Year,Oct\n[End]\n"
        "[Rejected]\n1975,1975\n[END]\n[Values]\n30 Dec 2020,   12.500,    1.210\n"
        "31 Dec 2020,   15.250,    1.400\n01 Jan 2021,    6.750,     .640\n[END]\n",
        "B", 1, 0, DAYS,
    ),
    "tables above, and notes beside": (
        "Station;Nummer;Höjd\nNorr;98210;10.0\n\nParameter;Text;Enhet\nVind;medel 10 min;m/s\n\n"
        "Från;Till;Höjd;Lat;Lon\n1961-01-01 00:00:00;2021-01-01 00:00:00;44.0;59.3;18.0\n\n"
        "Datum;Tid (UTC);Vind;Kvalitet;;Utsnitt:\n2020-12-31;22:00:00;12.5;G;;Data, 3 månader\n"
        "2020-12-31;23:00:00;15.25;G;;Koder:\n2021-01-01;00:00:00;6.75;Y\n",
        "Vind", 2, ["Datum", "Tid"], HOURS,
    ),
    "numbered rows under two lines of headings": (
        "Port:        P038\nLatitude:    53.44\nStart Date:  01JAN2020-00.00.00\n"
        "Parameter:   LEVEL = Surface elevation\n"
        "  Cycle    Date      Time     LEVEL   Residual\n Number yyyy mm dd hh mi ssf   f    f\n"
        "     1) 2020/12/31 22:00:00  12.500     0.101\n"
        "     2) 2020/12/31 23:00:00  15.250    -0.020\n"
        "     3) 2021/01/01 00:00:00   6.750     0.300\n",
        "LEVEL", 3, ["Date", "Time"], HOURS,
    ),
    "a logger's four lines": (
        '"TOA5","Mast","CR1000","1234","Std.32","CPU:a.CR1","5678","Hourly"\n'
        '"TIMESTAMP","RECORD","WS"\n"TS","RN","meters/second"\n"","","Avg"\n'
        '"2020-12-31 22:00:00",0,12.5\n"2020-12-31 23:00:00",1,15.25\n'
        '"2021-01-01 00:00:00",2,6.75\n',
        "WS", 2, "TIMESTAMP", HOURS,
    ),
    "units in words": (
        "station,latitude,time,hs\n,degrees_north,UTC,m\nA,51.2,2020-12-31T22:00:00Z,12.5\n"
        "A,51.2,2020-12-31T23:00:00Z,15.25\nA,51.2,2021-01-01T00:00:00Z,6.75\n",
        "hs", 3, "time", HOURS,
    ),
    "keys and values above, and a legend below": (
        "Latitude (deg):\t45.0\nElevation (m):\t250\n\ntime,G,WS\n20201231:2200,0.0,12.5\n"
        "20201231:2300,0.0,15.25\n20210101:0000,0.0,6.75\n\nG: Irradiance (W/m2)\n"
        "WS: 10-m wind speed (m/s)\n\nMade up, 2021\n",
        "WS", 2, "time", HOURS,
    ),
    "a block of settings, and the day of the year": (
        "-BEGIN HEADER-\nDates: 12/30/2020 through 01/01/2021\nLatitude 51.5 Longitude -0.1\n"
        "Missing: -999\nWS     Wind at 10 Meters (m/s)\n-END HEADER-\nYEAR,DOY,WS\n"
        "2020,365,12.5\n2020,366,15.25\n2021,1,6.75\n",
        "WS", 2, ["YEAR", "DOY"], DAYS,
    ),
    "an hour after a dash": (
        "time (YYYY-MM-DD-HH); significant wave height (m); period (s)\n"
        "2020-12-31-22; 12.5; 4.7\n2020-12-31-23; 15.25; 4.6\n2021-01-01-00; 6.75; 4.1\n",
        "significant wave height", 1, 0, HOURS,
    ),
    "rules, and empty cells in aligned columns": (
        "      date    tmin    flow\n----------  ------  ------\n2020-12-30     1.5    12.5\n"
        "2020-12-31           15.25\n2021-01-01   -10.5    6.75\n--------------------------\n",
        "flow", 2, "date", DAYS,
    ),
    "files joined together": (
        "date,q\n,m3/s\n2020-12-30,12.5\n2020-12-31,15.25\ndate,q\n,m3/s\n2021-01-01,6.75\n",
        "q", 1, "date", DAYS,
    ),
    "a title and no headings": (
        "Station 12, 10 m above ground\n2020 12 30 12.5\n2020 12 31 15.25\n2021 1 1 6.75\n"
        "Source: station no. 12\n",
        "D", 3, [0, 1, 2], DAYS,
    ),
    "remarks after delimited rows": (
        "date,q\n2020-12-30,12.5\n2020-12-31,15.25,estimated, ice\n2021-01-01,6.75 # checked\n",
        "q", 1, "date", DAYS,
    ),
    "day, named month and year, and a packed clock": (
        "Day;Month;Year;Time;Hs\n31;Dec;2020;2200;12,5\n31;Dec;2020;2300;15,25\n1;Jan;2021;0;6,75\n",
        "Hs", 4, ["Day", "Month", "Year", "Time"], HOURS,
    ),
    "a spaced date with its time": (
        "Gauge 7 upstream\ntime level\n2020-12-31 22:00 12.5\n2020-12-31 23:00 15.25\n"
        "2021-01-01 00:00 6.75\n",
        "level", 1, "time", HOURS,
    ),
    "rows of settings with the table's own width": (
        "file,timestamp,2021-02-01T10:00:00\nstation,id,39001\nstation,name,Upper weir\n"
        "data,first,2020-12-30\ndata,last,2021-01-01\n2020-12-30,12.5\n2020-12-31,15.25\n"
        "2021-01-01,6.75\n",
        "B", 1, 0, DAYS,
    ),
    "a last column of flags, mostly empty": (
        "date q flag\n2020-12-30 12.5\n2020-12-31 15.25 E\n2021-01-01 6.75\n",
        "q", 1, "date", DAYS,
    ),
    "settings, and a word that opens the values": (
        "Pegel: ;Nord\nEinheit: ;[m3/s]\nWerte:\n30.12.2020 00:00:00;  12,50\n"
        "31.12.2020 00:00:00;  15,25\n01.01.2021 00:00:00;   6,75\n",
        "B", 1, 0, DAYS,
    ),
    "semicolons under marked notes": (
        "# Station: 6335020\n# Area (km²): 159300.0\n#*********\n# DATA\nYYYY-MM-DD;hh:mm; Value\n"
        "2020-12-30;--:--;    12.50\n2020-12-31;--:--;    15.25\n2021-01-01;--:--;     6.75\n",
        "Value", 2, "YYYY-MM-DD", DAYS,
    ),
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("encoding", "ending"), [("utf-8", "\n"), ("cp1252", "\r\n")])
def test_layouts(saved, layout, encoding, ending):
    text, heading, position, time, expected = LAYOUTS[layout]
    path = saved(text.replace("\n", ending), encoding)
    times, values = read_record(path, heading, time)
    assert values.tolist() == V
    assert times.tolist() == np.array(expected, "datetime64[us]").tolist()
    assert read_column(path, heading).tolist() == V
    assert read_column(path, position).tolist() == V


def offered(message):
    """Return the options with a value that a message offers."""
    found = re.findall(r"\b([a-z_]+)=('[^']*'|\[.*?\]|-?[\d.]+(?:e[-+]\d+)?|True|False)", message)
    return [(name, eval(value)) for name, value in found]


def follow(path, column, options, depth=0):
    """Return what each chain of remedies leads to."""
    try:
        return [read_column(path, column, **options).tolist()]
    except (fr.InputError, UserWarning) as error:
        remedies = offered(str(error))
        assert remedies, error
        assert depth < 4, error
    ends = []
    for name, value in remedies:
        assert options.get(name) != value
        given = {key: x for key, x in options.items() if (key, name) != ("header", "first_row")}
        ends += follow(path, column, {**given, name: value}, depth + 1)
    return ends


TROUBLES = [
    ("y  rain\n1  61.0\n2  40.2*\n3  20.6E\n", "rain", {}, [61, 40.2, 20.6]),
    ("y,q\n1,n/a\n2,3.5\n3,\n4,M\n5,2\n", "q", {}, [3.5, 2]),
    ("y,q\n1,2.5\n2,-999\n3,n/a\n4,3.5\n", "q", {}, [2.5, 3.5]),
    ("y,q\n1,2.5\n2,<0.5\n3,<0.2\n4,3.5\n", "q", {}, [2.5, 3.5]),
    ("y,q\n1,2.5\n2,3.5\nSecond gauge\nyear,level\n1,7\n", "q", {}, [2.5, 3.5]),
    ("y  q\n1  2.5\n2  3.5\nGauge moved in 1990\n3  4.5\n", "q", {}, [2.5, 3.5, 4.5]),
    ("y,q\n0.1 a,0.1 m/s\n1,2.5\n2,3.5\n", "q", {}, [2.5, 3.5]),
    ("y,q\nyear,discharge\n1,2.5\n2,3.5\n", "q", {}, [2.5, 3.5]),
    ("id,q\nname,discharge\nA,2.5\nB,3.5\n", "q", {}, [2.5, 3.5]),
    ("3 12 1990\n1 2.5\n2 3.5\n3 4.5\n", 1, {}, [2.5, 3.5, 4.5]),
    ("[Values]\n11 Mar 2001, 2.5\n20 Jan 2002, 3.5\n[END]\n", 1, {"header": 2}, [2.5, 3.5]),
    ("[Values]\n11 Mar 2001, 2.5\n20 Jan 2002, 3.5\n[END]\n", 1, {"header": 1}, [2.5, 3.5]),
    ("q\n(2.5)\n3.5\n", "q", {}, [2.5, 3.5]),
    ("id,7,28\nA,20,30\n", 2, {}, [30]),
    ("q\n2.5\n3.5\nAverage\n", "q", {}, [2.5, 3.5]),
]


@pytest.mark.parametrize(("text", "column", "options", "meant"), TROUBLES)
def test_every_remedy_leads_to_values(saved, text, column, options, meant):
    assert meant in follow(saved(text), column, options)


def test_rows_by_their_lines(saved):
    path = saved("Log\nt,q\n" + "".join(f"{t},{t}.5\n" for t in range(100_000)))
    values = read_column(path, "q", first_row=70_003, last_row=90_002)
    assert values.tolist() == [t + 0.5 for t in range(70_000, 90_000)]
    assert read_column(path, 1, first_row=4, last_row=5).tolist() == [1.5, 2.5]
    for options in ({"first_row": 200_000}, {"first_row": 5, "last_row": 4}, {"first_row": 0}):
        with pytest.raises(fr.InputError, match="first_row"):
            read_column(path, "q", **options)


def test_flags_and_limits(saved):
    path = saved("y;q\n1;(2,5)\n2;3,5 E\n3;-99,0N\n4;4,5*#\n5;>6\n6;≤ 0,5\n")
    options = {"flags": ["()", "E", "*#"], "missing": "N"}
    values, censored = read_censored(path, "q", **options)
    assert values.tolist() == [2.5, 3.5, 4.5, 6, 0.5]
    assert censored.tolist() == ["", "", "", ">", "<"]
    with pytest.raises(fr.InputError, match=r"line 6.*is a limit"):
        read_column(path, "q", flags=["()", "E", "*#", ">"], missing=-99)
    with pytest.raises(fr.InputError, match="did you mean 'flags'"):
        read_censored(path, "q", flag="*")


def test_rows_with_a_remark_can_be_left_out(saved):
    path = saved("y  q\n1  2.5\n2  3.5\n3  4.5  Provisional\n")
    assert read_column(path, "q", missing="provisional").tolist() == [2.5, 3.5]


def test_a_date_and_its_time_between_spaces_are_one_column(saved):
    with pytest.raises(fr.InputError, match="count as one column"):
        read_record(saved("2000/01/01 00:00 1.5 1\n2000/01/01 01:00 2.5 1\n"), 2, [0, 1])


def test_packed_text_and_old_workbooks(tmp_path):
    packed = gzip.compress(b"t,q\n1,2.5\n2,3.5\n")
    (tmp_path / "q.gz").write_bytes(packed)
    assert read_column(tmp_path / "q.gz", "q").tolist() == [2.5, 3.5]
    (tmp_path / "q.gz").write_bytes(packed[:-9])
    with pytest.raises(fr.InputError, match="damaged"):
        read_column(tmp_path / "q.gz", "q")
    books = Path(__file__).parents[1] / "data" / "workbooks"
    old, free = (
        read_column(books / f"cubes.{kind}", "Güte", last_row=4) for kind in ("xls", "ods")
    )
    assert old.tolist() == free.tolist() == [31.5]


def test_cells_that_straddle_the_pieces_of_a_long_file(saved):
    rows = "".join(f'{t},"é\r\nsecond line",{t}.25\r\n' for t in range(60_000))
    for encoding in ("utf-8", "utf-16", "cp1252"):
        values = read_column(saved("t,note,q\r\n" + rows, encoding), "q")
        assert values.tolist() == [t + 0.25 for t in range(60_000)]
    # Only the last cell shows that the points separate thousands.
    assert read_column(saved("q\n" + "1.250\n" * 200_000 + "2,5\n"))[[0, -1]].tolist() == [
        1250,
        2.5,
    ]


def test_the_command_line(run, saved):
    rows = "".join(f"{y} 1 {q}\n" for y, q in enumerate([2.5, 3.5, -999, 4.5, "3.0*", 2.0], 1990))
    path, flags = saved(rows), ["--column", "2", "--distribution", "normal"]
    for _ in range(2):
        told = "".join(run("fit", path, *flags)[1:])
        flags += shlex.split(re.search(r"--(?:flags \S+(?=,)|missing=\S+)", told)[0])
    code, printed, told = run("fit", path, *flags)
    assert (code, told) == (0, "")
    assert "mean = 3.1" in printed
    # Digits are a heading where there is such a one.
    path = saved("id,7,28\nA,20,30\nB,22,34\nC,21,32\n")
    assert "mean = 21" in run("fit", path, "--column", "7", "--distribution", "normal")[1]
    path = saved("1 1 5\n2 3 6\n3 5 7\n")
    assert "mean = 3" in run("fit", path, "--column", "1", "--distribution", "normal")[1]
