"""`LaurentMatrix` holds a matrix of Laurent polynomials as one array of floats."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import overload

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray

from ..base.errors import InputError
from ..base.limits import check_limit
from ..core.element import Element
from ..maps.float_maps import complex_array, real_array, require_finite, too_large
from ..text.printing import Monomial
from . import crossovers
from .arithmetic import (
    as_columns,
    block_maps,
    float_coefficients,
    float_star,
    from_columns,
    regular_maps,
)
from .base_matrix import BaseMatrix, real_number
from .indexing import Index, Integer, selection
from .laurent_algebra import (
    Exponents,
    LaurentAlgebra,
    LaurentPolynomial,
    laurent_expression,
    laurent_monomial,
)
from .matrix import float_element
from .ownership import as_part
from .stacks import to_embedded
from .support import Patch, covering_box, merge, trim

_GAP = "The gap between the exponents of these matrices"


class LaurentMatrix(BaseMatrix):
    """A float matrix of Laurent polynomials. Make one with `matrix`.

    It has ``@``, ``+``, ``-``, ``**``, scaling, slicing and assignment. Its `coefficients` have
    the shape ``(m, n, lags_1, …, lags_κ, dim)``, with exponents ascending from `lowest`.

    Examples
    --------
    >>> M = sa.matrix(sa.laurent("z"), [["1 + z", "2/z"]])
    >>> M.lowest, M.coefficients.shape
    ((-1,), (1, 2, 3, 1))
    """

    _algebra: LaurentAlgebra

    def __init__(self, algebra: LaurentAlgebra, array: np.ndarray, lowest: Sequence[int]) -> None:
        self._algebra, self._stored, self._lowest = algebra, array, tuple(map(int, lowest))

    def _with(self, array: np.ndarray, lowest: Sequence[int] | None = None) -> LaurentMatrix:
        return LaurentMatrix(self._algebra, array, self._lowest if lowest is None else lowest)

    @property
    def algebra(self) -> LaurentAlgebra:
        """The algebra of the entries."""
        return self._algebra

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of rows and columns."""
        return self._stored.shape[:2]

    @property
    def lowest(self) -> Exponents:
        """The exponent of each variable at lag index 0."""
        return self._lowest

    @property
    def lags(self) -> tuple[int, ...]:
        """The number of stored exponents of each variable."""
        return self._stored.shape[2:-1]

    @property
    def H(self) -> LaurentMatrix:
        """The para-Hermitian transpose: entries starred, and exponents negated."""
        array, lowest = patch_of(self).reversed()
        starred = float_star(self._algebra.over)(array.swapaxes(0, 1))
        return as_part(self._with(starred.astype(self.dtype, copy=False), lowest))

    def __add__(self, other: LaurentMatrix) -> LaurentMatrix:
        if not isinstance(other, BaseMatrix):
            return NotImplemented
        self._require_shapes(other, "add")
        gaps = (
            max(a + m, b + n) - min(a, b) - m - n
            for a, m, b, n in zip(self.lowest, self.lags, other.lowest, other.lags)
        )
        check_limit("max_support", max(gaps) * math.prod(self.shape), _GAP)
        return self._with(*merge(patch_of(self), patch_of(other)))

    def __matmul__(self, other: LaurentMatrix) -> LaurentMatrix:
        if not isinstance(other, BaseMatrix):
            return NotImplemented
        self._require_shapes(other, "multiply")
        maps = regular_maps(self._algebra.over)
        left = to_embedded(maps, _lags_first(self._array))[0][..., 0, :, :]
        columns = _convolve(left, as_columns(_lags_first(other._array)))
        product = np.moveaxis(from_columns(columns, maps.dim), (-3, -2), (0, 1))
        dtype = np.result_type(self._array, other._array)
        return self._with(np.ascontiguousarray(product, dtype), self._exponents(other._lowest))

    def _times_entry(self, entry: Element | LaurentPolynomial, on_left: bool) -> LaurentMatrix:
        size, value = self.shape[0 if on_left else 1], self._algebra(entry)
        single = from_polynomials(self._algebra, [[value]])
        if np.abs(single._array).max() > np.finfo(self.dtype).max:
            raise too_large("A coefficient of the factor", self.dtype)
        array = np.multiply.outer(np.eye(size), single._array[0, 0]).astype(self.dtype)
        diagonal = single._with(array)
        return diagonal @ self if on_left else self @ diagonal

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LaurentMatrix):
            return NotImplemented
        is_alike = self._algebra == other._algebra and self.shape == other.shape
        return is_alike and not (self - other)._array.any()

    @overload
    def __getitem__(self, key: tuple[Integer, Integer]) -> LaurentPolynomial: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, key: Index | tuple[Index, ...]) -> LaurentMatrix: ...
    def __getitem__(self, key: Index | tuple[Index, ...]) -> LaurentPolynomial | LaurentMatrix:
        _, rows, columns, is_entry = selection(key, self.shape)
        array = self._array[rows][:, columns]
        if not is_entry:
            return self._part(array)
        cells = map(tuple, np.argwhere(array[0, 0].any(axis=-1)).tolist())
        over = self._algebra.over
        terms = ((self._exponents(cell), float_element(over, array[0, 0][cell])) for cell in cells)
        return LaurentPolynomial(self._algebra, terms)

    def _admit(self, source: LaurentMatrix) -> np.ndarray:
        """Widen the range of exponents to hold `source`, and return its array on that range."""
        if not source._array.any():
            return np.zeros((*source.shape, *self._array.shape[2:]), self.dtype)
        whole, part = on_common_lags([self, source.trimmed()])
        if whole is not self:
            self._hold(whole._array)
            self._lowest = whole._lowest
        return part._array

    def _require_power(self, exponent: int) -> None:
        if exponent < 0:
            raise InputError(
                "A Laurent matrix has no negative powers, as its inverse is seldom a Laurent "
                "matrix. Invert the values M.on_torus(omega), or try symalg.linalg.inv."
            )
        lags = [(count - 1) * exponent + 1 for count in self.lags]
        size = math.prod([*self.shape, *lags, self._algebra.over.dim])
        check_limit("max_support", size, "The number of coefficients in this power")

    def _identity(self) -> LaurentMatrix:
        zeros, unit = [0] * len(self._lowest), float_coefficients(self._over.one, self.dtype)
        constant = unit.reshape(*[1] * len(zeros), -1)
        return self._with(np.multiply.outer(np.eye(len(self), dtype=self.dtype), constant), zeros)

    def _exponents(self, cell: Sequence[int]) -> Exponents:
        """Return the exponents at these lag indices."""
        return tuple(n + lowest for n, lowest in zip(cell, self._lowest))

    def _monomial(self, index: tuple[int, ...]) -> Monomial:
        return laurent_monomial(self._algebra, self._exponents(index), index[-1])

    def _caption(self) -> str:
        spans = (f"{low} … {low + n - 1}" for low, n in zip(self._lowest, self.lags))
        return f"{super()._caption()}, exponents {', '.join(spans)}"

    def trimmed(self, share: float = 0.0) -> LaurentMatrix:
        """Return a copy without outer lags that together hold at most this share of the energy."""
        if not 0 <= real_number(share) < 1:
            raise InputError(f"The share of energy must be in [0, 1), not {share}.")
        largest = np.abs(self._array).max(initial=0)
        unit = Patch(self._array / (largest if largest else 1), self._lowest)
        kept, _ = trim(unit, share * np.square(unit.array).sum())
        return self._with(self._array[patch_of(self).window(kept)].copy(), kept.lowest)

    def evaluate(self, *z: ArrayLike) -> NDArray[np.complex128]:
        """Return the complex matrices at points z, given one number or array per variable.

        Returns shape ``(..., m, n)`` over ℝ and ℂ. Over another algebra each entry becomes the
        matrices of `wedderburn`, and several blocks follow one another down the diagonal.
        """
        if len(z) != len(self._lowest):
            raise InputError(
                f"Give one value or array for each of {', '.join(self._algebra.variables)}."
            )
        points = np.broadcast_arrays(*(complex_array(value, "The points") for value in z))
        for point in points:
            require_finite(point, "The points")
            if not point.all():
                raise InputError(
                    "Laurent polynomials are not defined at 0; for angles use on_torus."
                )
        stacks = to_embedded(block_maps(self._algebra.over), _lags_first(self._array))
        values = _block_diagonal(stacks)
        for axis, (point, lowest, count) in enumerate(zip(points, self._lowest, self.lags)):
            powers = point.reshape(-1, 1) ** np.arange(lowest, lowest + count)
            if axis == 0:  # this brings in the axis of the points, which the later variables share
                values = np.tensordot(powers, values, 1)
            else:
                values = np.einsum("pl,pl...->p...", powers, values)
        return values.reshape(*points[0].shape, *values.shape[-2:])

    def on_torus(self, *omega: ArrayLike) -> NDArray[np.complex128]:
        """Return `evaluate` at ``z = exp(iω)``, given one angle or array of angles per variable."""
        return self.evaluate(
            *(np.exp(1j * real_array(w, "The angles").astype(float)) for w in omega)
        )

    def to_sympy(self) -> sp.Matrix:
        """Return a SymPy matrix, with ``I`` over ℂ and noncommutative symbols otherwise."""

        def entry(i: int, j: int) -> sp.Expr:
            array, terms = self._array[i, j], []
            for cell in np.argwhere(array).tolist():
                value = float(array[tuple(cell)])
                number = sp.Integer(int(value)) if value.is_integer() else sp.Float(value)
                terms.append((self._exponents(cell), cell[-1], number))
            return laurent_expression(self._algebra, terms)

        return sp.Matrix(*self.shape, entry)


