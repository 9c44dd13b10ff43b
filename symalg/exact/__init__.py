"""Algebraic numbers, fields and exact linear algebra."""

__all__: list[str] = []
