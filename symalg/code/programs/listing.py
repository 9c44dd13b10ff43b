"""What a source file holds, in no language yet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .program import Program

SUMMARIES = {
    "to_matrices": "The matrices of an element, one per block.",
    "from_matrices": "The element with these matrices, which must be in the image.",
    "multiply": "The product of two elements.",
    "star": "The involution.",
    "inverse": "The inverse; nan if the element is singular to working precision.",
    "det": "The determinant.",
    "reversion": "The reversion.",
}


class Shape(NamedTuple):
    """The size of one square matrix in generated code, and whether it is complex."""

    side: int
    is_complex: bool

    @property
    def reals(self) -> int:
        """Count the real numbers that hold the matrix."""
        return 2 * self.side**2 if self.is_complex else self.side**2


@dataclass(frozen=True)
class Listing:
    """The functions of an algebra, or one formula, with the notes that head the file.

    Only `notes` may hold a user's text. `shapes` describes the matrices of an element, if any.
    """

    notes: Sequence[str]
    functions: Mapping[str, Program]
    dim: int | None = None  # None for a formula
    shapes: Sequence[Shape] = ()

    @property
    def is_formula(self) -> bool:
        return self.dim is None

    @property
    def header(self) -> list[str]:
        """Return the notes as printable lines, which each language must still escape."""
        return list(map(printable, self.notes))

    def summary(self, name: str) -> str:
        """Return the sentence that documents one function in the generated code."""
        return "The formula that the header describes." if self.is_formula else SUMMARIES[name]


def printable(line: str) -> str:
    """Replace line breaks and other unprintable characters by their escape sequences."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
