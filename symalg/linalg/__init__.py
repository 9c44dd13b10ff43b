"""Linear algebra over an algebra. Names and defaults follow `numpy.linalg`.

Every function takes a `Matrix`, a batch, a single `Element` or a numpy-quaternion array.
"""

from .decompositions import cholesky, eigh, qr, svd
from .jacobi.rotations import givens_rotation, shift_matrix
from .matrix_functions import expm, logm, sqrtm
from .norms import norm
from .results import EighResult, Info, PolarResult, QRResult, SVDResult
from .solvers import inv, lstsq, pinv, solve
from .spectral import eigvalsh, low_rank, matrix_rank, polar, svdvals

__all__ = [
    "EighResult",
    "Info",
    "PolarResult",
    "QRResult",
    "SVDResult",
    "cholesky",
    "eigh",
    "eigvalsh",
    "expm",
    "givens_rotation",
    "inv",
    "logm",
    "low_rank",
    "lstsq",
    "matrix_rank",
    "norm",
    "pinv",
    "polar",
    "qr",
    "shift_matrix",
    "solve",
    "sqrtm",
    "svd",
    "svdvals",
]
