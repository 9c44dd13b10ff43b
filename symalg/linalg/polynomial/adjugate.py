"""Determinants and inverses of Laurent matrices with commutative coefficients.

Floats are rationals, so the work is done in integers and rounded once. Interpolation on the torus
would lose every coefficient that is small beside the largest.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError

from ...base.errors import InputError, NotInvertibleError
from ...base.limits import check_limit
from ...core.algebra import Algebra
from ...core.element import Element, terms_of
from ...maps.float_maps import require_finite, too_large
from ...numeric.arithmetic import has_blocks
from ...numeric.laurent_matrix import LaurentMatrix

_WAY_OUT = (
    " A paraunitary matrix has the inverse M.H. For another, invert its values: "
    "np.linalg.inv(M.on_torus(omega))."
)
_IRRATIONAL_BITS = 512
_ROUNDINGS = 16  # allowed for in each coefficient of the input


class _Exact(NamedTuple):
    """`scale` times an array of Python integers."""

    array: np.ndarray
    scale: Fraction

    def absolute(self) -> _Exact:
        return _Exact(np.abs(self.array), self.scale)

    def total(self) -> Fraction:
        return Fraction(np.abs(self.array).sum()) * self.scale


def _exact(array: np.ndarray) -> _Exact:
    ratios = [x.as_integer_ratio() for x in array.ravel().tolist()]
    common = math.lcm(*{q for _, q in ratios})
    integers = np.array([p * (common // q) for p, q in ratios], object)
    return _Exact(integers.reshape(array.shape), Fraction(1, common))


def _rationals(x: Element) -> np.ndarray:
    vector = np.zeros(x.algebra.dim, object)
    for k, value in terms_of(x).items():
        near = sp.Rational(value if value.is_Rational else value.evalf(_IRRATIONAL_BITS // 3))
        vector[k] = Fraction(int(near.p), int(near.q))
    return vector


@lru_cache(maxsize=16)
def _table(algebra: Algebra) -> _Exact:
    check_limit("max_support", algebra.dim**3, "The number of structure constants")
    return _exact(np.array([[_rationals(a * b) for b in algebra.basis] for a in algebra.basis]))


def _product(table: _Exact, left: _Exact, right: _Exact) -> _Exact:
    """By direct convolution, of arrays (m, k, lags..., dim) and (k, n, lags..., dim)."""
    A, B = left.array, right.array
    lags = B.shape[2:-1]
    spans = (a + b - 1 for a, b in zip(A.shape[2:-1], lags))
    result = np.zeros((len(A), B.shape[1], *spans, B.shape[-1]), object)
    for a, constants in enumerate(table.array):
        cells = np.argwhere(A[..., a]).tolist()
        if not cells:
            continue
        moved = np.zeros_like(B)
        for b, c in np.argwhere(constants):
            moved[..., c] += constants[b, c] * B[..., b]
        places = [np.nonzero(row) for row in moved]
        values = [row[place] for row, place in zip(moved, places)]
        for i, k, *cell in cells:
            window = tuple(slice(start, start + n) for start, n in zip(cell, lags))
            result[i][(slice(None), *window)][places[k]] += A[(i, k, *cell, a)] * values[k]
    return _Exact(result, table.scale * left.scale * right.scale)


def _trace_of_product(table: _Exact, left: _Exact, right: _Exact) -> _Exact:
    row = left.array.reshape(1, -1, *left.array.shape[2:])
    column = right.array.swapaxes(0, 1).reshape(-1, 1, *right.array.shape[2:])
    return _product(table, _Exact(row, left.scale), _Exact(column, right.scale))


def _times(table: _Exact, number: _Exact, M: _Exact) -> _Exact:
    row = _product(table, number, _Exact(M.array.reshape(1, -1, *M.array.shape[2:]), M.scale))
    return _Exact(row.array.reshape(M.array.shape), row.scale)


def _cropped(M: LaurentMatrix) -> LaurentMatrix:
    """Without outer lags that are exactly zero. `trimmed` compares squares, which underflow."""
    cells = np.argwhere(M.coefficients.any(axis=(0, 1, -1)))
    if not len(cells):
        zeros = np.zeros((*M.shape, *[1] * len(M.lags), M.algebra.over.dim), M.dtype)
        return LaurentMatrix(M.algebra, zeros, [0] * len(M.lags))
    first, last = cells.min(axis=0).tolist(), cells.max(axis=0).tolist()
    window = (slice(None), slice(None), *(slice(a, b + 1) for a, b in zip(first, last)))
    lowest = [low + a for low, a in zip(M.lowest, first)]
    return LaurentMatrix(M.algebra, M.coefficients[window].copy(), lowest)


def _rounded(value: _Exact, like: LaurentMatrix, what: str) -> np.ndarray:
    if np.abs(value.array).max() * value.scale > float(np.finfo(like.dtype).max):
        raise too_large(f"A coefficient of the {what}", like.dtype)
    return (value.array * value.scale.numerator / value.scale.denominator).astype(like.dtype)


def _checked(M: LaurentMatrix, name: str) -> LaurentMatrix:
    over = M.algebra.over
    for a, b in combinations(over.generators, 2):
        if a * b != b * a:
            raise InputError(
                f"{name} of a Laurent matrix needs commutative coefficients, and in {over} "
                f"{a} and {b} do not commute. Use np.linalg.{name}(M.on_torus(omega)).",
                witness=(a, b),
            )
    require_finite(M.coefficients, "The matrix's coefficients")
    M, n = _cropped(M), len(M)
    # The k-th power has its lags in a box, and each is a sum of k of the lags that are in use.
    used = int(M.coefficients.any(axis=(0, 1, -1)).sum())
    boxes = [math.prod(k * (count - 1) + 1 for count in M.lags) for k in range(1, n)]
    cells = sum(min(box, math.comb(used + k - 1, k)) for k, box in enumerate(boxes, 1))
    check_limit(
        "max_support",
        max(int(np.count_nonzero(M.coefficients)) * cells, n * sum(boxes)) * n * over.dim,
        f"np.linalg.{name}(M.on_torus(omega)) is faster: the number of exact products in {name}",
    )
    return M


def _adjugate(M: LaurentMatrix, table: _Exact, X: _Exact) -> _Exact:
    """By the Faddeev–LeVerrier recurrence, which divides by integers only."""
    if len(M) == 1:
        return _exact(_rationals(M.algebra.over.one).reshape(*[1] * (X.array.ndim - 1), -1))
    B = X
    for k in range(1, len(M)):
        power = X if k == 1 else _product(table, X, B)
        array = -k * power.array
        array[np.diag_indices(len(M))] += np.trace(power.array)
        common = math.gcd(k, *array.ravel())
        B = _Exact(array // common, power.scale * common / k)
    return B


def _determinant(table: _Exact, X: _Exact, adjugate: _Exact) -> _Exact:
    column = _Exact(adjugate.array[:, :1], adjugate.scale)
    return _product(table, _Exact(X.array[:1], X.scale), column)


def det(M: LaurentMatrix) -> LaurentMatrix:
    M = _checked(M, "det")
    if not len(M):
        one = _exact(_rationals(M.algebra.over.one).reshape(1, 1, *M.lags, -1))
        return LaurentMatrix(M.algebra, _rounded(one, M, "determinant"), M.lowest)
    table, X = _table(M.algebra.over), _exact(M.coefficients)
    determinant = _determinant(table, X, _adjugate(M, table, X))
    array = _rounded(determinant, M, "determinant")
    if determinant.array.any() and not array.any():
        raise InputError(f"The determinant is not 0, but too small for {M.dtype}. Scale M up.")
    return _cropped(LaurentMatrix(M.algebra, array, [len(M) * low for low in M.lowest]))


def _reciprocal(algebra: Algebra, number: _Exact) -> _Exact:
    table, one = _table(algebra), _exact(_rationals(algebra.one))
    regular = np.tensordot(number.array.ravel(), table.array, 1).T
    system, right = (
        DomainMatrix.from_list(a.tolist(), sp.QQ) for a in (regular, one.array[:, None])
    )
    try:
        solution = system.lu_solve(right).to_list_flat()
    except DMNonInvertibleMatrixError:
        raise NotInvertibleError(
            "inv needs a Laurent matrix whose determinant is a monomial with an invertible "
            "coefficient, and the largest coefficient of this one is 0 or a zero divisor. "
            "Use np.linalg.pinv(M.on_torus(omega))."
        ) from None
    fractions = [Fraction(int(x.numerator), int(x.denominator)) for x in solution]
    array, scale = _exact(np.array(fractions, object).reshape(number.array.shape))
    return _Exact(array, scale * one.scale / (table.scale * number.scale))


def _misses(M: LaurentMatrix, inverse: np.ndarray, origin: tuple[int, ...]) -> Fraction:
    """The worst entry of M·inverse − I, relative to its terms, so that scaling does not count."""
    table, X, Y = _table(M.algebra.over), _exact(M.coefficients), _exact(inverse)
    product = _product(table, X, Y)
    gap = product.array.copy()
    for i in range(len(M)):
        gap[(i, i, *origin)] -= _rationals(M.algebra.over.one) / product.scale
    terms = _product(table.absolute(), X.absolute(), Y.absolute()).array
    errors, sizes = (np.abs(a).reshape(len(M) ** 2, -1).sum(axis=1) for a in (gap, terms))
    return max(Fraction(error) / max(size, error, 1) for error, size in zip(errors, sizes))


def inv(M: LaurentMatrix) -> LaurentMatrix:
    M = _checked(M, "inv")
    if not len(M):
        return M
    over, X = M.algebra.over, _exact(M.coefficients)
    table = _table(over)
    adjugate = _adjugate(M, table, X)
    determinant = _determinant(table, X, adjugate)
    sizes = np.abs(determinant.array[0, 0]).sum(axis=-1)
    cell = tuple(map(int, np.unravel_index(np.argmax(sizes), np.shape(sizes))))
    window = tuple(slice(k, k + 1) for k in (0, 0, *cell))
    reciprocal = _reciprocal(over, _Exact(determinant.array[window], determinant.scale))
    rest = _Exact(determinant.array.copy(), determinant.scale)
    rest.array[window] = 0

    # To first order, relative changes of ε in M move the determinant by at most ε times this.
    sensitivity = _trace_of_product(table.absolute(), X.absolute(), adjugate.absolute())
    eps = Fraction(float(np.finfo(M.dtype).eps))
    tolerance = Fraction(float(eps) ** (2 / 3))
    # Products by FFT spread errors of double precision over all lags.
    spread = sensitivity.total() * Fraction(np.finfo(float).eps)
    noise = _ROUNDINGS * (sensitivity.array * (eps * sensitivity.scale) + spread)
    share = _times(table, reciprocal, rest).total() / _exact(_rationals(over.one)).total()
    if share > tolerance or (np.abs(rest.array) * rest.scale > noise).any():
        raise NotInvertibleError(
            "inv needs a Laurent matrix whose determinant is a monomial, and the other terms of "
            f"this one come to {float(min(share, Fraction(10**300))):.2g} times the largest, "
            "which is more than rounding explains." + _WAY_OUT * has_blocks(over)
        )

    inverse = _rounded(_times(table, reciprocal, adjugate), M, "inverse")
    condition = _times(table.absolute(), reciprocal.absolute(), sensitivity).total()
    if condition * eps >= 1:
        raise NotInvertibleError(
            "This Laurent matrix is singular to working precision: rounding its coefficients "
            "could cancel the determinant. Use np.linalg.pinv(M.on_torus(omega))."
        )
    if (error := _misses(M, inverse, cell)) > 2 * tolerance:
        raise NotInvertibleError(
            f"Rounded to {M.dtype}, the inverse has a relative residual of {float(error):.2g}. "
            "Rescale the matrix, so that the inverse does not underflow."
        )
    return _cropped(LaurentMatrix(M.algebra, inverse, [-a - k for a, k in zip(M.lowest, cell)]))
