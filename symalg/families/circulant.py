"""This module makes the group algebras of products of cyclic groups."""

from __future__ import annotations

import math
from itertools import combinations

from flint import fmpq

from ..base.arguments import integer
from ..base.errors import InputError
from ..base.limits import check_limit
from ..core.action_table import FormulaTable
from ..core.algebra import Algebra
from ..core.definition import Definition
from ..core.words import Polynomial, Relation
from ..exact.fields.rationals import RATIONALS
from ..exact.matrices.sparse import Vector


class CyclicTable(FormulaTable):
    """This table reads a basis index as the generators' exponents, in row-major order."""

    def __init__(self, orders: tuple[int, ...]) -> None:
        self.orders = orders
        self.field, self.unit = RATIONALS, {0: fmpq(1)}
        self.dim, self.generator_count = math.prod(orders), len(orders)
        # Each generator has its order, and the stride of its exponent in a basis index.
        self._axes = [(n, math.prod(orders[g + 1 :])) for g, n in enumerate(orders)]

    @property
    def key(self) -> tuple[str, tuple[int, ...]]:
        return "circulant", self.orders

    def product(self, left: int, right: int) -> Vector:
        return {sum((left // s + right // s) % n * s for n, s in self._axes): fmpq(1)}

    def act(self, generator: int, index: int) -> Vector:
        order, stride = self._axes[generator]
        return self.product(stride if order > 1 else 0, index)

    def spelling(self, index: int) -> Polynomial:
        return {"".join(chr(g) * (index // s % n) for g, (n, s) in enumerate(self._axes)): fmpq(1)}


def circulant(*orders: int) -> Algebra:
    """Return the group algebra of a product of cyclic groups, on monomials in row-major order.

    Nothing is stored, and float work goes through the FFT, so the dimension may reach
    ``max_dim**2``.

    Parameters
    ----------
    *orders : int
        The orders of the generators ``z1 … zκ``, or of ``z`` if there is only one.

    Examples
    --------
    >>> sa.circulant(2, 3).basis
    (1, z2, z2^2, z1, z1*z2, z1*z2^2)
    """
    if not orders:
        raise InputError("circulant needs at least one order, as in circulant(8).")
    sizes = tuple(integer(n, "An order", least=1) for n in orders)
    check_limit("max_dim", math.isqrt(math.prod(sizes)), "The square root of the dimension")
    names = ["z"] if len(sizes) == 1 else [f"z{g + 1}" for g in range(len(sizes))]
    one = fmpq(1)
    relations = [
        Relation(f"{names[g]}^{n} = 1", {chr(g) * n: one, "": -one}) for g, n in enumerate(sizes)
    ]
    relations += [
        Relation(f"{x}*{y} = {y}*{x}", {chr(a) + chr(b): one, chr(b) + chr(a): -one})
        for (a, x), (b, y) in combinations(enumerate(names), 2)
    ]
    label = f"ℝ[{' × '.join(f'C{n}' for n in sizes)}]"
    return Algebra(Definition(CyclicTable(sizes), names, label, relations=relations))
