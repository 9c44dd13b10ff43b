"""These kernels take exp, log and sqrt of many real, complex or quaternion numbers.

The numbers are rows (batch, dim). Each kernel marks in `left_out` those that are not plainly safe:
the ones near overflow, zero or the negative axis, and rotations by large angles. The module is
imported on first use, as it loads numba.
"""

import math

import numpy as np

from ...base.compilation import compiler

_compiled = compiler(error_model="numpy")
_LARGEST_ANGLE = 4096.0  # the angle's rounding costs as many digits as it has before the point
_LEAST_SQUARE, _LARGEST_SQUARE = 1e-280, 1e280
_NEAR_CUT = 1e-6  # the squared angle to the negative axis


@_compiled
def expm(x: np.ndarray, largest_exponent: float, out: np.ndarray, left_out: np.ndarray) -> None:
    """Write exp(a + v) = eᵃ (cos |v| + v sin |v| / |v|), for real a and imaginary v."""
    for b in range(len(x)):
        real, squared = x[b, 0], 0.0
        for k in range(1, x.shape[1]):
            squared += x[b, k] * x[b, k]
        angle, size = math.sqrt(squared), math.exp(real)
        left_out[b] = not (real <= largest_exponent and angle <= _LARGEST_ANGLE)
        cosine, sine = math.cos(angle), math.sin(angle)
        ratio = sine / angle if angle > 1e-9 else 1.0
        out[b, 0] = size * cosine
        for k in range(1, x.shape[1]):
            out[b, k] = size * (ratio * x[b, k])


@_compiled
def principal(x: np.ndarray, is_logarithm: bool, out: np.ndarray, left_out: np.ndarray) -> None:
    """Write the principal logarithm of each number, or else its principal square root.

    The result's imaginary part is a real multiple, `ratio`, of the number's own.
    """
    for b in range(len(x)):
        real, squared = x[b, 0], 0.0
        for k in range(1, x.shape[1]):
            squared += x[b, k] * x[b, k]
        norm_squared, imaginary = real * real + squared, math.sqrt(squared)
        is_near_cut = real < 0 and squared < _NEAR_CUT * norm_squared
        left_out[b] = is_near_cut or not _LEAST_SQUARE < norm_squared < _LARGEST_SQUARE
        if is_logarithm:
            if 0.5 < norm_squared < 2:  # the sum has rounded away what tells it from 1
                out[b, 0] = math.log1p((real - 1) * (real + 1) + squared) / 2
            else:
                out[b, 0] = math.log(norm_squared) / 2
            is_flat = imaginary < 1e-9 * real
            ratio = 1 / real if is_flat else math.atan2(imaginary, real) / imaginary
        else:
            larger = math.sqrt((math.sqrt(norm_squared) + abs(real)) / 2)
            out[b, 0] = larger if real >= 0 else imaginary / (2 * larger)
            ratio = 0.5 / larger if real >= 0 else larger / imaginary
        for k in range(1, x.shape[1]):
            out[b, k] = ratio * x[b, k]
