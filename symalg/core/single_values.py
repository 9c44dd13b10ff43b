"""What makes an exact element one value, and no sequence or real number, to NumPy and SymPy."""

from collections.abc import Callable, Iterable, Mapping
from inspect import currentframe, unwrap
from types import FrameType

import numpy as np
import sympy as sp

from ..base.errors import InputTypeError

# These would take the element for a real number, and return it or 0.
_MISLEADING = (
    *(np.real, np.imag, np.angle, np.isreal, np.iscomplex, np.real_if_close),
    *(np.transpose, np.flip, np.roll, np.size),
)

_SYMPY_ADVICE = (
    "An element of an algebra is no SymPy expression. Use its own methods, such as x.factor(), "
    "x.integrate(t), x.exp(), x.sqrt() or x == y; x.applyfunc(f) for any function f of the "
    "coefficients; and matrix_algebra(n, A)(rows) for a matrix."
)


class _NotSympifiable(InputTypeError, sp.SympifyError):
    def __str__(self) -> str:
        return _SYMPY_ADVICE


class _NotAnExpression(InputTypeError, AttributeError):
    """SymPy asked an element for something that only its own expressions have."""


def _frame(depth: int) -> FrameType:
    """That of the caller for 1, of its caller for 2, and so on up to the outermost."""
    frame = currentframe()
    assert frame is not None
    for _ in range(depth):
        frame = frame.f_back or frame
    return frame


def _module(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


class SingleValue:
    __slots__ = ()
    __array_ufunc__ = None  # NumPy scalars on the left defer to us

    @property
    def __sympy__(self) -> bool:
        """Any value but None makes `sympify` pass the element on, so that its methods are called.

        It must not get into an expression or a matrix, where SymPy would let it commute. Only the
        caller tells those cases apart.
        """
        is_strict = _frame(2).f_locals.get("strict")
        if is_strict or _module(_frame(3)).startswith("sympy.matrices"):
            raise _NotSympifiable(_SYMPY_ADVICE)
        return False  # True would make `sympy.S.One == x` False

    def __array_function__(
        self,
        function: Callable[..., object],
        types: Iterable[type],
        args: tuple[object, ...],
        kwargs: Mapping[str, object],
    ) -> object:
        if function in _MISLEADING:
            raise InputTypeError(
                f"NumPy's {function.__name__} does not apply to an element of an algebra. Use "
                "x.star(), or work on its coefficients."
            )
        if (plain := unwrap(function)) is function:
            return NotImplemented
        return plain(*args, **kwargs)


def missing_attribute(name: str) -> Exception:
    if name.startswith("__") or not hasattr(sp.Expr, name):
        return AttributeError(f"'Element' object has no attribute {name!r}")
    # `sympy.factor` would swallow an AttributeError for `args`, and then fail with no advice.
    is_factoring = name == "args" and _module(_frame(3)).startswith("sympy.polys")
    error = InputTypeError if is_factoring else _NotAnExpression
    return error(f"There is no {name!r}. {_SYMPY_ADVICE}")
