"""Signs and flags that stand beside a value."""

import pytest

import fractile as fr
from fractile.data import read_censored, read_column, read_record


@pytest.mark.parametrize(
    "text",
    [
        "Year,Remark,Cl\n2001,<,0.05\n2002,,0.12\n2003,>,9\n",
        "Year,Cl,Remark\n2001,0.05,<\n2002,0.12,\n2003,9,>\n",
        "Year,Cl,Remark,Date\n2001,0.05,<,2001-01-01\n2002,0.12,,2002-01-01\n2003,9,>,2003-01-01\n",
        "Year,Cl,Cl flag,SO4\n2001,0.05,<,1\n2002,0.12,,2\n2003,9,>,3\n",
    ],
)
def test_a_sign_in_a_column_of_its_own(saved, text):
    path = saved(text)
    values, signs = read_censored(path, "Cl")
    assert (values.tolist(), signs.tolist()) == ([0.05, 0.12, 9], ["<", "", ">"])
    with pytest.raises(fr.InputError, match=r"line 2.*read_censored.*missing='<'.*flags='<'"):
        read_column(path, "Cl")
    with pytest.raises(fr.InputError, match="a limit"):
        read_record(path, "Cl", "Year")
    assert read_column(path, "Cl", missing="<", flags=">").tolist() == [0.12, 9]


@pytest.mark.parametrize(("heading", "other"), [("Remark", "Cl"), ("Cl flag", "SO4")])
def test_a_sign_belongs_to_one_neighbour(saved, heading, other):
    assert read_column(saved(f"Cl,{heading},SO4\n1,<,1\n2,,2\n"), other).tolist() == [1, 2]


@pytest.mark.parametrize(("beside", "cell"), [("40.78", "56,1"), ("A", "+0056,1")])
def test_a_comma_may_part_a_value_from_its_flag(saved, beside, cell):
    path = saved(f'place,TMP\n{beside},"{cell}"\n')
    with pytest.raises(fr.InputError, match=r"its flag.*decimal=','"):
        read_column(path, "TMP")
    assert read_column(path, "TMP", decimal=",").tolist() == [56.1]
