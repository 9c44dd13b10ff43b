from fractions import Fraction
from functools import reduce

import numpy as np
import pytest
from helpers import H, constants
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import firwin

import symalg as sa
from symalg import linalg as la

R, C, L = sa.reals(), sa.complexes(), sa.laurent("z")
OVER = [R, C, H, sa.clifford(2), sa.tensor(C, sa.clifford(1)), sa.clifford(0, 3)]


def convolved(X, Y):
    """Directly, from the structure constants."""
    a, b = X.coefficients.astype(float), Y.coefficients.astype(float)
    a, lags = np.tensordot(a, constants(X.algebra.over), 1), np.add(X.lags, Y.lags) - 1
    result = np.zeros((len(a), b.shape[1], *lags, b.shape[-1]))
    for cell in np.ndindex(X.lags):
        window = (slice(i, i + n) for i, n in zip(cell, Y.lags))
        term = np.tensordot(b, a[:, :, *cell], ((0, -1), (1, 2)))
        result[:, :, *window] += np.moveaxis(term, -2, 0)
    return sa.matrix(X.algebra, result, lowest=tuple(np.add(X.lowest, Y.lowest).tolist()))


def size(M):
    return np.linalg.norm(M.coefficients.astype(float))


def checked(kind, M, tol=None, **options):
    result = getattr(la, kind)(M, method="analytic", tol=tol, **options)
    chain = [result.V, result.W, result.V.H] if kind == "eigh" else result
    tol = result.info.tol
    assert size(reduce(convolved, chain) - M) <= tol
    for U in [chain[0], *(F.H for F in chain[2:])]:
        gap = convolved(U.H, U) - sa.eye(M.algebra, U.shape[1])
        assert size(gap) <= tol * np.sqrt(min(M.shape)) / (size(M) or 1)
    shape = chain[1].shape
    is_zero = np.tri(*shape, -1, bool) if kind == "qr" else ~np.eye(*shape, dtype=bool)
    assert not chain[1].coefficients[is_zero].any()
    assert all(F.algebra == M.algebra and F.dtype == M.dtype for F in result)
    return result


def paraunitary(over, n, order, seed):
    A, Q = sa.laurent("z", over), None
    for k in range(order):
        v = la.qr(sa.random_matrix(over, (n, 1), 100 * seed + k)).Q
        P = (v @ v.H).coefficients
        step = sa.matrix(A, np.stack([P, sa.eye(over, n).coefficients - P], 2), lowest=-1)
        Q = step if Q is None else Q @ step
    return Q


def diagonal(A, values):
    return sa.matrix(A, np.where(np.eye(len(values)), values, "0").tolist())


def with_values(over, values, order=3, seed=0, rows=None):
    n = len(values)
    Q = paraunitary(over, n, order, seed)
    U = Q if rows is None else paraunitary(over, rows, order, seed + 1)[:, :n]
    return U @ diagonal(Q.algebra, values) @ Q.H


SPECTRA = {
    "ordered": ["1", "4 + z + 1/z", "9 - z - 1/z"],
    "crossing": ["3", "4 + z + 1/z", "5 - 2z - 2/z"],
    "touching": ["2", "4 + z + 1/z", "7"],
    "repeated": ["4 + z + 1/z", "4 + z + 1/z", "3"],
    "vanishing": ["0", "0", "1 + z + 1/z"],
    "all equal": ["z + 1/z"] * 3,
}


@pytest.mark.parametrize("over", OVER, ids=str)
@pytest.mark.parametrize("name", SPECTRA)
def test_known_spectra(over, name):
    checked("eigh", with_values(over, SPECTRA[name]))
    tall = with_values(over, SPECTRA[name], rows=4)
    checked("svd", tall)
    checked("svd", tall.H, full_matrices=False)


def test_crossing_eigenvalues_are_recovered_with_few_lags():
    values = [*SPECTRA["crossing"], "6 + z^2 + 1/z^2"]
    W, V = checked("eigh", with_values(R, values, order=10), 1e-9)
    assert size(W - diagonal(L, values)) < 1e-9
    assert V.lags[0] <= 100 and W.lags == (5,)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.sampled_from(OVER[:4]),
    st.integers(1, 3),
    st.integers(1, 3),
    st.integers(0, 99),
    st.booleans(),
)
def test_random_matrices(over, m, n, seed, complete):
    M = sa.random_matrix(sa.laurent("z", over), (m, n), seed, lags=2)
    checked("qr", M, 1e-7, mode="complete" if complete else "reduced")
    if over != sa.clifford(2):
        checked("svd", M, 1e-7, full_matrices=complete)


