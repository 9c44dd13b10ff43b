"""Shortens long lists and texts for messages and displays, and holds a hint that many share."""

from __future__ import annotations

from collections.abc import Sequence


def listing(items: Sequence[str], most: int = 8, separator: str = ", ") -> str:
    """Join the first `most` items, and say how many more there are."""
    shown = list(items[:most])
    if len(items) > most:
        shown.append(f"… ({len(items) - most} more)")
    return separator.join(shown)


def shortened(text: str, most: int = 200) -> str:
    return text if len(text) <= most else text[:most] + " …"


COMPLEX_HINT = 'For complex scalars use complexify(A), or from_relations(..., scalars="C").'
