"""Services that higher layers lend to `Element`, so that imports still point down.

`x.star()` may need the isomorphism, `x.exp()` needs the numerics, and `A(mv)` needs galgebra.
"""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

services: dict[str, Callable[..., Any]] = {}


def provides(name: str) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        services[name] = function
        return function

    return register
