"""A prefix and a formula's name are the only text of a user's that becomes code."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

from ...base.errors import InputError, InputTypeError


def require_identifier(text: object, what: str) -> str:
    if not isinstance(text, str):
        raise InputTypeError(f"{what} must be text, not {type(text).__name__}.")
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", text):
        raise InputError(
            f"{what} {text[:60]!r} is no identifier. Use ASCII letters, digits and underscores, "
            "with no digit first."
        )
    return text


def require_free(names: Iterable[str], is_taken: Callable[[str], bool], language: str) -> None:
    for name in filter(is_taken, names):
        raise InputError(
            f"{name!r} is reserved or not allowed as the name of a function in {language}. "
            "Choose another name or prefix."
        )
