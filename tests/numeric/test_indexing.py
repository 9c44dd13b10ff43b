"""An index picks what it picks in NumPy, or is refused."""

import dask.array as da
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symalg as sa

R, H = sa.reals(), sa.quaternions()


def numbered(*shape):
    array = np.arange(float(np.prod(shape))).reshape(shape)
    return array, sa.matrix(R, array[..., None])


def picked(M, key):
    return np.asarray(M[key])[..., 0]


def test_a_grid_gives_the_submatrix():
    (x, X), (b, B) = numbered(3, 3), numbered(3, 3, 3)
    grid, rows = np.ix_([0, 2], [2, 0]), np.array([2, 1])
    for array, M, key in [
        (x, X, grid),
        (x, X, (rows[:, None], rows)),
        (x, X, np.ix_([True, False, True], [1])),
        (b, B, (..., *grid)),
        (b, B, (1, *grid)),
        (b, B, grid),
        (b, B, np.ix_([1, 0], [0, 2], [2])),
    ]:
        assert np.array_equal(picked(M, key), array[key])
    P = sa.random_matrix(sa.laurent("z"), 3, 0, lags=2)
    assert np.array_equal(P[grid].coefficients, P.coefficients[grid])


def test_an_array_with_no_axes_is_an_integer():
    _, B = numbered(3, 3, 3)
    assert B[:, np.array(1), :] == B[:, 1, :] and B[np.array(1), 0, np.array(2)] == R(11)
    B[:, np.array(1), :] = 0
    assert not B[:, 1].coefficients.any()


def test_a_mask_may_cover_the_batch_axes():
    b, B = numbered(2, 3, 2, 2)
    mask = b[..., 0, 0] % 8 == 0
    assert np.array_equal(picked(B, mask), b[mask])
    assert np.array_equal(picked(B, (mask, 1))[:, 0], b[mask, 1])


@pytest.mark.parametrize(
    ("shape", "key"),
    [
        ((3, 3), np.diag_indices(3)),
        ((3, 3), np.triu_indices(3)),
        ((3, 3), np.eye(3, dtype=bool)),
        ((3, 3), np.array([[0, 1], [1, 2]])),
        ((3, 3), np.ix_([0, 1], [0, 1])[::-1]),
        ((3, 3, 3), np.eye(3, dtype=bool)),
        ((3, 3, 3), (np.arange(3), np.arange(3))),
        ((3, 3, 3, 3), (slice(None), [0, 1], slice(None), 0)),
    ],
)
def test_what_forms_no_matrix_is_refused(shape, key):
    with pytest.raises(sa.InputError, match="np.ix_|second step"):
        numbered(*shape)[1][key]


@pytest.mark.parametrize("key", [True, (0, np.True_), None, 0.0, [0.5], [True, False], "a", [3]])
def test_what_is_no_index(key):
    with pytest.raises(IndexError):
        numbered(3, 3)[1][key]


def test_two_lists_stay_a_submatrix_and_say_so():
    x, X = numbered(3, 3)
    with pytest.warns(UserWarning, match="np.ix_") as caught:
        assert np.array_equal(np.asarray(X[[1, 0], [0, 2]])[..., 0], x[np.ix_([1, 0], [0, 2])])
    assert caught[0].filename == __file__


LISTS = st.lists(st.integers(-3, 2), min_size=2, max_size=2).map(np.array)
ITEMS = st.one_of(
    st.integers(-3, 2),
    st.integers(0, 2).map(np.array),
    st.sampled_from([slice(None), slice(1, None), np.array([True, False, True])]),
    LISTS,
    LISTS.map(lambda array: array[:, None]),
)


@settings(max_examples=400)
@given(st.integers(2, 4).flatmap(lambda count: st.tuples(*[ITEMS] * count)))
def test_any_index_picks_numpys_entries_in_rows_and_columns(key):
    array, M = numbered(*[3] * len(key))
    try:
        found = M[key]
    except sa.InputError:
        return
    found = (
        np.array([[float(found)]]) if isinstance(found, sa.Element) else np.asarray(found)[..., 0]
    )
    assert sorted(found.ravel()) == sorted(np.ravel(array[key]))
    assert not np.ptp(found // 3, axis=-1).any() and not np.ptp(found % 3, axis=-2).any()


def test_an_empty_part_takes_an_assignment():
    for wrap in (np.asarray, da.from_array):
        X = sa.matrix(H, wrap(np.ones((2, 2, 4))))
        X[1:1] = 0
        X[:, []] = "i"
        assert np.all(np.asarray(X) == 1)


def test_numpy_adds_a_list_of_matrices():
    for A in (H, sa.laurent("z")):
        X, Y = (sa.random_matrix(A, 2, seed) for seed in (0, 1))
        assert np.sum([X, Y]) == np.sum((X, Y), axis=0) == np.nansum([X, Y]) == X + Y
        assert np.cumsum([X, Y])[1] == X + Y and np.diff([X, Y])[0] == Y - X
        assert np.allclose(np.average([X, Y], weights=[1, 3]), (X + 3 * Y) / 4)
