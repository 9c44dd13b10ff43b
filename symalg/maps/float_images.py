"""A user's injective map in floats. These objects hold only arrays, so they can be pickled."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import cache, partial
from typing import cast

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from ..base.arguments import array_of_numbers, as_list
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
    is_single_precision,
    read_coefficients,
    require_finite,
    stray_tolerance,
)
from .image_space import Coordinates

_EPSILON = np.finfo(float).eps


def _pseudoinverse(matrix: np.ndarray) -> np.ndarray:
    """Return a right inverse of a matrix, and refuse one whose rows are dependent in floats."""
    # Scales of coordinates and of basis elements should cost no digits.
    columns = np.abs(matrix).max(axis=0)
    rows = np.abs(matrix / columns).max(axis=1)
    balanced = matrix / columns / np.where(rows > 0, rows, 1)[:, None]
    u, values, vt = np.linalg.svd(balanced, full_matrices=False)
    if len(values) < len(matrix) or values[-1] < 100 * _EPSILON * values[0]:
        raise InputError(
            "In floats the images of the basis are dependent. Use the exact inverse, or images "
            "that are closer to unitary."
        )
    return (vt.T / values) @ u.T / rows / columns[:, None]


class _InjectiveMap:
    """An injective linear map from real rows of length `dim` to rows of length `width`.

    Only the coordinates that the images of the basis use are stored.
    """

    def __init__(self, basis: Sequence[dict[int, float]], width: int) -> None:
        self.dim, self.width = len(basis), width
        self._used = np.array(sorted({k for b in basis for k in b}), int)
        self._forward = np.zeros((self.dim, len(self._used)))
        for row, b in zip(self._forward, basis):
            row[np.searchsorted(self._used, list(b))] = list(b.values())
        self._back = _pseudoinverse(self._forward)

    def forward(self, coefficients: np.ndarray) -> np.ndarray:
        if len(self._used) == self.width:
            return coefficients @ self._forward
        image = np.zeros((*coefficients.shape[:-1], self.width))
        image[..., self._used] = coefficients @ self._forward
        return image

    def inverse(self, image: np.ndarray, is_single: bool) -> np.ndarray:
        """Return the preimages of rows, unless one is further from the image than rounding."""
        allowed = stray_tolerance(is_single) * np.abs(image).max(initial=0)
        x = image[..., self._used] @ self._back
        # One more step removes what the condition of the map adds to the rounding errors.
        x += (image[..., self._used] - x @ self._forward) @ self._back
        rest = np.abs(image - self.forward(x))
        if rest.max(initial=0) > allowed:
            # Discount the rounding errors of the product that was just formed.
            rest[..., self._used] -= 16 * _EPSILON * (np.abs(x) @ np.abs(self._forward))
            if rest.max() > allowed:
                index = tuple(map(int, np.unravel_index(rest.argmax(), rest.shape)[:-1]))
                subject = f"Item {index} of the batch" if index else "This"
                raise InputError(
                    f"{subject} is outside the image of the map, by {rest.max():.2g} where "
                    f"rounding may account for {allowed:.2g}.",
                    witness=index,
                )
        return x.astype(np.float32 if is_single else float, copy=False)


class _IntoAlgebra:
    """The float maps between the coefficients of a domain and those of a codomain."""

    def __init__(self, injection: _InjectiveMap) -> None:
        self._injection = injection

    def forward(self, coefficients: ArrayLike) -> np.ndarray:
        array = read_coefficients(coefficients, self._injection.dim)
        return self._injection.forward(array).astype(array.dtype, copy=False)

    def inverse(self, coefficients: Iterable[ArrayLike]) -> np.ndarray:
        array = read_coefficients(coefficients, self._injection.width)
        return self._injection.inverse(array, array.dtype == np.float32)


class _IntoMatrices:
    """The float maps between coefficients and matrices.

    For the injection, the matrices lie end to end as one complex row, which is seen as real.
    """

    def __init__(self, basis: Sequence[dict[Hashable, float]], one: MatrixTuple) -> None:
        self._sides, self._is_bare = [m.rows for m in one.matrices], one.is_bare
        self._starts = np.cumsum([0, *(side**2 for side in self._sides)]).tolist()
        keys = cast(set[tuple[int, int, int, int]], {key for b in basis for key in b})
        self._complex = {number for number, _, _, part in keys if part == 1}  # not all real
        places: dict[Hashable, int] = {
            (n, r, c, part): 2 * (self._starts[n] + r * self._sides[n] + c) + part
            for n, r, c, part in keys
        }
        rows = [{places[key]: value for key, value in b.items()} for b in basis]
        self._injection = _InjectiveMap(rows, 2 * self._starts[-1])

    def forward(self, coefficients: ArrayLike) -> FloatImage | tuple[FloatImage, ...]:
        array = read_coefficients(coefficients, self._injection.dim)
        entries = self._injection.forward(array).view(complex)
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
        arrays = list(map(_read_array, given))
        expected = [(side, side) for side in self._sides]
        if [a.shape[-2:] for a in arrays] != expected or len({a.shape[:-2] for a in arrays}) > 1:
            if self._is_bare:
                form = f"an array that ends in {expected[0]}"
            else:
                form = (
                    f"a tuple of arrays that share a batch shape and end in shapes {expected[:8]}"
                )
            got = ", ".join(str(a.shape) for a in arrays[:8]) if arrays else "none"
            raise InputError(f"Expected {form}; got {got}.")
        pieces = [a.reshape(*a.shape[:-2], side**2) for a, side in zip(arrays, self._sides)]
        entries = np.ascontiguousarray(np.concatenate(pieces, axis=-1), complex)
        return self._injection.inverse(entries.view(float), is_single_precision(arrays))


def _read_array(matrix: object) -> np.ndarray:
    """Read a user's matrices as an array of finite real or complex numbers."""
    try:
        array = array_of_numbers(matrix)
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
    """Return a map's float maps, given the real coordinates of the images of the basis."""

    @cache
    def rounded(value: sp.Expr) -> float:
        return 0.0 if is_provably_zero(value) else finite_complex(value).real

    rows = [{key: rounded(value) for key, value in b.items() if rounded(value)} for b in basis]
    if isinstance(one, Element):
        into = _IntoAlgebra(_InjectiveMap(cast(list[dict[int, float]], rows), one.algebra.dim))
        return Lambdified(into.forward, into.inverse)
    matrices = _IntoMatrices(rows, one)
    return Lambdified(matrices.forward, matrices.inverse)


def _across(source: FloatMaps, target: FloatMaps, coefficients: object) -> np.ndarray:
    array = read_coefficients(coefficients, source.dim)
    return target.join(source.split(array.astype(float))).astype(array.dtype)


def through_blocks(left: FloatMaps, right: FloatMaps) -> Lambdified[FloatImage]:
    """Return the float maps between two algebras that both map onto the same blocks."""
    return Lambdified(partial(_across, left, right), partial(_across, right, left))
