"""Arrays of Laurent coefficients are added, stacked and trimmed here, with their exponents."""

from __future__ import annotations

import math
from collections.abc import Sequence
from types import EllipsisType
from typing import NamedTuple, Protocol

import numpy as np

_Window = tuple[EllipsisType | slice | int, ...]


class Patch(NamedTuple):
    """A patch holds the coefficients of Laurent polynomials on a box of exponents.

    `array` has shape (..., lags_1, …, lags_κ, dim), where the number κ of variables may be 0, and
    `lowest` has each variable's exponent at lag index 0.
    """

    array: np.ndarray
    lowest: tuple[int, ...]

    @property
    def lags(self) -> tuple[int, ...]:
        """The number of stored exponents of each variable."""
        return self.array.shape[-1 - len(self.lowest) : -1]

    def window(self, inner: Patch) -> _Window:
        """Return the index of `inner`'s exponents within this patch's array."""
        spans = zip(inner.lowest, self.lowest, inner.lags)
        return (..., *(slice(a - b, a - b + n) for a, b, n in spans), slice(None))

    def shifted(self, exponents: Sequence[int]) -> Patch:
        """Return the patch times the monomial with these exponents."""
        return Patch(self.array, tuple(a + b for a, b in zip(self.lowest, exponents)))

    def reversed(self) -> Patch:
        """Return the patch with every exponent negated."""
        flip: _Window = (..., *[slice(None, None, -1)] * len(self.lowest), slice(None))
        return Patch(self.array[flip], tuple(1 - a - n for a, n in zip(self.lowest, self.lags)))

    def constant(self) -> np.ndarray:
        """Return the coefficients of exponent zero."""
        if all(0 <= -a < n for a, n in zip(self.lowest, self.lags)):
            cell: _Window = (..., *(-a for a in self.lowest), slice(None))
            return self.array[cell]
        return np.zeros((*self.array.shape[: -1 - len(self.lowest)], self.array.shape[-1]))


class _Boxed(Protocol):
    """Patches and Laurent matrices both have a box of exponents."""

    @property
    def lowest(self) -> tuple[int, ...]: ...
    @property
    def lags(self) -> tuple[int, ...]: ...


def covering_box(patches: Sequence[_Boxed]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Return the lowest exponents and the lags of the least box that covers all the patches."""
    lowest = tuple(map(min, zip(*(patch.lowest for patch in patches))))
    ends = [[low + n for low, n in zip(patch.lowest, patch.lags)] for patch in patches]
    lags = tuple(max(axis) - low for axis, low in zip(zip(*ends), lowest))
    return lowest, lags


def _zeros_covering(patches: Sequence[Patch], leading: tuple[int, ...]) -> Patch:
    lowest, lags = covering_box(patches)
    dtype = np.result_type(*{patch.array.dtype for patch in patches})
    return Patch(np.zeros((*leading, *lags, patches[0].array.shape[-1]), dtype), lowest)


def merge(first: Patch, second: Patch) -> Patch:
    """Return the sum of two patches, on a box that covers both."""
    if first.lowest == second.lowest and first.array.shape == second.array.shape:
        return Patch(first.array + second.array, first.lowest)
    total = _zeros_covering((first, second), first.array.shape[: -1 - len(first.lowest)])
    total.array[total.window(first)] = first.array
    total.array[total.window(second)] += second.array
    return total


def stack(rows: Sequence[Patch]) -> Patch:
    """Return the matrix with these rows, on a box that covers them all."""
    total = _zeros_covering(rows, (len(rows), len(rows[0].array)))
    for target, row in zip(total.array, rows):
        target[total.window(row)] = row.array
    return total


def _droppable(profile: np.ndarray, allowance: float, most: int) -> tuple[int, float]:
    """Return how many leading lags, up to `most`, fit in the allowance, and their energy."""
    sums = profile.cumsum()
    count = min(int(sums.searchsorted(allowance, "right")), most)
    return count, sums[count - 1] if count else 0


def trim(patch: Patch, allowance: float) -> tuple[Patch, float]:
    """Drop outer lags that hold at most `allowance` of energy in all, but keep at least one lag.

    Return the rest, and a bound on the energy dropped. Each end of each axis has an equal share.
    """
    lags, variables = patch.lags, len(patch.lowest)
    flat = patch.array.reshape(-1, math.prod(lags), patch.array.shape[-1])
    # Sizes stand in for energies when nothing may go, as tiny squares would underflow to zero.
    energy = np.einsum("ald,ald->l", flat, flat) if allowance else np.abs(flat).sum(axis=(0, 2))
    energy = energy.reshape(lags)
    dropped, window, lowest = 0.0, [], []
    for axis, (low, count) in enumerate(zip(patch.lowest, lags)):
        profile = energy.sum(tuple(other for other in range(variables) if other != axis))
        share = allowance / (2 * variables)
        front, front_energy = _droppable(profile, share, count - 1)
        back, back_energy = _droppable(profile[::-1], share, count - 1 - front)
        dropped = dropped + front_energy + back_energy
        window.append(slice(front, count - back))
        lowest.append(low + front)
    kept: _Window = (..., *window, slice(None))
    return Patch(patch.array[kept], tuple(lowest)), float(dropped)
