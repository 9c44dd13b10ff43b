"""The exponential, logarithm and square root on the blocks."""

from __future__ import annotations

import warnings
from collections.abc import Callable

import numpy as np
import scipy.linalg

from ..numeric.stacks import adjoint, from_embedded, to_embedded
from ..structure.block_layout import embed_quaternions, extract_quaternions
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


def _principal(maps: FloatMaps, array: np.ndarray, is_logarithm: bool) -> np.ndarray:
    """The principal value, which must lie in the algebra and must give the matrix back."""
    name = "logarithm" if is_logarithm else "square root"
    matrices, eps = to_embedded(maps, array), precision(maps, array)
    scale = overall([largest(m) for m in matrices])
    results, singular, negative, inaccurate = [], [], [], []
    for run, matrix, is_general in zip(maps.runs, matrices, asymmetries(matrices, 8 * eps)):
        noise = 4 * max(matrix.shape[-1], 2) * eps * scale[..., None]
        spectrum = np.linalg.eigvals(matrix)
        singular.append((np.abs(spectrum) <= noise).any(axis=-1) & is_logarithm)
        on_cut = (spectrum.real < -noise) & (np.abs(spectrum.imag) <= noise)
        negative.append(on_cut.any(axis=-1) & (run.block.field != "C"))
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")  # every result is judged below
            scalar = np.log if is_logarithm else np.sqrt
            if matrix.shape[-1] == 1:
                result = scalar(np.where(np.abs(matrix) <= noise[..., None], 0, matrix) + 0j)
            else:
                # Hermitian matrices go by eigenvalues, which also covers singular ones.
                values, vectors = np.linalg.eigh(matrix)
                values = scalar(np.where(np.abs(values) <= noise, 0, values) + 0j)
                result = (vectors * values[..., None, :]) @ adjoint(vectors)
                general = scipy.linalg.logm if is_logarithm else scipy.linalg.sqrtm
                chosen = is_general & ~singular[-1] & ~negative[-1]
                result[chosen] = _each(general, matrix[chosen])
            if run.block.field != "C":
                result = (
                    result.real
                    if run.block.field == "R"
                    else embed_quaternions(extract_quaternions(result))
                )
            finite = np.nan_to_num(result, nan=0, posinf=0, neginf=0)
            back = _exponential(finite) if is_logarithm else finite @ finite
            inaccurate.append(
                ~(largest(back - matrix) <= np.sqrt(eps) * scale) | ~np.isfinite(largest(result))
            )
        results.append(result)
    refuse(maps, singular, "The matrix is singular{where}, so it has no logarithm.")
    refuse(
        maps,
        negative,
        f"The matrix has a negative real eigenvalue{{where}}, so its principal {name} is not in "
        f"the algebra. Another {name} may exist; over tensor(A, complexes()) the principal one "
        "does.",
    )
    refuse(
        maps,
        inaccurate,
        f"No accurate {name} was found{{where}}: the matrix has none, or is too close to one with "
        "an eigenvalue that is zero or negative.",
    )
    return from_embedded(maps, results)


def logm(maps: FloatMaps, array: np.ndarray) -> np.ndarray:
    return _principal(maps, array, is_logarithm=True)


def sqrtm(maps: FloatMaps, array: np.ndarray) -> np.ndarray:
    return _principal(maps, array, is_logarithm=False)
