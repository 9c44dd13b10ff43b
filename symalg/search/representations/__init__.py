"""Finds the irreducible parts of a user's matrices, starting in `parts.py`.

docs/architecture.md lists the steps.
"""

__all__: list[str] = []
