"""A function f of an element x is interpolated on each primary part of x.

The result is a sum of modes, each a real scalar expression times a polynomial in x.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import sympy as sp
from flint import fmpq_poly

from ..exact.atoms import is_algebraic
from ..exact.conjugates import real_and_imaginary
from ..exact.fields.embedding import Embedding, embeddings
from ..exact.fields.generated import as_real_root
from ..exact.fields.interface import Field, Scalar
from ..exact.fields.number_field import NumberField
from ..exact.matrices.sparse import Vector, add_scaled
from ..exact.polynomials import to_fmpq, to_rational
from ..exact.writing.plain import plain_display
from ..exact.writing.text import brief
from ..scalars.provenance import poles_in
from ..scalars.tidying import shortest, tidy
from .functions import Function, Pair
from .signs import (
    decided_sign,
    factored,
    irreducible_factors,
    root,
    sign,
    square_and_rest,
    summands,
)
from .spectrum import (
    NoClosedForm,
    Polynomial,
    PrimaryPart,
    Spectrum,
    centred,
    has_nested_square_roots,
    number,
)

Modes = dict[sp.Expr, Vector]  # Σ scalar · vector
Weighted = Iterator[tuple[sp.Expr, Polynomial]]  # Σ scalar · polynomial in S

# At a negative eigenvalue a value is linear in these two, which mark its imaginary part and the
# projector on that eigenvalue.
IMAGINARY, ON_CUT = sp.Dummy("imaginary", real=True), sp.Dummy("on_cut", real=True)

_LARGEST_ROOT_DEGREE = 5  # the parts of a complex root have a degree up to n(n − 1)


def add_mode(modes: Modes, field: Field, scalar: sp.Expr, vector: Vector) -> None:
    """Add scalar · vector to the modes, moving the scalar's rational factor into the vector."""
    if scalar != 0 and vector:
        scale, rest = scalar.as_coeff_Mul(rational=True)
        add_scaled(modes.setdefault(rest, {}), field.from_sympy(scale), vector)


class Derivative(NamedTuple):
    """This is a derivative of z ↦ f(offset + scale · z), without its factor scale^order."""

    function: Function
    offset: sp.Expr
    scale: sp.Expr
    order: int

    def _inner_point(self, a: sp.Expr) -> sp.Expr:
        """Return offset + scale · a in a short form."""
        moved = shortest(self.offset + self.scale * a)
        if self.function.has_cut and moved.has(sp.cosh) and moved.has(sp.sinh):
            return min(moved, moved.rewrite(sp.cosh, sp.sinh, sp.exp).expand(), key=sp.count_ops)
        return moved

    def real(self, a: sp.Expr, is_case: bool = False) -> sp.Expr:
        """Return the value at the real point a, marked if it lies on the function's cut.

        With `is_case`, the point belongs to one case of several, which may never arise. It is then
        not checked, and is left to fail when values are put in.
        """
        a = self._inner_point(a)
        side = decided_sign(a) if self.function.has_cut and not is_case else 1
        if side == 0:
            return self.function.at_zero(self.order)
        if side == -1:
            real, imaginary = self.function.complex(a, sp.S.Zero, self.order)
            value = real + IMAGINARY * imaginary
            return value if self.order else value + ON_CUT
        return self.function.real(a, self.order)

    def complex(self, a: sp.Expr, b: sp.Expr) -> Pair:
        """Return the real and imaginary parts of the value at a + bi."""
        if sign(self.scale) == 0:
            return self.real(a), sp.S.Zero
        return self.function.complex(self._inner_point(a), self.scale * b, self.order)

    def spread(self, a: sp.Expr, b: sp.Expr, is_case: bool = False) -> Pair:
        """Return half the sum and half the difference of the values at a + b and a − b."""
        if found := self.function.spread(self._inner_point(a), self.scale * b, self.order):
            return found
        upper, lower = self.real(a + b, is_case), self.real(a - b, is_case)
        return (upper + lower) / 2, (upper - lower) / 2

    def next(self) -> Derivative:
        return self._replace(order=self.order + 1)


