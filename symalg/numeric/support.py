"""Arrays of Laurent coefficients with their lowest exponents: merging and trimming them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from types import EllipsisType
from typing import NamedTuple

import numpy as np

_Window = tuple[EllipsisType | slice | int, ...]


class Patch(NamedTuple):
    """`array` has shape (..., lags_1, …, lags_κ, dim), and κ may be 0."""

    array: np.ndarray
    lowest: tuple[int, ...]

    @property
    def lags(self) -> tuple[int, ...]:
        return self.array.shape[-1 - len(self.lowest) : -1]

    def window(self, inner: Patch) -> _Window:
        """The index of `inner`'s exponents within this patch."""
        spans = zip(inner.lowest, self.lowest, inner.lags)
        return (..., *(slice(a - b, a - b + n) for a, b, n in spans), slice(None))

    def shifted(self, exponents: Sequence[int]) -> Patch:
        return Patch(self.array, tuple(a + b for a, b in zip(self.lowest, exponents)))

    def reversed(self) -> Patch:
        flip: _Window = (..., *[slice(None, None, -1)] * len(self.lowest), slice(None))
        return Patch(self.array[flip], tuple(1 - a - n for a, n in zip(self.lowest, self.lags)))

    def constant(self) -> np.ndarray:
        """The coefficients of exponent zero."""
        if all(0 <= -a < n for a, n in zip(self.lowest, self.lags)):
            cell: _Window = (..., *(-a for a in self.lowest), slice(None))
            return self.array[cell]
        return np.zeros((*self.array.shape[: -1 - len(self.lowest)], self.array.shape[-1]))


def _covering(patches: Sequence[Patch], leading: tuple[int, ...]) -> Patch:
    lowest = tuple(map(min, zip(*(p.lowest for p in patches))))
    ends = map(max, zip(*([a + n for a, n in zip(p.lowest, p.lags)] for p in patches)))
    shape = (*leading, *(end - a for end, a in zip(ends, lowest)), patches[0].array.shape[-1])
    return Patch(np.zeros(shape, np.result_type(*{p.array.dtype for p in patches})), lowest)


def merge(first: Patch, second: Patch) -> Patch:
    """The sum."""
    if first.lowest == second.lowest and first.array.shape == second.array.shape:
        return Patch(first.array + second.array, first.lowest)
    total = _covering((first, second), first.array.shape[: -1 - len(first.lowest)])
    total.array[total.window(first)] = first.array
    total.array[total.window(second)] += second.array
    return total


def stack(rows: Sequence[Patch]) -> Patch:
    total = _covering(rows, (len(rows), len(rows[0].array)))
    for target, row in zip(total.array, rows):
        target[total.window(row)] = row.array
    return total


def trim(patch: Patch, allowance: float) -> tuple[Patch, float]:
    """Without outer lags of at most this much energy in all, and a bound on the energy dropped."""
    lags, count = patch.lags, len(patch.lowest)
    flat = patch.array.reshape(-1, math.prod(lags), patch.array.shape[-1])
    # Sizes stand in for energies when nothing may go, as tiny squares would underflow to zero.
    energy = np.einsum("ald,ald->l", flat, flat) if allowance else np.abs(flat).sum(axis=(0, 2))
    energy, dropped, window, lowest = energy.reshape(lags), 0.0, [], []
    for axis, low in enumerate(patch.lowest):
        profile = energy.sum(tuple(other for other in range(count) if other != axis))
        cuts: list[int] = []
        for sums in (profile.cumsum(), profile[::-1].cumsum()):
            cut = min(
                int(sums.searchsorted(allowance / (2 * count), "right")), len(sums) - 1 - sum(cuts)
            )
            dropped += sums[cut - 1] if cut else 0
            cuts.append(cut)
        window.append(slice(cuts[0], len(profile) - cuts[1]))
        lowest.append(low + cuts[0])
    kept: _Window = (..., *window, slice(None))
    return Patch(patch.array[kept], tuple(lowest)), float(dropped)
