"""A finite group's character table as users see it: its indexing and its display."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import overload

import numpy as np
import sympy as sp
from numpy.typing import DTypeLike

from ..blocks.block import Block
from ..core.algebra import Algebra
from ..core.definition import definition_of
from ..core.element import Element
from ..exact.writing.text import scalar_text
from ..text.latex import latex_scalar, latex_text, monomial_latex
from ..text.printing import Monomial, grid_text, monomial_text

_SHOWN, _SHOWN_POINTS = 24, 12

Row = tuple[sp.Expr, ...]


def _cycles_text(images: Sequence[int]) -> str:
    """Write a permutation as "(0 1)(2 3)", and the identity as "()"."""
    from sympy.combinatorics import Permutation

    cycles = Permutation(images).cyclic_form
    if not cycles:
        return "()"
    return "".join(f"({' '.join(map(str, cycle))})" for cycle in cycles)


class CharacterTable(Sequence[Row]):
    """The characters of a finite group, as `character_table` returns them.

    It is a sequence of rows: ``table[i][j]`` and ``table[i, j]`` are character i on class j, and
    ``sympy.Matrix(table)`` holds them all. Rows go by degree, the trivial one first, and classes by
    the order of their members. A display is cut at 24 of each; ``sympy.latex(table)`` is whole.
    """

    def __init__(
        self,
        algebra: Algebra,
        classes: Sequence[tuple[int, int, int]],
        rows: Sequence[tuple[int, Block, Row]],
    ) -> None:
        """Take each class as (basis index, order, size), and each row as (index, block, values)."""
        self._algebra = algebra
        self._members, self._orders, self._sizes = zip(*classes)
        self._block_indices, self._blocks, self._rows = zip(*rows)

    @property
    def algebra(self) -> Algebra:
        """The group algebra."""
        return self._algebra

    @property
    def representatives(self) -> tuple[Element, ...]:
        """For each conjugacy class, its first member in the basis."""
        return tuple(self._algebra.basis[k] for k in self._members)

    @property
    def sizes(self) -> tuple[int, ...]:
        """The number of members of each class."""
        return self._sizes

    @property
    def blocks(self) -> tuple[Block, ...]:
        """For each row, its block, whose `field` is the type: "R", "C" or "H"."""
        return self._blocks

    @property
    def block_indices(self) -> tuple[int, ...]:
        """For each row, its block's place in ``wedderburn(algebra).blocks`` and ``iso(x)``."""
        return self._block_indices

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Row, ...]: ...
    @overload
    def __getitem__(self, index: tuple[int, int]) -> sp.Expr: ...
    @overload
    def __getitem__(self, index: tuple[slice, int] | tuple[int, slice]) -> Row: ...
    def __getitem__(self, index: int | slice | tuple[int | slice, int | slice]) -> object:
        if not isinstance(index, tuple):
            return self._rows[index]
        row, column = index
        if isinstance(row, slice):
            return tuple(values[column] for values in self._rows[row])
        return self._rows[operator.index(row)][column]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self._rows, object).astype(object if dtype is None else dtype)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CharacterTable) and self._algebra == other._algebra

    def __hash__(self) -> int:
        return hash(self._algebra)

    def _permutations(self, most: int | None) -> list[str]:
        """Write the first `most` representatives as cycles, if the group acts on few points."""
        definition = definition_of(self._algebra)
        real = definition if definition.real_form is None else definition.real_form
        known = real.permutations
        if not known or len(known[0]) > min(_SHOWN_POINTS, len(known) - 1):
            return []
        stride = definition.dim // len(known)  # 2 with complex scalars, where i·g follows g
        return [_cycles_text(known[k // stride]) for k in self._members[:most]]

    def _cells(
        self,
        most: int | None,
        text: Callable[[str], str],
        monomial: Callable[[Monomial], str],
        scalar: Callable[[sp.Expr], str],
    ) -> tuple[list[list[str]], list[list[str]]]:
        """Return the heading's rows and the characters' rows, cut at `most` classes and rows."""
        names = map(definition_of(self._algebra).basis_name, self._members[:most])
        heading = [[text("class"), *map(monomial, names)]]
        if permutations := self._permutations(most):
            heading.append([text("cycles"), *map(text, permutations)])
        heading.append([text("order"), *map(str, self._orders[:most])])
        heading.append([text("size"), *map(str, self._sizes[:most])])
        body = [
            [text(str(block)), *map(scalar, row[:most])]
            for block, row in zip(self._blocks, self._rows[:most])
        ]
        return heading, body

    def _headline(self) -> str:
        return f"Characters of {self._algebra}"

    def _notes(self) -> list[str]:
        notes = []
        is_complex = definition_of(self._algebra).is_complex
        if not is_complex and any(block.field == "C" for block in self._blocks):
            notes.append("each complex row also stands for its conjugate")
        if len(self._sizes) > _SHOWN:
            notes.append(
                f"{min(len(self), _SHOWN)} of {len(self)} rows and {_SHOWN} of {len(self._sizes)} "
                "classes shown; sympy.Matrix(table) has all"
            )
        return [f"({note})" for note in notes]

    def __repr__(self) -> str:
        heading, body = self._cells(_SHOWN, str, monomial_text, scalar_text)
        lines = grid_text(heading + body)
        lines.insert(len(heading), "-" * max(map(len, lines)))
        return "\n".join([self._headline(), *lines, *self._notes()])

    def _array_latex(self, most: int | None) -> str:
        heading, body = self._cells(most, latex_text, monomial_latex, latex_scalar)
        above, below = (r" \\ ".join(map(" & ".join, rows)) for rows in (heading, body))
        columns = "l|" + "c" * (len(heading[0]) - 1)
        return rf"\begin{{array}}{{{columns}}}{above} \\ \hline {below}\end{{array}}"

    def _latex(self, printer: object = None) -> str:
        return self._array_latex(None)

    def _repr_latex_(self) -> str:
        notes = (rf"\text{{{note}}}" for note in self._notes())
        lines = [latex_text(self._headline()), self._array_latex(_SHOWN), *notes]
        body = r" \\[1ex] ".join(f"& {line}" for line in lines)
        return rf"$\displaystyle\begin{{aligned}}{body}\end{{aligned}}$"
