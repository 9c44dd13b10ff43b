"""`method="dft"`: the paper's cyclic approximation of a Laurent matrix."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ...base.arguments import integer, one_per_axis
from ...base.errors import InputError, InvolutionError
from ...base.limits import check_limit
from ...core.definition import definition_of
from ...families.combinations import tensor
from ...families.named_algebras import complexes
from ...maps.float_maps import FourierMaps, require_finite
from ...numeric.arithmetic import block_maps, safe_norm
from ...numeric.creation import Sizes
from ...numeric.laurent_matrix import LaurentMatrix
from ...search.abelian import CyclicGrid
from ..operands import part_to_factor
from ..results import Info
from .true_errors import difference, true_errors


def _grid(M: LaurentMatrix, points: Sizes | None) -> tuple[int, ...]:
    import scipy.fft

    if points is None:
        points = [scipy.fft.next_fast_len(4 * n) for n in M.lags]
    sizes = tuple(integer(n, "points", 1) for n in one_per_axis(points, len(M.lags)))
    if len(sizes) != len(M.lags) or any(size < n for size, n in zip(sizes, M.lags)):
        raise InputError(
            f"points must be an integer or one per variable, and at least the numbers of lags "
            f"{M.lags}, or coefficients would alias; got {points}."
        )
    size = math.prod(sizes) * max(M.shape) ** 2 * M.algebra.over.dim
    check_limit("max_support", size, "The number of coefficients on this grid")
    return sizes


def _wrapped(M: LaurentMatrix, sizes: tuple[int, ...]) -> np.ndarray:
    """The coefficients modulo z^size − 1, shaped (m, n, dim, cells)."""
    folded = np.zeros((*M.shape, M.algebra.over.dim, *sizes))
    cells = np.ix_(*((low + np.arange(n)) % size for low, n, size in zip(M.lowest, M.lags, sizes)))
    np.add.at(folded, (..., *cells), np.moveaxis(M.coefficients, -1, 2))  # type: ignore[arg-type]
    return folded.reshape(*folded.shape[:3], math.prod(sizes))


def decompose(
    kind: str,
    kernel: Callable[..., tuple[np.ndarray, ...]],
    given: LaurentMatrix,
    points: Sizes | None,
) -> tuple[list[LaurentMatrix], Info]:
    """At a self-conjugate frequency the matrix is over A, and at a conjugate pair over A ⊗ ℂ."""
    M = part_to_factor(kind, given)
    over, sizes = M.algebra.over, _grid(M, points)
    block_maps(over)  # refuses a radical before the involution is blamed
    definition_of(over).require_positive_star(kind)
    if definition_of(over).involution is None:
        raise InvolutionError(
            f"The DFT needs a declared or derived involution, and that of {over} is "
            f"pulled back. Use Jacobi's method."
        )
    require_finite(M.coefficients, "The matrix's coefficients")
    fourier = FourierMaps(CyclicGrid(sizes, None))
    spectra = []
    for algebra, part in zip((over, tensor(over, complexes())), fourier.split(_wrapped(M, sizes))):
        batch = np.moveaxis(part[..., 0, 0, :], 3, 0)
        factors = kernel(block_maps(algebra), batch.reshape(*batch.shape[:3], algebra.dim))
        shapes = ((*factor.shape[:3], over.dim, 1, 1, part.shape[-1]) for factor in factors)
        spectra.append([np.moveaxis(f.reshape(shape), 0, 3) for f, shape in zip(factors, shapes)])
    centred = [-(size // 2) for size in sizes]
    # R, S and W stand where M does, and the unitary factors around exponent 0.
    around_matrix = [low - (size - n) // 2 for low, n, size in zip(M.lowest, M.lags, sizes)]
    results = []
    for number, parts in enumerate(zip(*spectra)):
        lowest = around_matrix if number == (kind != "eigh") else centred
        cells = fourier.join(parts).reshape(*parts[0].shape[:3], *sizes)
        rolled = np.roll(cells, [-low for low in lowest], tuple(range(3, cells.ndim)))
        array = np.ascontiguousarray(np.moveaxis(rolled, 2, -1), M.dtype)
        results.append(LaurentMatrix(M.algebra, array, lowest))
    gap = difference(kind, given, results)
    errors, size = true_errors(kind, results, gap), safe_norm(M.coefficients)
    note = (
        f"Exact only at the {' x '.join(map(str, sizes))} grid points. As Laurent polynomials the "
        f"factors miss M by {errors['reconstruction_error']:.2g} (‖M‖ = {size:.2g}) "
        f"and paraunitarity by {errors['unitarity_error']:.2g}. For true factors use "
        'method="analytic" or "jacobi".'
    )
    grid_error = float(safe_norm(_wrapped(gap, sizes)))
    return results, Info("dft", points=sizes, grid_error=grid_error, note=note, **errors)
