"""Reading a dated record with gaps, beside pandas."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from .report import duration

# Each reader has a process of its own, so that its memory can be told.
SCRIPT = """
import resource, sys, time
{imports}
def peak():
    if sys.platform == "linux":  # There ru_maxrss begins at the parent's size.
        return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
path, before, seconds = sys.argv[1], peak(), []
for _ in range(2):
    started = time.perf_counter()
    {read}
    seconds.append(time.perf_counter() - started)
    check = values.sum() + times[-1].astype("datetime64[D]").astype(int)
    times = values = table = None
print(min(seconds), (peak() - before) / (2**20 if sys.platform == "darwin" else 2**10), check)
"""
READERS = [
    SCRIPT.format(
        imports="from fractile.data import read_record",
        read="times, values = read_record(path, 'hs', 'time', missing='')",
    ),
    SCRIPT.format(
        imports="import pandas",
        read="table = pandas.read_csv(path, parse_dates=['time']).dropna(); "
        "times, values = table.time.values, table.hs.values",
    ),
]
WRITER = """
import sys, numpy as np, pandas
rows = int(sys.argv[2])
times = np.datetime64("1900-01-01T00:00:00") + np.arange(rows) * np.timedelta64(300, "s")
heights = np.random.default_rng(1).weibull(2, rows).round(3)
periods = (3 + 3 * heights).round(1)
heights[500::1000] = np.nan
pandas.DataFrame({"time": times, "hs": heights, "tp": periods}).to_csv(sys.argv[1], index=False)
"""


def run(script, *arguments):
    printed = subprocess.check_output([sys.executable, "-c", script, *map(str, arguments)])
    return list(map(float, printed.split()))


def reading(page, effort):
    for power in (6, 7):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "waves.csv"
            run(WRITER, path, 10**power)
            rounds = [[run(reader, path) for reader in READERS] for _ in range(effort.rounds)]
        ours, pandas = np.min(rounds, axis=0)
        page.agree(f"1e{power} dated rows, check sum", ours[2], pandas[2], 1e-3)
        note = f"{duration(ours[0])} and {duration(pandas[0])}"
        work = f"`read_record` of 1e{power} rows with gaps, time over pandas's"
        page.at_most(work, ours[0] / pandas[0], 1.5, note)
        note = f"{ours[1]:.0f} MB and {pandas[1]:.0f} MB"
        page.at_most("the same, memory over pandas's", ours[1] / pandas[1], 1, note)
