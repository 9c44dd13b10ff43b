"""The exception tree. Every error is a `SymalgError` and a fitting built-in."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from numpy.linalg import LinAlgError

if TYPE_CHECKING:
    from ..core.element import Element


class SymalgError(Exception):
    """Every error that symalg raises derives from this one. Keyword details become attributes."""

    def __init__(self, message: str, **details: object) -> None:
        super().__init__(message)
        self.__dict__.update(details)


class InputError(SymalgError, ValueError):
    """An argument has a value that cannot be used. `witness` shows why, where one exists."""

    witness: Any = None  # of a kind that each subclass names


class InputTypeError(InputError, TypeError):
    """An argument is of the wrong kind, or belongs to another algebra."""


class ParseError(InputError):
    """Text could not be read. `position` is the 0-based index of the fault in `text`."""

    text: str = ""
    position: int = 0


class InfiniteDimensionalError(InputError):
    """The relations leave infinitely many independent words."""


class NotAssociativeError(InputError):
    """A table or twist is not associative. `witness` is a triple of basis indices."""


class InvolutionError(InputError):
    """A map is no involution, or the algebra lacks the involution that a call needs."""


class NotSemisimpleError(InputError):
    """The algebra has a non-zero radical; `radical` is a basis of it."""

    radical: tuple[Element, ...] = ()


class NotIsomorphicError(InputError):
    """Two algebras differ in the `invariant` that the message names."""

    invariant: str = ""


class FileFormatError(InputError):
    """A file is damaged, of another kind, or from a newer release."""


class FileAccessError(SymalgError, OSError):
    """A file could not be read or written."""


class MissingFileError(FileAccessError, FileNotFoundError):
    """A file, or the folder for it, does not exist."""


class LimitError(SymalgError, ValueError, RuntimeError):
    """A stated limit was reached. `limit` is its name in `symalg.limits`."""

    limit: str = ""


class UndecidedError(SymalgError, ValueError, NotImplementedError):
    """An exact question could be neither proved nor refuted."""


class MissingDependencyError(SymalgError, ImportError):
    """An optional package is needed and is not installed."""


class LinearAlgebraError(SymalgError, LinAlgError):
    """A matrix is outside a function's domain, in `block` at `batch_index`."""

    block: int | None = None
    batch_index: tuple[int, ...] = ()


class NotInvertibleError(LinearAlgebraError, ZeroDivisionError):
    """There is no inverse. For an exact element x, `witness` is a non-zero y with x*y = 0."""

    witness: Element | None = None


class ConvergenceError(LinearAlgebraError, RuntimeError):
    """An iteration stopped early. `factors` is the result reached so far."""

    factors: Any = None  # what the call would have returned


class RoundingWarning(UserWarning):
    """A decimal that looks rounded became part of an algebra or a map, as an exact number."""
