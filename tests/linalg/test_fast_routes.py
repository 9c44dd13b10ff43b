"""The routes for many tiny matrices and for large products, against plain NumPy and mpmath."""

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from threadpoolctl import threadpool_limits

import symalg as sa
from symalg.base.threads import over_batch

H, MANY = sa.quaternions(), 1100


def embed(x):
    a, b = x[..., 0] + 1j * x[..., 1], x[..., 2] + 1j * x[..., 3]
    return np.block([[a, b], [-b.conj(), a.conj()]])


def normal(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def among_many(algebra, number, dtype=float):
    array = np.zeros((2, MANY, 1, 1, algebra.dim), dtype)
    array[..., 0] = 2
    array[1, 7, 0, 0] = number
    return sa.matrix(algebra, array)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ((MANY, 1, 1), (MANY, 1, 1)),
        ((1, 1), (MANY, 1, 1)),
        ((MANY, 2, 3), (3, 4)),
        ((MANY, 1, 1, 2), (3, 2, 1)),
    ],
)
def test_tiny_quaternion_products_are_exact_on_integers(left, right):
    a, b = np.round(9 * normal(*left, 4)), np.round(9 * normal(*right, 4, seed=1))
    product = (sa.matrix(H, a) @ sa.matrix(H, b)).coefficients
    assert np.array_equal(embed(product), embed(a) @ embed(b))


@pytest.mark.parametrize("algebra", [sa.complexes(), sa.clifford(1, 1), sa.clifford(2, 0, 1)])
def test_tiny_products_agree_with_exact_ones(algebra):
    a, b = (np.round(9 * normal(MANY, 1, 1, algebra.dim, seed=seed)) for seed in (0, 1))
    product = (sa.matrix(algebra, a) @ sa.matrix(algebra, b)).coefficients
    for k in (0, 63, 64, MANY - 1):
        x, y = (sum(int(c) * e for c, e in zip(z[k, 0, 0], algebra.basis)) for z in (a, b))
        assert product[k, 0, 0].tolist() == list(map(float, (x * y).coefficients))


@pytest.mark.parametrize("slices", [2, 3, 8, 32, 33, 70])
@pytest.mark.parametrize("batch", [(), (2,)])
def test_t_products_are_convolutions(slices, batch):
    a, b = normal(*batch, 64, 33, slices), normal(33, 35, slices, seed=1)
    A = sa.circulant(slices)
    product = (sa.matrix(A, a) @ sa.matrix(A, b)).coefficients
    for k in (0, 1, slices - 1):
        expected = sum(a[..., j] @ b[..., (k - j) % slices] for j in range(slices))
        assert abs(product[..., k] - expected).max() < 1e-11


def test_t_products_with_two_circular_axes():
    a, b, A = normal(3, 2, 9, 8), normal(2, 4, 9, 8, seed=1), sa.circulant(9, 8)
    product = sa.matrix(A, a.reshape(3, 2, 72)) @ sa.matrix(A, b.reshape(2, 4, 72))
    expected = np.fft.ifft2(np.einsum("ikab,kjab->ijab", np.fft.fft2(a), np.fft.fft2(b))).real
    assert abs(product.coefficients - expected.reshape(3, 4, 72)).max() < 1e-12


def test_t_products_of_integers_and_by_the_identity_are_exact():
    A, a, one = sa.circulant(7), np.round(9 * normal(40, 40, 7)), np.zeros((40, 40, 7))
    square = (sa.matrix(A, a) @ sa.matrix(A, a)).coefficients
    assert np.array_equal(square[..., 0], sum(a[..., j] @ a[..., -j] for j in range(7)))
    one[..., 0], M = np.eye(40), sa.matrix(A, normal(40, 40, 7))
    assert sa.matrix(A, one) @ M == M == M @ sa.matrix(A, one)


FUNCTIONS = {"expm": mpmath.exp, "logm": mpmath.log, "sqrtm": mpmath.sqrt, "inv": lambda z: 1 / z}
NUMBERS = [
    (0.3, -1.2, 0.5, 2),
    (-3, 0.01, 0, 0.02),
    (-3, 0, 1e-9, 0),
    (1, 1e-9, 0, -1e-10),
    (1 + 2**-40, 0, 0, 0),
    (0.6, 0, 0.8, 0),
    (2, 1e-200, 0, 0),
    (1e-200, 0, 2e-200, 0),
    (700, 1, 2, 3),
    (0, 3000, 0, 0),
]


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("number", NUMBERS)
def test_functions_of_many_quaternions(name, number):
    found = getattr(sa.linalg, name)(among_many(H, number)).coefficients[1, 7, 0, 0]
    with mpmath.workdps(60):
        length = mpmath.norm(number[1:])
        z = FUNCTIONS[name](mpmath.mpc(number[0], length))
        expected = np.array([z.real, *(z.imag * v / (length or 1) for v in number[1:])], float)
    assert abs(found - expected).max() <= 2e-15 * abs(expected).max()


@pytest.mark.parametrize(
    ("name", "theirs"),
    [("expm", np.exp), ("logm", np.log), ("sqrtm", np.sqrt), ("inv", np.reciprocal)],
)
def test_functions_of_many_complex_and_real_numbers(name, theirs):
    array, function = normal(MANY, 1, 1, 2), getattr(sa.linalg, name)
    array[5] = -4, 0
    found = function(sa.matrix(sa.complexes(), array)).coefficients
    assert np.allclose(found.view(complex), theirs(array.view(complex)), 1e-14, 0)
    reals = abs(array[..., :1])
    assert np.allclose(function(sa.matrix(sa.reals(), reals)).coefficients, theirs(reals), 1e-14, 0)


