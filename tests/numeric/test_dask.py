import dask
import dask.array as da
import numpy as np
import pytest
from dask.distributed import Client, LocalCluster
from helpers import H, distance

import symalg as sa
from symalg import linalg
from symalg.linalg.by_blocks import factors as block_factors
from symalg.maps.wedderburn import _cached_isomorphism

A = sa.from_name("R[Q12]")
VALUES = np.random.default_rng(0).standard_normal((6, 2, 3, 3, A.dim))


def test_worker_processes_get_the_maps_and_derive_nothing():
    def derivations():
        from symalg.maps.wedderburn import _cached_isomorphism

        return _cached_isomorphism.cache_info().misses

    M = sa.matrix(A, da.from_array(VALUES, chunks=(2, 1, 3, 3, A.dim)))
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(processes=True, **options) as cluster, Client(cluster) as client:
        U, S, Vh = linalg.svd(M)
        assert isinstance(U.coefficients, da.Array) and U.coefficients.chunks[:2] == (
            (2, 2, 2),
            (1, 1),
        )
        assert distance((U @ S @ Vh).compute(), VALUES) < 1e-12
        assert linalg.norm(U.H @ U - sa.eye(A, 3)).max().compute() < 1e-13
        assert list(client.run(derivations).values()) == [0, 0]
    assert _cached_isomorphism.cache_info().misses


@pytest.mark.parametrize(
    "call",
    [
        lambda M: linalg.qr(M).R,
        lambda M: linalg.eigh(M + M.H).W,
        lambda M: linalg.svdvals(M)[-1],
        lambda M: linalg.matrix_rank(M)[2],
        lambda M: linalg.solve(M, sa.eye(A, 3)),
        lambda M: linalg.cholesky(M @ M.H),
        lambda M: linalg.sqrtm(M @ M.H),
        lambda M: linalg.expm(M[1:4] / 9),
        lambda M: linalg.low_rank(M, terms=3),
        lambda M: linalg.polar(M).P,
        lambda M: linalg.pinv(M[0, 0]),
    ],
)
def test_lazy_results_equal_eager_ones(call):
    lazy = call(sa.matrix(A, da.from_array(VALUES, chunks=(4, 1, 2, 3, 5))))
    assert isinstance(getattr(lazy, "coefficients", lazy), da.Array)
    assert distance(lazy.compute(), call(sa.matrix(A, VALUES))) < 1e-9


def test_nothing_is_computed_early():
    def refuse(block):
        raise AssertionError("computed")

    M = sa.matrix(
        H, da.zeros((4, 2, 2, 4), chunks=(2, 2, 2, 4)).map_blocks(refuse, meta=np.zeros((0,) * 4))
    )
    assert repr(linalg.svd(M).S) == "lazy batch (4,) of 2 x 2 matrices over ℍ"


def test_errors_name_the_index_in_the_whole_batch():
    values = VALUES.copy()
    values[5, 1] = 0
    with pytest.raises(sa.NotInvertibleError, match=r"batch index \(5, 1\)"):
        linalg.inv(sa.matrix(A, da.from_array(values, chunks=(2, 1, 3, 3, A.dim)))).compute()
    with pytest.raises(sa.InputError, match="finite"):
        linalg.qr(sa.matrix(A, da.from_array(values * np.nan))).Q.compute()
    values[5, 1] = 1
    values[4, 1, 2, 0, 3] = np.nan
    with pytest.raises(sa.InputError, match=r"index \(4, 1, 2, 0, 3\)"):
        linalg.qr(sa.matrix(A, da.from_array(values, chunks=(2, 1, 3, 3, A.dim)))).Q.compute()
    large = sa.matrix(H, da.from_array(np.eye(30)[27, :, None, None, None] * [1e200, 0, 0, 0], 10))
    for result in (linalg.expm(large), large @ large):
        with pytest.raises(sa.LinearAlgebraError, match=r"overflows.* batch index \(27,\)"):
            result.compute()


@pytest.mark.parametrize("finish", [dask.compute, dask.persist])
def test_factors_are_computed_by_one_decomposition(finish, monkeypatch):
    sizes, svd = [], block_factors.svd

    def counted(maps, array, complete):
        sizes.append(len(array))
        return svd(maps, array, complete)

    monkeypatch.setattr(block_factors, "svd", counted)
    eager = sa.eye(A, 3)
    M = sa.matrix(A, da.from_array(VALUES[:, 0], chunks=(2, 3, 3, A.dim)))
    U, S, Vh, same = finish(*linalg.svd(M), eager)
    assert same is eager and sum(sizes) == 6
    assert isinstance(U.coefficients, np.ndarray if finish is dask.compute else da.Array)
    assert distance((U @ S @ Vh).compute(), VALUES[:, 0]) < 1e-12 and sum(sizes) == 6
