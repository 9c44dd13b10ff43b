"""Exact linear algebra, on sparse vectors and on dense integer arrays."""

__all__: list[str] = []
