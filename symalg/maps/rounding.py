"""Builds the float maps from the exact data, with every entry correct to rounding."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np
from flint import fmpq_mat

from ..blocks.block import REAL_DIMENSION, Block
from ..blocks.component import Site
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
    dim = exact.algebra.dim
    rows = {component: exact.rows(component) for component in exact.evaluators}
    forward, inverse = [], []
    for site, block in zip(exact.sites, blocks):
        parts = REAL_DIMENSION[block.field]
        forward.append(_rounded(site, rows[site.component]).reshape(dim, -1))
        # x_k = Σ multiplicity · Re tr(ρ(dual_k) M), and Re(pq) pairs p with the conjugate of q.
        dual = _rounded(site, exact.dual_rows(site.component) * (parts * block.size))
        inverse.append((dual.swapaxes(1, 2) * [1, -1, -1, -1][:parts]).reshape(dim, -1))
    return LinearMaps(blocks, np.hstack(forward), np.ascontiguousarray(np.hstack(inverse).T) + 0.0)


def _signed_generators(exact: ExactMaps, site: Site) -> list[SignedMap] | None:
    component = site.component
    is_plain = component.degree == 1 or (
        component.number_field.modulus == THETA**2 + 1 and site.embedding.ball.imag > 0
    )
    if not is_plain or any(value != ONE for value in component.weights + component.squares):
        return None
    maps = []
    for generator in exact.evaluators[component].generators:
        entries = [list(column.items()) for column in from_dense(generator)]
        if any(len(column) != 1 or abs(column[0][1]) != 1 for column in entries):
            return None
        maps.append(SignedMap(*np.array([(row, int(sign)) for ((row, sign),) in entries]).T))
    return maps


def sparse_maps(exact: ExactMaps, blocks: Sequence[Block]) -> LinearMaps | None:
    """For a basis of blades that go to signed permutations: dim·n entries in place of dim²."""
    import scipy.sparse

    table = exact.algebra.table
    spellings = [table.spelling(k) for k in range(table.dim)]
    if not recognise_blades(table) or any(list(s.values()) != [1] for s in spellings):
        return None
    forward, inverse = [], []
    for site, block in zip(exact.sites, blocks):
        generators = _signed_generators(exact, site)
        if generators is None:
            return None
        n, parts = block.size, REAL_DIMENSION[block.field]
        one = SignedMap(np.arange(n) * parts, np.ones(n))
        words = WordValues(one, lambda g, tail, known=generators: known[g].after(tail))  # type: ignore[misc]
        index, sign = map(np.stack, zip(*(words[word] for s in spellings for word in s)))
        columns = (index // parts * n + np.arange(n)) * parts + index % parts
        data = sign.ravel(), columns.ravel(), np.arange(table.dim + 1) * n
        forward.append(scipy.sparse.csr_array(data, shape=(table.dim, block.dim)))
        inverse.append(forward[-1] * (parts * n / table.dim))
    return LinearMaps(
        blocks, scipy.sparse.hstack(forward, "csc"), scipy.sparse.hstack(inverse, "csr").T
    )
