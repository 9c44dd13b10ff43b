"""schur, eig, eigvals and solve_sylvester, against NumPy on embeddings written out here."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symalg as sa
from symalg.linalg import eig, eigvals, schur, solve_sylvester
from symalg.linalg.by_blocks.schur import quaternion_schur

H = sa.quaternions()
ALGEBRAS = [H, sa.complexes(), sa.clifford(1), sa.clifford(2), sa.clifford(3), sa.clifford(0, 3)]
ALGEBRAS += [sa.clifford(1, 3), sa.circulant(5)]


def embed(q):
    a, b = q[..., 0] + 1j * q[..., 1], q[..., 2] + 1j * q[..., 3]
    return np.block([[a, b], [-b.conj(), a.conj()]])


def extract(e):
    a, b = np.hsplit(e[: len(e) // 2], 2)
    return np.stack([a.real, a.imag, b.real, b.imag], -1)


def lifted(c):
    return np.stack([c.real, c.imag, 0 * c.real, 0 * c.real], -1).astype(float)


def disguised(c, rng, unitary=True):
    S = embed(rng.standard_normal((len(c), len(c), 4)))
    if unitary:
        u, _, vh = np.linalg.svd(S)
        S = u @ vh
    return extract(S @ embed(lifted(c)) @ np.linalg.inv(S))


def hard_cases(n, rng):
    identity, shift = np.eye(n), np.eye(n, k=1)
    cycle = np.roll(identity, 1, 0)
    cores = [0 * identity, identity, 1j * identity, shift, shift.T, 1j * identity + shift, cycle]
    cores += [np.diag(rng.choice(v, n)) for v in ([1, -1], [1j, 2, 1 + 1j], [0, 1j])]
    cores += [1j * identity + 10.0**-k * rng.standard_normal((n, n)) for k in (6, 12, 14)]
    cores += [rng.standard_normal((n, n)), np.ones((n, n)), shift * (np.arange(n) % 2) + identity]
    for core in cores:
        yield from (lifted(core), disguised(core, rng), disguised(core, rng, False))
    yield rng.standard_normal((n, n, 4)) * np.logspace(0, -200, n)[:, None, None]
    yield cycle[..., None] * np.eye(4)[rng.integers(4, size=n)]
    yield rng.integers(-1, 2, (n, n, 4)) * (rng.random((n, n, 4)) < 0.15) * 1.0


def check_schur(q, T, Z):
    n, z = len(q), embed(Z)
    assert abs(z.conj().T @ z - np.eye(2 * n)).max() < 1e-13
    assert abs(z @ embed(T) @ z.conj().T - embed(q)).max() <= 1e-13 * np.linalg.norm(embed(q), 2)
    assert not T[np.tril_indices(n, -1)].any()
    assert (np.diag(T[..., 1]) >= 0).all() and not np.diagonal(T[..., 2:]).any()


def size(M):
    return np.abs(M.coefficients).max(initial=0)


@pytest.mark.parametrize("n", [1, 2, 3, 4, 7, 33])
def test_quaternion_schur_on_hard_matrices(n):
    for q in hard_cases(n, np.random.default_rng(n)):
        check_schur(q, *(X.coefficients for X in schur(sa.matrix(H, q))))


def test_eigenvectors_finish_what_the_iteration_leaves():
    for q in hard_cases(5, np.random.default_rng(0)):
        check_schur(q, *(X[0] for X in quaternion_schur(q[None], patience=0)))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(1, 6), st.integers(-300, 300), st.integers(0, 99))
def test_any_scale(n, exponent, seed):
    q, scale = np.random.default_rng(seed).standard_normal((n, n, 4)), 10.0**exponent
    M = sa.matrix(H, q * scale)
    T, Z = schur(M)
    check_schur(q, T.coefficients / scale, Z.coefficients)
    expected = np.linalg.eigvals(embed(q))
    assert np.allclose(np.sort(eigvals(M)[0] / scale), np.sort(expected[expected.imag > 0]))
    W, V = (embed(X.coefficients) for X in eig(M))
    assert np.allclose(embed(q) @ V, V @ (W / scale))


def test_known_values():
    (values,) = eigvals(sa.matrix(H, [["0", "i"], ["j", "0"]]))
    assert np.allclose(np.sort(values), np.array([-1 + 1j, 1 + 1j]) / np.sqrt(2))
    x = solve_sylvester(H("1 + 2*i"), H("3 + j + k"), H("1 + k"))
    assert np.allclose([226 * float(c) for c in x.coefficients], [59, -19, 3, 45])


@pytest.mark.parametrize("A", ALGEBRAS, ids=str)
@pytest.mark.parametrize("dtype, tolerance", [(np.float64, 1e-11), (np.float32, 1e-3)])
@pytest.mark.parametrize("shape", [(2, 3, 4, 4), (1, 1), (0, 0), (0, 2, 2)])
def test_every_kind_of_block(A, dtype, tolerance, shape):
    rng = np.random.default_rng(1)
    M = sa.matrix(A, rng.standard_normal((*shape, A.dim)).astype(dtype))
    B, Q = (sa.matrix(A, rng.standard_normal((n, 2, A.dim)).astype(dtype)) for n in (2, shape[-1]))
    (T, Z), (W, V), X = schur(M), eig(M), solve_sylvester(M, B, Q)
    assert {F.coefficients.dtype for F in (T, Z, W, V, X)} == {np.dtype(dtype)}
    assert size(Z @ T @ Z.H - M) < tolerance
    assert size(V @ W @ sa.linalg.inv(V) - M) < tolerance
    assert size(M @ X + X @ B - Q) < tolerance * (1 + size(X))
    for values, again in zip(eigvals(M), eigvals(W)):
        assert values.dtype == np.result_type(dtype, np.complex64)
        distances = abs(values[..., None] - again[..., None, :])
        assert (distances.min(axis=-1, initial=1) < tolerance).all()


@pytest.mark.parametrize("A", ALGEBRAS, ids=str)
def test_repeated_eigenvalues_pass_and_jordan_blocks_do_not(A):
    def real(core):
        return sa.matrix(A, core[..., None] * np.eye(A.dim)[0])

    S = sa.matrix(A, np.random.default_rng(2).standard_normal((20, 4, 4, A.dim)))
    turns = np.kron(np.eye(2), [[1.0, 2], [-2, 1]])
    for core in (np.zeros((4, 4)), np.eye(4), np.diag([1.0, 1, 1, 2]), turns):
        M = S @ real(core) @ sa.linalg.inv(S)
        W, V = eig(M)
        assert size(V @ W @ sa.linalg.inv(V) - M) <= 1e-9 * size(M)
    for core in (np.eye(4, k=1), np.eye(4) + np.diag([1.0, 0, 0], 1), turns + np.eye(4, k=2)):
        for M in (real(core), *(S @ real(core) @ sa.linalg.inv(S))):
            with pytest.raises(sa.LinearAlgebraError, match="defective"):
                eig(M)
            with pytest.raises(sa.NotInvertibleError, match="Sylvester"):
                solve_sylvester(M, -real(core), M)


def test_units_do_not_count():
    q, d = np.random.default_rng(3).standard_normal((4, 4, 4)), np.logspace(0, 30, 4)
    M = sa.matrix(H, q * (d[:, None] / d)[..., None])
    expected = np.sort(eigvals(sa.matrix(H, q))[0])
    assert np.allclose(np.sort(eigvals(M)[0]), expected)
    assert np.allclose(np.sort(eigvals(eig(M).W)[0]), expected)
    jordan = np.array([[1e-30, 1, 0], [0, 1e-30, 0], [0, 0, 1e-3]])
    with pytest.raises(sa.LinearAlgebraError, match="defective"):
        eig(sa.matrix(H, lifted(jordan)))


def test_errors_name_the_place_also_on_dask():
    da = pytest.importorskip("dask.array")
    A, q = sa.clifford(1), np.random.default_rng(4).standard_normal((4, 2, 2, 2))
    lazy = sa.matrix(A, da.from_array(q.copy(), chunks=(2, 2, 2, 2)))
    assert np.allclose(eigvals(lazy)[1].compute(), eigvals(sa.matrix(A, q))[1])
    assert np.allclose(schur(lazy).T.coefficients.compute(), schur(sa.matrix(A, q)).T.coefficients)
    q[3] = sa.matrix(A, [["0", "1 - e1"], ["0", "1 + e1"]]).coefficients
    M, one = sa.matrix(A, da.from_array(q, chunks=(2, 2, 2, 2))), sa.matrix(A, [["1 + e1"]])
    for result in (eig(M).V, solve_sylvester(M, one, M[..., :1])):
        with pytest.raises(sa.LinearAlgebraError, match=r"in block 1 at batch index \(3,\)"):
            result.coefficients.compute()


def test_sylvester_with_a_radical():
    A, rng = sa.clifford(0, 2, 1), np.random.default_rng(5)
    shapes = [(2, 3, 3), (2, 2), (3, 2)]
    M, B, Q = (sa.matrix(A, rng.standard_normal((*shape, A.dim))) for shape in shapes)
    X = solve_sylvester(M, B, Q)
    assert size(M @ X + X @ B - Q) < 1e-11
    with pytest.raises(sa.NotInvertibleError, match="block 0"):
        solve_sylvester(B, -B, B)
    # Regular in both blocks of the quotient, but singular on the radical that joins them.
    A = sa.clifford(1, 0, 1)
    a = next(x for x in map(A, ("e1", "e2")) if x * x == A.one)
    with pytest.raises(sa.NotInvertibleError, match="Sylvester"):
        solve_sylvester(a, a, A.one)


def test_shapes_are_checked():
    wide, square = sa.random_matrix(H, (2, 3), rng=0), sa.random_matrix(H, (2, 2), rng=0)
    for function in (schur, eig, eigvals):
        with pytest.raises(sa.InputError, match="square"):
            function(wide)
    with pytest.raises(sa.InputError, match="2 x 2"):
        solve_sylvester(square, square, wide)


def test_eigvals_come_in_the_order_of_eig():
    M = sa.random_matrix(H, (9, 9), rng=6)
    assert np.allclose(lifted(np.diag(eigvals(M)[0])), eig(M).W.coefficients)


def test_a_jordan_block_among_equal_eigenvalues_in_a_poor_basis():
    rng, R = np.random.default_rng(7), sa.clifford(0)
    for _ in range(40):
        S, core = rng.standard_normal((20, 20)), np.diag([1.0, 1, *rng.integers(3, size=18)])
        W, V = eig(M := sa.matrix(R, (S @ core @ np.linalg.inv(S))[..., None]))
        assert size(M @ V - V @ W) < 1e-11 * size(M)
        core[0, 1] = 1
        with pytest.raises(sa.LinearAlgebraError, match="defective"):
            eig(sa.matrix(R, (S @ core @ np.linalg.inv(S))[..., None]))
