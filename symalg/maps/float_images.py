"""A user's injective map in floats. These objects hold only arrays, so they can be pickled."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import cache, partial
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ..base.arguments import as_list
from ..base.errors import InputError, InputTypeError
from ..core.element import Element
from ..proof.matrix_tuples import MatrixTuple
from ..scalars.zero import is_provably_zero
from .float_maps import (
    FloatImage,
    FloatMaps,
    Lambdified,
    complex_array,
    finite_complex,
    real_array,
    require_finite,
    require_last_axis,
    stray_tolerance,
)
from .image_space import Coordinates

_EPSILON = np.finfo(float).eps


def _coefficients(values: object, dim: int) -> np.ndarray:
    array = real_array(values, "The coefficients")
    require_last_axis(array.shape, dim, "(..., dim)")
    return array


class _Embedding:
    """An injective linear map on real rows. Only the coordinates that images use are stored."""

    def __init__(self, basis: Sequence[dict[int, float]], width: int) -> None:
        self.dim, self.width = len(basis), width
        self._used = np.array(sorted({k for b in basis for k in b}), int)
        self._forward = np.zeros((self.dim, len(self._used)))
        for row, b in zip(self._forward, basis):
            row[np.searchsorted(self._used, list(b))] = list(b.values())
        # Scales of coordinates and of basis elements should cost no digits.
        columns = np.abs(self._forward).max(axis=0)
        rows = np.abs(self._forward / columns).max(axis=1)
        balanced = self._forward / columns / np.where(rows > 0, rows, 1)[:, None]
        u, values, vt = np.linalg.svd(balanced, full_matrices=False)
        if len(values) < self.dim or values[-1] < 100 * _EPSILON * values[0]:
            raise InputError(
                "In floats the images of the basis are dependent. Use the exact inverse, or images "
                "that are closer to unitary."
            )
        self._back = (vt.T / values) @ u.T / rows / columns[:, None]

    def forward(self, coefficients: np.ndarray) -> np.ndarray:
        if len(self._used) == self.width:
            return coefficients @ self._forward
        image = np.zeros((*coefficients.shape[:-1], self.width))
        image[..., self._used] = coefficients @ self._forward
        return image

    def inverse(self, image: np.ndarray, is_single: bool) -> np.ndarray:
        allowed = stray_tolerance(is_single) * np.abs(image).max(initial=0)
        x = image[..., self._used] @ self._back
        # One more step removes what the condition of the map adds to the rounding errors.
        x += (image[..., self._used] - x @ self._forward) @ self._back
        rest = np.abs(image - self.forward(x))
        if rest.max(initial=0) > allowed:
            rest[..., self._used] -= 16 * _EPSILON * (np.abs(x) @ np.abs(self._forward))
            if rest.max() > allowed:
                index = tuple(map(int, np.unravel_index(rest.argmax(), rest.shape)[:-1]))
                raise InputError(
                    f"{f'Item {index} of the batch' if index else 'This'} is outside the image of "
                    f"the map, by {rest.max():.2g} where rounding may account for {allowed:.2g}.",
                    witness=index,
                )
        return x.astype(np.float32 if is_single else float, copy=False)


class _IntoAlgebra:
    def __init__(self, embedding: _Embedding) -> None:
        self._embedding = embedding

    def forward(self, coefficients: ArrayLike) -> np.ndarray:
        array = _coefficients(coefficients, self._embedding.dim)
        return self._embedding.forward(array).astype(array.dtype, copy=False)

    def inverse(self, coefficients: Iterable[ArrayLike]) -> np.ndarray:
        array = _coefficients(coefficients, self._embedding.width)
        return self._embedding.inverse(array, array.dtype == np.float32)


class _IntoMatrices:
    """The matrices lie end to end as one complex row, seen as real."""

    def __init__(self, basis: Sequence[dict[Hashable, float]], one: MatrixTuple) -> None:
        self._sides, self._is_bare = [m.rows for m in one.matrices], one.is_bare
        self._starts = np.cumsum([0, *(side**2 for side in self._sides)]).tolist()
        keys = cast(set[tuple[int, int, int, int]], {key for b in basis for key in b})
        self._complex = {number for number, _, _, part in keys if part}
        places: dict[Hashable, int] = {
            (n, r, c, part): 2 * (self._starts[n] + r * self._sides[n] + c) + part
            for n, r, c, part in keys
        }
        rows = [{places[key]: value for key, value in b.items()} for b in basis]
        self._embedding = _Embedding(rows, 2 * self._starts[-1])

    def forward(self, coefficients: ArrayLike) -> FloatImage | tuple[FloatImage, ...]:
        array = _coefficients(coefficients, self._embedding.dim)
        entries = self._embedding.forward(array).view(complex)
        entries = entries.astype(np.result_type(array, np.complex64), copy=False)
        pieces = np.split(entries, self._starts[1:-1], axis=-1)
        matrices = tuple(
            np.ascontiguousarray(piece if n in self._complex else piece.real).reshape(
                *array.shape[:-1], side, side
            )
            for n, (piece, side) in enumerate(zip(pieces, self._sides))
        )
        return matrices[0] if self._is_bare else matrices

    def inverse(self, matrices: Iterable[ArrayLike]) -> np.ndarray:
        is_one = self._is_bare or hasattr(matrices, "shape")
        given = [matrices] if is_one else as_list(matrices, "The matrices")
        arrays = list(map(_numbers, given))
        expected = [(side, side) for side in self._sides]
        if [a.shape[-2:] for a in arrays] != expected or len({a.shape[:-2] for a in arrays}) > 1:
            form = f"a tuple of arrays that share a batch shape and end in shapes {expected[:8]}"
            raise InputError(
                f"Expected {f'an array that ends in {expected[0]}' if self._is_bare else form}; "
                f"got {', '.join(str(a.shape) for a in arrays[:8]) or 'none'}."
            )
        pieces = [a.reshape(*a.shape[:-2], side**2) for a, side in zip(arrays, self._sides)]
        entries = np.ascontiguousarray(np.concatenate(pieces, axis=-1), complex)
        is_single = all(a.dtype in (np.float32, np.complex64) for a in arrays)
        return self._embedding.inverse(entries.view(float), is_single)


def _numbers(matrix: object) -> np.ndarray:
    try:
        array = np.asarray(matrix)
        array = complex_array(array, "The matrices") if array.dtype.kind == "O" else array
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputTypeError(
            f"The matrices must be rectangular arrays of numbers ({error}). "
            "For symbols use the exact inverse."
        ) from None
    if array.dtype.kind not in "fciub":
        raise InputTypeError(f"The matrices must hold numbers, not {array.dtype}.")
    require_finite(array, "The matrices")
    return array


def lambdified(
    basis: Sequence[Coordinates], one: Element | MatrixTuple
) -> Lambdified[FloatImage | tuple[FloatImage, ...]]:
    """From the real coordinates of the basis' images."""
    rounded = cache(lambda value: 0.0 if is_provably_zero(value) else finite_complex(value).real)
    rows = [{key: rounded(value) for key, value in b.items() if rounded(value)} for b in basis]
    if isinstance(one, Element):
        into = _IntoAlgebra(_Embedding(cast(list[dict[int, float]], rows), one.algebra.dim))
        return Lambdified(into.forward, into.inverse)
    matrices = _IntoMatrices(rows, one)
    return Lambdified(matrices.forward, matrices.inverse)


def _across(source: FloatMaps, target: FloatMaps, coefficients: object) -> np.ndarray:
    array = _coefficients(coefficients, source.dim)
    return target.join(source.split(array.astype(float))).astype(array.dtype)


def through_blocks(left: FloatMaps, right: FloatMaps) -> Lambdified[FloatImage]:
    """Between two algebras that both map onto the same blocks."""
    return Lambdified(partial(_across, left, right), partial(_across, right, left))
