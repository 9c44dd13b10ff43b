"""Finds the subspaces on which an algebra of real matrices acts by each of its blocks.

For dual bases b and b′ of the algebra and any vector v, the columns Σ b·v ρ(b′)₀ₖ are a copy of the
block ρ, or zero: they are the matrix units Eₖ₀ applied to v. So a basis of the range of E₀₀ gives
all the copies. A "line" is one vector of that basis, times 1, i, j and k if the block is
quaternionic. Those are its quaternion units, and a real or complex block has just one.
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
class CopyFamily:
    """The equal copies of one block, before their weights are known.

    Conjugate blocks share the vectors: there is one block for each of the `roots`.
    """

    field: str  # "R", "C" or "H"
    number_field: BlockField
    roots: tuple[int, ...]  # the indices of the number field's embeddings
    squares: tuple[fmpq_poly, ...]  # minus the squares of i and j, for a quaternion block
    copies: Sequence[FieldMatrix]

    @property
    def units(self) -> int:
        """The number of quaternion units."""
        return 2 ** len(self.squares)


@dataclass
class _BlockProjector:
    """The matrix units Eₖ₀ of one family, and the part of the range of E₀₀ that is known."""

    family: CopyFamily
    size: int
    combinations: FieldMatrix  # column (k, u): Eₖ₀ times quaternion unit u, in the algebra's basis
    lines: list[FieldMatrix] = field(default_factory=list)  # a basis of the range of E₀₀

    @property
    def dimension(self) -> int:
        """The real dimension of the copies that were found so far."""
        family = self.family
        return len(self.lines) * self.size * REAL_DIMENSION[family.field] * len(family.roots)


def _with_given_numbers(
    site: Site, table: ActionTable, given: Field, is_orthogonal: bool
) -> Enlargement:
    """Return the site's field together with `given`, the field of the user's matrices.

    A complex block keeps its conjugation only for an orthogonal basis, as nothing else needs it.
    """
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
    """Return the matrix units Eₖ₀, times each quaternion unit, in the algebra's basis.

    `form` is the trace form, whose inverse gives the dual basis. All share one unknown scale.
    """
    number_field = component.number_field
    n, units, degree = component.size, component.units, component.degree
    images = Evaluator(component, table)
    first_rows = [
        dict(enumerate(images.basis(k).entries()[: units * degree * n])) for k in range(table.dim)
    ]
    flat = RationalMatrix.from_columns(first_rows, units * degree * n)
    # The axes (unit, power of θ, column, basis element) become (power, element, column, unit).
    planes = flat.numerators.reshape(units, degree, n, -1).transpose(1, 3, 2, 0)
    entries = FieldMatrix(number_field, planes.reshape(degree, table.dim, -1), flat.denominator)
    # The real part of q·u, for a quaternion unit u, is q's coefficient of u times u².
    one, *imaginary = unit_weights(component.squares, number_field)
    signed = [one, *(-weight for weight in imaginary)]
    entries = entries.entrywise(FieldMatrix.column(number_field, signed * n).T)
    return form.substituted(number_field.ground, number_field).solve(entries).primitive()


def _projectors(acting: ActingAlgebra, given: Field) -> list[_BlockProjector]:
    """Return one projector for each set of blocks that share a component and a field."""
    table, sites = table_of(acting.algebra), derived_sites(acting.algebra)
    form, found = table_form(table), {}
    components = dict.fromkeys(site.component for site in sites)
    combinations = {c: _unit_combinations(c, table, form) for c in components}
    for site in sites:
        larger = _with_given_numbers(site, table, given, acting.is_star_closed)
        key = site.component, site.field, larger.field
        if key not in found:
            squares = tuple(map(larger.include, site.component.squares))
            moved = combinations[site.component].substituted(larger.old, larger.field)
            family = CopyFamily(site.field, larger.field, (), squares, ())
            found[key] = _BlockProjector(family, site.component.size, moved)
        family = found[key].family
        found[key].family = replace(family, roots=(*family.roots, larger.embedding.index))
    return list(found.values())


def independent_lines(lines: Sequence[FieldMatrix]) -> list[FieldMatrix]:
    """Keep the lines that are independent of those before them.

    Each must lie in the span of those before, or meet it only in zero.
    """
    lines = [line for line in lines if line]
    if not lines:
        return []
    width = lines[0].width
    found = set(independent(FieldMatrix.side_by_side(lines)))
    return [x for k, x in enumerate(lines) if found.issuperset(range(k * width, (k + 1) * width))]


def _chunks(size: int, dim: int) -> Iterator[range]:
    """Yield ever longer runs of unit vectors, since the first few are often enough."""
    start, step = 0, 8
    while start < size:
        step = max(1, min(step, _CHUNK // (size * dim)))
        yield range(start, min(start + step, size))
        start, step = start + step, 2 * step


def _find_ranges(
    acting: ActingAlgebra, projectors: list[_BlockProjector], size: int, given: Field
) -> None:
    """Fill in each projector's lines, by applying E₀₀ to standard vectors until none is missing."""
    with progress("Finding the parts", "dimensions", size) as bar:
        for chunk in _chunks(size, len(acting.words) * given.degree):
            standard = FieldMatrix.units(given.numbers, size, chunk)
            values = orbit(acting.operators, acting.words, standard).T
            for projector in projectors:
                number_field, line_width = projector.family.number_field, projector.family.units
                first = projector.combinations.columns(slice(line_width))
                images = values.substituted(number_field.ground, number_field) @ first
                before = projector.dimension
                fresh = in_lines(images.reshaped(size, -1), line_width)
                projector.lines = independent_lines([*projector.lines, *fresh])
                bar.update(projector.dimension - before)
            if sum(projector.dimension for projector in projectors) == size:
                return


def _copies(
    acting: ActingAlgebra, projector: _BlockProjector, size: int, is_commutant: bool
) -> Sequence[FieldMatrix]:
    """Apply the matrix units to a basis of the range of E₀₀, and group the results into copies.

    The algebra's matrix units lead from row to row, and the commutant's from copy to copy.
    """
    number_field, units = projector.family.number_field, projector.family.units
    lines = list(map(normalised, projector.lines))
    if acting.is_star_closed:
        lines = orthogonal_lines(lines)
    seeds = FieldMatrix.side_by_side([line.columns([0]) for line in lines])
    operators = [g.substituted(number_field.ground, number_field) for g in acting.operators]
    vectors = orbit(operators, acting.words, seeds).T @ projector.combinations
    shape = size, len(lines), projector.size, units
    if not is_commutant:
        return in_lines(vectors.rearranged(shape, (0, 1, 2, 3), size), projector.size * units)
    vectors = vectors.rearranged(shape, (0, 2, 1, 3), size)
    if units == 4:
        # The generators multiply these from the right; conjugating turns that round.
        signs = {(0, 0): ONE, (1, 1): -ONE, (2, 2): -ONE, (3, 3): -ONE}
        vectors = on_units(vectors, FieldMatrix.from_cells(number_field, signs, 4, 4))
    return in_lines(vectors, len(lines) * units)


def real_families(
    acting: ActingAlgebra, size: int, given: Field, is_commutant: bool
) -> list[CopyFamily]:
    """Split the space into families of equal copies, by the blocks of the acting algebra."""
    projectors, families = _projectors(acting, given), []
    _find_ranges(acting, projectors, size, given)
    with progress("Choosing bases", "blocks", len(projectors)) as bar:
        for projector in projectors:
            copies = _copies(acting, projector, size, is_commutant)
            families.append(replace(projector.family, copies=copies))
            bar.update()
    return families
