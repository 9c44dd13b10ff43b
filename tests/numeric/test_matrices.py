import pickle

import numpy as np
import pytest
import quaternion
import sympy as sp
from helpers import CGA, H, adjoint, distance, floats, presented, product, some_element

import symalg as sa


@pytest.mark.parametrize(
    "A",
    [H, CGA, sa.clifford(3, 0, 1), presented("sl2"), sa.circulant(5, 7), presented("Hecke")],
    ids=str,
)
def test_products_and_adjoints_follow_the_table(A):
    X, Y = sa.random_matrix(A, (2, 1, 3, 2), 0), sa.random_matrix(A, (3, 2, 4), 1)
    assert np.allclose((X @ Y).coefficients, product(A, X, Y), atol=1e-11)
    assert np.allclose(X.H.coefficients, adjoint(A, X), atol=1e-11)


@pytest.mark.parametrize("A", [sa.clifford(7), sa.clifford(2, 6), sa.circulant(10, 9)], ids=str)
def test_products_through_the_blocks(A):
    x, y = some_element(A, 0), some_element(A, 1)
    X, Y = sa.matrix(A, [[x]]), sa.matrix(A, [[y]])
    assert distance(X @ Y, floats(x * y)) < 1e-11 and distance(X.H, floats(x.star())) == 0


def test_entries_scaling_and_slicing():
    M = sa.matrix(H, [[H("i"), "1 + j", 2], [0, "k", sp.sqrt(4)]])
    assert M.shape == (2, 3) and M[0, 1] == H("1 + j") and M[-1, 1] == H("k")
    assert (M[0].shape, M[:, 1:].shape, M[..., 0].shape, M[[1, 0], :2].shape) == (
        (1, 3),
        (2, 2),
        (2, 1),
        (2, 2),
    )
    assert (H("j") * M)[0, 0] == H("-k") and (M * H("j"))[0, 0] == H("k")
    assert np.float64(2) * M == M + M == M / 0.5 == M - (-M) == pickle.loads(pickle.dumps(M * 2))
    batch = sa.random_matrix(H, (5, 2, 3), 0)
    assert (batch[1].shape, batch[:, 0, 0].shape, batch[1:3, :, :2].shape) == (
        (2, 3),
        (5, 1, 1),
        (2, 2, 2),
    )
    with pytest.raises(IndexError):
        M[2, 0]


def test_the_array_is_copied():
    array = np.ones((2, 2, 4))
    M = sa.matrix(H, array)
    array[:] = np.nan
    assert sa.linalg.norm(M) == 4


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: sa.matrix(H, np.full((2, 2, 4), np.nan)), "finite"),
        (lambda: sa.matrix(H, [[[0, 0, np.inf, 0]]]), r"index \(0, 0, 2\)"),
        (lambda: sa.matrix(H, np.ones((2, 2, 3))), "dim = 4"),
        (lambda: sa.matrix(H, np.ones((2, 4))), "m, n, dim"),
        (lambda: sa.matrix(H, np.ones((2, 2, 4), complex)), "complex"),
        (lambda: sa.matrix(H, [["1", "i"], ["j"]]), "equal length"),
        (lambda: sa.matrix(H, [[CGA("e1")]]), "different algebra"),
        (lambda: sa.matrix(H, [[sp.Symbol("t")]]), "symbols"),
        (lambda: sa.matrix(np.ones((2, 2, 4)), H), "algebra"),
        (lambda: sa.eye(H, 2) @ sa.eye(sa.clifford(2), 2), "different algebras"),
        (lambda: sa.eye(H, 2) + sa.eye(sa.laurent("z", H), 2), "different algebras"),
        (lambda: sa.eye(H, 2) + sa.eye(H, 1), "shapes"),
        (lambda: sa.eye(H, 2) @ sa.eye(H, 3), "shapes"),
        (lambda: sa.eye(H, 2) * sa.eye(H, 2), "@"),
        (lambda: sa.eye(H, 2) * 1j, "not real"),
        (lambda: sa.linalg.svd(np.eye(3)), "symalg.matrix"),
        (lambda: sa.matrix(sa.clifford(2), np.ones((1, 1, 4)), scalar_last=True), "quaternions"),
    ],
)
def test_bad_matrices(make, words):
    with pytest.raises(sa.InputError, match=words):
        make()


