"""Exact matrices as floats, with every entry correct to rounding however much its terms cancel."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise
from operator import mul

import numpy as np
from flint import arb, fmpq_poly

from ..balls import midpoint
from ..fields.embedding import Embedding
from ..fields.number_field import NumberField
from ..precision import working_precision
from .over_fields import FieldMatrix

_GUARD = 80  # bits kept beyond the rounding error of each fixed-point sum
_UNDERFLOW = 1200  # bits; whatever is smaller is zero as a float


def _fixed_point_powers(
    embedding: Embedding[NumberField], exponents: Sequence[int], bits: int
) -> np.ndarray:
    """Return 2^bits θ^t for these ascending t, each part within 2 of the truth.

    The first row has the real parts and, unless the embedding is real, the second the imaginary.
    """
    with working_precision(64):
        radius = int(abs(embedding.ball).upper().ceil().unique_fmpz())
    work = bits + 64 + (exponents[-1] + 1) * (1 + radius.bit_length())
    root = embedding.root(work)
    with working_precision(work):
        steps = (root ** (t - before) for before, t in pairwise([0, *exponents]))
        powers = list(accumulate(steps, mul))
    parts = [[power.real for power in powers]]
    if not embedding.is_real:
        parts.append([power.imag for power in powers])
    return np.array([[int((midpoint(x) * 2**bits).floor()) for x in xs] for xs in parts], object)


def _rounded_parts(
    matrix: FieldMatrix, embedding: Embedding[NumberField], scales: Sequence[arb]
) -> np.ndarray:
    """Sum each entry in fixed point, with more bits for as long as its error could matter."""
    midpoints = list(map(midpoint, scales))
    tops = np.array([int(scale.p) for scale in midpoints], object)
    bottoms = np.array([int(scale.q) * matrix.denominator for scale in midpoints], object)
    parts = np.zeros((1 if embedding.is_real else 2, matrix.height, matrix.width))
    rows, columns = np.nonzero(matrix.support())
    bits = 2 * _GUARD if len(matrix.planes) > 1 else 0
    while len(rows):
        integers = matrix.planes[:, rows, columns]
        exponents = np.flatnonzero(integers.any(axis=1))
        integers, divisors = integers[exponents].astype(object), bottoms * 2**bits
        sums = _fixed_point_powers(embedding, exponents.tolist(), bits) @ integers
        errors = 2 * np.abs(integers[exponents > 0]).sum(axis=0)  # the power θ⁰ is exact
        is_known = np.abs(sums) >= errors * 2**_GUARD
        part, entry = np.nonzero(is_known)
        row, column = rows[entry], columns[entry]
        parts[part, row, column] = sums[part, entry] * tops[column] / divisors[column]
        (unknown,) = np.nonzero(~is_known.all(axis=0))
        rows, columns, errors = rows[unknown], columns[unknown], errors[unknown]
        matters = errors * tops[columns] * 2**_UNDERFLOW >= divisors[columns]
        rows, columns, bits = rows[matters], columns[matters], 3 * bits
    return parts


def rounded(
    matrix: FieldMatrix,
    embedding: Embedding[NumberField],
    tops: Sequence[fmpq_poly],
    bottoms: Sequence[fmpq_poly],
) -> np.ndarray:
    """Return the matrix in floats, with column j multiplied by √(tops[j] / bottoms[j]).

    Those numbers are positive. The result is complex unless the embedding is real.

    Raises
    ------
    OverflowError
        If an entry is too large for a float.
    """
    # Most columns share their numbers, and FLINT's polynomials hash slowly.
    numbers = {id(number): number for number in (*tops, *bottoms)}
    balls = {key: embedding.enclose(number, 2 * _GUARD).real for key, number in numbers.items()}
    with working_precision(_GUARD + 32):
        scales = [(balls[id(top)] / balls[id(bottom)]).sqrt() for top, bottom in zip(tops, bottoms)]
    parts = _rounded_parts(matrix, embedding, scales)
    return parts[0] if embedding.is_real else parts[0] + 1j * parts[1]
