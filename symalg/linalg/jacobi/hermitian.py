"""The workspace for `eigh` of a Laurent matrix, where a rotation touches two rows and columns."""

from __future__ import annotations

from collections.abc import Sequence
from types import EllipsisType

import numpy as np

from ...base.limits import check_limit
from ...numeric.support import Patch, merge, stack
from .beta import Rule
from .workspaces import PlainWorkspace, adjoint

_BEFORE_COMPILING = 200  # rotations; a shorter run is over before numba has loaded
_Index = tuple[EllipsisType | slice, ...]


def _times(array: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """Multiply each coefficient along the last axis by `matrix`."""
    if len(matrix) == 1:
        return array * matrix[0, 0]
    return (array.reshape(-1, len(matrix)) @ matrix.T).reshape(array.shape)


def _mixed(
    upper: Patch, lower: Patch, c: float, up: np.ndarray, down: np.ndarray, shift: tuple[int, ...]
) -> tuple[Patch, Patch]:
    """Return two rows after a rotation whose off-diagonal entries act as `up` and `down`."""
    raised = Patch(_times(lower.array, up), lower.lowest).shifted([-n for n in shift])
    lowered = Patch(_times(upper.array, down), upper.lowest).shifted(shift)
    return (
        merge(Patch(c * upper.array, upper.lowest), raised),
        merge(Patch(c * lower.array, lower.lowest), lowered),
    )


def _compiled_trim(patch: Patch, allowance: float) -> tuple[Patch, float]:
    """Do what `trim` does, for a row in one variable."""
    from .hermitian_kernels import kept_lags

    start, stop, dropped = kept_lags(patch.array, allowance)
    kept = np.ascontiguousarray(patch.array[:, start:stop])
    return Patch(kept, (patch.lowest[0] + start,)), dropped


def _span(middle: list[int], reach: list[int]) -> _Index:
    """Return the index of the lags within `reach` of `middle`, in each variable."""
    return (..., *[slice(m - r, m + r + 1) for m, r in zip(middle, reach)], slice(None))


class HermitianWorkspace(PlainWorkspace):
    """Keeps D as one array with exponents from −reach to reach, and `d.rows` as views of it.

    The sizes of the entries below the diagonal are kept too, and updated with each rotation.
    """

    def __init__(self, matrix: Patch, rule: Rule, share: float) -> None:
        super().__init__(matrix, rule, share)
        matrix = stack(self.d.rows)
        array, lowest = merge(matrix, adjoint(matrix, rule))
        self._hold(np.ascontiguousarray(array / 2), [-low for low in lowest])
        self._star = np.ascontiguousarray(rule.star(np.eye(len(rule.unit))).T)
        self._backwards: _Index = (..., *[slice(None, None, -1)] * len(lowest), slice(None))
        self._lower_sizes, self._rotations = super().lower_sizes(), 0
        self._directions: dict[float, tuple[np.ndarray, float]] = {}

    def direction(self, a: np.ndarray) -> tuple[np.ndarray, float]:
        if len(a) > 1 or not self.rule.name:
            return super().direction(a)
        sign = 1.0 if a[0] > 0 else -1.0  # all that a built-in β sees of a real number
        if sign not in self._directions:
            self._directions[sign] = super().direction(np.array([sign]))
        b, overlap = self._directions[sign]
        return b, overlap * abs(float(a[0]))

    def _hold(self, array: np.ndarray, reach: list[int]) -> None:
        """Make this array D."""
        self._array, self._reach = array, reach
        self.d.rows = [Patch(row, tuple(-r for r in reach)) for row in array]

    def real_diagonal(self, k: int) -> float:
        return float(self.rule.real @ self._array[k, k, *self._reach])

    def largest_term(self, i: int, j: int) -> tuple[float, np.ndarray, tuple[int, ...]]:
        if len(self._reach) > 1:
            return super().largest_term(i, j)
        entry = self._array[i, j]
        is_absolute_value = entry.shape[1] == 1 and not self.rule.has_own_norm
        sizes = np.abs(entry) if is_absolute_value else self.rule.norm(entry)
        lag = int(sizes.argmax())
        return sizes.item(lag), entry[lag], (lag - self._reach[0],)

    def lower_sizes(self) -> np.ndarray:
        return self._lower_sizes

    def _largest(self, entries: np.ndarray) -> np.ndarray:
        """Return the norm of the largest term of each entry in a list."""
        rule, dim = self.rule, entries.shape[-1]
        if rule.has_own_norm or (dim > 2 and not rule.is_sup):
            sizes = rule.norm(entries)
        else:
            # The same values as the norm's, which is slow along a short last axis.
            sizes = np.abs(entries if rule.is_sup or dim == 1 else entries.view(complex))
        return sizes.max(axis=tuple(range(1, sizes.ndim)), initial=0)

    def _conjugated(self, entries: np.ndarray) -> np.ndarray:
        """Return the star of each entry, which also reverses its lags."""
        return _times(entries[self._backwards], self._star)

    def _rotated(
        self,
        pair: np.ndarray,
        reach: list[int],
        c: float,
        up: np.ndarray,
        down: np.ndarray,
        shift: tuple[int, ...],
    ) -> np.ndarray:
        """Return two rows times the rotation, within a reach that has room for the shift."""
        inner = [n // 2 for n in pair.shape[2:-1]]
        rows = np.zeros((*pair.shape[:2], *(2 * r + 1 for r in reach), pair.shape[-1]))
        np.multiply(pair, c, out=rows[_span(reach, inner)])
        for row, other, matrix, sign in ((rows[0], pair[1], up, -1), (rows[1], pair[0], down, 1)):
            middle = [r + sign * n for r, n in zip(reach, shift)]
            row[_span(middle, inner)] += _times(other, matrix)
        return rows

    def _trimmed(self, rows: np.ndarray, block: list[int]) -> tuple[np.ndarray, float]:
        """Cut the outer lags alike at both ends, and return a bound on the energy that D loses.

        `block` has the numbers of the two rows.
        """
        allowance = self.d.next_allowance() / len(self._reach)
        weights = np.full((2, self.shape[0]), 2.0)  # the columns lose as much as the rows
        weights[:, block] = 1
        # Sizes stand in for energies when nothing may go, as tiny squares would underflow to zero.
        terms = np.square(rows) if allowance else np.abs(rows)
        energy = (weights.ravel() @ terms.reshape(weights.size, -1)).reshape(rows.shape[2:])
        dropped, window = 0.0, []
        for axis, length in enumerate(energy.shape[:-1]):
            profile = energy.sum(tuple(other for other in range(energy.ndim) if other != axis))
            sums = (profile + profile[::-1])[: length // 2].cumsum()
            cut = int(sums.searchsorted(allowance, "right"))
            if cut:
                dropped += float(sums[cut - 1])
            window.append(slice(cut, length - cut))
        return rows[(slice(None), slice(None), *window)], dropped

    def rotate_both_sides(
        self, i: int, k: int, c: float, s: float, b: np.ndarray, exponents: tuple[int, ...]
    ) -> None:
        up, down = s * self.rule.left(self.rule.star(b)), -s * self.rule.left(b)
        self._rotations += 1
        is_long = self._rotations > _BEFORE_COMPILING
        if is_long and len(exponents) == 1 and self.d.budget and not self.rule.has_own_norm:
            self._rotate_compiled(i, k, c, np.array([up, down]), exponents[0])
            return
        block = [k, i]
        # The reach after rotating from one side, and from both.
        once = [r + abs(n) for r, n in zip(self._reach, exponents)]
        twice = [r + abs(n) for r, n in zip(once, exponents)]
        rows = self._rotated(self._array[block], twice, c, up, down, exponents)
        # Only the block where the rows meet the columns is rotated from the right as well.
        corner = self._conjugated(rows[_span(twice, once)][:, block].swapaxes(0, 1))
        corner = self._rotated(corner, twice, c, up, down, exponents)
        # Rounding must not let the two triangles drift apart.
        rows[:, block] = (corner + self._conjugated(corner.swapaxes(0, 1))) / 2
        rows, dropped = self._trimmed(rows, block)
        factor = _mixed(self.near.rows[k], self.near.rows[i], c, up, down, exponents)
        self._keep(i, k, factor, rows[0].size)
        self.d.dropped += dropped
        self._store(rows, block)

    def _rotate_compiled(self, i: int, k: int, c: float, turns: np.ndarray, shift: int) -> None:
        """Do `rotate_both_sides` in compiled loops. `turns` holds its `up` and `down`."""
        from . import hermitian_kernels as kernels

        def mixed(own: Patch, other: Patch, turn: np.ndarray, exponent: int) -> Patch:
            offset = other.lowest[0] + exponent - own.lowest[0]
            first, second = np.ascontiguousarray(own.array), np.ascontiguousarray(other.array)
            row = kernels.mixed(first, second, offset, c, turn)
            return Patch(row, (own.lowest[0] + min(0, offset),))

        star = self._star
        rows, energy = kernels.rotated(self._array, k, i, c, turns, shift, star)
        cut, dropped = kernels.even_cut(energy, len(star), self.d.next_allowance())
        self.near.trim = _compiled_trim
        upper, lower = self.near.rows[k], self.near.rows[i]
        factor = mixed(upper, lower, turns[0], -shift), mixed(lower, upper, turns[1], shift)
        self._keep(i, k, factor, rows[0, :, cut : rows.shape[2] - cut].size)
        self.d.dropped += dropped
        self._widen([rows.shape[2] // 2 - cut])
        kernels.store(self._array, self._lower_sizes, rows, cut, k, i, star, self.rule.is_sup)

    def _keep(self, i: int, k: int, factor: Sequence[Patch], row_size: int) -> None:
        """Store the new rows k and i of the unitary factor, if they and D's fit `max_support`."""
        # Nothing is stored before this check, so a limit leaves valid factors.
        support = max(row_size, *(row.array.size for row in factor)) * self.shape[0]
        check_limit("max_support", support, "The number of coefficients in a factor")
        self.near.put(k, factor[0])
        self.near.put(i, factor[1])

    def _widen(self, reach: list[int]) -> None:
        """Pad D with zeros, so that it has at least this reach."""
        wider = [max(pair) for pair in zip(reach, self._reach)]
        if wider != self._reach:
            margins = [(new - old, new - old) for new, old in zip(wider, self._reach)]
            self._hold(np.pad(self._array, [(0, 0), (0, 0), *margins, (0, 0)]), wider)

    def _store(self, rows: np.ndarray, block: list[int]) -> None:
        """Write two rows into D, with their columns and the sizes of their entries."""
        reach = [n // 2 for n in rows.shape[2:-1]]
        self._widen(reach)
        array, inner = self._array, self._array[_span(self._reach, reach)]
        for j, row in zip(block, rows):
            array[j] = 0
            inner[j] = row
            array[:, j] = self._conjugated(array[j])
            # A norm need not give a* the size of a, so the column is measured as well.
            self._lower_sizes[j, :j] = self._largest(inner[j, :j])
            self._lower_sizes[j + 1 :, j] = self._largest(inner[j + 1 :, j])
