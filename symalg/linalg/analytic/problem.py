"""The records that say what is asked of one block, and what comes back."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..factorisation import Factorisation

UNRESOLVABLE = 1e-6  # in a matrix of norm 1, such a gap takes millions of lags


def norm_or_one(coefficients: np.ndarray) -> float:
    """Return the norm as a scale to divide by, which for a zero matrix is 1."""
    norm = float(np.linalg.norm(coefficients))
    return norm if norm else 1.0


def typical_value(coefficients: np.ndarray, shape: tuple[int, ...]) -> float:
    """Return the root mean square of the singular values, which weighs errors in unitarity."""
    return norm_or_one(coefficients) / math.sqrt(min(shape))


class BlockProblem(NamedTuple):
    """One block of the matrix, and the factors that are wanted of it."""

    kind: Factorisation
    field: str  # "R", "C" or "H"
    coefficients: np.ndarray  # (lags..., rows, columns), embedded
    complete: bool
    level: float  # values that differ by less count as equal

    @property
    def width(self) -> int:
        """Return the number of embedded columns that one column takes."""
        return 2 if self.field == "H" else 1

    def is_loose(self, gaps: np.ndarray) -> bool:
        """Tell whether one of these gaps is too small to determine its vectors."""
        return bool(gaps.min(initial=1) <= max(4 * self.level, UNRESOLVABLE))

    def columns_wanted(self, rows: int) -> int:
        """Return the number of embedded columns of a unitary factor with this many rows."""
        return rows if self.complete else min(self.coefficients.shape[-2:])


class Finding(NamedTuple):
    """What a closer look found out about why frames are rough."""

    is_loose: bool = False  # somewhere values meet, and the tolerance leaves the vectors free
    frequency: float | None = None  # where values meet or nearly meet
    obstacle: str | None = None  # what rules out analytic factors
    suspicion: str | None = None  # an obstacle that the values are too close to confirm


class Frames(NamedTuple):
    """The unitary factors of one block, and a way to learn why they are rough."""

    factors: list[np.ndarray]  # as values on the grid; over ℍ, their even columns
    finding: Callable[[], Finding] = Finding  # dear, and needed only if the factors are rough
