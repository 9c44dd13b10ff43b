"""Recognises a Clifford algebra on a basis of blades, however it was built."""

from __future__ import annotations

from functools import lru_cache
from itertools import combinations_with_replacement

from ..base.errors import InputError
from ..exact.sparse import combination
from .definition import Definition


@lru_cache(maxsize=16)
def grades(algebra: Definition) -> tuple[int, ...]:
    table = algebra.table
    is_clifford = table.dim == 2**table.generator_count and len(table.unit) == 1
    for a, b in combinations_with_replacement(range(table.generator_count), 2):
        if not is_clifford:
            break
        both_orders = ((1, table.apply(g, table.generator(h))) for g, h in [(a, b), (b, a)])
        anticommutator = combination(both_orders)
        # Words are blades only for orthogonal generators; a known metric comes with wedge products.
        may_be_scalar = a == b or algebra.metric is not None
        is_clifford = set(anticommutator) <= (set(table.unit) if may_be_scalar else set())
    if not is_clifford:
        raise InputError(
            f"Grades need a Clifford algebra on a basis of blades, and {algebra} is not one. "
            "Use clifford(), from_galgebra(), or anticommuting generators with scalar squares."
        )
    return tuple(max(map(len, table.spelling(k))) for k in range(table.dim))
