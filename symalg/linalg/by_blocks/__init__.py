"""Decompositions and solvers through the blocks, on arrays."""

__all__: list[str] = []
