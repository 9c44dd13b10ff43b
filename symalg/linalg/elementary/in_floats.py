"""exp, log and sqrt are taken here on the blocks in floats, with a verdict on each block's value.

For log and sqrt, `noise` bounds the rounding error of a block's eigenvalues. One that is smaller
may count as zero, but a positive one is kept down to the share `faint` of the noise.
"""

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
_LARGEST_ANGLE = 2.0**24  # a rotation loses only the digits that its angle has before the point


class Verdict(IntEnum):
    """A verdict says how far one block's value can be trusted. They run from best to worst."""

    SOUND = 0
    UNCHECKED = 1  # its error must be measured
    DOUBTFUL = 2  # floats may have missed something
    MAYBE_NEGATIVE = 3
    MAYBE_SINGULAR = 4
    NEGATIVE = 5


class FloatValues(NamedTuple):
    """These are a function's values on a flat batch of matrices, as floats found them."""

    value: np.ndarray  # the coefficients
    blocks: list[np.ndarray]  # the same as embedded stacks
    verdicts: np.ndarray  # (batch, blocks)

    def members(self, chosen: np.ndarray | list[int]) -> FloatValues:
        """Return the values of some of the batch."""
        blocks = [stack[chosen] for stack in self.blocks]
        return FloatValues(self.value[chosen], blocks, self.verdicts[chosen])


def _worst(*cases: tuple[np.ndarray | np.bool_, Verdict]) -> np.ndarray:
    """Return, for each matrix, the worst of the verdicts whose condition holds for it."""
    return np.max([np.where(holds, int(verdict), 0) for holds, verdict in cases], axis=0)


def exponential(matrices: np.ndarray) -> np.ndarray:
    import scipy.linalg

    return scipy.linalg.expm(matrices) if matrices.shape[-1] > 1 else np.exp(matrices)


def _reach(m: np.ndarray) -> np.ndarray:
    """Mark the entries at which a power of some matrix of the stack can be non-zero."""
    reach = m.any(axis=(0, 1)) | np.eye(m.shape[-1], dtype=bool)
    while not reach.all():
        grown = reach @ reach.astype(np.float32) > 0
        if (grown == reach).all():
            break
        reach = grown
    return reach


