"""`fractile fit` on censored values, classes, fixed parameters and codes for missing values."""

import json
import math
import re

import numpy as np
import pytest
from scipy import stats

from fractile._cli import main

X = stats.norm(30, 4).rvs(40, random_state=1).round(1)
COUNTS = [4, 19, 30, 7]


@pytest.fixture
def run(tmp_path, capsys):
    def run(rows, flags, code=0):
        (tmp_path / "tests.csv").write_text("\n".join(rows) + "\n")
        command = ["fit", str(tmp_path / "tests.csv"), "--column", "x", "--json"]
        assert main([*command, *flags.split()]) == code
        out, err = capsys.readouterr()
        return err if code else json.loads(out)

    return run


def normal(run, rows, flags):
    found = run(rows, f"--distribution normal {flags}")["distribution"]
    return pytest.approx((found["mean"], found["std"]), rel=1e-4)


def test_limits_written_in_the_cells(run):
    rows = ["x", *("<26" if x < 26 else ">33" if x > 33 else str(x) for x in X)]
    limits = np.clip(X, 26, 33)
    data = stats.CensoredData(X[limits == X], left=limits[X < 26], right=limits[X > 33])
    assert stats.norm.fit(data) == normal(run, rows, "")
    assert stats.norm.fit(limits) == normal(run, rows, "--flags < --flags >")
    assert run(rows, "")["fits"][0]["censored"] == data.num_censored()


@pytest.mark.parametrize(
    "flag", ["--censored c", "--censored 1", "--failed f", "--censored-below c"]
)
def test_a_column_says_what_is_censored(run, flag):
    marked = np.arange(40) % 4 == 0
    rows = [f"{x},{'yes' if m else 'no'},{int(not m)}" for x, m in zip(X, marked, strict=True)]
    data = stats.CensoredData(X[~marked], **{"left" if "below" in flag else "right": X[marked]})
    assert stats.norm.fit(data) == normal(run, ["x,c,f", *rows], flag)


