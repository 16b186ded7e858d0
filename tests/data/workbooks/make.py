"""Writes the synthetic workbooks of this folder. Needs xlwt and odfpy, which the tests do not."""

import datetime
from pathlib import Path

import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

# The table begins at B3. Only the formulas of the ods file have saved values.
SHEETS = {
    "notes": [["Read me"]],
    "tests": [
        [],
        [],
        [None, "Date", "Time", "Güte", "Passed", "Ratio", "Load"],
        [None, datetime.datetime(2024, 2, 1, 6, 30), datetime.time(6, 30), 31.5, 1, 1, 1],
        [None, datetime.datetime(2024, 2, 13), datetime.time(18), 29, True, "#DIV/0!", 3],
        [None, None, None, None, None, None, "=AVERAGE(G4:G5)"],
    ],
}


def write_xls(path, dates_1904):
    book = xlwt.Workbook()
    book.dates_1904 = dates_1904
    formats = {datetime.datetime: "DD.MM.YYYY hh:mm", datetime.time: "hh:mm"}
    for title, rows in SHEETS.items():
        sheet = book.add_sheet(title)
        for line, row in enumerate(rows):
            for position, value in enumerate(row):
                if value == "#DIV/0!":
                    sheet.row(line).set_cell_error(position, 0x07)
                elif str(value).startswith("="):
                    sheet.write(line, position, xlwt.Formula(value[1:]))
                elif value is not None:
                    style = xlwt.easyxf(num_format_str=formats.get(type(value), "General"))
                    sheet.write(line, position, value, style)
    book.save(path)


def ods_cell(value):
    if value is None:
        return TableCell()
    if value == "#DIV/0!":
        cell = TableCell(valuetype="float", value=0, formula="of:=1/0")
    elif str(value).startswith("="):
        return TableCell(valuetype="float", value=2, formula="of:=AVERAGE([.G4:.G5])")
    elif isinstance(value, datetime.datetime):
        cell = TableCell(valuetype="date", datevalue=value.isoformat().removesuffix("T00:00:00"))
    elif isinstance(value, datetime.time):
        cell = TableCell(valuetype="time", timevalue=value.strftime("PT%HH%MM%SS"))
    elif isinstance(value, bool):
        cell = TableCell(valuetype="boolean", booleanvalue=value)
    elif isinstance(value, str):
        cell = TableCell(valuetype="string")
    else:
        cell = TableCell(valuetype="float", value=value)
    cell.addElement(P(text=str(value)))
    return cell


def write_ods(path):
    book = OpenDocumentSpreadsheet()
    for title, rows in SHEETS.items():
        table = Table(name=title)
        # LibreOffice fills a formatted sheet up with empty cells and rows.
        for values, count in [*((row, 1) for row in rows), ([], 2**20 - len(rows))]:
            row = TableRow(numberrowsrepeated=count)
            for value in values:
                row.addElement(ods_cell(value))
            row.addElement(TableCell(numbercolumnsrepeated=2**14 - len(values)))
            table.addElement(row)
        book.spreadsheet.addElement(table)
    book.save(path)


if __name__ == "__main__":
    folder = Path(__file__).parent
    write_xls(folder / "cubes.xls", False)
    write_xls(folder / "cubes_1904.xls", True)
    write_ods(folder / "cubes.ods")
