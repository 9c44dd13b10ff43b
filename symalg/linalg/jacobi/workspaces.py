"""The matrices that Jacobi's rotations act on: in NumPy for any β and for Laurent, or compiled.

With M = U D Vᴴ, a workspace holds D as `d`, Uᴴ as `near` and Vᴴ as `far`, so that rotations only
ever mix rows: those of `d` and `near`. `flip` replaces D by its adjoint and exchanges the two
factors.
"""

from __future__ import annotations

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from ...base.errors import LimitError
from ...base.limits import check_limit
from ...numeric.support import Patch, merge, stack, trim
from .beta import Rule


class Stalled(Exception):
    """A rotation would change nothing."""


class Snapshot(NamedTuple):
    """The three matrices of a workspace, taken out of it."""

    d: Patch
    near: Patch
    far: Patch


def _identity(size: int, rule: Rule, variables: int) -> Patch:
    array = np.multiply.outer(np.eye(size), rule.unit)
    return Patch(array.reshape(size, size, *[1] * variables, -1), (0,) * variables)


def adjoint(matrix: Patch, rule: Rule) -> Patch:
    array, lowest = matrix.reversed()
    return Patch(np.ascontiguousarray(rule.star(array.swapaxes(0, 1))), lowest)


class _Rows:
    """A matrix whose rows each keep their own range of exponents, within a budget for trimming.

    The budget is `share` of the matrix's energy, the sum of its squared coefficients.
    """

    def __init__(self, matrix: Patch, share: float) -> None:
        self.energy = float(np.square(matrix.array).sum())
        self.budget, self.dropped, self._trims = share * self.energy, 0.0, 0
        self.trim = trim  # of one row; a long run puts a compiled one here
        self.replace(matrix)

    def replace(self, matrix: Patch) -> None:
        self.rows = [self.trimmed(Patch(row, matrix.lowest)) for row in matrix.array]
        self._trimmed_sizes = [row.array.size for row in self.rows]

    def next_allowance(self) -> float:
        """Return the energy that the next trim may drop."""
        # The number of rotations is unknown, so each trim gets a shrinking part of what is left.
        # Half of the budget waits for the end.
        self._trims += 1
        return (self.budget / 2 - self.dropped) / (2 * self._trims + 100)

    def trimmed(self, row: Patch) -> Patch:
        if not row.lowest:
            return row
        kept, dropped = self.trim(row, self.next_allowance())
        self.dropped += dropped
        return kept

    def put(self, i: int, row: Patch) -> None:
        """Replace a row, and trim it if it has grown much since its last trim."""
        if row.array.size > 1.15 * self._trimmed_sizes[i]:
            row = self.trimmed(row)
            self._trimmed_sizes[i] = row.array.size
        self.rows[i] = row

    def finished(self) -> Patch:
        """Return the whole matrix, trimmed with what is left of the budget."""
        matrix = stack(self.rows)
        if matrix.lowest:
            matrix, dropped = trim(matrix, max(self.budget - self.dropped, 0))
            self.dropped += dropped
        return matrix


def _times(matrix: np.ndarray, row: Patch, exponents: tuple[int, ...]) -> Patch:
    """Multiply a row by z^exponents, and by the element that acts as `matrix`."""
    array = row.array * matrix[0, 0] if len(matrix) == 1 else row.array @ matrix.T
    return Patch(array, row.lowest).shifted(exponents)