def _quadratic(f: Derivative, mean: sp.Expr, d: sp.Expr, side: int | None) -> Pair:
    """Return c and s with f(mean + U) = c + sU, where U² = d.

    `side` is the sign of d, if the caller knows it. If it cannot be found, c and s are piecewise.
    """
    if side is None:
        side = decided_sign(d)
    if side == 0:
        return f.real(mean), f.scale * f.next().real(mean)
    g, h = square_and_rest(d)

    def case(side: int, is_case: bool) -> Pair:
        radical = root(side * h)
        width = g * radical
        even, odd = f.complex(mean, width) if side < 0 else f.spread(mean, width, is_case)
        return even, odd * (tidy(1 / radical) if is_algebraic(h) else 1 / radical)

    if side is not None:
        even, odd = case(side, False)
        return even, factored(1 / g, odd)
    (cos, sin), (cosh, sinh) = case(-1, True), case(1, True)
    # At h = 0 this is the slope. The bare slope would have a wrong derivative by h there, silently.
    flat = g * f.scale * f.next().spread(mean, g * root(h), True)[0]
    even = sp.Piecewise((cos, h < 0), (cosh, True))
    return even, factored(1 / g, sp.Piecewise((sin, h < 0), (sinh, h > 0), (flat, True)))


def _sign_or(value: sp.Expr, unknown: sp.Expr) -> sp.Expr | int:
    """Return the sign of a value if it is proved to be ±1, and otherwise SymPy's sign(unknown)."""
    proved = sign(value)
    return proved if proved else sp.sign(unknown)


def _biquadratic(f: Derivative, mean: sp.Expr, p: sp.Expr, D: sp.Expr, r: sp.Expr) -> list[sp.Expr]:
    """Return the weights of 1, U, W and UW in f(mean + U).

    Here W = U² − p, W² = D and r = p² − D, so the eigenvalues of U² are p ± √D.
    """
    side = sign(D)
    g, h = square_and_rest(D)
    if not side:
        raise NoClosedForm(
            f"its form depends on the sign of {brief(h)}, which assumptions such as "
            "positive=True on the symbols may settle"
        )
    if side > 0:
        return _with_real_squares(f, mean, p, r, g, h)
    return _with_complex_squares(f, mean, p, r, g, h)


def _with_real_squares(
    f: Derivative, mean: sp.Expr, p: sp.Expr, r: sp.Expr, g: sp.Expr, h: sp.Expr
) -> list[sp.Expr]:
    """Return the weights of `_biquadratic` for a positive D = g²h, from two quadratic halves."""
    # The sign of g only swaps the two halves, unless it must tell their signs apart.
    orientation = 1
    upper_side = lower_side = None
    if sign(r) == -1:
        orientation = _sign_or(g, g)
        upper_side, lower_side = 1, -1
    elif sign(r) == 1:
        upper_side = lower_side = sign(p)
    gap = orientation * g * root(h)
    c1, s1 = _quadratic(f, mean, p + gap, upper_side)
    c2, s2 = _quadratic(f, mean, p - gap, lower_side)
    halves = (factored(1 / gap, part) / 2 for part in (c1 - c2, s1 - s2))
    return [(c1 + c2) / 2, (s1 + s2) / 2, *halves]


