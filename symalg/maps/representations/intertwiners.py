"""Matrices that carry one representation to another, or to itself."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, count, islice

import numpy as np
import sympy as sp
from flint import fmpq_poly

from ...base.errors import NotIsomorphicError
from ...base.limits import check_limit
from ...base.messages import shortened
from ...base.progress import heartbeat, progress
from ...blocks.copies import Copies
from ...blocks.part_numbers import OwnNumbers, as_matrix, weighted_entries
from ...blocks.representation import Representation
from ...exact.fields.number_field import NumberField
from ...exact.matrices.elimination import echelon, in_lines, independent, of_moderate_size
from ...exact.matrices.over_fields import Cells, FieldMatrix
from ...exact.polynomials import ONE
from ...exact.writing.styles import spelling
from ...exact.writing.text import brief
from ...scalars.rounded import warns_of_rounding
from ...scalars.tidying import tidy
from ...search.representations.acting import generates_little
from ...search.representations.commuting import intertwining_basis
from ...search.representations.complex_parts import distinct_copies
from ...search.representations.parts import weighed
from ...search.representations.real_parts import Family
from .reading import RepresentationLike, in_one_field, paired, read_generators
from .splitting import proved_parts

_SHORT_WORDS, _LONG_WORDS, _TRIES, _SMALL = 60, 6, 12, 64
_TRIED_COLUMNS, _TRIED_IMAGES = 4, 64


@warns_of_rounding
def commutant(rep: RepresentationLike) -> tuple[sp.Matrix, ...]:
    """A basis of the matrices that commute with a representation.

    It is a basis over ℝ for real matrices, and over ℂ for complex ones. Each member is 1 at an
    entry where all others are 0, so for a permutation group they are its orbits on pairs. The
    representation need not be completely reducible.

    Parameters
    ----------
    rep : Homomorphism, list of matrices or PermutationGroup
        As in `decompose`.

    Examples
    --------
    >>> [m.tolist() for m in sa.commutant([[[0, -1], [1, 0]]])]
    [[[1, 0], [0, 1]], [[0, -1], [1, 0]]]
    """
    (given,) = in_one_field(read_generators(rep))
    own = OwnNumbers(given)
    with progress("Finding the commutant", "steps"):
        basis = intertwining_basis(given, given, own.number_field)
    return tuple(own.matrix(cells, given.size, given.size) for cells in basis)


@warns_of_rounding
def intertwiner(rep1: RepresentationLike, rep2: RepresentationLike) -> sp.Matrix:
    """An invertible T with ``T * rep1(x) == rep2(x) * T``, unitary if there is a unitary one.

    It is real if both representations are. They need not be completely reducible.

    Parameters
    ----------
    rep1, rep2 : Homomorphism, list of matrices or PermutationGroup
        As in `decompose`. Generators are paired by name if both have names, and else in order.

    Raises
    ------
    NotIsomorphicError
        If there is none. The message names a word with different traces, where one was found.

    Examples
    --------
    >>> sa.intertwiner([[[1, 0], [0, -1]]], [[[0, 1], [1, 0]]]).tolist()
    [[sqrt(2)/2, sqrt(2)/2], [sqrt(2)/2, -sqrt(2)/2]]
    """
    source, target = in_one_field(
        *paired(read_generators(rep1, "rep1"), read_generators(rep2, "rep2"))
    )
    if source.size != target.size:
        raise _inequivalent(f"their sizes are {source.size} and {target.size}", "dimension")
    own = OwnNumbers(source, target)
    if (source.real, source.imaginary) == (target.real, target.imaginary):
        return sp.eye(source.size)
    with progress("Comparing the representations", "steps"):
        _require_equal_traces(source, target, own)
        if (unitary := _unitary(source.with_adjoints(), target.with_adjoints(), own)) is not None:
            return unitary
        basis = intertwining_basis(source, target, own.number_field)
        candidates = _candidates(basis, source.size, own.number_field)
        found = next(filter(_is_invertible, islice(candidates, _TRIES)), None)
        if found is None:
            _require_equal_summands(source, target, basis, own)
            found = next(filter(_is_invertible, candidates))
    return own.matrix(of_moderate_size(found).cells(), source.size, source.size)


def _inequivalent(reason: str, invariant: str) -> NotIsomorphicError:
    return NotIsomorphicError(
        f"The representations are not equivalent: {reason}. Check the order and the signs of the "
        "generators; decompose shows the parts of each.",
        invariant=invariant,
    )


def _require_equal_traces(source: Representation, target: Representation, own: OwnNumbers) -> None:
    """A quick no with a reason that can be checked by hand. It need not find every difference."""
    size, names = source.size, source.names
    sides = [side.operators(own.number_field) for side in (source, target)]
    identity = FieldMatrix.identity(own.number_field, size)

    def extended(word: list[int], values: Sequence[FieldMatrix], g: int) -> list[FieldMatrix]:
        heartbeat()
        products = [side[g] @ value for side, value in zip(sides, values)]
        first, second = (product.trace() for product in products)
        if first != second:
            text = shortened("*".join(names[k] for k in [g, *word]), 80)
            values_text = " and ".join(brief(own.show(t)) for t in (first, second))
            raise _inequivalent(f"the traces of {text} are {values_text}", "trace")
        return products

    queue: list[tuple[list[int], list[FieldMatrix]]] = [([], [identity, identity])]
    most = len(names) + min(_SHORT_WORDS, _SHORT_WORDS * 10_000 // size**2)
    for word, values in queue:
        for g in range(len(names) if len(queue) < most else 0):
            queue.append(([g, *word], extended(word, values, g)))
    rng = random.Random(0)
    everything = list(reversed(range(len(names))))
    for letters in [everything, *(rng.choices(everything, k=12) for _ in range(_LONG_WORDS))]:
        word, values = queue[0]
        for g in letters[:16]:
            word, values = [g, *word], extended(word, values, g)


def _candidates(basis: Sequence[Cells], size: int, field: NumberField) -> Iterator[FieldMatrix]:
    """Members of the span: a sparse one, and then random ones with growing coefficients."""
    rows: set[int] = set()
    columns: set[int] = set()
    sparse: Cells = {}
    for cells in sorted(basis, key=len):
        if not any(i in rows or j in columns for i, j in cells):
            sparse |= cells
            rows, columns = rows | {i for i, _ in cells}, columns | {j for _, j in cells}
    yield FieldMatrix.from_cells(field, sparse, size, size)
    rng = random.Random(0)
    for step in count():
        sums: Cells = defaultdict(fmpq_poly)
        for cells in basis:
            scale = rng.randint(-(4**step), 4**step)
            for position, value in cells.items():
                sums[position] = sums[position] + value * scale
        yield FieldMatrix.from_cells(field, sums, size, size)


def _is_invertible(matrix: FieldMatrix) -> bool:
    return len(independent(matrix)) == matrix.width


def _pairing_rank(
    left: Sequence[Cells], right: Sequence[Cells], size: int, field: NumberField
) -> int:
    """Of (f, g) ↦ tr(f g)."""
    check_limit("max_entries", max(len(left), len(right)) * size**2, "The work of comparing them")
    rows = {(k, i * size + j): v for k, cells in enumerate(left) for (i, j), v in cells.items()}
    columns = {(j * size + i, k): v for k, cells in enumerate(right) for (i, j), v in cells.items()}
    if not (rows and columns):
        return 0
    traces = FieldMatrix.from_cells(field, rows, len(left), size**2) @ FieldMatrix.from_cells(
        field, columns, size**2, len(right)
    )
    return len(echelon(traces)[0]) if traces else 0


def _are_equivalent(
    source: Representation, target: Representation, there: Sequence[Cells], own: OwnNumbers
) -> bool:
    """Whatever the radical. With m and n the multiplicities of the indecomposable summands, the
    three ranks are m·n, m·m and n·n in one positive form, so they agree exactly when m = n."""
    size, field = source.size, own.number_field
    back = intertwining_basis(target, source, field) if there else []
    rank = _pairing_rank(there, back, size, field)
    ends = (intertwining_basis(side, side, field) for side in (source, target))
    return rank > 0 and all(_pairing_rank(end, end, size, field) == rank for end in ends)


def _require_equal_summands(
    source: Representation, target: Representation, there: Sequence[Cells], own: OwnNumbers
) -> None:
    if not _are_equivalent(source, target, there, own):
        reason = (
            f"every T with T·rep1 = rep2·T is singular (they span dimension {len(there)})"
            if there
            else "only T = 0 has T·rep1 = rep2·T"
        )
        raise _inequivalent(reason, "summands")


def _unitary(source: Representation, target: Representation, own: OwnNumbers) -> sp.Matrix | None:
    """For matrices that come with their adjoints, where equivalent means unitarily equivalent."""
    size, field = source.size, own.number_field
    if size > _SMALL and generates_little(source.direct_sum(target)):
        return _from_equal_parts(source, target)
    basis = intertwining_basis(source, target, field)
    if not basis:
        return None
    sparse = next(_candidates(basis, size, field))
    for candidate in chain([sparse], _between_unit_vectors(basis, size, field)):
        gram = candidate.H @ candidate
        if np.array_equal(gram.support(), np.eye(size, dtype=bool)):
            # The lengths of the columns commute with the source, and so do their roots.
            lengths = [gram.entry(k, k) for k in range(size)]
            return as_matrix(weighted_entries(own.show, candidate, None, lengths), size, size)
    return _from_equal_parts(source, target)


def _between_unit_vectors(
    basis: Sequence[Cells], size: int, field: NumberField
) -> Iterator[FieldMatrix]:
    """Members that take one unit vector to another, as a relabelling or a partial rotation does.

    The general construction would bring in the eigenvalues of the matrices.
    """
    if len(basis) > size:
        return
    flat = {(i * size + j, k): v for k, cells in enumerate(basis) for (i, j), v in cells.items()}
    members = FieldMatrix.from_cells(field, flat, size * size, len(basis))
    for column in range(size - 1, -1, -max(1, size // _TRIED_COLUMNS)):
        images = members.rows(slice(column, None, size))
        pivots, reduced = echelon(
            FieldMatrix.side_by_side([images, FieldMatrix.identity(field, size)])
        )
        if pivots[: len(basis)] != list(range(len(basis))):
            continue
        units = reduced.columns(slice(len(basis), None))
        reached = np.flatnonzero(~units.support()[len(basis) :].any(axis=0)).tolist()
        for row in sorted(reached, key=lambda k: k != column)[:_TRIED_IMAGES]:
            heartbeat()
            yield (members @ units.rows(slice(len(basis))).columns([row])).reshaped(size, size)


def _from_equal_parts(source: Representation, target: Representation) -> sp.Matrix | None:
    """Decomposed together, both have the same matrices on a block, so copy can go to copy."""
    size, sums = source.size, defaultdict(list)
    parts = proved_parts(source.direct_sum(target))
    sides = {part.copies: _separated(part.copies, size) for part in parts}
    if not all(sides.values()):
        return None
    for part in parts:
        first, second = sides[part.copies]
        field, width = part.copies.number_field, part.copies.width
        numbers = spelling(part.embedding, source.field.numbers, "tower")
        pairs = zip(in_lines(first.vectors, width), in_lines(second.vectors, width))
        by_weight: dict[str, tuple[fmpq_poly, FieldMatrix]] = {}
        for (x, y), a, b in zip(pairs, first.copy_weights, second.copy_weights):
            heartbeat()
            term = y.entrywise(first.inverse_weights.T) @ x.H
            weight = field.multiply(a, b)
            if a == b:
                weight, term = ONE, term * field.inverse(a)
            known = by_weight.get(str(weight))
            by_weight[str(weight)] = weight, term + known[1] if known else term
        for weight, term in by_weight.values():
            if part.is_doubled:
                term += term.conjugate()
            for position, value in weighted_entries(numbers, term, None, [weight] * size).items():
                sums[position].append(value)
    entries = {position: sp.Add(*terms) for position, terms in sums.items()}
    tidied = {value: tidy(value) for value in set(entries.values())}
    return as_matrix({position: tidied[value] for position, value in entries.items()}, size, size)


def _separated(copies: Copies, size: int) -> tuple[Copies, ...]:
    """The copies in each of two summands; none unless there are equally many."""
    family = Family(copies.field, copies.number_field, (), copies.squares, ())
    halves = [
        distinct_copies(family, in_lines(copies.vectors.rows(rows), copies.width), True)
        for rows in (slice(size), slice(size, None))
    ]
    if len(halves[0]) != len(halves[1]):
        return ()
    return tuple(weighed(replace(family, copies=half), True) for half in halves)
