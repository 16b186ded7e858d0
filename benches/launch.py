"""Install the wheel from dist/ and the peers in .venv-bench, and run a benchmark there.

The arguments are its own, after the name of its script if that is not compare.py.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv-bench"
PEERS = ["numba", "pandas", "openturns>=1.27,<2", "pystra[al]>=2,<3"]


def is_recent(python):
    """Whether it runs, which a pyenv shim may not, and is new enough for Pystra."""
    check = [python, "-c", "import sys; sys.exit(sys.version_info < (3, 12))"]
    return bool(shutil.which(python)) and not subprocess.run(check, capture_output=True).returncode


def find_python():
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    candidates = ["python3.12", "python3.13", sys.executable, "python3.14"]
    candidates += map(str, sorted(pyenv.glob("versions/3.*/bin/python")))
    if chosen := os.environ.get("BENCH_PYTHON"):
        candidates = [chosen]
    found = next(filter(is_recent, candidates), None)
    return found or sys.exit("The peers need Python 3.12 or later. Name one with BENCH_PYTHON=.")


def main():
    wheel = next(ROOT.glob("dist/*.whl"), None) or sys.exit("No wheel in dist/. Run `make bench`.")
    python = VENV / "bin" / "python"
    if "BENCH_PYTHON" in os.environ or not is_recent(str(python)):
        subprocess.run([find_python(), "-m", "venv", "--clear", VENV], check=True)
    install = [python, "-m", "pip", "--quiet", "--disable-pip-version-check", "install"]
    subprocess.run([*install, wheel, *PEERS], check=True)
    subprocess.run([*install, "--force-reinstall", "--no-deps", wheel], check=True)
    arguments = sys.argv[1:]
    script = arguments.pop(0) if arguments and arguments[0].endswith(".py") else "compare.py"
    return subprocess.run([python, ROOT / "benches" / script, *arguments]).returncode


if __name__ == "__main__":
    sys.exit(main())
