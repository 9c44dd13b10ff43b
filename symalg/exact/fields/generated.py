"""The number field that some algebraic numbers in SymPy's spelling generate.

Each atom's minimal polynomial is a factor of one that has it as a root by construction.
"""

from __future__ import annotations

from functools import cache, cached_property, lru_cache, partial, reduce

import sympy as sp
from flint import acb, acb_poly, fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz_poly

from ...base.errors import InputError
from ...base.limits import limit
from ..atoms import atoms_of, half_turns, is_algebraic, is_arithmetic
from ..balls import enclose, root_coefficients, root_index
from ..polynomials import (
    ONE,
    THETA,
    height_bits,
    integer_coefficients,
    sums_of_roots,
    to_fmpq,
    to_rational,
)
from ..precision import working_precision
from ..writing.text import brief
from .adjoining import adjoin, check_degree, check_size, factor_at
from .embedding import Embedding, embedding_at
from .number_field import NumberField


class GeneratedField(NumberField):
    """The field of some atoms, with θ = Σ weight · atom. It need not be real.

    Attributes
    ----------
    values
        Each atom as a polynomial in θ.
    primitive
        θ as a SymPy expression.
    """

    def __init__(
        self,
        modulus: fmpq_poly,
        atoms: tuple[sp.Expr, ...],
        weights: tuple[int, ...],
        values: tuple[fmpq_poly, ...],
    ) -> None:
        super().__init__(modulus)
        self.atoms, self.weights, self.values = atoms, weights, values
        self.primitive = sp.Add(*(weight * atom for weight, atom in zip(weights, atoms)))
        self._images: dict[GeneratedField, fmpq_poly] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return generated_field, (self.atoms,)

    @cached_property
    def embedding(self) -> Embedding[GeneratedField]:
        """The embedding under which each atom is itself, rather than one of its conjugates."""
        return embedding_at(self, partial(enclose, self.primitive))

    def read(self, expr: sp.Expr) -> fmpq_poly:
        """Return an expression in the atoms as a polynomial in θ."""
        if expr.is_Rational:
            return fmpq_poly([to_fmpq(expr)])
        if not is_arithmetic(expr):
            return self.values[self.atoms.index(expr)]
        if expr.is_Pow:
            return self.read_power(expr.base, int(expr.exp))
        parts = map(self.read, expr.args)
        return sum(parts, fmpq_poly()) if expr.is_Add else reduce(self.multiply, parts)

    def read_power(self, base: sp.Expr, exponent: int) -> fmpq_poly:
        try:
            return self.power(self.read(base), exponent)
        except ZeroDivisionError:
            raise InputError(f"Division by zero: {brief(base)} is 0.") from None

    @cached_property
    def spellings(self) -> dict[sp.Expr, fmpq_poly]:
        """The atoms, and the radicals that their products print as: √2·√3 as √6."""
        monomials, queue = {sp.S.One: ONE}, [sp.S.One]
        for monomial in queue:
            if len(queue) >= 4 * self.degree:
                break
            for atom, value in zip(self.atoms, self.values):
                scale, product = (monomial * atom).as_coeff_Mul()
                if product not in monomials and not product.is_Add:
                    monomials[product] = self.multiply(monomials[monomial], value) / to_fmpq(scale)
                    queue.append(product)
        radicals = {monomial: value for monomial, value in monomials.items() if monomial.is_Pow}
        return dict(zip(self.atoms, self.values)) | radicals

    def find(self, number: sp.Expr) -> fmpq_poly | None:
        """Return a number in any spelling as a polynomial in θ, or None if it is not in the field.

        It is in the field if adjoining it adds nothing.
        """
        if number.is_Rational:
            return fmpq_poly([to_fmpq(number)])
        if number in self.spellings:
            return self.spellings[number]
        if not is_algebraic(number):
            return None
        larger = generated_field((*self.atoms, number))
        return larger.values[-1] if larger.degree == self.degree else None

    def image_of(self, subfield: GeneratedField) -> fmpq_poly:
        """Return the primitive element of a subfield as a number of this field."""
        if subfield not in self._images:
            image = fmpq_poly()
            for weight, atom in zip(subfield.weights, subfield.atoms):
                if weight:
                    if (value := self.find(atom)) is None:
                        raise InputError(f"{brief(atom)} is not in the field of this algebra.")
                    image += weight * value
            assert self._is_image(image, subfield)
            self._images[subfield] = image
        return self._images[subfield]

    def _is_image(self, image: fmpq_poly, subfield: GeneratedField) -> bool:
        """Say whether a number is the subfield's θ, and not merely one of its conjugates."""
        if self.evaluate(subfield.modulus, image):
            return False

        def enclose_image(bits: int) -> acb:
            work = bits + height_bits(image)
            with working_precision(work):
                return acb_poly(image)(enclose(self.primitive, work))

        return root_index(subfield.modulus, enclose_image) == subfield.embedding.index

    def in_atoms(self, value: fmpq_poly) -> sp.Expr:
        """Write a number as a sum of products of the atoms."""
        if value.degree() < 1:
            return to_rational(value[0])
        terms: dict[sp.Expr, fmpq] = {}
        for c, power in zip(value.coeffs(), self._powers_in_atoms):
            if c:
                for monomial, scale in power.items():
                    terms[monomial] = terms.get(monomial, 0) + c * scale
        return sp.Add(*(to_rational(c) * monomial for monomial, c in terms.items()))

    @cached_property
    def _powers_in_atoms(self) -> list[dict[sp.Expr, fmpq]]:
        """Each power of θ as {monomial: coefficient}, with the atoms' own powers kept low."""
        used = [(atom, weight) for atom, weight in zip(self.atoms, self.weights) if weight]
        ring = fmpq_mpoly_ctx.get([f"a{n}" for n in range(len(used))], "lex")
        theta = sum(x * weight for x, (_, weight) in zip(ring.gens(), used))
        relations = [
            sum(c * x**n for n, c in enumerate(minimal_polynomial_of(atom).coeffs()) if c)
            for x, (atom, _) in zip(ring.gens(), used)
        ]

        @cache
        def printed(exponents: tuple[int, ...]) -> list[tuple[sp.Rational, sp.Expr]]:
            product = sp.Mul(*(atom ** int(n) for (atom, _), n in zip(used, exponents)))
            return [term.as_coeff_Mul() for term in sp.Add.make_args(product.expand())]

        powers, power = [], ring.constant(1)
        for _ in range(self.degree):
            terms: dict[sp.Expr, fmpq] = {}
            for exponents, c in power.terms():
                for scale, monomial in printed(exponents):
                    terms[monomial] = terms.get(monomial, 0) + c * to_fmpq(scale)
            powers.append(terms)
            power *= theta
            for relation in relations:
                power %= relation
        return powers


