"""Reads tables from text files and workbooks, for `fractile.data` and `fractile sweep`."""

from ._cases import read_cases_table
from ._options import Options, TableError, TableWarning, Typed
from ._series import read_columns

__all__ = ["Options", "TableError", "TableWarning", "Typed", "read_cases_table", "read_columns"]
