"""Errors, limits, progress, threads and plain arguments."""

__all__: list[str] = []
