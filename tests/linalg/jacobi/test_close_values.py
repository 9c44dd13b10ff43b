import numpy as np
import pytest
from helpers import H, distance, from_unitary, product

import symalg as sa


def unitary32(A):
    return sa.linalg.qr(sa.random_matrix(A, 3, 0, dtype=np.float32)).Q


@pytest.mark.parametrize(
    "M",
    [
        sa.matrix(sa.reals(), [[1, 1e-4], [0, 1]]),
        sa.matrix(sa.clifford(1), [["3 + 2e1", "(1 - e1)/10^5"], [0, 1]]),
        sa.matrix(sa.from_name("R[S3]"), [[1, "g1/10^6"], [0, 1]]),
        *map(unitary32, (sa.reals(), H, sa.clifford(3))),
    ],
)
@pytest.mark.parametrize("on_blocks", [False, True])
def test_close_singular_values(M, on_blocks):
    A, options = M.algebra, {"isomorphism": sa.wedderburn(M.algebra)} if on_blocks else {}
    U, S, Vh = result = sa.linalg.svd(M, method="jacobi", **options)
    bound = 100 * np.finfo(M.dtype).eps * (1 if M.dtype == np.float32 else 10)
    assert distance(product(A, U, S, Vh), M) < bound and from_unitary(A, U) < bound
    assert result.info.converged and result.info.residual <= result.info.tol
    assert not S.coefficients[~np.eye(len(S), dtype=bool)].any()


def test_the_papers_iteration_stays_wherever_it_ends():
    slow = sa.linalg.svd(sa.matrix(sa.reals(), [[1, 1e-2], [0, 1]]), method="jacobi").info
    stuck = sa.linalg.svd(sa.matrix(sa.reals(), [[1, 1e-4], [0, 1]]), method="jacobi").info
    assert slow.note is None and slow.qr_steps > 2000
    assert "close" in stuck.note and stuck.qr_steps < 300


@pytest.mark.parametrize(("corner", "steps"), [(1.0002, 7670), (1.00006, 7652)])
def test_values_that_slowly_change_places_keep_their_counts(corner, steps):
    M = sa.matrix(sa.reals(), [[1, 1e-3], [0, corner]])
    assert sa.linalg.svd(M, method="jacobi", tol=1e-6).info.qr_steps == steps
