"""Determinants and inverses of Laurent matrices with commutative coefficients.

Floats are rationals, so the work is done in integers and rounded once. Interpolation on the torus
would lose every coefficient that is small beside the largest.

An exact Laurent matrix is a `RationalMatrix` whose numerators are Python integers of shape
(m, n, lags..., dim). A "table" holds the structure constants in the same way, as (dim, dim, dim).
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from itertools import combinations

import numpy as np
import sympy as sp

from ...base.errors import InputError, NotInvertibleError
from ...base.limits import check_limit
from ...core.algebra import Algebra
from ...core.element import Element, terms_of
from ...exact.matrices.rational import RationalMatrix
from ...maps.float_maps import require_finite, too_large
from ...numeric.arithmetic import has_blocks
from ...numeric.laurent_matrix import LaurentMatrix

_WAY_OUT = (
    " A paraunitary matrix has the inverse M.H. For another, invert its values: "
    "np.linalg.inv(M.on_torus(omega))."
)
_IRRATIONAL_BITS = 512
_ROUNDINGS = 16  # allowed for in each coefficient of the input


def _exact(array: np.ndarray) -> RationalMatrix:
    """Put an array of floats or fractions over its least common denominator."""
    ratios = [x.as_integer_ratio() for x in array.ravel().tolist()]
    common = math.lcm(*{q for _, q in ratios})
    integers = np.array([p * (common // q) for p, q in ratios], object)
    return RationalMatrix(integers.reshape(array.shape), common)


def _absolute(X: RationalMatrix) -> RationalMatrix:
    return RationalMatrix(np.abs(X.numerators), X.denominator)


def _absolute_sum(X: RationalMatrix) -> Fraction:
    return Fraction(np.abs(X.numerators).sum(), X.denominator)


def _flattened(X: RationalMatrix) -> RationalMatrix:
    """Return all the entries in one row."""
    return RationalMatrix(X.numerators.reshape(1, -1, *X.numerators.shape[2:]), X.denominator)


def _transposed(X: RationalMatrix) -> RationalMatrix:
    return RationalMatrix(X.numerators.swapaxes(0, 1), X.denominator)


def _rationals(x: Element) -> np.ndarray:
    """Return an element's coefficients as fractions, which come very close to irrational ones."""
    vector = np.zeros(x.algebra.dim, object)
    for k, value in terms_of(x).items():
        near = sp.Rational(value if value.is_Rational else value.evalf(_IRRATIONAL_BITS // 3))
        vector[k] = Fraction(int(near.p), int(near.q))
    return vector


def _one(M: LaurentMatrix) -> RationalMatrix:
    """Return the 1 x 1 identity over the algebra of M."""
    return _exact(_rationals(M.algebra.over.one).reshape(1, 1, *[1] * len(M.lags), -1))


@lru_cache(maxsize=16)
def _table(algebra: Algebra) -> RationalMatrix:
    check_limit("max_support", algebra.dim**3, "The number of structure constants")
    return _exact(np.array([[_rationals(a * b) for b in algebra.basis] for a in algebra.basis]))


def _product(table: RationalMatrix, left: RationalMatrix, right: RationalMatrix) -> RationalMatrix:
    """Multiply two Laurent matrices by direct convolution of their non-zero coefficients."""
    A, B = left.numerators, right.numerators
    lags = B.shape[2:-1]
    spans = (a + b - 1 for a, b in zip(A.shape[2:-1], lags))
    result = np.zeros((len(A), B.shape[1], *spans, B.shape[-1]), object)
    for a, constants in enumerate(table.numerators):
        cells = np.argwhere(A[..., a]).tolist()
        if not cells:
            continue
        moved = np.zeros_like(B)  # basis element a times B
        for b, c in np.argwhere(constants):
            moved[..., c] += constants[b, c] * B[..., b]
        places = [np.nonzero(row) for row in moved]
        values = [row[place] for row, place in zip(moved, places)]
        for i, k, *cell in cells:
            window = tuple(slice(start, start + n) for start, n in zip(cell, lags))
            result[i][(slice(None), *window)][places[k]] += A[(i, k, *cell, a)] * values[k]
    return RationalMatrix(result, table.denominator * left.denominator * right.denominator)


def _trace_of_product(
    table: RationalMatrix, left: RationalMatrix, right: RationalMatrix
) -> RationalMatrix:
    column = _transposed(_flattened(_transposed(right)))
    return _product(table, _flattened(left), column)


def _times(table: RationalMatrix, constant: RationalMatrix, X: RationalMatrix) -> RationalMatrix:
    """Multiply each entry by a constant, which is a 1 x 1 matrix with one lag."""
    row = _product(table, constant, _flattened(X))
    return RationalMatrix(row.numerators.reshape(X.numerators.shape), row.denominator)


def _cropped(M: LaurentMatrix) -> LaurentMatrix:
    """Drop the outer lags that are exactly zero. `trimmed` compares squares, which underflow."""
    cells = np.argwhere(M.coefficients.any(axis=(0, 1, -1)))
    if not len(cells):
        zeros = np.zeros((*M.shape, *[1] * len(M.lags), M.algebra.over.dim), M.dtype)
        return LaurentMatrix(M.algebra, zeros, [0] * len(M.lags))
    first, last = cells.min(axis=0).tolist(), cells.max(axis=0).tolist()
    window = (slice(None), slice(None), *(slice(a, b + 1) for a, b in zip(first, last)))
    lowest = [low + a for low, a in zip(M.lowest, first)]
    return LaurentMatrix(M.algebra, M.coefficients[window].copy(), lowest)


def _rounded(value: RationalMatrix, like: LaurentMatrix, what: str) -> np.ndarray:
    """Round to the dtype of `like`, and refuse a coefficient that would overflow."""
    if Fraction(value.largest, value.denominator) > float(np.finfo(like.dtype).max):
        raise too_large(f"A coefficient of the {what}", like.dtype)
    return (value.numerators / value.denominator).astype(like.dtype)


def _checked(M: LaurentMatrix, name: str) -> LaurentMatrix:
    """Return M cropped, once its coefficients commute and the work is within `max_support`."""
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


def _adjugate(M: LaurentMatrix, table: RationalMatrix, X: RationalMatrix) -> RationalMatrix:
    """Return the adjugate of X, which is M made exact.

    The Faddeev–LeVerrier recurrence B ← tr(X B) / k − X B divides by integers only.
    """
    if len(M) == 1:
        return _one(M)
    B = X
    for k in range(1, len(M)):
        power = X if k == 1 else _product(table, X, B)
        array = -k * power.numerators
        array[np.diag_indices(len(M))] += np.trace(power.numerators)
        common = math.gcd(k, *array.ravel())
        B = RationalMatrix(array // common, power.denominator * (k // common))
    return B


def _determinant(
    table: RationalMatrix, X: RationalMatrix, adjugate: RationalMatrix
) -> RationalMatrix:
    """Return the first entry of X times its adjugate."""
    column = RationalMatrix(adjugate.numerators[:, :1], adjugate.denominator)
    return _product(table, X.rows([0]), column)


def det(M: LaurentMatrix) -> LaurentMatrix:
    """Return the determinant of a square Laurent matrix, as a 1 x 1 matrix."""
    M = _checked(M, "det")
    if not len(M):
        return LaurentMatrix(M.algebra, _rounded(_one(M), M, "determinant"), M.lowest)
    table, X = _table(M.algebra.over), _exact(M.coefficients)
    determinant = _determinant(table, X, _adjugate(M, table, X))
    array = _rounded(determinant, M, "determinant")
    if determinant.numerators.any() and not array.any():
        raise InputError(f"The determinant is not 0, but too small for {M.dtype}. Scale M up.")
    return _cropped(LaurentMatrix(M.algebra, array, [len(M) * low for low in M.lowest]))


def _largest_term(
    polynomial: RationalMatrix,
) -> tuple[tuple[int, ...], RationalMatrix, RationalMatrix]:
    """Return the lag of a 1 x 1 matrix's largest term, its coefficient, and the other terms."""
    array, denominator = polynomial.numerators, polynomial.denominator
    sizes = np.abs(array[0, 0]).sum(axis=-1)
    lag = tuple(map(int, np.unravel_index(np.argmax(sizes), np.shape(sizes))))
    window = tuple(slice(k, k + 1) for k in (0, 0, *lag))
    rest = array.copy()
    rest[window] = 0
    return lag, RationalMatrix(array[window], denominator), RationalMatrix(rest, denominator)


def _reciprocal(algebra: Algebra, constant: RationalMatrix) -> RationalMatrix:
    """Invert a constant, by solving for the unit in its regular representation."""
    table, one = _table(algebra), _exact(_rationals(algebra.one)[:, None])
    regular = RationalMatrix(
        np.tensordot(constant.numerators.ravel(), table.numerators, 1).T,
        constant.denominator * table.denominator,
    )
    try:
        solution = RationalMatrix.from_flint(regular.to_flint().solve(one.to_flint()))
    except ZeroDivisionError:
        raise NotInvertibleError(
            "inv needs a Laurent matrix whose determinant is a monomial with an invertible "
            "coefficient, and the largest coefficient of this one is 0 or a zero divisor. "
            "Use np.linalg.pinv(M.on_torus(omega))."
        ) from None
    integers = solution.numerators.astype(object)  # int64 would overflow in `_product`
    return RationalMatrix(integers.reshape(constant.numerators.shape), solution.denominator)


def _relative_residual(M: LaurentMatrix, inverse: np.ndarray, origin: tuple[int, ...]) -> Fraction:
    """Return the worst entry of M·inverse − I, whose constant terms are at the lag `origin`.

    Each entry is relative to its terms, so that scaling does not count.
    """
    table, X, Y = _table(M.algebra.over), _exact(M.coefficients), _exact(inverse)
    product = _product(table, X, Y)
    gap = product.numerators.copy()
    for i in range(len(M)):
        gap[(i, i, *origin)] -= _rationals(M.algebra.over.one) * product.denominator
    terms = _product(_absolute(table), _absolute(X), _absolute(Y)).numerators
    errors, sizes = (np.abs(a).reshape(len(M) ** 2, -1).sum(axis=1) for a in (gap, terms))
    return max(Fraction(error) / max(size, error, 1) for error, size in zip(errors, sizes))


def _exceeds_rounding(terms: RationalMatrix, sensitivity: RationalMatrix, eps: Fraction) -> bool:
    """Tell whether relative errors `eps` in M are too small to explain terms of its determinant."""
    # Products by FFT spread errors of double precision over all lags.
    spread = _absolute_sum(sensitivity) * Fraction(np.finfo(float).eps)
    noise = _ROUNDINGS * (sensitivity.numerators * (eps / sensitivity.denominator) + spread)
    return bool((np.abs(terms.numerators) > noise * terms.denominator).any())


def inv(M: LaurentMatrix) -> LaurentMatrix:
    """Return the adjugate over the determinant, which must be a monomial up to M's rounding."""
    M = _checked(M, "inv")
    if not len(M):
        return M
    over, X = M.algebra.over, _exact(M.coefficients)
    table = _table(over)
    adjugate = _adjugate(M, table, X)
    lag, coefficient, rest = _largest_term(_determinant(table, X, adjugate))
    reciprocal = _reciprocal(over, coefficient)

    # To first order, relative changes of ε in M move the determinant by at most ε times this.
    sensitivity = _trace_of_product(_absolute(table), _absolute(X), _absolute(adjugate))
    eps = Fraction(float(np.finfo(M.dtype).eps))
    tolerance = Fraction(float(eps) ** (2 / 3))
    share = _absolute_sum(_times(table, reciprocal, rest)) / _absolute_sum(_one(M))
    if share > tolerance or _exceeds_rounding(rest, sensitivity, eps):
        advice = _WAY_OUT if has_blocks(over) else ""
        raise NotInvertibleError(
            "inv needs a Laurent matrix whose determinant is a monomial, and the other terms of "
            f"this one come to {float(min(share, Fraction(10**300))):.2g} times the largest, "
            f"which is more than rounding explains.{advice}"
        )

    inverse = _rounded(_times(table, reciprocal, adjugate), M, "inverse")
    condition = _absolute_sum(_times(_absolute(table), _absolute(reciprocal), sensitivity))
    if condition * eps >= 1:
        raise NotInvertibleError(
            "This Laurent matrix is singular to working precision: rounding its coefficients "
            "could cancel the determinant. Use np.linalg.pinv(M.on_torus(omega))."
        )
    error = _relative_residual(M, inverse, lag)
    if error > 2 * tolerance:
        raise NotInvertibleError(
            f"Rounded to {M.dtype}, the inverse has a relative residual of {float(error):.2g}. "
            "Rescale the matrix, so that the inverse does not underflow."
        )
    return _cropped(LaurentMatrix(M.algebra, inverse, [-a - k for a, k in zip(M.lowest, lag)]))
