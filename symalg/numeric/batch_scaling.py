"""Scales each matrix of a batch by its own number."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..base.errors import InputError, NotInvertibleError
from ..core.algebra import Algebra
from ..maps.float_maps import FloatType, require_finite, too_large
from .complex_arrays import as_complex, takes_complex, times_i
from .lazy import is_lazy, located, real_floats, run


def in_precision(array: np.ndarray, dtype: FloatType) -> np.ndarray:
    """Convert an array to float32 or float64, refusing a number that would become infinite."""
    if array.dtype == dtype:
        return array
    if is_lazy(array):
        return array.map_blocks(partial(in_precision, dtype=dtype), dtype=dtype)  # type: ignore[attr-defined]
    if np.abs(array).max(initial=0) > np.finfo(dtype).max:
        raise too_large("A coefficient", dtype)
    return array.astype(dtype)


def _batch_shape(given: tuple[int, ...], shape: tuple[int, ...]) -> tuple[int, ...]:
    """Return those axes of the factors' shape that stand for the batch axes of a matrix's shape.

    Two last axes of length 1 stand for the rows and columns. A shape that does not fit is refused.
    """
    batch = shape[:-2]
    ends_in_ones = given[-2:] == (1, 1)
    axes = given[:-2] if ends_in_ones and len(given) > len(batch) else given
    makes_a_batch = ends_in_ones and not batch
    has_extra_axes = len(axes) > len(batch) and not makes_a_batch
    # The two ones could stand for batch axes, or for the matrix's.
    is_ambiguous = ends_in_ones and len(given) < len(batch) and max(given) > 1
    broadcasts = all(a == b or 1 in (a, b) for a, b in zip(axes[::-1], batch[::-1]))
    if has_extra_axes or is_ambiguous or not broadcasts:
        wanted = f"{batch} or {(*batch, 1, 1)}" if batch else "(..., 1, 1), which makes a batch"
        raise InputError(
            f"An array scales whole matrices, so for shape {shape} it needs the shape {wanted}; "
            f"got {given}. To scale rows or columns, multiply by a diagonal matrix."
        )
    return axes


def _require_nonzero(array: np.ndarray, divisors: np.ndarray) -> None:
    """Refuse to divide a batch by zero, naming the first member that would be."""
    is_nonzero = divisors.any(axis=(-3, -2, -1))
    if is_nonzero.all():
        return
    batch = np.broadcast_shapes(array.shape[:-3], is_nonzero.shape)
    zeros = np.argwhere(~np.broadcast_to(is_nonzero, batch))
    if len(zeros):
        where = tuple(zeros[0].tolist())
        raise located(NotInvertibleError, "Division by zero{where}.", None, where)


def _scale(array: np.ndarray, factors: np.ndarray, divides: bool) -> np.ndarray:
    """Scale by factors of shape (..., 1, 1, 1), or (..., 1, 1, 2) for real and imaginary parts."""
    if divides:
        _require_nonzero(array, factors)
    if factors.shape[-1] == 1:
        return array / factors if divides else array * factors
    real, imaginary = factors[..., :1], factors[..., 1:]
    if not divides:
        return array * real + times_i(array) * imaginary
    size = np.hypot(real, imaginary)
    return (array * (real / size) - times_i(array) * (imaginary / size)) / size


def scaled(algebra: Algebra, array: np.ndarray, given: np.ndarray, divides: bool) -> np.ndarray:
    """Multiply or divide each matrix in a batch of coefficients by its own number in `given`."""
    axes = _batch_shape(given.shape, array.shape[:-1])
    numbers = as_complex(given) if takes_complex(algebra) else None
    if numbers is not None:
        factors = np.stack([numbers.real, numbers.imag], -1)
    else:
        factors = real_floats(given, "The factors")[..., None]
    if not is_lazy(factors):
        require_finite(factors, "The factors")
    factors = factors.reshape(*axes, 1, 1, factors.shape[-1])
    return in_precision(run(partial(_scale, divides=divides), array, factors), array.dtype)
