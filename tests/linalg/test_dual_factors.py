import dask.array as da
import numpy as np
import pytest
from helpers import H, adjoint, distance, from_unitary, identity, product, scrambled
from hypothesis import given, settings
from hypothesis import strategies as st

import symalg as sa
from symalg import linalg as la

D, DQ = sa.dual_numbers(), sa.dual_quaternions()
MOTORS = sa.even_subalgebra(sa.clifford(3, 0, 1))[0]
SHIFTED = sa.from_relations("x", "(x - 3)^2 = 0").with_involution({"x": "x"})
BENT = sa.from_relations("x", "(x^2 + 1)^2 = 0").with_involution({"x": "-x"})
ALGEBRAS = [D, sa.tensor(sa.complexes(), D), DQ, MOTORS, sa.tensor(D, H), SHIFTED, BENT]
SIZES = st.integers(1, 7)


def with_values(A, m, n, values, hermitian=False):
    """These standard values, and a random dual part."""
    U, V = (la.qr(sa.random_matrix(A, size, size), "complete").Q for size in (m, n))
    S = np.zeros((m, n, 1))
    S[range(min(m, n)), range(min(m, n)), 0] = values[: min(m, n)]
    M = U @ sa.matrix(A, S * identity(A, 1)) @ (U if hermitian else V).H
    M = M + sa.random_matrix(A, (m, n), 1) * sa.radical(A)[0]
    return (M + M.H) / 2 if hermitian else M


def assert_factors(A, M, parts, unitary):
    assert distance(product(A, *parts), M) < 2e-11
    assert all(from_unitary(A, U) < 2e-11 for U in unitary)


def assert_real_diagonal(A, S):
    assert not S.coefficients[~np.eye(*S.shape, dtype=bool)].any()
    assert distance(adjoint(A, S).swapaxes(0, 1), S) < 1e-12


VALUES = st.lists(st.sampled_from([0, 1, 2, 5]), min_size=7, max_size=7)


@given(st.sampled_from(ALGEBRAS), SIZES, SIZES, VALUES, st.booleans())
@settings(max_examples=60)
def test_svd_with_repeated_and_vanishing_values(A, m, n, values, is_full):
    U, S, Vh = result = la.svd(M := with_values(A, m, n, values), is_full)
    assert U.shape == (m, m if is_full else min(m, n)) and result.info.note is None
    assert_factors(A, M, [U, S, Vh], [U, Vh.H])
    assert_real_diagonal(A, S)


@given(st.sampled_from(ALGEBRAS), SIZES, VALUES)
def test_eigh(A, n, values):
    W, V = la.eigh(M := with_values(A, n, n, np.array(values) - 1, hermitian=True))
    assert_factors(A, M, [V, W, V.H], [V])
    assert_real_diagonal(A, W)


@given(st.sampled_from(ALGEBRAS), SIZES, SIZES, st.sampled_from(["reduced", "complete"]), SIZES)
@settings(max_examples=40)
def test_qr_also_with_dependent_last_columns(A, m, n, mode, rank):
    M = with_values(A, m, n, np.arange(7) < rank)
    Q, R = la.qr(M, mode)
    assert_factors(A, M, [Q, R], [Q])
    assert not R.coefficients[np.tri(*R.shape, -1, dtype=bool)].any()


@pytest.mark.parametrize(
    ("rows", "values"),
    [
        ([["3+6ε-4εk", "4i+4εi-3εj"], ["4i+8εi-3εj", "3+3ε-4εk"]], ["5+10ε", "5+5ε"]),
        ([["6+3ε", "4εi-6εj"], ["8i+4εi", "3ε-8εk"]], ["10+5ε", "5ε"]),
    ],
)
def test_known_singular_values(rows, values):
    expected = sa.matrix(DQ, [[values[0], 0], [0, values[1]]])
    assert distance(la.svd(sa.matrix(DQ, rows)).S, expected) < 1e-13


def test_close_values_are_flagged():
    info = la.svd(sa.matrix(D, [["1", "ε"], ["0", "1 + 1/10^9"]])).info
    assert np.isclose(info.gap, 1e-9) and "ill-conditioned" in info.note


def test_errors_name_the_block_and_the_batch_index():
    M = sa.matrix(D, [[[1, 0], [0, 1]], [["0", 1], ["ε", 0]]])
    lazy = sa.matrix(D, da.from_array(M.coefficients, chunks=1))
    for function, words in ((la.qr, "pivoting"), (la.eigh, "Hermitian")):
        for matrix in (M, lazy):
            with pytest.raises(
                sa.LinearAlgebraError, match=rf"{words} in block 0 at batch index \(1,\)"
            ):
                function(matrix)[0].compute()
    assert la.qr(sa.matrix(D, [[0, 1], [0, "ε"]])).R[0, 0] == 0
    for A in (D.with_involution({"ε": "-ε"}), scrambled(DQ, 0)):
        with pytest.raises(sa.InvolutionError, match="with_involution"):
            la.svd(sa.eye(A, 2))


def test_batches_float32_dask_and_empty_matrices():
    M = sa.random_matrix(DQ, (3, 9, 2), 0, dtype=np.float32)
    lazy = la.svd(sa.matrix(DQ, da.from_array(M.coefficients, chunks=2)), False)
    for whole, single, later in zip(la.svd(M, False), la.svd(M[2], False), lazy):
        assert whole.dtype == np.float32 and whole[2] == single and later.compute() == whole
    assert sa.eye(DQ, 2) == la.svd(sa.zeros(DQ, (2, 0))).U


def test_clusters_are_no_wider_than_rounding():
    values = 1 + np.arange(300) * 4e-6
    W = la.eigh(sa.matrix(D, np.diag(values).tolist()).astype("float32")).W
    assert np.abs(np.diagonal(W.coefficients[..., 0]) - values).max() < 1e-6
    result = la.svd(sa.matrix(D, [["10^14", 0], [0, "1 - 2ε"]]))
    assert result.S.coefficients[1, 1].tolist() == [1, -2] and 0.1 < result.info.tol < 1
    assert la.qr(M := sa.matrix(D, [["ε", 1], [0, 0]])).R == M


@pytest.mark.parametrize("A", [D, DQ, MOTORS])
def test_a_dual_part_that_cancelled_is_no_asymmetry(A):
    Q = la.qr(sa.random_matrix(A, (4, 4), 3)).Q
    assert distance(la.eigh(Q @ Q.H).W, identity(A, 4)) < 1e-13
    with pytest.raises(sa.LinearAlgebraError, match="not Hermitian"):
        la.eigh(Q @ Q.H + 1e-9 * sa.random_matrix(A, (4, 4), 4) * sa.radical(A)[0])
