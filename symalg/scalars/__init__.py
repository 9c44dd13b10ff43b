"""Reads, compares and tidies coefficients as users give and see them, which is as SymPy values."""

__all__: list[str] = []
