"""From measurements to variables."""

__all__: list[str] = []
