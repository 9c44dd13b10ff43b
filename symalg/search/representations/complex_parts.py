"""From the parts of complex matrices, read as real ones of twice the size, to complex parts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...blocks.copies import on_units, right_multiplications
from ...exact.fields.block_field import Extension, with_i, with_square_root
from ...exact.fields.embedding import Place
from ...exact.matrices.elimination import normalised, orthogonal_lines
from ...exact.matrices.over_fields import FieldMatrix
from ...exact.polynomials import ONE, compose
from .real_parts import Family, independent_lines


def distinct_copies(
    family: Family, copies: Sequence[FieldMatrix], is_orthogonal: bool
) -> list[FieldMatrix]:
    """A basis of the span of these copies, which by Schur's lemma may be treated as vectors."""
    modulus, (height, width) = family.tower.modulus, (copies[0].height, copies[0].width)
    lines = [copy.reshaped(-1, 1) for copy in copies]
    if family.units == 4:
        units = right_multiplications(family.squares, modulus)
        lines = [
            FieldMatrix.side_by_side([on_units(copy, u).reshaped(-1, 1) for u in units])
            for copy in copies
        ]
    lines = list(map(normalised, independent_lines(lines)))
    if is_orthogonal and lines:
        assert family.tower.conjugate is not None
        lines = orthogonal_lines(lines, family.tower.conjugate)
    return [line.columns([0]).reshaped(height, width) for line in lines]


def _extensions(family: Family) -> Iterator[Extension]:
    """With i, and for quaternions with √α as the new number."""
    for root in family.roots:
        mirror = Place(family.tower.modulus, root).mirror()
        for chosen in dict.fromkeys([root, mirror]):
            first = with_i(family.tower, chosen)
            if not family.squares:
                yield first
                continue
            alpha = compose(family.squares[0], first.old, first.tower.modulus)
            second = with_square_root(first.tower, first.root, alpha)
            yield replace(second, old=compose(first.old, second.old, second.tower.modulus))


def _complex_copies(family: Family, extension: Extension) -> list[FieldMatrix]:
    tower, half = extension.tower, family.copies[0].height // 2
    assert tower.i is not None
    moved = [copy.substituted(extension.old, tower.modulus) for copy in family.copies]
    copies = [x.rows(slice(half)) + x.rows(slice(half, None)) * tower.i for x in moved]
    if not family.squares:
        return copies
    # Quaternions split into two copies of the complex plane: 1 − ιi with −j times it, and those
    # times j, where ι is the complex unit and i is scaled to length 1.
    beta = compose(family.squares[1], extension.old, tower.modulus)
    unit = tower.i * tower.reciprocal(extension.new) % tower.modulus
    halves = (
        {(0, 0): ONE, (1, 0): -unit, (2, 1): -ONE, (3, 1): -unit},
        {(2, 0): ONE, (3, 0): -unit, (0, 1): beta, (1, 1): unit * beta % tower.modulus},
    )
    changes = [FieldMatrix.from_cells(tower.modulus, cells, 4, 2) for cells in halves]
    return [on_units(copy, change) for copy in copies for change in changes]


def complex_families(family: Family, is_orthogonal: bool) -> list[Family]:
    found: dict[object, Family] = {}
    for extension in _extensions(family):
        tower = extension.tower
        if tower not in found:
            squares = tuple(compose(s, extension.old, tower.modulus) for s in family.squares[1:])
            empty = Family(family.field, tower, (), squares, ())
            copies = distinct_copies(empty, _complex_copies(family, extension), is_orthogonal)
            found[tower] = replace(empty, copies=copies)
        found[tower] = replace(found[tower], roots=(*found[tower].roots, extension.root))
    return [family for family in found.values() if family.copies]