def _with_complex_squares(
    f: Derivative, mean: sp.Expr, p: sp.Expr, r: sp.Expr, g: sp.Expr, h: sp.Expr
) -> list[sp.Expr]:
    """Return the weights of `_biquadratic` for a negative D = g²h.

    The eigenvalues are mean ± (u ± iv), and W / 2uv acts as their i.
    """
    size = root(min(r, p**2 - g**2 * h, key=sp.count_ops))
    u, v = root((size + p) / 2), root((size - p) / 2)
    if f.function.is_own_derivative:
        cosh, sinh = sp.cosh(f.scale * u), sp.sinh(f.scale * u)
        cos, sin = f.complex(mean, v)
        even, odd = (cosh * cos, sinh * sin), (sinh * cos, cosh * sin)
    else:
        (a, b), (c, d) = f.complex(mean + u, v), f.complex(mean - u, -v)
        even, odd = ((a + c) / 2, (b + d) / 2), ((a - c) / 2, (b - d) / 2)
    # With sign(g) / g for 1 / |g|, a g that divides W cancels, and the form holds at g = 0.
    unit = factored(1 / g, _sign_or(g, g.as_content_primitive()[1]) / root(-h))
    if f.function.has_cut:
        unit = 1 / (root(g**2) * root(-h))  # on the cut, the imaginary part does not vanish
    real, imaginary = (u * odd[0] + v * odd[1]) / size, (u * odd[1] - v * odd[0]) / size
    return [even[0], real, even[1] * unit, imaginary * unit]


def _rational_multiple(coefficients: list[sp.Expr]) -> fmpq_poly:
    """Return the irreducible polynomial over ℚ whose roots include the given polynomial's."""
    polynomial = sp.Poly(coefficients[::-1], sp.Dummy(), extension=True)
    if polynomial.domain.is_AlgebraicField:
        polynomial = polynomial.norm().sqf_part()
    return fmpq_poly([to_fmpq(c) for c in reversed(polynomial.monic().all_coeffs())])


def _powers_of_root(embedding: Embedding, n: int) -> list[Pair]:
    """Return the real and imaginary parts of z⁰, …, zⁿ⁻¹, for an embedding's root z of degree n."""
    show, z = plain_display(embedding), fmpq_poly([0, 1])
    value = show(z)
    if not value.has(sp.CRootOf):
        return [real_and_imaginary(show(z**k)) for k in range(n)]
    if n > _LARGEST_ROOT_DEGREE:
        raise NoClosedForm(
            f"its eigenvalues are roots of an irreducible polynomial of degree {n} that are "
            "not found as radicals or cosines"
        )
    if embedding.is_real:
        a, b = value, sp.S.Zero
    else:
        a, b = map(as_real_root, real_and_imaginary(value))
    powers = [(sp.S.One, sp.S.Zero)]
    for _ in range(n - 1):
        c, d = powers[-1]
        powers.append(((a * c - b * d).expand(), (a * d + b * c).expand()))
    return powers


def _by_roots(f: Derivative, field: Field, modulus: fmpq_poly) -> Weighted:
    """Interpolate f by Lagrange's formula on constant roots, with conjugate ones taken together."""
    n = modulus.degree()
    numbers = NumberField(modulus)
    scale = numbers.inverse(modulus.derivative())
    # At a root z, the basis polynomial is Σ z^k columns[k](S).
    rows = [numbers.multiply(modulus.right_shift(j + 1), scale) for j in range(n)]
    columns = [[field.from_sympy(to_rational(row[k])) for row in rows] for k in range(n)]
    sums: list[list[sp.Expr]] = [[] for _ in range(n)]
    for embedding in embeddings(numbers):
        powers = _powers_of_root(embedding, n)
        a, b = powers[1]
        if embedding.is_real:
            weights = [f.real(a), sp.S.Zero]
        elif sign(b) == 1:
            weights = [2 * part for part in f.complex(a, b)]
        else:
            continue
        for (c, d), terms in zip(powers, sums):
            terms += [weights[0] * c, -weights[1] * d]
    yield from zip((sp.Add(*terms) for terms in sums), columns)


