"""Independent matrices on several cores. LAPACK's own threads gain little on small ones."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

_LEAST_WORK = 1_000_000  # below this, starting threads costs more than it saves
_LARGEST_SIDE = 512  # above this, LAPACK uses the cores well by itself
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
    function: Callable[[np.ndarray], tuple[np.ndarray, ...]], pieces: list[np.ndarray]
) -> list[tuple[np.ndarray, ...]]:
    """On plain threads, since an executor takes no work once the main thread has ended."""
    results: dict[int, tuple[np.ndarray, ...]] = {}

    def work(k: int) -> None:
        with suppress(Exception):  # the caller meets it again below
            results[k] = function(pieces[k])

    started = []
    try:
        for k in range(1, len(pieces)):
            thread = threading.Thread(target=copy_context().run, args=(work, k))
            with suppress(RuntimeError):  # the system, or an interpreter that is ending, refuses
                thread.start()
                started.append(thread)
        results[0] = function(pieces[0])
    finally:
        for thread in started:
            thread.join()
    return [results[k] if k in results else function(piece) for k, piece in enumerate(pieces)]


def over_batch(
    function: Callable[[np.ndarray], tuple[np.ndarray, ...]], stack: np.ndarray, core_axes: int
) -> tuple[np.ndarray, ...]:
    """`function` takes and returns arrays with one leading batch axis."""
    batch, core = stack.shape[:-core_axes], stack.shape[-core_axes:]
    flat, side = stack.reshape(math.prod(batch), *core), min(core[:2])
    is_shared = len(flat) > 1 and side <= _LARGEST_SIDE
    workers = min(len(flat), workers_for(flat.size * (side + 16))) if is_shared else 1
    # Even a few small matrices wake the BLAS threads, which then spin and hold the other cores.
    wakes_blas = len(flat) > 1 and 24 < side <= 96
    # The limit on BLAS threads is global, so only one caller at a time may set and restore it.
    if (workers > 1 or wakes_blas) and _busy.acquire(blocking=False):
        try:
            with _blas().limit(limits=1):
                pieces = _side_by_side(function, np.array_split(flat, workers))
        finally:
            _busy.release()
        results = tuple(np.concatenate(parts) for parts in zip(*pieces))
    else:
        results = function(flat)
    if len(batch) == 1:
        return results
    return tuple(result.reshape(*batch, *result.shape[1:]) for result in results)
