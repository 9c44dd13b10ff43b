"""This package holds algebras, their elements, their tables and words in their generators."""

__all__: list[str] = []
