"""`method="analytic"` against Jacobi, and its cost on long filters.

Errors are by SciPy's convolution of the entries, which is direct for short ones. --jacobi adds the
comparisons with Jacobi, which take minutes and need a git clone. --long adds the covariance with
ten times the lags, which needs 9 GB, and ten minutes with its check.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial, reduce
from pathlib import Path

import numpy as np
from scipy.signal import convolve
from timing import in_new_process, median_time, peak_megabytes, report

import symalg as sa

RESTACKING = "ebe16b8"  # the commit whose Jacobi, which restacks for each rotation, sets the target
REAL, COMPLEX = sa.laurent("z"), sa.laurent("z", sa.complexes())


def convolved(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.array([[sum(map(convolve, row, column)) for column in b.swapaxes(0, 1)] for row in a])


def error(M: sa.LaurentMatrix, chain: list[sa.LaurentMatrix]) -> float:
    def plain(X: sa.LaurentMatrix) -> np.ndarray:
        return X.coefficients @ np.array([1, 1j])[: X.algebra.over.dim]

    gap, start = reduce(convolved, map(plain, chain)), M.lowest[0] - sum(F.lowest[0] for F in chain)
    gap[..., start : start + M.lags[0]] -= plain(M)
    return float(np.linalg.norm(gap))


def known_spectra(is_ordered: bool, order: int = 10) -> sa.LaurentMatrix:
    """Q D Qᴴ, 4 x 4, with Q and the filters of this order."""
    rng, Q = np.random.default_rng(0), sa.eye(REAL, 4)
    for v in rng.standard_normal((order, 4)):
        P = np.outer(v, v) / (v @ v)
        Q = Q @ sa.matrix(REAL, np.stack([P, np.eye(4) - P], -1)[..., None], lowest=-1)
    D, floor = np.zeros((4, 4, 2 * order + 1, 1)), 0.0
    for i, taps in enumerate(rng.standard_normal((4, order + 1)) / np.sqrt(order + 1)):
        D[i, i, :, 0] = np.correlate(taps, taps, "full")
        D[i, i, order, 0] += floor
        floor += is_ordered * (0.1 + np.abs(np.fft.fft(taps, 512)).max() ** 2)
    return Q @ sa.matrix(REAL, D, lowest=-order) @ Q.H


def long_filters(kind: str, taps: int, seed: int) -> list[float]:
    n = 8 if kind == "eigh" else 4
    X = sa.random_matrix(COMPLEX, (n, n), seed, lags=taps)
    M = X @ X.H if kind == "eigh" else X
    size = float(np.linalg.norm(M.coefficients))
    call = partial(getattr(sa.linalg, kind), M, method="analytic", tol=1e-6 * size)
    sa.linalg.svd(sa.matrix(REAL, [["2 + z"]]), method="analytic")  # loads SciPy
    with sa.limits(max_support=10**9 if taps > 100 else 2 * 10**7):
        start, result = time.perf_counter(), call()
    seconds = time.perf_counter() - start
    megabytes = peak_megabytes()
    chain = [result.V, result.W, result.V.H] if kind == "eigh" else list(result)
    return [seconds, megabytes, chain[0].lags[0], error(M, chain) / size]


def jacobi_time(name: str) -> float:
    M = known_spectra(name == "ordered")
    sa.linalg.eigh(known_spectra(True), tol=1e-4)  # long enough to load what is compiled
    start = time.perf_counter()
    sa.linalg.eigh(M, tol=1e-4)
    return time.perf_counter() - start


def restacking_jacobi_time(name: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = ["git", "archive", RESTACKING, "symalg"]
        files = subprocess.run(
            command, cwd=Path(__file__).parents[1], capture_output=True, check=True
        )
        subprocess.run(["tar", "x"], cwd=folder, input=files.stdout, check=True)
        environment = {**os.environ, "PYTHONPATH": folder}
        return float(subprocess.check_output([sys.executable, __file__, name], env=environment))


def short_filters(name: str) -> None:
    M = known_spectra(name == "ordered")
    call = partial(sa.linalg.eigh, M, method="analytic", tol=1e-9)
    (W, V), seconds = call(), median_time(call)
    print(f"{name}: error {error(M, [V, W, V.H]):.1e}, {V.lags[0]} lags, {seconds:.4f} s")
    longer = partial(sa.linalg.eigh, known_spectra(name == "ordered", 100), "analytic", 1e-9)
    report(f"{name}, ten times the order", median_time(longer), seconds)
    if "--jacobi" in sys.argv:
        # The sides take turns, so that they share any noise. Crossings take Jacobi over a minute.
        turns = [
            (restacking_jacobi_time(name), median_time(call), jacobi_time(name))
            for _ in range(9 if name == "ordered" else 1)
        ]
        restacking, ours, jacobi = np.median(turns, axis=0)
        report(f"{name} / restacking Jacobi at 1e-4", ours, restacking, 0.01)
        report(f"{name} / Jacobi at 1e-4", ours, jacobi)


def measured(kind: str, taps: int, seed: int, has_target: bool = True) -> float:
    seconds, megabytes, lags, relative = in_new_process(__file__, kind, str(taps), str(seed))
    is_met = seconds <= 3 and megabytes <= 500 and relative <= 1e-6
    figures = f"{seconds:.2f} s, {megabytes:.0f} MB, {lags} lags, error {relative:.0e}"
    verdict = ("met" if is_met else "MISSED") if has_target else ""
    print(f"{kind}, {taps} taps, seed {seed}: {figures} {verdict}", flush=True)
    return seconds


def main() -> None:
    for name in ("ordered", "crossing"):
        short_filters(name)
    for kind, taps in (("eigh", 31), ("svd", 8)):
        median = float(np.median([measured(kind, taps, seed) for seed in range(10)]))
        if kind == "svd" or "--long" in sys.argv:
            report(f"{kind}, ten times the taps", measured(kind, 10 * taps, 0, False), median)


if __name__ == "__main__":
    if len(sys.argv) == 4:
        print(json.dumps(long_filters(sys.argv[1], *map(int, sys.argv[2:]))))
    elif sys.argv[1:] in (["ordered"], ["crossing"]):
        print(jacobi_time(sys.argv[1]))
    else:
        main()
