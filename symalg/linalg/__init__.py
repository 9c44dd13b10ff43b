"""Linear algebra over an algebra. Names and defaults follow `numpy.linalg`.

Every function takes a `Matrix`, a batch, a single `Element` or a numpy-quaternion array.
"""

from .decompositions import eigh, qr, svd
from .functions import (
    cholesky,
    eigvalsh,
    expm,
    inv,
    logm,
    low_rank,
    lstsq,
    matrix_rank,
    norm,
    pinv,
    polar,
    solve,
    sqrtm,
    svdvals,
)
from .jacobi.rotations import givens_rotation, shift_matrix
from .results import EighResult, Info, PolarResult, QRResult, SVDResult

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
