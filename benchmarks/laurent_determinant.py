"""The exact `det` of a Laurent matrix beside SymPy's, and beside interpolation in floats."""

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix
from timing import best_times, report

import symalg as sa


def compare(n: int, lags: int) -> None:
    M = sa.random_matrix(sa.laurent("z"), (n, n), 0, lags=lags)
    taps, ring = M.coefficients[..., 0], sp.QQ[sp.Symbol("z")]
    rows = [
        [ring.ring({(k,): sp.QQ(*x.as_integer_ratio()) for k, x in enumerate(e)}) for e in row]
        for row in taps.tolist()
    ]

    def interpolated() -> np.ndarray:
        return np.fft.ifft(np.linalg.det(np.fft.fft(taps, n * (lags - 1) + 1).T)).real

    assert np.allclose(sa.linalg.det(M).coefficients.ravel(), interpolated(), atol=1e-6)
    exact = DomainMatrix(rows, (n, n), ring).det
    ours, sympy, floats = best_times(lambda: sa.linalg.det(M), exact, interpolated, repeats=3)
    report(f"det, {n} x {n} with {lags} lags / SymPy's DomainMatrix", ours, sympy)
    report(f"det, {n} x {n} with {lags} lags / interpolation in floats", ours, floats)


if __name__ == "__main__":
    compare(4, 10)
    compare(8, 10)
