"""Elements of a number field as short sums of numbers that have names, such as ∛2 and sin(π/7)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice, product

import sympy as sp
from flint import acb, fmpq, fmpq_mat, fmpq_poly

from ..fields.embedding import Embedding
from ..fields.number_field import NumberField
from ..polynomials import ONE, THETA, as_columns, height_bits, to_rational
from ..precision import working_precision
from .cosines import on_circle
from .plain import Display, plain_display
from .recognition import Named, as_cosine, half_turns_of, radical_powers, with_sign_of
from .size import expression_size, has_nested_root

_MOST_HINTS, _TRIED_ANCHORS, _SMALL_BITS = 24, 4, 40


def direction(element: fmpq_poly) -> tuple[fmpq, ...]:
    """Return a key that is equal for numbers that are rational multiples of each other."""
    return tuple((element / element.leading_coefficient()).coeffs())


def _distinct(elements: Iterable[fmpq_poly]) -> list[fmpq_poly]:
    found: dict[tuple[fmpq, ...], fmpq_poly] = {}
    for element in filter(None, elements):
        found.setdefault(direction(element), element)
    return list(found.values())[:_MOST_HINTS]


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
        """Write a number as a sum of names, or return None if it is outside their span."""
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


def _closed(names: Sequence[Named], field: NumberField) -> Vocabulary:
    """Add enough products of the names to span the field that they generate."""
    words = Vocabulary([Named(ONE, sp.S.One), *names], field.degree)
    queue = words.basis[1:]
    for factor in queue:
        for other in words.basis:
            if words.is_complete:
                return words
            element = field.multiply(factor.element, other.element)
            if words.show(element) is None:
                queue.append(Named(element, (factor.shown * other.shown).expand()))
                words = Vocabulary([*words.names, queue[-1]], words.degree)
    return words


def _root_over(
    words: Vocabulary, element: fmpq_poly, embedding: Embedding[NumberField]
) -> list[Named]:
    """Name the powers of a number that is a root of a real number in the span of `words`."""
    for exponent in (2, 3, 5, 7):
        if words.degree % (exponent * len(words.basis)):
            continue
        power = embedding.field.power(element, exponent)
        radicand = words.show(power)
        if radicand is None or not (embedding.is_real or radicand.is_real):
            continue
        size = radicand if embedding.is_positive(power) else -radicand
        turn = sp.Rational(round(half_turns_of(embedding.enclose(element)) * exponent), exponent)
        return [
            Named(
                embedding.field.power(element, n),
                sp.expand_mul(size ** sp.Rational(n, exponent) * on_circle(turn * n, "shortest")),
            )
            for n in range(1, exponent)
        ]
    return []


def _centred(element: fmpq_poly, field: NumberField) -> fmpq_poly:
    """Subtract from a number the mean of its conjugates."""
    minimal = field.minimal_polynomial(element)
    return element + minimal[minimal.degree() - 1] / minimal.degree()


def _recognised(candidates: Iterable[fmpq_poly], embedding: Embedding[NumberField]) -> list[Named]:
    """Name the candidates that are radicals or multiples of cosines.

    A radical brings its powers with it, and cos ψ the cosines of the multiples of ψ.
    """
    field, names, seen = embedding.field, [], set()
    for x in candidates:
        if direction(x) in seen:
            continue
        found = radical_powers(x, embedding) or radical_powers(_centred(x, field), embedding)
        if angle := as_cosine(field.multiply(x, x), embedding):
            found += angle.even_multiples(field)
            found += angle.odd_multiples(x, embedding.enclose(x), field)
        names += found
        seen |= {direction(name.element) for name in found}
    return names


def short_display(
    embedding: Embedding[NumberField], given: Sequence[Named], hints: Iterable[fmpq_poly]
) -> Display:
    """Write numbers as short sums of names.

    `given` are the numbers that the user wrote, and `hints` others that may well have names.
    """
    field = embedding.field
    elements = [*(x for x in _distinct(hints) if x.degree() > 0), THETA]
    candidates = [*_distinct([*(name.element for name in given), *elements]), THETA]
    words = _closed([*given, *_recognised(candidates, embedding)], field)
    if words.is_complete:
        return words.show
    # What has no name yet is written plainly, the numbers of the smallest fields first.
    minimal = [(field.minimal_polynomial(x), x) for x in elements]
    for modulus, x in sorted(minimal, key=lambda pair: (pair[0].degree(), height_bits(pair[0]))):
        if words.show(x) is not None:
            continue
        show = plain_display(embedding.restricted(NumberField(modulus), x))
        # If it needs cosines and the whole field has a plain form, mixing the two reads worse.
        if show(THETA).has(sp.cos, sp.sin) and not plain_display(embedding)(THETA).has(sp.CRootOf):
            return plain_display(embedding)
        powers = _root_over(words, _centred(x, field), embedding)
        if not powers:
            powers = [Named(field.power(x, n), show(THETA**n)) for n in range(1, modulus.degree())]
        words = _closed([*words.names, *powers], field)
    return words.show


def times_root_display(
    embedding: Embedding[NumberField],
    show: Display,
    radicand: fmpq_poly,
    hints: Iterable[fmpq_poly],
) -> Display:
    """Write value · √radicand for a positive radicand.

    Here a `Named` pairs a number x of the field with the expression for x · √radicand. A hint x
    gets one if its product with the root is the root of a rational, or a multiple of a cosine.
    Failing that, one hint serves as the anchor: its product is written as the root of its square,
    and every other value as a multiple of that.
    """
    field = embedding.field

    def ball(x: fmpq_poly) -> acb:
        with working_precision(64):
            return embedding.enclose(x) * embedding.enclose(radicand).real.sqrt()

    def square_of(x: fmpq_poly) -> fmpq_poly:
        return field.multiply(x * x, radicand)

    squares = [(x, square_of(x)) for x in _distinct([ONE, *hints])]
    names = [
        Named(x, with_sign_of(sp.sqrt(to_rational(square[0])), ball(x)))
        for x, square in squares
        if square.degree() < 1
    ]
    seen: set[tuple[fmpq, ...]] = set()
    for x, square in squares:
        if direction(x) not in seen and (angle := as_cosine(square, embedding)):
            names += angle.odd_multiples(x, ball(x), field)
            seen |= {direction(name.element) for name in names}

    def root_of_square(x: fmpq_poly, denest: bool) -> sp.Expr:
        return with_sign_of(square_root_of(show(square_of(x)), denest), ball(x))

    if not names:
        if embedding.is_real:
            candidates = sorted(squares, key=lambda pair: height_bits(pair[1]))
        else:
            candidates = squares[:1]  # only x = 1: roots of complex numbers are hard to read
        anchors = (Named(x, root_of_square(x, field.degree == 2)) for x, _ in candidates)
        names = [min(islice(anchors, _TRIED_ANCHORS), key=_shape_size)]
    multiple = _multiples_display(Vocabulary(names, field.degree), show, field)

    def shorter(value: fmpq_poly) -> sp.Expr:
        shown = multiple(value)
        if not (shown.is_Add and has_nested_root(shown)) or height_bits(value) > _SMALL_BITS:
            return shown
        if embedding.is_real or not shown.has(sp.I, sp.CRootOf):
            return min(shown, root_of_square(value, False), key=expression_size)
        return shown

    return shorter


def square_root_of(shown: sp.Expr, denest: bool) -> sp.Expr:
    """Write the root of a positive number, with its rational factor under a root of its own."""
    content, primitive = shown.as_content_primitive()
    root = sp.sqrt(primitive)
    return sp.sqrt(content) * (sp.sqrtdenest(root) if denest else root)


def _multiples_display(words: Vocabulary, show: Display, field: NumberField) -> Display:
    """Write a number in the names if they span it, and else as a multiple of the first."""
    anchor = words.basis[0]
    reciprocal = field.inverse(anchor.element)

    def show_multiple(value: fmpq_poly) -> sp.Expr:
        if len(words.basis) > 1 and (shown := words.show(value)) is not None:
            return shown
        factors = map(sp.Add.make_args, (show(field.multiply(value, reciprocal)), anchor.shown))
        return sp.Add(*(a * b for a, b in product(*factors)))

    return show_multiple
