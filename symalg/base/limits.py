"""The limits that turn a hopeless computation into a quick error."""

from __future__ import annotations

import threading
from numbers import Integral

from .errors import InputError, LimitError

_DEFAULTS = {
    "max_dim": 8192,
    "max_search_dim": 2048,
    "max_word_length": 4096,
    "max_terms": 200_000,
    "max_completion_steps": 4_000_000,
    "max_bits": 1_000_000,
    "max_field_degree": 1024,
    "max_simplify_rows": 128,
    "max_matrix_size": 2048,
    "max_split_dim": 1024,
    "max_entries": 50_000_000,
    "max_rotations": 5_000_000,
    "max_qr_steps": 20_000,
    "max_support": 20_000_000,
}
_current = dict(_DEFAULTS)


class _Change:
    """The values that one call of `limits` set, and the thread that made the call."""

    def __init__(self, values: dict[str, int]) -> None:
        self.values = values
        self.thread = threading.get_ident()
        self.is_block = False  # True once a `with` statement has entered it


# The changes in force, oldest first. A block takes out its own wherever that stands, since
# restoring the values that it found would bring back those of another thread's block.
_changes: list[_Change] = []
_lock = threading.RLock()


def _begin(change: _Change) -> None:
    with _lock:
        _changes.append(change)
        _current.update(change.values)


def _end(block: _Change) -> None:
    """Take a ``with`` block's change out of force, and work out the limits from the others."""
    with _lock:
        position = _changes.index(block)
        # What the block's own code changed for good ends with it too.
        for later in _changes[position + 1 :]:
            if later.thread == block.thread and not later.is_block:
                later.values = {k: v for k, v in later.values.items() if k not in block.values}
        del _changes[position]
        values = dict(_DEFAULTS)
        for change in _changes:
            values.update(change.values)
        _current.update(values)


class limits:
    """Change limits, for good or for the length of a ``with`` block.

    They hold for all threads. Where blocks overlap, the one that began last counts.

    Parameters
    ----------
    **changes : int
        New values by name. ``limits()`` shows all names and their current values.

    Examples
    --------
    >>> with sa.limits(max_dim=20_000):
    ...     sa.clifford(14).dim
    16384
    """

    def __init__(self, **changes: int) -> None:
        for name, value in changes.items():
            if name not in _current:
                raise InputError(f"There is no limit {name!r}; choose from {', '.join(_current)}.")
            if not isinstance(value, Integral) or value < 1:
                raise InputError(f"The limit {name} must be a positive integer, not {value!r}.")
        self._change = _Change({name: int(value) for name, value in changes.items()})
        if changes:
            _begin(self._change)

    def __enter__(self) -> limits:
        with _lock:
            if self._change.is_block or not self._change.values:  # not in force: begin anew
                _begin(self._change)
            self._change.is_block = True
        return self

    def __exit__(self, *_: object) -> None:
        _end(self._change)

    def __getitem__(self, name: str) -> int:
        return _current[name]

    def __repr__(self) -> str:
        return f"limits({', '.join(f'{name}={value}' for name, value in _current.items())})"


def limit(name: str) -> int:
    return _current[name]


def limit_advice(name: str) -> str:
    """Return the end of an error message, which states a limit and says how to raise it."""
    return f"the limit {name} = {_current[name]}. Raise it with symalg.limits({name}=...)."


def check_limit(name: str, value: float, what: str) -> None:
    """Raise `LimitError` if a value exceeds the named limit. `what` begins the message."""
    if value > _current[name]:
        raise LimitError(f"{what} exceeds {limit_advice(name)}", limit=name)
