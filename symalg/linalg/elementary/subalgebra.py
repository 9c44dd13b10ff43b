"""f(X) lies in the subalgebra that X generates, so its rounding errors outside that are cleared.

A *support* marks the coefficients (batch, n, n, dim) that can be non-zero.
"""

from __future__ import annotations

import numpy as np

from ...maps.float_maps import FloatMaps
from ...numeric.arithmetic import RegularMaps, as_columns, from_columns, multiply
from ...numeric.stacks import to_embedded

_AXES = (1, 2, 3)
_NEGLIGIBLE = 2.0**-38
_MOST_POWERS = 10


def _product(maps: FloatMaps, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return the product scaled to about 1, with zeros for what is below its entry's rounding."""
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
    """Return the support of all products of matrices with this support, which must hold 1."""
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
    """Return the support of the powers of x, which is finer than the closure as terms cancel.

    Where a few powers do not show all of it, everything is marked.
    """
    power = x = _scaled(x)
    idle = np.zeros(len(x), int)  # how many powers in a row have added nothing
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
    """Clear, in place, the coefficients of `value` outside the subalgebra that `array` generates.

    Both are flat batches. Only coefficients at rounding level are ever cleared. That level is set
    by the value's size, or by `least`: a small logarithm has the errors of 1.
    """
    sizes = abs(value)
    rounding_level = _NEGLIGIBLE * sizes.max(axis=_AXES, keepdims=True, initial=least)
    suspects = (sizes > 0) & (sizes < rounding_level)
    if not suspects.any():
        return
    support = (array != 0) | (np.multiply.outer(np.eye(array.shape[1]), unit) != 0)
    suspects &= ~support
    chosen = suspects.any(axis=_AXES)
    if not chosen.any():
        return
    inside = _closure(maps, support[chosen])
    value[chosen] = np.where(suspects[chosen] & ~inside, 0, value[chosen])
    # Only the suspects that the closure spared need the finer test.
    suspects &= value != 0
    chosen = suspects.any(axis=_AXES)
    if chosen.any():
        inside = _support_of_powers(maps, array[chosen].astype(float), support[chosen])
        value[chosen] = np.where(suspects[chosen] & ~inside, 0, value[chosen])
