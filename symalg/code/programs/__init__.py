"""Straight-line programs, and what builds them from sums, expressions and algebras."""

__all__: list[str] = []
