"""A number field that holds a user's real numbers and grows by roots, and how its elements show."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

import sympy as sp
from flint import acb, fmpq_poly

from ...base.limits import check_limit
from ..balls import root_index
from ..matrices.elimination import independent
from ..matrices.over_fields import FieldMatrix, powers_of
from ..polynomials import (
    ONE,
    THETA,
    compose,
    integer_coefficients,
    minimal_modulus,
    power_modulo,
    sums_of_roots,
)
from ..precision import working_precision
from ..writing.plain import Display, display
from .embedding import Place, intended_root
from .generated import factor_at
from .interface import Field


@dataclass(frozen=True)
class Tower:
    """ℚ[θ]/modulus. It says nothing of which root θ is, so conjugate blocks can share one."""

    modulus: fmpq_poly
    ground: fmpq_poly  # the primitive element of the user's real numbers
    conjugate: fmpq_poly | None  # complex conjugation, where it is needed
    i: fmpq_poly | None = None  # with complex matrices
    roots: tuple[fmpq_poly, ...] = ()  # what else was adjoined, to show numbers by

    def __hash__(self) -> int:
        return hash(repr(self))

    def conjugated(self, matrix: FieldMatrix) -> FieldMatrix:
        assert self.conjugate is not None
        return matrix.substituted(self.conjugate, self.modulus)

    def reciprocal(self, value: fmpq_poly) -> fmpq_poly:
        return power_modulo(value, -1, self.modulus)


@dataclass(frozen=True)
class Extension:
    """A tower with a root for its θ, and the images of the old θ and of the number just added."""

    tower: Tower
    root: int
    old: fmpq_poly
    new: fmpq_poly


def real_tower(field: Field) -> tuple[Tower, int]:
    theta = THETA % field.modulus
    return Tower(field.modulus, theta, theta), intended_root(field)


@lru_cache(maxsize=256)
def _sums(first: tuple[int, ...], second: tuple[int, ...]) -> tuple[int, fmpq_poly, fmpq_poly]:
    check_limit(
        "max_field_degree", (len(first) - 1) * (len(second) - 1), "The degree of a block's field"
    )
    moduli = [fmpq_poly(list(c)) / c[-1] for c in (first, second)]
    for weight in count(1):
        both, numerator = sums_of_roots(moduli[0], moduli[1], weight)
        if both.gcd(both.derivative()).degree() == 0:
            break
    return weight, both, numerator


def _joined(place: Place, other: Place) -> tuple[Place, int, fmpq_poly, fmpq_poly]:
    """A root that generates both, as the first plus a weight times the second, and each in it."""
    weight, both, numerator = _sums(*(integer_coefficients(p.modulus) for p in (place, other)))

    def enclosure(bits: int) -> acb:
        with working_precision(bits):
            return place.root(bits) + weight * other.root(bits)

    modulus, _ = factor_at(both, enclosure)
    new = numerator % modulus * power_modulo(both.derivative() % modulus, -1, modulus) % modulus
    joined = Place(modulus, root_index(modulus, enclosure))
    return joined, weight, (THETA - weight * new) % modulus, new


def adjoined(tower: Tower, root: int, number: Place, role: str) -> Extension:
    """`role` is "i", "ground" or "root". But for i, the number is real."""
    place, sign = Place(tower.modulus, root), -1 if role == "i" else 1
    conjugate = tower.conjugate
    if number.modulus.degree() == 1:
        old, new = THETA % tower.modulus, THETA % number.modulus
    elif tower.modulus.degree() == 1:
        place, old, new, conjugate = number, THETA % tower.modulus, THETA, sign * THETA
    else:
        place, weight, old, new = _joined(place, number)
        if conjugate is not None:
            conjugate = compose(conjugate, old, place.modulus) + sign * weight * new

    def moved(value: fmpq_poly) -> fmpq_poly:
        return compose(value, old, place.modulus)

    larger = Tower(
        place.modulus,
        new if role == "ground" else moved(tower.ground),
        conjugate,
        new if role == "i" else None if tower.i is None else moved(tower.i),
        (*map(moved, tower.roots), *([new] if role == "root" else [])),
    )
    return Extension(larger, place.index, old, new)


def with_i(tower: Tower, root: int) -> Extension:
    modulus = THETA**2 + 1
    return adjoined(tower, root, Place(modulus, root_index(modulus, lambda _: acb(0, 1))), "i")


def with_square_root(tower: Tower, root: int, value: fmpq_poly) -> Extension:
    """Of a positive value."""
    place = Place(tower.modulus, root)

    def enclosure(bits: int) -> acb:
        with working_precision(bits):
            return acb(place.enclose(value, bits).real.sqrt())

    modulus, _ = factor_at(minimal_modulus(value, tower.modulus)(THETA**2), enclosure)
    return adjoined(tower, root, Place(modulus, root_index(modulus, enclosure)), "root")


def _shown_by(number: fmpq_poly, place: Place) -> tuple[int, Display]:
    """The degree of a number of the field, and how polynomials in it show."""
    if number == THETA:
        return place.modulus.degree(), display(place)
    modulus = minimal_modulus(number, place.modulus)
    return modulus.degree(), display(Place(modulus, place.locate(number, modulus)))


def tower_display(tower: Tower, root: int, field: Field) -> Display:
    """In the user's own radicals and i as far as those go, and then in the roots adjoined."""
    modulus, place = tower.modulus, Place(tower.modulus, root)
    if field.degree == 1 and tower.i is None:
        return display(place)
    values = powers_of(tower.ground, field.degree, modulus)
    shown = [field.to_sympy(field.from_polynomial(THETA**t)) for t in range(field.degree)]
    if tower.i is not None:
        values += [value * tower.i % modulus for value in values]
        shown += [number * sp.I for number in shown]
    steps: list[tuple[int, Callable[[fmpq_poly], sp.Expr]]] = []
    for number in (*tower.roots, THETA):
        if len(values) < modulus.degree() and number.degree() > 0:
            degree, show = _shown_by(number, place)
            powers = powers_of(number, degree, modulus)
            products = [power * value % modulus for power in powers for value in values]
            # The first powers of the number are a basis over the field so far.
            rank = len(independent(_coefficients(products, modulus.degree())))
            steps.append((len(values), show))
            values = products[:rank]
    basis = _coefficients(values, modulus.degree())
    inverse = basis.solve(FieldMatrix.identity(THETA, basis.width))

    def assembled(weights: list[fmpq_poly], level: int) -> sp.Expr:
        if level < 0:
            return sp.Add(*(sp.Rational(str(w)) * n for w, n in zip(weights, shown) if w))
        stride, show = steps[level]
        terms = []
        for k in range(stride):
            if any(part := weights[k::stride]):
                factor = assembled([int(n == k) for n in range(stride)], level - 1)
                terms.append(factor * show(fmpq_poly(part)))
        return sp.Add(*terms)

    def show_value(value: fmpq_poly) -> sp.Expr:
        found = inverse @ _coefficients([value % modulus], modulus.degree())
        weights = [found.entry(k, 0)[0] for k in range(found.height)]
        return assembled(weights, len(steps) - 1).expand()

    return show_value


def _coefficients(values: list[fmpq_poly], degree: int) -> FieldMatrix:
    cells = {(t, k): ONE * c for k, v in enumerate(values) for t, c in enumerate(v.coeffs()) if c}
    return FieldMatrix.from_cells(THETA, cells, degree, len(values))
