import numpy as np
import pytest
import scipy.linalg
from helpers import (
    CGA,
    H,
    adjoint,
    big_blocks,
    constants,
    distance,
    floats,
    from_unitary,
    identity,
    presented,
    product,
)
from hypothesis import given
from hypothesis import strategies as st

import symalg as sa
from symalg import linalg

MIXED = sa.from_name("R[Q12]")  # real, complex and quaternion blocks
SEMISIMPLE = [H, sa.clifford(2), sa.clifford(3), sa.clifford(1, 3), MIXED]
DUAL_QUATERNIONS = sa.tensor(H, sa.clifford(0, 0, 1))
WITH_RADICAL = [DUAL_QUATERNIONS, sa.clifford(3, 0, 1), presented("upper triangular")]


def regular(M):
    (m, n), dim = M.shape, M.algebra.dim
    return np.einsum("mni,ijk->mknj", M.coefficients, constants(M.algebra)).reshape(
        m * dim, n * dim
    )


@pytest.mark.parametrize("A", SEMISIMPLE + WITH_RADICAL, ids=str)
def test_against_the_regular_representation(A):
    M, B = sa.random_matrix(A, 3, 0), sa.random_matrix(A, (3, 2), 1)
    assert np.allclose(regular(linalg.inv(M)), np.linalg.inv(regular(M)))
    assert np.allclose(regular(linalg.solve(M, B)), np.linalg.solve(regular(M), regular(B)))
    assert np.allclose(regular(linalg.expm(M / 4)), scipy.linalg.expm(regular(M) / 4))
    assert distance(linalg.logm(linalg.expm(M / 9)), M / 9) < 1e-11
    assert distance(linalg.sqrtm(linalg.expm(M / 9)), linalg.expm(M / 18)) < 1e-11


@pytest.mark.parametrize("A", SEMISIMPLE, ids=str)
def test_rank_deficient_matrices(A):
    M = sa.random_matrix(A, (5, 2), 0) @ sa.random_matrix(A, (2, 4), 1)
    P, B = linalg.pinv(M), sa.random_matrix(A, (5, 2), 2)
    assert distance(product(A, M, P, M), M) < 1e-11 and distance(product(A, P, M, P), P) < 1e-11
    assert distance(adjoint(A, M @ P), M @ P) < 1e-12 and distance(adjoint(A, P @ M), P @ M) < 1e-12
    assert np.allclose(regular(linalg.lstsq(M, B)), np.linalg.lstsq(regular(M), regular(B))[0])
    assert linalg.matrix_rank(M) == tuple(2 * block.size for block in sa.wedderburn(A).blocks)
    U, positive = linalg.polar(M)
    assert from_unitary(A, U) < 1e-13 and distance(product(A, U, positive), M) < 1e-11
    assert distance(linalg.sqrtm(M.H @ M), positive) < 1e-10


@pytest.mark.parametrize("A", SEMISIMPLE, ids=str)
def test_cholesky_and_norms(A):
    X = sa.random_matrix(A, (3, 5), 0)
    L = linalg.cholesky(X @ X.H)
    assert (
        distance(product(A, L, adjoint(A, L)), X @ X.H) < 1e-12 and not L.coefficients[0, 1:].any()
    )
    assert linalg.norm(X, 2) == pytest.approx(np.linalg.norm(regular(X), 2))
    assert linalg.norm(X * 1e-200) * 1e200 == pytest.approx(np.linalg.norm(X.coefficients))
    assert linalg.norm(X, "max") == np.abs(X.coefficients).max() and type(linalg.norm(X)) is float


def test_a_block_of_rounding_errors_counts_as_zero():
    A = sa.from_name("R[D5]")
    M = sa.random_matrix(A, 3, 0) * sa.central_idempotents(A)[2]
    assert linalg.matrix_rank(M) == (0, 0, 6, 0) and linalg.norm(linalg.pinv(M)) < 100
    with pytest.raises(sa.NotInvertibleError):
        linalg.inv(M)


