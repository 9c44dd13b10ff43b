"""Idempotents and matrix units: preimages under the isomorphism, lifted over any radical."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import sympy as sp

from ..base.errors import NotSemisimpleError
from ..core.algebra import Algebra
from ..core.definition import Definition, definition_of, table_of
from ..core.element import Element
from ..core.terms import Terms
from ..exact.matrices.sparse import apply_matrix
from ..structure.center import center_vectors
from ..structure.complement import lifted_basis
from ..structure.radical import semisimple_quotient
from ..structure.subspaces import few_generators, generated
from .image_space import linear_image
from .isomorphism import Isomorphism, block_map_of
from .wedderburn import wedderburn


class _Blocks:
    """The blocks of a semisimple algebra that lies in A.

    `lifts` are its basis elements as elements of A. They are left out if it is A itself.
    """

    def __init__(self, A: Algebra, iso: Isomorphism, lifts: Sequence[Terms] | None = None) -> None:
        self._algebra, self._iso, self._lifts = A, iso, lifts
        self.sizes = [block.size for block in iso.blocks]

    def with_ones_at(self, number: int, cells: Iterable[tuple[int, int]]) -> Element:
        """Return the element of A that has ones in these cells of one block, and is else zero."""
        ones = {(r, c, 0): sp.S.One for r, c in cells}
        entries = [ones if n == number else {} for n in range(len(self.sizes))]
        x = block_map_of(self._iso).inverse(entries)
        if self._lifts is None:
            return x
        return linear_image(self._algebra, self._lifts, x)


def _blocks_of_complement(A: Algebra) -> _Blocks:
    """Return the blocks of the semisimple quotient, lifted to a complement of the radical."""
    table, quotient = table_of(A), semisimple_quotient(A)
    iso = wedderburn(quotient)
    lifts = lifted_basis(table, table_of(quotient).over(table.field), definition_of(A).involution)
    return _Blocks(A, iso, [table.field.write(x) for x in lifts])


def _blocks_of_center(A: Algebra) -> _Blocks:
    """Return the blocks of the centre's semisimple quotient, lifted into the centre.

    The radical may link blocks of A's own quotient, so that only their sum lifts to the centre.
    """
    table = table_of(A)
    basis = center_vectors(table)
    inner, words = generated(table, [basis[n] for n in few_generators(table, basis)])
    names = [f"z{g}" for g in range(inner.generator_count)]
    quotient = semisimple_quotient(Algebra(Definition(inner, names, f"Z({A})")))
    lifts = (apply_matrix(words.vectors, x) for x in lifted_basis(inner, table_of(quotient)))
    return _Blocks(A, wedderburn(quotient), [table.field.write(x) for x in lifts])


def _blocks(A: Algebra, central: bool = False) -> _Blocks:
    """Return the blocks of `A`, or with a radical those that lift into `A` or into its centre."""
    try:
        return _Blocks(A, wedderburn(A))
    except NotSemisimpleError:
        return _blocks_of_center(A) if central else _blocks_of_complement(A)


def central_idempotents(A: Algebra) -> tuple[Element, ...]:
    """The identity of each block of ``wedderburn(A)``, in the order of the blocks.

    With a radical, they are the identities of the indecomposable two-sided ideals whose sum is
    `A`. There may be fewer of those than the semisimple quotient has blocks.

    Parameters
    ----------
    A : Algebra

    Examples
    --------
    >>> sa.central_idempotents(sa.clifford(1))
    (1/2 + 1/2*e1, 1/2 - 1/2*e1)
    >>> sa.central_idempotents(sa.clifford(1, 0, 1))
    (1,)
    """
    blocks = _blocks(A, central=True)
    return tuple(
        blocks.with_ones_at(n, ((r, r) for r in range(size))) for n, size in enumerate(blocks.sizes)
    )


def primitive_idempotents(A: Algebra) -> tuple[Element, ...]:
    """Orthogonal primitive idempotents that sum to 1: the diagonal matrix units, block by block.

    With a radical, they are those of ``semisimple_quotient(A)``, lifted into `semisimple_part`.

    Parameters
    ----------
    A : Algebra

    Examples
    --------
    >>> sa.primitive_idempotents(sa.clifford(2))
    (1/2 + 1/2*e1, 1/2 - 1/2*e1)
    """
    blocks = _blocks(A)
    return tuple(
        blocks.with_ones_at(n, [(r, r)]) for n, size in enumerate(blocks.sizes) for r in range(size)
    )


def matrix_units(A: Algebra) -> tuple[tuple[tuple[Element, ...], ...], ...]:
    """``units[b][r][c]`` is the element with a single 1, at (r, c) of block b.

    With a radical, they are those of ``semisimple_quotient(A)``, lifted into `semisimple_part`.

    Parameters
    ----------
    A : Algebra

    Examples
    --------
    >>> sa.matrix_units(sa.clifford(2))[0][0][1]
    1/2*e2 + 1/2*e1*e2
    """
    blocks = _blocks(A)
    return tuple(
        tuple(tuple(blocks.with_ones_at(n, [(r, c)]) for c in range(size)) for r in range(size))
        for n, size in enumerate(blocks.sizes)
    )
