"""`fractile sample`."""

from __future__ import annotations

import argparse
import itertools
from typing import IO

from .._model.inside import Inside, looking
from .._model.variants import modes_of
from .._support.checks import whole
from .._support.csv_output import write_csv
from ._console import check_output, deliver_to, tell
from ._options import Commands, add_command, add_problem, executor_of, number, problem_of

_MOST_SAMPLES = 10**15


def add_to(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(commands, "sample", "write random points and all their values", _sample)
    add_problem(parser)
    add = parser.add_argument
    add("--samples", type=number, default=1000, metavar="N", help="how many rows (default: 1000)")
    add("--seed", type=number, metavar="N", help="repeat a sample")
    add("--workers", type=number, metavar="N", help="how many runs of a command to make at once")
    add("--output", metavar="PATH", help="write to this file instead of standard output")


def _sample(options: argparse.Namespace) -> int:
    count = whole(options.samples, "--samples", 1, _MOST_SAMPLES)
    problem = problem_of(options)
    if options.output is not None:
        stores = [
            getattr(part, "_store", None) for part in (problem.model, *modes_of(problem).values())
        ]
        check_output(options.output, 0 if options.file == "-" else options.file, *stores)

    def stream_from(inside: Inside) -> int:
        seed = inside.seed(options.seed)
        pieces = inside.pieces(count, seed, list(inside.columns().values()))
        # Most errors come with the first piece, and then leave an old file as it was.
        first = next(pieces)

        def write(stream: IO[str]) -> None:
            for rows in itertools.chain([first], pieces):
                write_csv(stream, inside.table(rows), rows.shape[1:], header=rows is first)

        if code := deliver_to(options.output, write):
            return code
        if options.seed is None:
            tell(f"--seed {seed} repeats this run")
        for warning in inside.compiled.warnings:
            tell(f"warning: {warning}")
        return 0

    with executor_of(options, problem) as executor:
        return looking(problem, stream_from, executor)
