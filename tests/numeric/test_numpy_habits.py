"""Over ℂ the judge is NumPy on complex arrays, and over ℍ numpy-quaternion or exact elements."""

import dask.array as da
import numpy as np
import pytest
import quaternion
import scipy.linalg
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symalg as sa

C, H = sa.complexes(), sa.quaternions()
L = sa.laurent("z", over=H)


def numbers(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal((*shape, 2)).view(complex)[..., 0]


def values(M):
    return np.asarray(M)[..., 0] + 1j * np.asarray(M)[..., 1]


def agree(M, expected):
    return M.shape == expected.shape and np.allclose(values(M), expected, atol=1e-11)


CALLS = {
    "T": lambda a, b: a.T,
    "conj": lambda a, b: a.conj(),
    "transpose": lambda a, b: np.transpose(a),
    "hstack": lambda a, b: np.hstack([a, b[:, :1]]),
    "vstack": lambda a, b: np.vstack((a, b[:2])),
    "block": lambda a, b: np.block([[a, b[:, :2]], [b[:1, :2], a[:1]]]),
    "flat block": lambda a, b: np.block([a, b]),
    "concatenate": lambda a, b: np.concatenate([a, b], axis=-1),
    "triu": lambda a, b: np.triu(a, 1) + np.triu(b, k=-1),
    "tril": lambda a, b: np.tril(a) + np.tril(b, -2),
    "diag": lambda a, b: np.diag(np.diag(a, 1), -2),
    "diag above": lambda a, b: np.diag(np.diag(a, k=-1), 1),
    "kron": lambda a, b: np.kron(a[:2], b[:, 1:]),
    "sum": lambda a, b: sum([a, b, a]),
    "powers": lambda a, b: sum(np.linalg.matrix_power(a[:, :3], k) for k in (-3, -1, 0, 1, 6)),
}


@pytest.mark.parametrize("name", CALLS)
def test_single_matrices_batches_and_lazy_ones_follow_numpy(name):
    call, a, b = CALLS[name], numbers(2, 3, 4), numbers(2, 3, 4, seed=1)
    assert agree(call(sa.matrix(C, a[0]), sa.matrix(C, b[0])), call(a[0], b[0]))
    lazy = call(*(sa.matrix(C, da.from_array(x[0], chunks=2)) for x in (a, b)))
    assert isinstance(lazy.coefficients, da.Array) and agree(lazy, call(a[0], b[0]))
    if name not in ("hstack", "vstack", "block", "kron", "powers"):
        expected = np.stack([call(x, y) for x, y in zip(a, b)])
        assert agree(call(sa.matrix(C, a), sa.matrix(C, b)), expected)
    single = call(*(sa.matrix(C, x[0].astype(np.complex64)) for x in (a, b)))
    assert single.dtype == np.float32


@pytest.mark.parametrize("name", [name for name in CALLS if name != "powers"])
def test_laurent_matrices_follow_their_values_on_the_circle(name):
    Z = sa.laurent("z", over=C)
    P, Q = sa.matrix(Z, numbers(3, 4, 2), lowest=-3), sa.matrix(Z, numbers(3, 4, 3, seed=1), 1)
    expected = CALLS[name](P.on_torus(0.7), Q.on_torus(0.7))
    assert np.allclose(CALLS[name](P, Q).on_torus(0.7), expected)


def test_batches_are_joined_member_by_member():
    a, b = numbers(5, 2, 2), numbers(2, 2, seed=1)
    A, B = sa.matrix(C, a), sa.matrix(C, b)
    for join in (np.hstack, np.vstack, lambda pair: np.kron(*pair)):
        assert agree(join([A, B]), np.stack([join([x, b]) for x in a]))
    assert agree(np.stack([A, 2 * A], axis=1), np.stack([a, 2 * a], axis=1))
    assert agree(np.concatenate([A, A]), np.concatenate([a, a]))
    assert agree(np.transpose(A, (1, 0, 2)), a.transpose(1, 0, 2))
    assert agree(A**0 + A**-2, np.eye(2) + np.linalg.matrix_power(a, -2))
    assert (len(A), A.ndim, len(B), B.ndim) == (5, 3, 2, 2) and agree(sum(A), sum(a))


def test_the_order_of_quaternions_is_kept():
    X, Y = sa.matrix(H, [["i", "j"]]), sa.matrix(H, [["j"], ["k"]])
    assert np.kron(X, Y) == sa.matrix(H, [["k", -1], ["-j", "i"]])
    assert sa.matrix(H, [["i"], ["j"]]) == X.T and X.conj() == -X
    P = sa.matrix(L, [["i + j z"]])
    assert (P**3)[0, 0] == L("i + j z") ** 3 and sa.eye(L, 1) == P**0
    assert P.conj()[0, 0] == L("i + j z").star()


def test_conversions():
    M = sa.random_matrix(H, (2, 3), 0)
    assert np.asarray(M) is M.coefficients and np.array([M, M]).shape == (2, 2, 3, 4)
    for other in (np.array(M), M.copy().coefficients, M.astype(float).coefficients):
        assert np.array_equal(other, M.coefficients) and not np.shares_memory(other, M.coefficients)
    assert M.astype("float32").dtype == np.float32 and sa.zeros(H, (0, 2))
    np.testing.assert_allclose(M.astype(np.float32), M, rtol=1e-6)
    assert np.allclose(M, M * (1 + 1e-9)) and not np.allclose(M, M * 1.01)
    assert np.allclose(M - M, 0) and not np.allclose(0, M) and np.allclose(M, 0, atol=10)
    assert not np.allclose(sa.matrix(L, [["z"]]), sa.matrix(L, [["1"]]))


def test_complex_arrays():
    z = numbers(2, 3, 4)
    for A in (sa.complexify(H), sa.biquaternions()):
        M = sa.matrix(A, z)
        assert np.array_equal(M.coefficients, z.view(float)) and sa.matrix(A, z.tolist()) == M
        assert np.allclose(M * 2j, sa.matrix(A, z * 2j)) and np.allclose(M / 2j, M * -0.5j)
        assert sa.matrix(sa.laurent("z", A), z[:, :, None], 2).lags == (1,)
    Z = sa.complexify(H)
    assert sa.matrix(Z, np.array([[[1, 2j, 0, 0]]]))[0, 0] == 1 + 2 * sp.I * Z(H("i"))
    assert sa.matrix(C, [[1 + 2j, "i"], [sp.I, 3]]) == sa.matrix(
        C, np.array([[1 + 2j, 1j], [1j, 3]])
    )
    M = sa.matrix(C, z.T)
    assert agree(M, z.T) and not np.shares_memory(M.coefficients, z)


@pytest.mark.parametrize("wrap", [np.asarray, da.from_array])
def test_an_array_scales_the_members_of_a_batch(wrap):
    z, w = numbers(2, 2, 2), numbers(2, seed=1)  # every axis has the length of the coefficients
    M = sa.matrix(C, wrap(z))
    for factors in (w, w.real, np.array([2, 3])):
        column = factors[:, None, None]
        for given_as in (factors, column, wrap(factors)):
            assert agree(M * given_as, z * column) and agree(given_as * M, z * column)
            assert agree(M / given_as, z / column)
    assert agree(M[0] * w[:, None, None], z[0] * w[:, None, None])
    assert agree(np.array(2.0) * M, 2 * z) and (M.astype(np.float32) * w).dtype == np.float32
    with pytest.raises(sa.NotInvertibleError, match=r"batch index \(1,\)"):
        (M / np.array([1, 0])).compute()


M, BATCH, P = sa.random_matrix(H, 4, 0), sa.random_matrix(H, (4, 4, 4), 0), sa.eye(L, 2)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: M * np.ones(4), "whole matrices"),
        (lambda: np.ones((4, 4)) * M, "whole matrices"),
        (lambda: BATCH * np.ones((4, 4)), "whole matrices"),
        (lambda: BATCH * np.ones((4, 1)), "whole matrices"),
        (lambda: BATCH / np.ones((4, 1, 1, 1)), "whole matrices"),
        (lambda: BATCH * np.ones(3), "whole matrices"),
        (lambda: BATCH * np.full(4, 1j), "complex"),
        (lambda: BATCH * np.full(4, np.nan), "finite"),
        (lambda: P * np.ones(2), "no batches"),
        (lambda: np.stack([P, P]), "no batches"),
        (lambda: P**-1, "negative powers"),
        (lambda: M**0.5, "integer"),
        (lambda: M[:2] ** 2, "square"),
        (lambda: M.astype(complex), "float32"),
        (lambda: (M * 1e100).astype(np.float32), "largest float32"),
        (lambda: np.max([M, M]), "np.stack"),
        (lambda: scipy.linalg.expm(M), "no array"),
        (lambda: sp.Matrix(sa.eye(C, 2)), "no array"),
        (lambda: np.testing.assert_allclose(P, P * L("z")), "no array"),
        (lambda: sa.matrix(H, M), "already"),
        (lambda: sa.matrix(H, [M, M]), "np.stack"),
        (lambda: sa.matrix(H, [[M, M]]), "np.block"),
        (lambda: sa.matrix(C, np.ones(3, complex)), "shape"),
        (lambda: sa.matrix(sa.biquaternions(), np.ones((2, 2, 8), complex)), r"m, n, 4\)"),
        (lambda: np.hstack([M, M.coefficients]), "ndarray"),
        (lambda: np.hstack([M, M[:2]]), "shapes"),
        (lambda: np.hstack([M, M], dtype=float), "dtype"),
        (lambda: np.vstack([M, sa.eye(sa.clifford(2), 4)]), "different algebras"),
        (lambda: np.block([[M], M]), "rows"),
        (lambda: np.stack([M, M], axis=-1), "batch axis"),
        (lambda: np.concatenate([M, M], axis=2), "no axis 2"),
        (lambda: np.kron(np.eye(2), M), "ndarray"),
        (lambda: np.allclose(M, np.eye(4)), "ndarray"),
        (lambda: np.allclose(M, M[0]), "shapes"),
        (lambda: np.linalg.norm(M, axis=0), "whole matrices"),
        (lambda: np.trace(BATCH, axis1=0, axis2=1), "whole matrices"),
        (lambda: np.linalg.matrix_rank(M, 1, rtol=1), "not both"),
        (lambda: np.linalg.tensorinv(M), "does not apply"),
    ],
)
def test_what_could_be_misread_is_refused(call, words):
    with pytest.raises(sa.InputError, match=words):
        call()


