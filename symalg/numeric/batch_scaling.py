"""Scaling each matrix of a batch by its own number."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..base.errors import InputError, NotInvertibleError
from ..core.algebra import Algebra
from ..maps.float_maps import FloatType, real_array, require_finite, too_large
from .complex_arrays import as_complex, takes_complex, times_i
from .lazy import is_lazy, located, run


def in_precision(array: np.ndarray, dtype: FloatType) -> np.ndarray:
    """Without turning a large number into infinity."""
    if array.dtype == dtype:
        return array
    if is_lazy(array):
        return array.map_blocks(partial(in_precision, dtype=dtype), dtype=dtype)  # type: ignore[attr-defined]
    if np.abs(array).max(initial=0) > np.finfo(dtype).max:
        raise too_large("A coefficient", dtype)
    return array.astype(dtype)


def _batch_shape(given: tuple[int, ...], shape: tuple[int, ...]) -> tuple[int, ...]:
    """The factors' axes that stand for batch axes. Two last axes of length 1 are the matrix's."""
    batch, ends_in_ones = shape[:-2], given[-2:] == (1, 1)
    axes = given[:-2] if ends_in_ones and len(given) > len(batch) else given
    if (
        (len(axes) > len(batch) and (batch or not ends_in_ones))
        or (ends_in_ones and len(given) < len(batch) and max(given) > 1)
        or any(a != b and 1 not in (a, b) for a, b in zip(axes[::-1], batch[::-1]))
    ):
        wanted = f"{batch} or {(*batch, 1, 1)}" if batch else "(..., 1, 1), which makes a batch"
        raise InputError(
            f"An array scales whole matrices, so for shape {shape} it needs the shape {wanted}; "
            f"got {given}. To scale rows or columns, multiply by a diagonal matrix."
        )
    return axes


def _scale(array: np.ndarray, factors: np.ndarray, divides: bool) -> np.ndarray:
    """`factors` is (..., 1, 1, 1), or (..., 1, 1, 2) for real and imaginary parts."""
    if divides and not (is_unit := factors.any(axis=(-3, -2, -1))).all():
        batch = np.broadcast_shapes(array.shape[:-3], is_unit.shape)
        if len(zeros := np.argwhere(~np.broadcast_to(is_unit, batch))):
            where = tuple(zeros[0].tolist())
            raise located(NotInvertibleError, "Division by zero{where}.", None, where)
    if factors.shape[-1] == 1:
        return array / factors if divides else array * factors
    real, imaginary = factors[..., :1], factors[..., 1:]
    if not divides:
        return array * real + times_i(array) * imaginary
    size = np.hypot(real, imaginary)
    return (array * (real / size) - times_i(array) * (imaginary / size)) / size


def scaled(algebra: Algebra, array: np.ndarray, given: np.ndarray, divides: bool) -> np.ndarray:
    axes = _batch_shape(given.shape, array.shape[:-1])
    if takes_complex(algebra) and (numbers := as_complex(given)) is not None:
        factors = np.stack([numbers.real, numbers.imag], -1)
    elif is_lazy(given):
        factors = given.astype(real_array(np.zeros(0, given.dtype), "The factors").dtype)[..., None]
    else:
        factors = real_array(given, "The factors")[..., None]
    if not is_lazy(factors):
        require_finite(factors, "The factors")
    factors = factors.reshape(*axes, 1, 1, factors.shape[-1])
    return in_precision(run(partial(_scale, divides=divides), array, factors), array.dtype)
