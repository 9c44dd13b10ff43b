"""The shortcut for group algebras of abelian groups: the discrete Fourier transform."""

from __future__ import annotations

import math
from functools import cached_property
from itertools import combinations

import numpy as np
from flint import fmpq_poly, fmpz_poly

from ..blocks.component import Site, build_component
from ..core.action_table import ActionTable
from ..core.signed import signed_actions, signed_table
from ..exact.fields.block_field import BlockField
from ..exact.fields.number_field import NumberField
from ..exact.polynomials import ONE, THETA
from ..families.circulant import CyclicTable


class CyclicGrid:
    """The group as a product of cyclic ones. `basis[cell]` is a flat cell's basis index."""

    def __init__(self, orders: tuple[int, ...], basis: np.ndarray | None) -> None:
        self.orders = orders or (1,)
        self.basis = basis  # None where each cell is its own index
        self.half_shape = (*self.orders[:-1], self.orders[-1] // 2 + 1)

    @cached_property
    def frequencies(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Cells of the real FFT: the real ones, one per conjugate pair, and its partner or -1."""
        cells = np.indices(self.half_shape).reshape(len(self.orders), -1)
        negated = -cells % np.array(self.orders)[:, None]
        own = np.arange(cells.shape[1])
        flat = np.ravel_multi_index(tuple(negated), self.half_shape, mode="clip")
        partner = np.where(negated[-1] < self.half_shape[-1], flat, -1)
        is_first = (partner < 0) | (own < partner)
        return own[partner == own], own[is_first], partner[is_first]


def recognise_abelian(table: ActionTable) -> CyclicGrid | None:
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
    cayley, (identity,) = signed.targets, table.unit
    everything = np.arange(table.dim)
    orders, members = [], np.array([identity])
    while len(members) < table.dim:
        # Of the elements that meet the subgroup so far only in 1, one of largest order splits off.
        inside = np.isin(everything, members)
        power, order, alive = everything, np.zeros(table.dim, int), np.ones(table.dim, bool)
        for exponent in range(1, table.dim // len(members) + 1):
            order[alive & (power == identity)] = exponent
            alive &= ~inside[power]
            power = cayley[everything, power]
        best, powers = order.argmax(), [identity]
        while len(powers) < order[best]:
            powers.append(cayley[best, powers[-1]])
        orders.append(len(powers))
        members = cayley[np.ix_(members, powers)].ravel()
    return CyclicGrid(tuple(orders), members)


def fourier_sites(table: ActionTable, grid: CyclicGrid) -> list[Site]:
    """One site per frequency, in the order and with the signs of `numpy.fft.rfftn`."""
    orders, exponent = np.array(grid.orders), math.lcm(*grid.orders)
    indices = [next(iter(table.generator(g))) for g in range(table.generator_count)]
    cells = np.array(indices, int) if grid.basis is None else np.argsort(grid.basis)[indices]
    generators = np.transpose(np.unravel_index(cells, grid.orders)) * (exponent // orders)
    known: dict[tuple[int, ...], Site] = {}
    sites = []
    for cell in np.concatenate(grid.frequencies[:2]):
        frequency = np.array(np.unravel_index(cell, grid.half_shape))
        if tuple(frequency) not in known:
            n = math.lcm(*(orders // np.gcd(frequency, orders)).tolist())
            cyclotomic = NumberField(fmpq_poly(fmpz_poly.cyclotomic(n)))
            reciprocal = cyclotomic.reduce(THETA ** (n - 1))
            turns = (-(generators @ frequency) % exponent // (exponent // n)).tolist()
            component = build_component(
                [{(0, 0, 0): THETA**turn} for turn in turns],
                size=1,
                number_field=BlockField(cyclotomic.modulus, fmpq_poly(), reciprocal),
                squares=(),
                weights=(ONE,),
            )
            # The roots of a cyclotomic polynomial are listed by increasing angle.
            for root, unit in enumerate(u for u in range(n) if math.gcd(u, n) == 1):
                known[tuple(frequency * unit % orders)] = Site(component, root)
        sites.append(known[tuple(frequency)])
    return sites
