"""Reads complex arrays as real coefficients, over algebras whose basis is b, i·b, b′, i·b′, …."""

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
    """Tell whether complex numbers can stand for coefficients over this algebra."""
    if definition_of(algebra).is_complex:
        return True
    return algebra == complexes() or (algebra.dim == 8 and algebra == biquaternions())


def complex_element(algebra: Algebra, value: object) -> Element | None:
    """Return a non-real number as an element if the algebra takes such, and otherwise None."""
    if isinstance(value, int | float) or not (is_scalar(value) and takes_complex(algebra)):
        return None
    if definition_of(algebra).is_complex:
        return algebra(value) if real_parts_of(to_scalar(value))[1] != 0 else None
    number = to_scalar(value)
    if not number.is_number:
        return None
    real, imaginary = real_parts_of(number)
    return algebra(real) + imaginary * algebra.basis[1] if imaginary != 0 else None


def as_complex(values: object) -> np.ndarray | None:
    """Return values as a complex array if that is what they are, and otherwise None."""
    with suppress(TypeError, ValueError):
        array = values if is_lazy(values) else array_of_numbers(values)
        if array.dtype.kind == "c":
            return array.astype(np.complex64 if array.dtype == np.complex64 else complex)
        if array.dtype.kind == "O" and not is_lazy(array):
            array = complex_array(array, "The coefficients")
            return array if array.imag.any() else None
    return None


def interleaved(real: np.ndarray, imaginary: np.ndarray) -> np.ndarray:
    """Alternate real and imaginary parts along the last axis."""
    return np.stack([real, imaginary], -1).reshape(*real.shape[:-1], 2 * real.shape[-1])


def real_coefficients(algebra: Algebra, array: np.ndarray, leading: str) -> np.ndarray:
    """Check the shape of a complex array, and return the real coefficients that it stands for.

    `leading` names the axes that come before the coefficients, as in "..., m, n".
    """
    names = leading.split(", ")
    allows_batch = names[0] == "..."
    least_axes = len(names) - 1 if allows_batch else len(names)
    has_last_axis = algebra != complexes()  # over ℂ an entry is a single number
    half = algebra.dim // 2
    if has_last_axis:
        least_axes += 1
    fits = array.ndim >= least_axes if allows_batch else array.ndim == least_axes
    if not fits or (has_last_axis and array.shape[-1] != half):
        shape = f"{leading}, {half}" if has_last_axis else leading
        raise InputError(
            f"A complex array over {algebra} needs the shape ({shape}); got {array.shape}."
        )
    if not has_last_axis:
        array = array[..., None]
    return interleaved(array.real, array.imag)


def times_i(coefficients: np.ndarray) -> np.ndarray:
    """Multiply interleaved real and imaginary parts by the imaginary unit."""
    return interleaved(-coefficients[..., 1::2], coefficients[..., ::2])
