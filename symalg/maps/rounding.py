"""Builds the float maps from the exact data, with every entry correct to rounding."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpq_mat

from ..blocks.block import REAL_DIMENSION, Block
from ..blocks.component import CONJUGATION_SIGNS, Site
from ..blocks.exact_maps import ExactMaps
from ..core.signed import SignedMap
from ..core.words import WordValues
from ..exact.matrices.over_fields import FieldMatrix
from ..exact.matrices.rational import RationalMatrix
from ..exact.matrices.rounding import rounded
from ..exact.matrices.sparse import from_dense
from ..exact.polynomials import ONE, THETA
from ..search.anticommuting import recognise_blades
from .float_maps import LinearMaps, too_large

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def _rounded(site: Site, rows: fmpq_mat) -> np.ndarray:
    """Return flattened thin matrices as floats of shape (count, n, n, real parts)."""
    component, exact = site.component, RationalMatrix.from_flint(rows)
    n, units, count = component.size, component.units, rows.nrows()
    by_power = exact.numerators.reshape(count, n * units, component.degree, n).transpose(2, 0, 1, 3)
    planes = by_power.reshape(component.degree, count, -1)
    matrix = FieldMatrix(component.number_field, planes, exact.denominator)
    # Entry (r, c) of unit u is multiplied by √(w_r/w_c), and by the unit's length.
    lengths = [w * component.unit_square(u) for w in component.weights for u in range(units)]
    tops, bottoms = zip(*product(lengths, component.weights))
    try:
        values = rounded(matrix, site.embedding, tops, bottoms).reshape(count, n, units, n)
    except OverflowError:
        raise too_large("A number in the blocks of this algebra") from None
    parts = [values.real, values.imag] if site.field == "C" else [values]
    return np.concatenate(parts, axis=2).swapaxes(2, 3)


def dense_maps(exact: ExactMaps, blocks: Sequence[Block]) -> LinearMaps:
    """Round the images of the basis, and of its dual for the inverse, into two dense matrices."""
    dim = exact.algebra.dim
    rows = {component: exact.rows(component) for component in exact.evaluators}
    forward, inverse = [], []
    for site, block in zip(exact.sites, blocks):
        parts = REAL_DIMENSION[block.field]
        forward.append(_rounded(site, rows[site.component]).reshape(dim, -1))
        # x_k = Σ multiplicity · Re tr(ρ(dual_k) M), and Re(pq) pairs p with the conjugate of q.
        dual = _rounded(site, exact.dual_rows(site.component) * (parts * block.size))
        inverse.append((dual.swapaxes(1, 2) * CONJUGATION_SIGNS[:parts]).reshape(dim, -1))
    # Adding 0.0 clears the signs of zeros.
    return LinearMaps(blocks, np.hstack(forward), np.ascontiguousarray(np.hstack(inverse).T) + 0.0)


def _signed_generators(exact: ExactMaps, site: Site) -> list[SignedMap] | None:
    """Return the generators as signed maps of a column's real parts, or None if they are not."""
    component = site.component
    # The coefficients are the real parts themselves if θ is rational or +i, and nothing is scaled.
    is_plain = component.degree == 1 or (
        component.number_field.modulus == THETA**2 + 1 and site.embedding.ball.imag > 0
    )
    if not is_plain or any(value != ONE for value in component.weights + component.squares):
        return None
    maps = []
    for generator in exact.evaluators[component].generators:
        targets, signs = [], []
        for column in from_dense(generator):
            if len(column) != 1:
                return None
            ((row, value),) = column.items()
            if abs(value) != 1:
                return None
            targets.append(row)
            signs.append(int(value))
        maps.append(SignedMap(np.array(targets), np.array(signs)))
    return maps


def _signed_rows(block: Block, generators: list[SignedMap], words: Sequence[str]) -> csr_array:
    """Return a row for each word, which holds the real parts of its matrix in the block."""
    import scipy.sparse

    n, parts = block.size, REAL_DIMENSION[block.field]
    identity = SignedMap(np.arange(n) * parts, np.ones(n))
    values = WordValues(identity, lambda g, tail: generators[g].after(tail))
    images = [values[word] for word in words]
    targets = np.stack([image.targets for image in images])
    signs = np.stack([image.sign for image in images])
    # Each column of a matrix has one entry ±1, in this row and this real part.
    row, part = np.divmod(targets, parts)
    positions = (row * n + np.arange(n)) * parts + part
    data = signs.ravel(), positions.ravel(), np.arange(len(words) + 1) * n
    return scipy.sparse.csr_array(data, shape=(len(words), block.dim))


def sparse_maps(exact: ExactMaps, blocks: Sequence[Block]) -> LinearMaps | None:
    """Return sparse maps if the basis is of blades that go to signed permutations, or else None.

    They hold dim·n entries in place of dim².
    """
    import scipy.sparse

    table = exact.algebra.table
    spellings = [table.spelling(k) for k in range(table.dim)]
    if not recognise_blades(table) or any(list(s.values()) != [1] for s in spellings):
        return None
    words = [word for spelling in spellings for word in spelling]
    forward, inverse = [], []
    for site, block in zip(exact.sites, blocks):
        generators = _signed_generators(exact, site)
        if generators is None:
            return None
        rows = _signed_rows(block, generators, words)
        forward.append(rows)
        # The blades' matrices are orthogonal to each other, so the inverse is a scaled transpose.
        inverse.append(rows * (REAL_DIMENSION[block.field] * block.size / table.dim))
    return LinearMaps(
        blocks, scipy.sparse.hstack(forward, "csc"), scipy.sparse.hstack(inverse, "csr").T
    )
