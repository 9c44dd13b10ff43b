"""Elements of a number field as short sums of numbers that have names, such as ∛2 and sin(π/7)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice, product

import sympy as sp
from flint import acb, fmpq, fmpq_mat, fmpq_poly

from ..fields.embedding import Place
from ..fields.rationals import to_rational
from ..polynomials import ONE, THETA, as_columns, height_bits, minimal_modulus, power_modulo
from ..precision import working_precision
from .plain import Display, display
from .recognition import Named, as_cosine, half_turns_of, on_circle, radical_powers, with_sign_of
from .size import expression_size, has_nested_root

_MOST_CLUES, _TRIED_ANCHORS, _SMALL_BITS = 24, 4, 40


def direction(element: fmpq_poly) -> tuple[fmpq, ...]:
    """Equal for elements that are rational multiples of each other."""
    return tuple((element / element.leading_coefficient()).coeffs())


def _distinct(elements: Iterable[fmpq_poly]) -> list[fmpq_poly]:
    found: dict[tuple[fmpq, ...], fmpq_poly] = {}
    for element in filter(None, elements):
        found.setdefault(direction(element), element)
    return list(found.values())[:_MOST_CLUES]


def _shape_size(name: Named) -> float:
    return expression_size(name.shown.as_content_primitive()[1])


class Vocabulary:
    """Named elements, often more than a basis. The shortest independent ones are the basis."""

    def __init__(self, names: Iterable[Named], degree: int) -> None:
        self.degree = degree
        self._by_direction: dict[tuple[fmpq, ...], Named] = {}
        for name in sorted(names, key=_shape_size):
            self._by_direction.setdefault(direction(name.element), name)
        self.names = list(self._by_direction.values())
        reduced, rank = as_columns([name.element for name in self.names], degree).rref()
        rows = reduced.tolist()[:rank]
        pivots = [next(n for n, c in enumerate(row) if c) for row in rows]
        self.basis = [self.names[n] for n in pivots]
        self._spare = [
            (name, {k: row[n] for k, row in enumerate(rows) if row[n]})
            for n, name in enumerate(self.names)
            if n not in pivots
        ]

    @property
    def is_complete(self) -> bool:
        return len(self.basis) == self.degree

    @cached_property
    def _solver(self) -> tuple[fmpq_mat, fmpq_mat]:
        columns = as_columns([name.element for name in self.basis], self.degree)
        rows = columns.transpose()
        return columns, columns.inv() if self.is_complete else (rows * columns).solve(rows)

    def show(self, value: fmpq_poly) -> sp.Expr | None:
        """None for a value outside the span."""
        if not value:
            return sp.S.Zero
        if name := self._by_direction.get(direction(value)):
            ratio = value.leading_coefficient() / name.element.leading_coefficient()
            return to_rational(ratio) * name.shown
        (columns, solver), column = self._solver, as_columns([value], self.degree)
        solved = solver * column
        if columns * solved != column:
            return None
        coordinates, terms = solved.entries(), []
        for name, parts in self._spare:
            # A spare name is worth its own term if it cancels more terms than it brings.
            ratios = Counter(coordinates[k] / c for k, c in parts.items())
            ratio, cancelled = ratios.most_common(1)[0]
            if cancelled > ratios[fmpq(0)] + 1:
                terms.append((ratio, name))
                for k, c in parts.items():
                    coordinates[k] -= ratio * c
        terms += zip(coordinates, self.basis)
        return sp.Add(*(to_rational(c) * name.shown for c, name in terms if c))


def _closed(names: Sequence[Named], modulus: fmpq_poly) -> Vocabulary:
    """With enough products of the names to span the field that they generate."""
    words = Vocabulary([Named(ONE, sp.S.One), *names], modulus.degree())
    for factor in (queue := words.basis[1:]):
        for other in words.basis if not words.is_complete else ():
            element = factor.element * other.element % modulus
            if not words.is_complete and words.show(element) is None:
                queue.append(Named(element, (factor.shown * other.shown).expand()))
                words = Vocabulary([*words.names, queue[-1]], words.degree)
    return words


def _root_over(words: Vocabulary, element: fmpq_poly, place: Place) -> list[Named]:
    """The powers of an element that is a root of a real number in the span of `words`."""
    for exponent in (2, 3, 5, 7):
        if words.degree % (exponent * len(words.basis)):
            continue
        power = power_modulo(element, exponent, place.modulus)
        radicand = words.show(power)
        if radicand is None or not (place.is_real or radicand.is_real):
            continue
        size = radicand if place.is_positive(power) else -radicand
        turn = sp.Rational(round(half_turns_of(place.enclose(element)) * exponent), exponent)
        return [
            Named(
                power_modulo(element, n, place.modulus),
                sp.expand_mul(size ** sp.Rational(n, exponent) * on_circle(turn * n)),
            )
            for n in range(1, exponent)
        ]
    return []


def _centred(element: fmpq_poly, modulus: fmpq_poly) -> fmpq_poly:
    minimal = minimal_modulus(element, modulus)
    return element + minimal[minimal.degree() - 1] / minimal.degree()


def short_display(place: Place, given: Sequence[Named], clues: Iterable[fmpq_poly]) -> Display:
    """`given` are the numbers that the user wrote, and `clues` others that may well have names."""
    modulus, names = place.modulus, list(given)
    elements = [*(x for x in _distinct(clues) if x.degree() > 0), THETA]
    seen = set()
    for x in _distinct([*(name.element for name in given), *elements]) + [THETA]:
        if direction(x) in seen:
            continue
        found = radical_powers(x, place) or radical_powers(_centred(x, modulus), place)
        if angle := as_cosine(x * x % modulus, place):
            found += angle.even_multiples(modulus)
            found += angle.odd_multiples(x, place.enclose(x), modulus)
        names += found
        seen |= {direction(name.element) for name in found}
    words = _closed(names, modulus)
    if not words.is_complete:
        minimal = [(minimal_modulus(x, modulus), x) for x in elements]
        for own, x in sorted(minimal, key=lambda pair: (pair[0].degree(), height_bits(pair[0]))):
            if words.show(x) is not None:
                continue
            show = display(Place(own, place.locate(x, own)))
            if show(THETA).has(sp.cos, sp.sin) and not display(place)(THETA).has(sp.CRootOf):
                return display(place)
            powers = _root_over(words, _centred(x, modulus), place) or [
                Named(power_modulo(x, n, modulus), show(THETA**n)) for n in range(1, own.degree())
            ]
            words = _closed([*words.names, *powers], modulus)
    return words.show


def root_display(
    place: Place, show: Display, radicand: fmpq_poly, clues: Iterable[fmpq_poly]
) -> Display:
    """value ↦ value·√radicand, for a positive radicand. Some `clues` may make a named product."""
    modulus = place.modulus

    def ball(x: fmpq_poly) -> acb:
        with working_precision(64):
            return place.enclose(x) * place.enclose(radicand).real.sqrt()

    squares = [(x, x * x * radicand % modulus) for x in _distinct([ONE, *clues])]
    names = [
        Named(x, with_sign_of(sp.sqrt(to_rational(square[0])), ball(x)))
        for x, square in squares
        if square.degree() < 1
    ]
    seen: set[tuple[fmpq, ...]] = set()
    for x, square in squares:
        if direction(x) not in seen and (angle := as_cosine(square, place)):
            names += angle.odd_multiples(x, ball(x), modulus)
            seen |= {direction(name.element) for name in names}

    def root_of_square(x: fmpq_poly, denest: bool) -> sp.Expr:
        content, primitive = show(x * x * radicand % modulus).as_content_primitive()
        root = sp.sqrtdenest(sp.sqrt(primitive)) if denest else sp.sqrt(primitive)
        return with_sign_of(sp.sqrt(content) * root, ball(x))

    if not names:
        # Roots of complex numbers would be hard to read, and to conjugate.
        real = sorted(squares, key=lambda s: height_bits(s[1])) if place.is_real else squares[:1]
        anchors = (Named(x, root_of_square(x, modulus.degree() == 2)) for x, _ in real)
        names = [min(islice(anchors, _TRIED_ANCHORS), key=_shape_size)]
    multiple = _multiples_display(Vocabulary(names, modulus.degree()), show, modulus)

    def shorter(value: fmpq_poly) -> sp.Expr:
        shown = multiple(value)
        if not (shown.is_Add and has_nested_root(shown)) or height_bits(value) > _SMALL_BITS:
            return shown
        if place.is_real or not shown.has(sp.I, sp.CRootOf):
            return min(shown, root_of_square(value, False), key=expression_size)
        return shown

    return shorter


def _multiples_display(words: Vocabulary, show: Display, modulus: fmpq_poly) -> Display:
    """In the names where they span the value, and else as a multiple of the first."""
    anchor = words.basis[0]
    reciprocal = power_modulo(anchor.element, -1, modulus)

    def show_multiple(value: fmpq_poly) -> sp.Expr:
        if len(words.basis) > 1 and (shown := words.show(value)) is not None:
            return shown
        factors = map(sp.Add.make_args, (show(value * reciprocal % modulus), anchor.shown))
        return sp.Add(*(a * b for a, b in product(*factors)))

    return show_multiple
