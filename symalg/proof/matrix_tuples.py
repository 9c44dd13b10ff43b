"""A user's matrices, one per block, with the arithmetic that checking a map needs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import sympy as sp

from ..base.messages import shortened
from ..exact.conjugates import conjugate
from ..exact.symbols import renaming
from ..exact.writing.text import brief
from ..families.generating_matrices import MatrixLike, read_square_matrix
from ..scalars.tidying import tidy
from ..scalars.zero import is_zero


def _product(left: sp.SparseMatrix, right: sp.SparseMatrix) -> sp.SparseMatrix:
    """Multiply two square matrices. SymPy's product is slow on radicals, and does not expand."""
    rows, sums = defaultdict(list), defaultdict(list)
    for (k, j), value in right.todok().items():
        rows[k].append((j, value))
    for (i, k), a in left.todok().items():
        for j, b in rows[k]:
            sums[i, j].append(a * b)
    return _matrix(left.rows, {position: sp.Add(*terms) for position, terms in sums.items()})


def _matrix(size: int, entries: Mapping[tuple[int, int], sp.Expr]) -> sp.SparseMatrix:
    """Build a square matrix with tidy entries, in which symbols of one name are the same."""
    changes = renaming(entries.values())
    tidied = {position: tidy(value.xreplace(changes)) for position, value in entries.items()}
    return sp.SparseMatrix(size, size, tidied)


def _sum(left: sp.SparseMatrix, right: sp.SparseMatrix) -> sp.SparseMatrix:
    entries = dict(left.todok())
    for position, value in right.todok().items():
        entries[position] = entries[position] + value if position in entries else value
    return _matrix(left.rows, entries)


class MatrixTuple:
    """Square matrices that are added and multiplied block by block, with equality by proof."""

    def __init__(self, matrices: Sequence[sp.MatrixBase], is_bare: bool) -> None:
        self.matrices = list(matrices)
        self.is_bare = is_bare  # given as one matrix rather than as a tuple

    def _like(self, matrices: Iterable[sp.MatrixBase]) -> MatrixTuple:
        return MatrixTuple(list(matrices), self.is_bare)

    def as_given(self) -> sp.Matrix | tuple[sp.Matrix, ...]:
        """Return copies for a user: one matrix if it came as one, and otherwise a tuple."""
        copies = tuple(sp.Matrix(m) for m in self.matrices)
        return copies[0] if self.is_bare else copies

    def sizes_text(self) -> str:
        return " ⊕ ".join(f"{m.rows} × {m.rows}" for m in self.matrices) + " matrices"

    def identity(self) -> MatrixTuple:
        return self._like(sp.eye(m.rows) for m in self.matrices)

    def __add__(self, other: MatrixTuple) -> MatrixTuple:
        return self._like(map(_sum, self.matrices, other.matrices))

    def __mul__(self, other: MatrixTuple | sp.Expr) -> MatrixTuple:
        if isinstance(other, MatrixTuple):
            return self._like(map(_product, self.matrices, other.matrices))
        if other == 1:
            return self
        return self._like(
            _matrix(m.rows, {k: v * other for k, v in m.todok().items()}) for m in self.matrices
        )

    def star(self) -> MatrixTuple:
        """Return the conjugate transposes."""
        return self._like(
            _matrix(m.rows, {(j, i): conjugate(v) for (i, j), v in m.todok().items()})
            for m in self.matrices
        )

    def first_nonzero(self) -> str | None:
        """Describe the first non-zero entry and its place, or return None if all are zero."""
        for number, matrix in enumerate(self.matrices):
            for position, value in sorted(matrix.todok().items()):
                if not is_zero(value):
                    block = "" if self.is_bare else f" of block {number}"
                    return f"{shortened(brief(value), 60)} at entry {position}{block}"
        return None

    def __bool__(self) -> bool:
        return self.first_nonzero() is not None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MatrixTuple) and not self + other * sp.S.NegativeOne


def is_matrix_list(value: object) -> bool:
    """Return whether a value is a list of matrices, as opposed to one matrix's list of rows."""

    def is_matrix(part: object) -> bool:
        if isinstance(part, list | tuple):
            return bool(part) and isinstance(part[0], list | tuple)
        return bool(getattr(part, "is_Matrix", False)) or getattr(part, "ndim", 0) == 2

    return isinstance(value, list | tuple) and bool(value) and all(map(is_matrix, value))


def read_matrix_tuple(image: MatrixLike | Sequence[MatrixLike], what: str) -> MatrixTuple:
    """Read a user's square matrix, or a list of them. `what` names it in errors."""
    if is_matrix_list(image):
        return MatrixTuple([read_square_matrix(part, what) for part in image], is_bare=False)
    return MatrixTuple([read_square_matrix(image, what)], is_bare=True)