def _lags_first(array: np.ndarray) -> np.ndarray:
    """View (m, n, lags..., dim) as a batch (lags..., m, n, dim) of matrices over the algebra."""
    return np.moveaxis(array, (0, 1), (-3, -2))


def _block_diagonal(stacks: Sequence[np.ndarray]) -> np.ndarray:
    """Return complex matrices with all the blocks of embedded stacks down their diagonal."""
    blocks = [block for stack in stacks for block in np.moveaxis(stack, -3, 0)]
    sides = np.sum([block.shape[-2:] for block in blocks], axis=0)
    result = np.zeros((*blocks[0].shape[:-2], *sides), complex)
    row = column = 0
    for block in blocks:
        height, width = block.shape[-2:]
        result[..., row : row + height, column : column + width] = block
        row, column = row + height, column + width
    return result


def patch_of(M: LaurentMatrix) -> Patch:
    return Patch(M.coefficients, M.lowest)


def on_common_lags(matrices: Sequence[LaurentMatrix]) -> list[LaurentMatrix]:
    """Return the same matrices, padded with zeros to one range of exponents."""
    lowest, lags = covering_box(matrices)

    def padded(M: LaurentMatrix) -> LaurentMatrix:
        if M.lags == lags:
            return M
        gap = math.prod(lags) - sum(math.prod(other.lags) for other in matrices)
        check_limit("max_support", gap * math.prod(M.shape), _GAP)
        whole = Patch(np.zeros((*M.shape, *lags, M.algebra.over.dim), M.dtype), lowest)
        whole.array[whole.window(patch_of(M))] = M.coefficients
        return LaurentMatrix(M.algebra, *whole)

    return list(map(padded, matrices))