def _on_part(
    f: Derivative, field: Field, part: PrimaryPart, show: Callable[[Scalar], sp.Expr]
) -> Weighted:
    """Yield f(S), for the semisimple S of a primary part, as scalars times polynomials in S."""
    one, degree = field.one, len(part.factor) - 1
    if not has_nested_square_roots(field, part.factor):
        coefficients = list(map(show, part.factor))
        if not all(map(is_algebraic, coefficients)):
            raise unsolvable_error(degree)
        yield from _by_roots(f, field, _rational_multiple(coefficients))
        return
    mean, offsets = centred(field, part.factor)
    if degree == 1:
        yield f.real(show(mean)), [one]
        return
    U = [-mean, one]
    if degree == 2:
        d = show(-offsets[0])
        # Before they are put back, the squares of roots still show as squares.
        side = sign(field.to_sympy(-offsets[0])) if sign(d) is None else sign(d)
        yield from zip(_quadratic(f, show(mean), d, side), ([one], U))
        return
    p, r = offsets[2] * number(field, -1, 2), offsets[0]
    W = [mean * mean - p, mean * number(field, -2), one]
    UW = [-mean * W[0], W[0] - mean * W[1], W[1] - mean, one]
    weights = _biquadratic(f, show(mean), show(p), show(p * p - r), factored(show(r)))
    yield from zip(weights, ([one], U, W, UW))


def unsolvable_error(degree: int) -> NoClosedForm:
    """Return the error for a factor of this degree whose roots have no formula here."""
    return NoClosedForm(
        f"its eigenvalues are roots of an irreducible polynomial of degree {degree} whose "
        "coefficients are not algebraic numbers"
    )


def _eigenvalue_factors(polynomial: list[sp.Expr], offset: sp.Expr, scale: sp.Expr) -> set[sp.Expr]:
    """Return the factors whose vanishing makes one more eigenvalue of offset + scale · x zero.

    `polynomial` is the minimal polynomial of x, ascending.
    """
    if offset == 0:  # where the scale is zero, so are the element and its powers
        return irreducible_factors(next(c for c in polynomial if c != 0))
    terms = (
        c * (-offset) ** k * scale ** (len(polynomial) - 1 - k) for k, c in enumerate(polynomial)
    )
    return irreducible_factors(sp.Add(*terms))


def modes_of(
    function: Function,
    spectrum: Spectrum,
    offset: sp.Expr,
    scale: sp.Expr,
    show: Callable[[Scalar], sp.Expr],
    record: Callable[[Iterable[sp.Expr]], None],
) -> Modes:
    """Return the modes of f(offset + scale · x), for the x of the spectrum.

    `show` writes a number of the spectrum's field as an expression.

    A root is not smooth at 0, so a pole at a zero eigenvalue matters even if it cancels. `record`
    gets the divisors of such poles.
    """
    field = spectrum.field
    modes: Modes = {}
    expressions = []
    for part in spectrum.parts(spectrum.factors()):
        # Over constants, equal functions are worth collecting.
        is_constant = all(is_algebraic(show(c)) for c in part.factor)
        for order, taylor_term in enumerate(part.taylor_terms):
            f = Derivative(function, offset, factored(scale), order)
            for scalars, polynomial in _on_part(f, field, part, show):
                weight = part.ring.times(part.ring.value(polynomial, part.semisimple), taylor_term)
                vector = spectrum.vector(part, weight)
                # Eigenvalues that are equal in disguise share a mode, where their poles would
                # cancel and take a nilpotent part with them. Showing a pole refuses it.
                if vector:
                    expressions.append(scalars)
                    if not field.is_rational:
                        expressions.extend(map(show, vector.values()))
                terms = summands(scalars) if is_constant else [scalars]
                for scalar in terms:
                    add_mode(modes, field, factored(scale**order, scalar), vector)
    poles = poles_in(expressions) if function.has_cut else None
    if poles:
        divisors = set().union(*(irreducible_factors(pole.base) for pole in poles))
        record(divisors & _eigenvalue_factors(list(map(show, spectrum.polynomial)), offset, scale))
    return modes