def _root_of_unity_order(turns: sp.Rational) -> int:
    order = (turns / 2).q
    # φ(n) ≥ √(n/2), so a huge order is refused without being factored.
    is_huge = order > 8 * limit("max_field_degree") ** 2
    check_degree(order if is_huge else int(sp.totient(order)) // 2)
    return order


def _annihilator(atom: sp.Expr) -> fmpq_poly:
    """Return a polynomial that has the atom as a root."""
    if atom is sp.I:
        return THETA**2 + 1
    if isinstance(atom, sp.CRootOf):
        check_degree(atom.poly.degree())
        return fmpq_poly(list(root_coefficients(atom)))
    if atom in (sp.GoldenRatio, sp.TribonacciConstant):
        return minimal_polynomial_of(atom.expand(func=True))
    if atom.is_Pow and atom.exp.is_Rational:
        field = field_around(atom.base)
        inner = field.minimal_polynomial(field.read_power(atom.base, atom.exp.p))
        check_size(inner.degree() * atom.exp.q, height_bits(inner))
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
        check_size(whole.degree() ** 2, whole.degree() * height_bits(whole))
        return sums_of_roots(whole, whole, 1)[0](THETA * (2 if isinstance(atom, sp.re) else -2))
    if isinstance(atom, sp.Abs):
        square = sum(part(atom.args[0], evaluate=False) ** 2 for part in (sp.re, sp.im))
        return minimal_polynomial_of(square)(THETA**2)
    raise InputError(f"{atom} is not an algebraic number that symalg can read.")


@lru_cache(maxsize=1024)
def minimal_polynomial_of(number: sp.Expr) -> fmpq_poly:
    if number.is_Rational or is_arithmetic(number):
        field = field_around(number)
        return field.minimal_polynomial(field.read(number))
    return factor_at(_annihilator(number), partial(enclose, number))[0]


def _with_atom(field: GeneratedField, atom: sp.Expr) -> GeneratedField:
    minimal = minimal_polynomial_of(atom)
    bits = height_bits(minimal) * field.degree + height_bits(field.modulus) * minimal.degree()
    check_size(field.degree * minimal.degree(), bits)
    theta, root = partial(enclose, field.primitive), partial(enclose, atom)
    larger, weight, old, new = adjoin(field, theta, minimal, root, least_weight=True)
    values = [larger.evaluate(value, old) for value in field.values] if weight else field.values
    return GeneratedField(
        larger.modulus, (*field.atoms, atom), (*field.weights, weight), (*values, new)
    )


@lru_cache(maxsize=1024)
def generated_field(atoms: tuple[sp.Expr, ...]) -> GeneratedField:
    """Return the field of these algebraic numbers. Its θ depends on their order."""
    if not atoms:
        return GeneratedField(THETA, (), (), ())
    if len(atoms) == 1:
        modulus = minimal_polynomial_of(atoms[0])
        return GeneratedField(modulus, atoms, (1,), (THETA % modulus,))
    return _with_atom(generated_field(atoms[:-1]), atoms[-1])


def field_around(number: sp.Expr) -> GeneratedField:
    """Return the field of the atoms in an algebraic number."""
    return generated_field(tuple(sorted(atoms_of(number), key=sp.default_sort_key)))


def as_real_root(real: sp.Expr) -> sp.Expr:
    """Write a real algebraic number as a root of its minimal polynomial."""
    modulus = minimal_polynomial_of(real)
    polynomial = sp.Poly(integer_coefficients(modulus)[::-1], sp.Symbol("x"))
    return sp.rootof(polynomial, root_index(modulus, partial(enclose, real)))
