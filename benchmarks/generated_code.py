"""`lambdify` and generated C on 100 000 operands, beside kingdon where it is installed.

Each side gets its input in its own layout, and is compiled before the timing. The C is built with
-O2, and both it and `lambdify` allocate their result in each call, as kingdon does.
"""

import ctypes
import importlib.util
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from timing import best_times, report

import symalg as sa


def sandwich(R: sa.Element, v: sa.Element) -> sa.Element:
    return (R * v * ~R).grade(1)


COUNT = 100_000
EVEN, VECTOR, ALL = (0, 2, 4), (1,), range(6)
# Name, signature, the operands' grades, the formula, and the most operations allowed.
ROWS = [
    ("motor x motor", (3, 0, 1), [EVEN, EVEN], lambda a, b: a * b, 88),
    ("even x even", (4, 1), [EVEN, EVEN], lambda a, b: a * b, 330),
    ("R v ~R", (3,), [EVEN, VECTOR], sandwich, 43),
    ("R v ~R", (1, 3), [EVEN, VECTOR], sandwich, 128),
    ("R v ~R", (4, 1), [EVEN, VECTOR], sandwich, 361),
    ("inverse", (3,), [ALL], lambda x: x.inverse(), 283 / 3),
    ("inverse", (1, 3), [ALL], lambda x: x.inverse(), 1477 / 3),
]


def in_c(
    source: str, width: int, arrays: list[np.ndarray], folder: Path
) -> Callable[[], np.ndarray]:
    path = folder / f"{abs(hash(source))}.c"
    path.write_text(source, encoding="utf-8")
    command = [
        "cc",
        "-std=c99",
        "-O2",
        "-shared",
        "-fPIC",
        path,
        "-o",
        path.with_suffix(".so"),
        "-lm",
    ]
    subprocess.run(command, check=True)
    batch = ctypes.CDLL(str(path.with_suffix(".so"))).f_batch

    def call() -> np.ndarray:
        out = np.empty((COUNT, width))
        batch(ctypes.c_size_t(COUNT), *(array.ctypes for array in arrays), out.ctypes)
        return out

    return call


def in_kingdon(
    name: str, signature: tuple, grades: list, arrays: list, formula: Callable
) -> Callable:
    from kingdon import Algebra

    squares = [s for s, count in zip((1, -1, 0), signature) for _ in range(count)]
    algebra = Algebra(signature=squares, start_index=1)
    operands = [
        algebra.multivector(
            values=np.ascontiguousarray(array.T), grades=tuple(g for g in own if g <= algebra.d)
        )
        for own, array in zip(grades, arrays)
    ]
    if name == "inverse":
        return operands[0].inv
    if name == "R v ~R":
        return partial(algebra.add_operator(formula, symbolic=True), *operands)
    return partial(formula, *operands)


def generation_seconds(signature: tuple, **options: list[str]) -> float:
    start = time.perf_counter()
    sa.codegen(sa.clifford(*signature), "c", **options)
    return time.perf_counter() - start


def main(folder: Path) -> None:
    report("generating Cl(8) / 3 s", generation_seconds((8,)), 3, 1)
    report(
        "generating Cl(4,1) with its inverse / 5 s",
        generation_seconds((4, 1), extra=["inverse"]),
        5,
        1,
    )
    for name, signature, grades, formula, most in ROWS:
        A, rng = sa.clifford(*signature), np.random.default_rng(0)
        spans = [A.blades(*(g for g in own if g <= sum(signature))) for own in grades]
        operands = [A.generic(stem, span) for stem, span in zip("ab", spans)]
        f, work = sa.lambdify(operands, formula(*operands)), f"{name} in {A}"
        report(f"{work}: operations / those allowed", f.operations, most, 1, " ")
        arrays = [rng.standard_normal((COUNT, len(span))) for span in spans]
        calls = [partial(f, *arrays), in_c(sa.codegen(f, "c"), len(f.span), arrays, folder)]
        if not importlib.util.find_spec("kingdon"):
            print(
                "lambdify {:.3g} s, C {:.3g} s; install kingdon for ratios".format(
                    *best_times(*calls)
                )
            )
            continue
        calls.append(peer := in_kingdon(name, signature, grades, arrays, formula))
        for call in calls[:2]:
            errors = np.abs(call() - np.transpose(peer().values()))
            assert np.quantile(errors, 0.99) < 1e-10, work
        ours, compiled, theirs = best_times(*calls)
        report(f"{work}: lambdify / kingdon", ours, theirs, 0.5)
        report(f"{work}: C / kingdon", compiled, theirs, 0.5)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
