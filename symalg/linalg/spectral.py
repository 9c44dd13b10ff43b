"""What follows from singular values and eigenvalues: the values, rank, polar form, low rank."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ..base.arguments import integer
from ..base.errors import InputError
from ..numeric.lazy import run
from ..numeric.matrix import Matrix
from .by_blocks import factors, spectral
from .operands import non_negative, require_square, star_maps, takes_matrices
from .results import Info, PolarResult


def _per_block(stacks: Sequence[Any], axis: int) -> tuple[Any, ...]:
    tail = (slice(None),) * (-1 - axis)
    return tuple(stack[(..., n, *tail)] for stack in stacks for n in range(stack.shape[axis]))


@takes_matrices
def svdvals(M: Matrix, *, isomorphism: Any = None) -> tuple[np.ndarray, ...]:
    """The singular values, descending: one real array per block, each quaternionic value once.

    Parameters
    ----------
    M : Matrix
    isomorphism : optional
        As in `svd`.

    Examples
    --------
    >>> sa.linalg.svdvals(sa.matrix(sa.clifford(1), [["3 + e1"]]))
    (array([4.]), array([2.]))
    """
    maps = star_maps(M, "svdvals", isomorphism)
    return _per_block(run(partial(factors.singular_values, maps), M._array), -2)


@takes_matrices
def eigvalsh(M: Matrix, *, isomorphism: Any = None) -> tuple[np.ndarray, ...]:
    """The eigenvalues of a Hermitian matrix, ascending: one real array per block.

    Parameters
    ----------
    M : Matrix
    isomorphism : optional
        As in `svd`.

    Raises
    ------
    LinearAlgebraError
        If `M` is not Hermitian.
    """
    maps = star_maps(M, "eigvalsh", isomorphism)
    require_square(M, "eigvalsh")
    return _per_block(run(partial(factors.eigenvalues, maps), M._array), -2)


@takes_matrices
def matrix_rank(M: Matrix, rtol: float | None = None) -> tuple[Any, ...]:
    """The rank of each block, over its own ℝ, ℂ or ℍ.

    Unlike NumPy's, it returns a tuple, and its second argument is a relative cut-off.

    Parameters
    ----------
    M : Matrix
    rtol : float, optional
        Values up to this times the largest singular value of all blocks count as zero. By
        default just above what rounding leaves of a zero: a few rounding units of `M`, which in
        float32 does not grow with the number of rows. For NumPy's absolute ``tol``, pass
        ``tol / norm(M, 2)``.

    Examples
    --------
    >>> sa.linalg.matrix_rank(sa.matrix(sa.clifford(1), [["1 + e1"]]))
    (1, 0)
    """
    kernel = partial(spectral.ranks, star_maps(M, "matrix_rank"), rtol=non_negative(rtol, "rtol"))
    ranks = _per_block(run(kernel, M._array), -1)
    return tuple(int(r) if isinstance(r, np.ndarray) and not r.ndim else r for r in ranks)


@takes_matrices
def polar(M: Matrix) -> PolarResult:
    """``U, P`` with ``M = U @ P``: P positive semi-definite, U with orthonormal columns or rows.

    Parameters
    ----------
    M : Matrix
    """
    arrays = run(partial(spectral.polar, star_maps(M, "polar")), M._array)
    return PolarResult(map(M._with, arrays), Info("wedderburn"))


@takes_matrices
def low_rank(M: Matrix, rank: Any = None, *, terms: int | None = None) -> Matrix:
    """The best approximation of lower rank, in the norm Re tr(XᴴX).

    Under the paper's A3 with an orthonormal basis, that is the norm of the coefficients.

    Parameters
    ----------
    M : Matrix
    rank : int or list of int
        An integer k gives a product of m x k and k x n matrices over the algebra. A list gives
        the rank of each block, as `matrix_rank` counts it.
    terms : int
        In place of `rank`: keep this many singular values in all, those that hold most energy
        once the blocks are weighted.

    Examples
    --------
    >>> M = sa.random_matrix(sa.clifford(3), (5, 4), rng=0)
    >>> sa.linalg.matrix_rank(sa.linalg.low_rank(M, 1))
    (2,)
    """
    maps = star_maps(M, "low_rank")
    if (rank is None) == (terms is None):
        raise InputError("low_rank needs either rank or terms=.")
    if terms is not None:
        return M._with(
            run(partial(spectral.keep_best, maps, terms=integer(terms, "terms")), M._array)
        )
    sizes = np.repeat([r.block.size for r in maps.runs], [r.repeats for r in maps.runs])
    counts = (
        np.array([integer(n, "A rank") for n in rank])
        if np.ndim(rank)
        else integer(rank, "rank") * sizes
    )
    if len(counts) != len(sizes):
        raise InputError(f"Give one rank for each of the {len(sizes)} blocks; got {len(counts)}.")
    return M._with(run(partial(spectral.truncate, maps, counts=counts), M._array))
