"""Proves a block's products on one vector, at n² per product instead of n³.

Let the free algebra on the generators act on the table's space T by the table, and on the block's
space V by ρ. Let w_k spell basis element b_k. The claim is that ρ(f) = 0 for every
f = g·w_k − Σ c_j w_j, where g·b_k = Σ c_j b_j in the table. It follows from four exact checks.

1. Each w_k sends 1 to b_k. So f sends 1 to 0.
2. The maps R_h: b_k ↦ w_k·h·1 send 1 to h·1 and commute with the generators. So h₁⋯h_m·1 is
   R_hm⋯R_h1(1), such vectors span T, and f, which commutes with each R_h, is 0 on all of T.
3. For one v in V, the linear map φ: b_k ↦ ρ(w_k)v has ρ(g)φ = φ·g for each generator. So
   ρ(f)φ = φ·f = 0.
4. φ is onto V. So ρ(f) = 0.

Neither 2 nor 4 can be left out. Without 4, nothing is known of ρ outside the orbit of v. Without
2, T is only some module with V as a quotient, and need not be an associative algebra.

Checks 3 and 4 may be made in any basis of V, as similar matrices satisfy the same equations.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
from flint import fmpq_mat, nmod_mat

from ..base.progress import heartbeat
from ..core.action_table import ActionTable
from ..core.associativity import associativity_witness
from ..core.words import WordValues
from ..exact.matrices.operators import SparseOperator
from ..exact.matrices.rational import PRIME, RationalMatrix, pivot_columns, random_rows

# For a smaller table, or one with more terms in a product, check 2 costs more than is saved.
_SMALLEST_DIM = 100
_MOST_TERMS = 4
_LARGEST_KEPT = 2**10  # longer numerators are worth a change of basis


def is_worthwhile(table: ActionTable) -> bool:
    """Say whether the table is over ℚ, and large and sparse enough for this proof to save time."""
    if not table.field.is_rational or table.dim < _SMALLEST_DIM:
        return False
    terms = sum(len(column) for g in range(table.generator_count) for column in table.action(g))
    return terms <= _MOST_TERMS * table.generator_count * table.dim


def orbit_check(table: ActionTable) -> OrbitCheck | None:
    """Make checks 1 and 2 on a table over ℚ, and return the means to make the other two.

    Return None if either fails, or if the basis is not made of words.
    """
    if any(list(table.spelling(k).values()) != [1] for k in range(table.dim)):
        return None
    words = [word for k in range(table.dim) for word in table.spelling(k)]
    # Check 1.
    values = WordValues(table.unit, table.apply)
    if any(values[word] != table.basis_vector(k) for k, word in enumerate(words)):
        return None
    # Check 2.
    generators = map(table.generator, table.essential_generators)
    if any(table.multiply(table.unit, h) != h for h in generators):
        return None
    if associativity_witness(table):
        return None
    return OrbitCheck(table, words)


class OrbitCheck:
    """Makes checks 3 and 4 on one block after another.

    Vectors of V are rows here, so the generators act by their transposes, from the right. The
    vector v is the first unit vector.
    """

    def __init__(self, table: ActionTable, words: Sequence[str]) -> None:
        self._actions = [
            SparseOperator.from_rows(table.action(g)) for g in range(table.generator_count)
        ]
        ordered = _with_tails(words)
        row_of = {word: row for row, word in enumerate(ordered)}
        self._basis_rows = [row_of[word] for word in words]
        self._levels = _levels(ordered)

    def proves(self, generators: Sequence[fmpq_mat]) -> bool:
        """Try to prove that these square matrices multiply as the table says.

        True is a proof. False means only that none was found.
        """
        if not generators:
            return False
        transposes = [RationalMatrix.from_flint(generator).T for generator in generators]
        if max(matrix.largest for matrix in transposes) > _LARGEST_KEPT:
            transposes = self._on_orbit_basis(transposes)
        phi = _stacked(list(self._orbit_levels(transposes))).rows(self._basis_rows)
        if not _has_full_column_rank(phi):  # check 4
            return False
        pairs = zip(transposes, self._actions)
        return all((phi @ matrix).equals(action @ phi) for matrix, action in pairs)  # check 3

    def _orbit_levels(self, transposes: Sequence[RationalMatrix]) -> Iterator[RationalMatrix]:
        """Yield the rows ρ(w)v for the words w of each length in turn."""
        rows = RationalMatrix(np.eye(1, transposes[0].width, dtype=np.int64))
        yield rows
        for level in self._levels:
            heartbeat()
            rows = _stacked([rows.rows(tails) @ transposes[g] for g, tails in level.items()])
            yield rows

    def _on_orbit_basis(self, transposes: list[RationalMatrix]) -> list[RationalMatrix]:
        """Return similar matrices, on a basis of vectors ρ(w)v, where entries are usually short.

        If no such basis is found, the matrices stay as they are.
        """
        size, levels = transposes[0].width, []
        enough = size
        for level in self._orbit_levels(transposes):
            levels.append(level)
            count = sum(known.height for known in levels)
            if count < enough:
                continue
            rows = _stacked(levels)
            echelon, rank = nmod_mat(rows.T.residues(PRIME).tolist(), PRIME).rref()
            if rank == size:
                basis = rows.rows(pivot_columns(echelon, rank)).to_flint()
                inverse = basis.inv()
                similar = (basis * matrix.to_flint() * inverse for matrix in transposes)
                return list(map(RationalMatrix.from_flint, similar))
            enough = 2 * count
        return transposes


def _with_tails(words: Sequence[str]) -> list[str]:
    """List the words and all their tails, by length and then alphabetically."""
    known = {""}
    for word in words:
        while word not in known:
            known.add(word)
            word = word[1:]
    return sorted(known, key=lambda word: (len(word), word))


def _levels(ordered: Sequence[str]) -> list[dict[int, list[int]]]:
    """Say how the words of each length, from 1 on, are made from those one letter shorter.

    A level maps each first letter to the positions of its words' tails in the level before.
    """
    levels: list[dict[int, list[int]]] = []
    positions = {"": 0}
    for _, group in groupby(ordered[1:], key=len):
        words, level = list(group), defaultdict(list)
        for word in words:
            level[ord(word[0])].append(positions[word[1:]])
        levels.append(level)
        positions = {word: position for position, word in enumerate(words)}
    return levels


def _stacked(parts: Sequence[RationalMatrix]) -> RationalMatrix:
    return RationalMatrix.side_by_side([part.T for part in parts]).T


def _has_full_column_rank(matrix: RationalMatrix) -> bool:
    """Try to prove that the columns are independent. Mixing rows and residues only lose rank."""
    residues = RationalMatrix(matrix.residues(PRIME))
    mixed = (random_rows(matrix.width + 4, matrix.height, 0) @ residues).residues(PRIME)
    return bool(nmod_mat(mixed.tolist(), PRIME).rank() == matrix.width)
