"""The numbers of a decomposition's part, as SymPy's and as floats."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, cached_property, lru_cache
from itertools import product

import numpy as np
import sympy as sp
from flint import acb, fmpq_poly
from sympy.polys.matrices import DomainMatrix

from ..base.errors import InputError
from ..base.progress import heartbeat
from ..exact.conjugates import real_and_imaginary
from ..exact.fields.block_field import Tower, real_tower, tower_display, with_i
from ..exact.fields.embedding import Place, midpoint
from ..exact.fields.interface import Field
from ..exact.fields.rationals import to_fmpq, to_rational
from ..exact.matrices.over_fields import Cells, FieldMatrix
from ..exact.polynomials import ONE, THETA, compose, height_bits, minimal_modulus
from ..exact.precision import working_precision
from ..exact.writing.plain import Display, display
from ..exact.writing.short import root_display, short_display
from ..exact.writing.size import expression_size
from ..scalars.tidying import visibly_real
from .copies import Part
from .representation import Representation
from .short_numbers import LARGEST_NAMED_DEGREE

Entries = dict[tuple[int, int], sp.Expr]

_NAMED_BITS = 16  # per degree; a number with a longer polynomial is unlikely to have a name
_GUARD = 128  # bits of a column that are right before it is rounded


def _key(value: fmpq_poly) -> tuple[object, ...]:
    return tuple(value.coeffs())


@lru_cache(maxsize=4096)
def _terms_of_product(a: sp.Expr, b: sp.Expr) -> list[tuple[sp.Rational, sp.Expr]]:
    return [term.as_coeff_Mul() for term in sp.Add.make_args((a * b).expand())]


def _expanded_product(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """Thousands of entries share a few radicals, whose products are expanded only once."""
    if b is sp.S.One:
        return a
    sums: dict[sp.Expr, sp.Rational] = defaultdict(int)
    for (p, x), (q, y) in product(
        *([t.as_coeff_Mul() for t in sp.Add.make_args(z)] for z in (a, b))
    ):
        for scale, radical in _terms_of_product(x, y):
            sums[radical] += p * q * scale
    return sp.Add(*(scale * radical for radical, scale in sums.items()))


class TowerNumbers:
    def __init__(self, tower: Tower, root: int, field: Field) -> None:
        self._tower, self._place, self._field = tower, Place(tower.modulus, root), field
        self._value = cache(lambda key: self._shown(fmpq_poly(list(key))))
        self._root = cache(lambda key: self._square_root(fmpq_poly(list(key))))

    def __call__(self, value: fmpq_poly) -> sp.Expr:
        return to_rational(value[0]) if value.degree() < 1 else self._value(_key(value))

    @cached_property
    def _show(self) -> Display:
        tower, root = self._tower, self._place.index
        if self._place.is_real or tower.i is not None or self._field.degree == 1:
            return tower_display(tower, root, self._field)
        # With i, the user's own numbers often spell the real and imaginary parts.
        larger = with_i(tower, root)
        show = tower_display(larger.tower, larger.root, self._field)
        return lambda value: show(compose(value, larger.old, larger.tower.modulus))

    def _on_its_own(self, value: fmpq_poly, modulus: fmpq_poly) -> sp.Expr:
        return display(Place(modulus, self._place.locate(value, modulus)))(THETA).expand()

    def _shown(self, value: fmpq_poly) -> sp.Expr:
        """In the field's own numbers, unless the value is quadratic or has a shorter name."""
        if not 2 < self._tower.modulus.degree() <= LARGEST_NAMED_DEGREE:
            return self._show(value)
        modulus = minimal_modulus(value, self._tower.modulus)
        if modulus.degree() == 2:
            return self._on_its_own(value, modulus)
        shown, place = self._show(value), Place(modulus, self._place.locate(value, modulus))
        if shown.is_Add and height_bits(modulus) <= _NAMED_BITS * modulus.degree():
            shown = min(shown, short_display(place, [], [THETA])(THETA), key=expression_size)
        return real_parts(shown)[0] if place.is_real and shown.has(sp.I) else shown

    def _square_root(self, value: fmpq_poly) -> sp.Expr:
        if value.degree() < 1:
            return sp.sqrt(to_rational(value[0]))
        shown, modulus = self(value).expand(), minimal_modulus(value, self._tower.modulus)
        if shown.has(sp.I) or not all(root.is_real for root in shown.atoms(sp.CRootOf)):
            shown = self._on_its_own(value, modulus)
        content, primitive = shown.as_content_primitive()
        root = sp.sqrt(primitive)
        return sp.sqrt(content) * (sp.sqrtdenest(root) if modulus.degree() == 2 else root)

    def weighted(
        self, matrix: FieldMatrix, rows: Sequence[fmpq_poly] | None, columns: Sequence[fmpq_poly]
    ) -> Entries:
        """Each entry over the roots of its column's weight and, if given, its row's."""
        # Entry by entry, as a common denominator of all the weights could be huge.
        modulus = self._tower.modulus
        reciprocals = [list(map(self._tower.reciprocal, side or ())) for side in (rows, columns)]
        groups: dict[tuple[object, ...], Cells] = defaultdict(dict)  # by the number under the root
        keys = [list(map(_key, side or ())) for side in (rows, columns)]
        for (i, j), value in matrix.cells().items():
            value, radicand = value * reciprocals[1][j] % modulus, keys[1][j]
            if rows is not None and keys[0][i] == radicand:
                radicand = _key(ONE)
            elif rows is not None:
                value = value * reciprocals[0][i] % modulus
                radicand = _key(rows[i] * columns[j] % modulus)
            groups[radicand][i, j] = value
        found: Entries = {}
        for radicand, cells in groups.items():
            heartbeat()
            distinct = {_key(value): value for value in cells.values()}
            show = self._times_root(fmpq_poly(list(radicand)), list(distinct.values()))
            shown = {key: show(value) for key, value in distinct.items()}
            found |= {position: shown[_key(value)] for position, value in cells.items()}
        return found

    def _times_root(self, radicand: fmpq_poly, values: list[fmpq_poly]) -> Display:
        if radicand.degree() > 0 and 2 < self._tower.modulus.degree() <= LARGEST_NAMED_DEGREE:
            return root_display(self._place, self, radicand, values)
        scale, root = self._root(_key(radicand)).as_coeff_Mul()
        return lambda value: _expanded_product(self(value * to_fmpq(scale)), root)


