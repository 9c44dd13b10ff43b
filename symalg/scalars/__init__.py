"""Coefficients as users give and see them: reading, comparing and tidying SymPy values."""

__all__: list[str] = []
