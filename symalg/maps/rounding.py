"""Builds the float maps from the exact data, with every entry correct to rounding."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from flint import acb, fmpq_mat

from ..blocks.block import REAL_DIMENSION, Block
from ..blocks.component import Site
from ..blocks.exact_maps import ExactMaps
from ..core.signed import SignedMap
from ..core.words import WordValues
from ..exact.fields.embedding import midpoint
from ..exact.matrices.rational import RationalMatrix
from ..exact.matrices.sparse import from_dense
from ..exact.polynomials import ONE, THETA
from ..exact.precision import working_precision
from ..search.anticommuting import recognise_blades
from .float_maps import LinearMaps, too_large

_GUARD = 80  # bits kept beyond the rounding error of each fixed-point sum
_UNDERFLOW = 1200


def _scales(site: Site) -> tuple[np.ndarray, np.ndarray]:
    """√(w_r/w_c) times each unit's length, as numerators and denominators of shape (r, u, c)."""
    component, place = site.component, site.place
    weights = [place.enclose(w, 2 * _GUARD).real for w in component.weights]
    units = [
        place.enclose(component.unit_square(u), 2 * _GUARD).real for u in range(component.units)
    ]
    with working_precision(_GUARD + 32):
        scales = [midpoint((r * u / c).sqrt()) for r in weights for u in units for c in weights]
    shape = (component.size, component.units, component.size)
    return tuple(
        np.array([int(getattr(s, p)) for s in scales], object).reshape(shape) for p in "pq"
    )  # type: ignore[return-value]


def _fixed_point_powers(site: Site, bits: int, part: str) -> np.ndarray:
    """Re or Im of 2^bits θ^t, each within 2 of the truth."""
    degree, place = site.component.degree, site.place
    with working_precision(64):
        radius = int(abs(place.ball).upper().ceil().unique_fmpz())
    work = bits + 64 + degree * (1 + radius.bit_length())
    root = place.root(work)
    with working_precision(work):
        powers = [root**t if t else acb(1) for t in range(degree)]
    return np.array([int((midpoint(getattr(p, part)) * 2**bits).floor()) for p in powers], object)


def _rounded(site: Site, rows: fmpq_mat) -> np.ndarray:
    """Flattened thin matrices as floats of shape (count, n, n, real parts)."""
    component, exact = site.component, RationalMatrix.from_flint(rows)
    n, degree = component.size, component.degree
    shape = (rows.nrows(), n, component.units, n)
    stored = exact.numerators.reshape(-1, n, component.units, degree, n).swapaxes(3, 4)
    stored = stored.reshape(-1, degree)
    top, bottom = (np.broadcast_to(scale, shape).ravel() for scale in _scales(site))
    planes = []
    for part in ("real", "imag") if site.field == "C" else ("real",):
        values = np.zeros(len(stored))
        pending, bits = np.flatnonzero(stored.any(axis=1)), 2 * _GUARD if degree > 1 else 0
        while len(pending):
            integers = stored[pending].astype(object)
            sums = integers @ _fixed_point_powers(site, bits, part)
            errors = 2 * np.abs(integers[:, 1:]).sum(axis=1)
            done = np.abs(sums) >= errors * 2**_GUARD
            found = pending[done]
            divisors = bottom[found] * (exact.denominator << bits)
            try:
                values[found] = sums[done] * top[found] / divisors
            except OverflowError:
                raise too_large("A number in the blocks of this algebra") from None
            # What is still within its error at this depth is zero as a float.
            lost = errors * top[pending] * 2**_UNDERFLOW < bottom[pending] * (
                exact.denominator << bits
            )
            pending, bits = pending[~(done | lost)], 3 * bits
        planes.append(values.reshape(shape).swapaxes(2, 3))
    return np.concatenate(planes, axis=-1)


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
        component.modulus == THETA**2 + 1 and site.place.ball.imag > 0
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
