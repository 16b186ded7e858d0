"""Columns and records from workbooks. All data is synthetic."""

import datetime
import io
import struct
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

import fractile as fr
from fractile._tables._cells import Aggregate
from fractile._tables._options import Options
from fractile._tables._workbook import read_workbook
from fractile.data import read_column, read_record

DAY = datetime.datetime(2024, 2, 1, 6, 30)
BOOKS = Path(__file__).parents[1] / "data" / "workbooks"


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


@pytest.mark.parametrize(
    "formula", ["=(A2+A3)/2", "=AVERAGE(A2,A3)", "=SUBTOTAL(101,Tests[f])", "=A2+A3"]
)
def test_other_ways_to_sum_up(saved, formula):
    path = saved(tests=[["f"], [1], [3], [formula]])
    rewrite(path, b"<v></v>", b"<v>2</v>")
    with pytest.raises(fr.InputError, match=r"A4.*sums up"):
        read_column(path)


def test_a_wrong_size_and_damage(saved):
    path = saved(tests=[["f"], [1], [2]])
    rewrite(path, b'ref="A1:A3"', b'ref="A1:A2"')
    assert read_column(path).tolist() == [1, 2]
    rewrite(path, b"</sheetData>", b"")
    with pytest.raises(fr.InputError, match="damaged"):
        read_column(path)


def cells(content, **options):
    return {row.line: row.cells for row in read_workbook(content, Options(**options), []).head}


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def ods(rows, before="", manifest="<manifest:manifest/>"):
    table = f'<table:table table:name="t">{rows}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": manifest,
            "content.xml": f"<office:spreadsheet>{before}{table}</office:spreadsheet>",
        }
    )


def ods_row(cell='office:value="1"', rows=1, columns=1, inner="", before=""):
    return (
        f'<table:table-row table:number-rows-repeated="{rows}">{before}<table:table-cell {cell} '
        f'table:number-columns-repeated="{columns}">{inner}</table:table-cell></table:table-row>'
    )


