"""Isomorphisms, homomorphisms and their float maps."""

__all__: list[str] = []
