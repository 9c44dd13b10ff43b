"""Assignment changes one matrix and no other, and says so where that makes it pointless.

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
    """NumPy ties a view of a view to the memory's owner, unless that is no array. This is none."""

    def __init__(self, array: np.ndarray) -> None:
        self._array, self.__array_interface__ = array, array.__array_interface__


class _UnreadWrite:
    """Warns when it is dropped, unless it was read."""

    was_read = False

    # The default outlives the module's names when the interpreter ends.
    def __del__(self, warn: Callable[..., None] = warnings.warn) -> None:
        if not self.was_read:
            warn(_LOST, RuntimeWarning, stacklevel=2)


class HoldsArray:
    _stored: np.ndarray  # for its shape and dtype; its values are read through `_array`
    _is_own = False
    _lent: weakref.ref[np.ndarray] | None = None
    _unread: _UnreadWrite | None = None
    _is_part = False

    @property
    def _array(self) -> np.ndarray:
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
        """Takes an array that others may see too."""
        self._stored, self._is_own, self._lent = array, False, None

    def _write(self, key: tuple[slice | np.ndarray, ...], values: np.ndarray) -> None:
        is_in_memory = isinstance(self._stored, np.ndarray)
        if not self._is_own or (self._lent and self._lent() is not None):
            self._hold(self._stored.copy())  # of a Dask array, the graph alone
        self._stored[key] = values if is_in_memory else values.copy()
        self._is_own = is_in_memory
        if self._is_part:
            self._unread = self._unread or _UnreadWrite()
            self._unread.was_read = False

    def __getstate__(self) -> dict[str, object]:
        """A copy or a pickle is one more reader of the array."""
        private = ("_stored", "_is_own", "_is_part", "_lent", "_unread")
        return {k: v for k, v in vars(self).items() if k not in private} | {"_array": self._array}

    def __setstate__(self, state: Mapping[str, np.ndarray]) -> None:
        vars(self).update((k, v) for k, v in state.items() if k != "_array")
        self._stored = state["_array"]


Holder = TypeVar("Holder", bound=HoldsArray)


def as_update(old: HoldsArray, new: Holder) -> Holder:
    """Marks the result of ``old += …``, which in NumPy would have been written into `old`."""
    if old._is_part and isinstance(new, HoldsArray):
        new._is_part, new._unread = True, _UnreadWrite()
    return new


def as_part(M: Holder) -> Holder:
    """Marks a new matrix that in NumPy would be a view, so that a lost assignment to it warns."""
    M._is_part = True
    return M
