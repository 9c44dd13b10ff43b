"""symalg runs wherever Python does, and leaves the process as it found it."""

import os
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations

import numpy as np
import pytest
import scipy.linalg  # noqa: F401  Its BLAS must be loaded before the threads are counted.
from flint import ctx
from helpers import CGA, H
from threadpoolctl import threadpool_info, threadpool_limits

import symalg as sa
from symalg import linalg
from symalg.base.threads import over_batch

pytestmark = pytest.mark.interpreter


def output_of(program):
    result = subprocess.run(
        [sys.executable, "-c", program],
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert not result.stderr
    return result.stdout.split()


def blas_threads():
    return [library["num_threads"] for library in threadpool_info()]


@pytest.mark.slow
def test_kernels_run_where_no_cache_can_be_written():
    program = """
import numba.core.caching, symalg as sa
def refuse(self):
    raise PermissionError
numba.core.caching._CacheLocator.ensure_cache_path = refuse
M = sa.matrix(sa.quaternions(), [["3i"], ["4j"]])
for method in ("auto", "jacobi"):
    print(round(sa.linalg.norm(sa.linalg.qr(M, method=method).R), 9))
"""
    assert output_of(program) == ["5.0", "5.0"]


def test_a_thread_that_outlives_the_main_one():
    program = """
import threading, symalg as sa
def work():
    threading.main_thread().join()
    for A in (sa.from_name("R[S3]"), sa.quaternions()):
        M = sa.random_matrix(A, (4000, 4, 4), 0)
        U, S, Vh = sa.linalg.svd(M)
        print(sa.linalg.norm(U @ S @ Vh - M).max() < 1e-12)
    print(sa.quaternions()(-4).sqrt() ** 2 == -4)
threading.Thread(target=work).start()
"""
    assert output_of(program) == ["True"] * 3


def test_exact_work_leaves_no_thread_and_no_start_method():
    program = """
import multiprocessing, threading, symalg as sa
sa.wedderburn(sa.from_relations("x", ["x^3 = 2"])).verify()
print(threading.active_count(), multiprocessing.get_start_method(allow_none=True))
"""
    assert output_of(program) == ["1", "None"]


def test_a_batch_runs_where_no_thread_can_start(monkeypatch):
    def refuse(self):
        raise RuntimeError("can't create new thread at interpreter shutdown")

    M = sa.random_matrix(sa.reals(), (8000, 4, 4), 0)
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert np.allclose(linalg.svdvals(M)[0], np.linalg.svdvals(M.coefficients[..., 0]))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_during_a_batch():
    inside, stack = threading.Event(), np.zeros((2, 30, 30))

    def slow(piece):
        inside.set()
        threading.Event().wait(0.3)
        return (piece,)

    with threadpool_limits(2):
        before = blas_threads()
        thread = threading.Thread(target=over_batch, args=(slow, stack, 2))
        thread.start()
        inside.wait()
        if not (child := os.fork()):
            os._exit(int(blas_threads() != before))
        thread.join()
        assert os.waitpid(child, 0)[1] == 0 and blas_threads() == before


def test_global_state_survives_calls_from_several_threads():
    def state():
        seed = np.random.get_state()
        return list(warnings.filters), blas_threads(), seed[1].tolist(), seed[2], ctx.prec

    def work(seed):
        M = linalg.expm(sa.random_matrix(CGA, (20, 3, 3), seed) / 30)
        linalg.logm(M), linalg.sqrtm(M), linalg.solve(M, M), H(-1 - seed).log()
        linalg.sqrtm(sa.matrix(H, [[1, 1], [0, 0]]))
        linalg.svd(sa.random_matrix(CGA, (500, 3, 3), seed))
        return list(warnings.filters)

    with warnings.catch_warnings(), ThreadPoolExecutor(4) as pool:
        warnings.simplefilter("error")
        before = state()
        assert all(filters == before[0] for filters in pool.map(work, range(8)))
        assert state() == before


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_blocks_that_overlap_leave_the_limits_as_they_found_them(order):
    before, values = repr(sa.limits()), [4, 5, 6]
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as other:
        threads = [one, other, one]
        blocks = [t.submit(sa.limits, max_dim=v).result() for t, v in zip(threads, values)]
        for thread, block in zip(threads, blocks):
            thread.submit(block.__enter__).result()
        for k in order:
            assert sa.limits()["max_dim"] == values[-1]
            threads[k].submit(blocks[k].__exit__).result()
            values.remove(4 + k)
    assert repr(sa.limits()) == before


def test_a_lasting_change_inside_a_block():
    with sa.limits(max_bits=10**6):
        block = sa.limits(max_dim=4)
        with block:
            sa.limits(max_dim=5, max_bits=7)
        assert (sa.limits()["max_dim"], sa.limits()["max_bits"]) == (8192, 7)
        with block:
            assert sa.limits()["max_dim"] == 4
    assert (sa.limits()["max_dim"], sa.limits()["max_bits"]) == (8192, 10**6)
