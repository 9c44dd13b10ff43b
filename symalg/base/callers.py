"""The one place that looks at a caller's frame, to learn what NumPy, SciPy or SymPy wants.

These libraries ask an object the same question for purposes that need opposite answers, and their
protocols do not pass the purpose on:

- ``sp.simplify(x)`` and ``sp.Matrix([[x]])`` both read ``x.__sympy__``. The first must get the
  element, to call its method. The second must not, as SymPy would let the element commute.
- ``np.asarray(M)``, ``np.sum([M, N])``, ``np.max([M, N])`` and ``scipy.linalg.expm(M)`` all call
  ``M.__array__``: NumPy offers `__array_function__` to no item of a list, and SciPy never does.
  The first needs the coefficients, and the second the whole matrix. The others must be refused,
  as they would take the coefficients for entries and return a wrong result.

Dask converts a list as NumPy does, so ``da.average([M, N])`` must be refused in the same way.

All of these are released calls. Only a library's own frames count, and they are recognised by their
code or by their file in the installed package. So no name in a user's program changes an answer.

Each function counts frames from itself, so it must be called from just where its docstring says.
"""

from __future__ import annotations

import sys
from enum import Enum, auto
from functools import lru_cache
from inspect import currentframe
from pathlib import PurePath
from types import FrameType

import numpy as np
import sympy as sp

_LIBRARIES = ("numpy", "scipy", "sympy", "dask")
# These convert a list for np.cumsum, np.nansum, np.average and np.diff.
_ADDING_FUNCTIONS = ("_wrapit", "_replace_nan", "average", "diff")


class ArrayUse(Enum):
    """What the caller of `__array__` will do with the array."""

    ADDING = auto()  # NumPy adds up a list, which it can do with whole matrices
    TESTING = auto()  # numpy.testing compares two arrays, number by number
    COMPUTING = auto()  # a library takes each number for an entry
    UNKNOWN = auto()  # the caller is none of the libraries


def _frame_above(levels: int) -> FrameType | None:
    """Return the frame that many calls above the function that asks, if the stack is so deep."""
    frame = currentframe()
    for _ in range(levels + 1):
        if frame is not None:
            frame = frame.f_back
    return frame


@lru_cache(maxsize=256)
def _place_of(filename: str) -> tuple[str, ...]:
    """Return a library file's path, as in ("sympy", "polys", "polytools.py"), or () for others."""
    file = PurePath(filename)
    for library in _LIBRARIES:
        # A library that has not been imported is not calling, and SciPy is slow to import.
        for folder in getattr(sys.modules.get(library), "__path__", ()):
            if file.is_relative_to(folder):
                return (library, *file.relative_to(folder).parts)
    return ()


def _is_in(frame: FrameType | None, *folder: str) -> bool:
    return frame is not None and _place_of(frame.f_code.co_filename)[: len(folder)] == folder


def _is_adding(numpy_frame: FrameType) -> bool:
    function = numpy_frame.f_code.co_name
    if function == "_wrapreduction":  # which np.sum shares with np.max and np.prod
        return numpy_frame.f_locals.get("ufunc") is np.add
    return function in _ADDING_FUNCTIONS


def array_use() -> ArrayUse:
    """Tell an `__array__` method, which must call this directly, what its array is for."""
    caller = _frame_above(2)
    if caller is None:
        return ArrayUse.UNKNOWN
    place = _place_of(caller.f_code.co_filename)
    if not place:
        return ArrayUse.UNKNOWN
    if place[0] == "numpy" and _is_adding(caller):
        return ArrayUse.ADDING
    if place[:2] == ("numpy", "testing"):
        return ArrayUse.TESTING
    return ArrayUse.COMPUTING


def sympy_needs_an_expression() -> bool:
    """Tell whether SymPy means to put the object into an expression or a matrix.

    The property `__sympy__` must call this directly.
    """
    caller = _frame_above(2)
    if caller is None or caller.f_code is not sp.sympify.__code__:
        return False
    return bool(caller.f_locals.get("strict")) or _is_in(caller.f_back, "sympy", "matrices")


def sympy_needs_a_polynomial() -> bool:
    """Tell whether an attribute is wanted by SymPy's polynomial functions, such as `factor`.

    This must be called by a function that `__getattr__` calls directly.
    """
    return _is_in(_frame_above(3), "sympy", "polys")
