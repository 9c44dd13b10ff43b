"""Exact matrices as floats, with every entry correct to rounding however much its terms cancel."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from flint import acb, arb, fmpq_poly

from ..balls import midpoint
from ..fields.embedding import Embedding
from ..fields.number_field import NumberField
from ..precision import working_precision
from .over_fields import FieldMatrix

_GUARD = 80  # bits kept beyond the rounding error of each fixed-point sum
_UNDERFLOW = 1200  # bits; whatever is smaller is zero as a float


def _fixed_point_powers(embedding: Embedding[NumberField], count: int, bits: int) -> np.ndarray:
    """Return the real and the imaginary parts of 2^bits θ^t, each within 2 of the truth."""
    with working_precision(64):
        radius = int(abs(embedding.ball).upper().ceil().unique_fmpz())
    work = bits + 64 + count * (1 + radius.bit_length())
    root = embedding.root(work)
    with working_precision(work):
        powers = [acb(1), *(root**t for t in range(1, count))]
    parts = [power.real for power in powers], [power.imag for power in powers]
    return np.array([[int((midpoint(x) * 2**bits).floor()) for x in xs] for xs in parts], object)


def _rounded_part(
    matrix: FieldMatrix,
    embedding: Embedding[NumberField],
    scales: Sequence[arb],
    is_imaginary: bool,
) -> np.ndarray:
    """Sum each entry in fixed point, with more bits for as long as its error could matter."""
    midpoints = list(map(midpoint, scales))
    tops = np.array([int(scale.p) for scale in midpoints], object)
    bottoms = np.array([int(scale.q) * matrix.denominator for scale in midpoints], object)
    values = np.zeros((matrix.height, matrix.width))
    count = len(matrix.planes)
    # A rational entry has no imaginary part.
    rows, columns = np.nonzero((matrix.planes[int(is_imaginary) :] != 0).any(axis=0))
    bits = 2 * _GUARD if count > 1 else 0
    while len(rows):
        integers = matrix.planes[:, rows, columns].astype(object)
        sums = _fixed_point_powers(embedding, count, bits)[int(is_imaginary)] @ integers
        errors = 2 * np.abs(integers[1:]).sum(axis=0)
        is_done = np.abs(sums) >= errors * 2**_GUARD
        done, divisors = columns[is_done], bottoms * 2**bits
        values[rows[is_done], done] = sums[is_done] * tops[done] / divisors[done]
        rows, columns, errors = rows[~is_done], columns[~is_done], errors[~is_done]
        is_open = errors * tops[columns] * 2**_UNDERFLOW >= divisors[columns]
        rows, columns, bits = rows[is_open], columns[is_open], 3 * bits
    return values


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
    real = _rounded_part(matrix, embedding, scales, is_imaginary=False)
    if embedding.is_real:
        return real
    values = real.astype(complex)
    values.imag = _rounded_part(matrix, embedding, scales, is_imaginary=True)
    return values
