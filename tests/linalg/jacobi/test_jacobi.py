import io
import signal
import subprocess
import sys

import numpy as np
import pytest
from helpers import CGA, H, adjoint, distance, floats, from_unitary, presented, product

import symalg as sa
from symalg import linalg
from symalg.base import progress

PAPER_MATRIX = sa.random_matrix(CGA, (3, 2), 0)


def basis_beta(a):
    return np.eye(len(a))[np.abs(a).argmax()]


def test_rotation_counts_are_in_the_published_range():
    for seed in range(8):
        M = sa.random_matrix(CGA, (3, 2), seed)
        qr, svd = (
            linalg.qr(M, method="jacobi", tol=1e-16).info,
            linalg.svd(M, method="jacobi", tol=1e-16).info,
        )
        assert 1600 <= qr.rotations <= 2050 and qr.sweeps in (1, 2)
        assert (
            110 <= svd.qr_steps <= 800
            and 24000 <= svd.rotations <= 170000
            and svd.residual <= 1e-16
        )


@pytest.mark.parametrize(
    ("A", "options"),
    [
        (CGA, {}),
        (sa.reals(), {}),
        (H, {}),
        (H, {"beta": "basis"}),
        (sa.clifford(2), {"norm": 2}),
        (sa.clifford(2), {"beta": "max"}),
        (sa.clifford(2), {"beta": "safeguarded"}),
        (sa.clifford(2), {"beta": basis_beta, "norm": lambda a: np.abs(a).sum()}),
        (sa.from_name("R[S3]"), {}),
        (sa.matrix_algebra(2), {}),
        (sa.direct_sum(H, H, basis="unitary"), {}),
        (sa.from_relations("i", ["i^2 = -2"]), {}),
        (presented("cube root"), {}),
    ],
)
def test_both_routes_agree(A, options):
    M = sa.random_matrix(A, (3, 2), 1)
    for X in (M, M.H):
        Q, R = linalg.qr(X, method="jacobi", **options)
        assert (
            distance(product(A, Q, R), X) < 1e-12
            and from_unitary(A, Q) < 1e-12
            and not R.coefficients[1, 0].any()
        )
    U, S, Vh = linalg.svd(M, method="jacobi", **options)
    assert distance(product(A, U, S, Vh), M) < 1e-11 and from_unitary(A, U) < 1e-12
    for ours, lapack in zip(linalg.svdvals(S), linalg.svdvals(M)):
        assert np.allclose(ours, lapack, atol=1e-11)
    hermitian = M @ M.H - sa.eye(A, 3) * 3
    W, V = linalg.eigh(hermitian, method="jacobi", **options)
    assert (
        distance(product(A, V, W, adjoint(A, V)), hermitian) < 1e-10
        and not W.coefficients[1, 0].any()
    )


def test_the_compiled_loop_is_the_plain_loop():
    compiled = linalg.qr(PAPER_MATRIX, method="jacobi", tol=1e-6)
    plain = linalg.qr(PAPER_MATRIX, tol=1e-6, beta=basis_beta)
    assert compiled.info.rotations == plain.info.rotations and distance(compiled.R, plain.R) < 1e-12


def test_a_coarse_tolerance_leaves_a_reported_residual():
    Q, R = result = linalg.qr(PAPER_MATRIX, "complete", "jacobi", 1e-3)
    assert (
        0
        < result.info.residual
        == np.abs(R.coefficients[np.tri(3, 2, -1, dtype=bool)]).max()
        <= 1e-3
    )
    assert distance(product(CGA, Q, R), PAPER_MATRIX) < 1e-13


@pytest.mark.parametrize(
    "A", [sa.reals(), sa.complexes(), H, sa.from_relations("i", ["i^2 = -2"])], ids=str
)
def test_zero_tolerance_ends_exactly(A):
    M = sa.random_matrix(A, (5, 3), 0)
    Q, R = result = linalg.qr(M, "complete", "jacobi", 0)
    assert (result.info.rotations, result.info.sweeps, result.info.residual) == (9, 1, 0)
    assert distance(R, linalg.qr(M, "complete").R) < 1e-13
    S = linalg.svd(M, method="jacobi", tol=0).S
    assert (
        distance(S, linalg.svd(M).S) < 1e-12 and not S.coefficients[~np.eye(5, 3, dtype=bool)].any()
    )


def test_the_default_tolerance_scales():
    counts = {
        linalg.svd(PAPER_MATRIX * 2.0**n, method="jacobi").info.rotations for n in (-500, 0, 500)
    }
    assert len(counts) == 1


