"""Compiles kernels with numba. Importing this module loads numba, which is slow."""

from collections.abc import Callable
from typing import TypeVar

from numba import njit

Result = TypeVar("Result")


def compiler(**options: object) -> Callable[[Callable[..., Result]], Callable[..., Result]]:
    """Return a decorator that compiles a kernel, and caches it on disk if numba may write there."""
    jit: Callable[..., Callable[[Callable[..., Result]], Callable[..., Result]]] = njit

    def compile_kernel(function: Callable[..., Result]) -> Callable[..., Result]:
        try:
            return jit(cache=True, nogil=True, **options)(function)
        except RuntimeError:
            return jit(nogil=True, **options)(function)

    return compile_kernel
