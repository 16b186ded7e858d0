"""fractile beside itself: an earlier revision, and a narrower instruction set."""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from .problems import ENGINEERING, ROOT, SAMPLED
from .report import duration, figure
from .rows_analyses import summary
from .rows_sampling import STEP, check_shares
from .timing import Contender, race
from .worker import Worker

AVX512 = {"avx512f", "avx512dq", "avx512bw", "avx512vl", "bmi2"}


def package_of(given):
    """Return a directory for PYTHONPATH: the given one, or one with a build of that revision."""
    if (Path(given) / "fractile").is_dir():
        return Path(given).resolve()
    git = ["git", "-C", ROOT]
    ask = [*git, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{given}^{{commit}}"]
    commit = subprocess.run(ask, capture_output=True, text=True).stdout.strip()
    if not commit:
        sys.exit(f"{given!r} is neither a revision nor a directory that holds the built package.")
    target = ROOT / "target" / "revisions" / commit
    if not (target / "fractile").is_dir():
        print(f"building {commit[:7]} ...", file=sys.stderr, flush=True)
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder) / "source.tar.gz"
            subprocess.run([*git, "archive", "--prefix=source/", "-o", source, commit], check=True)
            install = [sys.executable, "-m", "pip", "--quiet", "install", "--no-deps"]
            subprocess.run([*install, "--target", target, source], check=True)
    return target


def race_rp8(page, workers, effort):
    """Return how many times faster the first worker samples, and both rates in words."""

    def sampler(worker):
        def run(count, seed):
            return worker.run("monte_carlo", SAMPLED["RP8"], samples=count, seed=seed)[1]

        return [Contender(run, 16 * STEP)]

    results = race({name: sampler(worker) for name, worker in workers.items()}, effort)
    check_shares(page, "RP8", results)
    first, second = (result.best for result in results.values())
    return second / first, f"{figure(1e-6 / first)} and {figure(1e-6 / second)} million a second"


def has_avx512():
    info = Path("/proc/cpuinfo")
    return info.exists() and set(info.read_text().split()) >= AVX512


def simd(page, effort):
    work = "Monte Carlo on RP8 with AVX-512, times AVX2"
    if not has_avx512():
        page.skipped(work, "AVX-512 was not found")
        return
    with Worker(FRACTILE_SIMD="") as wide, Worker(FRACTILE_SIMD="avx2") as narrow:
        ratio, note = race_rp8(page, {"AVX-512": wide, "AVX2": narrow}, effort)
    page.at_least(work, ratio, 1, note)


def against(page, effort, package, label):
    rows, ratios = [], []
    with Worker() as new, Worker(PYTHONPATH=str(package)) as old:
        ratio, note = race_rp8(page, {"this build": new, label: old}, effort)
        # The gain is that of AVX-512. Without it the rate must stay the same, within the noise.
        target = 1.5 if has_avx512() else 0.9
        page.at_least(f"Monte Carlo on RP8, times {label}", ratio, target, note)
        for name, case in ENGINEERING.items():
            turns = [
                [worker.run("analyze", case.data, seed=seed) for worker in (new, old)]
                for seed in range(1, effort.rounds + 1)
            ]
            ours, theirs = (summary(runs, case.pf) for runs in zip(*turns, strict=True))
            page.agree(f"analyze, relative error on {name}", ours[1], 0, 0.05)
            ratios.append(theirs[0] / ours[0])
            rows.append((ours, theirs))
    ours, theirs = (
        f"{duration(statistics.median(seconds for seconds, _ in side))} with an error of "
        f"{statistics.fmean(error**2 for _, error in side) ** 0.5:.2%}"
        for side in zip(*rows, strict=True)
    )
    note = (
        f"median of {len(ratios)} models, the least is {figure(min(ratios))}; {ours}, and {theirs}"
    )
    page.at_least(f"`analyze`, times {label}", statistics.median(ratios), 5, note)
