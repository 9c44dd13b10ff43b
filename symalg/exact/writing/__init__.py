"""Exact numbers as SymPy expressions and as text."""

__all__: list[str] = []