class PlainWorkspace:
    """Rotates in NumPy, with any β and norm, and with or without Laurent variables."""

    step = 50  # rotations between looks at the progress bar

    def __init__(self, matrix: Patch, rule: Rule, share: float) -> None:
        self.rule, self.is_laurent = rule, bool(matrix.lowest)
        self.d = _Rows(matrix, share)
        self.near, self.far = (
            _Rows(_identity(size, rule, len(matrix.lowest)), share)
            for size in matrix.array.shape[:2]
        )
        self.is_exact = rule.is_exact and not self.is_laurent

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.near.rows), len(self.far.rows)

    @property
    def trimmed_share(self) -> float:
        """Return the largest share of its energy that one of the three matrices has lost."""
        parts = self.d, self.near, self.far
        return max(part.dropped / part.energy if part.energy else 0.0 for part in parts)

    def sizes(self) -> np.ndarray:
        """Return the norm of the largest term of each entry of D."""
        by_term = (self.rule.norm(row.array) for row in self.d.rows)
        return np.array([sizes.reshape(len(sizes), -1).max(axis=-1) for sizes in by_term])

    def lower_sizes(self) -> np.ndarray:
        return np.tril(self.sizes(), -1)

    def largest_term(self, i: int, j: int) -> tuple[float, np.ndarray, tuple[int, ...]]:
        """Return the size, coefficient and exponents of the largest term of an entry."""
        row = self.d.rows[i]
        sizes = self.rule.norm(row.array[j])
        cell = np.unravel_index(sizes.argmax(), sizes.shape)
        exponents = tuple(int(n) + low for n, low in zip(cell, row.lowest))
        return sizes[cell], row.array[j][cell], exponents

    def real_diagonal(self, k: int) -> float:
        """Return the real part of the constant term of D[k, k]."""
        return float(self.rule.real @ self.d.rows[k].constant()[k])

    def _multiply_row(self, k: int, matrix: np.ndarray, exponents: tuple[int, ...]) -> None:
        for part in (self.d, self.near):
            part.rows[k] = _times(matrix, part.rows[k], exponents)

    def negate(self, k: int) -> None:
        self._multiply_row(k, -np.eye(len(self.rule.unit)), (0,) * len(self.d.rows[k].lowest))

    def align(self, k: int) -> None:
        """Shift row k so that the largest term of D[k, k] is constant and turned by β."""
        size, a, exponents = self.largest_term(k, k)
        if size:
            b = self.rule.beta(a)
            self._multiply_row(k, self.rule.left(self.rule.star(b)), tuple(-n for n in exponents))
            self._clean(k)

    def _clean(self, k: int) -> None:
        """Remove the rounding errors from a diagonal entry that the rule makes exactly real."""
        if self.is_exact:
            self.d.rows[k].array[k] = self.real_diagonal(k) * self.rule.unit

    def direction(self, a: np.ndarray) -> tuple[np.ndarray, float]:
        """Return β(a) and Re(β(a)* a), or raise `Stalled` if that is all but zero."""
        b = self.rule.beta(a)
        overlap = self.rule.overlap(b, a)
        if abs(overlap) <= 1e-9 * np.abs(a).max():
            raise Stalled
        return b, overlap

    def rotate(
        self,
        i: int,
        k: int,
        c: float,
        s: float,
        b: np.ndarray,
        exponents: tuple[int, ...],
        with_factor: bool = True,
    ) -> None:
        """Multiply by G(−θ, b z^exponents, i, k) from the left, with c = cos θ and s = sin θ."""
        up, down = s * self.rule.left(self.rule.star(b)), -s * self.rule.left(b)
        back = tuple(-n for n in exponents)
        parts = (self.d, self.near) if with_factor else (self.d,)
        # Everything is computed before anything is stored, so a limit leaves valid factors.
        mixed = []
        for part in parts:
            upper, lower = part.rows[k], part.rows[i]
            new_upper = merge(Patch(c * upper.array, upper.lowest), _times(up, lower, back))
            new_lower = merge(Patch(c * lower.array, lower.lowest), _times(down, upper, exponents))
            mixed.append((new_upper, new_lower))
        if self.is_laurent:
            size = max(row.array.size for pair in mixed for row in pair) * max(self.shape)
            check_limit("max_support", size, "The number of coefficients in a factor")
        for part, (upper, lower) in zip(parts, mixed):
            part.put(k, upper)
            part.put(i, lower)

    def rotate_both_sides(
        self, i: int, k: int, c: float, s: float, b: np.ndarray, exponents: tuple[int, ...]
    ) -> None:
        """Do as `rotate`, and also multiply a Hermitian D by the adjoint from the right."""
        before = list(self.d.rows), list(self.near.rows)
        try:
            self.rotate(i, k, c, s, b, exponents)
            self._take_adjoint()
            self.rotate(i, k, c, s, b, exponents, with_factor=False)
        except LimitError:
            self.d.rows, self.near.rows = before
            raise
        # Rounding and trimming must not let the two triangles drift apart.
        matrix = stack(self.d.rows)
        array, lowest = merge(matrix, adjoint(matrix, self.rule))
        self.d.replace(Patch(array / 2, lowest))

    def reduce_column(self, k: int, tol: float, budget: int) -> tuple[int, bool]:
        """Rotate the largest terms below D[k, k] onto it, at most `budget` times.

        Return the number of rotations, and whether the column is now within `tol`.
        """
        terms = {i: self.largest_term(i, k) for i in range(k + 1, self.shape[0])}
        for done in range(budget + 1):
            i = max(terms, key=lambda row: terms[row][0])
            size, a, exponents = terms[i]
            if size <= tol or done == budget:
                break
            b, overlap = self.direction(a)
            real = self.real_diagonal(k)
            length = math.hypot(real, overlap)
            self.rotate(i, k, real / length, overlap / length, b, exponents)
            if self.is_exact:
                self.d.rows[i].array[k] = 0
                self._clean(k)
            terms[i] = self.largest_term(i, k)
        return done, size <= tol

    def _take_adjoint(self) -> None:
        self.d.replace(adjoint(stack(self.d.rows), self.rule))

    def flip(self) -> None:
        self._take_adjoint()
        self.near, self.far = self.far, self.near

    def export(self) -> Snapshot:
        return Snapshot(self.d.finished(), self.near.finished(), self.far.finished())


