"""What a source file holds, in no language yet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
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
    side: int
    is_complex: bool

    @property
    def reals(self) -> int:
        return self.side**2 << self.is_complex


@dataclass(frozen=True)
class Listing:
    """The functions of an algebra, or one formula. Only `notes` may hold a user's text."""

    notes: Sequence[str]
    functions: Mapping[str, Program]
    dim: int | None = None  # None for a formula
    shapes: Sequence[Shape] = field(default=())

    @property
    def header(self) -> list[str]:
        """Printable lines, which each language must still escape."""
        return ["".join(c if c.isprintable() else ascii(c)[1:-1] for c in n) for n in self.notes]

    def summary(self, name: str) -> str:
        return "The formula that the header describes." if self.dim is None else SUMMARIES[name]


class Options(NamedTuple):
    prefix: str
    dtype: str
