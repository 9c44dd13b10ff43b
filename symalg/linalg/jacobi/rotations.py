"""The paper's shift matrices and generalised Givens rotations, as matrices."""

from __future__ import annotations

import math
from typing import TypeVar, overload

from ...base.arguments import integer
from ...base.errors import InputError, InputTypeError
from ...core.element import Element
from ...numeric.arithmetic import safe_norm
from ...numeric.base_matrix import real_number
from ...numeric.creation import eye, matrix, zeros
from ...numeric.laurent_algebra import LaurentPolynomial
from ...numeric.laurent_matrix import LaurentMatrix
from ...numeric.matrix import Matrix
from ...scalars.reading import ScalarLike
from ..factorisation import MatrixT
from ..operands import AnyMatrix

Unitary = TypeVar("Unitary", Element, LaurentPolynomial)


def _require_unitary(b: Unitary) -> None:
    if not isinstance(b, Element | LaurentPolynomial):
        raise InputTypeError(f"b must be an element of an algebra, not {b!r}.")
    single = matrix(b.algebra, [[b]])
    if safe_norm((single.H @ single - eye(b.algebra, 1)).coefficients) > 1e-10:
        raise InputError(f"b must be unitary, with b* b = 1, and {b!r} is not.")


def _with_a_one(zero: MatrixT, row: int, column: int) -> MatrixT:
    """Return a copy of a square zero matrix with 1 in this place."""
    size = zero.shape[0]
    if max(integer(row, "A row"), integer(column, "A row")) >= size:
        raise InputError(f"Rows count from 0, so they must be below the size {size}.")
    result = zero * 1
    result.coefficients[row, column] = eye(zero.algebra, 1).coefficients[0, 0]
    return result


@overload
def shift_matrix(b: Element, i: int, m: int) -> Matrix: ...
@overload
def shift_matrix(b: LaurentPolynomial, i: int, m: int) -> LaurentMatrix: ...
def shift_matrix(b: Unitary, i: int, m: int) -> AnyMatrix:
    """The paper's B(b, i): the m x m identity with `b` at (i, i).

    Parameters
    ----------
    b : Element or LaurentPolynomial
        A unitary element.
    i : int
        The row, counted from 0.
    m : int

    Examples
    --------
    >>> sa.linalg.shift_matrix(sa.quaternions()("j"), 1, 2)
    2 x 2 matrix over ℍ
    [1    0]
    [0  1*j]
    """
    _require_unitary(b)
    cell = _with_a_one(zeros(b.algebra, integer(m, "The size")), i, i)
    return eye(b.algebra, m) - cell + cell * b


@overload
def givens_rotation(theta: ScalarLike, b: Element, i: int, j: int, m: int) -> Matrix: ...
@overload
def givens_rotation(
    theta: ScalarLike, b: LaurentPolynomial, i: int, j: int, m: int
) -> LaurentMatrix: ...
def givens_rotation(theta: ScalarLike, b: Unitary, i: int, j: int, m: int) -> AnyMatrix:
    """The paper's generalised Givens rotation G(θ, b, i, j).

    It has cos θ at (i, i) and (j, j), b sin θ at (i, j), and −b* sin θ at (j, i).

    Parameters
    ----------
    theta : float
    b : Element or LaurentPolynomial
        A unitary element.
    i, j : int
        Two different rows, counted from 0.
    m : int
        The size.
    """
    _require_unitary(b)
    if i == j:
        raise InputError(f"A rotation needs two different rows; got {i} twice.")
    angle, zero = real_number(theta), zeros(b.algebra, integer(m, "The size"))
    lower = _with_a_one(zero, i, j) * b
    plane = _with_a_one(zero, i, i) + _with_a_one(zero, j, j)
    return eye(b.algebra, m) - plane + plane * math.cos(angle) + (lower - lower.H) * math.sin(angle)