def test_arrays_and_numbers_do_not_mix_with_matrices():
    a = np.ones((4, 4))
    for call in (lambda: a @ M, lambda: M @ a, lambda: a + M, lambda: 1 + M, lambda: a / M):
        with pytest.raises(TypeError):
            call()
    assert (M.coefficients == M) is False and (M.coefficients == M) is False


def test_sympy_refuses_a_matrix():
    for call in (sp.sympify, sp.simplify, sp.exp, lambda X: sp.Matrix([[X]])):
        with pytest.raises(sp.SympifyError):
            call(M)
    assert sp.Integer(2) * M == M + M


def test_an_elements_blocks_may_hold_rounding_errors():
    iso, block = sa.wedderburn(H), np.array([[1 + 2j, 0], [1e-17, 1 - 2j]])
    assert sa.linalg.norm(iso.inverse(block) - iso.inverse(block.round())) < 1e-16
    with pytest.raises(sa.InputError, match="outside the image"):
        iso.inverse(block + np.diag([1e-5, 0]))


def test_twins_give_numpys_values():
    a, b = numbers(4, 4), numbers(4, 2, seed=1)
    A, B, positive, la = sa.matrix(C, a), sa.matrix(C, b), a @ a.conj().T, np.linalg
    for call in (la.inv, la.pinv, lambda x: la.pinv(x, 0.5), lambda x: la.pinv(x, rtol=0.5)):
        assert agree(call(A), call(a))
    assert agree(la.solve(A, B), la.solve(a, b))
    assert agree(la.cholesky(A @ A.H, upper=True), la.cholesky(positive, upper=True))
    for call in (
        *(la.svdvals, la.det, la.matrix_rank, lambda x: la.svd(x, compute_uv=False)),
        *(lambda x: la.eigvalsh(x, "U"), lambda x: la.eigvalsh(x, UPLO="L")),
        *(lambda x: la.matrix_rank(x, 2.0), lambda x: la.matrix_rank(x, rtol=0.5)),
    ):
        assert np.allclose(call(A)[0], call(a))
    for call in (la.cond, la.norm, la.matrix_norm, lambda x: la.norm(x, "nuc", keepdims=True)):
        assert np.allclose(call(A), call(a)) and np.shape(call(A)) == np.shape(call(a))
    assert np.allclose(np.ravel(la.slogdet(A)), la.slogdet(a))
    (Q, R), (U, S, Vh) = la.qr(B, "complete"), la.svd(B, False)
    assert Q.shape == (4, 4) and agree(Q @ R, b) and agree(U @ S @ Vh, b)
    assert la.qr(B, mode="r").shape == (2, 2)
    W, V = la.eigh(A @ A.H)
    assert agree(V @ W @ V.H, positive)
    with pytest.raises(sa.LinearAlgebraError, match="Hermitian"):
        la.eigh(A)
    x, residuals, rank, singular = la.lstsq(B, A, rcond=None)
    expected = la.lstsq(b, a, rcond=None)
    assert agree(x, expected[0]) and np.allclose(residuals, expected[1])
    assert rank == (2,) and np.allclose(singular[0], expected[3])
    assert np.allclose(la.lstsq(B, a[:, 0])[1], expected[1][:1])
    for offset in (0, -1, 1, 5):
        parts = map(float, np.trace(B, offset).coefficients)
        assert np.isclose(complex(*parts), np.trace(b, offset))
    assert la.trace(A) == np.trace(A)


