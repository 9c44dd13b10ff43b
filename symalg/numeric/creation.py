"""Makes float matrices: `matrix`, `zeros`, `eye` and `random_matrix`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias, cast, overload

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ..base.arguments import integer, one_per_axis
from ..base.errors import InputError, InputTypeError
from ..core.algebra import Algebra, ElementLike, require_algebra, require_no_parameters
from ..core.element import Element
from ..maps.float_maps import real_array, require_last_axis
from .arithmetic import float_coefficients
from .complex_arrays import as_complex, complex_element, real_coefficients, takes_complex
from .laurent_algebra import LaurentAlgebra, LaurentPolynomial
from .laurent_matrix import LaurentMatrix, from_polynomials
from .lazy import is_lazy, real_floats
from .matrix import Matrix
from .quaternion_arrays import from_quaternion_dtype, has_quaternion_dtype, require_quaternions

Sizes: TypeAlias = int | np.integer | Sequence[int] | NDArray[np.integer]
Seed: TypeAlias = (
    int
    | Sequence[int]
    | np.random.Generator
    | np.random.SeedSequence
    | np.random.BitGenerator
    | np.random.RandomState
)
_Entries: TypeAlias = "Sequence[LaurentPolynomial | ElementLike | _Entries]"


def _entries(values: object, is_laurent: bool) -> np.ndarray | None:
    """Return nested lists of entries as an object array, or None if they hold coefficients."""
    if isinstance(values, sp.MatrixBase):
        values = values.tolist()
    if isinstance(values, np.ndarray) and values.dtype.kind not in "OU":
        return None
    try:
        cells = np.array(values, object)
    except ValueError:
        return None
    kinds = set(map(type, cells.flat))
    if kinds & {Matrix, LaurentMatrix}:
        raise InputTypeError(
            "A matrix cannot be an entry. Join matrices with np.block, or make a batch of them "
            "with np.stack."
        )
    is_named = any(issubclass(kind, str | Element | LaurentPolynomial) for kind in kinds)
    is_ragged = bool(kinds & {list, tuple})
    has_wrong_depth = cells.ndim < 2 or (is_laurent and cells.ndim > 2)
    if is_ragged or (is_named and has_wrong_depth):
        raise InputError("Give the entries as rows of equal length, as in [[a, b], [c, d]].")
    has_symbols = any(issubclass(kind, sp.Expr) for kind in kinds) and not all(
        getattr(cell, "is_number", True) for cell in cells.flat
    )
    if not cells.size or cells.ndim < 2:
        return None
    # Plain numbers are entries when nested two deep, and coefficients when nested deeper.
    return cells if is_named or has_symbols or cells.ndim == 2 else None


def entry_of(A: Algebra | LaurentAlgebra, value: object) -> Element | LaurentPolynomial:
    """Read one entry of a matrix over A, which may be a complex number if A takes such."""
    number = complex_element(A if isinstance(A, Algebra) else A.over, value)
    return A(cast(ElementLike, value) if number is None else number)


def _coefficients(A: Algebra, values: object, leading: str = "..., m, n") -> np.ndarray:
    """Read real or complex coefficients as a real array that shares no memory with them.

    `leading` names the axes that come before the coefficients.
    """
    numbers = as_complex(values) if takes_complex(A) else None
    if numbers is not None:
        values = real_coefficients(A, numbers, leading)
    array = real_floats(values, "The coefficients")
    if isinstance(values, np.ndarray) and np.may_share_memory(array, values):
        return array.copy()
    return array


def _lowest(lowest: Sizes, count: int) -> tuple[int, ...]:
    """Read the argument `lowest` as one exponent for each of `count` variables."""
    exponents = one_per_axis(lowest, count)
    if len(exponents) != count:
        raise InputError(f"lowest must be an integer or {count} of them; got {lowest}.")
    return tuple(integer(n, "lowest", least=-(2**62)) for n in exponents)


def _finite_dimensional_matrix(A: Algebra, values: object) -> Matrix:
    """Make a matrix over a finite-dimensional algebra, from entries or from coefficients."""
    if is_lazy(values) and np.isnan(values.shape).any():
        raise InputError(
            "The Dask array has unknown chunk sizes; call compute_chunk_sizes() first."
        )
    cells = None if is_lazy(values) else _entries(values, is_laurent=False)
    if cells is None:
        array = _coefficients(A, values)
    else:
        entries = (cast(Element, entry_of(A, cell)) for cell in cells.flat)
        array = np.array(list(map(float_coefficients, entries))).reshape(*cells.shape, A.dim)
    if array.ndim == 2:
        raise InputError(
            f"Expected shape (..., m, n, dim) with dim = {A.dim}; got {array.shape}. If each row "
            "holds the coefficients of one element, pass array[:, None] for a column of them. If "
            "the numbers are real entries, pass nested lists, as from array.tolist()."
        )
    require_last_axis(array.shape, A.dim, "(..., m, n, dim)")
    return Matrix(A, array)


def _laurent_matrix(
    algebra: LaurentAlgebra, values: object, lowest: tuple[int, ...]
) -> LaurentMatrix:
    """Make a matrix over a Laurent algebra, from entries or from coefficients."""
    cells = _entries(values, is_laurent=True)
    if cells is not None:
        if any(lowest):
            raise InputError(
                "lowest= goes with an array of coefficients; entries carry their own exponents."
            )
        return from_polynomials(
            algebra, [[algebra(entry_of(algebra, c)) for c in row] for row in cells]
        )
    lags = ", ".join(f"lags of {name}" for name in algebra.variables)
    values = np.asarray(values) if is_lazy(values) else values
    array = _coefficients(algebra.over, values, f"m, n, {lags}")
    if array.ndim != len(lowest) + 3 or array.shape[-1] != algebra.over.dim or 0 in array.shape[2:]:
        raise InputError(f"Expected shape (m, n, {lags}, {algebra.over.dim}); got {array.shape}.")
    return LaurentMatrix(algebra, array, lowest)


@overload
def matrix(
    A: Algebra,
    array: ArrayLike | _Entries | sp.MatrixBase,
    lowest: Sizes = ...,
    *,
    scalar_last: bool = ...,
) -> Matrix: ...
@overload
def matrix(
    A: LaurentAlgebra,
    array: ArrayLike | _Entries | sp.MatrixBase,
    lowest: Sizes = ...,
    *,
    scalar_last: bool = ...,
) -> LaurentMatrix: ...
def matrix(
    A: Algebra | LaurentAlgebra,
    array: ArrayLike | _Entries | sp.MatrixBase,
    lowest: Sizes = 0,
    *,
    scalar_last: bool = False,
) -> Matrix | LaurentMatrix:
    """A float matrix over an algebra.

    Parameters
    ----------
    A : Algebra or LaurentAlgebra
    array : array_like
        Real coefficients of shape ``(..., m, n, dim)``, leading axes being a batch; or nested
        lists of elements, strings and numbers. Also a Dask array, or a numpy-quaternion array.
        Over a Laurent algebra: shape ``(m, n, lags_1, …, lags_κ, dim)``, nested lists, or a
        SymPy matrix. The data are copied, and float32 stays float32.
        A complex array has no last axis over `complexes`, and one of length dim / 2 over
        `biquaternions` and algebras with complex scalars.
        Lists of real numbers nested two deep are always real entries: for v of shape (3, 4),
        ``v.tolist()`` is a real 3 x 4 matrix, even over ℍ, and ``v[:, None]`` a column of three
        quaternions. The array v itself could mean either, and is refused.
    lowest : int or tuple of int
        For a Laurent array, the exponent at lag index 0.
    scalar_last : bool
        Read quaternions in the order i, j, k, 1, as SciPy and ROS store them.

    Returns
    -------
    Matrix or LaurentMatrix

    Examples
    --------
    >>> sa.matrix(sa.clifford(4, 1), np.ones((10, 3, 2, 32))).shape
    (10, 3, 2)
    """
    if has_quaternion_dtype(array):
        require_quaternions(getattr(A, "over", A), "A numpy-quaternion array")
        if scalar_last:
            raise InputError(
                "numpy-quaternion arrays name their parts, so scalar_last does not apply."
            )
        array = from_quaternion_dtype(array)
    if scalar_last:
        require_quaternions(getattr(A, "over", A), "scalar_last")
        array = np.roll(
            array if is_lazy(array) else real_array(array, "The coefficients"), 1, axis=-1
        )
    if isinstance(array, Matrix | LaurentMatrix):
        raise InputTypeError(
            "This is a matrix already. To move it to another algebra, pass its .coefficients."
        )
    if isinstance(A, LaurentAlgebra):
        return _laurent_matrix(A, array, _lowest(lowest, len(A.variables)))
    require_no_parameters(require_algebra(A, "matrix"), "A float matrix")
    if np.any(lowest):
        raise InputError(f"lowest= is for Laurent algebras, and {A} is not one.")
    return _finite_dimensional_matrix(A, array)


def _array_shape(A: Algebra | LaurentAlgebra, shape: Sizes, lags: Sizes = 1) -> tuple[int, ...]:
    """Return the shape of the coefficients of a matrix with this shape and these lags."""
    sizes = [integer(n, "A size") for n in one_per_axis(shape, 2)]
    if isinstance(A, LaurentAlgebra):
        counts = one_per_axis(lags, len(A.variables))
        return (*sizes, *(integer(n, "lags", least=1) for n in counts), A.over.dim)
    if np.any(np.not_equal(lags, 1)):
        raise InputError(f"lags= is for Laurent algebras, and {A} is not one.")
    return (*sizes, require_algebra(A, "A matrix").dim)


@overload
def zeros(A: Algebra, shape: Sizes, *, dtype: DTypeLike = ...) -> Matrix: ...
@overload
def zeros(A: LaurentAlgebra, shape: Sizes, *, dtype: DTypeLike = ...) -> LaurentMatrix: ...
def zeros(
    A: Algebra | LaurentAlgebra, shape: Sizes, *, dtype: DTypeLike = float
) -> Matrix | LaurentMatrix:
    """The zero matrix.

    Parameters
    ----------
    A : Algebra or LaurentAlgebra
    shape : int or tuple of int
        n for n x n, or ``(..., m, n)``.
    dtype : float64 or float32

    Examples
    --------
    >>> sa.zeros(sa.quaternions(), (2, 3)).coefficients.shape
    (2, 3, 4)
    """
    return matrix(A, np.zeros(_array_shape(A, shape), dtype))


@overload
def eye(A: Algebra, shape: Sizes, *, dtype: DTypeLike = ...) -> Matrix: ...
@overload
def eye(A: LaurentAlgebra, shape: Sizes, *, dtype: DTypeLike = ...) -> LaurentMatrix: ...
def eye(
    A: Algebra | LaurentAlgebra, shape: Sizes, *, dtype: DTypeLike = float
) -> Matrix | LaurentMatrix:
    """The identity matrix: 1 on the diagonal.

    Parameters
    ----------
    A : Algebra or LaurentAlgebra
    shape : int or tuple of int
        n for n x n, or ``(..., m, n)``.
    dtype : float64 or float32

    Examples
    --------
    >>> sa.eye(sa.complexes(), 2)
    2 x 2 matrix over ℂ
    [1  0]
    [0  1]
    """
    result = zeros(A, shape, dtype=dtype)
    unit = float_coefficients((A if isinstance(A, Algebra) else A.over).one)
    diagonal = np.arange(min(result.shape[-2:]))
    batch_axes = len(result.shape) - 2
    by_entry = np.moveaxis(result.coefficients, (batch_axes, batch_axes + 1), (0, 1))
    by_entry[diagonal, diagonal] = unit
    return result


@overload
def random_matrix(
    A: Algebra, shape: Sizes, rng: Seed | None = ..., *, lags: Sizes = ..., dtype: DTypeLike = ...
) -> Matrix: ...
@overload
def random_matrix(
    A: LaurentAlgebra,
    shape: Sizes,
    rng: Seed | None = ...,
    *,
    lags: Sizes = ...,
    dtype: DTypeLike = ...,
) -> LaurentMatrix: ...
def random_matrix(
    A: Algebra | LaurentAlgebra,
    shape: Sizes,
    rng: Seed | None = None,
    *,
    lags: Sizes = 1,
    dtype: DTypeLike = float,
) -> Matrix | LaurentMatrix:
    """A matrix with independent standard Gaussian coefficients.

    Parameters
    ----------
    A : Algebra or LaurentAlgebra
    shape : int or tuple of int
        n for n x n, or ``(..., m, n)``.
    rng : int or numpy.random.Generator, optional
    lags : int or tuple of int
        Over a Laurent algebra, the exponents are 0 … lags − 1.
    dtype : float64 or float32

    Examples
    --------
    >>> sa.random_matrix(sa.laurent("z"), (4, 3), rng=0, lags=5).lags
    (5,)
    """
    return matrix(
        A, np.random.default_rng(rng).standard_normal(_array_shape(A, shape, lags)).astype(dtype)
    )