def _convolve(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return the product of real matrix polynomials (lags..., a, b) and (lags..., b, c)."""
    import scipy.fft

    lags = [a + b - 1 for a, b in zip(left.shape[:-2], right.shape[:-2])]
    shape = (*lags, left.shape[-2], right.shape[-1])
    shorter, longer = sorted((left, right), key=lambda a: math.prod(a.shape[:-2]))
    is_short = math.prod(shorter.shape[:-2]) <= crossovers.LARGEST_DIRECT_CONVOLUTION
    if is_short or not left.size or not right.size:
        result = np.zeros(shape)
        for cell in np.ndindex(shorter.shape[:-2]):
            window = tuple(slice(start, start + n) for start, n in zip(cell, longer.shape))
            result[window] += left[cell] @ right if shorter is left else left @ right[cell]
        return result
    sizes = [scipy.fft.next_fast_len(n, real=True) for n in lags]
    axes = range(len(lags))
    transform = partial(scipy.fft.rfftn, s=sizes, axes=axes)
    spectrum = transform(left) @ transform(right.astype(float))
    return scipy.fft.irfftn(spectrum, sizes, axes)[tuple(map(slice, lags))]


def from_polynomials(algebra: LaurentAlgebra, rows: list[list[LaurentPolynomial]]) -> LaurentMatrix:
    """Return the float matrix of these exact entries."""
    exponents = [p for row in rows for entry in row for p in entry.terms]
    if not exponents:
        exponents = [(0,) * len(algebra.variables)]
    lowest = [min(axis) for axis in zip(*exponents)]
    lags = [max(axis) - low + 1 for axis, low in zip(zip(*exponents), lowest)]
    shape = (len(rows), len(rows[0]), *lags, algebra.over.dim)
    check_limit("max_support", math.prod(shape), "The number of coefficients in this matrix")
    array = np.zeros(shape)
    for i, j in np.ndindex(shape[:2]):
        for p, value in rows[i][j].terms.items():
            array[(i, j, *np.subtract(p, lowest))] = float_coefficients(value)
    return LaurentMatrix(algebra, array, lowest)
