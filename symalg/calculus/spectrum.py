"""An element's minimal polynomial splits it into one part for each irreducible factor."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import NamedTuple

import sympy as sp

from ..base.errors import UndecidedError
from ..core.action_table import ActionTable
from ..exact.fields.interface import Field, Scalar
from ..exact.matrices.sparse import (
    Span,
    Vector,
    apply_matrix,
    coordinates_in,
    first_dependency,
    span_of,
)
from .closed_form_field import ClosedFormField

Polynomial = list[Scalar]  # ascending, with no zero on top

LARGEST_DEGREE = 64


class NoClosedForm(UndecidedError):
    """No closed form was found, for the reason that is this error's whole message.

    The caller knows the function and the way out, and adds them.
    """


def _trimmed(p: Polynomial) -> Polynomial:
    while p and not p[-1]:
        p = p[:-1]
    return p


class Residues:
    """This is the ring of polynomials over a field, modulo a monic one."""

    def __init__(self, field: Field, modulus: Polynomial) -> None:
        self.field, self.modulus = field, modulus

    def minus(self, p: Polynomial, q: Polynomial) -> Polynomial:
        return _trimmed([a - b for a, b in zip_longest(p, q, fillvalue=self.field.zero)])

    def divided(self, p: Polynomial) -> tuple[Polynomial, Polynomial]:
        """Return the quotient and the remainder of p by the modulus."""
        rest, quotient = list(p), []
        while len(rest) >= len(self.modulus):
            top = rest.pop()
            quotient.append(top)
            for k, c in enumerate(self.modulus[:-1], len(rest) - len(self.modulus) + 1):
                rest[k] = rest[k] - top * c
        return quotient[::-1], _trimmed(rest)

    def times(self, p: Polynomial, q: Polynomial) -> Polynomial:
        return self.divided(_product(self.field, p, q))[1]

    def value(self, p: Polynomial, at: Polynomial) -> Polynomial:
        """Return p(at), by Horner's rule."""
        total: Polynomial = []
        for c in reversed(p):
            total = self.minus(self.times(total, at), [-c])
        return total

    def inverse(self, p: Polynomial) -> Polynomial:
        """Return the inverse of a polynomial that is coprime to the modulus."""
        span, zero, one = Span(self.field), self.field.zero, self.field.one
        p = self.divided(p)[1]
        for _ in self.modulus[1:]:
            span.add({k: c for k, c in enumerate(p) if c})
            p = self.times(p, [zero, one])
        found = coordinates_in(span, {0: one})
        return _trimmed([found.get(k, zero) for k in range(len(span.vectors))])


def _product(field: Field, p: Polynomial, q: Polynomial) -> Polynomial:
    total = [field.zero] * (len(p) + len(q) - 1)
    for i, a in enumerate(p):
        if not a:
            continue
        for j, b in enumerate(q):
            total[i + j] = total[i + j] + a * b
    return total


def number(field: Field, numerator: int, denominator: int = 1) -> Scalar:
    """Return a rational number as a member of the field."""
    return field.from_sympy(sp.Rational(numerator, denominator))


class PrimaryPart(NamedTuple):
    """This is the part of x that belongs to one factor of its minimal polynomial.

    On it x = S + N, with factor(S) = 0 and N nilpotent. S and N are held as polynomials in x.
    """

    factor: Polynomial
    ring: Residues  # modulo the factor's power
    semisimple: Polynomial  # S
    taylor_terms: list[Polynomial]  # N^j / j!
    cofactor: Polynomial  # the minimal polynomial over the factor's power
    cofactor_inverse: Polynomial  # times the cofactor, it is the part's idempotent


def is_at_most_quadratic(table: ActionTable, x: Vector) -> bool:
    """Return whether the minimal polynomial of x has degree two or less."""
    span = span_of([table.unit, x], table.field)
    return span.coordinates(table.multiply(x, x)) is not None


def _semisimple_part(ring: Residues, factor: Polynomial, x: Polynomial) -> Polynomial:
    """Return the root of `factor` that differs from x by a nilpotent."""
    derivative = [c * number(ring.field, k) for k, c in enumerate(factor)][1:]
    root = x
    # Newton's method ends, as the error is nilpotent.
    while error := ring.value(factor, root):
        step = ring.times(error, ring.inverse(ring.value(derivative, root)))
        root = ring.minus(root, step)
    return root


