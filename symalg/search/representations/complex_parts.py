"""Finds the parts of complex matrices from those of the real matrices of twice the size.

The field gains i, and each real vector (x, y) becomes x + iy. A quaternion copy splits into two
complex ones. The resulting copies may be dependent or zero, so a basis of them is chosen last.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...blocks.copies import on_units, right_multiplications
from ...exact.fields.block_field import BlockField, Enlargement, with_i, with_square_root
from ...exact.fields.embedding import Embedding
from ...exact.matrices.elimination import normalised, orthogonal_lines
from ...exact.matrices.over_fields import FieldMatrix
from ...exact.polynomials import ONE
from .real_parts import CopyFamily, independent_lines


def distinct_copies(
    family: CopyFamily, copies: Sequence[FieldMatrix], is_orthogonal: bool
) -> list[FieldMatrix]:
    """Return a basis of the span of these copies, which Schur's lemma lets us treat as vectors."""
    height, width = copies[0].height, copies[0].width
    if family.units == 4:
        units = right_multiplications(family.squares, family.number_field)
        lines = [
            FieldMatrix.side_by_side([on_units(copy, u).reshaped(-1, 1) for u in units])
            for copy in copies
        ]
    else:
        lines = [copy.reshaped(-1, 1) for copy in copies]
    lines = list(map(normalised, independent_lines(lines)))
    if is_orthogonal and lines:
        lines = orthogonal_lines(lines)
    return [line.columns([0]).reshaped(height, width) for line in lines]


def _extensions(family: CopyFamily) -> Iterator[Enlargement]:
    """Yield the field with i adjoined, at each of the family's roots and at its conjugate.

    For quaternions √α is adjoined as well, and is the enlargement's new number.
    """
    for root in family.roots:
        mirror = Embedding(family.number_field, root).conjugate().index
        for chosen in dict.fromkeys([root, mirror]):
            first = with_i(Embedding(family.number_field, chosen))
            if not family.squares:
                yield first
                continue
            second = with_square_root(first.embedding, first.include(family.squares[0]))
            yield second._replace(old=second.include(first.old))


def _complex_copies(family: CopyFamily, extension: Enlargement) -> list[FieldMatrix]:
    """Return the family's copies as complex vectors of half the height."""
    field, half = extension.field, family.copies[0].height // 2
    assert field.i is not None
    moved = [copy.substituted(extension.old, field) for copy in family.copies]
    copies = [x.rows(slice(half)) + x.rows(slice(half, None)) * field.i for x in moved]
    if not family.squares:
        return copies
    # Quaternions split into two copies of the complex plane: 1 − ιi with −j times it, and those
    # times j, where ι is the complex unit and i is scaled to length 1.
    beta = extension.include(family.squares[1])
    unit = field.divide(field.i, extension.new)
    halves = (
        {(0, 0): ONE, (1, 0): -unit, (2, 1): -ONE, (3, 1): -unit},
        {(2, 0): ONE, (3, 0): -unit, (0, 1): beta, (1, 1): field.multiply(unit, beta)},
    )
    changes = [FieldMatrix.from_cells(field, cells, 4, 2) for cells in halves]
    return [on_units(copy, change) for copy in copies for change in changes]


def complex_families(family: CopyFamily, is_orthogonal: bool) -> list[CopyFamily]:
    """Return the families of the complex matrices that one family of the real ones gives."""
    found: dict[BlockField, CopyFamily] = {}
    for extension in _extensions(family):
        field = extension.field
        if field not in found:
            squares = tuple(map(extension.include, family.squares[1:]))
            empty = CopyFamily(family.field, field, (), squares, ())
            copies = distinct_copies(empty, _complex_copies(family, extension), is_orthogonal)
            found[field] = replace(empty, copies=copies)
        found[field] = replace(found[field], roots=(*found[field].roots, extension.embedding.index))
    return [family for family in found.values() if family.copies]
