"""Whole `symalg.linalg` calls beside a baseline, measured as users make them.

Each row runs in a fresh process. Each side is called back to back without pauses, at least three
times, and the medians are compared.
"""

import argparse
import importlib.util
import json
import sys
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from timing import in_new_process, median_time, report

import symalg as sa

Call = Callable[[], object]
Make = Callable[[], sa.Algebra]
H, CGA = sa.quaternions, partial(sa.clifford, 4, 1)


class Row(NamedTuple):
    work: str
    calls: Callable[[], tuple[Call, Call]]  # ours and the baseline
    target: float | None = None
    needs: str = "numpy"
    unit: str = "s"


def block_of(M: sa.Matrix) -> np.ndarray:
    """The one block matrix; for quaternions, the complex embedding."""
    (cells,) = sa.wedderburn(M.algebra).lambdify().forward(M.coefficients)
    *batch, m, n, side, _ = cells.shape
    return np.ascontiguousarray(cells.swapaxes(-3, -2).reshape(*batch, m * side, n * side))


def beside_numpy(name: str, *operands: sa.Matrix) -> tuple[Call, Call]:
    blocks = map(block_of, operands)
    return partial(getattr(sa.linalg, name), *operands), partial(getattr(np.linalg, name), *blocks)


def generic(name: str, algebra: Make, shape: int | tuple[int, ...]) -> tuple[Call, Call]:
    M = sa.random_matrix(algebra(), shape, 0)
    if name == "solve":
        return beside_numpy(name, M, sa.random_matrix(M.algebra, shape, 1))
    return beside_numpy(name, M + M.H if name == "eigh" else M)


def clustered(name: str, n: int) -> tuple[Call, Call]:
    """Hermitian, with eigenvalues 1 and 2 that are each spread by 1e-8."""
    Q = sa.linalg.qr(sa.random_matrix(H(), n, 1)).Q
    values = np.zeros((n, n, 4))
    values[range(n), range(n), 0] = 1 + np.arange(n) % 2 + 1e-8 * np.arange(n) / n
    return beside_numpy(name, Q @ sa.matrix(H(), values) @ Q.H)


def million(name: str) -> tuple[Call, Call]:
    import quaternion

    M, N = (sa.random_matrix(H(), (10**6, 1, 1), seed) for seed in (0, 1))
    p, q = (quaternion.as_quat_array(X.to_array().reshape(-1, 4)) for X in (M, N))
    if name == "product":
        return lambda: M @ N, lambda: p * q
    theirs = {"inv": np.reciprocal, "expm": np.exp, "logm": np.log}[name]
    return partial(getattr(sa.linalg, name), M), partial(theirs, p)


def slices_of(M: sa.Matrix) -> np.ndarray:
    return np.moveaxis(np.fft.rfft(M.coefficients), -1, 0)


def t_product(slices: int) -> tuple[Call, Call]:
    M, N = (sa.random_matrix(sa.circulant(slices), 150, seed) for seed in (0, 1))
    return (
        lambda: M @ N,
        lambda: np.fft.irfft(np.moveaxis(slices_of(M) @ slices_of(N), 0, -1), slices),
    )


def t_svd() -> tuple[Call, Call]:
    M = sa.random_matrix(sa.circulant(128), 64, 0)
    return (
        partial(sa.linalg.svd, M),
        lambda: [np.fft.irfft(np.moveaxis(f, 0, -1)) for f in np.linalg.svd(slices_of(M))],
    )


def leading() -> tuple[Call, Call]:
    M = sa.random_matrix(H(), 1000, 0)
    return partial(sa.linalg.svd, M, k=20), partial(sa.linalg.svd, M)


def schur() -> tuple[Call, Call]:
    import scipy.linalg

    M = sa.random_matrix(H(), 256, 0)
    return partial(sa.linalg.schur, M), partial(scipy.linalg.schur, block_of(M))


def memory() -> tuple[Call, Call]:
    tall = sa.random_matrix(H(), (20000, 20), 0)

    def peak() -> float:
        sa.linalg.svd(tall, full_matrices=False)  # loading the kernels is not array memory
        tracemalloc.start()
        sa.linalg.svd(tall, full_matrices=False)
        return tracemalloc.get_traced_memory()[1] / 1e6

    return peak, lambda: tall.coefficients.nbytes / 1e6


def growth(*sizes: tuple[Make, int | tuple[int, ...]]) -> tuple[Call, Call]:
    small, large = (sa.random_matrix(algebra(), shape, 0) for algebra, shape in sizes)
    return partial(sa.linalg.svd, large, False), partial(sa.linalg.svd, small, False)


