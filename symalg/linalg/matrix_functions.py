"""The exponential, logarithm and square root of matrices."""

from __future__ import annotations

from functools import partial
from typing import cast

from ..core.element import Element
from ..numeric.arithmetic import faithful_maps
from ..numeric.lazy import run
from ..numeric.matrix import Matrix
from .elementary.interpolation import Name
from .elementary.routes import of_element, of_matrices
from .operands import Operand, as_matrix, in_form_of, require_square


def _matrix_function(name: Name, M: Operand) -> Operand:
    if isinstance(M, Element):  # as a matrix it would lose its exact coefficients
        return cast(Operand, of_element(name, M))
    X = as_matrix(M, name)
    require_square(X, name)
    kernel = partial(of_matrices, name, X.algebra, faithful_maps(X.algebra))
    return in_form_of(M, Matrix(X.algebra, run(kernel, X.coefficients)))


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
