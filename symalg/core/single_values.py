"""What makes an exact element one value, and not a sequence or a real number, to NumPy."""

from collections.abc import Callable, Iterable, Mapping
from inspect import unwrap

import numpy as np

from ..base.errors import InputTypeError

# These would take the element for a real number, and return it or 0.
_MISLEADING = (
    *(np.real, np.imag, np.angle, np.isreal, np.iscomplex, np.real_if_close),
    *(np.transpose, np.flip, np.roll, np.size),
)


class SingleValue:
    __slots__ = ()
    __array_ufunc__ = None  # NumPy scalars on the left defer to us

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
