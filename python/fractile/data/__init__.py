"""From measurements to variables."""

from ._read import read_column, read_record

__all__ = ["read_column", "read_record"]