@pytest.mark.parametrize("wrap", [np.asarray, da.from_array])
def test_twins_on_batches(wrap):
    a = numbers(3, 4, 4)
    A, la = sa.matrix(C, wrap(a)), np.linalg
    assert np.ndim(la.norm(A)) == 0 and np.isclose(float(la.norm(A)), la.norm(a))
    assert np.allclose(la.norm(A, 2, axis=(1, 2)), la.norm(a, 2, axis=(1, 2)))
    assert np.allclose(la.matrix_rank(A, tol=2)[0], la.matrix_rank(a, tol=2))
    assert np.allclose(la.eigvalsh(A, "L")[0], la.eigvalsh(a))


SLICES = st.builds(slice, *[st.none() | st.integers(-3, 3)] * 2, st.sampled_from([1, 2, -1]))
ITEMS = st.integers(-3, 2) | SLICES


@pytest.mark.filterwarnings("ignore:With this index rows stay rows")
@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.tuples(ITEMS, ITEMS, ITEMS), st.sampled_from([None, 0, 1, 2]))
def test_assignment_follows_numpy(key, listed):
    key = tuple([2, 0] if axis == listed else item for axis, item in enumerate(key))
    a, b = numbers(3, 3, 3), numbers(3, 3, 3, seed=1)
    A, B = sa.matrix(C, a), sa.matrix(C, b)
    A[key], a[key] = B[key], b[key]
    assert agree(A, a)
    A[key] = a[key] = 2 - 1j
    assert agree(A, a)


