import pickle

import numpy as np
import pytest
import sympy as sp
from helpers import (
    CGA,
    PAPER_GAMMAS,
    H,
    adjoint,
    big_blocks,
    distance,
    from_unitary,
    identity,
    product,
)
from hypothesis import given
from hypothesis import strategies as st

import symalg as sa
from symalg import linalg

# Dimension 3 puts complex numbers at odd offsets in memory.
ALGEBRAS = [
    H,
    sa.circulant(3),
    sa.clifford(2),
    sa.clifford(3),
    sa.clifford(1, 3),
    sa.from_name("R[Q12]"),
]


def hard_matrices(A, n):
    X = sa.random_matrix(A, n, 0)
    Q = linalg.qr(X).Q
    close = sa.matrix(A, identity(A, n) * (1 + 1e-8 * np.arange(n))[:, None, None])
    return {
        "zero": (sa.zeros(A, n), 1),
        "identity": (sa.eye(A, n), 1),
        "unitary": (Q, 1),
        "rank 2": (X[:, :2] @ X[:2], 1),
        "repeated columns": (X[:, [0, 1] * (n // 2)], 1),
        "clustered": (Q @ close @ linalg.qr(X.H).Q, 1),
        "huge": (X, 1e150),
        "tiny": (X, 1e-150),
    }


def assert_real_non_negative_diagonals(M, descending):
    for block in big_blocks(M):
        diagonal, noise = np.diagonal(block), 1e-13 * np.abs(M.coefficients).max(initial=0)
        assert (np.abs(diagonal.imag) <= noise).all() and (diagonal.real >= -noise).all()
        assert not descending or (np.diff(diagonal.real) <= noise).all()


def assert_factors(X, complete, scale=1):
    A, (m, n) = X.algebra, X.shape
    M, k = X * scale, m if complete else min(m, n)
    before, bound = M.coefficients.copy(), 1e-13 * linalg.norm(X)
    Q, R = linalg.qr(M, "complete" if complete else "reduced")
    assert (Q.shape, R.shape) == ((m, k), (k, n))
    assert distance(product(A, Q, R / scale), X) <= bound and from_unitary(A, Q) < 1e-13
    assert not R.coefficients[np.tri(k, n, -1, dtype=bool)].any()
    assert_real_non_negative_diagonals(R, descending=False)
    U, S, Vh = linalg.svd(M, complete)
    assert (U.shape, S.shape) == ((m, k), (k, n if complete else k))
    assert distance(product(A, U, S / scale, Vh), X) <= bound
    assert from_unitary(A, U) < 1e-13 and from_unitary(A, Vh.H) < 1e-13
    assert not S.coefficients[~np.eye(*S.shape, dtype=bool)].any()
    assert_real_non_negative_diagonals(S, descending=True)
    assert np.array_equal(M.coefficients, before)


@pytest.mark.parametrize("A", [*ALGEBRAS, CGA], ids=str)
def test_hard_matrices(A):
    for X, scale in hard_matrices(A, 20).values():
        assert_factors(X, True, scale)


@pytest.mark.parametrize("A", ALGEBRAS, ids=str)
@pytest.mark.parametrize("shape", [(5, 2), (2, 5), (1, 1), (0, 3), (3, 0), (0, 0)])
@pytest.mark.parametrize("complete", [True, False])
def test_shapes(A, shape, complete):
    assert_factors(sa.random_matrix(A, shape, 0), complete)


@pytest.mark.parametrize("shape", [(70, 70), (100, 65), (50, 97)])
def test_quaternion_panels(shape):
    X = sa.random_matrix(H, shape, 0)
    assert_factors(X, True)
    assert_factors(X[:, :3] @ X[:3], False)


@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(1, 6))
def test_sparse_and_graded_quaternion_matrices(seed, m, n):
    rng = np.random.default_rng(seed)
    sizes = rng.choice([0, 1, 1, 1e-8, 1e-155, 1e-310], (m, n, 1))
    sizes[0, 0] = 1
    assert_factors(sa.matrix(H, rng.standard_normal((m, n, 4)) * sizes), True)


@pytest.mark.parametrize("A", ALGEBRAS, ids=str)
def test_values_agree_with_numpy(A):
    M = sa.random_matrix(A, 4, 0)
    steps = [block.side // block.size for block in sa.wedderburn(A).blocks]
    for ours, block, step in zip(linalg.svdvals(M), big_blocks(M), steps, strict=True):
        assert np.allclose(ours, np.linalg.svdvals(block)[::step])
    for ours, block, step in zip(linalg.eigvalsh(M + M.H), big_blocks(M + M.H), steps, strict=True):
        assert np.allclose(ours, np.linalg.eigvalsh(block)[::step])


@pytest.mark.parametrize(("A", "n"), [(A, 6) for A in ALGEBRAS] + [(H, 70)], ids=str)
def test_eigh(A, n):
    for X, scale in hard_matrices(A, n).values():
        for M in (X + X.H, X @ X.H):
            W, V = linalg.eigh(M * scale)
            assert distance(product(A, V, W / scale, adjoint(A, V)), M) <= 1e-13 * linalg.norm(M)
            assert from_unitary(A, V) < 1e-13


def test_repeated_quaternion_eigenvalues():
    M = sa.matrix(H, [[0, "i", 0, 1], ["-i", 0, "j", 0], [0, "-j", 0, "-k"], [1, 0, "k", 0]])
    W, V = linalg.eigh(M)
    assert distance(W, np.multiply.outer(np.diag([-2, 0, 0, 2]), [1, 0, 0, 0])) < 1e-14
    assert from_unitary(H, V) < 1e-14 and distance(product(H, V, W, adjoint(H, V)), M) < 1e-14


@pytest.mark.parametrize("A", [sa.from_name("R[Q12]"), sa.circulant(6, 7)], ids=str)
def test_large_batches_agree_with_single_matrices(A):
    M = sa.random_matrix(A, (2, 700, 4, 3), 0)
    for function in (linalg.qr, linalg.svd):
        for whole, single in zip(function(M), function(M[1, 699])):
            assert distance(whole[1, 699], single) < 1e-11
    assert linalg.svd(M[:0]).U.shape == (0, 700, 4, 4)


@pytest.mark.parametrize("A", [sa.circulant(256, 256), sa.clifford(7, 5), CGA], ids=str)
def test_large_algebras_and_matrices(A):
    M = sa.random_matrix(A, (60, 50) if A == CGA else (3, 2), 0)
    U, S, Vh = linalg.svd(M, False)
    assert linalg.norm(U @ S @ Vh - M) < 1e-13 * linalg.norm(M)
    assert linalg.norm(U.H @ U - sa.eye(A, M.shape[1])) < 1e-13


def test_results_are_named_and_picklable():
    result = pickle.loads(pickle.dumps(linalg.svd(sa.eye(H, 2))))
    assert result.S is result[1] and result.info.method == "wedderburn"


def test_the_papers_own_isomorphism():
    M = sa.random_matrix(CGA, (3, 2), 0)
    U, S, Vh = linalg.svd(M, isomorphism=sa.homomorphism(CGA, PAPER_GAMMAS))
    used = np.flatnonzero(np.abs(S.coefficients).max(axis=(0, 1)) > 1e-13)
    assert [str(CGA.basis[k]) for k in used] == ["1", "e1", "e2*e5", "e1*e2*e5"]
    assert distance(product(CGA, U, S, Vh), M) < 1e-13


def test_a_users_isomorphism_with_several_blocks():
    A = sa.from_name("R[Q12]")
    own = sa.homomorphism(A, [sa.wedderburn(A)(g)[::-1] for g in A.generators])
    M = sa.random_matrix(A, (3, 2), 0)
    for method in ("wedderburn", "jacobi"):
        assert distance(product(A, *linalg.svd(M, method=method, isomorphism=own)), M) < 1e-12


@pytest.mark.parametrize(
    ("A", "images", "words"),
    [
        (sa.clifford(2), [sp.diag(1, -1), sp.eye(2)], "no isomorphism"),
        (sa.clifford(1), [[[1]]], "no isomorphism"),
        (sa.clifford(1), [sp.diag(1, -1)], "not onto"),
        (sa.clifford(2), [sp.diag(1, -1), [[0, 2], [0.5, 0]]], "conjugate transpose"),
    ],
)
def test_unusable_isomorphisms(A, images, words):
    with pytest.raises(sa.InputError, match=words):
        linalg.svd(sa.eye(A, 2), isomorphism=sa.homomorphism(A, images))


@pytest.mark.parametrize(
    "options",
    [
        {"mode": "full"},
        {"method": "qr"},
        {"method": "dft"},
        {"points": 8},
        {"trim": 0.1},
        {"tol": -1},
        {"method": "wedderburn", "beta": "max"},
    ],
)
def test_bad_options(options):
    with pytest.raises(sa.InputError):
        linalg.qr(sa.eye(H, 2), **options)


def test_overflow_is_an_error():
    with pytest.raises(np.linalg.LinAlgError):
        linalg.svd(sa.random_matrix(CGA, 2, 0) * 3e307)