def test_low_rank():
    M = sa.random_matrix(MIXED, (5, 4), 0)
    blocks, values = sa.wedderburn(MIXED).blocks, linalg.svdvals(M)
    assert linalg.matrix_rank(linalg.low_rank(M, 2)) == tuple(2 * block.size for block in blocks)
    assert linalg.matrix_rank(linalg.low_rank(M, [0, 1, 2, 3, 4])) == (0, 1, 2, 3, 4)
    energies = np.sort(
        np.concatenate([v**2 * b.dim / b.size / MIXED.dim for v, b in zip(values, blocks)])
    )
    assert energies.sum() == pytest.approx(linalg.norm(M) ** 2)
    assert linalg.norm(linalg.low_rank(M, terms=7) - M) ** 2 == pytest.approx(energies[:-7].sum())
    assert distance(linalg.low_rank(M, 9), M) < 1e-13


def test_known_element_functions():
    A, theta = sa.clifford(4), 0.3
    plane, other, cosine, sine = A("e1e2"), A("e3e4"), np.cos(theta), np.sin(theta)
    expected = cosine**2 + sine * cosine * (plane + other) + sine**2 * plane * other
    assert distance(floats((theta * (plane + other)).exp()), floats(expected)) < 1e-15
    rotor = A("pi e3e4/12").exp() * A("pi e1e2/8").exp()
    assert distance(floats(rotor.log()), floats(A("pi e1e2/8 + pi e3e4/12"))) < 1e-14
    divisor = sa.clifford(3)("1 + e1")
    assert distance(floats(divisor.pinv()), floats(divisor / 4)) < 1e-15
    assert distance(floats(sa.complexes()("-4").sqrt()), [0, 2]) < 1e-15
    assert distance(floats(sa.clifford(0, 0, 1)("e1").exp()), [1, 1]) < 1e-15
    assert distance(floats(H("-3 + 4k").sqrt()), [1, 0, 0, 2]) < 1e-14
    for x in (divisor, sa.matrix(divisor.algebra, [[divisor]])):
        with pytest.raises(sa.NotInvertibleError):
            linalg.inv(x)


@pytest.mark.parametrize(
    ("name", "text", "method"),
    [
        ("R", "-1", "log"),
        ("R", "-1", "sqrt"),
        ("R", "0", "log"),
        ("Cl(2)", "e1", "log"),
        ("Cl(1)", "1 + e1", "log"),
        ("M2(R)", "E12", "sqrt"),
        ("Cl(0,0,1)", "e1", "sqrt"),
        ("M2(R)", "E12 - 1", "log"),
        ("R", "1000", "exp"),
    ],
)
def test_values_outside_the_algebra_are_refused(name, text, method):
    with pytest.raises(sa.LinearAlgebraError):
        getattr(sa.from_name(name)(text), method)()


def test_scale_alone_is_not_singular():
    M = sa.matrix(H, [[1e-100, "j/10^100"], [0, 1e100]])
    assert np.allclose((linalg.inv(M) @ M).coefficients, identity(H, 2))
    motion = DUAL_QUATERNIONS("i + 10^12 j e1")
    assert np.allclose(floats(linalg.inv(motion)), floats(motion.inverse()))


def test_errors_name_the_block_and_the_batch_index():
    A = sa.clifford(1)
    M = sa.matrix(A, [[[["1"]], [["1"]]], [[["1 + e1"]], [["1"]]]])
    skew = sa.matrix(A, [[["1", "0"], ["0", "1"]], [["1", "1 - e1"], ["0", "1"]]])
    for call, index in [
        (lambda: linalg.inv(M), (1, 0)),
        (lambda: linalg.solve(M, M), (1, 0)),
        (lambda: linalg.cholesky(M), (1, 0)),
        (lambda: linalg.eigh(skew), (1,)),
        (lambda: linalg.eigvalsh(skew), (1,)),
        (lambda: linalg.cholesky(skew), (1,)),
    ]:
        with pytest.raises(np.linalg.LinAlgError) as caught:
            call()
        assert (caught.value.block, caught.value.batch_index) == (1, index)
        assert f"in block 1 at batch index {index}" in str(caught.value)


@pytest.mark.parametrize("A", SEMISIMPLE + WITH_RADICAL, ids=str)
@pytest.mark.parametrize("n", [2, 3, 12])
def test_singular_up_to_rounding(A, n):
    for seed in range(10):
        M = sa.random_matrix(A, (n, n - 1), seed) @ sa.random_matrix(A, (n - 1, n), seed + 50)
        for call in (linalg.inv, lambda M: linalg.solve(M, M)):
            with pytest.raises(sa.NotInvertibleError):
                call(M)


