"""Inverses, linear systems and least squares."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import overload

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from ..core.algebra import Algebra, ElementLike
from ..core.element import Element
from ..maps.float_maps import FloatMaps
from ..maps.homomorphism import images_of, quotient_map
from ..numeric.arithmetic import (
    block_maps,
    faithful_maps,
    float_coefficients,
    has_blocks,
    regular_maps,
)
from ..numeric.base_matrix import real_number
from ..numeric.laurent_matrix import LaurentMatrix
from ..numeric.lazy import by_shortcut, is_lazy, run
from ..numeric.matrix import Matrix
from .by_blocks import solvers, spectral, triangular
from .operands import (
    AnyOperand,
    Finite,
    Operand,
    Vector,
    as_matrix,
    as_solution,
    in_form_of,
    non_negative,
    require_square,
    right_side,
    star_maps,
)
from .polynomial import adjugate


@lru_cache(maxsize=16)
def modulo_radical(algebra: Algebra) -> tuple[FloatMaps, np.ndarray]:
    """Return the maps of the semisimple quotient, and the matrix that takes coefficients there."""
    onto = quotient_map(algebra)
    assert onto.codomain is not None
    images = images_of(onto).of_basis
    return block_maps(onto.codomain), np.array([float_coefficients(image) for image in images])


@lru_cache(maxsize=16)
def _solver(algebra: Algebra) -> Callable[..., np.ndarray]:
    """Return the kernel that solves a system of coefficient arrays, or inverts if given one."""
    if has_blocks(algebra):
        return partial(solvers.solve, block_maps(algebra))
    return partial(solvers.solve_with_radical, regular_maps(algebra), *modulo_radical(algebra))


def _cut_off(rtol: float | None, rcond: float | None) -> float | None:
    """Return the relative cut-off under either of its names, or None for the default."""
    if rtol is not None and rcond is not None:
        raise InputError("rcond is another name for rtol. Give only one.")
    if rcond is not None and real_number(rcond) == -1:
        return None  # NumPy's way to ask for the default
    return non_negative(rtol, "rtol") if rcond is None else non_negative(rcond, "rcond")


def inv(M: AnyOperand) -> AnyOperand:
    """The inverse, over any finite-dimensional algebra.

    Parameters
    ----------
    M : Matrix or LaurentMatrix
        A Laurent matrix needs commutative coefficients, and a monomial as its determinant.

    Raises
    ------
    NotInvertibleError
        If `M` is singular to working precision; it names the block and the batch index.
        Also if the determinant of a Laurent matrix is not a monomial.
    """
    if isinstance(M, LaurentMatrix):
        require_square(M, "inv")
        return in_form_of(M, adjugate.inv(M))
    X = as_matrix(M, "inv")
    require_square(X, "inv")
    inverse = None
    if X.shape[-1] == 1 and has_blocks(X.algebra):
        shortcut = partial(solvers.plainly_regular, block_maps(X.algebra))
        inverse = by_shortcut(shortcut, X.coefficients)
    if inverse is None:
        inverse = run(_solver(X.algebra), X.coefficients)
    return in_form_of(M, Matrix(X.algebra, inverse))


@overload
def solve(M: Operand, B: NDArray[np.void]) -> np.ndarray: ...
@overload
def solve(
    M: Operand, B: Matrix | Element | Sequence[ElementLike | complex] | NDArray[np.number]
) -> Operand: ...
def solve(M: Operand, B: Finite | Vector) -> Operand | np.ndarray:
    """The X with ``M @ X = B``, over any finite-dimensional algebra.

    Parameters
    ----------
    M : Matrix
    B : Matrix or vector
        A vector is a flat list or array of entries, which gives a column. A numpy-quaternion
        vector gives one of its own kind.

    Raises
    ------
    NotInvertibleError
        If `M` is singular to working precision; it names the block and the batch index.
    """
    X = as_matrix(M, "solve")
    require_square(X, "solve")
    right = right_side(X, B, "solve").coefficients
    return as_solution(M, B, Matrix(X.algebra, run(_solver(X.algebra), X.coefficients, right)))


def pinv(M: Operand, rtol: float | None = None, *, rcond: float | None = None) -> Operand:
    """The Moore–Penrose pseudoinverse.

    Parameters
    ----------
    M : Matrix
    rtol, rcond : float, optional
        Two names for the cut-off, as in `matrix_rank`.
    """
    X = as_matrix(M, "pinv")
    kernel = partial(spectral.pinv, star_maps(X, "pinv"), rtol=_cut_off(rtol, rcond))
    return in_form_of(M, Matrix(X.algebra, run(kernel, X.coefficients)))


@overload
def lstsq(
    M: Operand, B: NDArray[np.void], rtol: float | None = ..., *, rcond: float | None = ...
) -> np.ndarray: ...
@overload
def lstsq(
    M: Operand,
    B: Matrix | Element | Sequence[ElementLike | complex] | NDArray[np.number],
    rtol: float | None = ...,
    *,
    rcond: float | None = ...,
) -> Operand: ...
def lstsq(
    M: Operand, B: Finite | Vector, rtol: float | None = None, *, rcond: float | None = None
) -> Operand | np.ndarray:
    """The least-squares solution X of ``M @ X = B`` that has the smallest norm.

    Unlike NumPy's, it returns X alone, so ``lstsq(M, B)[0]`` is the first row of X. And both the
    residual and X are measured in the trace norm, Re tr(XᴴX). That is the norm of the coefficients
    on an orthonormal basis such as blades or group elements, but not on 1, x with x² = 3x − 2.

    Parameters
    ----------
    M : Matrix
    B : Matrix or vector
        As in `solve`.
    rtol, rcond : float, optional
        Two names for the cut-off, as in `matrix_rank`.
    """
    X = as_matrix(M, "lstsq")
    kernel = partial(spectral.pinv, star_maps(X, "lstsq"), rtol=_cut_off(rtol, rcond))
    right = right_side(X, B, "lstsq").coefficients
    return as_solution(M, B, Matrix(X.algebra, run(kernel, X.coefficients, right)))


@overload
def solve_triangular(
    M: Operand,
    B: NDArray[np.void],
    trans: int | str = ...,
    lower: bool = ...,
    unit_diagonal: bool = ...,
) -> np.ndarray: ...
@overload
def solve_triangular(
    M: Operand,
    B: Matrix | Element | Sequence[ElementLike | complex] | NDArray[np.number],
    trans: int | str = ...,
    lower: bool = ...,
    unit_diagonal: bool = ...,
) -> Operand: ...
def solve_triangular(
    M: Operand,
    B: Finite | Vector,
    trans: int | str = 0,
    lower: bool = False,
    unit_diagonal: bool = False,
) -> Operand | np.ndarray:
    """The X with ``M @ X = B`` for a triangular M, by substitution. Arguments follow SciPy's.

    Parameters
    ----------
    M : Matrix
        Its other triangle is not read.
    B : Matrix or vector
        As in `solve`.
    trans : {0, 1, 2, "N", "T", "C"}
        Solve with M, ``M.T`` or ``M.H``.
    lower, unit_diagonal : bool
        Which triangle holds M, and whether its diagonal is taken as 1.

    Raises
    ------
    NotInvertibleError
        If a diagonal entry is singular; it names the block and the batch index.
    """
    X = as_matrix(M, "solve_triangular")
    require_square(X, "solve_triangular")
    if isinstance(trans, bool) or trans not in (0, 1, 2, "N", "T", "C"):
        raise InputError(f'trans must be 0, 1, 2, "N", "T" or "C"; got {trans!r}.')
    right, array = right_side(X, B, "solve_triangular").coefficients, X.coefficients
    if trans in (1, "T"):
        array, lower = array.swapaxes(-3, -2), not lower
    elif trans in (2, "C"):
        array, lower = X.H.coefficients, not lower
    invert = None if unit_diagonal else _solver(X.algebra)
    kernel = partial(triangular.solve, faithful_maps(X.algebra), invert, bool(lower))
    return as_solution(M, B, Matrix(X.algebra, run(kernel, array, right)))


def null_space(M: Operand, rcond: float | None = None, *, rtol: float | None = None) -> Operand:
    """A matrix N whose columns generate all solutions of ``M @ x = 0``.

    They are orthonormal over ℝ, ℂ and ℍ. In general each block has its own nullity: its columns
    are orthonormal, and then zero up to the largest nullity of any block or member of the batch.
    So ``N @ N.H`` is the projection onto the null space. A lazy N is padded to a square.

    Parameters
    ----------
    M : Matrix
    rcond, rtol : float, optional
        Two names for the cut-off, as in `matrix_rank`.

    Examples
    --------
    >>> sa.linalg.null_space(sa.matrix(sa.quaternions(), [["1", "i", "j"]])).shape
    (3, 2)
    """
    X = as_matrix(M, "null_space")
    kernel = partial(spectral.null_space, star_maps(X, "null_space"), rtol=_cut_off(rtol, rcond))
    array = run(kernel, X.coefficients)
    if not is_lazy(array):
        used = array.any(axis=(*range(array.ndim - 2), -1))
        array = array[..., : int(used.sum()), :]
    return in_form_of(M, Matrix(X.algebra, array))