class CompiledWorkspace:
    """Does the one-sided work of `PlainWorkspace` in compiled loops, for ordinary matrices."""

    trimmed_share, is_laurent = 0.0, False

    def __init__(self, matrix: Patch, rule: Rule) -> None:
        from . import kernels as jacobi_kernels

        assert rule.signed is not None
        self.rule, self._kernels = rule, jacobi_kernels
        self._algebra = (*rule.signed, rule.unit, rule.is_exact)
        self.d = np.array(matrix.array, float, order="C")
        self.near, self.far = (_identity(size, rule, 0).array for size in self.shape)
        # Control returns to Python about every tenth of a second, for Ctrl-C.
        self.step = max(1, 20_000_000 // (sum(self.shape) * len(rule.unit) + 100))

    @property
    def shape(self) -> tuple[int, int]:
        return self.d.shape[0], self.d.shape[1]

    def sizes(self) -> np.ndarray:
        return self.rule.norm(self.d)

    def real_diagonal(self, k: int) -> float:
        return float(self.rule.real @ self.d[k, k])

    def negate(self, k: int) -> None:
        self.d[k] *= -1
        self.near[k] *= -1

    def align(self, k: int) -> None:
        self._kernels.align(self.d, self.near, k, *self._algebra)

    def reduce_column(self, k: int, tol: float, budget: int) -> tuple[int, bool]:
        return self._kernels.reduce_column(
            self.d, self.near, k, *self._algebra, self.rule.is_sup, tol, budget
        )

    def flip(self) -> None:
        self.d = adjoint(Patch(self.d, ()), self.rule).array
        self.near, self.far = self.far, self.near

    def export(self) -> Snapshot:
        return Snapshot(Patch(self.d, ()), Patch(self.near, ()), Patch(self.far, ()))


Workspace: TypeAlias = PlainWorkspace | CompiledWorkspace
