"""Finds the first block that fails a check. A check returns a fault in words, or None."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cache
from typing import TypeVar

from ..base.progress import progress

Data = TypeVar("Data", bound=Hashable)


def first_fault(blocks: Sequence[Data], check: Callable[[Data], str | None]) -> str | None:
    """Check the blocks in order, and return the first fault with the number of its block."""
    for number, block in enumerate(blocks):
        if fault := check(block):
            return f"{fault} in block {number}"
    return None


def first_shared_fault(blocks: Sequence[Data], check: Callable[[Data], str | None]) -> str | None:
    """Return the `first_fault` of a long check, made once on data that conjugate blocks share."""
    once = cache(check)
    with progress("Verifying", "blocks", len(blocks)) as bar:

        def counted(block: Data) -> str | None:
            bar.update()
            return once(block)

        return first_fault(blocks, counted)
