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
    for name in LAURENT:
        seconds, megabytes = in_new_process(__file__, name)
        report(f"Laurent {name} ({seconds:.2g} s): memory", megabytes, 500, 1, "MB")


if __name__ == "__main__":
    print(json.dumps(laurent_case(sys.argv[1]))) if sys.argv[1:] else main()