class Spectrum:
    """This holds the minimal polynomial of an element x, and evaluates polynomials at x."""

    def __init__(self, table: ActionTable, x: Vector) -> None:
        self.field = table.field
        dependency = first_dependency(islice(table.powers(x), LARGEST_DEGREE + 1), self.field)
        if dependency is None:
            raise NoClosedForm(f"its minimal polynomial has a degree above {LARGEST_DEGREE}")
        self.polynomial, self._powers = dependency
        self.degree = len(self._powers)

    def factors(self) -> list[tuple[Polynomial, int]]:
        """Return the monic factors of the minimal polynomial, with their multiplicities.

        They are irreducible, except that a quadratic with distinct roots may stay whole: its
        formula holds over any field.
        """
        field, z = self.field, sp.Dummy("z")
        if self.degree == 2 and field.atoms and field.parameters:
            c, b, one = self.polynomial
            half = b * number(field, 1, 2)
            return [(self.polynomial, 1)] if half * half - c else [([half, one], 2)]
        factors = []
        for factor, n in self._sympy_factors(z):
            terms = sp.collect(factor.expand(), z, evaluate=False)
            if degree := max(int(sp.degree(power, z)) for power in terms):
                values = [field.from_sympy(terms.get(z**k, sp.S.Zero)) for k in range(degree + 1)]
                factors.append(([c / values[-1] for c in values], n))
        return sorted(factors, key=lambda pair: -len(pair[0]))  # a hopeless one shows early

    def _sympy_factors(self, z: sp.Dummy) -> list[tuple[sp.Expr, int]]:
        """Factor the minimal polynomial in z and the parameters, so some factors may lack z."""
        field = self.field
        whole = sp.Add(*(field.to_sympy(c) * z**k for k, c in enumerate(self.polynomial)))
        if not field.atoms:
            return ClosedFormField([z, *field.parameters]).factor_list(whole)[1]
        numerator = whole.as_numer_denom()[0]
        ground = sp.QQ.algebraic_field(*field.atoms)
        found = sp.Poly(numerator, z, *field.parameters, domain=ground).factor_list()[1]
        return [(factor.as_expr(), n) for factor, n in found]

    def parts(self, factors: list[tuple[Polynomial, int]]) -> Iterator[PrimaryPart]:
        """Yield the primary part of x for each of the factors."""
        field = self.field
        for factor, multiplicity in factors:
            modulus = factor
            for _ in range(multiplicity - 1):
                modulus = _product(field, modulus, factor)
            ring = Residues(field, modulus)
            x = ring.divided([field.zero, field.one])[1]
            semisimple = _semisimple_part(ring, factor, x)
            nilpotent = ring.minus(x, semisimple)
            taylor_terms = [[field.one]]
            for j in range(1, multiplicity):
                term = ring.times(taylor_terms[-1], nilpotent)
                taylor_terms.append([c * number(field, 1, j) for c in term])
            cofactor = ring.divided(self.polynomial)[0]
            yield PrimaryPart(
                factor, ring, semisimple, taylor_terms, cofactor, ring.inverse(cofactor)
            )

    def vector(self, part: PrimaryPart, p: Polynomial) -> Vector:
        """Return the element that is p(x) on this part, and zero on the others."""
        whole = _product(self.field, part.ring.times(p, part.cofactor_inverse), part.cofactor)
        return apply_matrix(self._powers, {k: c for k, c in enumerate(whole) if c})


def centred(field: Field, factor: Polynomial) -> tuple[Scalar, Polynomial]:
    """Return the mean of a polynomial's roots, and the polynomial of their offsets from it."""
    mean = factor[-2] * number(field, -1, len(factor) - 1)
    no_reduction = Residues(field, [*[field.zero] * len(factor), field.one])
    return mean, no_reduction.value(factor, [mean, field.one])


def has_nested_square_roots(field: Field, factor: Polynomial) -> bool:
    """Return whether a polynomial's roots have the form m, m ± √d, or m ± √(p ± √D)."""
    degree = len(factor) - 1
    if degree != 4:
        return degree <= 2
    _, offsets = centred(field, factor)
    return not offsets[1]
