"""Whole `symalg.linalg` calls beside bare NumPy on the blocks, with the isomorphism derived."""

import tracemalloc
import warnings
from functools import partial
from typing import Any

import numpy as np
import scipy.linalg
from timing import best_times, report

import symalg as sa

H, CGA = sa.quaternions(), sa.clifford(4, 1)


def block_of(M: sa.Matrix) -> np.ndarray:
    """The one block matrix; for quaternions, the complex embedding."""
    (cells,) = sa.wedderburn(M.algebra).lambdify().forward(M.coefficients)
    *batch, m, n, side, _ = cells.shape
    return cells.swapaxes(-3, -2).reshape(*batch, m * side, n * side)


def compare(
    work: str, name: str, M: sa.Matrix, target: float | None, repeats: int = 7
) -> list[float]:
    calls = partial(getattr(sa.linalg, name), M), partial(getattr(np.linalg, name), block_of(M))
    times = best_times(*calls, repeats=repeats)
    report(f"{name} {work}", *times, target)
    return times


def by_fft(array: np.ndarray) -> Any:
    u, s, vh = np.linalg.svd(np.moveaxis(np.fft.rfft(array), -1, 0))
    return [np.fft.irfft(np.moveaxis(factor, 0, -1)) for factor in (u, s, vh)]


def clustered(n: int) -> sa.Matrix:
    """Hermitian, with eigenvalues 1 and 2 that are each spread by 1e-8."""
    Q = sa.linalg.qr(sa.random_matrix(H, n, 1)).Q
    values = np.zeros((n, n, 4))
    values[range(n), range(n), 0] = 1 + np.arange(n) % 2 + 1e-8 * np.arange(n) / n
    return Q @ sa.matrix(H, values) @ Q.H


def growth() -> None:
    print("Ten times the size; the flop count grows by the factor in brackets:")
    for work, small, large, flops in [
        ("rows over H, 2000 -> 20000 x 20", (H, (2000, 20)), (H, (20000, 20)), 10),
        ("side over H, 100 -> 1000", (H, 100), (H, 1000), 1000),
        ("side over Cl(4,1), 30 -> 300", (CGA, 30), (CGA, 300), 1000),
        ("batch of 3 x 2, 2000 -> 20000", (CGA, (2000, 3, 2)), (CGA, (20000, 3, 2)), 10),
        (
            "circulant(256, 26 -> 256), 4 x 4",
            (sa.circulant(256, 26), 4),
            (sa.circulant(256, 256), 4),
            10,
        ),
        ("Cl(10) -> Cl(12), 3 x 2", (sa.clifford(10), (3, 2)), (sa.clifford(12), (3, 2)), 8),
    ]:
        calls = (
            partial(sa.linalg.svd, sa.random_matrix(*size, 0), False) for size in (large, small)
        )
        report(f"svd {work} [{flops}]", *best_times(*calls, repeats=2))


def functions() -> None:
    """expm, logm and sqrtm, with their checks, beside SciPy on each block."""
    motors = np.multiply.outer(
        np.linspace(0.5, 1, 200), np.array(CGA("e1*e2 + 10^7 e3*(e4 + e5)").coefficients, float)
    )
    for work, X in [
        ("200 x 200 over R", sa.random_matrix(sa.reals(), 200, 0) / 15),
        ("200 elements of Cl(4,1)", sa.random_matrix(CGA, (200, 1, 1), 0) / 9),
        ("200 motors, translation 1e7", sa.matrix(CGA, motors[:, None, None])),
    ]:
        for name, M in (("expm", X), ("logm", sa.linalg.expm(X)), ("sqrtm", sa.linalg.expm(X))):
            blocks, theirs = block_of(M), getattr(scipy.linalg, name)
            with warnings.catch_warnings(action="ignore"):
                calls = partial(getattr(sa.linalg, name), M), partial(theirs, blocks)
                report(f"{name} {work}", *best_times(*calls, repeats=3))


def main() -> None:
    for algebra in (CGA, sa.quad_quaternions()):
        M = sa.random_matrix(algebra, 128, 0)
        compare(f"128 x 128 over {algebra}", "svd", M, 1.15, repeats=15)
        compare(f"128 x 128 over {algebra}", "qr", M, 1.3, repeats=15)
    generic, close = sa.random_matrix(H, 512, 0), clustered(512)
    for name in ("svd", "qr", "eigh"):
        compare(
            "512 x 512 over H, generic",
            name,
            generic + generic.H if name == "eigh" else generic,
            1.0,
            3,
        )
        compare("512 x 512 over H, clustered", name, close, 1.0, 3)
    M = sa.random_matrix(sa.circulant(128), 64, 0)
    report(
        "svd 64 x 64 over circulant(128)",
        *best_times(lambda: sa.linalg.svd(M), lambda: by_fft(M.coefficients)),
        0.8,
    )
    compare("10000 of 3 x 2 over Cl(4,1)", "svd", sa.random_matrix(CGA, (10000, 3, 2), 0), 1.3, 3)
    compare("10000 of 4 x 4 over H", "svd", sa.random_matrix(H, (10000, 4, 4), 0), 1.3, 3)
    tall = sa.random_matrix(H, (20000, 20), 0)
    tracemalloc.start()
    sa.linalg.svd(tall, full_matrices=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    report(
        "peak memory, reduced svd 20000 x 20 over H / input",
        peak / 1e6,
        tall.coefficients.nbytes / 1e6,
        8,
        "MB",
    )
    growth()
    functions()


if __name__ == "__main__":
    main()