FUNCTIONS = [
    name
    for name in linalg.__all__
    if name.islower() and name not in ("shift_matrix", "givens_rotation")
]


def outputs(name, M):
    others = {"solve": [M], "lstsq": [M], "solve_triangular": [M], "solve_sylvester": [M, M]}
    result = getattr(linalg, name)(M, *(others | {"low_rank": [1]}).get(name, []))
    parts = sum(result, ()) if name == "slogdet" else result
    parts = parts if isinstance(parts, tuple) else [parts]
    return [
        floats(x) if isinstance(x, sa.Element) else getattr(x, "coefficients", x) for x in parts
    ]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_batches_float32_and_empty_matrices(name):
    X = sa.random_matrix(MIXED, (2, 3, 2, 4), 0, dtype=np.float32)
    M = X @ X.H + sa.eye(MIXED, 2, dtype=np.float32)
    M = M / 100
    for whole, single in zip(outputs(name, M), outputs(name, M[1, 2]), strict=True):
        assert whole.real.dtype == (int if name == "matrix_rank" else np.float32)
        assert np.allclose(whole[1, 2], single, rtol=1e-4, atol=1e-4)
    if name not in ("cond", "det", "slogdet"):
        assert all(not np.any(part) for part in outputs(name, sa.zeros(MIXED, 0)))


def test_no_unitary_factors_with_a_larger_radical():
    with pytest.raises(sa.NotSemisimpleError):
        linalg.svd(sa.eye(sa.clifford(1, 0, 2), 2))


def test_blocks_of_the_exponential():
    M = sa.random_matrix(CGA, 2, 0) / 5
    assert np.allclose(big_blocks(linalg.expm(M))[0], scipy.linalg.expm(big_blocks(M)[0]))


@pytest.mark.parametrize("A", [sa.reals(), H], ids=str)
def test_a_tall_float32_fit(A):
    x = np.linspace(0, 1, 10**6 // A.dim, dtype=np.float32)

    def columns(*values):
        return sa.matrix(A, np.stack(values, -1)[..., None] * np.float32(floats(A.one)))

    M, B = columns(x**0, x + 1), columns(3 - 2 * (x + 1))
    assert linalg.matrix_rank(M) == (2,)
    assert np.allclose(linalg.lstsq(M, B).coefficients[:, 0, 0], [3, -2], atol=1e-5)
    assert np.allclose((linalg.pinv(M) @ B).coefficients[:, 0, 0], [3, -2], atol=1e-5)
    assert linalg.matrix_rank(columns(x**0, x + 1, x / 3 + np.float32(0.7))) == (2,)


@given(
    st.sampled_from([sa.reals(), sa.complexes(), H, sa.clifford(3)]),
    st.sampled_from([(3, 3), (40, 30), (20_000, 3), (3, 5000)]),
    st.sampled_from([np.float32, np.float64]),
    st.integers(0, 9),
)
def test_rank_is_found_up_to_rounding(A, shape, dtype, seed):
    size = sa.wedderburn(A).blocks[0].size
    right = sa.random_matrix(A, (2, shape[1]), seed, dtype=dtype)
    varied = sa.random_matrix(A, (shape[0], 2), seed + 10, dtype=dtype)
    constant = sa.matrix(A, np.full((shape[0], 2, A.dim), 0.1, dtype))
    for M, rank in ((varied @ right, 2), (constant @ right, 1)):
        assert linalg.matrix_rank(M)[0] <= rank * size
        assert linalg.norm(linalg.pinv(M), 2) * linalg.norm(M, 2) < 1e3
    assert linalg.matrix_rank(varied @ right) == (2 * size,)


def test_differences_from_numpy():
    A = sa.from_relations("x", ["x^2 = 3x - 2"])
    X = linalg.lstsq(sa.matrix(A, [["x - 1"]]), sa.matrix(A, [["1"]]))
    assert X[0].shape == (1, 1) and np.allclose(X.coefficients, [-1, 1])
    assert linalg.matrix_rank(sa.matrix(H, [[8, 0], [0, 2]]), 0.5) == (1,)
