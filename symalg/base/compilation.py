"""Compiles kernels with numba, which this module loads."""

from collections.abc import Callable
from typing import TypeVar

from numba import njit

Result = TypeVar("Result")


def compiler(**options: object) -> Callable[[Callable[..., Result]], Callable[..., Result]]:
    """A decorator that caches on disk, if numba finds a folder that it may write to."""
    jit: Callable[..., Callable[[Callable[..., Result]], Callable[..., Result]]] = njit

    def compile_kernel(function: Callable[..., Result]) -> Callable[..., Result]:
        try:
            return jit(cache=True, nogil=True, **options)(function)
        except RuntimeError:
            return jit(nogil=True, **options)(function)

    return compile_kernel
