"""Finds the blocks of the group algebra of an abelian group, without the general search.

The group is written as a product of cyclic groups, which lays its elements out on a grid. The
blocks are then the frequencies of the discrete Fourier transform on that grid.
"""

from __future__ import annotations

import math
from functools import cached_property
from itertools import combinations

import numpy as np
from flint import fmpq_poly, fmpz_poly

from ..blocks.component import Component, Site, build_component
from ..core.action_table import ActionTable
from ..core.signed import signed_actions, signed_table
from ..exact.fields.block_field import BlockField
from ..exact.fields.number_field import NumberField
from ..exact.polynomials import ONE, THETA
from ..families.circulant import CyclicTable


class CyclicGrid:
    """An abelian group as a product of cyclic groups, with one cell of a grid for each element.

    `basis[cell]` is the basis index of a cell of the flattened grid. `half_shape` is the shape of
    the grid's real FFT.
    """

    def __init__(self, orders: tuple[int, ...], basis: np.ndarray | None) -> None:
        self.orders = orders or (1,)
        self.basis = basis  # None where each cell is its own index
        self.half_shape = (*self.orders[:-1], self.orders[-1] // 2 + 1)

    @cached_property
    def frequencies(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Three arrays of flat cells of the real FFT.

        They hold the real frequencies, one frequency of each conjugate pair, and the other of that
        pair, or -1 where the real FFT leaves it out.
        """
        cells = np.indices(self.half_shape).reshape(len(self.orders), -1)
        negated = -cells % np.array(self.orders)[:, None]
        own = np.arange(cells.shape[1])
        flat = np.ravel_multi_index(tuple(negated), self.half_shape, mode="clip")
        partner = np.where(negated[-1] < self.half_shape[-1], flat, -1)
        is_first = (partner < 0) | (own < partner)
        return own[partner == own], own[is_first], partner[is_first]


def recognise_abelian(table: ActionTable) -> CyclicGrid | None:
    """Return the grid of the basis if it is an abelian group, and otherwise None."""
    if isinstance(table, CyclicTable):
        return CyclicGrid(table.orders, None)
    if not table.field.is_rational or list(table.unit.values()) != [1]:
        return None
    for a, b in combinations(table.essential_generators, 2):
        if table.apply(a, table.generator(b)) != table.apply(b, table.generator(a)):
            return None
    actions = signed_actions(table)
    if actions is None or any(
        (a.sign != 1).any() or len(set(a.targets)) < table.dim for a in actions
    ):
        return None
    signed = signed_table(table)
    assert signed is not None
    (identity,) = table.unit
    return _cyclic_factors(signed.targets, identity)


def _cyclic_factors(cayley: np.ndarray, identity: int) -> CyclicGrid:
    """Split an abelian group, given by its Cayley table, into cyclic groups."""
    size = len(cayley)
    everything = np.arange(size)
    orders, members = [], np.array([identity])
    while len(members) < size:
        # Of the elements that meet the subgroup so far only in 1, one of largest order splits off.
        is_member = np.isin(everything, members)
        power, order, stays_outside = everything, np.zeros(size, int), np.ones(size, bool)
        for exponent in range(1, size // len(members) + 1):
            order[stays_outside & (power == identity)] = exponent
            stays_outside &= ~is_member[power]
            power = cayley[everything, power]
        best, powers = order.argmax(), [identity]
        while len(powers) < order[best]:
            powers.append(cayley[best, powers[-1]])
        orders.append(len(powers))
        members = cayley[np.ix_(members, np.array(powers))].ravel()
    return CyclicGrid(tuple(orders), members)


def _character(order: int, exponents: list[int]) -> Component:
    """Return the 1 x 1 component that sends the generators to these powers of a root of unity."""
    cyclotomic = NumberField(fmpq_poly(fmpz_poly.cyclotomic(order)))
    reciprocal = cyclotomic.reduce(THETA ** (order - 1))
    return build_component(
        [{(0, 0, 0): THETA**exponent} for exponent in exponents],
        size=1,
        number_field=BlockField(cyclotomic.modulus, fmpq_poly(), reciprocal),
        squares=(),
        weights=(ONE,),
    )


def fourier_sites(table: ActionTable, grid: CyclicGrid) -> list[Site]:
    """Return one site per frequency, in the order and with the signs of `numpy.fft.rfftn`."""
    orders, exponent = np.array(grid.orders), math.lcm(*grid.orders)
    indices = [next(iter(table.generator(g))) for g in range(table.generator_count)]
    cells = np.array(indices, int) if grid.basis is None else np.argsort(grid.basis)[indices]
    generators = np.transpose(np.unravel_index(cells, grid.orders)) * (exponent // orders)
    known: dict[tuple[int, ...], Site] = {}
    sites = []
    for cell in np.concatenate(grid.frequencies[:2]):
        frequency = np.array(np.unravel_index(cell, grid.half_shape))
        if tuple(frequency) not in known:
            order = math.lcm(*(orders // np.gcd(frequency, orders)).tolist())
            turns = -(generators @ frequency) % exponent // (exponent // order)
            component = _character(order, turns.tolist())
            # Multiples of the frequency by units are its Galois conjugates, and share the
            # component. The roots of a cyclotomic polynomial are listed by increasing angle.
            units = [u for u in range(order) if math.gcd(u, order) == 1]
            for root, unit in enumerate(units):
                known[tuple(frequency * unit % orders)] = Site(component, root)
        sites.append(known[tuple(frequency)])
    return sites