def test_what_can_be_assigned():
    X = sa.zeros(H, (3, 4))
    X[0, 0], X[0, 1], X[0, 2], X[0, 3] = "i", H("j"), [1, 2, 3, 4], np.quaternion(0, 0, 0, 1)
    X[1] = [1, "k", 3, 4]
    X[2, :2] = quaternion.as_quat_array(np.eye(4)[1:3])
    X[2:, 2:] = np.ones((1, 2, 4))
    X[1:, 0] = np.array([5.0, 6.0])
    X[1, 3] += H("i")
    ones = "1 + i + j + k"
    rows = [["i", "j", "1 + 2i + 3j + 4k", "k"], [5, "k", 3, "4 + i"], [6, "j", ones, ones]]
    assert sa.matrix(H, rows) == X
    batch = sa.zeros(H, (2, 2, 2), dtype=np.float32)
    batch[:, 0, 1] = ["i", "j"]
    assert batch[1, 0, 1] == H("j") and batch.dtype == np.float32
    Q = sa.eye(L, 2)
    Q[0, 1], Q[1] = "i/z^2", sa.matrix(L, [["z", 0]])
    assert sa.matrix(L, [[1, "i/z^2"], ["z", 0]]) == Q


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        (0, np.ones(4), "entries or coefficients"),
        (slice(None), [1, 2, 3, 4], "entries or coefficients"),
        (([0, 1], [0, 1]), 1, "one flat list"),
        (np.eye(4, dtype=bool), 1, "one flat list"),
        (0, M, "shape"),
        ((0, 0), np.nan, "finite"),
        ((0, 0), 1e100, "largest float32"),
        (0, sa.eye(sa.clifford(2), 1), "different algebras"),
        (0, sa.matrix(H, da.ones((1, 4, 4))), "compute"),
    ],
)
def test_a_refused_assignment_changes_nothing(key, value, words):
    X = sa.eye(H, 4, dtype=np.float32)
    with pytest.raises(sa.InputError, match=words):
        X[key] = value
    assert sa.eye(H, 4) == X


