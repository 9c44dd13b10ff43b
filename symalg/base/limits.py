"""The limits that turn a hopeless computation into a quick error."""

from __future__ import annotations

from numbers import Integral

from .errors import InputError, LimitError

_current = {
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


class limits:
    """Change limits, for good or for the length of a ``with`` block.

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
        self._before = {name: _current[name] for name in changes}
        _current.update({name: int(value) for name, value in changes.items()})

    def __enter__(self) -> limits:
        return self

    def __exit__(self, *_: object) -> None:
        _current.update(self._before)

    def __getitem__(self, name: str) -> int:
        return _current[name]

    def __repr__(self) -> str:
        return f"limits({', '.join(f'{name}={value}' for name, value in _current.items())})"


def limit(name: str) -> int:
    return _current[name]


def limit_advice(name: str) -> str:
    return f"the limit {name} = {_current[name]}. Raise it with symalg.limits({name}=...)."


def check_limit(name: str, value: float, what: str) -> None:
    if value > _current[name]:
        raise LimitError(f"{what} exceeds {limit_advice(name)}", limit=name)
