"""The page behind ``result.report``. Nothing here is public."""

__all__: list[str] = []