@pytest.mark.parametrize("over", OVER[:3], ids=str)
def test_qr_with_vanishing_pivots_and_dependent_columns(over):
    rows = [["1 + z", "2 + 2z", "1"], ["z + z^2", "2z + 2z^2", "3"], ["0", "0", "z"]]
    checked("qr", sa.matrix(sa.laurent("z", over), rows))
    checked("qr", sa.matrix(sa.laurent("z", over), [["0", "1"], ["0", "z"]]))


@pytest.mark.parametrize("over", OVER[:3], ids=str)
def test_qr_in_two_variables(over):
    M = sa.matrix(sa.laurent("z w", over), [["4 + z", "w"], ["1/w", "5"], ["z*w", "1"]])
    checked("qr", M, 1e-6)
    with pytest.raises(sa.InputError, match="reduced qr"):
        la.svd(M, method="analytic")


def test_s_takes_the_phase_of_a_value_that_changes_sign():
    S = checked("svd", sa.matrix(L, [["1 + z"]])).S
    assert np.allclose(S.coefficients.ravel(), [1, 1])


@pytest.mark.parametrize("scale", [0.0, 1e-120, 1e120])
def test_scales_and_float32(scale):
    M = with_values(C, SPECTRA["crossing"])
    checked("eigh", scale * M)
    checked("svd", sa.matrix(M.algebra, M.coefficients.astype(np.float32), lowest=M.lowest))


@pytest.mark.parametrize("over", OVER[:3], ids=str)
@pytest.mark.parametrize("name", ["crossing", "repeated", "vanishing"])
@pytest.mark.parametrize("kind", ["eigh", "svd"])
def test_noise_below_the_tolerance_leaves_short_factors(over, name, kind):
    M = with_values(over, SPECTRA[name])
    noise = sa.random_matrix(M.algebra, (3, 3), 1, lags=5)
    noisy = M + (noise + noise.H) * (1e-6 / size(noise + noise.H))
    assert max(F.lags[0] for F in checked(kind, noisy, 1e-5)) <= 60


def test_values_that_swap_after_a_turn():
    M = sa.matrix(L, [["2", "1 + 1/z"], ["1 + z", "2"]])
    with pytest.raises(sa.ConvergenceError, match=r'swap.*3\.14159.*"jacobi"') as caught:
        la.eigh(M, method="analytic")
    W, V = best = caught.value.factors
    assert best.info.converged is False
    assert size(convolved(convolved(V, W), V.H) - M) <= best.info.residual < 0.03 * size(M)
    assert size(convolved(V.H, V) - sa.eye(L, 2)) < 1e-3
    with sa.limits(max_support=10**5), pytest.raises(sa.ConvergenceError, match="probably.*swap"):
        la.eigh(M + 10**6 * sa.eye(L, 2), method="analytic")


@pytest.mark.parametrize(
    "over, factor",
    [(R, "2 + z + 1/z"), (R, "1.99 + z + 1/z"), (C, "i*z - i/z"), (H, "2 + z + 1/z")],
)
def test_a_shared_zero_at_a_narrow_gap_is_no_swap(over, factor):
    A = sa.laurent("z", over)
    M = sa.matrix(A, [["2.03", "1 + 1/z"], ["1 + z", "1.97"]])
    checked("eigh", M * A(factor) + sa.eye(A, 2), 1e-6)
    checked("svd", M * A("1 + z"), 1e-6)


def test_a_large_value_does_not_close_the_gap_between_small_ones():
    M = sa.matrix(L, [["10^5", "0", "0"], ["0", "2.01", "1 + 1/z"], ["0", "1 + z", "1.99"]])
    checked("eigh", sa.matrix(L, M.coefficients.astype(np.float32), lowest=M.lowest))


