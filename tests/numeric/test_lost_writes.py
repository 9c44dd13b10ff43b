"""A write that cannot reach the matrix is never silent, whatever the interpreter does."""

import copy
import pickle
import subprocess
import sys
import warnings

import numpy as np
import pytest

import symalg as sa

pytestmark = [pytest.mark.interpreter, pytest.mark.filterwarnings("error")]
H = sa.quaternions()

LOST = [
    "B[0][1:] = 0",
    "B[0][1, 1] = 1",
    "X.T[1:] = 0",
    "X.H[0, 1] = 1",
    "X.conj()[0, 1] = 1",
    "X[0][0, 1] += 1",
    "np.transpose(B, (1, 0, 2))[0] = 1",
    "np.diag(X)[0] = 1",
    "P[0][0, 1] = 'z^3'",
    "P.H[0, 1] = 1",
    "X[0].__setitem__((0, 1), 1)",
    "for Y in B: Y[0, 0] = 1",
    "for row in X: row[0, 0] = row[0, 1]; assert row.shape and row.dtype",
]


def watch(frame, event, argument):
    """Holds on to the variables of each frame, as a debugger does."""
    assert frame.f_locals is not None
    return watch


@pytest.mark.parametrize("tracer", [None, watch])
@pytest.mark.parametrize("statement", LOST)
def test_a_lost_write_warns(statement, tracer):
    B, X, P = sa.zeros(H, (2, 2, 2)), sa.zeros(H, 2), sa.zeros(sa.laurent("z"), 2)
    names, before = {"B": B, "X": X, "P": P, "np": np}, sys.gettrace()
    with pytest.warns(RuntimeWarning, match="single index"):
        sys.settrace(tracer)
        try:
            exec(f"def write():\n    {statement}\nwrite()", names)
        finally:
            sys.settrace(before)
    assert not any(M.coefficients.any() for M in (B, X, P))


def test_a_part_that_outlives_the_script_warns_at_its_end():
    program = "import symalg as sa\nfor X in sa.zeros(sa.reals(), (1, 2, 2)): X[0, 0] = 1"
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "assignment was lost" in result.stderr


def test_a_write_that_is_used_is_quiet():
    B, kept = sa.zeros(H, (2, 2, 2)), []
    for k, X in enumerate(B):
        X[0, 0] = 1
        X[1, 1] = 2
        B[k] = X
    for X in B:
        X[0, 1] = 4
        kept.append(X)
    assert np.stack(kept).coefficients.sum() == 14 and B.coefficients.sum() == 6
    unused = B[0].copy()
    unused[0, 0] = 1
    [B][0][0, 0, 0] = 5
    assert B[0, 0, 0] == H(5)


@pytest.mark.parametrize(
    "share",
    [
        copy.copy,
        copy.deepcopy,
        lambda X: pickle.loads(pickle.dumps(X)),
        lambda X: X.T.T,
        lambda X: X.coefficients[:][:],
        lambda X: X.coefficients.view().reshape(-1),
        lambda X: memoryview(X.coefficients),
    ],
)
def test_what_was_taken_from_a_written_matrix_keeps_its_values(share):
    X = sa.zeros(H, 2)
    X[0, 0] = 1
    other = share(X)
    X[1, 1] = 2
    assert np.asarray(other).sum() == 1 and X.coefficients.sum() == 3
    if isinstance(other, sa.Matrix):
        other[0, 1] = 4
        assert other.coefficients.sum() == 5 and X.coefficients.sum() == 3


def test_the_coefficients_are_the_matrixs_own():
    X = sa.zeros(H, 2)
    X[0, 0] = 1
    X.coefficients[1, 1, 0] = 1
    assert sa.eye(H, 2) == X and np.asarray(X) is X.coefficients


def test_an_update_in_a_loop_warns_and_one_by_index_arrives():
    B = sa.matrix(sa.reals(), np.ones((2, 3, 3, 1)))
    with pytest.warns(RuntimeWarning, match="assignment was lost"):
        for X in B:
            X *= 2
    X.copy()
    with warnings.catch_warnings(record=True, action="always") as caught:
        B[0] *= 2
        B[1, 0] += B[1, 1]
        row = B[0, 0]
        row += B[0, 1]
        row += B[0, 2]
        assert row.coefficients.sum() == 18
        del row
    assert not caught and B.coefficients.sum() == 30


def test_an_index_that_numpy_would_transpose_warns():
    with pytest.warns(UserWarning, match="rows stay rows"):
        assert sa.matrix(sa.reals(), np.ones((2, 3, 3, 1)))[0, :, [0, 1]].shape == (3, 2)