@pytest.mark.parametrize(
    ("points", "flags", "ends"),
    [
        ("20 25 30 35", "--to to", (20, 40)),
        ("22.5 27.5 32.5 37.5", "--edge middle", (20, 40)),
        ("20 25 30 35", "--edge lower", (20, math.inf)),
        ("<25 25 30 35", "--edge lower", (-math.inf, math.inf)),
        ("25 30 35 40", "--edge upper", (-math.inf, 40)),
        ("25 30 35 >35", "--edge upper", (-math.inf, math.inf)),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_classes(run, points, flags, ends, order):
    rows = [f"{x},{25 + 5 * i},{COUNTS[i]}" for i, x in enumerate(points.split())]
    edges = [ends[0], 25, 30, 35, ends[1]]
    data = stats.CensoredData(interval=np.repeat(np.c_[edges[:-1], edges[1:]], COUNTS, axis=0))
    expected = stats.norm.fit(data, loc=30, scale=4)
    assert expected == normal(run, ["x,to,n", *rows[::order]], f"--counts n {flags}")


@pytest.mark.parametrize(
    ("classes", "flags", "ends"),
    [
        ("20;25|25;30|30;35|35;", "--to to", (20, math.inf)),
        (";25|25;30|30;35|35;inf", "--to to --missing=", (-math.inf, math.inf)),
        (";|25;|30;|35;", "--edge lower", (-math.inf, math.inf)),
        ("25;|30;|35;|;", "--edge upper", (-math.inf, math.inf)),
        ("20-25;|25-30;|30-35;|35-40;", "", (20, 40)),
        ("<25;|25 – 30;|30 to <35;|>35;", "", (-math.inf, math.inf)),
        ("-2,5-25;|25-30;|30-35;|35+;", "", (-2.5, math.inf)),
        ("(20, 25];|(25, 30];|(30, 35];|(35, inf];", "", (20, math.inf)),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_open_edges_and_labels(run, classes, flags, ends, order):
    rows = [f"{edges};{n}" for edges, n in zip(classes.split("|"), COUNTS, strict=True)]
    edges = [ends[0], 25, 30, 35, ends[1]]
    data = stats.CensoredData(interval=np.repeat(np.c_[edges[:-1], edges[1:]], COUNTS, axis=0))
    expected = stats.norm.fit(data, loc=30, scale=4)
    assert expected == normal(run, ["x;to;n", *rows[::order]], f"--counts n {flags}")


@pytest.mark.parametrize(
    ("flag", "limit", "exact", "side"),
    [
        ("--censored-below c", "<", "", "left"),
        ("--censored c", ">", "", "right"),
        ("", "<", "", "left"),
        ("--failed c", "S", "F", "right"),
        ("--censored c", "S", "F", "right"),
        ("--failed c", "runout", "failed", "right"),
        ("--failed c", "no", "yes", "right"),
    ],
)
def test_marks_as_laboratories_write_them(run, flag, limit, exact, side):
    marked = np.arange(40) % 4 == 0
    rows = [f"A,{limit if m else exact},{x}" for x, m in zip(X, marked, strict=True)]
    data = stats.CensoredData(X[~marked], **{side: X[marked]})
    assert stats.norm.fit(data) == normal(run, ["id,c,x", *rows], flag)


def test_a_fixed_parameter_and_l_moments(run):
    rows = ["x", *map(str, X)]
    assert stats.norm.fit(X, floc=31) == normal(run, rows, "--fixed mean=31")
    l_scale = np.abs(X[:, None] - X).sum() / (2 * 40 * 39)
    assert (X.mean(), l_scale * math.sqrt(math.pi)) == normal(run, rows, "--method l-moments")


def test_a_code_is_named_with_its_flag(run):
    rows = ["x", *map(str, X), "-999"]
    assert "--missing=-999" in run(rows, "--distribution normal")["warnings"][0]
    assert "missing=-999" not in run(rows, "--distribution lognormal", 2).replace("--missing", "")
    assert stats.norm.fit(X) == normal(run, rows, "--missing=-999")


@pytest.mark.parametrize(
    ("rows", "flags", "message"),
    [
        ("x,n 1,4 2,5 3,6", "--counts n", "--edge"),
        ("x,n 1,4 2,5 3,6", "--edge lower", "--counts"),
        ("x,n 1,4 2,5 4,6", "--counts n --edge middle", "one width"),
        ("x,n 1,4 >2,5 4,6", "--counts n --edge lower", "only the lowest"),
        ("x,y,n 1,2,4 3,4,5 4,5,6", "--counts n --to y", "ends at 2"),
        ("x,c <1,yes 2,no 3,no", "--censored c", "other side"),
        ("x,f 1,1 2,2 3,0", "--failed f", "only 1"),
        ("x,f 1,T 2,F 3,T", "--failed f", "'T' is neither"),
        ("x,f 1,1 2, 3,0", "--failed f", "'' is neither"),
        ("x,n 1,4 2, 3,6", "--counts n --edge lower", "write 0"),
        ("x,n 1,4 2,0 3,6", "--counts n --edge lower --missing 0", "write 0"),
        ("x,y,n 1,2,4 2,,5 4,5,6", "--counts n --to y", "line 3.*only the lowest"),
        ("x,n 1,4 2,5 ,6", "--counts n --edge lower", "lacks the point"),
        ("x,n 1-2,4 2-3,5 3-4,6", "--counts n --edge lower", "leave out --edge"),
        ("x,n 20-25,4 25-30,5", "", "a range.*--counts"),
        ("x,n 20-24,4 25-29,5 30-34,6", "--counts n", "ends at 24"),
        ("x 1 2 3", "--fixed std=1 --fixed std=2", "twice"),
    ],
)
def test_bad_input(run, rows, flags, message):
    assert re.search(message, run(rows.split(), flags, 2))
