"""Long things made short, for messages and displays."""

from __future__ import annotations

from collections.abc import Sequence


def listing(items: Sequence[str], most: int = 8, separator: str = ", ") -> str:
    rest = [f"… ({len(items) - most} more)"] if len(items) > most else []
    return separator.join([*items[:most], *rest])


def shortened(text: str, most: int = 200) -> str:
    return text if len(text) <= most else text[:most] + " …"


COMPLEX_HINT = 'For complex scalars use complexify(A), or from_relations(..., scalars="C").'
