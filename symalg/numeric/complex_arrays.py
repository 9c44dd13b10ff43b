"""Complex arrays as real coefficients, over algebras whose basis is b, i·b, b′, i·b′, …."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache

import numpy as np

from ..base.arguments import array_of_numbers
from ..base.errors import InputError
from ..core.algebra import Algebra
from ..core.definition import definition_of
from ..core.element import Element
from ..families.named_algebras import biquaternions, complexes
from ..maps.float_maps import complex_array
from ..scalars.reading import is_scalar, real_parts_of, to_scalar
from .lazy import is_lazy


@lru_cache(maxsize=64)
def takes_complex(algebra: Algebra) -> bool:
    if definition_of(algebra).is_complex:
        return True
    return algebra == complexes() or (algebra.dim == 8 and algebra == biquaternions())


def complex_element(algebra: Algebra, value: object) -> Element | None:
    """As an element, if this is a number that is not real and the algebra takes such."""
    if isinstance(value, int | float) or not (is_scalar(value) and takes_complex(algebra)):
        return None
    if definition_of(algebra).is_complex:
        return algebra(value) if real_parts_of(to_scalar(value))[1] != 0 else None
    if not (number := to_scalar(value)).is_number:
        return None
    real, imaginary = real_parts_of(number)
    return algebra(real) + imaginary * algebra.basis[1] if imaginary != 0 else None


def as_complex(values: object) -> np.ndarray | None:
    """As a complex array, if that is what they are."""
    with suppress(TypeError, ValueError):
        array = values if is_lazy(values) else array_of_numbers(values)
        if array.dtype.kind == "c":
            return array.astype(np.complex64 if array.dtype == np.complex64 else complex)
        if array.dtype.kind == "O" and not is_lazy(array):
            array = complex_array(array, "The coefficients")
            return array if array.imag.any() else None
    return None


def interleaved(real: np.ndarray, imaginary: np.ndarray) -> np.ndarray:
    return np.stack([real, imaginary], -1).reshape(*real.shape[:-1], 2 * real.shape[-1])


def real_coefficients(algebra: Algebra, array: np.ndarray, leading: str) -> np.ndarray:
    """`leading` names the axes that come before the coefficients, as in "..., m, n"."""
    axes = leading.count(",") + (not leading.startswith("..."))
    has_axis, half = algebra != complexes(), algebra.dim // 2
    extra = array.ndim - axes - has_axis
    if extra < 0 or (extra and "..." not in leading) or (has_axis and array.shape[-1] != half):
        raise InputError(
            f"A complex array over {algebra} needs the shape ({leading}{f', {half}' * has_axis}); "
            f"got {array.shape}."
        )
    array = array if has_axis else array[..., None]
    return interleaved(array.real, array.imag)


def times_i(coefficients: np.ndarray) -> np.ndarray:
    return interleaved(-coefficients[..., 1::2], coefficients[..., ::2])
