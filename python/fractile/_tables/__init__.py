"""Reads tables from text files and workbooks, for `fractile.data` and `fractile sweep`."""

from ._cases import read_cases_table
from ._options import Options, TableError
from ._series import read_series

__all__ = ["Options", "TableError", "read_cases_table", "read_series"]
