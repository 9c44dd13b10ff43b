"""Finds small elements of an algebra by lattice reduction.

In a scrambled basis every obvious element has an irreducible minimal polynomial. Short vectors of
an order, measured by their regular representation, are far more often zero divisors. So the basis
is enlarged towards a lattice that is closed under products, and then reduced by LLL.
"""

from __future__ import annotations

import numpy as np
from flint import fmpq_mat, fmpz_mat

from ..exact.matrices.rational import RationalMatrix, identity

_ROUNDS = 12
_CLOSURES = 3


def _flattened(lefts: list[fmpq_mat]) -> fmpq_mat:
    """Return the matrix with the entries of one left multiplication in each row."""
    size = len(lefts)
    return fmpq_mat(size, size * size, [v for left in lefts for v in left.entries()])


def _in_basis(lefts: list[fmpq_mat], change: fmpq_mat) -> list[fmpq_mat]:
    """Return the left multiplications by the columns of `change`, written in that basis."""
    size, inverse = change.nrows(), change.inv()
    combined = change.transpose() * _flattened(lefts)
    return [inverse * fmpq_mat(size, size, row) * change for row in combined.tolist()]


def _reduction(lefts: list[fmpq_mat]) -> fmpq_mat:
    """Return an LLL-reduced basis as columns, for the Frobenius norm of left multiplication."""
    flat, _ = _flattened(lefts).numer_denom()
    _, transform = (flat * flat.transpose()).lll(transform=True, rep="gram", gram="exact")
    return fmpq_mat(transform).transpose()


def _closure(lefts: list[fmpq_mat]) -> fmpq_mat | None:
    """Return a basis of the lattice together with its products, or None if they add nothing."""
    size = len(lefts)
    products = [v for left in lefts for v in left.transpose().entries()]
    integers, denominator = fmpq_mat(size * size, size, products).numer_denom()
    if denominator == 1:
        return None
    # A few random combinations generate the same lattice as all size² products, as a rule.
    mix = np.random.default_rng(0).integers(-9, 10, (size + 8, size * size))
    rows = (fmpz_mat(mix.tolist()) * integers).tolist()
    rows = [[v % denominator for v in row] for row in rows]
    rows += (identity(size) * denominator).numer_denom()[0].tolist()
    basis = fmpz_mat(fmpz_mat(rows).hnf().tolist()[:size]).lll()
    return fmpq_mat(basis).transpose() / denominator


def _integral_scales(lefts: list[fmpq_mat]) -> fmpq_mat:
    """Return a diagonal scaling that makes each element's eigenvalues algebraic integers."""
    scales = identity(len(lefts))
    for k, left in enumerate(lefts):
        for n, coefficient in enumerate(reversed(left.minpoly().coeffs())):
            scales[k, k] *= (coefficient * scales[k, k] ** n).q
    return scales


def small_basis(lefts: list[fmpq_mat]) -> tuple[fmpq_mat, list[fmpq_mat]]:
    """Return a basis of small elements as columns, and left multiplication by each in that basis.

    `lefts` holds the left multiplication by each element of the present basis.
    """
    total = _integral_scales(lefts)
    lefts, closures = _in_basis(lefts, total), 0
    for _ in range(_ROUNDS):
        change = _closure(lefts) if closures < _CLOSURES else None
        if change is not None:
            closures += 1
        else:
            change = _reduction(lefts)
            # A change that only reorders the basis or flips signs shows that it is reduced.
            if np.count_nonzero(RationalMatrix.from_flint(change).numerators) == len(lefts):
                break
        total, lefts = total * change, _in_basis(lefts, change)
    return total, lefts
