"""The exponential, logarithm and square root on the blocks in floats, with their doubts."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...maps.float_maps import FloatMaps
from ...numeric.arithmetic import RegularMaps, power_of_two
from ...numeric.stacks import adjoint, from_embedded, to_embedded
from ..by_blocks.checks import largest, overall
from . import triangular
from .interpolation import Name

EPS = float(np.finfo(float).eps)
WORDS = {"expm": "exponential", "logm": "logarithm", "sqrtm": "square root"}
OVERFLOWS = "The {name} overflows{where}. Scale the matrix."
SINGULAR = "The matrix is singular{where}, exactly or up to its rounding, so it has no logarithm."
NEGATIVE = (
    "The matrix has a negative real eigenvalue{where}, so its principal {name} is not in the "
    "algebra. Another {name} may exist; over complexify(A) the principal one does."
)
INACCURATE = (
    "No accurate {name} was found{where}: the matrix has no principal one, or is too close to one "
    "with an eigenvalue that is zero or negative."
)

_MILD = 64  # nilpotent parts up to this size cost under three digits
_SPREAD = 1e3  # and so do eigenvalues this much closer to the cut than the matrix is large
_LARGEST_TURN = 2.0**24  # a rotation loses only the digits that its angle has before the point


class Verdict(IntEnum):
    """On one block's value, from best to worst."""

    SOUND = 0
    UNCHECKED = 1  # its error must be measured
    DOUBTFUL = 2  # floats may have missed something
    MAYBE_NEGATIVE = 3
    MAYBE_SINGULAR = 4
    NEGATIVE = 5


class Attempt(NamedTuple):
    """For a flat batch: the coefficients, the same as blocks, and verdicts (batch, blocks)."""

    value: np.ndarray
    blocks: list[np.ndarray]
    verdicts: np.ndarray


def _worst(*cases: tuple[np.ndarray | np.bool_, Verdict]) -> np.ndarray:
    return np.max([found * int(verdict) for found, verdict in cases], axis=0)


def exponential(matrices: np.ndarray) -> np.ndarray:
    import scipy.linalg

    return scipy.linalg.expm(matrices) if matrices.shape[-1] > 1 else np.exp(matrices)


def _reach(m: np.ndarray) -> np.ndarray:
    """Where a power of some matrix of the stack can be non-zero."""
    reach = m.any(axis=(0, 1)) | np.eye(m.shape[-1], dtype=bool)
    while not reach.all() and ((grown := reach @ reach.astype(np.float32) > 0) != reach).any():
        reach = grown
    return reach


