"""The LU factorisation, determinants and the trace."""

from __future__ import annotations

from functools import partial
from typing import overload

import numpy as np

from ..core.element import Element
from ..maps.float_maps import FloatImage, FloatMaps
from ..numeric.arithmetic import block_maps, has_blocks
from ..numeric.laurent_algebra import LaurentPolynomial
from ..numeric.laurent_matrix import LaurentMatrix
from ..numeric.lazy import is_lazy, run
from ..numeric.matrix import Matrix
from ..numeric.stacks import to_embedded
from .by_blocks import triangular
from .operands import Finite, Operand, as_any_matrix, as_matrix, in_form_of, require_square
from .polynomial import adjugate
from .results import Info, LUResult, SlogdetResult
from .solvers import modulo_radical
from .spectral import per_block


def lu(M: Operand) -> LUResult[Operand]:
    """``P, L, U`` with ``M = P @ L @ U``, by partial pivoting in each block.

    In each block P is a permutation, L is lower triangular with unit diagonal, and U is upper
    triangular. Where a block is larger than 1 x 1, L's diagonal entries need not be 1.

    Parameters
    ----------
    M : Matrix
        Over a semisimple algebra. It may be rectangular or singular.

    Examples
    --------
    >>> sa.linalg.lu(sa.matrix(sa.quaternions(), [["0", "i"], ["j", "k"]])).U
    2 x 2 matrix over ℍ
    [1*j  1*k]
    [  0  1*i]
    """
    X = as_matrix(M, "lu")
    arrays = run(partial(triangular.lu, block_maps(X.algebra)), X.coefficients)
    return LUResult([in_form_of(M, Matrix(X.algebra, a)) for a in arrays], Info("wedderburn"))


def _determinants(
    maps: FloatMaps, projection: np.ndarray | None, as_logarithm: bool, array: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Return the determinants of each run of like blocks, after a projection to the quotient.

    With `as_logarithm`, return all the signs and then all the logarithms, those of 0 being 0.
    """
    values, logarithms = [], []
    matrices = to_embedded(maps, array if projection is None else array @ projection)
    for (block, _), matrix in zip(maps.runs, matrices):
        sign, logarithm = np.linalg.slogdet(matrix)
        if block.field == "H":  # the determinant of the embedding is real and not negative
            sign = (sign != 0).astype(float)
        logarithm = np.where(sign == 0, 0, logarithm)
        value = sign if as_logarithm else sign * np.exp(logarithm)
        if block.field == "C":
            value = value.astype(np.result_type(array, np.complex64))
        values.append(value)
        logarithms.append(logarithm)
    return (*values, *logarithms) if as_logarithm else tuple(values)


def _on_blocks(M: Finite, name: str, as_logarithm: bool) -> tuple[np.ndarray, ...]:
    """Check the argument of `det` or `slogdet`, and return its `_determinants`."""
    X = as_matrix(M, name)
    require_square(X, name)
    A = X.algebra
    maps, projection = (block_maps(A), None) if has_blocks(A) else modulo_radical(A)
    return run(partial(_determinants, maps, projection, as_logarithm), X.coefficients)


@overload
def det(M: LaurentMatrix) -> LaurentMatrix: ...
@overload
def det(M: Finite) -> tuple[FloatImage, ...]: ...
def det(M: Finite | LaurentMatrix) -> tuple[FloatImage, ...] | LaurentMatrix:
    """One determinant per block. That of a quaternion block is its complex embedding's.

    With a radical, the blocks are those of the semisimple quotient.

    Parameters
    ----------
    M : Matrix or LaurentMatrix
        A Laurent matrix needs commutative coefficients, and gives a 1 x 1 Laurent matrix.

    Examples
    --------
    >>> np.round(sa.linalg.det(sa.matrix(sa.clifford(1), [["3", "e1"], ["1", "1"]])), 12)
    array([2., 4.])
    """
    if isinstance(M, LaurentMatrix):
        require_square(M, "det")
        return adjugate.det(M)
    return per_block(_on_blocks(M, "det", as_logarithm=False), -1)


def slogdet(M: Finite) -> SlogdetResult:
    """``sign, logabsdet`` of each block's determinant, which neither overflow nor underflow.

    Parameters
    ----------
    M : Matrix
    """
    arrays = _on_blocks(M, "slogdet", as_logarithm=True)
    signs, logarithms = arrays[: len(arrays) // 2], arrays[len(arrays) // 2 :]
    finished = [np.where(sign == 0, -np.inf, value) for sign, value in zip(signs, logarithms)]
    return SlogdetResult(per_block(signs, -1), per_block(finished, -1))


@overload
def trace(M: LaurentMatrix) -> LaurentPolynomial: ...
@overload
def trace(M: Finite) -> Element: ...
def trace(M: Finite | LaurentMatrix) -> object:
    """The sum of the diagonal entries, as an element. A batch or a lazy matrix gives 1 x 1 ones.

    Parameters
    ----------
    M : Matrix or LaurentMatrix

    Examples
    --------
    >>> sa.linalg.trace(sa.matrix(sa.quaternions(), [["1", "i"], ["j", "k"]]))
    1.0 + 1.0*k
    """
    X = as_any_matrix(M, "trace")
    if isinstance(X, LaurentMatrix):
        return LaurentMatrix(X.algebra, np.trace(X.coefficients)[None, None], X.lowest)[0, 0]
    total = Matrix(X.algebra, run(_diagonal_sum, X.coefficients))
    if isinstance(M, np.ndarray):
        return total.to_quaternion_array()[..., 0, 0][()]
    return total if len(X.shape) > 2 or is_lazy(X.coefficients) else total[0, 0]


def _diagonal_sum(array: np.ndarray) -> np.ndarray:
    return np.trace(array, 0, -3, -2, float)[..., None, None, :]
