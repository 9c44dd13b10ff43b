import numpy as np
import pytest
import scipy.linalg
import sympy as sp
from hypothesis import given, seed, settings
from hypothesis import strategies as st

import symalg as sa
from symalg.linalg import det, inv

L = sa.laurent("z")
RINGS = [L, sa.laurent("z w"), sa.laurent("z", sa.complexes())]


def integers(ring, n, rng):
    M = sa.random_matrix(ring, (n, n), rng, lags=2)
    M.coefficients[...] = np.round(2 * M.coefficients)
    return M


def gap(M):
    return np.abs((M - M**0).coefficients).max()


@seed(0)
@settings(max_examples=15, deadline=None)
@given(st.sampled_from(RINGS), st.integers(1, 3), st.integers(0, 999))
def test_against_sympy(ring, n, rng):
    M = integers(ring, n, rng)
    assert sp.expand(det(M).to_sympy()[0] - M.to_sympy().det(method="laplace")) == 0
    lower, upper = M**0, M**0
    for i in range(n):
        upper[i, i] = ring("2/z")
        for j in range(i):
            lower[i, j], upper[j, i] = M[i, j], M[j, i]
    U = lower @ upper
    assert (inv(U).to_sympy() * U.to_sympy() - sp.eye(n)).expand().is_zero_matrix


def test_small_cases():
    M = sa.matrix(L, [["1", "z"], ["0", "1/z"]])
    assert inv(M) == sa.matrix(L, [["1", "-z^2"], ["0", "z"]])
    assert det(M[:0, :0]) == sa.matrix(L, [["1"]]) and inv(M[:0, :0]).shape == (0, 0)
    assert det(0 * M) == sa.matrix(L, [["0"]])


@pytest.mark.parametrize("square", ["0", "1", "1/3", "sqrt(2)"])
def test_other_commutative_coefficients(square):
    ring = sa.laurent("z", sa.from_relations("x", [f"x^2 = {square}"]))
    M = sa.matrix(ring, [["2 + x", "z", "x"], ["0", "3/z", "x*z"], ["0", "0", "1"]])
    assert np.allclose((det(M) - sa.matrix(ring, [["(6 + 3*x)/z"]])).coefficients, 0)
    assert gap(M @ inv(M)) < 1e-14


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_rounded_paraunitary_with_badly_scaled_rows(dtype):
    rng, M = np.random.default_rng(0), sa.matrix(L, [["1", "0"], ["0", "1"]])
    for angle in rng.uniform(0, 6, 6):
        c, s = np.cos(angle), np.sin(angle)
        M = M @ sa.matrix(L, np.array([[[c, 0], [0, s]], [[-s, 0], [0, c]]])[..., None])
    M.coefficients[0] *= 1e25
    M.coefficients[1] *= 1e-25
    M = M.astype(dtype)
    assert inv(M).dtype == dtype and gap(inv(M) @ M) < 50 * np.finfo(dtype).eps


def test_small_coefficients_survive():
    M = sa.matrix(L, [["1 + 1e-200*z", "0"], ["0", "1"]])
    assert det(M).coefficients.ravel().tolist() == [1, 1e-200]


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(
    "rows",
    [[["1 + 1e-9*z"]], [["1e12", "1e12*z"], ["0", "1e-12 + 1e-21*z"]], [["1", "z"], ["1/z", "1"]]],
)
def test_no_monomial(rows, dtype):
    with pytest.raises(sa.NotInvertibleError, match=r"monomial.*on_torus"):
        inv(sa.matrix(L, rows).astype(dtype))


def test_refusals():
    with pytest.raises(sa.NotInvertibleError, match="working precision"):
        inv(sa.matrix(L, [["0.1", "0.3*z"], ["0.3/z", "0.9"]]))
    with pytest.raises(sa.NotInvertibleError, match="zero divisor"):
        inv(sa.matrix(sa.laurent("z", sa.clifford(1)), [["z + e1*z"]]))
    with pytest.raises(sa.SymalgError, match="determinant"):
        det(sa.matrix(L, [["1e200", "0"], ["0", "1e200"]]))
    for function in (det, inv):
        with pytest.raises(sa.InputError, match="commutative"):
            function(sa.matrix(sa.laurent("z", sa.quaternions()), [["z"]]))
        with pytest.raises(sa.InputError, match="square"):
            function(sa.matrix(L, [["1", "z"]]))
        with pytest.raises(sa.LimitError, match="on_torus"):
            function(sa.random_matrix(L, (30, 30), 0, lags=9))


def test_a_determinant_that_underflows_is_not_zero():
    with pytest.raises(sa.InputError, match="too small for float32"):
        det((1e-6 * sa.eye(L, 8)).astype(np.float32))


def test_advice_for_a_matrix_that_is_paraunitary_to_a_tolerance():
    M = sa.matrix(L, [["1", "1"], ["1", "6 - 2z - 2/z"]])
    with pytest.raises(sa.NotInvertibleError, match=r"M\.H"):
        inv(sa.linalg.eigh(M, method="analytic", tol=1e-6).V)


def test_the_estimate_of_work_does_not_count_the_zeros_between_long_delays():
    delays, z = [809, 877, 937, 1049, 1151, 1249, 1373, 1499], np.exp(0.3j)
    feedback = scipy.linalg.hadamard(8) / np.sqrt(8)
    lines = sa.matrix(L, [[f"z^{d}" if d == e else "0" for d in delays] for e in delays])
    found = det(lines - sa.matrix(L, feedback.tolist())).on_torus([0.3]).item()
    assert found == pytest.approx(np.linalg.det(np.diag(z ** np.array(delays)) - feedback))
