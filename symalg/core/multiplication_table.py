"""This module shows the multiplication table to users."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, overload

import numpy as np
import sympy as sp
from numpy.typing import DTypeLike

from ..base.messages import shortened
from ..text.html_tables import html_table
from ..text.printing import grid_text
from .definition import table_of
from .element import Element, from_vector

if TYPE_CHECKING:
    from .algebra import Algebra

_SHOWN = 16


class MultiplicationTable(Sequence[tuple[Element, ...]]):
    """The products of basis elements, computed on demand. ``A.table()`` makes one.

    ``table[i][j]`` and ``table[i, j]`` are ``A.basis[i] * A.basis[j]``. `from_table` reads it back,
    and ``numpy.array(table)`` holds the structure constants ``c[i][j][k]``.

    Attributes
    ----------
    algebra : Algebra
    """

    def __init__(self, algebra: Algebra) -> None:
        self.algebra = algebra

    def __len__(self) -> int:
        return self.algebra.dim

    @overload
    def __getitem__(self, index: int) -> tuple[Element, ...]: ...
    @overload
    def __getitem__(self, index: slice) -> list[tuple[Element, ...]]: ...
    @overload
    def __getitem__(self, index: tuple[int, int]) -> Element: ...
    @overload
    def __getitem__(self, index: tuple[int, int, int]) -> sp.Expr: ...
    def __getitem__(self, index: int | slice | tuple[int, ...]) -> object:
        basis = self.algebra.basis
        if isinstance(index, tuple):
            row, column, *rest = index
            product = basis[row] * basis[column]
            if not rest:
                return product
            (k,) = rest
            return product[k]
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        return tuple(basis[index] * right for right in basis)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> np.ndarray:
        return np.array([[x.coefficients for x in row] for row in self], dtype or object)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MultiplicationTable) and self.algebra == other.algebra

    def __hash__(self) -> int:
        return hash(self.algebra)

    def text(self, most: int | None = None) -> str:
        """Return the table as text: all of it, or its first `most` rows and columns."""
        if most:
            cells = table_cells(self.algebra, most, 40)
        else:
            cells = table_cells(self.algebra, len(self), 10**6)
        return "\n".join(grid_text(cells))

    def __repr__(self) -> str:
        return self.text(_SHOWN)

    def _repr_html_(self) -> str:
        caption = f"Products in {self.algebra}: row times column"
        return html_table(table_cells(self.algebra, _SHOWN, 40), caption, align="right")


def table_cells(algebra: Algebra, most: int, width: int) -> list[list[str]]:
    """Return the headed table as text cells, cut to `most` rows and `width` characters a cell."""
    table = table_of(algebra)
    shown = [from_vector(algebra, table.basis_vector(k)) for k in range(min(algebra.dim, most))]
    more = ["…"] if algebra.dim > most else []
    rows = [["", *map(str, shown), *more]]
    rows += [[str(x), *(shortened(str(x * y), width) for y in shown), *more] for x in shown]
    if more:
        rows.append(["…"] * len(rows[0]))
    return rows
