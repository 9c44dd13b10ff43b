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
from ...exact.fields.block_field import BlockField, Enlargement, with_number
from ...exact.fields.embedding import Embedding
from ...exact.fields.interface import Field
from ...exact.matrices.elimination import in_lines, independent, normalised, orthogonal_lines
from ...exact.matrices.over_fields import FieldMatrix
from ...exact.matrices.rational import RationalMatrix
from ...exact.matrices.sparse import to_field_matrix
from ...exact.polynomials import ONE
from ..derivation import derived_sites
from .acting import ActingAlgebra
from .spinning import orbit

_CHUNK = 4_000_000  # entries of the basis elements' values that are held at once


@dataclass(frozen=True)
class Family:
    """Equal copies of a block, and of its conjugates at the other `roots`, before weighing."""

    field: str
    number_field: BlockField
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


def _with_given_numbers(
    site: Site, table: ActionTable, given: Field, is_orthogonal: bool
) -> Enlargement:
    """Return the site's field together with the numbers in the user's matrices."""
    own = site.component.number_field
    if site.embedding.is_real:
        conjugate_theta = own.theta
    else:
        conjugate_theta = own.conjugate_theta if is_orthogonal else None
    number_field = BlockField(own.modulus, own.ground, conjugate_theta, roots=(own.theta,))
    embedding = Embedding(number_field, site.root)
    if table.field is given:
        return Enlargement(embedding, own.theta, own.ground)
    return with_number(embedding, given.numbers.embedding, "ground")


def table_form(table: ActionTable) -> FieldMatrix:
    """Return the trace form as a dense matrix."""
    return to_field_matrix(table.trace_form, table.dim, table.field)


def _unit_combinations(component: Component, table: ActionTable, form: FieldMatrix) -> FieldMatrix:
    number_field = component.number_field
    n, units, degree = component.size, component.units, component.degree
    images = Evaluator(component, table)
    first_rows = [
        dict(enumerate(images.basis(k).entries()[: units * degree * n])) for k in range(table.dim)
    ]
    flat = RationalMatrix.from_columns(first_rows, units * degree * n)
    planes = flat.numerators.reshape(units, degree, n, -1).transpose(1, 3, 2, 0)
    entries = FieldMatrix(number_field, planes.reshape(degree, table.dim, -1), flat.denominator)
    # The first row of left multiplication by a quaternion is its conjugate, weighted.
    signed = [
        w * (-1 if u else 1) for u, w in enumerate(unit_weights(component.squares, number_field))
    ]
    entries = entries.entrywise(FieldMatrix.column(number_field, signed * n).T)
    return form.substituted(number_field.ground, number_field).solve(entries).primitive()


def _projectors(acting: ActingAlgebra, given: Field) -> list[_Projector]:
    table, sites = table_of(acting.algebra), derived_sites(acting.algebra)
    form, found = table_form(table), {}
    combinations = {
        c: _unit_combinations(c, table, form) for c in {s.component: None for s in sites}
    }
    for site in sites:
        larger = _with_given_numbers(site, table, given, acting.is_star_closed)
        key = site.component, site.field, larger.field
        if key not in found:
            squares = tuple(map(larger.include, site.component.squares))
            moved = combinations[site.component].substituted(larger.old, larger.field)
            family = Family(site.field, larger.field, (), squares, ())
            found[key] = _Projector(family, site.component.size, moved)
        family = found[key].family
        found[key].family = replace(family, roots=(*family.roots, larger.embedding.index))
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
            units = FieldMatrix.units(given.numbers, size, chunk)
            values = orbit(acting.operators, acting.words, units).T
            for projector in projectors:
                number_field, line = projector.family.number_field, projector.family.units
                first = projector.combinations.columns(slice(line))
                images = values.substituted(number_field.ground, number_field) @ first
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
            family, number_field, units = (
                projector.family,
                projector.family.number_field,
                projector.family.units,
            )
            lines = list(map(normalised, projector.lines))
            if acting.is_star_closed:
                lines = orthogonal_lines(lines)
            seeds = FieldMatrix.side_by_side([line.columns([0]) for line in lines])
            operators = [g.substituted(number_field.ground, number_field) for g in acting.operators]
            vectors = orbit(operators, acting.words, seeds).T @ projector.combinations
            shape, order = (size, len(lines), projector.size, units), (0, 1, 2, 3)
            if is_commutant:
                order = (0, 2, 1, 3)
            vectors = vectors.rearranged(shape, order, size)
            if is_commutant and units == 4:
                # The generators multiply these from the right; conjugating turns that round.
                signs = {(u, u): ONE * (-1 if u else 1) for u in range(4)}
                vectors = on_units(vectors, FieldMatrix.from_cells(number_field, signs, 4, 4))
            rows = len(lines) if is_commutant else projector.size
            families.append(replace(family, copies=in_lines(vectors, rows * units)))
            bar.update()
    return families
