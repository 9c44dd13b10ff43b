import pickle

import numpy as np
import pytest
import scipy.signal
import sympy as sp
from helpers import H, constants

import symalg as sa
from symalg import linalg

L, L2 = sa.laurent("z"), sa.laurent("x y")
ANGLES = np.linspace(0.1, 6.2, 57)


def convolved(first, *rest):
    """The product by direct convolution, one coefficient plane at a time."""
    if not rest:
        return first
    X, Y = first, convolved(*rest)
    table = constants(X.algebra.over)
    result = np.zeros((X.shape[0], Y.shape[1], *np.add(X.lags, Y.lags) - 1, len(table)))
    for i, k, j, a, b in np.ndindex(*X.shape, Y.shape[1], *table.shape[:2]):
        plane = scipy.signal.convolve(
            X.coefficients[i, k, ..., a], Y.coefficients[k, j, ..., b], method="direct"
        )
        result[i, j] += plane[..., None] * table[a, b]
    return sa.matrix(X.algebra, result, np.add(X.lowest, Y.lowest))


@pytest.mark.parametrize(
    ("algebra", "lags"), [(L, 3), (L, 70), (L2, (7, 6)), (sa.laurent("z", H), 40)], ids=str
)
def test_products(algebra, lags):
    X, Y = (
        sa.random_matrix(algebra, (2, 3), 0, lags=lags),
        sa.random_matrix(algebra, (2, 3), 1, lags=lags).H,
    )
    assert linalg.norm(X @ Y - convolved(X, Y)) < 1e-11 and X.H.H == X == pickle.loads(
        pickle.dumps(X)
    )
    angles = [ANGLES * (n + 1) for n in range(len(X.lags))]
    assert np.allclose((X @ Y).on_torus(*angles), X.on_torus(*angles) @ Y.on_torus(*angles))
    assert np.allclose(X.H.on_torus(*angles), X.on_torus(*angles).conj().swapaxes(1, 2))


def test_strings_sympy_and_arrays_agree():
    z = sp.Symbol("z")
    expected = sp.Matrix([[1 + z, 2 / z], [0, (z - 1 / z) / 2]])
    M = sa.matrix(L, [["1 + z", "2 z^-1"], [0, "(z² − 1)/(2z)"]])
    array = np.array([[[0, 1, 1], [2, 0, 0]], [[0, 0, 0], [-0.5, 0, 0.5]]])[..., None]
    assert (
        M == sa.matrix(L, expected) == sa.matrix(L, array, lowest=-1) == sa.matrix(L, M.to_sympy())
    )
    assert M.lowest == (-1,) and M[0, 1] == L("2/z") and (L("z") * M)[0, 1] == 2
    assert np.allclose(M.evaluate(2j), np.array(expected.subs(z, 2 * sp.I), complex))
    assert (M + M * 0 * L("z^9")).trimmed().lags == (3,)


@pytest.mark.parametrize("over", [sa.complexes(), H], ids=str)
def test_sympy_round_trip(over):
    M = sa.random_matrix(sa.laurent("x y", over), 2, 0, lags=2).H
    assert linalg.norm(sa.matrix(M.algebra, M.to_sympy()) - M) == 0


def test_complex_coefficients():
    C, z = sa.laurent("z", sa.complexes()), sp.Symbol("z")
    assert C((1 + sp.I) * z - sp.I / z) == C("(1 + i)z - i/z") and C("i z").star() == C("-i/z")
    assert np.allclose(sa.matrix(C, [["i z"]]).on_torus(0.4), 1j * np.exp(0.4j))


