"""The tutorial's notebook, and its figures against SciPy."""

import json
import shutil

import matplotlib.pyplot as plt
import numpy as np
import openpyxl
import pytest
from scipy import optimize, stats
from tools.notebook import NOTEBOOK, notebook


def test_the_notebook_follows_the_page():
    assert NOTEBOOK.read_text(encoding="utf-8") == notebook(), "run `make pictures`"


def true_beta(strengths, diameter):
    """Integrate the imposed load's tail over the other three variables."""
    logs = np.log(strengths)
    u, weights = np.polynomial.hermite_e.hermegauss(40)
    weights /= weights.sum()
    t = np.sign(u) * stats.t.isf(stats.norm.sf(abs(u)), logs.size - 1)
    fy = np.exp(logs.mean() + logs.std(ddof=1) * np.sqrt(1 + 1 / logs.size) * t)
    sigma = np.sqrt(np.log(1 + 0.05**2))
    theta = np.exp(sigma * u - sigma**2 / 2)
    room = np.pi * diameter**2 / 4000 * np.outer(fy, theta)[..., None] - (120 + 12 * u)
    ratio = 0.35 * np.sqrt(6) / np.pi
    scale = 100 * ratio / (1 + ratio * (stats.gumbel_r.ppf(0.98) - np.euler_gamma))
    loc = 100 + scale * (np.log(50) - stats.gumbel_r.ppf(0.98))
    tail = stats.gumbel_r.sf(room, loc, scale)
    return stats.norm.isf(np.einsum("ijk,i,j,k", tail, weights, weights, weights))


def test_the_notebook_gives_the_stated_answers(tmp_path, monkeypatch):
    book = shutil.copy(NOTEBOOK.with_name("tension_tests.xlsx"), tmp_path)
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    plt.close("all")
    cells = [row[2] for row in openpyxl.load_workbook(book).active.values]
    strengths = [cell for cell in cells if isinstance(cell, int)]
    # An error of 3.5% in pf is at most 0.012 in these indices, and that is 0.04 mm.
    for name, diameter, stated in [("result", 32, 2.6), ("final", 36, 4.06)]:
        assert true_beta(strengths, diameter) == pytest.approx(stated, abs=0.005)
        assert names[name].beta == pytest.approx(true_beta(strengths, diameter), abs=0.012)
        assert not names[name].warnings
    size = optimize.brentq(lambda diameter: true_beta(strengths, diameter) - 3.8, 30, 40)
    assert round(size, 1) == 35.2
    assert names["design"].value == pytest.approx(size, abs=0.04)
    assert "Target met" in (tmp_path / "rod.html").read_text(encoding="utf-8")
