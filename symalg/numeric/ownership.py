"""Makes an assignment change one matrix and no other, and warns if it is therefore lost.

A matrix shares its array freely until it is assigned to. From then on it has a copy of its own,
which it lends out as a view. It copies again only if such a view is still in use.
"""

from __future__ import annotations

import warnings
import weakref
from collections.abc import Callable, Mapping
from typing import TypeVar

import numpy as np

_LOST = (
    "An assignment was lost: M[i], M.T and the X of `for X in M` are matrices of their own, and "
    "this one was changed and never used. Use a single index, as in M[i, j] = x, or work on a "
    ".copy()."
)


class _Loan:
    """A stand-in for an array, so that a view of it lives as long as any view of that view.

    NumPy ties a view of a view directly to the memory's owner, unless that owner is no array.
    """

    def __init__(self, array: np.ndarray) -> None:
        self._array, self.__array_interface__ = array, array.__array_interface__


class _UnreadWrite:
    """A token for an assignment to a part, which warns if it is dropped before being read."""

    was_read = False

    # The default outlives the module's names when the interpreter ends.
    def __del__(self, warn: Callable[..., None] = warnings.warn) -> None:
        if not self.was_read:
            warn(_LOST, RuntimeWarning, stacklevel=2)


class HoldsArray:
    """The base of float matrices, which copies a shared array before assigning to it."""

    _stored: np.ndarray  # for its shape and dtype; its values are read through `_array`
    _is_own = False  # `_stored` is this matrix's own copy
    _lent: weakref.ref[np.ndarray] | None = None  # the view of that copy that others may hold
    _is_part = False  # in NumPy this matrix would be a view, as M[i] and M.T are
    _unread: _UnreadWrite | None = None  # the last assignment to such a part

    @property
    def _array(self) -> np.ndarray:
        """The coefficients, for reading. A copy of the matrix's own is lent out as a view."""
        if self._unread is not None:
            self._unread.was_read = True
        if not self._is_own:
            return self._stored
        view = self._lent() if self._lent else None
        if view is None:
            view = np.asarray(_Loan(self._stored))
            self._lent = weakref.ref(view)
        return view

    def _hold(self, array: np.ndarray) -> None:
        """Store an array that others may see too."""
        self._stored, self._is_own, self._lent = array, False, None

    def _write(self, key: tuple[slice | np.ndarray, ...], values: np.ndarray) -> None:
        """Assign to the coefficients, after copying them if anyone else can see them."""
        is_in_memory = isinstance(self._stored, np.ndarray)
        is_lent = self._lent is not None and self._lent() is not None
        if not self._is_own or is_lent:
            self._hold(self._stored.copy())  # of a Dask array, the graph alone
        self._stored[key] = values if is_in_memory else values.copy()
        self._is_own = is_in_memory
        if self._is_part:
            if self._unread is None:
                self._unread = _UnreadWrite()
            self._unread.was_read = False

    def __getstate__(self) -> dict[str, object]:
        """Give a copy or a pickle the array as to any other reader, without the bookkeeping."""
        private = ("_stored", "_is_own", "_is_part", "_lent", "_unread")
        return {k: v for k, v in vars(self).items() if k not in private} | {"_array": self._array}

    def __setstate__(self, state: Mapping[str, np.ndarray]) -> None:
        vars(self).update((k, v) for k, v in state.items() if k != "_array")
        self._stored = state["_array"]


Holder = TypeVar("Holder", bound=HoldsArray)


def as_update(old: HoldsArray, new: Holder) -> Holder:
    """Mark the result of ``part += …`` as unread, since NumPy would have changed the whole."""
    if old._is_part and isinstance(new, HoldsArray):
        new._is_part, new._unread = True, _UnreadWrite()
    return new


def as_part(M: Holder) -> Holder:
    """Mark a new matrix that in NumPy would be a view, so that a lost assignment to it warns."""
    M._is_part = True
    return M
