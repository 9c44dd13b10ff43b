"""`lu`, determinants, null spaces, triangular systems, norms, vectors and the leading triplets."""

import dask.array as da
import numpy as np
import pytest
import quaternion
import scipy.linalg
from helpers import H, adjoint, big_blocks, distance, from_unitary, identity, product
from hypothesis import given, settings
from hypothesis import strategies as st

import symalg as sa
from symalg import linalg as la

SEMISIMPLE = [
    sa.reals(),
    sa.complexes(),
    H,
    sa.clifford(1, 3),
    sa.from_name("R[Q12]"),
    sa.circulant(35),
]
SIZES = st.integers(1, 6)


def lazily(M):
    return sa.matrix(M.algebra, da.from_array(M.coefficients, chunks=(1, -1, -1, -1)))


@given(st.sampled_from(SEMISIMPLE), SIZES, SIZES, st.booleans())
def test_lu(A, m, n, is_degenerate):
    array = sa.random_matrix(A, (m, n), m).coefficients.copy()
    array[:, : n // 2 * is_degenerate] = 0
    P, L, U = la.lu(M := sa.matrix(A, array))
    assert distance(product(A, P, L, U), M) < 1e-12 and from_unitary(A, P) < 1e-13
    for p, lower, upper, block in zip(*map(big_blocks, (P, L, U)), sa.wedderburn(A).blocks):
        assert np.allclose(p, p.real.round()) and p.real.min() > -1e-14
        assert np.allclose(np.triu(lower), np.eye(*lower.shape)) and np.abs(lower).max() < 1.5
        assert np.allclose(np.tril(upper, -1 - (block.field == "H")), 0)


@given(st.sampled_from(SEMISIMPLE), SIZES)
def test_determinants_and_condition_against_numpy(A, n):
    blocks = big_blocks(M := sa.random_matrix(A, n, n))
    expected = list(map(np.linalg.det, blocks))
    sign, logarithm = la.slogdet(M)
    assert np.allclose(la.det(M), expected) and np.allclose(sign * np.exp(logarithm), expected)
    assert np.isclose(la.cond(M), np.linalg.cond(scipy.linalg.block_diag(*blocks)))


def test_determinants_at_the_edges():
    assert la.slogdet(sa.zeros(H, 2)) == ((0,), (-np.inf,)) and la.det(sa.zeros(H, 0)) == (1,)
    assert la.cond(sa.zeros(H, 2)) == la.cond(sa.zeros(H, 2), "fro") == np.inf
    assert np.isclose(la.slogdet(1e200 * sa.eye(H, 2)).logabsdet[0], 4 * np.log(1e200))
    with pytest.raises(sa.LinearAlgebraError, match="overflows"):
        la.det(1e200 * sa.eye(H, 2))
    assert np.isclose(la.det(sa.dual_quaternions()([1, 2, 0, 0, 9, 9, 9, 9]))[0], 5)
    assert la.det(sa.eye(sa.complexes(), 2, dtype=np.float32))[0].dtype == np.complex64


@pytest.mark.parametrize("p", [1, np.inf, "fro", "nuc", -2])
def test_real_norms_are_numpys(p):
    M = sa.random_matrix(sa.reals(), (2, 4, 4), 0)
    assert np.allclose(la.cond(M, p), np.linalg.cond(M.coefficients[..., 0], p))


def test_the_nuclear_norm():
    for n in (4, 7, 40):
        M = sa.random_matrix(sa.circulant(n), (3, 5), 0)
        slices = np.fft.fft(M.coefficients).transpose(2, 0, 1)
        assert np.isclose(la.norm(M, "nuc"), np.linalg.svdvals(slices).sum() / n)
    M = sa.random_matrix(sa.matrix_algebra(2, sa.reals()), (3, 2), 0)
    assert np.isclose(la.norm(M, "nuc"), np.linalg.norm(big_blocks(M)[0], "nuc"))
    assert np.isclose(la.norm(H("3 + 4j"), "nuc"), 5)


@given(st.sampled_from(SEMISIMPLE[:-1]), SIZES, SIZES, SIZES)
def test_null_space(A, m, n, rank):
    M = sa.random_matrix(A, (m, rank), 0) @ sa.random_matrix(A, (rank, n), 1)
    N = la.null_space(M, 1e-10)
    assert N.shape == (n, n - min(m, n, rank))
    assert np.abs(product(A, M, N)).max(initial=0) < 1e-11 and from_unitary(A, N) < 1e-13


def test_a_null_space_that_is_not_free():
    A = sa.clifford(1)
    N = la.null_space(sa.matrix(A, [["1 + e1", 0], [0, 1]]))
    assert distance(product(A, N, adjoint(A, N)), sa.matrix(A, [["(1 - e1)/2", 0], [0, 0]])) < 1e-15


@given(
    st.sampled_from([*SEMISIMPLE, sa.dual_quaternions()]),
    SIZES,
    st.sampled_from("NTC"),
    st.booleans(),
    st.booleans(),
)
@settings(max_examples=40)
def test_solve_triangular(A, n, trans, lower, unit):
    M, B = (
        sa.random_matrix(A, (2, n, n), 0) / A.dim + 3 * sa.eye(A, n),
        sa.random_matrix(A, (n, 2), 1),
    )
    mask = np.tri(n, k=-unit)
    T = sa.matrix(
        A, M.coefficients * (mask if lower else mask.T)[..., None] + unit * identity(A, n)
    )
    used = {"N": T.coefficients, "T": T.coefficients.swapaxes(1, 2), "C": adjoint(A, T)}[trans]
    before = B.coefficients.copy()
    assert distance(product(A, used, la.solve_triangular(M, B, trans, lower, unit)), B) < 1e-11
    assert np.array_equal(B.coefficients, before)


def test_a_singular_diagonal_entry_is_named():
    A = sa.clifford(1)
    M = sa.matrix(A, [[[1, 1], [0, 1]], [[1, "e1"], [0, "1 + e1"]]])
    for given_matrix in (M, lazily(M)):
        with pytest.raises(
            sa.NotInvertibleError, match=r"entry 1 .* block 1 at batch index \(1,\)"
        ):
            la.solve_triangular(given_matrix, [1, 2]).compute()


@pytest.mark.parametrize("solver", [la.solve, la.lstsq, la.solve_triangular])
def test_vectors(solver):
    M = sa.matrix(H, [[2, "i"], [0, "j"]])
    expected = sa.matrix(H, [["1 - j/2"], ["k"]])
    coefficients = np.array([[2.0, 0, -2, 0], [0, 1, 0, 0]])
    assert distance(solver(M, ["2 - 2j", H("i")]), expected) < 1e-14
    for matrix in (M, M.to_quaternion_array()):
        x = solver(matrix, quaternion.as_quat_array(coefficients))
        assert x.shape == (2,) and np.allclose(
            quaternion.as_float_array(x), expected.coefficients[:, 0]
        )
    assert distance(solver(M, np.array([2, 0])), sa.matrix(H, [[1], [0]])) < 1e-14
    for bad in ([1, 2, 3], coefficients, [[1], [2]]):
        with pytest.raises(sa.InputError, match="rows|right side"):
            solver(M, bad)


def test_norms_of_vectors():
    for vector in ([H("3i"), 4], quaternion.as_quat_array([[0, 3, 0, 0], [4, 0, 0, 0]])):
        assert [round(la.norm(vector, p), 12) for p in (None, 2, 1, np.inf)] == [5, 5, 7, 4]


def test_numpys_options():
    M = sa.matrix(H, [[1, 0], [0, "i/1000"]])
    assert (
        np.allclose(la.svd(M, compute_uv=False), [[1, 1e-3]]) and la.qr(M, mode="r") == la.qr(M).R
    )
    assert la.pinv(M, rcond=0.01) == la.pinv(M, 0.01) != la.pinv(M)
    assert la.lstsq(M, M, rcond=0.01) == la.lstsq(M, M, 0.01) != la.lstsq(M, M, rcond=-1)
    result = la.eigh(M @ M.H)
    assert (result.eigenvalues, result.eigenvectors) == tuple(result)
    assert la.trace(M) == H("1 + i/1000").evalf()
    assert la.trace(sa.matrix(L := sa.laurent("z"), [["z", 5], [7, "1/z"]])) == L("z + 1/z")


def with_values(A, m, n, values):
    U, V = (la.qr(sa.random_matrix(A, (size, len(values)), size)).Q for size in (m, n))
    return U @ sa.matrix(A, np.diag(values)[..., None] * identity(A, 1)) @ V.H


@pytest.mark.parametrize(
    "A", [sa.reals(), sa.complexes(), H, sa.clifford(3), sa.circulant(3)], ids=str
)
@pytest.mark.parametrize("values", [0.7 ** np.arange(90), np.array([3.0, 2]), np.zeros(1)])
def test_the_leading_triplets(A, values):
    M = with_values(A, 120, 100, values)
    U, S, Vh = result = la.svd(M, k=4)
    assert (U.shape, S.shape, Vh.shape) == ((120, 4), (4, 4), (4, 100))
    assert from_unitary(A, U) < 1e-13 and from_unitary(A, Vh.H) < 1e-13
    assert np.allclose(S.coefficients[range(4), range(4), 0], [*values, 0, 0, 0][:4], atol=1e-9)
    assert np.isclose(result.info.reconstruction_error, distance(U @ S @ Vh, M), atol=1e-13)
    assert np.isclose(result.info.reconstruction_error, np.linalg.norm(values[4:]))
    assert result.info.residual < 1e-6


def test_a_flat_spectrum_shows_in_the_residual_and_tol_cures_it():
    M = sa.random_matrix(H, (150, 140), 0)
    rough, exact = la.svd(M, k=3), la.svd(M, k=3, tol=1e-9)
    error = np.abs(rough.S.coefficients - exact.S.coefficients).max()
    assert 1e-6 < error < rough.info.residual and exact.info.residual < 1e-9
    assert np.allclose(la.svd(M, k=3, tol=1e-9, compute_uv=False), la.svdvals(M)[0][:3])
    assert la.svd(M, k=3).U == rough.U != la.svd(M, k=3, rng=1).U
    assert np.isclose(
        la.svd(M * 1e200, k=3).S.coefficients.max() / 1e200, rough.S.coefficients.max()
    )
    for options in ({"k": 141}, {"k": -1}, {"k": 2, "method": "jacobi"}):
        with pytest.raises(sa.InputError, match="k"):
            la.svd(M, **options)


@pytest.mark.parametrize(
    "function",
    [
        la.lu,
        la.det,
        lambda M: la.slogdet(M).logabsdet,
        lambda M: la.svd(M, k=2),
        lambda M: [la.cond(M), la.norm(M, "nuc"), la.trace(M), la.solve_triangular(M, M)],
        lambda M: [(N := la.null_space(M[..., :2, :])) @ N.H],
    ],
)
def test_batches_and_dask_agree_with_single_matrices(function):
    M = sa.random_matrix(sa.from_name("R[Q12]"), (2, 3, 3), 0, dtype=np.float32)
    for lazy, whole, single in zip(*map(function, (lazily(M), M, M[1]))):
        lazy, whole = (getattr(x, "coefficients", x) for x in (lazy, whole))
        single = np.array(getattr(single, "coefficients", single), complex)
        assert isinstance(lazy, da.Array) and whole.real.dtype == lazy.real.dtype == np.float32
        assert np.allclose(lazy.compute(), whole, atol=1e-5) and np.allclose(
            whole[1], single, atol=1e-5
        )
