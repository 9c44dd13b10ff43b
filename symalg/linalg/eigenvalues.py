"""Eigenvalues, eigenvectors and the Schur form of matrices that need not be Hermitian."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..numeric.arithmetic import block_maps
from ..numeric.lazy import run
from ..numeric.matrix import Matrix
from .by_blocks import eigenvectors
from .by_blocks.schur import schur as schur_by_blocks
from .operands import Finite, Operand, as_matrix, in_form_of, require_square, star_maps
from .results import EigResult, Info, SchurResult
from .spectral import per_block


def schur(M: Operand) -> SchurResult[Operand]:
    """``T, Z`` with ``M = Z @ T @ Z.H``: Z unitary, and T upper triangular in each block.

    Real blocks keep 2 x 2 bumps for complex pairs. The diagonal of a quaternion block is complex,
    with imaginary parts ≥ 0.

    Parameters
    ----------
    M : Matrix
        Square, over a semisimple algebra with a positive involution.

    Examples
    --------
    >>> M = sa.matrix(sa.quaternions(), [["0", "i"], ["j", "0"]])
    >>> T, Z = sa.linalg.schur(M)
    >>> bool(sa.linalg.norm(Z @ T @ Z.H - M) < 1e-14)
    True
    """
    X = as_matrix(M, "schur")
    require_square(X, "schur")
    arrays = run(partial(schur_by_blocks, star_maps(X, "schur")), X.coefficients)
    return SchurResult([in_form_of(M, Matrix(X.algebra, a)) for a in arrays], Info("wedderburn"))


def eig(M: Operand) -> EigResult[Operand]:
    """``W, V`` with ``M @ V = V @ W``: V invertible, and W diagonal in each block.

    A real block keeps a pair a ± bi as the bump [[a, b], [−b, a]]. The eigenvalues of a quaternion
    block are complex, with imaginary parts ≥ 0. In each block the columns of V have length 1; the
    two of a bump have that length in the mean square.

    Parameters
    ----------
    M : Matrix
        Square, over a semisimple algebra.

    Raises
    ------
    LinearAlgebraError
        If `M` is defective to working precision; it names the block and the batch index.

    Examples
    --------
    >>> M = sa.matrix(sa.quaternions(), [["0", "i"], ["j", "0"]])
    >>> W, V = sa.linalg.eig(M)
    >>> bool(sa.linalg.norm(M @ V - V @ W) < 1e-14)
    True
    """
    X = as_matrix(M, "eig")
    require_square(X, "eig")
    arrays = run(partial(eigenvectors.eig, block_maps(X.algebra)), X.coefficients)
    return EigResult([in_form_of(M, Matrix(X.algebra, a)) for a in arrays], Info("wedderburn"))


def eigvals(M: Finite) -> tuple[NDArray[np.complexfloating], ...]:
    """The eigenvalues, unsorted: one complex array per block.

    A quaternion block has right eigenvalues, M v = v λ, which come in classes q⁻¹ λ q. Each class
    is given once, by its complex member with imaginary part ≥ 0.

    Parameters
    ----------
    M : Matrix
        Square, over a semisimple algebra.

    Examples
    --------
    >>> (values,) = sa.linalg.eigvals(sa.matrix(sa.quaternions(), [["0", "i"], ["j", "0"]]))
    >>> np.sort(values).round(4)
    array([-0.7071+0.7071j,  0.7071+0.7071j])
    """
    X = as_matrix(M, "eigvals")
    require_square(X, "eigvals")
    stacks = run(partial(eigenvectors.eigenvalues, block_maps(X.algebra)), X.coefficients)
    return per_block(stacks, -2)
