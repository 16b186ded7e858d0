"""Reads tables from text files and workbooks, for `fractile.data` and `fractile sweep`."""

from ._cases import read_cases_table
from ._classes import Classes, read_classes
from ._limits import Marking
from ._options import Options, TableError, TableWarning, Typed
from ._series import read_columns

__all__ = [
    "Classes",
    "Marking",
    "Options",
    "TableError",
    "TableWarning",
    "Typed",
    "read_cases_table",
    "read_classes",
    "read_columns",
]
