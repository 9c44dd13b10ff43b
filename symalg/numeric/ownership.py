"""Who else can see an array or a matrix, so that assignment changes one matrix and no other.

Every view of an array refers to it, so its reference count tells. What the interpreter adds to a
count depends on its version, and is measured here on stand-ins.
"""

from __future__ import annotations

import dis
from sys import getrefcount
from types import FrameType

import numpy as np


class HoldsArray:
    _array: np.ndarray

    def _references(self) -> int:
        return getrefcount(self._array)

    def _is_sole_owner(self) -> bool:
        if self._references() > _UNSHARED:
            return False
        return self._array.flags.owndata and self._array.flags.writeable


class _StandIn(HoldsArray):
    def __init__(self) -> None:
        self._array = np.empty(0)

    def __setitem__(self, name: str, counts: dict[str, int]) -> None:
        counts[name] = getrefcount(self)


def _count_of_a_temporary() -> int:
    """Within `__setitem__`; or 0 where it cannot be told from that of a variable."""
    counts: dict[str, int] = {}
    variable = _StandIn()
    variable["variable"] = _StandIn()["temporary"] = counts
    return counts["temporary"] if counts["temporary"] < counts["variable"] else 0


_UNSHARED = _StandIn()._references()
_TEMPORARY = _count_of_a_temporary()


def is_lost_assignment(references: int, frame: FrameType | None) -> bool:
    """Whether the `__setitem__` running in `frame` has a target that nobody will see again."""
    if references > _TEMPORARY or frame is None or (caller := frame.f_back) is None:
        return False
    return caller.f_code.co_code[caller.f_lasti] == dis.opmap["STORE_SUBSCR"]
