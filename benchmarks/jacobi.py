"""The compiled rotation loop beside the NumPy one, and the time and memory of Laurent matrices."""

import json
import sys
import time

import numpy as np
from timing import best_times, in_new_process, peak_megabytes, report

import symalg as sa

LAURENT = {
    "qr 4 x 3, 5 lags, 1e-6": (sa.linalg.qr, "z", (4, 3), 5, 1e-6),
    "svd 3 x 3, 3 lags, 1e-3": (sa.linalg.svd, "z", (3, 3), 3, 1e-3),
    "qr 3 x 2, 3 x 3 lags, 1e-2": (sa.linalg.qr, "x y", (3, 2), 3, 1e-2),
}


def laurent_case(name: str) -> list[float]:
    """The worst of five Gaussian matrices."""
    decompose, variables, shape, lags, tol = LAURENT[name]
    seconds = []
    for seed in range(5):
        M = sa.random_matrix(sa.laurent(variables), shape, seed, lags=lags)
        start = time.perf_counter()
        decompose(M, tol=tol)
        seconds.append(time.perf_counter() - start)
    return [max(seconds), peak_megabytes()]


def covariance() -> sa.LaurentMatrix:
    """8 x 8, with 31 lags."""
    X = sa.random_matrix(sa.laurent("z"), (8, 8), 0, lags=16)
    return X @ X.H


def off_diagonal_energy(array: np.ndarray) -> float:
    return float(np.square(array[~np.eye(len(array), dtype=bool)]).sum())


def numpy_smd(R: np.ndarray, energy: float, share: float = 1e-8) -> tuple[np.ndarray, np.ndarray]:
    """Sequential matrix diagonalisation of a real (n, n, lags) array, down to this energy."""
    n, allowance = len(R), share * np.square(R).sum()
    H, off = np.eye(n)[..., None], 1 - np.eye(n)
    while (columns := np.einsum("ij,ijl,ijl->jl", off, R, R)).sum() > energy:
        k, lag = divmod(int(columns.argmax()), R.shape[-1])
        lag -= R.shape[-1] // 2
        R, H = (np.pad(a, [(0, 0), (0, 0), (abs(lag), abs(lag))]) for a in (R, H))
        R[:, k] = np.roll(R[:, k], -lag, -1)
        R[k], H[k] = np.roll(R[k], lag, -1), np.roll(H[k], lag, -1)
        Q = np.linalg.eigh(R[..., R.shape[-1] // 2])[1][:, ::-1].T
        R, H = Q @ np.tensordot(Q, R, 1), np.tensordot(Q, H, 1)
        cut = np.einsum("ijl,ijl->l", R, R).cumsum().searchsorted(allowance / 2)
        R = R[..., cut : R.shape[-1] - cut]
        profile = np.einsum("ijl,ijl->l", H, H)
        low, high = (p.cumsum().searchsorted(share * n / 2) for p in (profile, profile[::-1]))
        H = H[..., low : len(profile) - high]
    return R, H


def main() -> None:
    M, basis = sa.random_matrix(sa.clifford(4, 1), (3, 2), 0), np.eye(32)
    compiled, plain = best_times(
        lambda: sa.linalg.svd(M, method="jacobi", tol=1e-16),
        lambda: sa.linalg.svd(
            M, method="jacobi", tol=1e-16, beta=lambda a: basis[np.abs(a).argmax()]
        ),
        repeats=2,
    )
    report("svd 3 x 2 over Cl(4,1): compiled / NumPy loop", compiled, plain, round(1 / 15, 4))
    R = covariance()
    energy = off_diagonal_energy(sa.linalg.eigh(R, method="jacobi")[0].coefficients)
    ours, smd = best_times(
        lambda: sa.linalg.eigh(R, method="jacobi"),
        lambda: numpy_smd(R.coefficients[..., 0], energy),
        repeats=2,
    )
    report("Laurent eigh 8 x 8, 31 lags: Jacobi / NumPy SMD", ours, smd, 2)
    for name in LAURENT:
        seconds, megabytes = in_new_process(__file__, name)
        report(f"Laurent {name} ({seconds:.2g} s): memory", megabytes, 500, 1, "MB")


if __name__ == "__main__":
    print(json.dumps(laurent_case(sys.argv[1]))) if sys.argv[1:] else main()
