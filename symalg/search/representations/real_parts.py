"""From the blocks of an algebra of real matrices to the subspaces on which it acts by them.

For dual bases b and b′ of the algebra and any vector v, the columns Σ b·v ρ(b′)₀ₖ are a copy of the
block ρ, or zero. That is the matrix unit Eₖ₀ applied to v.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from flint import fmpq_poly

from ...base.progress import progress
from ...blocks.block import REAL_DIMENSION
from ...blocks.component import Component, Evaluator, Site
from ...blocks.copies import on_units, unit_weights
from ...core.action_table import ActionTable
from ...core.definition import table_of
from ...exact.fields.block_field import Extension, Tower, adjoined
from ...exact.fields.embedding import Place, intended_root
from ...exact.fields.interface import Field
from ...exact.matrices.elimination import in_lines, independent, normalised, orthogonal_lines
from ...exact.matrices.over_fields import FieldMatrix
from ...exact.matrices.rational import RationalMatrix
from ...exact.polynomials import ONE, THETA, compose
from ..derivation import derived_sites
from .acting import ActingAlgebra
from .spinning import orbit

_CHUNK = 4_000_000  # entries of the basis elements' values that are held at once


@dataclass(frozen=True)
class Family:
    """Equal copies of a block, and of its conjugates at the other `roots`, before weighing."""

    field: str
    tower: Tower
    roots: tuple[int, ...]
    squares: tuple[fmpq_poly, ...]
    copies: Sequence[FieldMatrix]

    @property
    def units(self) -> int:
        return 1 << len(self.squares)


@dataclass
class _Projector:
    family: Family
    size: int
    combinations: FieldMatrix  # column (row, unit): Eₖ₀ times the unit, in the algebra's basis
    lines: list[FieldMatrix] = field(default_factory=list)  # a basis of the range of E₀₀

    @property
    def dimension(self) -> int:
        """Of what was found so far, over ℝ."""
        family = self.family
        return len(self.lines) * self.size * REAL_DIMENSION[family.field] * len(family.roots)


def _seat(site: Site, table: ActionTable, given: Field, is_orthogonal: bool) -> Extension:
    """The site's field together with the user's numbers."""
    component = site.component
    theta = THETA % component.modulus
    conjugate = theta if site.place.is_real else component.conjugate if is_orthogonal else None
    tower = Tower(component.modulus, component.ground, conjugate, roots=(theta,))
    if table.field is given:
        return Extension(tower, site.root, theta, component.ground)
    return adjoined(tower, site.root, Place(given.modulus, intended_root(given)), "ground")


def table_form(table: ActionTable) -> FieldMatrix:
    """The trace form."""
    cells = {
        (i, j): table.field.to_polynomial(value)
        for j, column in enumerate(table.trace_form)
        for i, value in column.items()
    }
    return FieldMatrix.from_cells(table.field.modulus, cells, table.dim, table.dim)


def _unit_combinations(component: Component, table: ActionTable, form: FieldMatrix) -> FieldMatrix:
    modulus, n, units, degree = component.modulus, component.size, component.units, component.degree
    images = Evaluator(component, table)
    first_rows = [
        dict(enumerate(images.basis(k).entries()[: units * degree * n])) for k in range(table.dim)
    ]
    flat = RationalMatrix.from_columns(first_rows, units * degree * n)
    planes = flat.numerators.reshape(units, degree, n, -1).transpose(1, 3, 2, 0)
    entries = FieldMatrix(modulus, planes.reshape(degree, table.dim, -1), flat.denominator)
    # The first row of left multiplication by a quaternion is its conjugate, weighted.
    signed = [w * (-1 if u else 1) for u, w in enumerate(unit_weights(component.squares, modulus))]
    entries = entries.entrywise(FieldMatrix.column(modulus, signed * n).T)
    return form.substituted(component.ground, modulus).solve(entries).primitive()


def _projectors(acting: ActingAlgebra, given: Field) -> list[_Projector]:
    table, sites = table_of(acting.algebra), derived_sites(acting.algebra)
    form, found = table_form(table), {}
    combinations = {
        c: _unit_combinations(c, table, form) for c in {s.component: None for s in sites}
    }
    for site in sites:
        seat = _seat(site, table, given, acting.is_star_closed)
        modulus, key = seat.tower.modulus, (site.component, site.field, seat.tower)
        if key not in found:
            squares = tuple(compose(s, seat.old, modulus) for s in site.component.squares)
            moved = combinations[site.component].substituted(seat.old, modulus)
            family = Family(site.field, seat.tower, (), squares, ())
            found[key] = _Projector(family, site.component.size, moved)
        family = found[key].family
        found[key].family = replace(family, roots=(*family.roots, seat.root))
    return list(found.values())


def independent_lines(lines: Sequence[FieldMatrix]) -> list[FieldMatrix]:
    """The first that span, where each lies in the span of those before or meets it in zero."""
    lines = [line for line in lines if line]
    if not lines:
        return []
    width = lines[0].width
    found = set(independent(FieldMatrix.side_by_side(lines)))
    return [x for k, x in enumerate(lines) if found.issuperset(range(k * width, (k + 1) * width))]


def _chunks(size: int, dim: int) -> Iterator[range]:
    start, step = 0, 8
    while start < size:
        step = max(1, min(step, _CHUNK // (size * dim)))
        yield range(start, min(start + step, size))
        start, step = start + step, 2 * step


def _find_ranges(
    acting: ActingAlgebra, projectors: list[_Projector], size: int, given: Field
) -> None:
    with progress("Finding the parts", "dimensions", size) as bar:
        for chunk in _chunks(size, len(acting.words) * given.degree):
            units = FieldMatrix.units(given.modulus, size, chunk)
            values = orbit(acting.operators, acting.words, units).T
            for projector in projectors:
                tower, line = projector.family.tower, projector.family.units
                first = projector.combinations.columns(slice(line))
                images = values.substituted(tower.ground, tower.modulus) @ first
                before = projector.dimension
                fresh = in_lines(images.reshaped(size, -1), line)
                projector.lines = independent_lines([*projector.lines, *fresh])
                bar.update(projector.dimension - before)
            if sum(projector.dimension for projector in projectors) == size:
                return


def real_families(
    acting: ActingAlgebra, size: int, given: Field, is_commutant: bool
) -> list[Family]:
    """The commutant's matrix units lead from copy to copy, the algebra's from row to row."""
    projectors, families = _projectors(acting, given), []
    _find_ranges(acting, projectors, size, given)
    with progress("Choosing bases", "blocks", len(projectors)) as bar:
        for projector in projectors:
            family, tower, units = projector.family, projector.family.tower, projector.family.units
            lines = list(map(normalised, projector.lines))
            if acting.is_star_closed:
                assert tower.conjugate is not None
                lines = orthogonal_lines(lines, tower.conjugate)
            seeds = FieldMatrix.side_by_side([line.columns([0]) for line in lines])
            operators = [g.substituted(tower.ground, tower.modulus) for g in acting.operators]
            vectors = orbit(operators, acting.words, seeds).T @ projector.combinations
            shape, order = (size, len(lines), projector.size, units), (0, 1, 2, 3)
            if is_commutant:
                order = (0, 2, 1, 3)
            vectors = vectors.rearranged(shape, order, size)
            if is_commutant and units == 4:
                # The generators multiply these from the right; conjugating turns that round.
                signs = {(u, u): ONE * (-1 if u else 1) for u in range(4)}
                vectors = on_units(vectors, FieldMatrix.from_cells(tower.modulus, signs, 4, 4))
            rows = len(lines) if is_commutant else projector.size
            families.append(replace(family, copies=in_lines(vectors, rows * units)))
            bar.update()
    return families
