"""Columns and records from workbooks. All data is synthetic."""

import datetime
import sys
import zipfile

import openpyxl
import pytest

import fractile as fr
from fractile.data import read_column, read_record

DAY = datetime.datetime(2024, 2, 1, 6, 30)


@pytest.fixture
def saved(tmp_path):
    def saved(**sheets):
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.dat")
        return tmp_path / "book.dat"

    return saved


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content.replace(b"<v />", b"<v></v>").replace(old, new))


def test_a_laboratory_sheet(saved):
    rows = [["Cubes"], [], [None, "Date", "F"], [None, None, "MPa"], [None, DAY, 31.5]]
    path = saved(notes=[["Read me", 1]], tests=[*rows, [None, "13.02.2024", " 29,5"]])
    times, values = read_record(path, "f", "date")
    assert (times.tolist(), values.tolist()) == (
        [DAY, datetime.datetime(2024, 2, 13)],
        [31.5, 29.5],
    )


def test_several_sheets(saved):
    path = saved(May=[["f"], [1]], June=[["f"], [2]])
    with pytest.raises(fr.InputError, match="sheet='May'"):
        read_column(path, "f")
    assert [read_column(path, sheet=sheet)[0] for sheet in ("june", 1)] == [2, 1]


@pytest.mark.parametrize(
    ("cell", "message"),
    [(True, "TRUE"), (DAY, "a date"), ("#DIV/0!", "#DIV/0!"), ("=A2*2", "without a saved value")],
)
def test_cells_that_are_not_numbers(saved, cell, message):
    with pytest.raises(fr.InputError, match=f"cell A3.*{message}"):
        read_column(saved(tests=[["f"], [1], [cell]]), "f")


def test_formulas_with_saved_values(saved):
    path = saved(tests=[["f"], [1], ["=A2*2"]])
    rewrite(path, b"<v></v>", b"<v>2</v>")
    assert read_column(path).tolist() == [1, 2]
    path = saved(tests=[["f"], [1], [3], ["=AVERAGE(A2:A3)"]])
    rewrite(path, b"<v></v>", b"<v>2</v>")
    with pytest.raises(fr.InputError, match=r"A4.*sums up"):
        read_column(path)


def test_damage_and_limits(saved, monkeypatch):
    path = saved(tests=[["f"], [1], [2]])
    rewrite(path, b'ref="A1:A3"', b'ref="A1:A2"')
    assert read_column(path).tolist() == [1, 2]
    rewrite(path, b"</sheetData>", b"")
    with pytest.raises(fr.InputError, match="damaged"):
        read_column(path)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(fr.InputError, match="pip install openpyxl"):
        read_column(path)
    monkeypatch.setattr("fractile._tables._workbook._MAX_UNPACKED", 1000)
    with pytest.raises(fr.InputError, match="unpacks to more"):
        read_column(path)
