"""The characters of a group algebra, as the traces of its blocks."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp
from flint import acb, fmpq_poly

from ..base.progress import progress
from ..blocks.component import Component, Evaluator, Site
from ..core.action_table import ActionTable
from ..core.algebra import Algebra, require_algebra
from ..core.definition import table_of
from ..core.words import WordValues
from ..exact.balls import root_of_unity
from ..exact.polynomials import ONE, to_rational
from ..exact.precision import working_precision
from ..exact.writing.cyclotomic_sums import cyclotomic_sum, unit_root
from ..families.algebra_names import from_name
from ..families.groups import group_algebra
from ..structure.basis_group import BasisGroup
from .character_tables import CharacterTable
from .isomorphism import block_map_of
from .wedderburn import wedderburn

if TYPE_CHECKING:
    from sympy.combinatorics import PermutationGroup
    from sympy.combinatorics.fp_groups import FpGroup

_BITS = 64


def character_table(A: Algebra | str | PermutationGroup | FpGroup) -> CharacterTable:
    """The exact characters of a finite group: one row per block of ``wedderburn(A)``.

    A row holds the traces of its block of ``iso(g)``, which is a complex irreducible character.
    A row of type ℂ also stands for its conjugate, unless `A` has complex scalars: then each
    complex character has a block and a row of its own.

    Parameters
    ----------
    A : Algebra, str or SymPy group
        Any algebra whose basis is a group. A group, or its name, stands for its real algebra.

    Raises
    ------
    InputError
        If the basis is no group, as in a Clifford algebra or a twisted group algebra.

    Examples
    --------
    >>> table = sa.character_table(sa.from_name("R[S3]"))
    >>> table.sizes, list(table)
    ((1, 3, 2), [(1, 1, 1), (1, -1, 1), (2, 0, -1)])
    """
    if isinstance(A, str):
        A = from_name(A) if "[" in A else group_algebra(A)
    elif type(A).__module__.startswith("sympy.") and hasattr(A, "generators"):
        A = group_algebra(A)
    algebra = require_algebra(A, "character_table")
    group, iso = BasisGroup(algebra), wedderburn(algebra)
    classes = group.conjugacy_classes()
    orders = {members[0]: sum(1 for _ in group.powers(members[0])) for members in classes}
    classes.sort(key=lambda members: (orders[members[0]], len(members)))
    rows = []
    with progress("Characters", "rows", len(iso.blocks)) as bar:
        for row in _rows(group, classes, table_of(algebra), block_map_of(iso).sites):
            rows.append(row)
            bar.update()
    # The rows go by degree, with the trivial character first.
    indices = sorted(range(len(rows)), key=lambda n: (rows[n][0], any(v != 1 for v in rows[n])))
    return CharacterTable(
        algebra,
        [(group.stride * members[0], orders[members[0]], len(members)) for members in classes],
        [(n, iso.blocks[n], rows[n]) for n in indices],
    )


def _rows(
    group: BasisGroup, classes: list[list[int]], table: ActionTable, sites: Sequence[Site]
) -> Iterator[tuple[sp.Expr, ...]]:
    """Yield the character of each site, as its values on the conjugacy classes."""
    representative_of = {g: members[0] for members in classes for g in members}
    representatives = [members[0] for members in classes]
    evaluator = cache(lambda component: Evaluator(component, table))
    # Conjugate blocks share a component, and so its traces.
    trace = cache(lambda component, g: _trace(evaluator(component), group.stride * g))
    powers = cache(lambda g: [representative_of[power] for power in group.powers(g)])
    roots = cache(lambda: [unit_root(k, group.order) for k in range(group.order)])
    letters = list(group.generators)
    counts = _letter_counts(group, letters)[representatives]
    for site in sites:
        if site.component.is_single_number:
            # A linear character is a root of unity, whose exponents add along a word.
            exponents = [_exponent(site, trace(site.component, s), group.order) for s in letters]
            row = counts @ np.array(exponents, np.int64) % group.order
            yield tuple(map(roots().__getitem__, row.tolist()))
        else:
            yield _traces_at(site, partial(trace, site.component), powers, representatives)


def _letter_counts(group: BasisGroup, letters: Sequence[int]) -> np.ndarray:
    """Count how often each generator stands in a word for each member of the group."""
    column_of = {s: n for n, s in enumerate(letters)}
    counts = np.zeros((group.order, len(letters)), np.int64)
    for product, (g, s) in group.factors.items():
        counts[product] = counts[g]
        counts[product, column_of[s]] += 1
    return counts


def _trace(evaluator: Evaluator, index: int) -> fmpq_poly:
    """Return the trace of a basis element's matrix, a quaternion counting as 2 x 2 complex."""
    component = evaluator.component
    if component.is_single_number:
        return _scalar_image(component, evaluator.table, index)
    total = component.trace(evaluator.basis(index))
    return 2 * total if component.squares else total


def _scalar_image(component: Component, table: ActionTable, index: int) -> fmpq_poly:
    """Return the number that a basis element goes to in a 1 x 1 block.

    It multiplies polynomials, as a long cycle would make the matrices of `Evaluator` huge.
    """
    field = component.number_field
    images = cache(lambda g: fmpq_poly(component.images[g].entries()))
    words = WordValues(ONE, lambda g, tail: field.multiply(images(g), tail))
    terms = (
        field.multiply(field.from_ground(table.field.to_polynomial(scale)), words[word])
        for word, scale in table.spelling(index).items()
    )
    return sum(terms, fmpq_poly())


def _exponent(site: Site, value: fmpq_poly, n: int) -> int:
    """Return the k for which an n-th root of unity is exp(2πik/n). Any two are over 2/n apart."""
    ball = site.embedding.enclose(value, _BITS)
    k = round(cmath.phase(complex(ball)) * n / math.tau) % n
    with working_precision(_BITS):
        assert abs(ball - root_of_unity(k, n)) * n < 1
    return k


def _traces_at(
    site: Site,
    trace: Callable[[int], fmpq_poly],
    powers: Callable[[int], list[int]],
    representatives: list[int],
) -> tuple[sp.Expr, ...]:
    """Write a site's trace of each representative as the sum of its eigenvalues.

    Those are roots of unity. The Fourier transform of the traces of g's powers counts how often
    each root is an eigenvalue of g.
    """
    embedding = site.embedding
    ball = cache(lambda g: embedding.enclose(trace(g), _BITS))

    def value(g: int) -> sp.Expr:
        if trace(g).degree() < 1:
            return to_rational(trace(g)[0])
        balls = list(map(ball, powers(g)))
        with working_precision(_BITS):
            # Each ball holds exactly one integer, and the count is known to be an integer.
            counts = [(z.real / len(balls)).unique_fmpz() for z in acb.dft(balls)]
        return cyclotomic_sum(tuple(map(int, counts)))

    return tuple(map(value, representatives))