@lru_cache(maxsize=4096)
def real_parts(value: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    real, imaginary = real_and_imaginary(value)
    return visibly_real(real), visibly_real(imaginary)


def _column_weights(part: Part) -> list[fmpq_poly]:
    """The real and imaginary parts of a unit vector have length 1/√2."""
    is_halved = part.is_doubled and part.copies.is_orthogonal
    return [weight / 2 if is_halved else weight for weight in part.copies.weights]


def exact_columns(part: Part, numbers: TowerNumbers) -> Entries:
    entries = numbers.weighted(part.copies.vectors, None, _column_weights(part))
    if not part.is_doubled:
        return entries
    return {
        (i, 2 * j + n): number * (-1) ** n
        for (i, j), value in entries.items()
        for n, number in enumerate(real_parts(value))
    }


def _fixed_point(matrix: FieldMatrix, place: Place) -> tuple[list[np.ndarray], int]:
    """Real and imaginary parts of the numerators times 2^bits, and that number of bits."""
    if len(matrix.planes) == 1:
        return [matrix.planes[0].astype(object)], 0
    planes, bits = matrix.planes.astype(object), 2 * _GUARD
    errors = 2 * np.abs(planes[1:]).sum(axis=0)
    with working_precision(64):
        radius = int(abs(place.ball).upper().ceil().unique_fmpz())
    while True:
        work = bits + 64 + len(planes) * (1 + radius.bit_length())
        root, powers = place.root(work), [acb(1)]
        with working_precision(work):
            while len(powers) < len(planes):
                powers.append(powers[-1] * root)
        parts = []
        for part in ["real"] if place.is_real else ["real", "imag"]:
            scaled = [int((midpoint(getattr(p, part)) * 2**bits).floor()) for p in powers]
            sums = np.tensordot(np.array(scaled, object), planes, 1)
            parts.append(np.where(np.abs(sums) > errors, sums, 0))
        sizes = np.abs(np.array(parts)).max(axis=(0, 1))
        if ((sizes >= errors.max(axis=0) * 2**_GUARD) | ~matrix.support().any(axis=0)).all():
            return parts, bits
        bits *= 2


def rounded(matrix: FieldMatrix, place: Place, weights: Sequence[fmpq_poly]) -> np.ndarray:
    """Each column over the root of its weight, right to rounding in the norm of the column."""
    parts, bits = _fixed_point(matrix, place)
    lengths = [place.enclose(weight, _GUARD).real for weight in weights]
    with working_precision(_GUARD):
        scales = [midpoint(length.rsqrt()) for length in lengths]
    tops = np.array([int(scale.p) for scale in scales], object)
    bottoms = np.array([int(scale.q) * matrix.denominator << bits for scale in scales], object)
    try:
        real, *imaginary = ((part * tops / bottoms).astype(float) for part in parts)
    except OverflowError:
        raise InputError("A number in the basis is too large for a float.") from None
    return real + 1j * imaginary[0] if imaginary else real


def float_columns(part: Part) -> np.ndarray:
    columns = rounded(part.copies.vectors, part.place, _column_weights(part))
    if not part.is_doubled:
        return columns
    return np.stack([columns.real, 0.0 - columns.imag], -1).reshape(len(columns), -1)


def as_matrix(entries: Entries, height: int, width: int) -> sp.Matrix:
    """SymPy's own constructors examine each entry, which takes far longer than finding it."""
    values = {value for value in entries.values() if value != 0}
    domain = sp.QQ if all(value.is_Rational for value in values) else sp.EXRAW
    converted = {value: domain.from_sympy(value) for value in values}
    cells = {key: converted[value] for key, value in entries.items() if value in converted}
    return DomainMatrix.from_dok(cells, (height, width), domain).to_Matrix()


class OwnNumbers:
    """The field of the entries of some representations."""

    def __init__(self, *given: Representation) -> None:
        tower, self.root = real_tower(given[0].field)
        if any(each.is_complex for each in given):
            extension = with_i(tower, self.root)
            tower, self.root = extension.tower, extension.root
        self.tower: Tower = tower
        self.show = TowerNumbers(tower, self.root, given[0].field)

    def matrix(self, cells: Cells, height: int, width: int) -> sp.Matrix:
        values = {id(value): value for value in cells.values()}  # FLINT's polynomials hash slowly
        shown = {key: self.show(value) for key, value in values.items()}
        return as_matrix({key: shown[id(value)] for key, value in cells.items()}, height, width)
