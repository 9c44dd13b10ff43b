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

import numpy as np
from flint import fmpq_mat, nmod_mat

from ..base.progress import heartbeat
from ..core.action_table import ActionTable
from ..core.associativity import associativity_witness
from ..core.words import WordValues
from ..exact.matrices.operators import SparseOperator
from ..exact.matrices.rational import PRIME, RationalMatrix, pivot_columns, random_rows

# For a smaller table, or one with more terms in a product, check 2 costs more than is saved.
_SMALLEST_DIM, _MOST_TERMS = 100, 4
_LARGEST_KEPT = 2**10  # longer numerators are worth a change of basis


def is_worthwhile(table: ActionTable) -> bool:
    if not table.field.is_rational or table.dim < _SMALLEST_DIM:
        return False
    terms = sum(len(column) for g in range(table.generator_count) for column in table.action(g))
    return terms <= _MOST_TERMS * table.generator_count * table.dim


def orbit_check(table: ActionTable) -> OrbitCheck | None:
    """For a table over ℚ on a basis of words, if it passes checks 1 and 2."""
    if any(list(table.spelling(k).values()) != [1] for k in range(table.dim)):
        return None
    words = [word for k in range(table.dim) for word in table.spelling(k)]
    values = WordValues(table.unit, table.apply)
    if any(values[word] != table.basis_vector(k) for k, word in enumerate(words)):
        return None
    generators = map(table.generator, table.essential_generators)
    if any(table.multiply(table.unit, h) != h for h in generators) or associativity_witness(table):
        return None
    return OrbitCheck(table, words)


class OrbitCheck:
    """Checks 3 and 4. Vectors of V are rows here."""

    def __init__(self, table: ActionTable, words: Sequence[str]) -> None:
        self._actions = [
            SparseOperator.from_rows(table.action(g)) for g in range(table.generator_count)
        ]
        known = {""}
        for word in words:
            while word not in known:
                known.add(word)
                word = word[1:]
        # For each length and first letter, the places of the words' tails among the shorter ones.
        tails: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        rows, starts = {"": 0}, {0: 0}
        for word in sorted(known, key=lambda w: (len(w), w))[1:]:
            starts.setdefault(len(word), len(rows))
            rows[word] = len(rows)
            tails[len(word)][ord(word[0])].append(rows[word[1:]] - starts[len(word) - 1])
        self._levels, self._basis_rows = list(tails.values()), [rows[word] for word in words]

    def proves(self, generators: Sequence[fmpq_mat]) -> bool:
        """True is a proof for these square matrices. False means only that none was found."""
        if not generators:
            return False
        movers = [RationalMatrix.from_flint(generator).T for generator in generators]
        if max(mover.largest for mover in movers) > _LARGEST_KEPT:
            movers = self._on_orbit_basis(movers)
        orbit = _stacked(list(self._orbit_levels(movers))).rows(self._basis_rows)
        return _has_full_width(orbit) and all(
            (orbit @ mover).equals(action @ orbit) for mover, action in zip(movers, self._actions)
        )

    def _orbit_levels(self, movers: Sequence[RationalMatrix]) -> Iterator[RationalMatrix]:
        """The rows ρ(w)v for the words w of each length, with the first unit vector as v."""
        rows = RationalMatrix(np.eye(1, movers[0].width, dtype=np.int64))
        yield rows
        for level in self._levels:
            heartbeat()
            rows = _stacked([rows.rows(tails) @ movers[g] for g, tails in level.items()])
            yield rows

    def _on_orbit_basis(self, movers: list[RationalMatrix]) -> list[RationalMatrix]:
        """Similar matrices, on a basis of vectors ρ(w)v. As a rule their entries are short."""
        size, levels = movers[0].width, []
        enough = size
        for level in self._orbit_levels(movers):
            levels.append(level)
            if (count := sum(level.height for level in levels)) >= enough:
                enough, rows = 2 * count, _stacked(levels)
                echelon, rank = nmod_mat(rows.T.residues(PRIME).tolist(), PRIME).rref()
                if rank == size:
                    basis = rows.rows(pivot_columns(echelon, rank)).to_flint()
                    inverse = basis.inv()
                    similar = (basis * mover.to_flint() * inverse for mover in movers)
                    return list(map(RationalMatrix.from_flint, similar))
        return movers


def _stacked(parts: Sequence[RationalMatrix]) -> RationalMatrix:
    return RationalMatrix.side_by_side([part.T for part in parts]).T


def _has_full_width(matrix: RationalMatrix) -> bool:
    """Whether its rank is seen to be its width. Mixing rows and taking residues only lose rank."""
    residues = RationalMatrix(matrix.residues(PRIME))
    mixed = (random_rows(matrix.width + 4, matrix.height, 0) @ residues).residues(PRIME)
    return bool(nmod_mat(mixed.tolist(), PRIME).rank() == matrix.width)
