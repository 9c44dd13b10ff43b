"""Independent matrices on several cores. LAPACK's own threads gain little on small ones."""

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
_PIECE_BYTES, _MOST_TURNS = 2**18, 16  # smaller or more pieces would cost more in calls
_busy = threading.RLock()

# A child must not inherit the limit on BLAS threads without the thread that would lift it.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_busy.acquire, after_in_parent=_busy.release, after_in_child=_busy.release
    )


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def workers_for(work: int) -> int:
    """As many as BLAS may use, so that OMP_NUM_THREADS and threadpoolctl are respected."""
    if work < _LEAST_WORK:
        return 1
    return min((library["num_threads"] for library in _blas().info()), default=1)


def _side_by_side(
    function: Callable[[np.ndarray], tuple[np.ndarray, ...]], flat: np.ndarray, workers: int
) -> tuple[np.ndarray, ...]:
    """On plain threads, since an executor takes no work once the main thread has ended.

    Each takes the next piece when it is free and copies the results into place, so a slow core
    holds up nobody, and the memory of one piece serves the next.
    """
    count = min(len(flat), workers * min(_MOST_TURNS, 1 + flat.nbytes // (workers * _PIECE_BYTES)))
    pieces = [slice(len(flat) * k // count, len(flat) * (k + 1) // count) for k in range(count)]
    waiting, unfinished, lock = deque(range(count)), set(range(count)), threading.Lock()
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
    """`function` takes and returns arrays with one leading batch axis, and fixed dtypes.

    `work` is its number of operations, if the stack does not hold the matrices themselves.
    """
    batch, core = stack.shape[:-core_axes], stack.shape[-core_axes:]
    flat, side = stack.reshape(math.prod(batch), *core), min(core[:2])
    is_shared = len(flat) > 1 and side <= _LARGEST_SIDE
    workers = min(len(flat), workers_for(work or flat.size * (side + 16))) if is_shared else 1
    # Even a few small matrices wake the BLAS threads, which then spin and hold the other cores.
    wakes_blas = len(flat) > 1 and 24 < side <= 96
    # The limit on BLAS threads is global, so only one caller at a time may set and restore it.
    if (workers > 1 or wakes_blas) and _busy.acquire(blocking=False):
        try:
            with _blas().limit(limits=1):
                results = _side_by_side(function, flat, workers) if workers > 1 else function(flat)
        finally:
            _busy.release()
    else:
        results = function(flat)
    if len(batch) == 1:
        return results
    return tuple(result.reshape(*batch, *result.shape[1:]) for result in results)