def test_numpy_quaternion_arrays():
    values = np.random.default_rng(0).standard_normal((3, 3, 4))
    array = quaternion.as_quat_array(values)
    M = sa.matrix(H, array.T)
    assert (
        np.array_equal(M.coefficients, values.swapaxes(0, 1))
        and (M.to_quaternion_array() == array.T).all()
    )
    inverse = sa.linalg.inv(array)
    by_their_product = (array[:, :, None] * inverse[None]).sum(axis=1)
    assert distance(quaternion.as_float_array(by_their_product), sa.eye(H, 3)) < 1e-13
    assert sa.linalg.svd(array).U.dtype == array.dtype == sa.linalg.solve(array, array).dtype


def test_scalar_last():
    M = sa.matrix(H, [[[1, 2, 3, 4]]], scalar_last=True)
    assert M[0, 0] == H("4 + i + 2j + 3k") and M.to_array(scalar_last=True).tolist() == [
        [[1, 2, 3, 4]]
    ]


@pytest.mark.parametrize("A", [CGA, sa.clifford(1, 3), sa.from_name("R[Q12]")], ids=str)
@pytest.mark.parametrize("shape", [(90, 70), (900, 3, 3)])
def test_large_arrays_are_converted_in_slices_without_loss(A, shape):
    M = sa.random_matrix(A, shape, 0)
    before = M.coefficients.copy()
    Q, R = sa.linalg.qr(M)
    assert distance(product(A, Q[..., -1:, :], R), M[..., -1:, :]) < 1e-11
    assert distance(Q @ R, M) < 1e-11 and np.array_equal(M.coefficients, before)


@pytest.mark.parametrize("A", [H, sa.laurent("z")], ids=str)
def test_numpy_does_not_take_a_matrix_for_a_number(A):
    M = sa.random_matrix(A, (2, 3), 0)
    functions = "flip imag real size ndim sum mean ravel conj squeeze"
    for name in functions.split():
        with pytest.raises(TypeError):
            getattr(np, name)(M)
    for call in (lambda: np.prod([M, M]), lambda: np.mean([M, M]), lambda: np.dot(M, M)):
        with pytest.raises(sa.InputTypeError, match="M.coefficients"):
            call()
    assert np.shape(M) == (2, 3) and np.array_equal(M, M) and np.float64(2) * M == M + M
    assert np.result_type(M, np.float32) == M.dtype and np.array([M, M], object)[1] is M


def test_rows_of_numbers_are_real_entries():
    v = np.arange(12.0).reshape(3, 4)
    assert np.array_equal(sa.matrix(H, v.tolist()).coefficients, v[..., None] * [1, 0, 0, 0])
    assert sa.matrix(H, v[:, None])[1, 0] == H([4, 5, 6, 7])
    with pytest.raises(sa.InputError, match=r"array\[:, None\].*real entries.*tolist"):
        sa.matrix(H, v)


@pytest.mark.parametrize(
    "huge",
    [10**400, -sp.Rational(10**400, 3), sp.exp(1000), sp.Float("1e400")],
    ids=["integer", "fraction", "exp", "float"],
)
def test_numbers_too_large_for_floats_are_refused(huge):
    M, L = sa.eye(H, 1), sa.eye(sa.laurent("z"), 1)
    for call in (
        lambda: sa.matrix(H, [[huge]]),
        lambda: sa.matrix(H, [[[huge, 0, 0, 0]]]),
        lambda: sa.matrix(L.algebra, [[huge]]),
        lambda: M * huge,
        lambda: M / huge,
        lambda: H(huge) * M,
        lambda: H(huge).sqrt(),
        lambda: H(huge).pinv(),
        lambda: sa.linalg.pinv(M, abs(huge)),
        lambda: L.evaluate(huge),
        lambda: sa.wedderburn(H).lambdify().forward([huge, 0, 0, 0]),
        lambda: sa.eye(H, 1, dtype=np.float32) * 10**50,
        lambda: sa.linalg.inv(sa.eye(sa.from_relations("x", ["x^2 = 10^800"]), 1)),
    ):
        with pytest.raises(sa.InputError, match="the largest float"):
            call()


def test_sizes_may_come_as_a_sympy_matrix():
    M = sa.eye(H, sp.Matrix([2, 3]))
    assert M.shape == (2, 3) and sa.linalg.matrix_rank(sa.linalg.low_rank(M, sp.Matrix([1]))) == (
        1,
    )
