"""Algebras, elements, exact scalars, words and the parser. Private: import from `symalg`."""

__all__: list[str] = []
