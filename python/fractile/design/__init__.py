"""Design: how big, with which factors, and for how long."""

__all__: list[str] = []