@pytest.mark.parametrize(
    ("algebra", "shape", "lags", "tol"),
    [
        (L, (4, 3), 5, 1e-6),
        (L, (2, 3), 3, 1e-3),
        (L2, (3, 2), 2, 5e-2),
        (sa.laurent("z", sa.complexes()), (3, 2), 3, 1e-4),
        (sa.laurent("z", H), (3, 2), 2, 1e-3),
        (sa.laurent("z", sa.clifford(2)), (2, 2), 2, 1e-2),
    ],
    ids=str,
)
def test_qr(algebra, shape, lags, tol):
    M = sa.random_matrix(algebra, shape, 0, lags=lags)
    Q, R = result = linalg.qr(M, "complete", tol=tol)
    assert np.abs(R.coefficients[np.tri(*shape, -1, dtype=bool)]).max() <= tol
    errors = (
        linalg.norm(convolved(Q, R) - M),
        linalg.norm(convolved(Q.H, Q) - sa.eye(algebra, shape[0])),
    )
    assert max(errors) <= tol
    assert (result.info.reconstruction_error, result.info.unitarity_error) == pytest.approx(
        errors, abs=1e-12
    )


def test_svd():
    M = sa.random_matrix(L, 3, 0, lags=3)
    U, S, Vh = linalg.svd(M, tol=1e-3)
    assert (
        linalg.norm(convolved(U, S, Vh) - M) <= 1e-3
        and np.abs(S.coefficients[~np.eye(3, dtype=bool)]).max() <= 1e-3
    )
    values = np.sort(np.abs(np.diagonal(S.on_torus(ANGLES), 0, 1, 2)))[:, ::-1]
    assert np.allclose(values, np.linalg.svdvals(M.on_torus(ANGLES)), atol=0.02)


COSINE, SINE = np.cos(ANGLES), np.sin(ANGLES)
C = sa.laurent("z", sa.complexes())
MIXER = sa.matrix(C, [["1", "1"], ["1/z", "-1/z"]]) / np.sqrt(2)
ROOT = np.sqrt((5 - 4 * COSINE) ** 2 + 4)


@pytest.mark.parametrize(
    ("M", "values", "tol"),
    [
        (
            sa.matrix(L, [["1", "1"], ["1", "6 - 2z - 2/z"]]),
            [(7 - 4 * COSINE + s * ROOT) / 2 for s in (-1, 1)],
            1e-9,
        ),
        (
            MIXER @ sa.matrix(C, [["3 + z + 1/z", 0], [0, "3 - iz + i/z"]]) @ MIXER.H,
            [3 + 2 * COSINE, 3 + 2 * SINE],
            1e-3,
        ),
        (
            sa.matrix(L, [["2", "1 + 1/z"], ["1 + z", "2"]]),
            [2 + s * 2 * np.cos(ANGLES / 2) for s in (-1, 1)],
            1e-3,
        ),
        (
            sa.matrix(L, [["0", "2 + z"], ["2 + 1/z", "0"]]),
            [s * np.sqrt(5 + 4 * COSINE) for s in (-1, 1)],
            1e-8,
        ),
    ],
)
def test_known_eigenvalues(M, values, tol):
    W, V = result = linalg.eigh(M, tol=tol)
    on_circle = W.on_torus(ANGLES)
    # By Weyl's inequality, the diagonal is as close to the eigenvalues as the rest is to zero.
    bound = np.abs(on_circle[:, 0, 1]) + 10 * tol
    errors = np.abs(
        np.sort(np.diagonal(on_circle, 0, 1, 2).real) - np.sort(np.transpose(values))
    ).max(axis=1)
    assert (errors <= bound).all() and np.median(errors) < 10 * tol
    assert result.info.residual <= tol and linalg.norm(convolved(V, W, V.H) - M) <= tol


def test_trimming_follows_the_users_share():
    M = sa.random_matrix(L, (3, 2), 0, lags=4)
    results = [linalg.qr(M, "complete", tol=1e-3, trim=share) for share in (0, 1e-8, 1e-3)]
    assert results[0].info.reconstruction_error < 1e-12
    assert results[0].R.lags > results[1].R.lags > results[2].R.lags
    assert all(0 < r.info.trimmed <= share for r, share in zip(results[1:], (1e-8, 1e-3)))


