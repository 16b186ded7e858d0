"""Problem files, however they were saved."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fractile as fr
from tests.paths import EXAMPLES
from tests.reference_problems.common import BAR_BETA

EXAMPLE = EXAMPLES / "steel_bar.toml"
TOML = EXAMPLE.read_text(encoding="utf-8")
VARIABLES = '[variables]\nx = { distribution = "normal", mean = 2, std = 1 }\n'
SMALL = 'limit_state = "x"\n' + VARIABLES


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def load(content, name="problem.txt"):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return fr.load(folder / name)

    return load


def test_the_example_is_the_steel_bar():
    assert fr.form(fr.load(str(EXAMPLE))).beta == pytest.approx(BAR_BETA, abs=1e-6)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_encodings_and_line_endings(load, encoding, mark, newline):
    expected = fr.load(EXAMPLE)
    for text in (TOML, json.dumps(expected.to_dict(), indent=1)):
        assert load((mark + text.replace("\n", newline)).encode(encoding)) == expected


def test_a_code_page_does_not_matter_in_comments(load):
    assert load(TOML.encode("cp1252")) == fr.load(EXAMPLE)
    commented = 'limit_state = """\n# Länge\nx"""\n' + VARIABLES
    assert fr.form(load(commented.encode("cp1252"))).beta == pytest.approx(2)


def test_a_code_page_is_not_guessed_elsewhere(load):
    with pytest.raises(fr.InputError, match=r"line 2.*Tr\?ger.*save the file as UTF-8"):
        load(('# ü\nname = "#1 Träger"\n' + SMALL).encode("cp1252"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (b"PK\x03\x04\x00\x00\x01", "not a text file"),
        (SMALL.encode("utf-16")[:-1], "damaged"),
        (VARIABLES, "lacks the key 'limit_state'"),
        (SMALL.replace("limit_state", "limitstate"), "did you mean 'limit_state'"),
        (SMALL.replace("normal", "nromal"), "variable 'x'.*did you mean"),
        (VARIABLES + 'limit_state = "x"', "above the first"),
        (VARIABLES + '[limit_state]\na = "x"\nvalid = "x > 0"', "'valid' stands inside"),
        ("format = 2\nfuture = 1\n" + SMALL, "format 2.*upgrade"),
        ("format = true\n" + SMALL, "format must be"),
        (SMALL.replace("= 2", "= 2,5"), "line 3.*decimals with a point"),
        (SMALL.replace('"x"', "\u201cx\u201d"), "line 1.*typographic quotes"),
        (SMALL.replace("x =", "σ ="), "in quotes"),
        (SMALL + "x = 1", "not valid TOML"),
        ('{"limit_state": "x", "limit_state": "y"}', "'limit_state' is given twice"),
        ('{"limit_state": "x",\n}', "not valid JSON"),
        ('{"name": "表"}'.encode("cp932"), "save the file as UTF-8"),
        ('{"name": "\\ud800"}', "not UTF-8"),
        pytest.param('{"a":' + "[" * 100_000, "nests|not valid JSON", id="deep JSON"),
        pytest.param("a = " + "[" * 100_000, "nests", id="deep TOML"),
        pytest.param("a = " + "[" * 40 + "]" * 40, "nests", id="past the depth"),
        pytest.param("a." * 500_000 + "a = 1", "nests", id="long key"),
        pytest.param("#" * (2**24 + 1), "larger than", id="large"),
    ],
)
def test_a_wrong_file_is_refused_by_name_and_cause(load, content, message):
    with pytest.raises(fr.InputError, match=rf"problem\.txt: .*({message})"):
        load(content)


def test_what_is_no_file_is_refused(tmp_path):
    for path in (tmp_path, tmp_path / "missing.toml", "a\0b", 3):
        with pytest.raises(fr.InputError):
            fr.load(path)


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["x", "g", "", "é"]),
    lambda values: st.lists(values) | st.dictionaries(st.sampled_from(["x", "fail", ""]), values),
    max_leaves=6,
)
KEYS = "limit_state variables parameters correlation system valid undefined calling name format"


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(key=st.sampled_from(KEYS.split()), value=JSON)
def test_any_value_loads_or_is_an_input_error(load, key, value):
    try:
        problem = load(json.dumps({**load(SMALL).to_dict(), key: value}))
    except fr.InputError as error:
        assert "problem.txt: " in str(error)
    else:
        assert fr.Problem.from_dict(problem.to_dict()) == problem
