"""The sample of `fractile fit`: exact values, censored ones, or counts in classes."""

from __future__ import annotations

import argparse
from typing import Any

import numpy as np

from .._support.checks import Floats
from .._support.errors import InputError
from .._tables import Classes, Marking, Options, read_classes, read_columns
from ._options import word
from ._reading import column_choice, reading_options


def add_sample_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that `sample_of` reads."""
    group = parser.add_argument_group(
        "censored values and classes", "Values written as >2e6 or <0.5 need no option."
    )
    kind, ends = group.add_mutually_exclusive_group(), group.add_mutually_exclusive_group()
    for choices, flag, meaning in (
        (kind, "--censored", "yes or > where the true value is greater, as for a run-out"),
        (kind, "--censored-below", "yes or < where it is less, as under a detection limit"),
        (kind, "--failed", "1 or F where the value is exact, 0 or S where the true one is greater"),
        (kind, "--counts", "the number of values in each class, such as 20-25"),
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
    labels = options.to is None and options.edge is None
    if options.counts is not None:
        columns = options.column, options.to, options.counts
        classes = read_classes(options.file, *columns, reading, labels=labels)
        points = classes.points
        ends = points if classes.tops is None else np.fmin(points, classes.tops)
        known = ends[~np.isnan(ends)]
        if known.size and known[0] > known[-1]:
            classes = Classes(*(None if x is None else x[::-1] for x in classes))  # type: ignore[arg-type]
        return {"values": _edges(classes, options.edge), "counts": classes.counts}
    if not labels:
        raise InputError("--to and --edge are for classes; name the column of their --counts")
    markings = (
        Marking(options.censored, ">"),
        Marking(options.censored_below, "<"),
        Marking(options.failed, ">", exact=True),
    )
    marking = next((one for one in markings if one.column is not None), None)
    # The fit tells of codes for missing values.
    values, signs = read_columns(
        options.file, [options.column], reading, limits=True, marking=marking, codes=False
    )
    return {"values": values, "censored": signs if (signs != "").any() else None}


def _edges(classes: Classes, edge: str | None) -> Floats:
    """Return the edges of rising classes. An end that the table does not give is open."""
    points, signs, tops, _ = classes
    points = np.where(np.isnan(points), np.inf if edge == "upper" else -np.inf, points)
    tops = None if tops is None else np.where(np.isnan(tops), np.inf, tops)
    needed = points if edge == "middle" else points[:-1] if edge == "upper" else points[1:]
    if np.isinf(needed).any():
        raise InputError(
            "a class lacks the point that --column should hold; only the lower edge of the lowest "
            "class and the upper edge of the highest can be left open"
        )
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
