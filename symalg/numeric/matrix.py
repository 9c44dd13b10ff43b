"""Float matrices over a finite-dimensional algebra."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, cast, overload

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from ..core.algebra import Algebra
from ..core.definition import definition_of
from ..core.element import Element
from ..maps.float_maps import FloatArray
from ..text.printing import Monomial
from .arithmetic import float_coefficients, float_star, multiply, product_maps, tiny_products
from .base_matrix import BaseMatrix, require_same_algebra
from .indexing import Index, Integer, selection
from .laurent_algebra import LaurentPolynomial
from .lazy import by_shortcut, is_lazy, run
from .ownership import as_part
from .quaternion_arrays import require_quaternions, to_quaternion_dtype

if TYPE_CHECKING:
    import dask.array


def float_element(algebra: Algebra, coefficients: np.ndarray) -> Element:
    """Return the element with these coefficients, as SymPy floats."""
    return Element(algebra, {k: sp.Float(v) for k, v in enumerate(coefficients.tolist()) if v})


class Matrix(BaseMatrix):
    """A float matrix over an algebra, or a batch of them. Make one with `matrix`.

    It has ``@``, ``+``, ``-``, ``**``, slicing and assignment. It is scaled by numbers and
    elements, and a batch also by an array with a number for each member. ``M[i, j]`` is an
    `Element`; any other index keeps both matrix axes. Assignment changes no other matrix or array.

    Examples
    --------
    >>> M = sa.matrix(sa.quaternions(), [["1", "i"], ["j", "k"]])
    >>> (M @ M.H)[0, 0]
    2.0
    """

    _algebra: Algebra

    def __init__(self, algebra: Algebra, array: FloatArray) -> None:
        self._algebra, self._stored = algebra, array

    def _with(self, array: FloatArray) -> Matrix:
        return Matrix(self._algebra, array)

    @property
    def algebra(self) -> Algebra:
        """The algebra of the entries."""
        return self._algebra

    @property
    def shape(self) -> tuple[int, ...]:
        """Any batch axes, then the numbers of rows and columns."""
        return self._stored.shape[:-1]

    @property
    def H(self) -> Matrix:
        """The transpose with every entry starred."""
        return as_part(self._with(run(float_star(self._algebra), self._array.swapaxes(-3, -2))))

    def __add__(self, other: Matrix) -> Matrix:
        if not isinstance(other, BaseMatrix):
            return NotImplemented
        self._require_shapes(other, "add")
        return self._with(self._array + other._array)

    def __matmul__(self, other: Matrix) -> Matrix:
        if not isinstance(other, BaseMatrix):
            return NotImplemented
        self._require_shapes(other, "multiply")
        maps = product_maps(self._algebra, self._array.size)
        arrays = self._array, other._array
        product = by_shortcut(partial(tiny_products, maps), *arrays)
        return self._with(run(partial(multiply, maps), *arrays) if product is None else product)

    def _times_entry(self, entry: Element | LaurentPolynomial, on_left: bool) -> Matrix:
        require_same_algebra(self, entry, "multiply")
        assert isinstance(entry, Element)
        single = self._with(float_coefficients(entry, self.dtype)[None, None])
        # With all entries in one row or column, scaling is a product with a 1 x 1 matrix.
        *batch, m, n, dim = self._array.shape
        if on_left:
            product = single @ self._with(self._array.reshape(*batch, 1, m * n, dim))
        else:
            product = self._with(self._array.reshape(*batch, m * n, 1, dim)) @ single
        return self._with(product._array.reshape(self._array.shape))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matrix):
            return NotImplemented
        return self._algebra == other._algebra and np.array_equal(self._array, other._array)

    @overload
    def __getitem__(self, key: tuple[Integer, Integer]) -> Element: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, key: tuple[Integer, Integer, Integer]) -> Element: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, key: Index | tuple[Index, ...]) -> Matrix: ...
    def __getitem__(self, key: Index | tuple[Index, ...]) -> Element | Matrix:
        batch, rows, columns, is_entry = selection(key, self.shape)
        array = self._array[batch][..., rows, :, :][..., columns, :]
        if is_entry:
            return float_element(self._algebra, np.asarray(array)[0, 0])
        return self._part(array)

    def _monomial(self, index: tuple[int, ...]) -> Monomial:
        return definition_of(self._algebra).basis_name(index[0])

    @property
    def _lazy(self) -> dask.array.Array:
        return cast("dask.array.Array", self._array)

    def compute(self) -> Matrix:
        """The matrix in memory, if it is backed by a Dask array."""
        return self._with(self._lazy.compute()) if is_lazy(self._array) else self

    # Dask's protocol for collections, so that dask.compute(U, S, Vh) shares their decomposition.
    def __dask_graph__(self) -> object:
        return self._lazy.__dask_graph__() if is_lazy(self._array) else None

    def __dask_keys__(self) -> Sequence[object]:
        return self._lazy.__dask_keys__()

    def __dask_layers__(self) -> Sequence[str]:
        return self._lazy.__dask_layers__()

    def __dask_tokenize__(self) -> object:
        from dask.base import normalize_token

        return "symalg.Matrix", normalize_token(self._algebra), normalize_token(self._array)

    @property
    def __dask_optimize__(self) -> Callable[..., object] | None:
        return getattr(self._array, "__dask_optimize__", None)

    @property
    def __dask_scheduler__(self) -> Callable[..., object] | None:
        return getattr(self._array, "__dask_scheduler__", None)

    def __dask_postcompute__(self) -> tuple[Callable[..., Matrix], tuple[object, ...]]:
        finish, arguments = self._lazy.__dask_postcompute__()
        return partial(_rebuilt, self._algebra, finish), arguments

    def __dask_postpersist__(self) -> tuple[Callable[..., Matrix], tuple[object, ...]]:
        rebuild, arguments = self._lazy.__dask_postpersist__()
        return partial(_rebuilt, self._algebra, rebuild), arguments

    def to_array(self, *, scalar_last: bool = False) -> FloatArray:
        """A copy of the coefficients; with `scalar_last`, quaternions in the order i, j, k, 1."""
        if scalar_last:
            require_quaternions(self._algebra, "scalar_last")
        shift = -1 if scalar_last else 0
        return np.roll(np.asarray(self._array), shift, axis=-1)

    def to_quaternion_array(self) -> NDArray[np.generic]:
        """The entries as an array of the numpy-quaternion package."""
        require_quaternions(self._algebra, "A numpy-quaternion array")
        return to_quaternion_dtype(np.asarray(self._array))


def _rebuilt(
    algebra: Algebra, build: Callable[..., FloatArray], *arguments: object, **options: object
) -> Matrix:
    """Wrap the array that Dask builds after computing or persisting in a matrix again."""
    return Matrix(algebra, build(*arguments, **options))
