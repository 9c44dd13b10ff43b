"""What is asked of one block, and what comes back."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

UNRESOLVABLE = 1e-6  # in a matrix of norm 1, such a gap takes millions of lags


def typical_value(coefficients: np.ndarray, shape: tuple[int, ...]) -> float:
    """The root mean square of the singular values, which weighs errors in unitarity."""
    return (float(np.linalg.norm(coefficients)) or 1.0) / math.sqrt(min(shape))


class Problem(NamedTuple):
    kind: str
    field: str
    coefficients: np.ndarray  # (lags..., rows, columns), embedded
    complete: bool
    level: float  # values that differ by less count as equal

    @property
    def width(self) -> int:
        """The number of embedded columns that one column takes."""
        return 2 if self.field == "H" else 1

    def is_loose(self, gaps: np.ndarray) -> bool:
        return bool(gaps.min(initial=1) <= max(4 * self.level, UNRESOLVABLE))

    def columns_wanted(self, rows: int) -> int:
        """Of a unitary factor, embedded."""
        return rows if self.complete else min(self.coefficients.shape[-2:])


class Finding(NamedTuple):
    """Why frames are rough."""

    is_loose: bool = False  # somewhere values meet, and the tolerance leaves the vectors free
    frequency: float | None = None
    obstacle: str | None = None  # what rules out analytic factors
    suspicion: str | None = None  # an obstacle that the values are too close to confirm


class Frames(NamedTuple):
    factors: list[np.ndarray]  # the unitary ones, as values on the grid; over ℍ, their even columns
    finding: Callable[[], Finding] = Finding  # dear, and needed only if the factors are rough
