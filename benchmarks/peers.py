"""Other Python packages beside symalg, each where it is installed.

pip install quatica mprod-package kingdon clifford
"""

import ctypes
import importlib.util
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from timing import best_times, report

import symalg as sa

PAIRS = 100_000


def distance_from_unitary(U: sa.Matrix) -> float:
    return sa.linalg.norm(U.H @ U - sa.eye(U.algebra, U.shape[-1]))


def quatica() -> None:
    from quatica.decomp.qsvd import classical_qsvd_full, qr_qua

    H = sa.quaternions()
    M = sa.random_matrix(H, 512, 0)
    array = M.to_quaternion_array()
    for ours, theirs in [(sa.linalg.svd, classical_qsvd_full), (sa.linalg.qr, qr_qua)]:
        times = best_times(partial(ours, M), partial(theirs, array), repeats=1)
        report(f"{ours.__name__} 512 x 512 over H / QuatIca", *times)
    unitary = sa.linalg.qr(sa.random_matrix(H, 8, 0)).Q
    deficient = sa.random_matrix(H, (8, 2), 1) @ sa.random_matrix(H, (2, 8), 2)
    for name, M in [("unitary", unitary), ("rank 2", deficient)]:
        errors = map(
            distance_from_unitary,
            (sa.linalg.svd(M).U, sa.matrix(H, classical_qsvd_full(M.to_quaternion_array())[0])),
        )
        print(
            "U's distance from unitary, 8 x 8 {}: symalg {:.1e}, QuatIca {:.1e}".format(
                name, *errors
            )
        )


def mprod() -> None:
    from mprod.decompositions import svdm

    A = sa.circulant(128)
    M = sa.random_matrix(A, 64, 0)
    theirs = partial(svdm, fun_m=np.fft.rfft, inv_m=np.fft.irfft)
    report(
        "svd 64 x 64 over circulant(128) / mprod",
        *best_times(partial(sa.linalg.svd, M), partial(theirs, M.coefficients), repeats=3),
    )
    deficient = sa.random_matrix(A, (8, 2), 1) @ sa.random_matrix(A, (2, 8), 2)
    U = theirs(deficient.coefficients)[0]
    errors = map(distance_from_unitary, (sa.linalg.svd(deficient).U, sa.matrix(A, U)))
    print("U's distance from unitary, 8 x 8 rank 2: symalg {:.1e}, mprod {:.1e}".format(*errors))


def generated_products(a: np.ndarray, b: np.ndarray, folder: Path) -> dict[str, Callable[[], Any]]:
    iso, module = sa.wedderburn(sa.clifford(4, 1)), dict[str, Any]()
    exec(sa.codegen(iso, "numpy"), module)
    (folder / "cga.c").write_text(sa.codegen(iso, "c"), encoding="utf-8")
    subprocess.run(
        ["cc", "-std=c99", "-O2", "-shared", "-fPIC", "cga.c", "-o", "cga.so"],
        cwd=folder,
        check=True,
    )
    library = ctypes.CDLL(str(folder / "cga.so"))

    def in_c() -> np.ndarray:
        out = np.empty_like(a)
        library.multiply_batch(ctypes.c_size_t(len(a)), a.ctypes, b.ctypes, out.ctypes)
        return out

    return {"C": in_c, "NumPy": lambda: module["multiply"](a, b)}


def peer_products(a: np.ndarray, b: np.ndarray) -> dict[str, Callable[[], Any]]:
    """Each peer gets its input ready in its own best layout, untimed."""
    calls: dict[str, Callable[[], Any]] = {}
    if importlib.util.find_spec("kingdon"):
        from kingdon import Algebra

        algebra = Algebra(4, 1)
        x, y = (algebra.multivector(values=np.ascontiguousarray(c.T)) for c in (a, b))
        calls["kingdon"] = lambda: x * y
    if importlib.util.find_spec("clifford"):
        import clifford
        import numba

        product = clifford.Cl(4, 1)[0].gmt_func

        @numba.njit
        def loop(a: np.ndarray, b: np.ndarray) -> np.ndarray:
            out = np.empty_like(a)
            for k in range(len(a)):
                out[k] = product(a[k], b[k])
            return out

        calls["clifford"] = lambda: loop(a, b)
    return calls


def products() -> None:
    a, b = np.random.default_rng(0).standard_normal((2, PAIRS, 32))
    with tempfile.TemporaryDirectory() as folder:
        calls = generated_products(a, b, Path(folder)) | peer_products(a, b)
        for name, call in calls.items():
            values = np.transpose(call().values()) if name == "kingdon" else call()
            assert np.allclose(values, calls["C"]()), name
        seconds = dict(zip(calls, best_times(*calls.values(), repeats=5)))
    for name in list(calls)[1:]:
        report(f"{PAIRS} Cl(4,1) products: generated C / {name}", seconds["C"], seconds[name], 1)
    if "kingdon" in seconds:
        report(
            f"{PAIRS} Cl(4,1) products: generated NumPy / kingdon",
            seconds["NumPy"],
            seconds["kingdon"],
            1,
        )


if __name__ == "__main__":
    for comparison in (quatica, mprod):
        if importlib.util.find_spec(comparison.__name__):
            comparison()
        else:
            print(f"{comparison.__name__} is not installed")
    products()
