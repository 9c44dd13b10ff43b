"""The exponential, logarithm and square root of matrices."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeVar, cast

import numpy as np

from ..core.element import Element
from ..numeric.arithmetic import (
    faithful_maps,
)
from ..numeric.lazy import run
from ..numeric.matrix import Matrix
from .elementary import routes as analytic
from .elementary.interpolation import Name
from .operands import (
    require_finite_dimensional,
    require_square,
    takes_matrices,
)

Operand = TypeVar("Operand", Matrix, Element, np.ndarray)


def _matrix_function(name: Name, M: Operand) -> Operand:
    if isinstance(M, Element):  # as a matrix it would lose its exact coefficients
        return analytic.of_element(name, M)

    def of_matrices(M: Matrix) -> Matrix:
        require_finite_dimensional(M, name)
        require_square(M, name)
        kernel = partial(analytic.of_matrices, name, M.algebra, faithful_maps(M.algebra))
        return M._with(run(kernel, M._array))

    of_matrices.__name__ = name
    return cast(Callable[[Operand], Operand], takes_matrices(of_matrices))(M)


def expm(M: Operand) -> Operand:
    """The matrix exponential, over any finite-dimensional algebra.

    Parameters
    ----------
    M : Matrix

    Raises
    ------
    LinearAlgebraError
        If it overflows, or is too sensitive for floats and too large for exact arithmetic.
    """
    return _matrix_function("expm", M)


def logm(M: Operand) -> Operand:
    """The principal logarithm.

    A negative eigenvalue −r gives log r + πi in a complex block, and in a quaternion block
    whose i commutes with that part of `M`.

    Parameters
    ----------
    M : Matrix

    Raises
    ------
    LinearAlgebraError
        If `M` is singular up to its rounding, or has any other negative eigenvalue.
    """
    return _matrix_function("logm", M)


def sqrtm(M: Operand) -> Operand:
    """The principal square root.

    Eigenvalues that are zero up to the rounding of `M` count as zero. A negative one −r gives
    i√r where `logm` gives log r + πi.

    Parameters
    ----------
    M : Matrix

    Raises
    ------
    LinearAlgebraError
        If there is none, or `M` has any other negative eigenvalue.
    """
    return _matrix_function("sqrtm", M)
