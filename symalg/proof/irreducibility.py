"""Proves that a component's matrices generate all complex matrices of their size.

By Norton's test: if an element X of the algebra has a one-dimensional eigenspace, any proper
submodule either holds its eigenvector or is annihilated by the left eigenvector. So it is
enough that both generate everything. This is done modulo a prime, which can only lose rank.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np
from flint import fmpq_poly, nmod, nmod_mat, nmod_poly
from sympy import nextprime

from ..blocks.component import Component

_TRIED_PRIMES = 3
_TRIED_ELEMENTS = 40


def is_absolutely_irreducible(component: Component) -> bool:
    """Try to prove that a component's images generate all complex matrices of their size.

    True is a proof. False means only that none was found.
    """
    if component.is_single_number:
        return True
    if not component.images:
        return False
    tried = islice(_reductions(component), _TRIED_PRIMES)
    return any(generates_all_matrices(generators, prime) for prime, generators in tried)


def generates_all_matrices(generators: list[np.ndarray], prime: int) -> bool:
    """Try Norton's test on random elements of the algebra of these matrices modulo a prime.

    True is a proof. False means only that none was found. The residues must be below 2²¹, so that
    sums of their products fit int64.
    """
    rng = np.random.default_rng(prime)
    identity = np.eye(len(generators[0]), dtype=np.int64)

    def random_combination() -> np.ndarray:
        terms = (int(rng.integers(prime)) * g % prime for g in [identity, *generators])
        return np.asarray(sum(terms) % prime)

    # The eigenvectors are those of x, and the powers of y alone are to carry them everywhere.
    x = y = identity
    for _ in range(_TRIED_ELEMENTS):
        for _ in range(4):
            a, b = random_combination(), random_combination()
            x, y = y, ((x @ y % prime) @ a + b) % prime
        for eigenvalue, multiplicity in _to_flint(x, prime).charpoly().roots():
            shifted = (x - int(eigenvalue) * identity) % prime
            if (
                multiplicity == 1
                and _kernel_generates(shifted, y, prime)
                and _kernel_generates(shifted.T, y.T, prime)
            ):
                return True
    return False


def _kernel_generates(matrix: np.ndarray, y: np.ndarray, prime: int) -> bool:
    """Say whether the matrix's kernel is a line whose images under powers of y span the space."""
    size = len(matrix)
    kernel, nullity = _to_flint(matrix, prime).nullspace()
    orbit = [np.array([int(kernel[r, 0]) for r in range(size)])]
    while len(orbit) < size:
        orbit.append(y @ orbit[-1] % prime)
    return nullity == 1 and _to_flint(np.array(orbit), prime).rank() == size


def _to_flint(array: np.ndarray, prime: int) -> nmod_mat:
    return nmod_mat(*array.shape, array.ravel().tolist(), prime)


def _reductions(component: Component) -> Iterator[tuple[int, list[np.ndarray]]]:
    """Yield primes p at which D maps onto F_p or its 2 x 2 matrices, and the generators there."""
    modulus = component.number_field.modulus
    fractions = [image.numer_denom() for image in component.images]
    numerators = [np.array([int(v) for v in top.entries()], object) for top, _ in fractions]
    denominators = [int(bottom) for _, bottom in fractions]
    all_denominators = denominators + [p.denom() for p in (modulus, *component.squares)]
    prime = 2**20
    for _ in range(2000 * component.degree):
        prime = nextprime(prime)
        if any(denominator % prime == 0 for denominator in all_denominators):
            continue
        roots = _residue(modulus, prime).roots()
        if not roots:
            continue
        theta, _ = roots[0]
        units = _unit_matrices(component.squares, theta, prime)
        if units is None:
            continue
        powers = np.array([int(theta**t) for t in range(component.degree)])
        generators = []
        for numerator, denominator in zip(numerators, denominators):
            thin = (numerator * pow(denominator, -1, prime) % prime).astype(np.int64)
            generators.append(_substituted(thin, component.size, powers, units, prime))
        yield prime, generators


def _residue(polynomial: fmpq_poly, prime: int) -> nmod_poly:
    return nmod_poly(polynomial.numer(), prime) * pow(int(polynomial.denom()), -1, prime)


def _unit_matrices(squares: tuple[fmpq_poly, ...], theta: nmod, prime: int) -> np.ndarray | None:
    """Return matrices over F_p for the units of D: for 1 alone, or for 1, i, j and k.

    Return None if αβ vanishes at this θ, or if −α is no square.
    """
    if not squares:
        return np.ones((1, 1, 1), int)
    alpha, beta = (_residue(square, prime)(theta) for square in squares)
    if not alpha * beta:
        return None
    roots = nmod_poly([alpha, 0, 1], prime).roots()
    if not roots:
        return None
    root = int(roots[0][0])
    i, j = np.diag([root, -root]), np.array([[0, 1], [-int(beta), 0]])
    return np.array([np.eye(2, dtype=int), i, j, i @ j]) % prime


def _substituted(
    thin: np.ndarray, size: int, powers: np.ndarray, units: np.ndarray, prime: int
) -> np.ndarray:
    """Put these values for the powers of θ and for the units into a flattened thin matrix."""
    # The axes are the row r, the unit u, the power t and the column c.
    coefficients = thin.reshape(size, len(units), -1, size)
    entries = np.einsum("rutc,t->ruc", coefficients, powers) % prime
    side = size * units.shape[1]
    return np.einsum("ruc,uab->racb", entries, units).reshape(side, side) % prime
