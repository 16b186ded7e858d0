"""`fractile sample`."""

import io
import json

import pandas as pd
import pytest

import fractile as fr
from fractile._cli import main
from fractile._model import inside


@pytest.fixture
def path(tmp_path):
    modes = {"=cmd": "s = 2*x; 3 - s", "b": "k - x"}
    problem = fr.Problem(modes, {"x": fr.Normal(mean=0, std=1)}, parameters={"k": 1})
    (tmp_path / "p.json").write_text(json.dumps(problem.to_dict()))
    return str(tmp_path / "p.json")


def test_it_streams_the_sample_that_python_gives(path, capsys, monkeypatch):
    expected = pd.DataFrame(fr.load(path).with_parameters(k=4).sample(700, seed=3))
    monkeypatch.setattr(inside, "_PIECE", 100)
    assert main(["sample", path, "--samples", "700", "--seed", "3", "--set", "k=4"]) == 0
    found = pd.read_csv(io.StringIO(capsys.readouterr().out))
    pd.testing.assert_frame_equal(found, expected.rename(columns={"=cmd": "'=cmd"}), rtol=1e-12)


def test_it_writes_a_file_and_tells_the_seed(path, tmp_path, capsys):
    assert main(["sample", path, "--output", str(tmp_path / "s.csv")]) == 0
    seed = capsys.readouterr().err.split()[2]
    main(["sample", path, "--seed", seed])
    assert capsys.readouterr().out == (tmp_path / "s.csv").read_text()


def test_it_refuses_to_overwrite_the_problem(path, capsys):
    assert main(["sample", path, "--output", path]) == 2
    assert "overwrite" in capsys.readouterr().err
