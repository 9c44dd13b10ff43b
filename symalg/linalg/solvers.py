"""Inverses, linear systems and least squares."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from ..core.algebra import Algebra
from ..maps.homomorphism import images_of, quotient_map
from ..numeric.arithmetic import block_maps, float_coefficients, has_blocks, regular_maps
from ..numeric.lazy import run
from ..numeric.matrix import Matrix
from .by_blocks import solvers, spectral
from .operands import (
    Finite,
    Operand,
    as_matrix,
    in_form_of,
    non_negative,
    require_square,
    right_side,
    star_maps,
)


@lru_cache(maxsize=16)
def _solver(algebra: Algebra) -> Callable[..., np.ndarray]:
    if has_blocks(algebra):
        return partial(solvers.solve, block_maps(algebra))
    onto = quotient_map(algebra)
    projection = np.array([float_coefficients(image) for image in images_of(onto).of_basis])
    assert onto.codomain is not None
    return partial(
        solvers.solve_with_radical,
        regular_maps(algebra),
        block_maps(onto.codomain),
        projection,
    )


def inv(M: Operand) -> Operand:
    """The inverse, over any finite-dimensional algebra.

    Parameters
    ----------
    M : Matrix

    Raises
    ------
    NotInvertibleError
        If `M` is singular to working precision; it names the block and the batch index.
    """
    X = as_matrix(M, "inv")
    require_square(X, "inv")
    return in_form_of(M, Matrix(X.algebra, run(_solver(X.algebra), X.coefficients)))


def solve(M: Operand, B: Finite) -> Operand:
    """The X with ``M @ X = B``, over any finite-dimensional algebra.

    Parameters
    ----------
    M, B : Matrix

    Raises
    ------
    NotInvertibleError
        If `M` is singular to working precision; it names the block and the batch index.
    """
    X = as_matrix(M, "solve")
    require_square(X, "solve")
    B = right_side(X, B, "solve")
    return in_form_of(M, Matrix(X.algebra, run(_solver(X.algebra), X.coefficients, B.coefficients)))


def pinv(M: Operand, rtol: float | None = None) -> Operand:
    """The Moore–Penrose pseudoinverse.

    Parameters
    ----------
    M : Matrix
    rtol : float, optional
        The cut-off, as in `matrix_rank`.
    """
    X = as_matrix(M, "pinv")
    kernel = partial(spectral.pinv, star_maps(X, "pinv"), rtol=non_negative(rtol, "rtol"))
    return in_form_of(M, Matrix(X.algebra, run(kernel, X.coefficients)))


def lstsq(M: Operand, B: Finite, rtol: float | None = None) -> Operand:
    """The least-squares solution X of ``M @ X = B`` that has the smallest norm.

    Unlike NumPy's, it returns X alone, so ``lstsq(M, B)[0]`` is the first row of X. And both the
    residual and X are measured in the trace norm, Re tr(XᴴX). That is the norm of the coefficients
    on an orthonormal basis such as blades or group elements, but not on 1, x with x² = 3x − 2.

    Parameters
    ----------
    M, B : Matrix
    rtol : float, optional
        The cut-off, as in `matrix_rank`.
    """
    X = as_matrix(M, "lstsq")
    kernel = partial(spectral.pinv, star_maps(X, "lstsq"), rtol=non_negative(rtol, "rtol"))
    B = right_side(X, B, "lstsq")
    return in_form_of(M, Matrix(X.algebra, run(kernel, X.coefficients, B.coefficients)))
