"""Proves that a component's matrices generate all complex matrices of their size.

By Norton's test: if an element X of the algebra has a one-dimensional eigenspace, any proper
submodule either holds its eigenvector or is annihilated by the left eigenvector. So it is
enough that both generate everything. This is done modulo a prime, which can only lose rank.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from flint import fmpq_poly, nmod_mat, nmod_poly
from sympy import nextprime

from ..blocks.component import Component

_PRIMES, _ELEMENTS = 3, 40


def _reductions(component: Component) -> Iterator[tuple[int, list[np.ndarray]]]:
    """Primes at which D maps onto F_p or its 2 x 2 matrices, and the generators there."""
    n, prime = component.size, 2**20
    fractions = [image.numer_denom() for image in component.images]
    polynomials = [component.number_field.modulus, *component.squares]
    denominators = [d for _, d in fractions] + [p.denom() for p in polynomials]
    integers = [np.array([int(v) for v in matrix.entries()], object) for matrix, _ in fractions]

    def residue(value: fmpq_poly) -> nmod_poly:
        return nmod_poly(value.numer(), prime) * pow(int(value.denom()), -1, prime)

    for _ in range(2000 * component.degree):
        prime = nextprime(prime)
        if any(d % prime == 0 for d in denominators):
            continue
        for root, _ in residue(component.number_field.modulus).roots()[:1]:
            units = np.ones((1, 1, 1), int)
            if component.squares:
                alpha, beta = (residue(square)(root) for square in component.squares)
                if not (alpha * beta and (found := nmod_poly([alpha, 0, 1], prime).roots())):
                    continue
                s = int(found[0][0])
                i, j = np.diag([s, -s]), np.array([[0, 1], [-int(beta), 0]])
                units = np.array([np.eye(2, dtype=int), i, j, i @ j]) % prime
            powers = np.array([int(root**t) for t in range(component.degree)])
            matrices = []
            for array, (_, denominator) in zip(integers, fractions):
                thin = (array * pow(int(denominator), -1, prime) % prime).astype(np.int64)
                entries = (
                    np.einsum("rutc,t->ruc", thin.reshape(n, len(units), -1, n), powers) % prime
                )
                size = n * units.shape[1]
                matrices.append(
                    np.einsum("ruc,uab->racb", entries, units).reshape(size, size) % prime
                )
            yield prime, matrices


def _to_flint(array: np.ndarray, prime: int) -> nmod_mat:
    return nmod_mat(*array.shape, array.ravel().tolist(), prime)


def _eigenvector_generates(shifted: np.ndarray, mover: np.ndarray, prime: int) -> bool:
    kernel, nullity = _to_flint(shifted, prime).nullspace()
    orbit = [np.array([int(kernel[r, 0]) for r in range(len(shifted))])]
    while len(orbit) < len(shifted):
        orbit.append(mover @ orbit[-1] % prime)
    return nullity == 1 and _to_flint(np.array(orbit), prime).rank() == len(shifted)


def generates_all_matrices(generators: list[np.ndarray], prime: int) -> bool:
    """For residues below 2²¹. True is a proof; False means only that none was found."""
    rng = np.random.default_rng(prime)
    x = y = one = np.eye(len(generators[0]), dtype=np.int64)
    for _ in range(_ELEMENTS):
        for _ in range(4):
            a, b = (
                sum(int(rng.integers(prime)) * g % prime for g in [one, *generators]) % prime
                for _ in "ab"
            )
            x, y = y, (x @ y % prime @ a + b) % prime
        for eigenvalue, multiplicity in _to_flint(x, prime).charpoly().roots():
            shifted = (x - int(eigenvalue) * one) % prime
            if (
                multiplicity == 1
                and _eigenvector_generates(shifted, y, prime)
                and _eigenvector_generates(shifted.T, y.T, prime)
            ):
                return True
    return False


def is_absolutely_irreducible(component: Component) -> bool:
    """True is a proof. False means only that none was found."""
    if component.size * component.units == 1:
        return True
    reductions = zip(range(_PRIMES), _reductions(component))
    return bool(component.images) and any(
        generates_all_matrices(generators, prime) for _, (prime, generators) in reductions
    )
