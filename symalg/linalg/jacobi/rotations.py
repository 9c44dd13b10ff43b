"""The paper's shift matrices and generalised Givens rotations, as matrices."""

from __future__ import annotations

import math
from typing import Any

from ...base.arguments import integer
from ...base.errors import InputError, InputTypeError
from ...core.element import Element
from ...numeric.arithmetic import safe_norm
from ...numeric.base_matrix import real_number
from ...numeric.creation import eye, matrix, zeros
from ...numeric.laurent_algebra import LaurentPolynomial


def _require_unitary(b: Any) -> None:
    if not isinstance(b, Element | LaurentPolynomial):
        raise InputTypeError(f"b must be an element of an algebra, not {b!r}.")
    single = matrix(b.algebra, [[b]])
    if safe_norm((single.H @ single - eye(b.algebra, 1))._array) > 1e-10:
        raise InputError(f"b must be unitary, with b* b = 1, and {b!r} is not.")


def _cell(b: Any, row: int, column: int, size: int) -> Any:
    """The matrix with a single 1."""
    if max(integer(row, "A row"), integer(column, "A row")) >= integer(size, "The size"):
        raise InputError(f"Rows count from 0, so they must be below the size {size}.")
    result = zeros(b.algebra, size)
    result._array[row, column] = eye(b.algebra, 1)._array[0, 0]
    return result


def shift_matrix(b: Any, i: int, m: int) -> Any:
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
    cell = _cell(b, i, i, m)
    return eye(b.algebra, m) - cell + cell * b


def givens_rotation(theta: float, b: Any, i: int, j: int, m: int) -> Any:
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
    angle, lower = real_number(theta), _cell(b, i, j, m) * b
    plane = _cell(b, i, i, m) + _cell(b, j, j, m)
    return eye(b.algebra, m) - plane + plane * math.cos(angle) + (lower - lower.H) * math.sin(angle)