def _shrink_translations(m: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """Scale down the entries in which exp is linear, as it is in a translation.

    Return the new stack and the factors that restore its exponential, or m and None if there are no
    such entries. An entry is one-way if no path leads back along it in the graph of non-zero
    entries. If no path meets two one-way entries, exp is linear in them.
    """
    reach = _reach(m)
    one_way = reach & ~reach.T
    are_chained = (one_way.any(axis=0) & one_way.any(axis=1)).any()
    if are_chained or not one_way.any():
        return m, None
    factors = np.where(one_way, power_of_two(largest(m * one_way))[..., None, None], 1)
    return m / factors, factors * reach


def _judged_exponential(maps: FloatMaps, m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the exponentials of an embedded stack, and the verdicts on them."""
    sizes = np.linalg.norm(m, axis=(-2, -1))
    if (sizes <= _MILD).all():
        return exponential(m), np.zeros(sizes.shape, int)
    factors = None
    if maps.is_identity or isinstance(maps, RegularMaps):  # other maps blur the zeros
        m, factors = _shrink_translations(m)
    value = exponential(m)
    if factors is not None:
        value = value * factors
        sizes = np.linalg.norm(m, axis=(-2, -1))
    is_rotation = (np.linalg.norm(m + adjoint(m), axis=(-2, -1)) <= 1) & (sizes <= _LARGEST_ANGLE)
    is_number = maps.is_identity and m.shape[-1] == 1
    is_sound = (sizes <= _MILD) | is_rotation | is_number
    return value, np.where(is_sound, Verdict.SOUND, Verdict.UNCHECKED)


class _Eigensystem(NamedTuple):
    """These are the eigenvalues and unitary eigenvectors of a stack, with their reliability."""

    values: np.ndarray
    vectors: np.ndarray
    floors: np.ndarray  # for each eigenvalue, the size below which it may be a rounded zero
    is_unsure: np.ndarray  # for each matrix


def _eigensystem_of_numbers(m: np.ndarray, errors: np.ndarray) -> _Eigensystem:
    """Treat 1 x 1 matrices, moving those within their errors of the cut onto it."""
    values, floors = m[:, 0], errors[:, 0]
    on_cut = (values.real < 0) & (abs(values.imag) <= floors)
    was_moved = (on_cut & (values.imag != 0))[:, 0]
    return _Eigensystem(np.where(on_cut, values.real, values), np.ones_like(m), floors, was_moved)


def _hermitian_eigensystem(m: np.ndarray, errors: np.ndarray, noise: np.ndarray) -> _Eigensystem:
    """Diagonalize Hermitian matrices, replacing their small eigenvalues by Rayleigh quotients.

    Such a quotient is as accurate as the entries that its vector meets.
    """
    values, vectors = np.linalg.eigh(m)
    floors, is_unsure = np.zeros_like(values), np.zeros(len(m), bool)
    is_small = abs(values) <= np.maximum(noise, abs(values).max(-1, keepdims=True) / _SPREAD)
    chosen = is_small.any(axis=-1)
    if chosen.any():
        v, a, e, found = vectors[chosen], m[chosen], errors[chosen], values[chosen]
        quotients = (v.conj() * (a @ v)).sum(axis=-2).real
        floors[chosen] = (abs(v) * (e @ abs(v))).sum(axis=-2)
        is_off = abs(quotients - found) > 2**-40 * abs(found) + floors[chosen]
        is_off &= abs(quotients) > floors[chosen]
        diagonal = np.sqrt(np.diagonal(e, 0, 1, 2))
        is_skew = abs(a - adjoint(a)) > 4 * (e + diagonal[:, :, None] * diagonal[:, None])
        is_unsure[chosen] = is_off.any(axis=-1) | is_skew.any(axis=(1, 2))
        values[chosen] = np.where(is_small[chosen], quotients, found)
    return _Eigensystem(values, vectors, floors, is_unsure)


def _of_hermitian(
    name: Name, field: str, m: np.ndarray, errors: np.ndarray, noise: np.ndarray, faint: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return log or sqrt of Hermitian matrices, or of any numbers, and the verdicts.

    `errors` bound the rounding error of each entry.
    """
    if m.shape[-1] == 1:
        values, vectors, floors, is_unsure = _eigensystem_of_numbers(m, errors)
    else:
        values, vectors, floors, is_unsure = _hermitian_eigensystem(m, errors, noise)
    is_zero = abs(values) <= np.minimum(floors, noise * np.where(values.real > 0, faint, 1))
    is_negative = (values.real < 0) & (values.imag == 0) & ~is_zero
    if name == "sqrtm":
        is_zero |= is_negative & (abs(values) <= np.maximum(floors, noise / 4))
        is_negative &= ~is_zero
        images = np.sqrt(np.where(is_zero, 0, values) + 0j)
    else:
        images = np.log(np.where(is_zero, 1, values) + 0j)
    has_negative = is_negative.any(axis=-1)
    is_plain = ~is_unsure & (m == adjoint(m)).all(axis=(1, 2))
    is_certain = (is_negative & (abs(values) > noise)).any(axis=-1) & is_plain & (field == "R")
    verdicts = _worst(
        (is_unsure, Verdict.DOUBTFUL),
        # A skew part that is lost in the rounding still picks the side of the cut.
        (has_negative & ~is_plain & (m.shape[-1] > 1), Verdict.DOUBTFUL),
        (has_negative & (field != "C"), Verdict.MAYBE_NEGATIVE),
        (is_zero.any(axis=-1) & (name == "logm"), Verdict.MAYBE_SINGULAR),
        (is_certain, Verdict.NEGATIVE),
    )
    return (vectors * images[:, None, :]) @ adjoint(vectors), verdicts


def _schur(m: np.ndarray, noise: np.ndarray, faint: float) -> tuple[np.ndarray, np.ndarray]:
    """Return complex Schur forms T and Z, with NaN in T where LAPACK gives up.

    Eigenvalues at the level of `noise` come last and are zero, unless they are positive entries of
    the matrix's diagonal.
    """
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


def _of_general(
    name: Name, field: str, m: np.ndarray, noise: np.ndarray, faint: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return log or sqrt of any square matrices, by their Schur forms, and the verdicts."""
    t, z = _schur(m, noise, faint)
    steps, size = np.arange(m.shape[-1]), largest(t)[:, None]
    values = t[:, steps, steps]
    is_zero = values == 0
    on_cut = (values.real < 0) & (abs(values.imag) <= noise)
    # A 1 stands in for a zero that has no logarithm, and the verdict reports it.
    stand_ins = np.where(is_zero, 1 if name == "logm" else 0, 0)
    t[:, steps, steps] = np.where(on_cut, values.real, values + stand_ins)
    if name == "logm":
        image = triangular.logarithm(t)
        growth = largest(image)
    else:
        image = triangular.square_root(t)
        growth = largest(image) / np.sqrt(size[:, 0])
    distances = np.where(values.real < 0, abs(values.imag), abs(values))  # to the cut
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
    """Return log or sqrt of each embedded stack of the array, with verdicts (batch, count)."""
    count, n = array.shape[:2]
    scale = overall([largest(m) for m in matrices])
    longest = max(2, *(m.shape[-1] for m in matrices))
    relative_noise = 4 * longest * eps
    # Rounded entries move a value by the root of the side. Only float64's sums add up in full.
    faint = max(longest**-0.5, EPS * maps.noise / eps)
    # Next to a multiple of 1, the least skew part is a rotation and no rounding error.
    offsets = [largest(m - scale[..., None, None] * np.eye(m.shape[-1])) for m in matrices]
    allowed_skew = 8 * eps * np.minimum(scale, 16 * overall(offsets))
    # The change of basis spreads an entry's rounding errors over all of its cells.
    cells = [
        abs(m).reshape(count, -1, n, m.shape[-1] // n, n, m.shape[-1] // n).max(axis=(1, 3, 5))
        for m in matrices
    ]
    results = []
    for run, stack in zip(maps.runs, matrices):
        side, field = run.block.side, run.block.field
        m = stack.reshape(-1, n * side, n * side)
        noise = np.repeat(relative_noise * scale, run.repeats, axis=0)
        is_hermitian = largest(m - adjoint(m)) <= allowed_skew.repeat(run.repeats)
        is_hermitian |= n * side == 1  # any number takes the same route
        value, verdicts = np.empty(m.shape, complex), np.empty(len(m), int)
        if is_hermitian.any():
            if maps.is_identity:
                sizes = abs(m[is_hermitian])
            else:
                sizes = np.max(cells, axis=0)[np.flatnonzero(is_hermitian) // run.repeats]
                sizes = sizes.repeat(side, axis=1).repeat(side, axis=2)
            value[is_hermitian], verdicts[is_hermitian] = _of_hermitian(
                name, field, m[is_hermitian], 8 * eps * sizes, noise[is_hermitian], faint
            )
        rest = ~is_hermitian
        if rest.any():
            value[rest], verdicts[rest] = _of_general(name, field, m[rest], noise[rest], faint)
        images = (value.real if field == "R" else value).reshape(stack.shape)
        results.append((images, verdicts.reshape(count, -1)))
    return results


def evaluate(name: Name, maps: FloatMaps, array: np.ndarray, eps: float) -> FloatValues:
    """Return the function's values on `array`, whose relative error is `eps`.

    `array` is (batch, n, n, dim) and not empty.
    """
    matrices = to_embedded(maps, array)
    if name == "expm":
        results = [_judged_exponential(maps, m) for m in matrices]
    else:
        results = _principal(name, maps, array, matrices, eps)
    blocks, verdicts = map(list, zip(*results))
    value = from_embedded(maps, [block.copy() for block in blocks])
    return FloatValues(value, blocks, np.concatenate(verdicts, axis=-1))
