"""Tables that spaces or runs of tabs line up. All data is synthetic."""

import datetime
import random

import pytest

from fractile.data import read_censored, read_column, read_record

pytestmark = pytest.mark.filterwarnings("error")

KEYS = ("19{}", "2020-01-{} 10:00", "Cube {}", "{} Jan 1990", "Träger ü{}")


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize("pad", [str.ljust, str.rjust])
@pytest.mark.parametrize("seed", range(6))
def test_aligned_tables_with_gaps_remarks_and_spaces_in_cells(saved, key, pad, seed):
    draw = random.Random(seed)
    headings = ["Id", "Peak flow", "Temp (°C)", "Stage"]
    rows = [
        [key.format(n), *(f"{draw.uniform(1, 300):.1f}" * (draw.random() > 0.15) for _ in "abc")]
        for n in range(10, 25)
    ]
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
    lines = ["  ".join(map(pad, row, widths)) for row in (headings, *rows)]
    lines[1:] = [line + draw.choice(["", "", "  ice jam"]) for line in lines[1:]]
    path = saved("".join(line.rstrip() + "\n" for line in lines))
    for place in (1, 2, 3):
        expected = [float(row[place]) for row in rows if row[place]]
        assert read_column(path, headings[place], missing="").tolist() == expected
        assert read_column(path, place, missing="").tolist() == expected


@pytest.mark.parametrize(
    "text",
    [
        "Specimen  Load  Max strength\nCube 1  710  31.5\nCube 12  660  29.2\n",
        "Year  Load  Peak flow\n1990  710  4.1\n1991  660  4.9\n",
        "Year  Peak flow  Load  Rank\n1990  310  710  2\n1991  425  660  1\n",
        "Id\t\tLoad\tfc\nA\t\t710\t31.5\nLong name\t660\t29.2\n",
        "   Load    fc\n0   710  31.5\n1   660  29.2\n",
        "yyyy  Load  sun\n1948   710  ---\n1949   660  ---  Provisional\n",
    ],
)
def test_the_column_under_the_heading(saved, text):
    assert read_column(saved(text), "Load").tolist() == [710, 660]


def test_words_that_belong_to_their_value(saved):
    times, _ = read_record(saved("01/13/2020 12:30 AM 1.5\n01/13/2020 1:30 PM 2.5\n"), 1, 0)
    assert [time.time() for time in times.tolist()] == [datetime.time(0, 30), datetime.time(13, 30)]
    values, sides = read_censored(saved("Id Cl\nA < 0.05\nB 0.12\n"), "Cl")
    assert (values.tolist(), sides.tolist()) == ([0.05, 0.12], ["<", ""])
