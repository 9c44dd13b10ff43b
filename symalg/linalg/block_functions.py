"""The exponential, logarithm and square root on the blocks."""

from __future__ import annotations

import warnings
from collections.abc import Callable

import numpy as np
import scipy.linalg

from ..numeric.stacks import adjoint, from_embedded, to_embedded
from ..structure.float_maps import FloatMaps
from .block_checks import asymmetries, largest, overall, precision, refuse


def _each(function: Callable[[np.ndarray], np.ndarray], matrices: np.ndarray) -> np.ndarray:
    result = np.zeros(matrices.shape, complex)
    for index in np.ndindex(matrices.shape[:-2]) if matrices.size else ():
        try:
            result[index] = function(matrices[index])
        except (ValueError, OverflowError):
            result[index] = np.nan
    return result


def _exponential(matrices: np.ndarray) -> np.ndarray:
    return (
        scipy.linalg.expm(matrices)
        if matrices.size and matrices.shape[-1] > 1
        else np.exp(matrices)
    )


def expm(maps: FloatMaps, array: np.ndarray) -> np.ndarray:
    with np.errstate(over="ignore", invalid="ignore"):
        results = [_exponential(m) for m in to_embedded(maps, array)]
    ceiling = np.finfo(array.dtype).max
    refuse(maps, [~(largest(r) < ceiling) for r in results], "The exponential overflows{where}.")
    return from_embedded(maps, results)


def _candidate(
    matrix: np.ndarray, noise: np.ndarray, is_general: np.ndarray, is_logarithm: bool
) -> np.ndarray:
    """The principal value over ℂ, or zeros where there is none."""
    scalar = np.log if is_logarithm else np.sqrt
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # the caller judges every result
        if matrix.shape[-1] == 1:
            result = scalar(matrix + 0j)
        else:
            # Hermitian matrices go by eigenvalues, which also covers singular ones.
            values, vectors = np.linalg.eigh(matrix)
            values = scalar(np.where(np.abs(values) <= noise, 0, values) + 0j)
            result = (vectors * values[..., None, :]) @ adjoint(vectors)
            general = scipy.linalg.logm if is_logarithm else scipy.linalg.sqrtm
            result[is_general] = _each(general, matrix[is_general])
    return np.nan_to_num(result, nan=0, posinf=0, neginf=0)


def _principal(maps: FloatMaps, array: np.ndarray, is_logarithm: bool) -> np.ndarray:
    """The principal value, which must lie in the algebra and must give the matrix back."""
    name = "logarithm" if is_logarithm else "square root"
    matrices, eps = to_embedded(maps, array), precision(maps, array)
    scale = overall([largest(m) for m in matrices])
    noise = 4 * max(2, *(m.shape[-1] for m in matrices)) * eps * scale[..., None]
    spectra = [np.linalg.eigvals(m) for m in matrices]
    if is_logarithm:
        singular = [(np.abs(s) <= noise).any(axis=-1) for s in spectra]
        refuse(maps, singular, "The matrix is singular{where}, so it has no logarithm.")
    on_cut = [((s.real < -noise) & (np.abs(s.imag) <= noise)).any(axis=-1) for s in spectra]
    refuse(
        maps,
        [found & (run.block.field != "C") for run, found in zip(maps.runs, on_cut)],
        f"The matrix has a negative real eigenvalue{{where}}, so its principal {name} is not in "
        f"the algebra. Another {name} may exist; over tensor(A, complexes()) the principal one "
        "does.",
    )
    candidates = []
    for run, matrix, is_general in zip(maps.runs, matrices, asymmetries(matrices, 8 * eps)):
        is_only_noise = largest(matrix)[..., None, None] <= noise[..., None]
        value = _candidate(np.where(is_only_noise, 0, matrix), noise, is_general, is_logarithm)
        candidates.append(value.real if run.block.field == "R" else value)
    result = from_embedded(maps, candidates)
    with np.errstate(all="ignore"):
        backs = (_exponential(m) if is_logarithm else m @ m for m in to_embedded(maps, result))
        faults = [~(largest(back - m) <= np.sqrt(eps) * scale) for back, m in zip(backs, matrices)]
    refuse(
        maps,
        faults,
        f"No accurate {name} was found{{where}}: the matrix has none, or is too close to one with "
        "an eigenvalue that is zero or negative.",
    )
    return result


def logm(maps: FloatMaps, array: np.ndarray) -> np.ndarray:
    return _principal(maps, array, is_logarithm=True)


def sqrtm(maps: FloatMaps, array: np.ndarray) -> np.ndarray:
    return _principal(maps, array, is_logarithm=False)
