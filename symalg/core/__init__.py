"""Algebras, elements, tables and words."""

__all__: list[str] = []
