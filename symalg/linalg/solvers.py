"""Inverses, linear systems and least squares."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ..core.algebra import Algebra
from ..maps.homomorphism import images_of, quotient_map
from ..numeric.arithmetic import block_maps, float_coefficients, has_blocks, regular_maps
from ..numeric.lazy import run
from ..numeric.matrix import Matrix
from .by_blocks import solvers, spectral
from .operands import (
    non_negative,
    require_finite_dimensional,
    require_right_side,
    require_square,
    star_maps,
    takes_matrices,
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


@takes_matrices
def inv(M: Matrix) -> Matrix:
    """The inverse, over any finite-dimensional algebra.

    Parameters
    ----------
    M : Matrix

    Raises
    ------
    NotInvertibleError
        If `M` is singular to working precision; it names the block and the batch index.
    """
    require_finite_dimensional(M, "inv")
    require_square(M, "inv")
    return M._with(run(_solver(M.algebra), M._array))


@takes_matrices
def solve(M: Matrix, B: Matrix) -> Matrix:
    """The X with ``M @ X = B``, over any finite-dimensional algebra.

    Parameters
    ----------
    M, B : Matrix

    Raises
    ------
    NotInvertibleError
        If `M` is singular to working precision; it names the block and the batch index.
    """
    require_finite_dimensional(M, "solve")
    require_square(M, "solve")
    require_right_side(M, B, "solve")
    return M._with(run(_solver(M.algebra), M._array, B._array))


@takes_matrices
def pinv(M: Any, rtol: float | None = None) -> Any:
    """The Moore–Penrose pseudoinverse.

    Parameters
    ----------
    M : Matrix
    rtol : float, optional
        The cut-off, as in `matrix_rank`.
    """
    kernel = partial(spectral.pinv, star_maps(M, "pinv"), rtol=non_negative(rtol, "rtol"))
    return M._with(run(kernel, M._array))


@takes_matrices
def lstsq(M: Matrix, B: Matrix, rtol: float | None = None) -> Matrix:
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
    kernel = partial(spectral.pinv, star_maps(M, "lstsq"), rtol=non_negative(rtol, "rtol"))
    require_right_side(M, B, "lstsq")
    return M._with(run(kernel, M._array, B._array))
