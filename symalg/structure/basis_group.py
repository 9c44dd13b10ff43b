"""The basis of a group algebra forms a group, which is read here from its products alone."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..base.errors import InputError
from ..base.limits import check_limit
from ..base.messages import shortened
from ..core.algebra import Algebra
from ..core.definition import definition_of, table_of
from ..core.element import from_vector
from ..exact.matrices.sparse import Vector


class BasisGroup:
    """This is the group of an algebra's basis elements, with its members numbered from 0.

    Member g is basis element ``stride * g``: with complex scalars, every other one is i·b. A basis
    that is no group raises InputError.
    """

    def __init__(self, algebra: Algebra) -> None:
        self._algebra, self._table = algebra, table_of(algebra)
        self.stride = 2 if definition_of(algebra).is_complex else 1
        self.order = algebra.dim // self.stride
        check_limit("max_dim", self.order, f"The size {self.order} of the basis")
        if (identity := self._member(self._table.unit)) is None:
            raise self._no_group("1 is no basis element", algebra.one)
        self.identity: int = identity
        self.generators: dict[int, np.ndarray] = {}  # s: the products g·s
        self.factors: dict[int, tuple[int, int]] = {}  # g·s: (g, s), with g listed earlier
        self._find_generators()

    def _find_generators(self) -> None:
        """Take as a generator each member that earlier ones do not reach, and fill `factors`."""
        identity = self.identity
        reached = [identity]
        for candidate in range(self.order):
            if candidate == identity or candidate in self.factors:
                continue
            self.generators[candidate] = self._right_action(candidate)
            for g in reached:
                for s, action in self.generators.items():
                    product = int(action[g])
                    if product != identity and product not in self.factors:
                        self.factors[product] = g, s
                        reached.append(product)

    def _member(self, vector: Vector) -> int | None:
        """Return the member that a vector is, or None if it is not one."""
        if list(vector.values()) != [self._table.field.one] or min(vector) % self.stride:
            return None
        return min(vector) // self.stride

    def _right_action(self, s: int) -> np.ndarray:
        """Return the products g·s for all members g."""
        table, algebra = self._table, self._algebra
        factor = table.basis_vector(self.stride * s)
        times_s, right = table.right_multiplier(factor), from_vector(algebra, factor)
        members = []
        for vector in map(table.basis_vector, range(0, table.dim, self.stride)):
            if (member := self._member(times_s(vector))) is None:
                left = from_vector(algebra, vector)
                product = shortened(str(left * right), 60)
                raise self._no_group(
                    f"{left} times {right} is {product}, which is no basis element", (left, right)
                )
            members.append(member)
        if self.identity not in members:
            raise self._no_group(f"{right} has no inverse", right)
        return np.array(members, np.min_scalar_type(self.order))

    def _no_group(self, reason: str, witness: object) -> InputError:
        return InputError(
            f"The basis of {self._algebra} is no group: {reason}. Make a group algebra with "
            "group_algebra(G), without a twist. For the blocks of any algebra use wedderburn(A).",
            witness=witness,
        )

    @cached_property
    def cayley(self) -> np.ndarray:
        """Return the multiplication table, in which ``cayley[g, h]`` is g·h."""
        columns = np.empty((self.order, self.order), np.min_scalar_type(self.order))
        columns[self.identity] = np.arange(self.order)
        for product, (g, s) in self.factors.items():
            columns[product] = self.generators[s][columns[g]]
        return columns.T

    def powers(self, g: int) -> Iterator[int]:
        """Yield 1, g, g², …, stopping before 1 comes again."""
        yield self.identity
        power, times_g = g, self.cayley[:, g]
        while power != self.identity:
            yield power
            power = times_g.item(power)

    def conjugacy_classes(self) -> list[list[int]]:
        """Return the conjugacy classes, each in the order of the basis."""
        inverses = (self.cayley == self.identity).argmax(axis=0)
        classes, is_seen = [], np.zeros(self.order, bool)
        for g in range(self.order):
            if not is_seen[g]:
                conjugates = np.unique(self.cayley[self.cayley[:, g], inverses])
                is_seen[conjugates] = True
                classes.append(conjugates.tolist())
        return classes
