"""The number field that some algebraic numbers generate, with each as a polynomial in one.

Every step finds a polynomial that has the number as a root by construction. Certified balls then
rule out all of its irreducible factors but one.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial, reduce
from itertools import count

import sympy as sp
from flint import acb, acb_poly, fmpq, fmpq_poly, fmpz_poly

from ...base.errors import InputError
from ...base.limits import check_limit, limit
from ..atoms import atoms_of, half_turns, is_arithmetic
from ..balls import enclose, root_coefficients, root_index
from ..polynomials import (
    ONE,
    THETA,
    as_columns,
    compose,
    height_bits,
    integer_coefficients,
    minimal_modulus,
    power_modulo,
    sums_of_roots,
)
from ..precision import working_precision
from ..writing.text import brief


@dataclass(frozen=True, eq=False)
class NumberField:
    """ℚ[θ]/modulus for θ = Σ weight · atom. It need not be real."""

    atoms: tuple[sp.Expr, ...]
    weights: tuple[int, ...]
    values: tuple[fmpq_poly, ...]  # of the atoms
    modulus: fmpq_poly

    @property
    def degree(self) -> int:
        return self.modulus.degree()

    @property
    def primitive(self) -> sp.Expr:
        return sp.Add(*(weight * atom for weight, atom in zip(self.weights, self.atoms)))

    def evaluate(self, expr: sp.Expr) -> fmpq_poly:
        """An expression in the atoms, as a polynomial in θ."""
        if expr.is_Rational:
            return fmpq_poly([fmpq(expr.p, expr.q)])
        if not is_arithmetic(expr):
            return self.values[self.atoms.index(expr)]
        if expr.is_Pow:
            return self.power(expr.base, int(expr.exp))
        parts = map(self.evaluate, expr.args)
        if expr.is_Add:
            return sum(parts, fmpq_poly())
        return reduce(lambda a, b: a * b % self.modulus, parts)

    def is_embedded_by(self, image: fmpq_poly, larger: NumberField) -> bool:
        """Whether `image`, in the larger field, is this θ and not merely one of its conjugates."""
        if compose(self.modulus, image, larger.modulus):
            return False

        def enclose_image(bits: int) -> acb:
            with working_precision(work := bits + height_bits(image)):
                return acb_poly(image)(enclose(larger.primitive, work))

        own = root_index(self.modulus, partial(enclose, self.primitive))
        return root_index(self.modulus, enclose_image) == own

    def power(self, base: sp.Expr, exponent: int) -> fmpq_poly:
        try:
            return power_modulo(self.evaluate(base), exponent, self.modulus)
        except ZeroDivisionError:
            raise InputError(f"Division by zero: {brief(base)} is 0.") from None


def _check_degree(degree: int) -> None:
    check_limit("max_field_degree", degree, "The degree of the field of these algebraic numbers")


def _check_size(degree: int, bits: int) -> None:
    """For a polynomial with coefficients of this many bits, before it is made."""
    _check_degree(degree)
    check_limit("max_bits", degree * bits // 16, "The size of these algebraic numbers")


def factor_at(polynomial: fmpq_poly, enclosure: Callable[[int], acb]) -> tuple[fmpq_poly, int]:
    """The monic irreducible factor that holds a known root, and its multiplicity."""
    factors, bits = polynomial.factor()[1], 128
    while len(factors) > 1:
        check_limit("max_bits", bits, "The precision needed to tell algebraic numbers apart")
        with working_precision(bits):
            ball = enclosure(bits)
            factors = [(f, n) for f, n in factors if acb_poly(f.numer())(ball).contains(0)]
        bits *= 2
    ((factor, multiplicity),) = factors
    return factor / factor.leading_coefficient(), multiplicity


def _root_of_unity_order(turns: sp.Rational) -> int:
    order = (turns / 2).q
    # φ(n) ≥ √(n/2), so a huge order is refused without being factored.
    is_huge = order > 8 * limit("max_field_degree") ** 2
    _check_degree(order if is_huge else int(sp.totient(order)) // 2)
    return order


def _annihilator(atom: sp.Expr) -> fmpq_poly:
    """A polynomial that has the atom as a root."""
    if atom is sp.I:
        return THETA**2 + 1
    if isinstance(atom, sp.CRootOf):
        _check_degree(atom.poly.degree())
        return fmpq_poly(list(root_coefficients(atom)))
    if atom in (sp.GoldenRatio, sp.TribonacciConstant):
        return minimal_polynomial_of(atom.expand(func=True))
    if atom.is_Pow and atom.exp.is_Rational:
        field = field_around(atom.base)
        inner = minimal_modulus(field.power(atom.base, atom.exp.p), field.modulus)
        _check_size(inner.degree() * atom.exp.q, height_bits(inner))
        return inner(THETA**atom.exp.q)
    if (turns := half_turns(atom)) is not None:
        if isinstance(atom, sp.exp):
            return fmpq_poly(fmpz_poly.cyclotomic(_root_of_unity_order(turns)))
        order = _root_of_unity_order(turns if isinstance(atom, sp.cos) else sp.S.Half - turns)
        return fmpq_poly(fmpz_poly.cos_minpoly(order))(2 * THETA)
    if isinstance(atom, sp.tan | sp.cot):
        cosine = sp.cos(2 * atom.args[0]) * (1 if isinstance(atom, sp.tan) else -1)
        return minimal_polynomial_of((1 - cosine) / (1 + cosine))(THETA**2)
    if isinstance(atom, sp.sec | sp.csc):
        return minimal_polynomial_of(
            1 / (sp.cos if isinstance(atom, sp.sec) else sp.sin)(*atom.args)
        )
    if isinstance(atom, sp.conjugate):
        return minimal_polynomial_of(atom.args[0])
    if isinstance(atom, sp.re | sp.im):
        whole = minimal_polynomial_of(atom.args[0] * (1 if isinstance(atom, sp.re) else sp.I))
        _check_size(whole.degree() ** 2, whole.degree() * height_bits(whole))
        return sums_of_roots(whole, whole, 1)[0](THETA * (2 if isinstance(atom, sp.re) else -2))
    if isinstance(atom, sp.Abs):
        square = sum(part(atom.args[0], evaluate=False) ** 2 for part in (sp.re, sp.im))
        return minimal_polynomial_of(square)(THETA**2)
    raise InputError(f"{atom} is not an algebraic number that symalg can read.")


@lru_cache(maxsize=1024)
def minimal_polynomial_of(number: sp.Expr) -> fmpq_poly:
    if number.is_Rational or is_arithmetic(number):
        field = field_around(number)
        return minimal_modulus(field.evaluate(number), field.modulus)
    return factor_at(_annihilator(number), partial(enclose, number))[0]


def _joined(field: NumberField, atom: sp.Expr) -> tuple[int, fmpq_poly, fmpq_poly]:
    """A weight for which θ + weight · atom generates both, its modulus, and the atom in it."""
    own = minimal_polynomial_of(atom)
    bits = height_bits(own) * field.degree + height_bits(field.modulus) * own.degree()
    _check_size(field.degree * own.degree(), bits)
    for weight in count(1):
        both, numerator = sums_of_roots(field.modulus, own, weight)
        modulus, multiplicity = factor_at(both, partial(enclose, field.primitive + weight * atom))
        if multiplicity == 1:
            break
    _check_size(modulus.degree(), modulus.degree() * height_bits(modulus))
    reciprocal = power_modulo(both.derivative() % modulus, -1, modulus)
    return weight, modulus, numerator % modulus * reciprocal % modulus


def _adjoin(field: NumberField, atom: sp.Expr) -> NumberField:
    """With the least weight that serves: the matrices of `wedderburn` depend on this choice."""
    weight, modulus, value = _joined(field, atom)
    degree, old = modulus.degree(), (THETA - weight * value) % modulus
    for smaller in range(degree > field.degree, weight):
        candidate, powers = old + smaller * value, [ONE]
        while len(powers) <= degree:
            powers.append(powers[-1] * candidate % modulus)
        try:
            solved = as_columns(powers[:-1], degree).solve(as_columns([powers[-1], value], degree))
        except ZeroDivisionError:
            continue
        lower, value = map(fmpq_poly, solved.transpose().tolist())
        weight, modulus = smaller, THETA**degree - lower
        break
    old = (THETA - weight * value) % modulus
    values = [compose(known, old, modulus) if weight else known for known in field.values]
    return NumberField((*field.atoms, atom), (*field.weights, weight), (*values, value), modulus)


@lru_cache(maxsize=1024)
def number_field(atoms: tuple[sp.Expr, ...]) -> NumberField:
    if not atoms:
        return NumberField((), (), (), THETA)
    if len(atoms) == 1:
        modulus = minimal_polynomial_of(atoms[0])
        return NumberField(atoms, (1,), (THETA % modulus,), modulus)
    return _adjoin(number_field(atoms[:-1]), atoms[-1])


def field_around(number: sp.Expr) -> NumberField:
    """The field of the atoms in an algebraic number."""
    return number_field(tuple(sorted(atoms_of(number), key=sp.default_sort_key)))


def as_real_root(real: sp.Expr) -> sp.Expr:
    """A real algebraic number as a root of its minimal polynomial."""
    modulus = minimal_polynomial_of(real)
    polynomial = sp.Poly(integer_coefficients(modulus)[::-1], sp.Symbol("x"))
    return sp.rootof(polynomial, root_index(modulus, partial(enclose, real)))
