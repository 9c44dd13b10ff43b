"""Norms."""

from __future__ import annotations

from functools import partial
from typing import cast

import numpy as np

from ..base.errors import InputError
from ..maps.float_maps import FloatArray
from ..numeric.arithmetic import safe_norm
from ..numeric.laurent_matrix import LaurentMatrix
from ..numeric.lazy import run
from .by_blocks.spectral import spectral_norm
from .operands import Finite, as_any_matrix, as_matrix, star_maps


def _largest_coefficient(array: np.ndarray, axes: tuple[int, ...] | None) -> FloatArray:
    return np.abs(array).max(axis=axes, initial=0)


def norm(M: Finite | LaurentMatrix, ord: str | int | None = None) -> float:
    """A norm: a float, or an array for a batch.

    Parameters
    ----------
    M : Matrix or LaurentMatrix
    ord : {None, "fro", "max", 2}
        The Euclidean norm of all coefficients (the default), the largest coefficient, or the
        largest singular value of all blocks.

    Examples
    --------
    >>> sa.linalg.norm(sa.matrix(sa.quaternions(), [["3", "4k"]]))
    5.0
    """
    X = as_any_matrix(M, "norm")
    if ord not in (None, "fro", "max", 2):
        raise InputError(f'ord must be None, "fro", "max" or 2; got {ord!r}.')
    measure = _largest_coefficient if ord == "max" else safe_norm
    if ord == 2:
        name = "The spectral norm"
        value = run(partial(spectral_norm, star_maps(as_matrix(X, name), name)), X.coefficients)
    elif isinstance(X, LaurentMatrix):
        value = measure(X.coefficients, None)
    else:
        value = run(partial(measure, axes=(-3, -2, -1)), X.coefficients)
    # Typed for a single matrix: a batch gives an array.
    is_single = isinstance(value, np.generic | np.ndarray) and not value.ndim
    return float(value) if is_single else cast(float, value)
