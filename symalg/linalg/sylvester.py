"""Solves the Sylvester equation A X + X B = Q."""

from __future__ import annotations

from functools import partial

from ..base.errors import InputError
from ..base.limits import check_limit
from ..numeric.arithmetic import block_maps, has_blocks, regular_maps
from ..numeric.base_matrix import require_same_algebra
from ..numeric.lazy import run
from ..numeric.matrix import Matrix
from .by_blocks import sylvester
from .operands import Finite, Operand, as_matrix, in_form_of, require_square
from .solvers import modulo_radical


def solve_sylvester(A: Finite, B: Finite, Q: Operand) -> Operand:
    """The X with ``A @ X + X @ B = Q``, over any finite-dimensional algebra.

    With a radical it is one dense real system in the m·n·dim coefficients of X, whose number
    counts against the limit ``max_search_dim``.

    Parameters
    ----------
    A, B, Q : Matrix
        Of shapes m x m, n x n and m x n. Batches broadcast.

    Raises
    ------
    NotInvertibleError
        If A and −B share an eigenvalue to working precision; it names the block and the batch
        index.

    Examples
    --------
    >>> H = sa.quaternions()
    >>> A, B, Q = (sa.matrix(H, [[x]]) for x in ("1 + 2*i", "3 + j + k", "1 + k"))
    >>> (226 * sa.linalg.solve_sylvester(A, B, Q)).coefficients.round(9)
    array([[[ 59., -19.,   3.,  45.]]])
    """
    left, right, side = (as_matrix(M, "solve_sylvester") for M in (A, B, Q))
    for M in (left, right):
        require_same_algebra(M, side, "solve")
        require_square(M, "solve_sylvester")
    m, n, algebra = left.shape[-1], right.shape[-1], side.algebra
    if side.shape[-2:] != (m, n):
        raise InputError(
            f"solve_sylvester needs Q to be {m} x {n}, as A is {m} x {m} and B is {n} x {n}; "
            f"got shape {side.shape}."
        )
    if has_blocks(algebra):
        kernel = partial(sylvester.solve, block_maps(algebra))
    else:
        count = m * n * algebra.dim
        check_limit("max_search_dim", count, f"The dimension {count} of this Sylvester equation")
        maps = regular_maps(algebra), *modulo_radical(algebra)
        kernel = partial(sylvester.solve_with_radical, *maps)
    X = run(kernel, left.coefficients, right.coefficients, side.coefficients)
    return in_form_of(Q, Matrix(algebra, X))
