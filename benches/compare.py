"""Time fractile beside its peers, check that the answers agree, and print Markdown.

A missed target is reported. Only answers that disagree make the command fail.
"""

import argparse
import functools
import os
import sys

# BLAS reads these as it loads, so they come before any import of NumPy.
os.environ.pop("OPENBLAS_CORETYPE", None)
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")


def main():
    from comparison import (
        report,
        rows_analyses,
        rows_builds,
        rows_dependence,
        rows_library,
        rows_models,
        rows_reading,
        rows_sampling,
        timing,
    )

    rows = {
        "monte-carlo": rows_sampling.monte_carlo,
        "dependence": rows_dependence.monte_carlo,
        "simd": rows_builds.simd,
        "threads": rows_sampling.threads,
        "traced": rows_sampling.traced,
        "form": rows_analyses.form,
        "sweep": rows_analyses.sweep,
        "analyze": rows_analyses.analyze,
        "engineering": rows_models.engineering,
        "scale": rows_models.scale,
        "scipy": rows_models.scipy,
        "optimize": rows_models.optimize,
        "reading": rows_reading.reading,
        "lognormal": rows_library.lognormal,
        "import": rows_library.importing,
        "scaling": rows_library.scaling,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only", choices=[*rows, "against"], action="append", help="may be repeated"
    )
    parser.add_argument("--quick", action="store_true", help="fewer and shorter runs")
    parser.add_argument(
        "--against",
        metavar="REVISION_OR_PATH",
        help="add the row that times a git revision, or a directory with the built package in it",
    )
    options = parser.parse_args()
    if given := options.against:
        package = rows_builds.package_of(given)
        label = "the other build" if os.path.isdir(given) else f"revision {given}"
        rows["against"] = functools.partial(rows_builds.against, package=package, label=label)
    elif "against" in (options.only or ()):
        parser.error("the row 'against' needs --against")
    effort = timing.Effort(2, 0.05) if options.quick else timing.Effort(5, 0.2)
    page = report.Report()
    for name in options.only or rows:
        print(f"{name} ...", file=sys.stderr, flush=True)
        rows[name](page, effort)
    print(page.markdown(effort))
    return 1 if page.disagreements else 0


if __name__ == "__main__":
    sys.exit(main())