@pytest.mark.parametrize("wrap", [np.asarray, da.from_array])
def test_assignment_changes_no_other_matrix_or_array(wrap):
    array = wrap(np.ones((2, 2, 4)))
    for X in (sa.matrix(H, array), sa.Matrix(H, array)):
        for step in (2, 3):
            before = np.array(X)
            others = [X.T, X[:, :], X.coefficients, X**1, sum([X])]
            snapshots = [np.array(other) for other in others]
            X[0, 1] = step
            assert X[0, 1] == H(step) and np.array_equal(np.array(X)[1], before[1])
            assert all(map(np.array_equal, map(np.array, others), snapshots))
            part = X.T
            part[0, 0] = 7
            assert X[0, 0] == H("1 + i + j + k") and part[0, 0] == H(7)
    assert np.all(np.asarray(array) == 1)


@pytest.mark.parametrize("A", [H, L], ids=str)
def test_filling_a_matrix_does_not_copy_it_each_time(A):
    X, places = sa.zeros(A, 5), set()
    for row in range(5):
        X[row] = X[row - 1]
        X[row, row] = X[0, 0] + 1
        places.add(X.coefficients.ctypes.data)
    assert len(places) == 1 and X[4, 3] == A(2)


@pytest.mark.parametrize(
    "A", [sa.reals(), C, H, sa.clifford(1, 3), sa.from_name("R[Q12]"), sa.circulant(5)], ids=str
)
def test_block_matrices(A):
    iso, X = sa.wedderburn(A), sa.random_matrix(A, (2, 2, 3), 0)
    forward, blocks = iso.lambdify().forward, iso(X)
    for number, block in enumerate(blocks):
        cells = [[forward(entry)[number] for entry in row] for row in X.coefficients[1]]
        assert np.allclose(block[1], np.block(cells)) and not np.shares_memory(
            block, X.coefficients
        )
    assert np.allclose(iso.inverse(blocks), X)
    assert np.allclose(iso.inverse([np.linalg.pinv(b) for b in blocks]), sa.linalg.pinv(X))
    assert np.allclose(iso.inverse(iso(X[0, :1, :1])), X[0, :1, :1])
    assert iso.inverse(iso(X.astype(np.float32))).dtype == np.float32
    assert iso.inverse([np.eye(block.side) for block in iso.blocks]) == A.one
    back = iso.inverse(iso(sa.matrix(A, da.from_array(X.coefficients, chunks=1))))
    assert isinstance(back.coefficients, da.Array) and np.allclose(back, X)


def test_bad_block_matrices():
    iso = sa.wedderburn(H)
    (block,) = iso(BATCH)
    block[1:] *= 1e12
    block[0, 0, 0] += 1
    for call, words in [
        (lambda: iso.inverse([block]), "outside the image"),
        (lambda: sa.wedderburn(sa.reals()).inverse(numbers(2, 2)), "must be real"),
        (lambda: iso.inverse(np.ones((3, 4))), "shapes"),
        (lambda: iso.inverse(np.full((4, 4), np.nan)), "finite"),
        (lambda: iso.inverse(M), "the blocks"),
        (lambda: iso(sa.eye(sa.clifford(2), 2)), "starts from"),
        (lambda: iso(P), "on_torus"),
    ]:
        with pytest.raises(sa.InputError, match=words):
            call()


def test_twins_for_eigenvalues():
    a = numbers(4, 4)
    W, V = np.linalg.eig(A := sa.matrix(C, a))
    assert np.allclose(A @ V, V @ W)
    assert np.allclose(np.sort(np.linalg.eigvals(A)[0]), np.sort(np.linalg.eigvals(a)))
