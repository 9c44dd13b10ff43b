import numpy as np
import pytest

import symalg as sa
from symalg.linalg.factorisation import EIGH, QR, SVD


@pytest.mark.parametrize("shape", [(3, 2), (2, 3)])
@pytest.mark.parametrize("complete", [False, True])
@pytest.mark.parametrize("kind", [QR, SVD, EIGH], ids=lambda kind: kind.name)
def test_the_record_describes_what_the_public_function_returns(kind, complete, shape):
    M = sa.random_matrix(sa.clifford(2), shape, rng=0)
    if kind is QR:
        result = sa.linalg.qr(M, "complete" if complete else "reduced")
    elif kind is SVD:
        result = sa.linalg.svd(M, complete)
    else:
        M = M @ M.H
        result = sa.linalg.eigh(M)
    middle = result[kind.middle_at]
    assert type(result) is kind.result
    assert [F.shape for F in result] == kind.shapes(*M.shape, complete)
    assert sa.linalg.norm(kind.product(result) - M) < 1e-12
    assert np.array_equal(~middle.coefficients.any(axis=-1), kind.unwanted_entries(middle.shape))
    for U in kind.unitary_factors(result):
        assert sa.linalg.norm(U.H @ U - sa.eye(M.algebra, U.shape[1])) < 1e-12