@pytest.mark.parametrize("table", [[[[100]]], [[[1, 0], [0, 1]], [[0, 1], [-10000, 0]]]], ids=len)
@pytest.mark.parametrize("tol", [None, 1e-3])
def test_a_basis_far_from_orthonormal(table, tol):
    M = sa.random_matrix(sa.laurent("z", sa.from_table(table)), (2, 2), 0, lags=2)
    checked("qr", M, tol)
    checked("svd", M, tol)


@pytest.mark.parametrize("scale, dtype, tol", [(1000, np.float32, 1e-4), (10**6, float, 1e-9)])
def test_rounding_in_a_basis_of_short_elements(scale, dtype, tol):
    A = sa.from_table([[[1, 0], [0, 1]], [[0, 1], [-Fraction(1, scale**2), 0]]])
    array = np.random.default_rng(1).normal(size=(2, 2, 2, 2)) * [1, scale]
    M = sa.matrix(sa.laurent("z", A), array.astype(dtype), lowest=0)
    with pytest.raises(sa.ConvergenceError, match="rounding") as caught:
        la.qr(M, method="analytic", tol=tol * 1e-3 * size(M))
    assert size(convolved(*caught.value.factors) - M) < tol * size(M)


def test_a_tolerance_just_above_the_rounding_errors():
    A = sa.from_table([[[1, 0], [0, 1]], [[0, 1], [-Fraction(1, 10**6), 0]]])
    array = np.random.default_rng(2).normal(size=(2, 2, 2, 2)) * [1, 1000]
    checked("svd", sa.matrix(sa.laurent("z", A), array.astype(np.float32), lowest=0))


@pytest.mark.parametrize("kind", ["eigh", "svd"])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_values_beyond_the_largest_float(kind, dtype):
    M = sa.matrix(L, [["1", "z"], ["1/z", "2"]]).astype(dtype) * (0.45 * float(np.finfo(dtype).max))
    with pytest.raises(sa.InputError, match="the largest float"):
        getattr(la, kind)(M, method="analytic")


def nearly_hermitian():
    M = with_values(R, SPECTRA["ordered"])
    return M + sa.matrix(L, 3e-11 * np.tri(3, 3, -1)[..., None, None], lowest=0)


@pytest.mark.parametrize("method", ["analytic", "dft", "jacobi"])
def test_errors_count_the_part_that_is_not_hermitian(method):
    M = sa.matrix(L, [["1", "10^-11"], ["0", "2"]])
    W, V = result = la.eigh(M, method=method)
    expected = size(convolved(convolved(V, W), V.H) - M)
    assert result.info.reconstruction_error == pytest.approx(expected, rel=1e-3, abs=0)


def test_a_tolerance_below_the_part_that_is_not_hermitian():
    checked("eigh", nearly_hermitian(), 1e-10)
    with pytest.raises(sa.ConvergenceError, match="para-Hermitian to within tol"):
        la.eigh(nearly_hermitian(), method="analytic", tol=1e-11)


def test_extreme_tolerances_and_subnormal_coefficients():
    M = sa.random_matrix(L, (2, 2), 0, lags=2)
    assert la.svd(1e-300 * M, method="analytic", tol=1e10).info.converged
    with pytest.raises(sa.InputError, match="tol must be a finite"):
        la.svd(M, method="analytic", tol=np.inf)
    tiny = sa.matrix(L, (1e-42 * M.coefficients).astype(np.float32), lowest=0)
    with pytest.raises(sa.ConvergenceError, match="Scale the matrix up"):
        la.svd(tiny, method="analytic")


def test_a_narrow_gap_is_not_taken_for_a_swap():
    M = sa.matrix(L, [["2", "1 + 0.99/z"], ["1 + 0.99z", "2"]])
    checked("eigh", M, 1e-6)
    checked("eigh", M, 0.1)
    with (
        sa.limits(max_support=5000),
        pytest.raises(sa.ConvergenceError, match=r"max_support.*3\.1"),
    ):
        la.eigh(M, method="analytic")


def test_real_factors_need_even_eigenvalues():
    rows = [["0", "z - 1/z"], ["1/z - z", "0"]]
    with pytest.raises(sa.ConvergenceError, match="even in ω"):
        la.eigh(sa.matrix(L, rows), method="analytic")
    checked("eigh", sa.matrix(sa.laurent("z", C), rows))


