"""An algebra is read from its generators and relations in a TOML file."""

from __future__ import annotations

import difflib
import re
import tomllib
import unicodedata
from collections.abc import Sequence

from ..base.errors import FileFormatError
from ..core.algebra import Algebra
from ..core.definition import imaginary_names
from ..families.relations import from_relations
from ..text.tokens import read_names
from .expression_data import Json
from .text_files import FilePath, require_decoded

_REQUIRED_KEYS = ("generators", "relations")
_KEYS = (*_REQUIRED_KEYS, "involution", "parameters", "scalars")
_STRINGS = (r'"""(?:\\.|[^\\])*?"{3,5}', r"'''.*?'{3,5}", r'"(?:\\.|[^"\\\n])*"', r"'[^'\n]*'")
_STRING_OR_COMMENT = re.compile(f"({'|'.join(_STRINGS)})|#[^\\n]*", re.DOTALL)


def _by_known_key(table: dict[str, Json], known: Sequence[str], where: str) -> dict[str, Json]:
    """Return a table with its keys spelled as in `known`, and refuse any other key.

    Letter case matters only where it tells two known keys apart.
    """
    result = {}
    for key, value in table.items():
        if key in known:
            matches = [key]
        else:
            matches = [k for k in known if k.casefold() == key.strip().casefold()]
        if len(matches) != 1:
            close = difflib.get_close_matches(key.casefold(), known, 1)
            hint = f" Did you mean {close[0]!r}?" if close else ""
            if key.casefold() in _KEYS:
                hint = " Move it above [involution]."
            raise FileFormatError(
                f"Unknown key {key!r} in {where}; the keys are {', '.join(known)}.{hint}"
            )
        if matches[0] in result:
            raise FileFormatError(f"The key {matches[0]!r} occurs twice in {where}. Keep one.")
        result[matches[0]] = value
    return result


def _without_comments(text: str) -> str:
    """Remove comments, whose encoding does not matter, and make all kinds of space plain."""
    text = _STRING_OR_COMMENT.sub(r"\1", text)
    return "".join(" " if unicodedata.category(c) == "Zs" else c for c in text)


def from_toml(text: str, path: FilePath) -> Algebra:
    """Return the algebra that a TOML text presents. `path` only names it in errors."""
    text = _without_comments(text)
    require_decoded(text, path)
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = " Use straight quotes." if set(text) & set("“”‘’") else ""
        raise FileFormatError(f"{path} is not valid TOML: {error}.{hint}") from None
    table = _by_known_key(table, _KEYS, str(path))
    involution = table.get("involution")
    if isinstance(involution, dict) and "generators" in table:
        names = read_names(table["generators"], "generators")
        if str(table.get("scalars")).strip().upper() == "C":
            names += tuple(imaginary_names(names))[:1]
        involution = _by_known_key(involution, names, f"[involution] of {path}")
    for key in _REQUIRED_KEYS:
        if key not in table:
            raise FileFormatError(
                f'{path} has no {key}. It needs generators = "i j" and relations = ["i^2 = -1", …].'
            )
    scalars = table.get("scalars", "R")
    return from_relations(
        table["generators"],
        table["relations"],
        involution=involution,
        parameters=table.get("parameters", ()),
        scalars=scalars.strip().upper() if isinstance(scalars, str) else scalars,
    )
