"""Clears the rounding errors of f(X) that lie outside the subalgebra that X generates."""

from __future__ import annotations

import numpy as np

from ...maps.float_maps import FloatMaps
from ...numeric.arithmetic import RegularMaps, as_columns, from_columns, multiply
from ...numeric.stacks import to_embedded

_AXES = (1, 2, 3)
_NEGLIGIBLE = 2.0**-38
_MOST_POWERS = 10


def _product(maps: FloatMaps, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Scaled to about 1, and with zeros for what is below the rounding errors of its entry."""
    product = multiply(maps, left, right)
    if isinstance(maps, RegularMaps):  # a translation's errors do not reach the rotation
        sizes = abs(to_embedded(maps, left)[0][..., 0, :, :])
        bound = from_columns(sizes @ as_columns(abs(right)), maps.dim)
    else:
        bound = (np.linalg.norm(left, axis=-1) @ np.linalg.norm(right, axis=-1))[..., None]
    product[abs(product) <= 16 * np.finfo(float).eps * maps.noise * bound] = 0
    return _scaled(product)


def _scaled(array: np.ndarray) -> np.ndarray:
    sizes = abs(array).max(axis=_AXES, keepdims=True)
    return array / np.where(sizes > 0, sizes, 1)


def _closure(maps: FloatMaps, support: np.ndarray) -> np.ndarray:
    """Where products of any matrices with this support can be non-zero. It must hold 1."""
    if (support == support[0]).all():
        support = support[:1]
    rng = np.random.default_rng(0)
    while not support.all():
        left, right = (rng.uniform(1, 2, support.shape[1:]) * support for _ in range(2))
        grown = support | (_product(maps, left, right) != 0)
        if (grown == support).all():
            break
        support = grown
    return support


def _support_of_powers(maps: FloatMaps, x: np.ndarray, support: np.ndarray) -> np.ndarray:
    """Finer than the closure, as terms cancel; but only found if a few powers show all of it."""
    power = x = _scaled(x)
    idle = np.zeros(len(x), int)
    for _ in range(_MOST_POWERS):
        power = _product(maps, x, power)
        idle = np.where(((power != 0) & ~support).any(axis=_AXES), 0, idle + 1)
        support = support | (power != 0)
        if (idle >= 2).all():
            break
    return support | (idle < 2)[:, None, None, None]


def confine(
    maps: FloatMaps, unit: np.ndarray, array: np.ndarray, value: np.ndarray, least: float
) -> None:
    """In place, on flat batches. Only coefficients at rounding level are ever cleared.

    That level is set by the value's size, or by `least`: a small logarithm has the errors of 1.
    """
    sizes = abs(value)
    suspects = (sizes > 0) & (
        sizes < _NEGLIGIBLE * sizes.max(axis=_AXES, keepdims=True, initial=least)
    )
    if not suspects.any():
        return
    support = (array != 0) | (np.multiply.outer(np.eye(array.shape[1]), unit) != 0)
    suspects &= ~support
    for is_fine in (False, True):
        if (chosen := suspects.any(axis=_AXES)).any():
            if is_fine:
                inside = _support_of_powers(maps, array[chosen].astype(float), support[chosen])
            else:
                inside = _closure(maps, support[chosen])
            value[chosen] = np.where(suspects[chosen] & ~inside, 0, value[chosen])
            suspects &= value != 0
