"""Interruptions, the end of the interpreter, and limits on memory and files."""

import io
import subprocess
import sys
import textwrap
import zipfile

import openpyxl
import pytest
from scipy import stats

import fractile as fr

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs resource limits")


def run(script, *arguments):
    head = "import fractile as fr, sys\nX = {'x': fr.Normal(mean=0, std=1)}\n"
    command = [sys.executable, "-c", head + textwrap.dedent(script), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize("stop", [KeyboardInterrupt, SystemExit])
def test_an_interruption_inside_scipy_is_raised_and_spoils_nothing(stop, monkeypatch):
    def interrupted(_):
        raise stop

    source = stats.expon()
    law = fr.Truncated(source, upper=30)
    with monkeypatch.context() as patch:
        patch.setattr(source, "ppf", interrupted)
        with pytest.raises(stop):
            _ = law.mean
    assert law.mean == pytest.approx(stats.truncexpon(30).mean(), rel=1e-6)


@pytest.mark.parametrize("wait", ["time.sleep(1e-4)", "sum(range(999))"])
def test_python_exits_while_a_daemon_thread_analyses(wait):
    done = run(f"""
        import threading, time
        problem = fr.Problem(lambda x: ({wait}, 3 - x)[1], X, calling="scalar")
        threading.Thread(target=fr.monte_carlo, args=(problem, 10**9), daemon=True).start()
        time.sleep(0.3)
    """)
    assert done.returncode == 0, done.stderr


@linux
def test_a_sweep_beyond_the_memory_is_refused():
    done = run("""
        import resource, numpy as np
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
        axis = np.arange(7900.0)
        problem = fr.Problem("a + b - x", X, parameters={"a": 1, "b": 1})
        fr.sweep(problem, {"a": axis[:, None], "b": axis})
    """)
    assert done.returncode == 1
    assert "sweep them in parts" in done.stderr


@linux
def test_a_store_without_room_is_to_be_kept(tmp_path):
    script = """
        import resource
        resource.setrlimit(resource.RLIMIT_FSIZE, (24_576, 24_576))
        model = fr.Model(lambda x: [x] * 50, {"y": 50}, store=sys.argv[1])
        fr.monte_carlo(fr.Problem("3 - y[1]", X, model=model), samples=500, seed=1)
    """
    assert "run again with the same store" in run(script, tmp_path / "runs.db").stderr


def test_a_row_of_millions_of_empty_cells_is_refused(tmp_path):
    book, plain = openpyxl.Workbook(), io.BytesIO()
    book.active.append([1])
    book.save(plain)
    path = tmp_path / "wide.xlsx"
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</row>", b"<c/>" * 10**6 + b"</row>"))
    with pytest.raises(fr.InputError, match="cells in a row"):
        fr.data.read_column(path)
