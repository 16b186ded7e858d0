"""Rows that can be read but may be no measurements. All data is synthetic."""

import pytest

import fractile as fr
from fractile.data import read_column

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("text", "option", "line"),
    [
        ("no;f\n1;2,5\n2;3,5\n3;4,5\n\nx;3,5\ns;1\n", "last_row", 4),
        ("id,f\nA1,2.5\nA2,3.5\nB1,4.5\nfcm,3.5\n", "last_row", 4),
        ("id,f\nA,2.5\nB,3.5\nC,4.5\n,10.5\n", "last_row", 4),
        ("day,f\nHeight (m),10\n2020-01-01,2.5\n2020-01-02,3.5\n2020-01-03,4.5\n", "first_row", 3),
    ],
)
def test_strays_at_either_end(saved, text, option, line):
    with pytest.warns(UserWarning, match=f"read as a measurement.*{option}={line}$"):
        read_column(saved(text), "f")
    assert read_column(saved(text), "f", **{option: line}).tolist() == [2.5, 3.5, 4.5]


def test_a_stray_below_a_long_table_can_be_kept(saved):
    path = saved("t,f\n" + "".join(f"{t},{t}.5\n" for t in range(100_000)) + "extra,7\n")
    with pytest.warns(UserWarning, match="last_row=100001"):
        read_column(path, "f")
    assert read_column(path, "f", last_row=100_002)[-1] == 7


@pytest.mark.parametrize("labels", ["Ref S1 S2 S3", "1 2 3a 3b", "North South East West", "A  B "])
def test_ordinary_labels_raise_no_doubt(saved, labels):
    rows = "".join(f"{label},{n}.5\n" for n, label in enumerate(labels.split(" ")))
    assert read_column(saved("id,f\n" + rows), "f").tolist() == [0.5, 1.5, 2.5, 3.5]


@pytest.mark.parametrize(
    ("text", "cause", "flags"),
    [
        ("id f\nA 120\nB 200 runout\n", "marks a limit", "runout"),
        ("id,f\nA,120\nB,200,Run-out\n", "marks a limit", "Run-out"),
        ("id f\nA 120\nB 200 million\n", "changes the scale", "million"),
        ("id f\nA 120 kN\nB 200 MN\n", "changes the scale", "kN"),
    ],
)
def test_a_remark_that_changes_the_value(saved, text, cause, flags):
    with pytest.raises(fr.InputError, match=f"{cause}.*flags='{flags}'"):
        read_column(saved(text), "f")
    assert read_column(saved(text), "f", flags=flags).tolist() == [120, 200]


def test_a_comma_in_a_heading(saved):
    with pytest.warns(UserWarning, match="5 headings.*4 cells"):
        read_column(saved("id,Temp, C,Load,fc\nA,20,710,31.5\nB,21,660,29.2\n"), "Load")
