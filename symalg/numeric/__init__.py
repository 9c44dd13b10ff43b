"""Float matrices over an algebra, and Laurent matrices."""

from . import block_matrices  # noqa: F401 (it gives isomorphisms their float matrices)

__all__: list[str] = []
