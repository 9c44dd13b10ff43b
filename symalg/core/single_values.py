"""Makes NumPy and SymPy treat an exact element as one value, not a sequence or a real number."""

from collections.abc import Callable, Iterable, Mapping
from inspect import unwrap

import numpy as np
import sympy as sp

from ..base.callers import sympy_needs_a_polynomial, sympy_needs_an_expression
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
    """SymPy tried to put an element into an expression or a matrix."""

    def __str__(self) -> str:
        return _SYMPY_ADVICE


class _NotAnExpression(InputTypeError, AttributeError):
    """SymPy asked an element for something that only its own expressions have."""


class SingleValue:
    """The base of exact elements and Laurent polynomials, which answers NumPy and SymPy."""

    __slots__ = ()
    __array_ufunc__ = None  # NumPy scalars on the left defer to us

    @property
    def __sympy__(self) -> bool:
        """Make `sympify` pass the element on, so that `sp.simplify` can call its method.

        Any value but None does that. But the element must not get into an expression or a matrix,
        where SymPy would let it commute.
        """
        if sympy_needs_an_expression():
            raise _NotSympifiable(_SYMPY_ADVICE)
        return False  # True would make `sympy.S.One == x` False

    def __array_function__(
        self,
        function: Callable[..., object],
        types: Iterable[type],
        args: tuple[object, ...],
        kwargs: Mapping[str, object],
    ) -> object:
        """Run NumPy's own code, which sees one opaque object, unless its answer would mislead."""
        if function in _MISLEADING:
            raise InputTypeError(
                f"NumPy's {function.__name__} does not apply to an element of an algebra. Use "
                "x.star(), or work on its coefficients."
            )
        implementation = unwrap(function)
        if implementation is function:
            return NotImplemented
        return implementation(*args, **kwargs)


def missing_attribute(name: str) -> Exception:
    """Return the error for `Element.__getattr__`, with advice if SymPy has such an attribute."""
    if name.startswith("__") or not hasattr(sp.Expr, name):
        return AttributeError(f"'Element' object has no attribute {name!r}")
    # `sympy.factor` would swallow an AttributeError for `args`, and then fail with no advice.
    is_factoring = name == "args" and sympy_needs_a_polynomial()
    error = InputTypeError if is_factoring else _NotAnExpression
    return error(f"There is no {name!r}. {_SYMPY_ADVICE}")
