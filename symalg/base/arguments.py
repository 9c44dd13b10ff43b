"""Checks the plain arguments, such as integers and lists, that many entry points share."""

import importlib
from collections.abc import Collection, Iterable, Mapping
from contextvars import ContextVar
from numbers import Integral
from types import ModuleType
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError, InputTypeError, MissingDependencyError

_reading_numbers = ContextVar("reading numbers", default=False)


def integer(value: object, name: str, least: int = 0) -> int:
    """Return the argument called `name` as an int, refusing booleans and values below `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputTypeError(f"{name} must be an integer, not {value!r}.")
    if int(value) < least:
        raise InputError(f"{name} must be at least {least}, not {value}.")
    return int(value)


def choice(value: object, name: str, options: Collection[str]) -> str:
    """Return the argument called `name`, which must be one of the strings in `options`."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(map(repr, options))}; got {value!r}.")
    return value


def as_list(value: object, what: str) -> list[Any]:
    """Return the items of a list, tuple, array or other iterable that is not text or a mapping."""
    if isinstance(value, np.ndarray) and value.ndim and value.dtype.char in "efFgG":
        return list(np.asarray(value))  # tolist would change the width of the floats
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputTypeError(f"{what} must be a list, not {type(value).__name__}.")
    return list(value)


def array_of_numbers(values: object) -> np.ndarray:
    """Convert a user's argument as `np.asarray` does, but refuse matrices over an algebra.

    Their coefficients would pass for entries. Searching nested lists for them would be slow, so
    each matrix asks `is_reading_numbers` when NumPy reaches it.
    """
    if type(values) is np.ndarray:
        return values
    token = _reading_numbers.set(True)
    try:
        return np.asarray(values)
    finally:
        _reading_numbers.reset(token)


def is_reading_numbers() -> bool:
    """Tell whether `array_of_numbers` is converting an argument at this moment."""
    return _reading_numbers.get()


def optional_module(name: str, extra: str) -> ModuleType:
    """Import an optional package, or raise an error that names the extra that installs it."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        package = name.partition(".")[0]
        raise MissingDependencyError(
            f"This needs {package}. Install it, or symalg with the extra [{extra}]."
        ) from error


def one_per_axis(value: object, count: int) -> list[object]:
    """Return the items of a list, or a single value repeated for each of `count` axes."""
    if np.ndim(cast(ArrayLike, value)):
        return list(cast(Iterable[object], value))
    return [value] * count
