"""Linear algebra over an algebra. Names and defaults follow `numpy.linalg`.

Every function takes a `Matrix`, a batch, a single `Element` or a numpy-quaternion array.
"""

from .decompositions import cholesky, eigh, qr, svd
from .determinants import det, lu, slogdet, trace
from .eigenvalues import eig, eigvals, schur
from .jacobi.rotations import givens_rotation, shift_matrix
from .matrix_functions import expm, logm, sqrtm
from .norms import cond, norm
from .results import (
    EighResult,
    EigResult,
    Info,
    LUResult,
    PolarResult,
    QRResult,
    SchurResult,
    SlogdetResult,
    SVDResult,
)
from .solvers import inv, lstsq, null_space, pinv, solve, solve_triangular
from .spectral import eigvalsh, low_rank, matrix_rank, polar, svdvals
from .sylvester import solve_sylvester

__all__ = [
    "EigResult",
    "EighResult",
    "Info",
    "LUResult",
    "PolarResult",
    "QRResult",
    "SVDResult",
    "SchurResult",
    "SlogdetResult",
    "cholesky",
    "cond",
    "det",
    "eig",
    "eigh",
    "eigvals",
    "eigvalsh",
    "expm",
    "givens_rotation",
    "inv",
    "logm",
    "low_rank",
    "lstsq",
    "lu",
    "matrix_rank",
    "norm",
    "null_space",
    "pinv",
    "polar",
    "qr",
    "schur",
    "shift_matrix",
    "slogdet",
    "solve",
    "solve_sylvester",
    "solve_triangular",
    "sqrtm",
    "svd",
    "svdvals",
    "trace",
]
