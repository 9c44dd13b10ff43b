"""Finds Laurent polynomials of few lags in a varying subspace, and the frames that they give.

They only choose among the frames of the subspace, so a poor one costs lags, not accuracy.
"""

from __future__ import annotations

import math

import numpy as np

from ...numeric.stacks import adjoint
from .circle import to_coefficients, to_values
from .transport import aligned, over_field, unitary_part, with_images

_MOST_VALUES = 2**16  # of a projector on the grid
_MOST_UNKNOWNS = 400
_FAINTEST = 1e-6  # a projector whose last lag is smaller no longer determines its polynomial
_CLIFF = 1e3  # by this much the lags of a polynomial fall at its end
_REACHES = (0, 1, 2, 3, 4, 6, 8)


def _toeplitz(coefficients: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Return the matrix of multiplying by centred coefficients, between these exponents.

    `rows` and `columns` have one exponent for each variable in each of their rows.
    """
    lags, n = np.array(coefficients.shape[:-2]), coefficients.shape[-1]
    cells = (rows[:, None] - columns + lags // 2) % lags
    return coefficients[*np.moveaxis(cells, -1, 0)].swapaxes(1, 2).reshape(n * len(rows), -1)


def _count_above(frames: np.ndarray, level: float) -> int:
    """Return the number of lags whose norm is above `level`."""
    return int((np.linalg.norm(to_coefficients(frames), axis=(1, 2)) > level).sum())


def _polynomial_in(field: str, space: np.ndarray) -> np.ndarray | None:
    """Return an orthonormal basis of least degree, if the projector is a Laurent polynomial.

    It has the projector's degree. Of all polynomials in the subspace, it is those that are
    orthogonal to z times any other, which are those with the largest constant terms.
    """
    points, n, width = space.shape
    outside = to_coefficients(np.eye(n) - space @ adjoint(space))
    norms = np.linalg.norm(outside[points // 2 :], axis=(1, 2))
    ceiling = np.maximum.accumulate(norms[::-1])[::-1] + np.finfo(float).eps
    # The degree is where the lags fall most steeply.
    degree = int(np.argmax(ceiling[:-1] / ceiling[1:]))
    last, noise = ceiling[degree : degree + 2]
    if last < max(_FAINTEST, _CLIFF * noise) or n * degree > _MOST_UNKNOWNS or 4 * degree >= points:
        return None
    exponents = np.arange(-degree, 2 * degree + 1)[:, None]
    system = _toeplitz(outside, exponents, exponents[degree : 2 * degree + 1])
    _, sigma, Vh = np.linalg.svd(system.real if field == "R" else system, full_matrices=False)
    nullity = max(width, int((sigma <= 8 * noise).sum()))
    inside = adjoint(Vh[-nullity:])
    basis = inside @ adjoint(np.linalg.svd(inside[:n], full_matrices=False)[2][:width])
    return to_values(basis.reshape(degree + 1, n, width), [points])


def short_frames(field: str, space: np.ndarray, level: float) -> np.ndarray:
    """Return smooth frames of a subspace: a polynomial if we find one, or those of least variance.

    Over ℝ and ℍ the subspace must be its own mirror image. Over ℍ, these are the even columns.
    """
    points, n, width = space.shape
    step = 2 if field == "H" else 1
    if width == n:
        return np.tile(np.eye(n, dtype=complex)[:, ::step], (points, 1, 1))
    frames = over_field(field, aligned(space))
    basis = _polynomial_in(field, space) if points * n * n <= _MOST_VALUES else None
    if basis is None:
        return frames
    if field == "H":
        # Made exactly symmetric, as the polynomial can be far less accurate than the subspace.
        basis = with_images(field, over_field(field, basis))
    candidate = (space @ unitary_part(adjoint(space) @ basis))[..., ::step]
    return min(frames, candidate, key=lambda F: _count_above(F, level))


def evenness(lengths: np.ndarray) -> float:
    """Return 0 for a vector that vanishes somewhere, up to 1 for one of constant length."""
    longest = lengths.max()
    return float(lengths.min() / longest) if longest else 0.0


def even_section(field: str, space: np.ndarray) -> np.ndarray:
    """Return a smooth vector in a subspace on the torus, which keeps away from zero if we can.

    It is the projection of the short polynomial that lies most nearly in the subspace.
    """
    projector, sizes = space @ adjoint(space), space.shape[:-2]
    coefficients, n, found = to_coefficients(projector), space.shape[-2], []
    for reach in _REACHES:
        lags = [1 if size == 1 else reach + 1 for size in sizes]
        if reach and (n * math.prod(lags) > _MOST_UNKNOWNS or 2 * reach >= max(sizes)):
            break
        exponents = np.indices(lags).reshape(len(lags), -1).T - np.array(lags) // 2
        # Of a polynomial and its multiples, the penalty picks the shortest.
        penalty = np.repeat(np.square(exponents).sum(axis=1), n) / (1e4 * (reach + 1) ** 2)
        shares = _toeplitz(coefficients, exponents, exponents) - np.diag(penalty)
        best = np.linalg.eigh(shares.real if field == "R" else shares)[1][:, -1]
        vector = projector @ to_values(best.reshape(*lags, n, 1), sizes)
        found.append((evenness(np.linalg.norm(vector, axis=-2)), vector))
        if found[-1][0] > 0.9:
            break
    return max(found, key=lambda pair: pair[0])[1]
