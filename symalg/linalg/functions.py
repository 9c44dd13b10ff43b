"""The functions of `symalg.linalg` other than qr, svd and eigh."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any, TypeVar, cast

import numpy as np

from ..base.arguments import integer
from ..base.errors import InputError, InputTypeError
from ..core.algebra import Algebra
from ..core.element import Element
from ..core.hooks import provides
from ..maps.homomorphism import quotient_map
from ..numeric.arithmetic import (
    block_maps,
    faithful_maps,
    float_coefficients,
    has_blocks,
    regular_maps,
    safe_norm,
)
from ..numeric.laurent_matrix import LaurentMatrix
from ..numeric.lazy import run
from ..numeric.matrix import Matrix
from .by_blocks import factors as block_factors
from .by_blocks import solvers as block_solvers
from .by_blocks import spectral as block_spectral
from .elementary import routes as analytic
from .elementary.interpolation import Name
from .operands import (
    non_negative,
    require_finite_dimensional,
    require_square,
    star_maps,
    takes_matrices,
)
from .results import Info, PolarResult

Operand = TypeVar("Operand", Matrix, Element, np.ndarray)


def _per_block(stacks: Sequence[Any], axis: int) -> tuple[Any, ...]:
    tail = (slice(None),) * (-1 - axis)
    return tuple(stack[(..., n, *tail)] for stack in stacks for n in range(stack.shape[axis]))


@takes_matrices
def svdvals(M: Matrix, *, isomorphism: Any = None) -> tuple[np.ndarray, ...]:
    """The singular values, descending: one real array per block, each quaternionic value once.

    Parameters
    ----------
    M : Matrix
    isomorphism : optional
        As in `svd`.

    Examples
    --------
    >>> sa.linalg.svdvals(sa.matrix(sa.clifford(1), [["3 + e1"]]))
    (array([4.]), array([2.]))
    """
    maps = star_maps(M, "svdvals", isomorphism)
    return _per_block(run(partial(block_factors.singular_values, maps), M._array), -2)


@takes_matrices
def eigvalsh(M: Matrix, *, isomorphism: Any = None) -> tuple[np.ndarray, ...]:
    """The eigenvalues of a Hermitian matrix, ascending: one real array per block.

    Parameters
    ----------
    M : Matrix
    isomorphism : optional
        As in `svd`.

    Raises
    ------
    LinearAlgebraError
        If `M` is not Hermitian.
    """
    maps = star_maps(M, "eigvalsh", isomorphism)
    require_square(M, "eigvalsh")
    return _per_block(run(partial(block_factors.eigenvalues, maps), M._array), -2)


@takes_matrices
def matrix_rank(M: Matrix, rtol: float | None = None) -> tuple[Any, ...]:
    """The rank of each block, over its own ℝ, ℂ or ℍ.

    Unlike NumPy's, it returns a tuple, and its second argument is a relative cut-off.

    Parameters
    ----------
    M : Matrix
    rtol : float, optional
        Values up to this times the largest singular value of all blocks count as zero. By
        default just above what rounding leaves of a zero: a few rounding units of `M`, which in
        float32 does not grow with the number of rows. For NumPy's absolute ``tol``, pass
        ``tol / norm(M, 2)``.

    Examples
    --------
    >>> sa.linalg.matrix_rank(sa.matrix(sa.clifford(1), [["1 + e1"]]))
    (1, 0)
    """
    kernel = partial(
        block_spectral.ranks, star_maps(M, "matrix_rank"), rtol=non_negative(rtol, "rtol")
    )
    ranks = _per_block(run(kernel, M._array), -1)
    return tuple(int(r) if isinstance(r, np.ndarray) and not r.ndim else r for r in ranks)


@lru_cache(maxsize=16)
def _solver(algebra: Algebra) -> Callable[..., np.ndarray]:
    if has_blocks(algebra):
        return partial(block_solvers.solve, block_maps(algebra))
    onto = quotient_map(algebra)
    projection = np.array([float_coefficients(image) for image in onto._basis_images])
    assert onto.codomain is not None
    return partial(
        block_solvers.solve_with_radical,
        regular_maps(algebra),
        block_maps(onto.codomain),
        projection,
    )


def _require_right_side(M: Matrix, B: Any, name: str) -> None:
    if not isinstance(B, Matrix):
        raise InputTypeError(f"The right side of {name} must be a matrix over {M.algebra}.")
    M._require_alike(B, "solve")
    if B.shape[-2] != M.shape[-2]:
        raise InputError(
            f"{name} needs as many rows on both sides; got shapes {M.shape} and {B.shape}."
        )


@takes_matrices
def inv(M: Matrix) -> Matrix:
    """The inverse, over any finite-dimensional algebra.

    Parameters
    ----------
    M : Matrix

    Raises
    ------
    NotInvertibleError
        If `M` is singular to working precision; it names the block and the batch index.
    """
    require_finite_dimensional(M, "inv")
    require_square(M, "inv")
    return M._with(run(_solver(M.algebra), M._array))


@takes_matrices
def solve(M: Matrix, B: Matrix) -> Matrix:
    """The X with ``M @ X = B``, over any finite-dimensional algebra.

    Parameters
    ----------
    M, B : Matrix

    Raises
    ------
    NotInvertibleError
        If `M` is singular to working precision; it names the block and the batch index.
    """
    require_finite_dimensional(M, "solve")
    require_square(M, "solve")
    _require_right_side(M, B, "solve")
    return M._with(run(_solver(M.algebra), M._array, B._array))


@takes_matrices
def pinv(M: Matrix, rtol: float | None = None) -> Matrix:
    """The Moore–Penrose pseudoinverse.

    Parameters
    ----------
    M : Matrix
    rtol : float, optional
        The cut-off, as in `matrix_rank`.
    """
    kernel = partial(block_spectral.pinv, star_maps(M, "pinv"), rtol=non_negative(rtol, "rtol"))
    return M._with(run(kernel, M._array))


@takes_matrices
def lstsq(M: Matrix, B: Matrix, rtol: float | None = None) -> Matrix:
    """The least-squares solution X of ``M @ X = B`` that has the smallest norm.

    Unlike NumPy's, it returns X alone, so ``lstsq(M, B)[0]`` is the first row of X. And both the
    residual and X are measured in the trace norm, Re tr(XᴴX). That is the norm of the coefficients
    on an orthonormal basis such as blades or group elements, but not on 1, x with x² = 3x − 2.

    Parameters
    ----------
    M, B : Matrix
    rtol : float, optional
        The cut-off, as in `matrix_rank`.
    """
    kernel = partial(block_spectral.pinv, star_maps(M, "lstsq"), rtol=non_negative(rtol, "rtol"))
    _require_right_side(M, B, "lstsq")
    return M._with(run(kernel, M._array, B._array))


@takes_matrices
def cholesky(M: Matrix, *, isomorphism: Any = None) -> Matrix:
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
    maps = star_maps(M, "cholesky", isomorphism)
    require_square(M, "cholesky")
    return M._with(run(partial(block_factors.cholesky, maps), M._array))


@takes_matrices
def polar(M: Matrix) -> PolarResult:
    """``U, P`` with ``M = U @ P``: P positive semi-definite, U with orthonormal columns or rows.

    Parameters
    ----------
    M : Matrix
    """
    factors = run(partial(block_spectral.polar, star_maps(M, "polar")), M._array)
    return PolarResult(map(M._with, factors), Info("wedderburn"))


@takes_matrices
def low_rank(M: Matrix, rank: Any = None, *, terms: int | None = None) -> Matrix:
    """The best approximation of lower rank, in the norm Re tr(XᴴX).

    Under the paper's A3 with an orthonormal basis, that is the norm of the coefficients.

    Parameters
    ----------
    M : Matrix
    rank : int or list of int
        An integer k gives a product of m x k and k x n matrices over the algebra. A list gives
        the rank of each block, as `matrix_rank` counts it.
    terms : int
        In place of `rank`: keep this many singular values in all, those that hold most energy
        once the blocks are weighted.

    Examples
    --------
    >>> M = sa.random_matrix(sa.clifford(3), (5, 4), rng=0)
    >>> sa.linalg.matrix_rank(sa.linalg.low_rank(M, 1))
    (2,)
    """
    maps = star_maps(M, "low_rank")
    if (rank is None) == (terms is None):
        raise InputError("low_rank needs either rank or terms=.")
    if terms is not None:
        return M._with(
            run(partial(block_spectral.keep_best, maps, terms=integer(terms, "terms")), M._array)
        )
    sizes = np.repeat([r.block.size for r in maps.runs], [r.repeats for r in maps.runs])
    counts = (
        np.array([integer(n, "A rank") for n in rank])
        if np.ndim(rank)
        else integer(rank, "rank") * sizes
    )
    if len(counts) != len(sizes):
        raise InputError(f"Give one rank for each of the {len(sizes)} blocks; got {len(counts)}.")
    return M._with(run(partial(block_spectral.truncate, maps, counts=counts), M._array))


def _matrix_function(name: Name, M: Operand) -> Operand:
    if isinstance(M, Element):  # as a matrix it would lose its exact coefficients
        return analytic.of_element(name, M)

    def of_matrices(M: Matrix) -> Matrix:
        require_finite_dimensional(M, name)
        require_square(M, name)
        kernel = partial(analytic.of_matrices, name, M.algebra, faithful_maps(M.algebra))
        return M._with(run(kernel, M._array))

    of_matrices.__name__ = name
    return cast(Callable[[Operand], Operand], takes_matrices(of_matrices))(M)


def expm(M: Operand) -> Operand:
    """The matrix exponential, over any finite-dimensional algebra.

    Parameters
    ----------
    M : Matrix

    Raises
    ------
    LinearAlgebraError
        If it overflows, or is too sensitive for floats and too large for exact arithmetic.
    """
    return _matrix_function("expm", M)


def logm(M: Operand) -> Operand:
    """The principal logarithm.

    A negative eigenvalue −r gives log r + πi in a complex block, and in a quaternion block
    whose i commutes with that part of `M`.

    Parameters
    ----------
    M : Matrix

    Raises
    ------
    LinearAlgebraError
        If `M` is singular up to its rounding, or has any other negative eigenvalue.
    """
    return _matrix_function("logm", M)


def sqrtm(M: Operand) -> Operand:
    """The principal square root.

    Eigenvalues that are zero up to the rounding of `M` count as zero. A negative one −r gives
    i√r where `logm` gives log r + πi.

    Parameters
    ----------
    M : Matrix

    Raises
    ------
    LinearAlgebraError
        If there is none, or `M` has any other negative eigenvalue.
    """
    return _matrix_function("sqrtm", M)


def _largest_coefficient(array: np.ndarray, axes: tuple[int, ...] | None) -> Any:
    return np.abs(array).max(axis=axes, initial=0)


@takes_matrices
def norm(M: Matrix | LaurentMatrix, ord: Any = None) -> Any:
    """A norm: a float, or an array for a batch.

    Parameters
    ----------
    M : Matrix or LaurentMatrix
    ord : {None, "fro", "max", 2}
        The Euclidean norm of all coefficients (the default), the largest coefficient, or the
        largest singular value of all blocks.

    Examples
    --------
    >>> sa.linalg.norm(sa.matrix(sa.quaternions(), [["3", "4k"]]))
    5.0
    """
    if ord not in (None, "fro", "max", 2):
        raise InputError(f'ord must be None, "fro", "max" or 2; got {ord!r}.')
    measure = _largest_coefficient if ord == "max" else safe_norm
    if ord == 2:
        value = run(
            partial(block_spectral.spectral_norm, star_maps(M, "The spectral norm")), M._array
        )
    elif isinstance(M, LaurentMatrix):
        value = measure(M._array, None)
    else:
        value = run(partial(measure, axes=(-3, -2, -1)), M._array)
    return float(value) if isinstance(value, np.generic | np.ndarray) and not value.ndim else value


@provides("element_function")
def _element_function(name: str, x: Element) -> Element:
    functions: dict[str, Any] = {"expm": expm, "logm": logm, "sqrtm": sqrtm, "pinv": pinv}
    return functions[name](x)
