"""Factors A + εB over ℝ, ℂ or ℍ, where A and B are arrays (m, n, parts).

The standard parts are those of A, turned within each cluster of equal values so that they suit B
(Qi and Luo, arXiv:2111.12211). A unitary factor is then U(1 + εP) with P skew-Hermitian.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...families.named_algebras import complexes, quaternions, reals
from ...numeric.arithmetic import block_maps, multiply, safe_norm
from ..by_blocks import factors, triangular


class Dual(NamedTuple):
    """The matrix `standard` + ε·`dual`."""

    standard: np.ndarray
    dual: np.ndarray


class NeedsPivoting(Exception):
    """This column's pivot would be infinitesimal, while a later column's is not."""

    def __init__(self, column: int) -> None:
        self.column = column


def adjoint(a: np.ndarray) -> np.ndarray:
    return a.swapaxes(-3, -2) * np.where(np.arange(a.shape[-1]), -1.0, 1.0)


def dual_adjoint(x: Dual) -> Dual:
    return Dual(*map(adjoint, x))


def _diagonal(values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Return a matrix of this shape with real values on its diagonal."""
    matrix, steps = np.zeros(shape), np.arange(len(values))
    matrix[steps, steps, 0] = values
    return matrix


def _real_diagonal(a: np.ndarray) -> np.ndarray:
    return np.diagonal(a[..., 0]).copy()


def _reciprocals(pivots: np.ndarray) -> np.ndarray:
    """Return the reciprocals of entries that are real."""
    return np.eye(pivots.shape[-1])[0] / pivots[..., :1]


def _clusters(values: np.ndarray, noise: float) -> list[slice]:
    """Return the runs of two or more sorted values that rounding cannot tell apart."""
    edges = [0]
    for k, value in enumerate(values):
        if abs(value - values[edges[-1]]) > noise:
            edges.append(k)
    edges.append(len(values))
    return [slice(a, b) for a, b in zip(edges, edges[1:]) if b - a > 1]


def _least_gap(values: np.ndarray) -> float:
    """Return the least gap between unequal values, relative to the largest value."""
    gaps = np.diff(np.unique(values))
    return float(gaps.min() / np.abs(values).max()) if len(gaps) else 1.0


def _divided(matrix: np.ndarray, divisors: np.ndarray) -> np.ndarray:
    """Divide each entry by a real number of its own, with the result 0 where that is 0."""
    divisors = divisors[..., None]
    return np.divide(matrix, divisors, out=np.zeros_like(matrix), where=divisors != 0)


