"""Idempotents and matrix units, as preimages under the isomorphism."""

from __future__ import annotations

from collections.abc import Iterable

import sympy as sp

from ..core.algebra import Algebra
from ..core.element import Element
from .isomorphism import Isomorphism, block_map_of
from .wedderburn import wedderburn


def _with_ones_at(iso: Isomorphism, number: int, cells: Iterable[tuple[int, int]]) -> Element:
    ones = {(r, c, 0): sp.S.One for r, c in cells}
    return block_map_of(iso).inverse([ones if n == number else {} for n in range(len(iso.blocks))])


def central_idempotents(A: Algebra) -> tuple[Element, ...]:
    """The identity of each block of ``wedderburn(A)``, in the order of the blocks.

    Parameters
    ----------
    A : Algebra

    Examples
    --------
    >>> sa.central_idempotents(sa.clifford(1))
    (1/2 + 1/2*e1, 1/2 - 1/2*e1)
    """
    iso = wedderburn(A)
    return tuple(
        _with_ones_at(iso, n, ((r, r) for r in range(block.size)))
        for n, block in enumerate(iso.blocks)
    )


def primitive_idempotents(A: Algebra) -> tuple[Element, ...]:
    """Orthogonal primitive idempotents that sum to 1: the diagonal matrix units, block by block.

    Parameters
    ----------
    A : Algebra

    Examples
    --------
    >>> sa.primitive_idempotents(sa.clifford(2))
    (1/2 + 1/2*e1, 1/2 - 1/2*e1)
    """
    iso = wedderburn(A)
    return tuple(
        _with_ones_at(iso, n, [(r, r)])
        for n, block in enumerate(iso.blocks)
        for r in range(block.size)
    )


def matrix_units(A: Algebra) -> tuple[tuple[tuple[Element, ...], ...], ...]:
    """``units[b][r][c]`` is the element with a single 1, at (r, c) of block b.

    Parameters
    ----------
    A : Algebra

    Examples
    --------
    >>> sa.matrix_units(sa.clifford(2))[0][0][1]
    1/2*e2 + 1/2*e1*e2
    """
    iso = wedderburn(A)
    return tuple(
        tuple(
            tuple(_with_ones_at(iso, n, [(r, c)]) for c in range(block.size))
            for r in range(block.size)
        )
        for n, block in enumerate(iso.blocks)
    )
