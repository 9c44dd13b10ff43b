"""Tries several bases for each block, and keeps the one whose entries are shortest.

Many frames are planned in floats, over the block's own field and over a few larger ones. Only the
most promising plans are carried out exactly and measured, and the old basis competes with them.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from ...base.limits import limit
from ...base.progress import heartbeat, progress
from ...blocks.component import Component, Site
from ...core.definition import Definition
from ...exact.polynomials import ONE
from .alignment import BasisPlan, best_plan
from .block_space import BlockSpace
from .frames import FrameFinder
from .larger_fields import has_conjugation, over_larger_fields
from .lengths import EntryLength, length_of
from .rebasing import rebased

_MOST_EXTENDED_ENTRIES = 512  # rational numbers per image, over a larger field
_EFFORT = 30_000  # divided by the cost of one frame, this bounds how many are tried
_MOST_BITS = 300  # beyond this, floats could overflow
_LARGER_FIELDS = 2
_FINALISTS = 3  # plans per field that are carried out exactly
_GAIN = 0.85  # the generators may get longer only if the other elements shrink to this


class _BasisCandidate(NamedTuple):
    """A plan, with the space and the sites over the field that it was made for."""

    plan: BasisPlan
    space: BlockSpace
    sites: list[Site]


def simpler_sites(algebra: Definition, sites: Sequence[Site]) -> tuple[Site, ...]:
    """Return a unitarily equivalent block for each site, with entries that are no longer.

    Length is judged as ``ExactMaps(..., is_simplified=True)`` shows them. The result is not
    verified here.
    """
    # A star that only the blocks define is checked on SymPy values, which is slow in large fields.
    if algebra.involution is None and any(site.component.degree > 2 for site in sites):
        return tuple(sites)
    families = defaultdict(list)
    for site in sites:
        families[site.component, site.field].append(site)
    simpler: dict[Site, Site] = {}
    with progress("Simplifying", "blocks", len(sites)) as bar:
        for family in families.values():
            simpler |= zip(family, _simplest(algebra, family))
            bar.update(len(family))
    return tuple(simpler[site] for site in sites)


def _simplest(algebra: Definition, family: list[Site]) -> list[Site]:
    """Choose the best basis for sites that share a component, and so can share a basis."""
    component = family[0].component
    if (
        component.size * component.units == 1
        or component.rows > limit("max_simplify_rows")
        or _has_unit_entries(component)
        or _height(component) > _MOST_BITS
        or not all(map(has_conjugation, family))
    ):
        return family
    space, ceiling, lengths = BlockSpace(family[0], algebra.table), math.inf, []
    for sites in _candidates(algebra, space, family):
        length = length_of(algebra, sites[0], ceiling)
        lengths.append((length, sites))
        ceiling = min(ceiling, 2 * length.total)
    if not lengths:
        return family
    before = length_of(algebra, family[0], ceiling)
    is_group = len(space.unitary) == len(space.elements)

    def is_fair(length: EntryLength) -> bool:
        # In a group the generators are elements like any other, so they may get longer.
        is_worth_it = is_group and length.others < _GAIN * before.others
        return length.characters <= before.characters or is_worth_it

    best, least = family, before.total
    for length, sites in lengths:
        if is_fair(length) and length.total < least:
            best, least = sites, length.total
    return best


def _height(component: Component) -> int:
    """Return the bits of the longest rational number in a component."""
    numbers = [value.coeffs() for value in component.weights + component.squares]
    numbers += [image.entries() for image in component.images]
    return max(value.height_bits() for value in chain(*numbers))


def _has_unit_entries(component: Component) -> bool:
    """Say whether each generator has at most one entry per column, which is ±1, ±i, ±j or ±k."""
    if any(value != ONE for value in component.weights + component.squares):
        return False
    if component.degree > 1 and component.number_field.modulus.coeffs() != [1, 0, 1]:
        return False
    columns = (column for image in component.images for column in image.transpose().tolist())
    return all([abs(x) for x in column if x] in ([], [1]) for column in columns)


def _plans(space: BlockSpace, lead: int | None) -> list[BasisPlan]:
    """Return the few plans with the least disorder, and that of the first frame."""
    size, rows = space.size, space.component.rows
    affordable = 3 + _EFFORT // (rows * max(rows, size**2))
    count = min(12 * (size - 1), 36 if lead is None else 9, affordable)
    plans, seen = [], set()
    for frame in FrameFinder(space).frames(count, lead):
        key = frozenset(str(line.basis) for line in frame)
        if key in seen:
            continue
        seen.add(key)
        plan = best_plan(space, frame)
        if plan is not None:
            plans.append(plan)
    # Plans of equal disorder are probably alike, so the earliest stands for all.
    distinct = {plan.disorder: plan for plan in reversed(plans)}
    finalists = sorted(distinct)[:_FINALISTS]
    # The first frame, from the chain of the generators, suits algebras in which few entries repeat.
    if plans and plans[0].disorder not in finalists:
        finalists.append(plans[0].disorder)
    return [distinct[disorder] for disorder in finalists]


def _candidates(algebra: Definition, own: BlockSpace, family: list[Site]) -> Iterator[list[Site]]:
    """Yield the family's sites on each new basis, the most promising first."""
    found = [_BasisCandidate(plan, own, family) for plan in _plans(own, None)]
    most_rows = min(limit("max_simplify_rows"), _MOST_EXTENDED_ENTRIES // own.size)
    larger = over_larger_fields(own, family, most_rows if algebra.involution else 0)
    for sites, lead in islice(larger, _LARGER_FIELDS):
        # A larger field must promise more than the fields before it.
        least = min((option.plan.disorder for option in found), default=math.inf)
        space = BlockSpace(sites[0], algebra.table)
        better = [plan for plan in _plans(space, lead) if plan.disorder < least]
        found += [_BasisCandidate(plan, space, sites) for plan in better]
        if any(plan.disorder < least / 2 for plan in better):
            break
    for plan, space, sites in sorted(found, key=lambda option: option.plan.disorder):
        heartbeat()
        component = rebased(space, plan)
        if component is not None:
            yield [Site(component, site.root) for site in sites]