def _judged_exponential(maps: FloatMaps, m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    sizes, factors = np.linalg.norm(m, axis=(-2, -1)), None
    if (sizes <= _MILD).all():
        return exponential(m), np.zeros(sizes.shape, int)
    if maps.is_identity or isinstance(maps, RegularMaps):  # other maps blur the zeros
        reach = _reach(m)
        one_way = reach & ~reach.T
        # If no path meets two one-way entries, exp is linear in them, as in a translation.
        if one_way.any() and not (one_way.any(axis=0) & one_way.any(axis=1)).any():
            factors = np.where(one_way, power_of_two(largest(m * one_way))[..., None, None], 1)
            m, factors = m / factors, factors * reach
            sizes = np.linalg.norm(m, axis=(-2, -1))
    is_turn = (np.linalg.norm(m + adjoint(m), axis=(-2, -1)) <= 1) & (sizes <= _LARGEST_TURN)
    is_sound = (sizes <= _MILD) | is_turn | (maps.is_identity and m.shape[-1] == 1)
    value = exponential(m)
    return value if factors is None else value * factors, ~is_sound * Verdict.UNCHECKED


def _normal(
    name: Name, field: str, m: np.ndarray, errors: np.ndarray, noise: np.ndarray, faint: float
) -> tuple[np.ndarray, np.ndarray]:
    """Of numbers and Hermitian matrices. `errors` bound each entry's, and `noise` all.

    A positive eigenvalue is kept down to `faint` times the noise.
    """
    is_unsure = np.zeros(len(m), bool)
    if m.shape[-1] == 1:
        values, vectors, floors = m[:, 0], np.ones_like(m), errors[:, 0]
        on_cut = (values.real < 0) & (abs(values.imag) <= floors)
        is_unsure = (on_cut & (values.imag != 0))[:, 0]
        values = np.where(on_cut, values.real, values)
    else:
        values, vectors = np.linalg.eigh(m)
        floors = np.zeros_like(values)
        is_small = abs(values) <= np.maximum(noise, abs(values).max(-1, keepdims=True) / _SPREAD)
        if (spread := is_small.any(axis=-1)).any():
            # A Rayleigh quotient is as accurate as the entries that its vector meets.
            v, a, e, found = vectors[spread], m[spread], errors[spread], values[spread]
            quotients = (v.conj() * (a @ v)).sum(axis=-2).real
            floors[spread] = (abs(v) * (e @ abs(v))).sum(axis=-2)
            is_off = abs(quotients - found) > 2**-40 * abs(found) + floors[spread]
            is_off &= abs(quotients) > floors[spread]
            diagonal = np.sqrt(np.diagonal(e, 0, 1, 2))
            is_skew = abs(a - adjoint(a)) > 4 * (e + diagonal[:, :, None] * diagonal[:, None])
            is_unsure[spread] = is_off.any(axis=-1) | is_skew.any(axis=(1, 2))
            values[spread] = np.where(is_small[spread], quotients, found)
    is_zero = abs(values) <= np.minimum(floors, noise * np.where(values.real > 0, faint, 1))
    is_negative = (values.real < 0) & (values.imag == 0) & ~is_zero
    if name == "sqrtm":
        is_zero |= is_negative & (abs(values) <= np.maximum(floors, noise / 4))
        is_negative &= ~is_zero
        images = np.sqrt(np.where(is_zero, 0, values) + 0j)
    else:
        images = np.log(np.where(is_zero, 1, values) + 0j)
    negative = is_negative.any(axis=-1)
    is_plain = ~is_unsure & (m == adjoint(m)).all(axis=(1, 2))
    verdicts = _worst(
        (is_unsure, Verdict.DOUBTFUL),
        # A skew part that is lost in the rounding still picks the side of the cut.
        (negative & ~is_plain & (m.shape[-1] > 1), Verdict.DOUBTFUL),
        (negative & (field != "C"), Verdict.MAYBE_NEGATIVE),
        (is_zero.any(axis=-1) & (name == "logm"), Verdict.MAYBE_SINGULAR),
        (
            (is_negative & (abs(values) > noise)).any(axis=-1) & is_plain & (field == "R"),
            Verdict.NEGATIVE,
        ),
    )
    return (vectors * images[:, None, :]) @ adjoint(vectors), verdicts


def _schur(m: np.ndarray, noise: np.ndarray, faint: float) -> tuple[np.ndarray, np.ndarray]:
    """Eigenvalues at the level of `noise` come last and are zero, unless they are entries."""
    from scipy.linalg.lapack import zgees

    t, z = np.empty((2, *m.shape), complex)
    for k, matrix in enumerate(m):
        t[k], _, _, z[k], _, failed = zgees(bool, matrix, lwork=64 * len(matrix))
        if failed:
            t[k] = np.nan
    for k in np.flatnonzero((abs(np.diagonal(t, 0, 1, 2)) <= noise).any(axis=-1)).tolist():

        def is_kept(value: complex, k: int = k) -> bool:
            if value.real > 0:
                return abs(value) > faint * noise[k, 0] or value in m[k].diagonal()
            return abs(value) > noise[k, 0]

        t[k], kept, _, z[k], _, _ = zgees(is_kept, m[k], sort_t=1)
        t[k, kept:] = 0
    return t, z


def _general(
    name: Name, field: str, m: np.ndarray, noise: np.ndarray, faint: float
) -> tuple[np.ndarray, np.ndarray]:
    t, z = _schur(m, noise, faint)
    steps, size = np.arange(m.shape[-1]), largest(t)[:, None]
    values = t[:, steps, steps]
    is_zero, on_cut = values == 0, (values.real < 0) & (abs(values.imag) <= noise)
    t[:, steps, steps] = np.where(on_cut, values.real, values + (is_zero & (name == "logm")))
    image = triangular.logarithm(t) if name == "logm" else triangular.square_root(t)
    growth = largest(image) / (1 if name == "logm" else np.sqrt(size[:, 0]))
    distances = np.where(values.real < 0, abs(values.imag), abs(values))
    # A simple real eigenvalue of a real matrix stays real, whatever the rounding.
    is_certain = on_cut & (values.real < -size / 64) & (field == "R")
    for k, j in np.argwhere(is_certain):
        is_certain[k, j] = np.count_nonzero(abs(values[k] - values[k, j]) < size[k] / 1024) == 1
    verdicts = _worst(
        (~(growth <= _MILD) | (distances * _SPREAD < size).any(axis=-1), Verdict.UNCHECKED),
        ((distances <= np.maximum(noise, size / _SPREAD**2)).any(axis=-1), Verdict.DOUBTFUL),
        (on_cut.any(axis=-1) & (field != "C"), Verdict.MAYBE_NEGATIVE),
        (is_zero.any(axis=-1) & (name == "logm"), Verdict.MAYBE_SINGULAR),
        (is_certain.any(axis=-1), Verdict.NEGATIVE),
    )
    return z @ image @ adjoint(z), verdicts


def _principal(
    name: Name, maps: FloatMaps, array: np.ndarray, matrices: list[np.ndarray], eps: float
) -> list[tuple[np.ndarray, np.ndarray]]:
    count, n = array.shape[:2]
    scale = overall([largest(m) for m in matrices])
    longest = max(2, *(m.shape[-1] for m in matrices))
    unit = 4 * longest * eps
    # Rounded entries move a value by the root of the side. Only float64's sums add up in full.
    faint = max(longest**-0.5, EPS * maps.noise / eps)
    # Next to a multiple of 1, the least skew part is a rotation and no rounding error.
    offsets = [largest(m - scale[..., None, None] * np.eye(m.shape[-1])) for m in matrices]
    skew = 8 * eps * np.minimum(scale, 16 * overall(offsets))
    # The change of basis spreads an entry's rounding errors over all of its cells.
    cells = [
        abs(m).reshape(count, -1, n, m.shape[-1] // n, n, m.shape[-1] // n).max(axis=(1, 3, 5))
        for m in matrices
    ]
    results = []
    for run, stack in zip(maps.runs, matrices):
        side, field = run.block.side, run.block.field
        m = stack.reshape(-1, n * side, n * side)
        noise = np.repeat(unit * scale, run.repeats, axis=0)
        is_normal = (largest(m - adjoint(m)) <= skew.repeat(run.repeats)) | (n * side == 1)
        value, verdicts = np.empty(m.shape, complex), np.empty(len(m), int)
        if is_normal.any():
            if maps.is_identity:
                sizes = abs(m[is_normal])
            else:
                sizes = np.max(cells, axis=0)[np.flatnonzero(is_normal) // run.repeats]
                sizes = sizes.repeat(side, axis=1).repeat(side, axis=2)
            value[is_normal], verdicts[is_normal] = _normal(
                name, field, m[is_normal], 8 * eps * sizes, noise[is_normal], faint
            )
        if (rest := ~is_normal).any():
            value[rest], verdicts[rest] = _general(name, field, m[rest], noise[rest], faint)
        images = (value.real if field == "R" else value).reshape(stack.shape)
        results.append((images, verdicts.reshape(count, -1)))
    return results


def attempt(name: Name, maps: FloatMaps, array: np.ndarray, eps: float) -> Attempt:
    """`array` is (batch, n, n, dim) and not empty, and its relative error is `eps`."""
    matrices = to_embedded(maps, array)
    if name == "expm":
        results = [_judged_exponential(maps, m) for m in matrices]
    else:
        results = _principal(name, maps, array, matrices, eps)
    blocks, verdicts = map(list, zip(*results))
    value = from_embedded(maps, [block.copy() for block in blocks])
    return Attempt(value, blocks, np.concatenate(verdicts, axis=-1))
