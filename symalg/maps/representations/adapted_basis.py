"""A decomposition as the library uses it. `Decomposition` is its public face."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

import numpy as np
import sympy as sp

from ...base.progress import progress
from ...blocks.copies import Part, actions
from ...blocks.part_numbers import (
    SympyCells,
    as_floats,
    as_matrix,
    exact_columns,
    float_columns,
    weighted_entries,
)
from ...blocks.representation import Representation
from ...exact.conjugates import visible_parts
from ...exact.matrices.over_fields import Cells, FieldMatrix
from ...exact.polynomials import ONE
from ...exact.writing.styles import Spelling, spelling


class AdaptedBasis:
    """A representation with its parts, whose vectors side by side are the change of basis P.

    Part k has the columns from `starts[k]` up to `starts[k + 1]`.
    """

    def __init__(self, given: Representation, parts: Sequence[Part]) -> None:
        self.given, self.parts = given, tuple(parts)
        self.starts = [0, *accumulate(part.rows * part.multiplicity for part in parts)]
        self.is_unitary = all(part.copies.is_orthogonal for part in parts)
        self._numbers: dict[Part, Spelling] = {}

    def numbers(self, part: Part) -> Spelling:
        """Return the way to write the numbers of a part."""
        if part not in self._numbers:
            self._numbers[part] = spelling(part.embedding, self.given.field.numbers, "tower")
        return self._numbers[part]

    @cached_property
    def exact(self) -> sp.Matrix:
        """P in SymPy's numbers."""
        entries: SympyCells = {}
        with progress("Writing the basis", "columns", self.starts[-1]) as bar:
            for part, start in zip(self.parts, self.starts):
                columns = exact_columns(part, self.numbers(part))
                entries |= {(i, start + j): value for (i, j), value in columns.items()}
                bar.update(part.rows * part.multiplicity)
        return as_matrix(entries, self.given.size, self.starts[-1])

    @cached_property
    def floats(self) -> np.ndarray:
        """P in floats."""
        columns = np.hstack(list(map(float_columns, self.parts)))
        return columns.astype(complex if self.given.is_complex else float)

    @cached_property
    def float_generators(self) -> list[np.ndarray]:
        """The given matrices in floats."""
        size, ground = self.given.size, self.given.ground

        def floats(cells: Cells) -> np.ndarray:
            matrix = FieldMatrix.from_cells(ground.field, cells, size, size)
            return as_floats(matrix, ground, [ONE] * size)

        pairs = zip(self.given.real, self.given.imaginary)
        return [floats(a) + 1j * floats(b) if b else floats(a) for a, b in pairs]

    def images(self, part: Part) -> tuple[sp.ImmutableMatrix, ...]:
        """Return each generator's matrix on one copy of a part."""
        weights, found = part.copies.inner_weights, []
        for action in actions(self.given, part.copies):
            entries = weighted_entries(self.numbers(part), action, weights, weights)
            if part.is_doubled:
                entries = _realified(entries)
            found.append(as_matrix(entries, part.rows, part.rows).as_immutable())
        return tuple(found)


def _realified(entries: SympyCells) -> SympyCells:
    """Replace each entry a + bi by the real cell [[a, −b], [b, a]]."""
    cells = {}
    for (i, j), value in entries.items():
        a, b = visible_parts(value)
        cells[2 * i, 2 * j], cells[2 * i, 2 * j + 1] = a, -b
        cells[2 * i + 1, 2 * j], cells[2 * i + 1, 2 * j + 1] = b, a
    return cells