@pytest.mark.parametrize("A", [H, CGA], ids=str)
def test_degenerate_matrices(A):
    X = sa.random_matrix(A, 3, 0)
    for M in (
        X * 0,
        sa.eye(A, 3),
        linalg.qr(X).Q,
        X[:, [0, 0, 1]],
        X[:1, :1],
        X[:0],
        sa.random_matrix(A, (2, 2, 2), 0),
    ):
        U, S, Vh = linalg.svd(M, method="jacobi")
        assert distance(product(A, U, S, Vh), M) < 1e-11


def test_shifts_and_rotations_satisfy_lemma_1():
    b, v = CGA("e1e5"), sa.random_matrix(CGA, (3, 1), 0)
    overlap, real = floats(b.star() * v[2, 0])[0], v.coefficients[0, 0, 0]
    G = linalg.givens_rotation(-np.arctan2(overlap, real), b, 2, 0, 3)
    assert (G @ v).coefficients[0, 0, 0] == pytest.approx(np.hypot(overlap, real)) and from_unitary(
        CGA, G
    ) < 1e-15
    B = linalg.shift_matrix(b, 2, 3)
    assert (
        distance(
            B @ linalg.givens_rotation(0.3, CGA.one, 2, 0, 3) @ B.H,
            linalg.givens_rotation(0.3, b, 2, 0, 3),
        )
        < 1e-15
    )
    L = sa.laurent("z")
    assert linalg.shift_matrix(L("z^2"), 0, 2) == sa.matrix(L, [["z^2", 0], [0, 1]])
    with pytest.raises(sa.InputError, match="unitary"):
        linalg.shift_matrix(CGA("1 + e1"), 0, 2)


@pytest.mark.parametrize(
    ("A", "reason"),
    [
        (presented("upper triangular"), "not semisimple"),
        (sa.clifford(0, 0, 1), "not semisimple"),
        (sa.complexes().with_involution({"i": "i"}), "positive involution"),
    ],
    ids=str,
)
def test_no_decent_beta(A, reason):
    with pytest.raises(sa.InputError, match=f"No decent β.*{reason}"):
        linalg.qr(sa.random_matrix(A, 2, 0), method="jacobi")


@pytest.mark.parametrize(
    ("A", "options", "words"),
    [
        (CGA, {"tol": 0}, "tol=0"),
        (CGA, {"beta": lambda a: a}, "unitary element"),
        (CGA, {"norm": 1}, "norm must"),
        (sa.matrix_algebra(2), {"beta": "basis"}, "unitary basis"),
    ],
)
def test_bad_choices(A, options, words):
    with pytest.raises(sa.InputError, match=words):
        linalg.qr(sa.random_matrix(A, 2, 0), method="jacobi", **options)


def test_the_safeguard_rescues_a_poor_beta():
    def never_one(a):
        return CGA.basis[1 + np.abs(a[1:]).argmax()]

    with pytest.raises(sa.ConvergenceError, match="no progress"):
        linalg.qr(sa.matrix(CGA, [[1], [1]]), beta=never_one)
    assert linalg.qr(PAPER_MATRIX, beta=never_one, safeguard=True, tol=1e-3).info.residual <= 1e-3


@pytest.mark.parametrize(
    ("limits", "options", "words"),
    [
        ({}, {"beta": lambda a: CGA.one}, "no progress"),
        ({"max_rotations": 2500}, {}, "max_rotations"),
        ({"max_qr_steps": 5}, {}, "max_qr_steps"),
    ],
)
def test_stopping_early_keeps_valid_factors(limits, options, words):
    with sa.limits(**limits), pytest.raises(sa.ConvergenceError, match=words) as caught:
        linalg.svd(PAPER_MATRIX, method="jacobi", **options)
    factors = caught.value.factors
    assert (
        distance(product(CGA, *factors), PAPER_MATRIX) < 1e-12 and factors.info.converged is False
    )


def test_progress_shows_only_on_a_terminal(monkeypatch):
    monkeypatch.setattr(progress, "DELAY_SECONDS", 0)
    for is_terminal in (True, False):
        stream = io.StringIO()
        stream.isatty = lambda answer=is_terminal: answer
        monkeypatch.setattr(sys, "stderr", stream)
        linalg.qr(PAPER_MATRIX, method="jacobi")
        assert ("rotations" in stream.getvalue()) == is_terminal


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs POSIX timers")
def test_an_interrupt_reaches_the_compiled_loop():
    program = """
import signal, symalg as sa
A = sa.clifford(6)
sa.linalg.qr(sa.eye(A, 2), method="jacobi")
sa.limits(max_rotations=10**12)
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.5)
sa.linalg.svd(sa.random_matrix(A, 80, 0), method="jacobi")
"""
    result = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, timeout=120
    )
    assert "KeyboardInterrupt" in result.stderr