class DualFactors:
    """Factors one matrix. `qr`, `svd` and `eigh` each return the factors and the least gap.

    `parts` is 1, 2 or 4 for ℝ, ℂ or ℍ. `precision` is the entries' relative rounding error, before
    the change of basis magnified it by `growth`.
    """

    def __init__(self, parts: int, precision: float, growth: float) -> None:
        self._maps = block_maps({1: reals, 2: complexes, 4: quaternions}[parts]())
        self._precision, self._growth = precision, growth
        self.resolution = 0.0  # the largest difference that was put down to rounding

    def _noise(self, size: float, rows: int) -> float:
        """Return the rounding error in the values of a matrix, or in a column, of this size."""
        own = 16 * rows**0.5 * np.finfo(float).eps
        noise = float((2 * self._precision + own) * self._growth * size)
        self.resolution = max(self.resolution, noise)
        return noise

    def _times(self, first: np.ndarray, *others: np.ndarray) -> np.ndarray:
        for other in others:
            first = multiply(self._maps, first, other)
        return first

    def _product(self, x: Dual, y: Dual) -> Dual:
        dual = self._times(x.standard, y.dual) + self._times(x.dual, y.standard)
        return Dual(self._times(x.standard, y.standard), dual)

    def _turn(self, c: np.ndarray, cluster: slice) -> np.ndarray:
        """Return the eigenvectors of the Hermitian part of a diagonal block, in ascending order."""
        block = c[cluster, cluster]
        return factors.eigh(self._maps, (block + adjoint(block)) / 2, False)[1]

    def eigh(self, x: Dual, complete: bool) -> tuple[list[Dual], float]:
        w, v = factors.eigh(self._maps, (x.standard + adjoint(x.standard)) / 2, False)
        values, b = _real_diagonal(w), (x.dual + adjoint(x.dual)) / 2
        c = self._times(adjoint(v), b, v)
        for cluster in _clusters(values, self._noise(np.abs(values).max(), len(values))):
            values[cluster] = values[cluster].mean()
            v[:, cluster] = self._times(v[:, cluster], self._turn(c, cluster))
        # In C = PΛ − ΛP + Λ′, the diagonal is Λ′ and the rest fixes P.
        c = self._times(adjoint(v), b, v)
        c = (c + adjoint(c)) / 2
        p = _divided(c, values - values[:, None])
        middle = Dual(_diagonal(values, w.shape), _diagonal(_real_diagonal(c), w.shape))
        return [middle, Dual(v, self._times(v, p))], _least_gap(values)

    def _narrowed(self, x: Dual) -> tuple[np.ndarray, Dual]:
        """Return columns that span both parts of a tall matrix, and the matrix in that basis.

        This spares a large square factor.
        """
        basis, inner = factors.qr(self._maps, np.concatenate(x, axis=1), False)
        return basis, Dual(*np.split(inner, 2, axis=1))

    def _standard_svd(self, x: Dual) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
        """Return U, σ, V and the rank of a standard part that is not wide.

        Where equal or zero values leave the vectors free, they diagonalise the dual part.
        """
        u, s, vh = factors.svd(self._maps, x.standard, True)
        v, values = adjoint(vh), _real_diagonal(s)
        noise = self._noise(s.max(), len(u))
        rank = int((values > noise).sum())
        values[rank:] = 0
        c = self._times(adjoint(u), x.dual, v)
        for cluster in _clusters(values[:rank], noise):
            values[cluster] = values[cluster].mean()
            turn = self._turn(c, cluster)[:, ::-1]
            u[:, cluster] = self._times(u[:, cluster], turn)
            v[:, cluster] = self._times(v[:, cluster], turn)
        if rank < len(v):
            null_u, _, null_vh = factors.svd(self._maps, c[rank:, rank:], True)
            u[:, rank:] = self._times(u[:, rank:], null_u)
            v[:, rank:] = self._times(v[:, rank:], adjoint(null_vh))
        return u, values, v, rank

    def svd(self, x: Dual, complete: bool) -> tuple[list[Dual], float]:
        m, n, parts = x.standard.shape
        if m < n:
            found, gap = self.svd(dual_adjoint(x), complete)
            return list(map(dual_adjoint, reversed(found))), gap
        if not complete and m > 2 * n:
            basis, inner = self._narrowed(x)
            (first, *rest), gap = self.svd(inner, False)
            return [Dual(*(self._times(basis, part) for part in first)), *rest], gap
        u, values, v, rank = self._standard_svd(x)
        c = np.zeros((m, m, parts))
        c[:, :n] = self._times(adjoint(u), x.dual, v)
        # In C = PΣ − ΣQ + S′, the Hermitian part fixes P + Q and the skew part P − Q.
        padded = np.pad(values, (0, m - n))
        half_sum = _divided(c + adjoint(c), 2 * (padded - padded[:, None]))
        half_difference = _divided(c - adjoint(c), 2 * (padded + padded[:, None]))
        duals = _real_diagonal(c)[:n]
        duals[rank:] = np.maximum(duals[rank:], 0)
        kept = m if complete else n
        left = Dual(u[:, :kept], self._times(u, (half_sum + half_difference)[:, :kept]))
        right = Dual(v, self._times(v, (half_sum - half_difference)[:n, :n]))
        middle = Dual(*(_diagonal(each, (kept, n, parts)) for each in (values, duals)))
        return [left, middle, dual_adjoint(right)], _least_gap(padded[: n + 1])

    def _leading_qr(self, x: Dual, q: np.ndarray, r: np.ndarray, count: int) -> tuple[Dual, Dual]:
        """Extend q·r, the QR of the standard part, to factors of x that clear `count` columns.

        The pivots of those columns must be appreciable, that is, not infinitesimal.
        """
        m, _, parts = r.shape
        # In C = PR + R′, the part of C R⁻¹ that R′ cannot hold fixes P.
        c = self._times(adjoint(q), x.dual)
        lower, right = adjoint(r[:count, :count]), adjoint(c[:, :count])
        ratios = adjoint(triangular.solve(self._maps, _reciprocals, True, lower, right))
        p, steps = np.zeros((m, m, parts)), np.arange(count)
        p[:, :count] = ratios * np.tri(m, count, -1)[..., None]
        p -= adjoint(p)
        p[steps, steps, 1:] = ratios[steps, steps, 1:]
        rest = c - self._times(p, r)
        rest[:, :count] *= np.tri(count, m).T[..., None]
        rest[steps, steps, 1:] = 0
        return Dual(q, self._times(q, p)), Dual(r, rest)

    def qr(self, x: Dual, complete: bool) -> tuple[list[Dual], float]:
        m, n, parts = x.standard.shape
        if not complete and m > 2 * n:
            basis, inner = self._narrowed(x)
            (q, r), gap = self.qr(inner, False)
            return [Dual(*(self._times(basis, part) for part in q)), r], gap
        # Each column has its own scale, as in any QR.
        noise, dual_noise = (
            np.array([self._noise(float(safe_norm(a[:, j])), m) for j in range(n)]) for a in x
        )
        q = Dual(_diagonal(np.ones(m), (m, m, parts)), np.zeros((m, m, parts)))
        r = Dual(*map(np.copy, x))
        done = 0
        while done < min(m, n):
            rest = Dual(*(part[done:, done:] for part in r))
            turn, rest, count = self._next_columns(rest, noise[done:], dual_noise[done:], done)
            moved = self._product(Dual(*(part[:, done:] for part in q)), turn)
            q.standard[:, done:], q.dual[:, done:] = moved
            r.standard[done:, done:], r.dual[done:, done:] = rest
            done += count
        pivots, lengths = _real_diagonal(r.standard), safe_norm(x.standard, (0, 2))[: min(m, n)]
        gap = float((pivots[pivots > 0] / lengths[pivots > 0]).min(initial=1.0))
        kept = m if complete else min(m, n)
        return [Dual(*(a[:, :kept] for a in q)), Dual(*(a[:kept] for a in r))], gap

    def _next_columns(
        self, x: Dual, noise: np.ndarray, dual_noise: np.ndarray, column: int
    ) -> tuple[Dual, Dual, int]:
        """Return a unitary factor that clears some first columns, what it leaves, and how many.

        `x` is what remains of the matrix from `column` on.
        """
        q, r = factors.qr(self._maps, x.standard, True)
        pivots = _real_diagonal(r)
        is_negligible = pivots <= noise[: len(pivots)]
        count = int(is_negligible.argmax()) if is_negligible.any() else len(pivots)
        if count:
            return *self._leading_qr(x, q, r, count), count
        # The first column is purely dual.
        is_appreciable = safe_norm(x.standard, (0, 2)) > noise
        if is_appreciable.any() and safe_norm(x.dual[1:, 0]) > 16 * dual_noise[0]:
            raise NeedsPivoting(column)
        q, first = factors.qr(self._maps, x.dual[:, :1], True)
        rest = Dual(*(self._times(adjoint(q), part) for part in x))
        rest.standard[:, 0], rest.dual[:, :1] = 0, first
        return Dual(q, np.zeros_like(q)), rest, 1
