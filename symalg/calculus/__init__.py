"""Closed forms of exp, log and powers of exact and symbolic elements."""

__all__: list[str] = []
