"""The sample of `fractile fit`: exact values, censored ones, or counts in classes."""

from __future__ import annotations

import argparse
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import Floats
from .._support.errors import InputError
from .._tables import Options, read_columns
from ._options import word
from ._reading import column_choice, reading_options

_Signs = NDArray[np.str_]


def add_sample_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that `sample_of` reads."""
    group = parser.add_argument_group(
        "censored values and classes", "Values written as >2e6 or <0.5 need no option."
    )
    kind, ends = group.add_mutually_exclusive_group(), group.add_mutually_exclusive_group()
    for choices, flag, meaning in (
        (kind, "--censored", "yes where the true value is greater, as for a run-out"),
        (kind, "--censored-below", "yes where the true value is less, as under a detection limit"),
        (kind, "--failed", "1 where the value is exact, and 0 where the true one is greater"),
        (kind, "--counts", "the number of values in each class; needs --to or --edge"),
        (ends, "--to", "the upper edge of each class, whose lower edge is in --column"),
    ):
        choices.add_argument(flag, type=column_choice, metavar="COLUMN", help=meaning)
    ends.add_argument(
        "--edge",
        type=word,
        choices=("lower", "middle", "upper"),
        help="which point of each class --column holds",
    )


def sample_of(options: argparse.Namespace) -> dict[str, Any]:
    """Read the file, and return the keywords that give its sample to `fit` or `compare`."""
    reading = Options(**reading_options(options))
    if (options.counts is None) != (options.to is None and options.edge is None):
        raise InputError(
            "classes need --counts, and either --to with the column of their upper edges or "
            "--edge lower, middle or upper to say what --column holds"
        )
    # --failed is read as numbers: among the answers, the word "failed" means no.
    others = (options.to, options.counts, options.failed)
    columns = [options.column, *(column for column in others if column is not None)]
    answered = options.censored or options.censored_below
    arrays = read_columns(options.file, columns, reading, limits=True, yes_no=answered)
    values, signs = arrays[0], arrays[len(columns)]
    signs = np.where(np.isin(signs, [sign for sign in "<>" if reading.ignores(sign)]), "", signs)
    if options.counts is not None:
        order = slice(None, None, -1 if values[0] > values[-1] else 1)
        tops = None if options.to is None else arrays[1][order]
        edges = _edges(values[order], signs[order], options.edge, tops)
        return {"values": edges, "counts": arrays[len(columns) - 1][order]}
    if options.failed and not np.isin(arrays[1], (0, 1)).all():
        raise InputError("the column of --failed must hold only 1, for a failure, and 0")
    if marking := answered or options.failed:
        limited = arrays[-1] if answered else arrays[1] == 0
        side = "<" if options.censored_below else ">"
        for row in np.flatnonzero(limited & (signs != "") & (signs != side))[:1]:
            raise InputError(
                f"one value is written {signs[row]}{values[row]:g}, but the column {marking!r} "
                "puts the true one on the other side; --censored means greater, and "
                "--censored-below less"
            )
        signs = np.where(limited, side, signs)
    return {"values": values, "censored": signs if (signs != "").any() else None}


def _edges(points: Floats, signs: _Signs, edge: str | None, tops: Floats | None) -> Floats:
    """Return the edges of rising classes. An end that the table does not give is open."""
    below, above = signs[0] == "<", signs[-1] == ">"
    if np.count_nonzero(signs != "") > int(below) + int(above):
        raise InputError("of classes, only the lowest can be written with < and the highest with >")
    if edge == "middle":
        widths = np.diff(points)
        if below or above or not widths.size or not np.allclose(widths, widths[0], 1e-6, 0):
            raise InputError(
                "--edge middle needs closed classes of one width, with a row for each empty one "
                "too; otherwise give their edges"
            )
        return np.append(points - widths[0] / 2, points[-1] + widths[0] / 2)
    if tops is None:
        tops = points if edge == "upper" else np.r_[points[1:], np.inf]
    bottoms = np.r_[-np.inf, points[:-1]] if edge == "upper" else points
    # An open class is written with the one edge that it has.
    if below:
        bottoms, tops = np.r_[-np.inf, bottoms[1:]], np.r_[points[0], tops[1:]]
    if above:
        bottoms, tops = np.r_[bottoms[:-1], points[-1]], np.r_[tops[:-1], np.inf]
    for row in np.flatnonzero(tops[:-1] != bottoms[1:])[:1]:
        raise InputError(
            f"one class ends at {tops[row]:g}, but the next starts at {bottoms[row + 1]:g}; give "
            "the edges at which they meet, and a row with a count of 0 for an empty class"
        )
    return np.append(bottoms[0], tops)