def test_a_tolerance_below_rounding():
    with pytest.raises(sa.ConvergenceError, match="rounding"):
        la.eigh(with_values(R, SPECTRA["ordered"]), method="analytic", tol=0)


@pytest.mark.parametrize("method", ["jacobi", "dft", "analytic"])
def test_pruned_error_is_that_of_the_diagonal_alone(method):
    M = with_values(R, SPECTRA["ordered"])
    W, V = result = la.eigh(M, method=method)
    kept = sa.matrix(L, W.coefficients * np.eye(3)[..., None, None], lowest=W.lowest)
    expected = size(convolved(convolved(V, kept), V.H) - M)
    assert result.info.pruned_error == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("window", ["hamming", "blackman", ("kaiser", 12)], ids=str)
@pytest.mark.parametrize("powers", [["1", "0", "0"], ["2", "1", "0"]], ids=str)
def test_stopbands_leave_short_factors(window, powers):
    taps = sa.matrix(L, firwin(31, 0.3, window=window)[None, None, :, None], lowest=0)
    M = with_values(R, powers, order=2) * (taps @ taps.H)[0, 0]
    for kind in ("eigh", "svd"):
        assert checked(kind, M)[kind == "eigh"].lags[0] <= 60


def test_zeros_of_high_order_are_no_swap():
    M = sa.matrix(L, [["3", "z"], ["1/z", "3"]]) * L("(2 + z + 1/z)^4")
    assert checked("eigh", M).V.lags[0] <= 3
    checked("eigh", sa.matrix(L, [["1", "z/10^8"], ["1/z/10^8", "1"]]))
    for kind in ("qr", "svd"):
        checked(kind, sa.matrix(L, [["(1 + z)^8"], ["z*(1 + z)^8"]]))


def scalar_filter(over, taps):
    array = np.multiply.outer(taps, np.eye(over.dim)[0])[None, None]
    return sa.matrix(sa.laurent("z", over), array, lowest=0)[0, 0]


def filtered(mixing, filters):
    n = len(filters)
    rows = [[filters[i] if i == j else 0 for j in range(n)] for i in range(n)]
    return mixing @ sa.matrix(mixing.algebra, rows)


@pytest.mark.parametrize("over", OVER[:3], ids=str)
@pytest.mark.parametrize("kind", ["qr", "svd", "eigh"])
def test_a_filter_that_all_entries_share_costs_no_lags(over, kind):
    X = sa.random_matrix(sa.laurent("z", over), (3, 2), 1, lags=2)
    Y = X * scalar_filter(over, firwin(31, 0.3, window=("kaiser", 14)))
    plain, lowpass = (checked(kind, Z @ Z.H if kind == "eigh" else Z) for Z in (X, Y))
    assert lowpass[kind == "eigh"].lags[0] <= 1.2 * plain[kind == "eigh"].lags[0]


@pytest.mark.parametrize("over", OVER[:3], ids=str)
def test_sources_in_different_bands(over):
    bands = (
        firwin(31, 0.3, window=("kaiser", 8)),
        firwin(31, 0.5, window=("kaiser", 8), pass_zero=False),
    )
    X = filtered(paraunitary(over, 3, 3, 1)[:, :2], [scalar_filter(over, h) for h in bands])
    W, V = checked("eigh", X @ X.H)
    assert V.lags[0] <= 5
    powers = [W.coefficients[i, i, -W.lowest[0], 0] for i in range(3)]
    assert np.allclose(powers, [0, *(h @ h for h in bands)])


@pytest.mark.parametrize("over", OVER[:3], ids=str)
@pytest.mark.parametrize("name", ["ordered", "crossing", "repeated", "vanishing"])
def test_polynomial_vectors_come_back_with_their_own_lags(over, name):
    assert checked("eigh", with_values(over, SPECTRA[name])).V.lags == (4,)
    U, S, Vh = checked("svd", with_values(over, SPECTRA["crossing"], rows=4))
    assert (U.lags, Vh.lags) == ((4,), (4,)) and S.lags[0] <= 4


