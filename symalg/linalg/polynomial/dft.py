"""`method="dft"` factors a Laurent matrix at roots of unity: the paper's cyclic approximation."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ...base.arguments import integer, one_per_axis
from ...base.errors import InputError, InvolutionError
from ...base.limits import check_limit
from ...core.algebra import Algebra
from ...core.definition import definition_of
from ...families.combinations import tensor
from ...families.named_algebras import complexes
from ...maps.float_maps import FourierMaps, require_finite
from ...numeric.arithmetic import block_maps, safe_norm
from ...numeric.creation import Sizes
from ...numeric.laurent_matrix import LaurentMatrix
from ...search.abelian import CyclicGrid
from ..factorisation import Factorisation
from ..results import Info
from .true_errors import true_errors

_Kernel = Callable[..., tuple[np.ndarray, ...]]


def _grid(M: LaurentMatrix, points: Sizes | None) -> tuple[int, ...]:
    """Return the number of points for each variable, by default about four times its lags."""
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
    """Return the coefficients modulo z^size − 1, shaped (m, n, dim, cells)."""
    folded = np.zeros((*M.shape, M.algebra.over.dim, *sizes))
    cells = np.ix_(*((low + np.arange(n)) % size for low, n, size in zip(M.lowest, M.lags, sizes)))
    np.add.at(folded, (..., *cells), np.moveaxis(M.coefficients, -1, 2))  # type: ignore[arg-type]
    return folded.reshape(*folded.shape[:3], math.prod(sizes))


def _factored_spectrum(kernel: _Kernel, algebra: Algebra, spectrum: np.ndarray) -> list[np.ndarray]:
    """Factor values (m, n, dim, frequencies, 1, 1, parts) as a batch of matrices over `algebra`.

    The factors come back in the same layout.
    """
    dim, parts = spectrum.shape[2], spectrum.shape[-1]
    batch = np.moveaxis(spectrum[..., 0, 0, :], 3, 0)
    factors = kernel(block_maps(algebra), batch.reshape(*batch.shape[:3], algebra.dim))
    return [np.moveaxis(F.reshape(*F.shape[:3], dim, 1, 1, parts), 0, 3) for F in factors]


def _unwrapped(
    M: LaurentMatrix, folded: np.ndarray, sizes: tuple[int, ...], lowest: list[int]
) -> LaurentMatrix:
    """Read the output of `_wrapped` as a matrix like M whose exponents start at `lowest`."""
    cells = folded.reshape(*folded.shape[:3], *sizes)
    rolled = np.roll(cells, [-low for low in lowest], tuple(range(3, cells.ndim)))
    array = np.ascontiguousarray(np.moveaxis(rolled, 2, -1), M.dtype)
    return LaurentMatrix(M.algebra, array, lowest)


def decompose(
    kind: Factorisation, kernel: _Kernel, given: LaurentMatrix, points: Sizes | None
) -> tuple[list[LaurentMatrix], Info]:
    """Factor the matrix at each frequency with `kernel`, and transform the factors back.

    At a self-conjugate frequency the matrix is over A, and at a conjugate pair over A ⊗ ℂ.
    """
    M = kind.part_to_factor(given)
    over, sizes = M.algebra.over, _grid(M, points)
    block_maps(over)  # refuses a radical before the involution is blamed
    definition_of(over).require_positive_star(kind.name)
    if definition_of(over).involution is None:
        raise InvolutionError(
            f"The DFT needs a declared or derived involution, and that of {over} is "
            f"pulled back. Use Jacobi's method."
        )
    require_finite(M.coefficients, "The matrix's coefficients")
    fourier = FourierMaps(CyclicGrid(sizes, None))
    algebras = over, tensor(over, complexes())
    spectra = [
        _factored_spectrum(kernel, algebra, spectrum)
        for algebra, spectrum in zip(algebras, fourier.split(_wrapped(M, sizes)))
    ]
    # R, S and W stand where M does, and the unitary factors around exponent 0.
    centred = [-(size // 2) for size in sizes]
    around_matrix = [low - (size - n) // 2 for low, n, size in zip(M.lowest, M.lags, sizes)]
    factors = [
        _unwrapped(M, fourier.join(parts), sizes, lowest)
        for parts, lowest in zip(zip(*spectra), kind.arranged([centred, centred], around_matrix))
    ]
    gap = kind.product(factors) - given
    errors, size = true_errors(kind, factors, gap), safe_norm(M.coefficients)
    note = (
        f"Exact only at the {' x '.join(map(str, sizes))} grid points. As Laurent polynomials the "
        f"factors miss M by {errors['reconstruction_error']:.2g} (‖M‖ = {size:.2g}) "
        f"and paraunitarity by {errors['unitarity_error']:.2g}. For true factors use "
        'method="analytic" or "jacobi".'
    )
    grid_error = float(safe_norm(_wrapped(gap, sizes)))
    return factors, Info("dft", points=sizes, grid_error=grid_error, note=note, **errors)
