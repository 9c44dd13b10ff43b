"""What the public functions accept, and the maps that they run on."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from ..base.errors import InputError, InputTypeError
from ..core.algebra import require_no_parameters
from ..core.definition import definition_of
from ..core.element import Element
from ..families.named_algebras import quaternions
from ..maps.float_maps import FloatMaps
from ..maps.user_maps import maps_of
from ..numeric.arithmetic import block_maps, float_coefficients
from ..numeric.base_matrix import BaseMatrix, real_number
from ..numeric.creation import matrix
from ..numeric.matrix import Matrix
from ..numeric.quaternion_arrays import has_quaternion_dtype
from .results import Factors

Function = TypeVar("Function", bound=Callable[..., Any])


def _as_matrix(value: Any) -> Any:
    if isinstance(value, Element):
        require_no_parameters(value.algebra, "Float work")
        return Matrix(value.algebra, float_coefficients(value)[None, None])
    return matrix(quaternions(), value) if has_quaternion_dtype(value) else value


def takes_matrices(function: Function) -> Function:
    """Lets elements and numpy-quaternion arrays in, and gives results back in the same form."""

    @wraps(function)
    def wrapper(M: Any, *args: Any, **options: Any) -> Any:
        given = _as_matrix(M)
        if not isinstance(given, BaseMatrix):
            raise InputTypeError(
                f"{function.__name__} needs a matrix over an algebra, not {type(M).__name__}. "
                "Wrap the coefficients with symalg.matrix(A, array)."
            )

        def restore(result: Any) -> Any:
            if isinstance(result, Factors):
                return type(result)(map(restore, result), result.info)
            if not isinstance(result, Matrix):
                return result
            if isinstance(M, Element):
                return result[0, 0] if result.shape == (1, 1) else result
            return result.to_quaternion_array()

        result = function(
            given, *map(_as_matrix, args), **{k: _as_matrix(v) for k, v in options.items()}
        )
        return result if given is M else restore(result)

    return wrapper  # type: ignore[return-value]


def require_finite_dimensional(M: Any, name: str) -> None:
    if not isinstance(M, Matrix):
        raise InputTypeError(
            f"{name} needs a matrix over a finite-dimensional algebra. Laurent matrices have qr, "
            "svd, eigh and norm; for the rest, evaluate them with M.on_torus(omega)."
        )


def require_square(M: BaseMatrix, name: str) -> None:
    if M.shape[-1] != M.shape[-2]:
        raise InputError(f"{name} needs a square matrix; got shape {M.shape}.")


def non_negative(value: Any, name: str) -> float | None:
    if value is not None and real_number(value) < 0:
        raise InputError(f"{name} must not be negative; got {value}.")
    return None if value is None else real_number(value)


def star_maps(M: Any, name: str, isomorphism: Any = None) -> FloatMaps:
    """Maps that send star to the conjugate transpose."""
    require_finite_dimensional(M, name)
    maps = block_maps(M.algebra) if isomorphism is None else maps_of(isomorphism, M.algebra)
    definition_of(M.algebra).require_positive_star(name)
    return maps


def require_right_side(M: Matrix, B: Any, name: str) -> None:
    if not isinstance(B, Matrix):
        raise InputTypeError(f"The right side of {name} must be a matrix over {M.algebra}.")
    M._require_alike(B, "solve")
    if B.shape[-2] != M.shape[-2]:
        raise InputError(
            f"{name} needs as many rows on both sides; got shapes {M.shape} and {B.shape}."
        )
