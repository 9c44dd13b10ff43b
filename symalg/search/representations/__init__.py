"""Finding the irreducible parts of a user's matrices. docs/architecture.md outlines it."""

__all__: list[str] = []
