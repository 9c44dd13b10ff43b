"""What an isomorphism needs of float matrices. They are a higher layer, which provides it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .block_map import BlockMap
from .float_maps import FloatImage

if TYPE_CHECKING:
    from ..numeric.matrix import Matrix


class FloatBlocks(tuple[FloatImage, ...]):
    """The blocks of a float matrix. Those of a 1 x 1 matrix would pass for an element's."""


class FloatMatrices(NamedTuple):
    kind: type
    to_blocks: Callable[..., FloatBlocks]
    from_blocks: Callable[[BlockMap, Sequence[np.ndarray]], Matrix]


_provided: FloatMatrices


def provide(matrices: FloatMatrices) -> None:
    global _provided
    _provided = matrices


def float_matrices() -> FloatMatrices:
    return _provided
