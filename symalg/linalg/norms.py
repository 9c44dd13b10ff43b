"""Norms."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..numeric.arithmetic import safe_norm
from ..numeric.laurent_matrix import LaurentMatrix
from ..numeric.lazy import run
from ..numeric.matrix import Matrix
from .by_blocks.spectral import spectral_norm
from .operands import star_maps, takes_matrices


def _largest_coefficient(array: np.ndarray, axes: tuple[int, ...] | None) -> Any:
    return np.abs(array).max(axis=axes, initial=0)


@takes_matrices
def norm(M: Matrix | LaurentMatrix, ord: Any = None) -> Any:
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
    if ord not in (None, "fro", "max", 2):
        raise InputError(f'ord must be None, "fro", "max" or 2; got {ord!r}.')
    measure = _largest_coefficient if ord == "max" else safe_norm
    if ord == 2:
        value = run(partial(spectral_norm, star_maps(M, "The spectral norm")), M._array)
    elif isinstance(M, LaurentMatrix):
        value = measure(M._array, None)
    else:
        value = run(partial(measure, axes=(-3, -2, -1)), M._array)
    return float(value) if isinstance(value, np.generic | np.ndarray) and not value.ndim else value
