"""Invariants of algebras and elements that need no blocks: radical, centre, determinants."""

__all__: list[str] = []
