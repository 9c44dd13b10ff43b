"""Compiled exp, log and sqrt of many real, complex or quaternion numbers, as rows (batch, dim).

Each marks in `left_out` the numbers that are not plainly safe: those near overflow, zero or the
negative axis, and long turns. Imported on first use, as it loads numba.
"""

import math

import numpy as np

from ...base.compilation import compiler

_compiled = compiler(error_model="numpy")
_LONGEST_TURN = 4096.0  # the angle's rounding costs as many digits as it has before the point
_LEAST_SQUARE, _LARGEST_SQUARE = 1e-280, 1e280
_NEAR_CUT = 1e-6  # the squared angle to the negative axis


@_compiled
def expm(x: np.ndarray, largest_exponent: float, out: np.ndarray, left_out: np.ndarray) -> None:
    for b in range(len(x)):
        real, squared = x[b, 0], 0.0
        for k in range(1, x.shape[1]):
            squared += x[b, k] * x[b, k]
        angle, size = math.sqrt(squared), math.exp(real)
        left_out[b] = not (real <= largest_exponent and angle <= _LONGEST_TURN)
        cosine, sine = math.cos(angle), math.sin(angle)
        ratio = sine / angle if angle > 1e-9 else 1.0
        out[b, 0] = size * cosine
        for k in range(1, x.shape[1]):
            out[b, k] = size * (ratio * x[b, k])


@_compiled
def principal(x: np.ndarray, is_logarithm: bool, out: np.ndarray, left_out: np.ndarray) -> None:
    for b in range(len(x)):
        real, squared = x[b, 0], 0.0
        for k in range(1, x.shape[1]):
            squared += x[b, k] * x[b, k]
        whole, imaginary = real * real + squared, math.sqrt(squared)
        is_near_cut = real < 0 and squared < _NEAR_CUT * whole
        left_out[b] = is_near_cut or not _LEAST_SQUARE < whole < _LARGEST_SQUARE
        if is_logarithm:
            if 0.5 < whole < 2:  # the sum of squares has rounded away what tells it from 1
                out[b, 0] = math.log1p((real - 1) * (real + 1) + squared) / 2
            else:
                out[b, 0] = math.log(whole) / 2
            is_flat = imaginary < 1e-9 * real
            ratio = 1 / real if is_flat else math.atan2(imaginary, real) / imaginary
        else:
            larger = math.sqrt((math.sqrt(whole) + abs(real)) / 2)
            out[b, 0] = larger if real >= 0 else imaginary / (2 * larger)
            ratio = 0.5 / larger if real >= 0 else larger / imaginary
        for k in range(1, x.shape[1]):
            out[b, k] = ratio * x[b, k]
