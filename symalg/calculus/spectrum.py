"""An element's minimal polynomial, split into one part for each irreducible factor."""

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
    """The message is only the reason; the caller knows the function and the way out."""


def _trimmed(p: Polynomial) -> Polynomial:
    while p and not p[-1]:
        p = p[:-1]
    return p


class Residues:
    """Polynomials over a field, modulo a monic one."""

    def __init__(self, field: Field, modulus: Polynomial) -> None:
        self.field, self.modulus = field, modulus

    def minus(self, p: Polynomial, q: Polynomial) -> Polynomial:
        return _trimmed([a - b for a, b in zip_longest(p, q, fillvalue=self.field.zero)])

    def divided(self, p: Polynomial) -> tuple[Polynomial, Polynomial]:
        rest, quotient = list(p), []
        while len(rest) >= len(self.modulus):
            quotient.append(top := rest.pop())
            for k, c in enumerate(self.modulus[:-1], len(rest) - len(self.modulus) + 1):
                rest[k] = rest[k] - top * c
        return quotient[::-1], _trimmed(rest)

    def times(self, p: Polynomial, q: Polynomial) -> Polynomial:
        return self.divided(_product(self.field, p, q))[1]

    def value(self, p: Polynomial, at: Polynomial) -> Polynomial:
        total: Polynomial = []
        for c in reversed(p):
            total = self.minus(self.times(total, at), [-c])
        return total

    def inverse(self, p: Polynomial) -> Polynomial:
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
        for j, b in enumerate(q if a else ()):
            total[i + j] = total[i + j] + a * b
    return total


def number(field: Field, numerator: int, denominator: int = 1) -> Scalar:
    return field.from_sympy(sp.Rational(numerator, denominator))


class PrimaryPart(NamedTuple):
    """Where x = S + N, with factor(S) = 0 and N nilpotent. All are polynomials in x."""

    factor: Polynomial
    ring: Residues  # modulo the factor's power
    semisimple: Polynomial
    steps: list[Polynomial]  # N^j / j!
    cofactor: Polynomial
    scale: Polynomial  # times the cofactor, it is the part's idempotent


def has_degree_two(table: ActionTable, x: Vector) -> bool:
    """Or less."""
    span = span_of([table.unit, x], table.field)
    return span.coordinates(table.multiply(x, x)) is not None


class Spectrum:
    def __init__(self, table: ActionTable, x: Vector) -> None:
        self.field = table.field
        dependency = first_dependency(islice(table.powers(x), LARGEST_DEGREE + 1), self.field)
        if dependency is None:
            raise NoClosedForm(f"its minimal polynomial has a degree above {LARGEST_DEGREE}")
        self.polynomial, self._powers = dependency
        self.degree = len(self._powers)

    def factors(self) -> list[tuple[Polynomial, int]]:
        """Monic and irreducible, but for a quadratic with distinct roots, which any field takes."""
        field, z = self.field, sp.Dummy("z")
        if self.degree == 2 and field.atoms and field.parameters:
            c, b, one = self.polynomial
            half = b * number(field, 1, 2)
            return [(self.polynomial, 1)] if half * half - c else [([half, one], 2)]
        whole = sp.Add(*(field.to_sympy(c) * z**k for k, c in enumerate(self.polynomial)))
        if field.atoms:
            numerator = whole.as_numer_denom()[0]
            ground = sp.QQ.algebraic_field(*field.atoms)
            found = sp.Poly(numerator, z, *field.parameters, domain=ground).factor_list()[1]
            powers = [(factor.as_expr(), n) for factor, n in found]
        else:
            powers = ClosedFormField([z, *field.parameters]).factor_list(whole)[1]
        factors = []
        for factor, n in powers:
            terms = sp.collect(factor.expand(), z, evaluate=False)
            if degree := max(int(sp.degree(power, z)) for power in terms):
                values = [field.from_sympy(terms.get(z**k, sp.S.Zero)) for k in range(degree + 1)]
                factors.append(([c / values[-1] for c in values], n))
        return sorted(factors, key=lambda pair: -len(pair[0]))  # a hopeless one shows early

    def parts(self, factors: list[tuple[Polynomial, int]]) -> Iterator[PrimaryPart]:
        field = self.field
        for factor, multiplicity in factors:
            modulus = factor
            for _ in range(multiplicity - 1):
                modulus = _product(field, modulus, factor)
            ring = Residues(field, modulus)
            x = semisimple = ring.divided([field.zero, field.one])[1]
            slope = [c * number(field, k) for k, c in enumerate(factor)][1:]
            # Newton's method ends, as the error is nilpotent.
            while error := ring.value(factor, semisimple):
                step = ring.times(error, ring.inverse(ring.value(slope, semisimple)))
                semisimple = ring.minus(semisimple, step)
            nilpotent, steps = ring.minus(x, semisimple), [[field.one]]
            for j in range(1, multiplicity):
                steps.append([c * number(field, 1, j) for c in ring.times(steps[-1], nilpotent)])
            cofactor = ring.divided(self.polynomial)[0]
            yield PrimaryPart(factor, ring, semisimple, steps, cofactor, ring.inverse(cofactor))

    def vector(self, part: PrimaryPart, p: Polynomial) -> Vector:
        """p(x) on this part, and zero on the others."""
        whole = _product(self.field, part.ring.times(p, part.scale), part.cofactor)
        return apply_matrix(self._powers, {k: c for k, c in enumerate(whole) if c})


def centred(field: Field, factor: Polynomial) -> tuple[Scalar, Polynomial]:
    """The mean of the roots, and the polynomial of their offsets from it."""
    mean = factor[-2] * number(field, -1, len(factor) - 1)
    no_reduction = Residues(field, [*[field.zero] * len(factor), field.one])
    return mean, no_reduction.value(factor, [mean, field.one])


def is_nested(field: Field, factor: Polynomial) -> bool:
    """Whether its roots are m, m ± √d, or m ± √(p ± √D)."""
    return len(factor) <= 3 or (len(factor) == 5 and not centred(field, factor)[1][1])
