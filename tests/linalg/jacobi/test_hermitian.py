import numpy as np
import pytest

import symalg as sa
from symalg import linalg
from symalg.linalg.jacobi import driver, hermitian_kernels, workspaces
from symalg.numeric.support import Patch, trim


def covariance(variables, over):
    X = sa.random_matrix(sa.laurent(variables, over=over), (3, 3), 0, lags=2)
    return X @ X.H


def largest(M):
    return np.abs(M.coefficients).max(initial=0)


@pytest.mark.parametrize(
    ("variables", "over", "options"),
    [
        ("z", sa.reals(), {}),
        ("z", sa.complexes(), {}),
        ("z", sa.complexes(), {"beta": "basis"}),
        ("z", sa.complexes(), {"norm": lambda a: np.hypot(*a) + a[1] / 2}),
        ("z", sa.quaternions(), {}),
        ("x y", sa.reals(), {}),
    ],
)
def test_two_rows_and_columns_give_what_the_whole_matrix_gives(
    variables, over, options, monkeypatch
):
    R = covariance(variables, over)
    options = {"method": "jacobi", "tol": largest(R) / 12, "trim": 0, **options}
    ours = linalg.eigh(R, **options)
    monkeypatch.setattr(driver, "HermitianWorkspace", workspaces.PlainWorkspace)
    whole = linalg.eigh(R, **options)
    assert ours.info.rotations == whole.info.rotations > 0 == ours.info.trimmed
    assert ours.info.residual == pytest.approx(whole.info.residual)
    assert all(largest(a - b) < 1e-10 for a, b in zip(ours, whole))


def test_trimming_keeps_its_budget_and_the_symmetry():
    R = covariance("z", sa.reals())
    W, _ = result = linalg.eigh(R, method="jacobi", tol=0.02, trim=1e-5)
    lost = 1 - np.square(W.coefficients).sum() / np.square(R.coefficients).sum()
    assert 0 < lost <= result.info.trimmed + 1e-12 <= 1.001e-5
    assert largest(W - W.H) < 1e-12 and result.info.residual <= 0.02


@pytest.mark.parametrize("over", [sa.reals(), sa.complexes(), sa.quaternions(), sa.clifford(2)])
def test_the_compiled_rotation_is_the_plain_one(over, monkeypatch):
    monkeypatch.setattr("symalg.linalg.jacobi.hermitian._BEFORE_COMPILING", 2)
    X = sa.random_matrix(sa.laurent("z", over), (3, 3), 1, lags=2)
    plain, compiled = (sa.linalg.eigh(X @ X.H, tol=0.15, trim=trim) for trim in (0, 1e-40))
    assert plain.info.rotations == compiled.info.rotations > 5
    assert all(np.abs((a - b).coefficients).max() < 1e-10 for a, b in zip(plain, compiled))
    assert compiled.W == compiled.W.H


def test_a_star_that_changes_sizes_leaves_both_triangles_within_the_tolerance():
    A = sa.from_relations("x", ["x^2 = 6x - 10"])
    rows = [["1", "0.001*(x - 6)"], ["-0.001*x", "2"]]
    for algebra in (A, sa.laurent("z", A)):
        W, _ = linalg.eigh(sa.matrix(algebra, rows), method="jacobi", tol=2e-3)
        assert max(largest(W[:1, 1:]), largest(W[1:, :1])) <= 2e-3
    X = sa.random_matrix(
        sa.laurent("z", sa.from_relations("x", ["x^2 = 3x - 70"])), (3, 3), 0, lags=3
    )
    W, _ = linalg.eigh(X + X.H, tol=0.3)
    assert largest(W - W.H) < 1e-10


@pytest.mark.parametrize("kind", ["qr", "svd", "eigh"])
def test_pruned_error_of_ordinary_matrices(kind):
    X = np.random.default_rng(0).standard_normal((2, 4, 4))
    X += X.swapaxes(1, 2)
    result = getattr(linalg, kind)(sa.matrix(sa.reals(), X[..., None]), method="jacobi", tol=0.3)
    a, b, *c = (F.coefficients[..., 0] for F in result)
    if kind == "eigh":
        product = b @ (a * np.eye(4)) @ b.swapaxes(1, 2)
    else:
        product = a @ (b * np.eye(4)) @ c[0] if c else a @ np.triu(b)
    assert result.info.pruned_error == pytest.approx(np.linalg.norm(product - X, axis=(1, 2)).max())
    assert result.info.pruned_error > 1e-3


@pytest.mark.parametrize("allowance", [1e-9, 0.5, 20, 1e9])
def test_the_compiled_trim_is_the_plain_one(allowance):
    row = np.random.default_rng(0).standard_normal((3, 20, 2)) * np.hanning(20)[:, None]
    kept, dropped = trim(Patch(row, (0,)), allowance)
    expected = (kept.lowest[0], kept.lowest[0] + kept.lags[0], dropped)
    assert hermitian_kernels.kept_lags(row, allowance) == pytest.approx(expected)
