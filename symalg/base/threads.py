"""Spreads a batch of matrices over the cores, as LAPACK's threads gain little on small ones."""

from __future__ import annotations

import concurrent.futures.thread  # noqa: F401  SciPy cannot load it once the main thread ends
import math
import os
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

_LEAST_WORK = 1_000_000  # below this, starting threads costs more than it saves
_LARGEST_SIDE = 512  # above this, LAPACK uses the cores well by itself
_PIECE_BYTES = 2**18  # smaller pieces would cost more in calls
_MOST_PIECES_PER_WORKER = 16  # and so would more of them
_blas_limit_lock = threading.RLock()

# A child must not inherit the limit on BLAS threads without the thread that would lift it.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_blas_limit_lock.acquire,
        after_in_parent=_blas_limit_lock.release,
        after_in_child=_blas_limit_lock.release,
    )


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def workers_for(work: int) -> int:
    """Return how many threads to use for this many operations.

    Large work gets as many as BLAS may use, so that OMP_NUM_THREADS and threadpoolctl are
    respected.
    """
    if work < _LEAST_WORK:
        return 1
    return min((library["num_threads"] for library in _blas().info()), default=1)


def _pieces(flat: np.ndarray, workers: int) -> list[slice]:
    """Cut a batch into nearly equal slices, the same number for each worker if it is long."""
    per_worker = min(_MOST_PIECES_PER_WORKER, 1 + flat.nbytes // (workers * _PIECE_BYTES))
    count = min(len(flat), workers * per_worker)
    return [slice(len(flat) * k // count, len(flat) * (k + 1) // count) for k in range(count)]


def _on_threads(
    function: Callable[[np.ndarray], tuple[np.ndarray, ...]], flat: np.ndarray, workers: int
) -> tuple[np.ndarray, ...]:
    """Apply a function to the pieces of a batch on several threads, and join the results.

    Each thread takes the next piece when it is free and copies the results into place, so a slow
    core holds up nobody, and the memory of one piece serves the next. They are plain threads, since
    an executor takes no work once the main thread has ended.
    """
    pieces = _pieces(flat, workers)
    waiting = deque(range(len(pieces)))
    unfinished = set(waiting)
    lock = threading.Lock()
    results: list[np.ndarray] = []

    def finish(k: int) -> None:
        parts = function(flat[pieces[k]])
        with lock:
            if not results:
                results.extend([np.empty((len(flat), *p.shape[1:]), p.dtype) for p in parts])
        for result, part in zip(results, parts):
            np.copyto(result[pieces[k]], part, casting="safe")
        unfinished.discard(k)

    def work() -> None:
        with suppress(Exception):  # no piece is left, or the caller meets the error again below
            while True:
                finish(waiting.popleft())

    started = []
    try:
        for _ in range(1, workers):
            thread = threading.Thread(target=copy_context().run, args=(work,))
            with suppress(RuntimeError):  # the system, or an interpreter that is ending, refuses
                thread.start()
                started.append(thread)
        work()
    finally:
        waiting.clear()
        for thread in started:
            thread.join()
    for k in sorted(unfinished):
        finish(k)
    return tuple(results)


def over_batch(
    function: Callable[[np.ndarray], tuple[np.ndarray, ...]],
    stack: np.ndarray,
    core_axes: int,
    work: int | None = None,
) -> tuple[np.ndarray, ...]:
    """Apply a function to a batch of matrices, on several threads where that pays.

    The last `core_axes` axes of `stack` hold one matrix, and the others are the batch. `function`
    takes and returns arrays with one leading batch axis, and fixed dtypes. `work` is its number of
    operations, if the stack does not hold the matrices themselves.
    """
    batch, core = stack.shape[:-core_axes], stack.shape[-core_axes:]
    flat = stack.reshape(math.prod(batch), *core)
    side = min(core[:2])
    workers = 1
    if len(flat) > 1 and side <= _LARGEST_SIDE:
        if not work:
            work = flat.size * (side + 16)
        workers = min(len(flat), workers_for(work))
    # Even a few small matrices wake the BLAS threads, which then spin and hold the other cores.
    wakes_blas = len(flat) > 1 and 24 < side <= 96
    # The limit on BLAS threads is global, so only one caller at a time may set and restore it.
    if (workers > 1 or wakes_blas) and _blas_limit_lock.acquire(blocking=False):
        try:
            with _blas().limit(limits=1):
                results = _on_threads(function, flat, workers) if workers > 1 else function(flat)
        finally:
            _blas_limit_lock.release()
    else:
        results = function(flat)
    if len(batch) == 1:
        return results
    return tuple(result.reshape(*batch, *result.shape[1:]) for result in results)
