"""Converts the public functions' arguments to matrices, and their results back again."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError, InputTypeError
from ..core.algebra import Algebra, ElementLike, require_no_parameters
from ..core.definition import definition_of
from ..core.element import Element
from ..families.named_algebras import quaternions
from ..maps.float_maps import FloatMaps
from ..maps.homomorphism import Homomorphism
from ..maps.isomorphism import Isomorphism
from ..maps.user_maps import maps_of
from ..numeric.arithmetic import block_maps, float_coefficients
from ..numeric.base_matrix import BaseMatrix, real_number, require_same_algebra
from ..numeric.creation import matrix
from ..numeric.laurent_matrix import LaurentMatrix
from ..numeric.matrix import Matrix
from ..numeric.quaternion_arrays import has_quaternion_dtype

AnyMatrix: TypeAlias = Matrix | LaurentMatrix
# Results come back in the form that went in. The array is one of the numpy-quaternion package.
Finite: TypeAlias = Matrix | Element | NDArray[np.generic]
Operand = TypeVar("Operand", bound=Finite)
AnyOperand = TypeVar("AnyOperand", bound=Finite | LaurentMatrix)
Vector: TypeAlias = "Sequence[ElementLike | complex] | np.ndarray"
GivenMap: TypeAlias = Isomorphism | Homomorphism


def _converted(value: Finite | LaurentMatrix) -> Finite | LaurentMatrix:
    """Turn an element or a numpy-quaternion array into a matrix, and leave anything else."""
    if isinstance(value, Element):
        require_no_parameters(value.algebra, "Float work")
        return Matrix(value.algebra, float_coefficients(value)[None, None])
    if isinstance(value, np.ndarray) and has_quaternion_dtype(value):
        return matrix(quaternions(), value)
    return value


def as_any_matrix(given: Finite | LaurentMatrix, name: str) -> AnyMatrix:
    """Return the argument of the function `name` as an ordinary or a Laurent matrix."""
    M = _converted(given)
    if not isinstance(M, Matrix | LaurentMatrix):
        raise InputTypeError(
            f"{name} needs a matrix over an algebra, not {type(given).__name__}. "
            "Wrap the coefficients with symalg.matrix(A, array)."
        )
    return M


def as_matrix(given: Finite | LaurentMatrix, name: str) -> Matrix:
    """Return the argument of the function `name` as a matrix, refusing a Laurent one."""
    M = as_any_matrix(given, name)
    if not isinstance(M, Matrix):
        raise InputTypeError(
            f"{name} needs a matrix over a finite-dimensional algebra. Laurent matrices have qr, "
            "svd, eigh, det, inv and norm; for the rest, evaluate them with M.on_torus(omega)."
        )
    return M


def in_form_of(given: AnyOperand, result: AnyMatrix) -> AnyOperand:
    """Return a result as a quaternion array or an element, if the argument was one."""
    if isinstance(result, Matrix) and isinstance(given, np.ndarray):
        return cast(AnyOperand, result.to_quaternion_array())
    is_entry = isinstance(given, Element) and result.shape == (1, 1)
    return cast(AnyOperand, result[0, 0] if is_entry else result)


def require_square(M: BaseMatrix, name: str) -> None:
    if M.shape[-1] != M.shape[-2]:
        raise InputError(f"{name} needs a square matrix; got shape {M.shape}.")


def non_negative(value: float | None, name: str) -> float | None:
    """Return an optional argument as a finite float of at least 0, or refuse it."""
    if value is None:
        return None
    try:
        number = value if type(value) is float and np.isfinite(value) else real_number(value)
    except InputError as error:
        error_type = InputTypeError if isinstance(error, InputTypeError) else InputError
        raise error_type(f"{name} must be a finite real number. {error}") from error
    if number < 0:
        raise InputError(f"{name} must not be negative; got {value}.")
    return number


def star_maps(M: Matrix, name: str, isomorphism: GivenMap | None = None) -> FloatMaps:
    """Return maps to the blocks that send star to the conjugate transpose, as `name` needs."""
    maps = block_maps(M.algebra) if isomorphism is None else maps_of(isomorphism, M.algebra)
    definition_of(M.algebra).require_positive_star(name)
    return maps


def is_vector(value: object) -> bool:
    """Tell whether a value is a flat list of entries, or a NumPy array with one axis."""
    if isinstance(value, list | tuple):
        return not any(isinstance(x, list | tuple | np.ndarray | BaseMatrix) for x in value)
    return isinstance(value, np.ndarray) and value.ndim == 1


def as_column(algebra: Algebra, vector: Vector) -> Matrix:
    """Return a vector as a matrix of one column. Real numbers are multiples of the unit."""
    if isinstance(vector, np.ndarray):
        if has_quaternion_dtype(vector) or vector.dtype.kind == "c":
            return matrix(algebra, vector[:, None])
        if vector.dtype.kind in "fiub":
            dtype = np.float32 if vector.dtype == np.float32 else np.float64
            return matrix(algebra, vector[:, None, None] * float_coefficients(algebra.one, dtype))
    if not len(vector):
        return matrix(algebra, np.zeros((0, 1, algebra.dim)))
    return matrix(algebra, [[entry] for entry in vector])


def right_side(M: Matrix, given: Finite | Vector, name: str) -> Matrix:
    """Return the right side B of the system M @ X = B as a matrix that fits M."""
    B: object = given
    if is_vector(given):
        square = definition_of(M.algebra).square
        if square and M.shape == (1, 1) and len(cast(Vector, given)) != 1:
            raise InputError(
                f"To {name}, an element of {M.algebra} is a single entry, so the right side must "
                "be one too. For a system in floats, write symalg.matrix(A, rows) with the algebra "
                "A of the entries; for an exact one, use M.inverse()."
            )
        B = as_column(M.algebra, cast(Vector, given))
    B = _converted(cast(Finite, B))
    if not isinstance(B, Matrix):
        raise InputTypeError(
            f"The right side of {name} must be a matrix over {M.algebra}, or a flat list of "
            "entries. An array with two axes could hold entries or coefficients: use symalg.matrix."
        )
    require_same_algebra(M, B, "solve")
    if B.shape[-2] != M.shape[-2]:
        raise InputError(
            f"{name} needs as many rows on both sides; got shapes {M.shape} and {B.shape}."
        )
    return B


def as_solution(M: AnyOperand, B: Finite | Vector, X: Matrix) -> AnyOperand | np.ndarray:
    """Return the solution X in the form of M, or as a quaternion vector if B suggests one."""
    is_array = has_quaternion_dtype(B) or isinstance(M, np.ndarray)
    return X.to_quaternion_array()[..., 0] if is_array and is_vector(B) else in_form_of(M, X)