def test_negative_quaternions_among_many_take_the_branch_of_i():
    M = among_many(H, (-4, 0, 0, 0))
    assert np.allclose(sa.linalg.logm(M).coefficients[1, 7], [np.log(4), np.pi, 0, 0])
    assert np.allclose(sa.linalg.sqrtm(M).coefficients[1, 7], [0, 2, 0, 0])


@pytest.mark.parametrize(
    ("name", "algebra", "number", "dtype", "problem"),
    [
        ("inv", H, 0, float, "singular"),
        ("logm", H, 0, float, "singular"),
        ("expm", H, (711, 0, 0, 0), float, "overflows"),
        ("expm", H, (90, 0, 0, 0), np.float32, "overflows"),
        ("sqrtm", sa.reals(), -1, float, "negative"),
    ],
)
def test_a_fault_among_many_is_located(name, algebra, number, dtype, problem):
    with pytest.raises(sa.LinearAlgebraError, match=problem) as caught:
        getattr(sa.linalg, name)(among_many(algebra, number, dtype))
    assert caught.value.batch_index == (1, 7)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(1, 13), st.integers(1, 5), st.integers(-250, 250), st.integers(0, 99))
def test_small_quaternion_systems(n, sides, exponent, seed):
    a, b = normal(2, n, n, 4, seed=seed), normal(2, n, sides, 4, seed=seed + 1)
    M, scale = sa.matrix(H, a * 10.0**exponent), 10.0**exponent
    found = embed(sa.linalg.solve(M, sa.matrix(H, b)).coefficients) * scale
    assert np.allclose(found, np.linalg.solve(embed(a), embed(b)), 0, 1e-11)
    found = embed(sa.linalg.inv(M).coefficients) * scale
    assert np.allclose(found, np.linalg.inv(embed(a)), 0, 1e-11)


def test_small_singular_systems_are_refused():
    M = sa.matrix(H, normal(3, 2, 4)) @ sa.matrix(H, normal(2, 3, 4, seed=1))
    with pytest.raises(sa.NotInvertibleError):
        sa.linalg.solve(M, M)


@pytest.mark.parametrize("n", [32, 33, 48, 67])
def test_sides_around_the_kernels_steps(n):
    M = sa.matrix(H, normal(2, n, n, 4))
    U, S, Vh = sa.linalg.svd(M)
    W, V = sa.linalg.eigh(M + M.H)
    m, u, s, vh, w, v = (embed(X.coefficients) for X in (M, U, S, Vh, W, V))
    assert abs(u @ s @ vh - m).max() < 1e-12
    assert abs((m + m.conj().swapaxes(1, 2)) @ v - v @ w).max() < 1e-12
    for unitary in (u, vh, v):
        assert abs(unitary @ unitary.conj().swapaxes(1, 2) - np.eye(2 * n)).max() < 1e-13


@pytest.mark.parametrize("algebra", [H, sa.complexes(), sa.clifford(0, 0, 1)])
def test_tiny_products_refuse_what_is_not_finite(algebra):
    M = among_many(algebra, 1e200)
    with pytest.raises(sa.LinearAlgebraError, match=r"overflows float64 at batch index \(1, 7\)"):
        M @ M
    M.coefficients[1, 7, 0, 0, -1] = np.nan
    for left, right in ((M, among_many(algebra, 0)), (among_many(algebra, 0), M)):
        with pytest.raises(sa.InputError, match="finite"):
            left @ right


@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (5, 1), (3, 3), (12, 7), (7, 12), (2, 4, 3)])
@pytest.mark.parametrize("full", [True, False])
def test_small_quaternion_svd(shape, full):
    a = normal(*shape, 4)
    u, s, vh = (embed(X.coefficients) for X in sa.linalg.svd(sa.matrix(H, a), full))
    assert abs(u @ s @ vh - embed(a)).max() < 1e-13
    for columns in (u, vh.conj().swapaxes(-1, -2)):
        gram = columns.conj().swapaxes(-1, -2) @ columns
        assert abs(gram - np.eye(gram.shape[-1])).max() < 1e-14


@pytest.mark.parametrize("shape", [(70, 50), (50, 70), (65, 65)])
@pytest.mark.parametrize("mode", ["reduced", "complete"])
def test_quaternion_qr_in_panels(shape, mode):
    a = normal(*shape, 4)
    q, r = (embed(X.coefficients) for X in sa.linalg.qr(sa.matrix(H, a), mode))
    assert abs(q @ r - embed(a)).max() < 1e-12
    assert abs(q.conj().T @ q - np.eye(q.shape[1])).max() < 1e-13


def test_threads_keep_the_order_of_a_batch_and_pass_errors_on():
    stack = normal(301, 30, 30)

    def refuse_one(piece):
        if (piece == stack[200]).all(axis=(1, 2)).any():
            raise ZeroDivisionError
        return (piece,)

    with threadpool_limits(2):
        doubled, corners = over_batch(lambda piece: (2 * piece, piece[:, 0, 0]), stack, 2)
        with pytest.raises(ZeroDivisionError):
            over_batch(refuse_one, stack, 2)
    assert np.array_equal(doubled, 2 * stack) and np.array_equal(corners, stack[:, 0, 0])
