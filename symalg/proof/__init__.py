"""Checking a claim, with nothing from the search."""

__all__: list[str] = []
