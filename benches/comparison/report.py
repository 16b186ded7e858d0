"""The results as Markdown, ready for docs/performance.md."""

import os
import platform
import re
import textwrap
from importlib import metadata
from pathlib import Path

import fractile as fr

PACKAGES = ["NumPy", "SciPy", "Numba", "OpenTURNS", "Pystra", "pandas"]


def figure(value):
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}".rstrip(".")


def duration(seconds):
    units = [("s", 1), ("ms", 1e-3), ("µs", 1e-6)]
    unit, size = next((pair for pair in units if seconds >= pair[1]), ("ns", 1e-9))
    return f"{figure(seconds / size)} {unit}"


def table(header, rows):
    first, *rest = ["| " + " | ".join(row) + " |" for row in [header, *rows]]
    return "\n".join([first, "|" + "---|" * len(header), *rest])


def processor():
    info = Path("/proc/cpuinfo")
    match = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return match[1] if match else platform.processor() or platform.machine()


class Report:
    def __init__(self):
        self.targets, self.details, self.disagreements = [], [], []

    def at_least(self, work, measured, target, note=""):
        self._add(work, note, measured, f"≥ {target:,}", measured >= target)

    def at_most(self, work, measured, target, note=""):
        self._add(work, note, measured, f"≤ {target:,}", measured <= target)

    def skipped(self, work, reason):
        self.targets.append([work, "", "", "skipped", reason])

    def _add(self, work, note, measured, target, is_met):
        self.targets.append(
            [work, figure(measured), target, "met" if is_met else "**missed**", note]
        )

    def detail(self, caption, header, rows):
        self.details += [caption, table(header, rows)]

    def agree(self, what, value, expected, tolerance):
        if not abs(value - expected) <= tolerance:
            self.disagreements.append(
                f"- {what}: {value:.6g}, not {expected:.6g} ± {tolerance:.2g}"
            )

    def markdown(self, effort):
        versions = ", ".join(f"{name} {metadata.version(name)}" for name in PACKAGES)
        setup = (
            f"{processor()}, {os.cpu_count()} cores, {platform.system()} {platform.machine()}. "
            f"Python {platform.python_version()}, fractile {fr.__version__}, {versions}. "
            f"Best of {effort.rounds} rounds."
        )
        verdict = "All checked answers agree."
        if self.disagreements:
            verdict = "\n".join(["**These answers disagree:**", "", *self.disagreements])
        targets = table(["work", "measured", "target", "result", "from"], self.targets)
        return "\n\n".join([textwrap.fill(setup, 120), targets, *self.details, verdict])