def function(name: str, case: str) -> tuple[Call, Call]:
    """expm, logm or sqrtm, with its checks, beside SciPy on each block."""
    import scipy.linalg

    warnings.simplefilter("ignore")  # SciPy's, on its own accuracy
    if case == "real":
        X = sa.random_matrix(sa.reals(), 200, 0) / 15
    elif case == "elements":
        X = sa.random_matrix(CGA(), (200, 1, 1), 0) / 9
    else:
        screw = np.array(CGA()("e1*e2 + 10^7 e3*(e4 + e5)").coefficients, float)
        X = sa.matrix(CGA(), np.multiply.outer(np.linspace(0.5, 1, 200), screw)[:, None, None])
    M = X if name == "expm" else sa.linalg.expm(X)
    return partial(getattr(sa.linalg, name), M), partial(getattr(scipy.linalg, name), block_of(M))


def all_rows() -> dict[str, Row]:
    rows = {}
    for name in ("product", "inv", "expm", "logm"):
        work = f"{name} of 10^6 quaternions"
        rows[f"million-{name}"] = Row(work, partial(million, name), 3, "quaternion")
    for slices in (2, 3, 8, 16, 32, 33, 64, 128):
        work = f"t-product 150 x 150, {slices} slices"
        rows[f"tproduct-{slices}"] = Row(work, partial(t_product, slices), 1.3)
    for name, target in (("svd", 4), ("qr", 4), ("solve", 8)):
        rows[f"tiny-{name}"] = Row(f"{name} 3 x 3 over H", partial(generic, name, H, 3), target)
    for name in ("svd", "qr", "eigh"):
        work = f"{name} 512 x 512 over H"
        rows[f"large-{name}"] = Row(work, partial(generic, name, H, 512), 0.5)
        rows[f"clustered-{name}"] = Row(f"{work}, clustered", partial(clustered, name, 512), 0.5)
    rows["tsvd"] = Row("svd 64 x 64 over circulant(128)", t_svd, 0.8)
    rows["leading"] = Row("svd(k=20) / full svd, 1000 x 1000 over H", leading, 0.1)
    rows["schur"] = Row("schur 256 x 256 over H", schur, 2)
    for key, label, algebra in (("cga", "Cl(4,1)", CGA), ("hh", "H x H", sa.quad_quaternions)):
        for name, bound in (("svd", 1.15), ("qr", 1.3)):
            work = f"{name} 128 x 128 over {label}"
            rows[f"block-{key}-{name}"] = Row(work, partial(generic, name, algebra, 128), bound)
    for key, work, algebra, shape in (
        ("cga", "3 x 2 over Cl(4,1)", CGA, (10000, 3, 2)),
        ("h", "4 x 4 over H", H, (10000, 4, 4)),
    ):
        calls = partial(generic, "svd", algebra, shape)
        rows[f"batch-{key}"] = Row(f"svd 10000 of {work}", calls, 1.3)
    rows["memory"] = Row("peak of reduced svd 20000 x 20 over H / input", memory, 8, unit="MB")
    ring, clifford = partial(partial, sa.circulant, 256), partial(partial, sa.clifford)
    for key, work, small, large in (  # the growth of the flop count is in brackets
        ("rows", "rows over H, 2000 -> 20000 [10]", (H, (2000, 20)), (H, (20000, 20))),
        ("side", "side over H, 100 -> 1000 [1000]", (H, 100), (H, 1000)),
        ("cga", "side over Cl(4,1), 30 -> 300 [1000]", (CGA, 30), (CGA, 300)),
        ("batch", "batch, 2000 -> 20000 [10]", (CGA, (2000, 3, 2)), (CGA, (20000, 3, 2))),
        ("circulant", "circulant(256, 26 -> 256) [10]", (ring(26), 4), (ring(256), 4)),
        ("clifford", "Cl(10) -> Cl(12) [8]", (clifford(10), (3, 2)), (clifford(12), (3, 2))),
    ):
        rows[f"growth-{key}"] = Row(f"svd {work}", partial(growth, small, large))
    for case, work in (
        ("real", "200 x 200 over R"),
        ("elements", "200 elements of Cl(4,1)"),
        ("motors", "200 motors, translation 1e7"),
    ):
        for name in ("expm", "logm", "sqrtm"):
            rows[f"function-{case}-{name}"] = Row(f"{name} {work}", partial(function, name, case))
    return rows


def main() -> None:
    rows = all_rows()
    parser = argparse.ArgumentParser(description=__doc__, epilog="Rows: " + ", ".join(rows))
    parser.add_argument("rows", nargs="*", help="names or their first words; by default all")
    parser.add_argument("--here", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.here:
        row = rows[options.here]
        print(json.dumps([median_time(f) if row.unit == "s" else f() for f in row.calls()]))
        return
    chosen = []
    for word in options.rows:
        matches = [key for key in rows if f"{key}-".startswith(f"{word}-")]
        chosen += matches or parser.error(f"no row is named {word}; --help lists them")
    for key in chosen or rows:
        row = rows[key]
        if importlib.util.find_spec(row.needs) is None:
            print(f"{row.work}: skipped, as the module {row.needs} is not installed")
        else:
            report(row.work, *in_new_process(sys.argv[0], "--here", key), row.target, row.unit)


if __name__ == "__main__":
    main()