@pytest.mark.parametrize("over", OVER[:3], ids=str)
@pytest.mark.parametrize("factor, delay", [("1", 50), ("(1 + z)^6", 1)])
def test_each_vector_of_a_repeated_singular_value_has_its_own_delay(over, factor, delay):
    A = sa.laurent("z", over)
    U, V = (la.qr(sa.random_matrix(over, (2, 2), seed)).Q.coefficients for seed in (0, 1))
    U, V = (sa.matrix(A, F[:, :, None], lowest=0) for F in (U, V))
    result = checked("svd", U @ diagonal(A, [f"z^{delay}", "1/z^7"]) @ V * A(factor))
    assert result.U.lags == result.Vh.lags == (1,)


@pytest.mark.parametrize("over", OVER[:3], ids=str)
@pytest.mark.parametrize(
    "rows",
    [
        [["1 + x", "y"], ["0", "1"]],
        [["1 + x*y"]],
        [["(x - y)*(1 + y)"], ["(x - y)*(1 - y)"]],
        [["1", "x + y"], ["x*y", "x^2*y + x*y^2"]],
        [["0", "x", "1"], ["0", "y", "x"]],
        [["0", "0"], ["0", "0"], ["0", "0"]],
        [["(1 + x)*(3 + y)", "0"], ["1 + x", "0"], ["0", "0"]],
    ],
    ids=str,
)
def test_qr_in_two_variables_with_vanishing_pivots(over, rows):
    M = sa.matrix(sa.laurent("x y", over), rows)
    turn = la.qr(sa.random_matrix(over, (len(M), len(M)), 0)).Q.coefficients[:, :, None, None]
    checked("qr", sa.matrix(M.algebra, turn, lowest=(0, 0)) @ M, 1e-7)


def test_a_column_that_vanishes_at_a_point_of_the_torus_has_no_continuous_q():
    M = sa.matrix(sa.laurent("x y"), [["1 + x"], ["1 + y"]])
    with sa.limits(max_support=10**6), pytest.raises(sa.ConvergenceError, match=r"\[3\.1\d*, 3\.1"):
        la.qr(M, method="analytic")


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.sampled_from(OVER[:3]),
    st.sampled_from(["qr", "svd", "eigh"]),
    st.lists(
        st.sampled_from(["0", "2", "1 + z", "1 - z^3", "2 - z + z^2"]), min_size=3, max_size=3
    ),
    st.integers(0, 99),
    st.sampled_from([1e-8, 1e-4]),
)
def test_a_tolerance_of_twice_the_noise(over, kind, filters, seed, level):
    X = filtered(paraunitary(over, 3, 3, seed), filters)
    noise = sa.random_matrix(X.algebra, (3, 3), seed, lags=5)
    X, noise = (X @ X.H, noise + noise.H) if kind == "eigh" else (X, noise)
    result = checked(kind, X + noise * (level / size(noise)), 2 * level)
    assert result[kind == "eigh"].lags[0] <= 100


@pytest.mark.parametrize("over", OVER[:2], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_the_tolerance_holds_between_the_points_of_long_factors(over, seed):
    X = sa.random_matrix(sa.laurent("z", over), (3, 3), seed, lags=8)
    W, V = result = la.eigh(X @ X.H, method="analytic", tol=1e-5)
    omega = np.linspace(0, 2 * np.pi, 3001)
    D, F, expected = (Y.on_torus(omega) for Y in (W, V, X @ X.H))
    worst = np.linalg.norm(F @ D @ F.conj().swapaxes(1, 2) - expected, axis=(1, 2)).max()
    assert worst <= result.info.residual <= 1e-5


@pytest.mark.parametrize("over", OVER[:3], ids=str)
@pytest.mark.parametrize("kind", ["qr", "svd", "eigh"])
@pytest.mark.parametrize("level", [1e-4, 1e-7])
def test_noise_that_drowns_a_stopband(over, kind, level):
    X = filtered(paraunitary(over, 3, 4, 2)[:, :2], ["3 + z", "1"])
    X = X * scalar_filter(over, firwin(21, 0.4, window=("kaiser", 8)))
    noise = sa.random_matrix(X.algebra, (3, 3), 0, lags=21)
    X, noise = (X @ X.H, noise + noise.H) if kind == "eigh" else (X, noise[:, :2])
    result = checked(kind, X + noise * (level / size(noise)), 3 * level)
    assert result[kind == "eigh"].lags[0] <= 100
