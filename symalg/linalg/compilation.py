"""The compiler of the decompositions' kernels."""

from ..base.compilation import compiler

__all__ = ["compiler"]
