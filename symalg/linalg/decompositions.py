"""The functions `qr`, `svd`, `eigh` and `cholesky`, and the choice of a method for them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal, NamedTuple, overload

import numpy as np

from ..base.arguments import choice, integer
from ..base.errors import ConvergenceError, InputError, LinearAlgebraError
from ..maps.float_maps import FloatArray
from ..numeric.arithmetic import has_blocks
from ..numeric.creation import Seed, Sizes
from ..numeric.laurent_matrix import LaurentMatrix
from ..numeric.lazy import is_lazy, run
from ..numeric.matrix import Matrix
from ..numeric.stacks import to_embedded
from .analytic import driver as analytic
from .by_blocks import factors as block_factors
from .by_blocks import leading
from .by_blocks.checks import require_hermitian
from .dual import driver as dual
from .factorisation import EIGH, QR, SVD, Factorisation
from .jacobi import driver as jacobi
from .jacobi.beta import Beta, Norm
from .operands import (
    AnyMatrix,
    AnyOperand,
    GivenMap,
    Operand,
    as_any_matrix,
    as_matrix,
    in_form_of,
    non_negative,
    require_square,
    star_maps,
)
from .polynomial import dft
from .results import EighResult, Info, QRResult, SVDResult
from .spectral import svdvals

# The options that each method accepts; any other is refused. "wedderburn" meets every tol.
_OPTIONS = {
    "wedderburn": {"isomorphism", "tol"},
    "jacobi": {"isomorphism", "tol", "beta", "norm", "safeguard", "trim"},
    "dft": {"points"},
    "analytic": {"tol"},
}


class _Choices(NamedTuple):
    """The options of a call, as the user gave them."""

    tol: float | None
    isomorphism: GivenMap | None
    beta: Beta | None
    norm: Norm | None
    safeguard: bool
    trim: float | None
    points: Sizes | None


def _method(M: AnyMatrix, method: str, choices: _Choices) -> str:
    """Resolve "auto", and refuse a method or an option that does not apply to M."""
    is_laurent = isinstance(M, LaurentMatrix)
    given = {
        k for k, value in zip(choices._fields, choices) if value is not None and value is not False
    }
    if choice(method, "method", ("auto", *_OPTIONS)) == "auto":
        if is_laurent:
            method = "dft" if "points" in given else "jacobi"
        else:
            method = "jacobi" if given & {"beta", "norm", "safeguard"} else "wedderburn"
    if is_laurent:
        applies, others = method != "wedderburn", '"analytic", "jacobi" or "dft"'
        accepted = _OPTIONS[method] - {"isomorphism"}
    else:
        applies, others = method in ("wedderburn", "jacobi"), '"wedderburn" or "jacobi"'
        accepted = _OPTIONS[method] - {"trim"}
    if not applies:
        raise InputError(f'method="{method}" does not apply over {M.algebra}. Use {others}.')
    if refused := given - accepted:
        raise InputError(f'{min(refused)}= has no meaning for method="{method}" over {M.algebra}.')
    return method


def _require_hermitian(M: AnyMatrix) -> None:
    if not isinstance(M, LaurentMatrix):
        maps = star_maps(M, EIGH.name)
        require_hermitian(maps, M.coefficients, to_embedded(maps, M.coefficients))
        return
    asymmetry = np.abs((M - M.H).coefficients).max(initial=0)
    size = np.abs(M.coefficients).max(initial=0)
    if asymmetry > np.finfo(M.dtype).eps ** (2 / 3) * size:
        raise LinearAlgebraError(
            "The matrix is not para-Hermitian. Check lowest=; if it should be, pass (M + M.H) / 2."
        )


def _by_jacobi(M: AnyMatrix, options: jacobi.JacobiOptions, choices: _Choices) -> jacobi.Outcome:
    """Run the rotations on the matrix itself, or on its blocks if an isomorphism was given."""
    if is_lazy(M.coefficients):
        raise InputError(
            "Jacobi runs in memory. Call M.compute() first, or use the default method."
        )
    if isinstance(M, LaurentMatrix):
        share = non_negative(choices.trim, "trim")
        if share is not None and share >= 1:
            raise InputError(
                f"trim is a share of the energy, so it must be below 1; got {choices.trim}."
            )
        return jacobi.of_laurent(M, options, share)
    kind = options.kind
    X = kind.part_to_factor(M)
    if choices.isomorphism is None:
        factors, info = jacobi.of_matrix(X, options)
    else:
        factors, info = jacobi.of_blocks(X, star_maps(M, kind.name, choices.isomorphism), options)
    return jacobi.with_pruned_error(kind, M, factors, info)


def _block_kernel(
    kind: Factorisation, complete: bool, method: str
) -> Callable[..., tuple[np.ndarray, ...]]:
    """Return the function of maps and coefficients that factors block by block."""
    kernel = getattr(block_factors, kind.name)
    if kind.is_hermitian:
        # One frequency of the DFT may hold only rounding errors, so there the whole is checked.
        return partial(kernel, check=method == "wedderburn")
    return partial(kernel, complete=complete)


def _directly(
    kind: Factorisation, M: Matrix, complete: bool, isomorphism: GivenMap | None
) -> tuple[list[Matrix], Info]:
    """Factor by the default method: through the blocks, or else as a matrix of dual numbers."""
    if isomorphism is None and not has_blocks(M.algebra):
        found = dual.decompose(kind, M, complete)
        if found is not None:
            return found
    maps = star_maps(M, kind.name, isomorphism)
    arrays = run(partial(_block_kernel(kind, complete, "wedderburn"), maps), M.coefficients)
    return [Matrix(M.algebra, array) for array in arrays], Info("wedderburn")


def _leading_triplets(
    given: AnyOperand, k: int, rng: Seed, method: str, choices: _Choices
) -> tuple[list[AnyOperand], Info]:
    """Return U, S and Vh for the k largest singular values, by the randomised method."""
    M = as_matrix(given, "svd with k=")
    if _method(M, method, choices) != "wedderburn":
        raise InputError("k= goes with the default method. Slice the factors of the others.")
    if integer(k, "k") > min(M.shape[-2:]):
        raise InputError(f"k must be at most {min(M.shape[-2:])} for shape {M.shape}; got {k}.")
    maps = star_maps(M, SVD.name, choices.isomorphism)
    seed = int(np.random.default_rng(rng).integers(2**62))
    kernel = partial(leading.svd, maps, k=int(k), seed=seed, tol=non_negative(choices.tol, "tol"))
    *arrays, residuals, errors = run(kernel, M.coefficients)
    if is_lazy(errors):
        note = "The errors of a lazy matrix are not known before it is computed."
        info = Info("randomised", note=note)
    else:
        residual, error = (float(np.max(values, initial=0)) for values in (residuals, errors))
        info = Info("randomised", residual=residual, reconstruction_error=error, pruned_error=error)
    return [in_form_of(given, Matrix(M.algebra, array)) for array in arrays], info


def _not_converged(
    kind: Factorisation, factors: Sequence[AnyMatrix], info: Info
) -> ConvergenceError:
    if info.method == "analytic":
        message = (
            f"{info.note} The error's .factors holds the best factors found, whose error "
            f"on the circle is {info.residual:.2g}, with tol = {info.tol:.3g}. "
            'For approximate factors use method="jacobi".'
        )
    else:
        message = (
            f"Jacobi's {kind.name} stopped after {info.rotations} rotations at residual "
            f"{info.residual:.3g}, with tol = {info.tol:.3g}. {info.note} "
            "The error's .factors holds the result so far."
        )
    return ConvergenceError(message, factors=kind.result(factors, info))


def _decompose(
    kind: Factorisation, given: AnyOperand, complete: bool, method: str, choices: _Choices
) -> tuple[list[AnyOperand], Info]:
    """Check the arguments, run the chosen method, and return factors in the form of `given`."""
    M = as_any_matrix(given, kind.name)
    method = _method(M, method, choices)
    tol = non_negative(choices.tol, "tol")
    if kind.is_hermitian:
        require_square(M, kind.name)
        if method != "wedderburn" and not is_lazy(M.coefficients):
            _require_hermitian(M)
    factors: Sequence[AnyMatrix]
    if method == "jacobi":
        options = jacobi.JacobiOptions(
            kind, complete, tol, choices.beta, choices.norm, choices.safeguard
        )
        factors, info = _by_jacobi(M, options, choices)
    elif not isinstance(M, LaurentMatrix):
        factors, info = _directly(kind, M, complete, choices.isomorphism)
    elif method == "analytic":
        factors, info = analytic.decompose(kind, M, complete, tol)
    else:
        kernel = _block_kernel(kind, complete, method)
        factors, info = dft.decompose(kind, kernel, M, choices.points)
    if info.converged is False:
        raise _not_converged(kind, factors, info)
    return [in_form_of(given, factor) for factor in factors], info


@overload
def qr(  # type: ignore[overload-overlap]
    M: AnyOperand,
    mode: Literal["r"],
    method: str = ...,
    tol: float | None = ...,
    *,
    isomorphism: GivenMap | None = ...,
    beta: Beta | None = ...,
    norm: Norm | None = ...,
    safeguard: bool = ...,
    trim: float | None = ...,
    points: Sizes | None = ...,
) -> AnyOperand: ...
@overload
def qr(
    M: AnyOperand,
    mode: str = ...,
    method: str = ...,
    tol: float | None = ...,
    *,
    isomorphism: GivenMap | None = ...,
    beta: Beta | None = ...,
    norm: Norm | None = ...,
    safeguard: bool = ...,
    trim: float | None = ...,
    points: Sizes | None = ...,
) -> QRResult[AnyOperand]: ...
def qr(
    M: AnyOperand,
    mode: str = "reduced",
    method: str = "auto",
    tol: float | None = None,
    *,
    isomorphism: GivenMap | None = None,
    beta: Beta | None = None,
    norm: Norm | None = None,
    safeguard: bool = False,
    trim: float | None = None,
    points: Sizes | None = None,
) -> QRResult[AnyOperand] | AnyOperand:
    """``Q, R`` with ``M = Q @ R``, Q having orthonormal columns and R upper triangular.

    Through the isomorphism R is exactly triangular, and each block's diagonal is real and
    non-negative. Jacobi leaves entries of at most `tol` below the diagonal.

    Parameters
    ----------
    M : Matrix or LaurentMatrix
    mode : {"reduced", "complete", "r"}
        "complete" gives a square Q, the paper's form, and "r" the reduced R alone.
    method, tol, isomorphism, beta, norm, safeguard, trim, points
        As in `svd`.

    Examples
    --------
    >>> M = sa.random_matrix(sa.clifford(4, 1), (3, 2), rng=0)
    >>> Q, R = sa.linalg.qr(M)
    >>> sa.linalg.norm(Q @ R - M) < 1e-13
    True
    """
    complete = choice(mode, "mode", ("reduced", "complete", "r")) == "complete"
    choices = _Choices(tol, isomorphism, beta, norm, safeguard, trim, points)
    result = QRResult(*_decompose(QR, M, complete, method, choices))
    return result.R if mode == "r" else result


@overload
def svd(
    M: AnyOperand,
    full_matrices: bool = ...,
    method: str = ...,
    tol: float | None = ...,
    *,
    isomorphism: GivenMap | None = ...,
    beta: Beta | None = ...,
    norm: Norm | None = ...,
    safeguard: bool = ...,
    trim: float | None = ...,
    points: Sizes | None = ...,
    compute_uv: Literal[True] = ...,
    k: int | None = ...,
    rng: Seed = ...,
) -> SVDResult[AnyOperand]: ...
@overload
def svd(
    M: AnyOperand,
    full_matrices: bool = ...,
    method: str = ...,
    tol: float | None = ...,
    *,
    isomorphism: GivenMap | None = ...,
    beta: Beta | None = ...,
    norm: Norm | None = ...,
    safeguard: bool = ...,
    trim: float | None = ...,
    points: Sizes | None = ...,
    compute_uv: Literal[False],
    k: int | None = ...,
    rng: Seed = ...,
) -> tuple[FloatArray, ...]: ...
def svd(
    M: AnyOperand,
    full_matrices: bool = True,
    method: str = "auto",
    tol: float | None = None,
    *,
    isomorphism: GivenMap | None = None,
    beta: Beta | None = None,
    norm: Norm | None = None,
    safeguard: bool = False,
    trim: float | None = None,
    points: Sizes | None = None,
    compute_uv: bool = True,
    k: int | None = None,
    rng: Seed = 0,
) -> SVDResult[AnyOperand] | tuple[FloatArray, ...]:
    """``U, S, Vh`` with ``M = U @ S @ Vh``, U and Vh unitary and S a diagonal matrix.

    Through the isomorphism S is exactly diagonal, and within each block it is real,
    non-negative and descending. Jacobi leaves entries of at most `tol` off the diagonal.

    Parameters
    ----------
    M : Matrix or LaurentMatrix
    full_matrices : bool
        Whether U and Vh are square.
    method : {"auto", "wedderburn", "analytic", "jacobi", "dft"}
        "auto" is "wedderburn", or "jacobi" for Laurent matrices, unless an option below implies
        another. "dft" is exact only on its grid: see ``info.reconstruction_error``.
        "analytic" gives Laurent factors that hold on the whole unit circle.
    tol : float, optional
        Jacobi's absolute ε. By default 8 rounding units times ‖M‖; for Laurent matrices 1e-3
        times the largest coefficient, or 1e-2 with several variables. For "analytic", the error
        allowed on the circle: by default 1e-10 ‖M‖, or 1e-5 ‖M‖ in float32.
    isomorphism : optional
        Your own `homomorphism` onto matrices, or a loaded isomorphism; it is verified first.
        With method="jacobi" the rotations run on its blocks.
    beta : {"basis", "max", "safeguarded"} or callable, optional
        The default follows the paper's Table 1. A function takes the coefficients of a non-zero
        entry (over Laurent, of its largest term) and returns a unitary element or coefficients.
    norm : {"sup", 2} or callable, optional
        The norm of an entry's coefficients.
    safeguard : bool
        Use the paper's β′: 1 wherever β would lower the real part.
    trim : float, optional
        Laurent: the share of each factor's energy that may be dropped. By default it costs at
        most `tol` in the reconstruction.
    points : int or tuple of int, optional
        The DFT's grid; by default about four times the lags.
    compute_uv : bool
        If False, only the values, as `svdvals` gives them.
    k : int, optional
        Only the leading k triplets, by a randomised method: U has k columns and Vh k rows. They
        are approximate unless the values fall off, and `info` has the errors. With `tol`, blocks
        whose residual is above it are decomposed in full.
    rng : int or numpy.random.Generator
        The seed for `k`.

    Raises
    ------
    NotSemisimpleError, InvolutionError
        If unitary factors need not exist.
    ConvergenceError
        With the factors reached so far.

    Examples
    --------
    >>> M = sa.random_matrix(sa.quaternions(), (3, 2), rng=0)
    >>> U, S, Vh = sa.linalg.svd(M)
    >>> sa.linalg.norm(U @ S @ Vh - M) < 1e-13
    True
    """
    if not isinstance(full_matrices, bool | np.bool_ | int):
        raise InputError(f"full_matrices must be True or False; got {full_matrices!r}.")
    choices = _Choices(tol, isomorphism, beta, norm, safeguard, trim, points)
    if compute_uv and k is None:
        return SVDResult(*_decompose(SVD, M, bool(full_matrices), method, choices))
    if compute_uv and k is not None:
        return SVDResult(*_leading_triplets(M, k, rng, method, choices))
    X = as_matrix(M, "svd with compute_uv=False")
    if _method(X, method, choices) != "wedderburn" or not has_blocks(X.algebra):
        raise InputError(
            "compute_uv=False gives real arrays, by the default method over a semisimple algebra. "
            "Here take svd(M).S."
        )
    if k is not None:
        factors, _ = _leading_triplets(X, k, rng, method, choices)
        X = factors[SVD.middle_at]
    return svdvals(X, isomorphism=isomorphism)


def eigh(
    M: AnyOperand,
    method: str = "auto",
    tol: float | None = None,
    *,
    isomorphism: GivenMap | None = None,
    beta: Beta | None = None,
    norm: Norm | None = None,
    safeguard: bool = False,
    trim: float | None = None,
    points: Sizes | None = None,
) -> EighResult[AnyOperand]:
    """``W, V`` with ``M = V @ W @ V.H`` for a Hermitian M, which may be indefinite.

    W is a diagonal matrix, ascending within each block; with Jacobi, ascending in its real parts.

    Parameters
    ----------
    M : Matrix or LaurentMatrix
    method, tol, isomorphism, beta, norm, safeguard, trim, points
        As in `svd`.

    Raises
    ------
    LinearAlgebraError
        If `M` is not Hermitian; it names the block and the batch index.

    Examples
    --------
    >>> sa.linalg.eigh(sa.matrix(sa.quaternions(), [["0", "j"], ["-j", "0"]])).W
    2 x 2 matrix over ℍ
    [-1  0]
    [ 0  1]
    """
    choices = _Choices(tol, isomorphism, beta, norm, safeguard, trim, points)
    return EighResult(*_decompose(EIGH, M, True, method, choices))


def cholesky(M: Operand, *, isomorphism: GivenMap | None = None) -> Operand:
    """The lower triangular L with ``M = L @ L.H``.

    Parameters
    ----------
    M : Matrix
    isomorphism : optional
        As in `svd`.

    Raises
    ------
    LinearAlgebraError
        If `M` is not Hermitian and positive definite; it names the block and the batch index.
    """
    X = as_matrix(M, "cholesky")
    maps = star_maps(X, "cholesky", isomorphism)
    require_square(X, "cholesky")
    lower = run(partial(block_factors.cholesky, maps), X.coefficients)
    return in_form_of(M, Matrix(X.algebra, lower))
