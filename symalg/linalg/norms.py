"""Norms and condition numbers of matrices over an algebra."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import cast

import numpy as np

from ..base.errors import InputError, InputTypeError, NotInvertibleError
from ..core.element import Element
from ..families.named_algebras import quaternions
from ..maps.float_maps import FloatArray
from ..numeric.arithmetic import safe_norm
from ..numeric.laurent_matrix import LaurentMatrix
from ..numeric.lazy import run
from ..numeric.matrix import Matrix
from ..numeric.quaternion_arrays import has_quaternion_dtype
from .by_blocks.spectral import nuclear_norm, reciprocal_condition, spectral_norm
from .operands import Finite, Vector, as_any_matrix, as_column, as_matrix, is_vector, star_maps
from .solvers import inv


def _largest_coefficient(array: np.ndarray, axes: tuple[int, ...] | None) -> FloatArray:
    return np.abs(array).max(axis=axes, initial=0)


def _largest_sum(array: np.ndarray, axis: int) -> FloatArray:
    """Return the largest sum of the entries' norms in a column (axis −2) or in a row (axis −1)."""
    return safe_norm(array, (-1,)).sum(axis=axis).max(axis=-1, initial=0)


def _column_of(vector: Vector) -> Matrix:
    """Return a vector as a column over the algebra of its first element."""
    if has_quaternion_dtype(vector):
        return as_column(quaternions(), vector)
    first = next((entry for entry in vector if isinstance(entry, Element)), None)
    if first is None:
        raise InputTypeError(
            "A vector needs an element or a quaternion in it, to tell its algebra."
        )
    return as_column(first.algebra, vector)


def _as_number(value: np.ndarray) -> float:
    """Return a single value as a float. A batch stays an array, whatever the annotation says."""
    is_single = isinstance(value, np.generic | np.ndarray) and not value.ndim
    return float(value) if is_single else cast(float, value)


def norm(M: Finite | LaurentMatrix | Sequence[Element], ord: str | float | None = None) -> float:
    """A norm: a float, or an array for a batch.

    Parameters
    ----------
    M : Matrix, LaurentMatrix or vector
        A vector is a list of elements, or a numpy-quaternion array with one axis.
    ord : {None, "fro", "max", 2, "nuc", 1, inf}
        The Euclidean norm of all coefficients (the default), the largest coefficient, or the
        largest singular value of all blocks. "nuc" sums the singular values with the weights that
        give the default norm from their squares, if the basis is orthonormal. 1 and inf are the
        largest sums of the entries' norms in a column and in a row.

    Examples
    --------
    >>> sa.linalg.norm(sa.matrix(sa.quaternions(), [["3", "4k"]]))
    5.0
    """
    X = _column_of(cast(Vector, M)) if is_vector(M) else as_any_matrix(cast(Finite, M), "norm")
    if isinstance(ord, bool) or ord not in (None, "fro", "max", 2, "nuc", 1, np.inf):
        raise InputError(f'ord must be None, "fro", "max", 2, "nuc", 1 or inf; got {ord!r}.')
    measure = _largest_coefficient if ord == "max" else safe_norm
    if ord in (2, "nuc"):
        name = "The spectral norm" if ord == 2 else "The nuclear norm"
        kernel = spectral_norm if ord == 2 else nuclear_norm
        value = run(partial(kernel, star_maps(as_matrix(X, name), name)), X.coefficients)
    elif ord in (1, np.inf):
        array = as_matrix(X, "This norm").coefficients
        value = run(partial(_largest_sum, axis=-2 if ord == 1 else -1), array)
    elif isinstance(X, LaurentMatrix):
        value = measure(X.coefficients, None)
    else:
        value = run(partial(measure, axes=(-3, -2, -1)), X.coefficients)
    return _as_number(value)


def cond(M: Finite, p: str | float | None = None) -> float:
    """The condition number: a float, or an array for a batch.

    Parameters
    ----------
    M : Matrix
    p : {None, 2, -2, "fro", "nuc", 1, inf}
        By default, and for 2, the largest singular value of all blocks over the smallest; −2 is
        its reciprocal. The others give ``norm(M, p) * norm(inv(M), p)``: inf for a singular matrix,
        and `inv`'s error for one in a batch.

    Examples
    --------
    >>> sa.linalg.cond(sa.matrix(sa.clifford(1), [["3 + e1"]]))
    2.0
    """
    X = as_matrix(M, "cond")
    if 0 in X.shape[-2:]:
        raise InputError(f"A matrix of shape {X.shape} has no condition number.")
    if p not in (None, 2, -2):
        size = norm(X, p)
        try:
            return size * norm(inv(X), p)
        except NotInvertibleError:
            if len(X.shape) > 2:
                raise
            return np.inf
    ratio = run(partial(reciprocal_condition, star_maps(X, "cond")), X.coefficients)
    if p == -2:
        return _as_number(ratio)
    is_regular = ratio > np.finfo(X.dtype).tiny
    return _as_number(np.where(is_regular, 1 / np.where(is_regular, ratio, 1), np.inf))