def test_reduced_factors_report_their_own_error():
    M = sa.random_matrix(L, (4, 2), 0, lags=3)
    result = linalg.qr(M)
    assert result.R.shape == (2, 2)
    assert result.info.reconstruction_error == pytest.approx(linalg.norm(convolved(*result) - M))


@pytest.mark.parametrize("kind", ["qr", "svd", "eigh"])
def test_the_support_limit_keeps_valid_factors(kind):
    X = sa.random_matrix(L, 3, 0, lags=4)
    with (
        sa.limits(max_support=600),
        pytest.raises(sa.ConvergenceError, match="max_support") as caught,
    ):
        getattr(linalg, kind)(X + X.H, tol=1e-9)
    assert (
        caught.value.factors.info.reconstruction_error < 1e-8 < caught.value.factors.info.residual
    )


@pytest.mark.parametrize("kind", ["qr", "svd", "eigh"])
def test_zero_constant_and_scaled_matrices(kind):
    X = sa.random_matrix(L, 2, 0, lags=2)
    for M in (sa.zeros(L, 2), sa.eye(L, 1), sa.zeros(L, 0), (X + X.H) * 1e150, (X + X.H) * 1e-150):
        info = getattr(linalg, kind)(M).info
        assert (info.reconstruction_error or 0) <= 1e-3 * linalg.norm(M)


@pytest.mark.parametrize(
    ("algebra", "points"), [(L, 8), (L, 9), (L2, (6, 5)), (C, 6), (sa.laurent("z", H), 7)], ids=str
)
@pytest.mark.parametrize("kind", ["qr", "svd", "eigh"])
def test_dft_is_exact_on_its_grid_and_says_what_it_is_between(algebra, points, kind):
    X = sa.random_matrix(algebra, 3, 0, lags=2)
    M = X + X.H
    result = getattr(linalg, kind)(M, method="dft", points=points)
    factors = (result.V, result.W, result.V.H) if kind == "eigh" else result
    grid = np.meshgrid(*(2 * np.pi * np.arange(n) / n for n in np.atleast_1d(points)))
    difference = convolved(*factors) - M
    assert np.abs(difference.on_torus(*grid)).max() < 1e-12 and result.info.grid_error < 1e-12
    assert (
        result.info.reconstruction_error == pytest.approx(linalg.norm(difference))
        and "grid" in result.info.note
    )
    assert result.info.reconstruction_error > 1e-3


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: sa.matrix(L, np.ones((2, 2, 3))), "lags of z"),
        (lambda: sa.matrix(L2, np.ones((2, 2, 3, 3, 1)), lowest=(1, 2, 3)), "lowest"),
        (lambda: sa.matrix(L, [["1/(1 + z)"]]), "single terms"),
        (lambda: sa.matrix(L, [["z^(1/2)"]]), "fractional"),
        (lambda: sa.matrix(L, [["w"]]), "unknown name"),
        (lambda: sa.matrix(L, [["1 + z^1000000000"]]), "max_support"),
        (lambda: sa.eye(L, 2) + sa.eye(L, 2) * L("z^1000000000"), "max_support"),
        (lambda: sa.laurent("i", H), "twice"),
        (lambda: linalg.qr(sa.eye(L, 2), method="wedderburn"), "jacobi"),
        (lambda: linalg.qr(sa.eye(L, 2), tol=0), "positive tol"),
        (lambda: linalg.qr(sa.random_matrix(L, 2, 0, lags=5), points=4), "alias"),
        (lambda: linalg.eigh(sa.matrix(L, [["z"]])), "para-Hermitian"),
        (lambda: linalg.pinv(sa.eye(L, 2)), "finite-dimensional"),
        (lambda: sa.wedderburn(L), "finite-dimensional"),
    ],
)
def test_bad_input(make, words):
    with pytest.raises(sa.SymalgError, match=words):
        make()


def test_dft_of_a_matrix_that_vanishes_at_a_grid_point():
    X = sa.random_matrix(L, 3, 0, lags=3) * L("1 + z + z^2")
    assert linalg.eigh(X @ X.H, points=12).info.grid_error < 1e-12
