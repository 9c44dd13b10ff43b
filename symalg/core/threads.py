"""Independent matrices on several cores. LAPACK's own threads gain little on small ones."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

_LEAST_WORK = 1_000_000  # below this, starting threads costs more than it saves
_LARGEST_SIDE = 512  # above this, LAPACK uses the cores well by itself
_busy = threading.Lock()


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def workers_for(work: int) -> int:
    """As many as BLAS may use, so that OMP_NUM_THREADS and threadpoolctl are respected."""
    if work < _LEAST_WORK:
        return 1
    return min((library["num_threads"] for library in _blas().info()), default=1)


def over_batch(
    function: Callable[[np.ndarray], tuple[np.ndarray, ...]], stack: np.ndarray, core_axes: int
) -> tuple[np.ndarray, ...]:
    """`function` takes and returns arrays with one leading batch axis."""
    batch, core = stack.shape[:-core_axes], stack.shape[-core_axes:]
    flat, side = stack.reshape(math.prod(batch), *core), min(core[:2])
    workers = min(len(flat), workers_for(flat.size * (side + 16))) if side <= _LARGEST_SIDE else 1
    # Even a few small matrices wake the BLAS threads, which then spin and hold the other cores.
    wakes_blas = len(flat) > 1 and 24 < side <= 96
    # The limit on BLAS threads is global, so only one caller at a time may set and restore it.
    if (workers > 1 or wakes_blas) and _busy.acquire(blocking=False):
        try:
            with _blas().limit(limits=1), ThreadPoolExecutor(workers) as pool:
                pieces = list(pool.map(function, np.array_split(flat, workers)))
        finally:
            _busy.release()
        results = tuple(np.concatenate(parts) for parts in zip(*pieces))
    else:
        results = function(flat)
    return tuple(result.reshape(*batch, *result.shape[1:]) for result in results)
