"""`fractile sweep`, and the tables it reads."""

import csv
import io
import json
import os
from pathlib import Path

import pytest
from pytest import approx

import fractile as fr
from tests.paths import EXAMPLES

LINE = """limit_state = "a - b - x"
parameters = { a = 3, b = 0 }
variables.x = { distribution = "normal", mean = 0, std = 1 }"""


@pytest.fixture
def sweep(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("line.toml").write_text(LINE)

    def sweep(arguments, table="a\n1\n", encoding="utf-8"):
        Path("cases.csv").write_bytes(table.encode(encoding))
        code, out, err = run("sweep", "line.toml", *arguments.split())
        return code, list(csv.DictReader(io.StringIO(out))), err

    return sweep


def test_the_example_is_the_librarys_result(run):
    files = EXAMPLES / "steel_bar.toml", EXAMPLES / "steel_bars.csv"
    code, out, _ = run("sweep", *files, "--json", "--method", "sorm", "--seed", "1")
    found = json.loads(out)
    cases = {"member": found["member"], "d0": [18, 19, 19.5, 20]}
    assert (code, found) == (0, fr.sweep(fr.load(files[0]), cases, "sorm").to_dict())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32-be"])
@pytest.mark.parametrize(
    "table",
    [
        'id, tag, a\n007, "σ, 1", 2.5\n\n8, q, 3e0\n',
        "id;tag;a;\r\n007;σ, 1;2,5;\r\n8;q;3;\r\n;;;\r\n",
        "id\ttag\ta\r007\tσ, 1\t2.5\r8\tq\t+3",
    ],
)
def test_tables(sweep, table, encoding):
    code, rows, err = sweep("--label id cases.csv --set b=1", table, encoding)
    assert (code, err, rows[0]["id"], rows[0]["tag"]) == (0, "", "007", "σ, 1")
    assert [float(row["beta"]) for row in rows] == approx([1.5, 2])


def test_a_grid(sweep):
    code, rows, _ = sweep("--vary a=1:2:11 --vary b=-1,0.5")
    assert (code, len(rows)) == (0, 22)
    assert [row["a"] for row in rows[::2]] == [str(tenths / 10) for tenths in range(10, 21)]
    assert [float(row["beta"]) for row in rows[:3]] == approx([2, 0.5, 2.1])


def test_failing_cases(sweep):
    code, rows, err = sweep("cases.csv", "a\n1\n\n2\n")
    assert (code, [row["converged"] for row in rows]) == (0, ["True", "False", "True"])
    assert "1 of 3 cases has no answer" in err
    assert sweep("cases.csv", "a,b\n1,\n")[0] == 3
    assert sweep("cases.csv", "a,b\n") == (0, [], "")


def test_output(sweep):
    assert sweep("cases.csv --output out.csv") == (0, [], "")
    assert Path("out.csv").read_text().startswith("a,beta,pf,rho,converged,reason,warning\n1.0,")
    os.link("cases.csv", "link.csv")
    for path in ("./line.toml", "cases.csv", "link.csv"):
        code, _, err = sweep(f"cases.csv --output {path}")
        assert (code, "overwrite" in err) == (2, True)
    assert (Path("line.toml").read_text(), Path("cases.csv").read_text()) == (LINE, "a\n1\n")


@pytest.mark.parametrize(
    ("arguments", "table", "message"),
    [
        ("", "", "either a table or --vary"),
        ("cases.csv --vary a=1,2", "", "either a table or --vary"),
        ("--vary a=1:2", "", "START:STOP:COUNT"),
        ("--vary a=1:2:0.1", "", "whole number"),
        ("--vary a=1 --vary a=2", "", "twice"),
        ("--vary a=1 --set a=2", "", "both set and swept"),
        ("--vary a=1 --cov 0.1", "", "does not use cov"),
        ("--vary a=1 --output missing/out.csv", "", "folder that exists"),
        ("missing.csv", "", "can't read"),
        ("cases.csv", "\n", "empty"),
        ("cases.csv", "PK\3\4\0\0x", "not a text file"),
        ("cases.csv", "a,tag\n1,é\n", "line 2 is not UTF-8"),
        ("cases.csv", "a,B\n1,2\n", "did you mean 'b'"),
        ("cases.csv", "a,B\n1,2\n1,n/a\n", "line 3, column 'B': 'n/a'"),
        ("cases.csv", "a\n1 mm\n", "entry 1 is '1 mm'"),
        ("cases.csv", "a;b\n1,5;1.200\n", "line 2, column 'b'"),
        ("cases.csv", "a,b\n1,5,2\n", "line 2 has 3 cells"),
        ("cases.csv", "a,a\n1,2\n", "two columns"),
    ],
)
def test_bad_input_exits_with_2(sweep, arguments, table, message):
    code, rows, err = sweep(arguments, table, "latin-1")
    assert (code, rows) == (2, [])
    assert message in err
