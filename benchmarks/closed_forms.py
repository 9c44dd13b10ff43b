"""Exact exponentials against SymPy's `Matrix.exp` on the smallest matrices of the same element.

Each run is in a new process, since both sides cache. Run: python benchmarks/closed_forms.py
"""

import json
import subprocess
import sys
import time

import sympy as sp
from timing import report

import symalg as sa

PATIENCE = 30  # seconds
a, b, c, d, t = sp.symbols("a b c d t", real=True)


def bivector(*signature: int) -> sa.Element:
    A = sa.clifford(*signature)
    return A.generic("x", A.blades(2))


CASES = {
    "rotor in Cl(3)": lambda: -t / 2 * sa.clifford(3)("e1*e2"),
    "generic quaternion": lambda: sa.quaternions()([a, b, c, d]),
    "generic 2 x 2 matrix": lambda: sa.matrix_algebra(2)([a, b, c, d]),
    "triangular 3 x 3 matrix": lambda: sa.matrix_algebra(3)([a, 1, d, 0, b, 1, 0, 0, c]),
    "generic bivector of Cl(4)": lambda: bivector(4),
    "generic bivector of Cl(1,3)": lambda: bivector(1, 3),
    "t g in R[C7]": lambda: t * sa.from_name("R[C7]").generators[0],
}


def seconds(case: str, side: str) -> float:
    x = CASES[case]()
    if side == "ours":
        sa.complexes()([0, t]).exp()  # loads the modules
        start = time.perf_counter()
        x.exp()
    else:
        matrices = sa.wedderburn(x.algebra)(x)
        sp.Matrix([[0, t], [t, 0]]).exp()
        start = time.perf_counter()
        for matrix in matrices:
            matrix.exp()
    return time.perf_counter() - start


def cold(case: str, side: str) -> float:
    command = [sys.executable, __file__, case, side]
    return json.loads(subprocess.check_output(command, timeout=PATIENCE))


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(seconds(*sys.argv[1:])))
        sys.exit()
    for case in CASES:
        ours = cold(case, "ours")
        try:
            report(f"exp, {case} / Matrix.exp", ours, cold(case, "sympy"))
        except subprocess.TimeoutExpired:
            print(f"exp, {case}: {ours:.3g} s; Matrix.exp did not end in {PATIENCE} s", flush=True)