def test_openpyxl_is_not_needed(saved, monkeypatch):
    path = saved(tests=[["f"], [1], [2]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert read_column(path).tolist() == [1, 2]


@pytest.mark.parametrize("name", ["cubes.xls", "cubes_1904.xls", "cubes.ods"])
def test_the_cells_of_other_formats(name):
    sheet = read_workbook((BOOKS / name).read_bytes(), Options(), ["güte"])
    assert [tuple(row) for row in sheet.head[:3]] == [
        (3, ["", "Date", "Time", "Güte", "Passed", "Ratio", "Load"]),
        (4, ["", DAY, "06:30:00", 31.5, 1, 1, 1]),
        (5, ["", datetime.datetime(2024, 2, 13), "18:00:00", 29, "TRUE", "#DIV/0!", 3]),
    ]
    assert sheet.epoch.year == (1904 if "1904" in name else 1899)
    assert sheet.place(5, 3, "") == "sheet 'tests', cell D5"


def test_formulas_of_xls():
    content = (BOOKS / "cubes.xls").read_bytes()
    assert cells(content, sheet="tests")[6][6] == "=AVERAGE(G4:G5)"
    no_value = bytes.fromhex("030000000000ffff")
    mean = cells(content.replace(no_value, struct.pack("<d", 2)), sheet="tests")[6][6]
    assert (type(mean), mean) == (Aggregate, 2)


def test_formulas_of_ods():
    with pytest.raises(fr.InputError, match=r"G6.*sums up"):
        read_column(BOOKS / "cubes.ods", "Load")
    assert cells(ods(ods_row('table:formula="of:=1+1"'))) == {1: ["=1+1"]}
    error = 'table:formula="of:=1/0" office:string-value="" calcext:value-type="error"'
    assert cells(ods(ods_row(error, inner="<text:p>#DIV/0!</text:p>"))) == {1: ["#DIV/0!"]}


@pytest.mark.parametrize(
    ("formula", "sums_up"),
    [("SUBTOTAL(9;[.$A$2:.$A$9])", True), ("SUM([.B2:.B9])", False), ("SUM([x.A2:.A9])", False)],
)
def test_only_its_own_column_makes_a_formula_a_summary(formula, sums_up):
    (value,) = cells(ods(ods_row(f'table:formula="of:={formula}" office:value="1"')))[1]
    assert isinstance(value, Aggregate) == sums_up


def test_a_formula_whose_value_is_the_empty_text(saved):
    path = saved(tests=[["f"], [1], ['=""']])
    rewrite(path, b'<c r="A3"', b'<c r="A3" t="str"')
    assert read_column(path).tolist() == [1]


def test_repeats_and_the_epoch_of_ods():
    rows = ods_row("", 4, 9) + ods_row(rows=2, columns=2)
    content = ods(rows, before='<table:null-date table:date-value="1904-01-01"/>')
    assert cells(content) == {5: [1, 1], 6: [1, 1]}
    assert read_workbook(content, Options(), []).epoch == datetime.datetime(1904, 1, 1)


def test_xlsb():
    """The records are those of [MS-XLSB], as no free library writes this format."""

    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + (
            bytes([len(body)]) + body
        )

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def row(index):
        return record(0, struct.pack("<I", index) + bytes(13))

    # The range B2:B3, and the sum of it.
    tokens = struct.pack("<BIIHH", 0x25, 1, 2, 0xC001, 0xC001) + bytes([0x19, 0x10, 0, 0])
    formula = struct.pack("<IIdHI", 1, 0, 5, 0, len(tokens)) + tokens + bytes(4)
    sheet = [record(129), record(148, struct.pack("<4I", 1, 3, 1, 1)), record(145)]
    for index, value in ((1, 2), (2, 3)):
        sheet += [row(index), record(5, struct.pack("<IId", 1, 0, value))]
    sheet += [row(3), record(9, formula), record(146), record(130)]
    book = record(156, bytes(8) + text("r1") + text("t")) + record(144) + record(132)
    relation = '<Relationships><Relationship Id="r1" Type="{}" Target="{}"/></Relationships>'
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
    members = {
        "_rels/.rels": relation.format(kind + "officeDocument", "xl/workbook.bin"),
        "xl/workbook.bin": book,
        "xl/_rels/workbook.bin.rels": relation.format(kind + "worksheet", "worksheets/s.bin"),
        "xl/worksheets/s.bin": b"".join(sheet),
    }
    found = cells(zipped(members))
    assert found == {2: ["", 2], 3: ["", 3], 4: ["", 5]}
    assert isinstance(found[4][1], Aggregate)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(
    st.datetimes(datetime.datetime(1904, 1, 2), datetime.datetime(2200, 1, 1)),
    st.sampled_from([CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904]),
    st.booleans(),
)
def test_dates_and_clock_times_come_back(moment, epoch, iso):
    moment = moment.replace(microsecond=0)
    book, stream = openpyxl.Workbook(iso_dates=iso), io.BytesIO()
    book.epoch = epoch
    book.active.append([moment, moment.time(), datetime.timedelta(hours=24)])
    book.save(stream)
    assert cells(stream.getvalue()) == {1: [moment, str(moment.time()), "24:00:00"]}


def test_dates_around_the_false_leap_day(saved):
    days = [datetime.datetime(1900, 2, 28), datetime.datetime(1900, 3, 1)]
    assert cells(saved(tests=[days]).read_bytes()) == {1: days}


def test_a_far_cell_on_another_sheet_does_no_harm(saved):
    path = saved(tests=[["f"], [1], [2]], other=[["far"]])
    rewrite(path, b'<c r="A1" t="inlineStr"><is><t>far', b'<c r="XFD9999" t="inlineStr"><is><t>far')
    assert read_column(path, "f").tolist() == [1, 2]


@pytest.mark.parametrize(
    "rows",
    [
        ods_row(rows=6000, columns=2**14),
        ods_row(rows=10**15),
        ods_row(columns=10**15),
        ods_row() + ods_row("", 2**20) + ods_row(),
        ods_row() + ods_row("", 5000) + ods_row(columns=2**14),
        ods_row("", before='<table:table-cell table:number-columns-repeated="16000"/>') * 1000,
        ods_row('office:value-type="string"', 10**6, inner=f"<text:p>{'x' * 999}</text:p>"),
        ods_row('office:value-type="string"', 10**6, inner='<text:s text:c="30000"/>'),
    ],
    ids=range(8),
)
def test_repeats_beyond_the_limits(rows):
    with pytest.raises(fr.InputError, match="exceeds the limit"):
        cells(ods(rows))


def test_the_limits_of_xlsx(saved):
    path = saved(tests=[[1]])
    rewrite(path, b'r="A1"', b'r="A1048577"')
    with pytest.raises(fr.InputError, match=r"damaged.*row number"):
        read_column(path)
    with pytest.raises(fr.InputError, match="exceeds the limit"):
        read_column(saved(tests=[{"XFD": 1}] * 700))


@pytest.mark.long
def test_the_limit_of_unpacking():
    with pytest.raises(fr.InputError, match="unpacks to more"):
        cells(zipped({"xl/workbook.xml": bytes(2**28 + 1)}))


def test_a_changed_digit_is_noticed(saved):
    stream = io.BytesIO()
    with zipfile.ZipFile(saved(tests=[[31.5]])) as source, zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name))
    with pytest.raises(fr.InputError, match="damaged"):
        cells(stream.getvalue().replace(b"31.5", b"91.5"))


def test_archives_that_are_no_workbooks():
    for members in ({"record.txt": "1"}, {"mimetype": "application/vnd.oasis.opendocument.text"}):
        with pytest.raises(fr.InputError, match="unpack it"):
            cells(zipped(members))


def test_encrypted_workbooks():
    plain = (BOOKS / "cubes.xls").read_bytes()
    # The record after the first becomes FilePass, with the XOR cipher.
    obscured = plain.replace(bytes.fromhex("e1000200b004"), bytes.fromhex("2f0002000000"))
    # The stream gets the name that it has around an encrypted xlsx file.
    old, new = (
        struct.pack("<64sH", name.encode("utf-16-le"), 2 * len(name) + 2)
        for name in ("Workbook", "EncryptedPackage")
    )
    locked = ods("", manifest="<manifest:encryption-data/>")
    for content in (obscured, plain.replace(old, new), locked):
        with pytest.raises(fr.InputError, match="without a password"):
            cells(content)


@pytest.mark.parametrize("name", ["cubes.xls", "cubes.ods"])
def test_damage_is_an_input_error_and_prints_nothing(name, capfd):
    content, refused = (BOOKS / name).read_bytes(), 0
    for place in range(8, len(content), 7):
        for damaged in (content[:place], content[:place] + b"\xff" + content[place + 1 :]):
            try:
                cells(damaged, sheet=1)
            except fr.InputError:
                refused += 1
    assert refused > len(content) / 14
    assert capfd.readouterr().err == ""
