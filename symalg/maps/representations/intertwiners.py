"""Finds the matrices that carry one representation to another, or to itself.

An intertwiner is a T with T·source(x) = target(x)·T. They form a vector space, and the two
representations are equivalent when it has an invertible member.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, count, islice
from typing import NamedTuple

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
from ...search.representations.parts import with_weights
from ...search.representations.real_parts import CopyFamily
from .reading import RepresentationLike, in_one_field, paired, read_generators
from .splitting import proved_parts

# The traces of this many of the shortest words are compared, and of this many random ones.
_SHORT_WORDS = 60
_LONG_WORDS = 6
# After this many singular intertwiners, it is decided whether there is an invertible one at all.
_TRIES = 12
# Up to this size, solving for the intertwiners always comes before decomposing.
_SMALL_SIZE = 64
# About this many unit vectors are each sent to at most this many others.
_TRIED_COLUMNS = 4
_TRIED_IMAGES = 64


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
        unitary = _unitary(source.with_adjoints(), target.with_adjoints(), own)
        if unitary is not None:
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


class _WordImages(NamedTuple):
    """A word in the generators, with its matrices in the source and in the target."""

    letters: list[int]
    matrices: list[FieldMatrix]


def _require_equal_traces(source: Representation, target: Representation, own: OwnNumbers) -> None:
    """Compare the traces of some words, for a quick no with a reason that can be checked by hand.

    This need not find every difference.
    """
    size, names = source.size, source.names
    sides = [side.operators(own.number_field) for side in (source, target)]
    identity = FieldMatrix.identity(own.number_field, size)
    empty = _WordImages([], [identity, identity])

    def compared(g: int, tail: _WordImages) -> _WordImages:
        """Put a generator before a word, and raise if the two traces then differ."""
        heartbeat()
        letters = [g, *tail.letters]
        products = [side[g] @ matrix for side, matrix in zip(sides, tail.matrices)]
        first, second = (product.trace() for product in products)
        if first != second:
            text = shortened("*".join(names[k] for k in letters), 80)
            values = " and ".join(brief(own.show(t)) for t in (first, second))
            raise _inequivalent(f"the traces of {text} are {values}", "trace")
        return _WordImages(letters, products)

    words = [empty]
    most = len(names) + min(_SHORT_WORDS, _SHORT_WORDS * 10_000 // size**2)
    for word in words:  # which grows meanwhile
        if len(words) >= most:
            break
        words += [compared(g, word) for g in range(len(names))]
    rng = random.Random(0)
    everything = list(reversed(range(len(names))))
    for letters in [everything, *(rng.choices(everything, k=12) for _ in range(_LONG_WORDS))]:
        word = empty
        for g in letters[:16]:
            word = compared(g, word)


def _candidates(basis: Sequence[Cells], size: int, field: NumberField) -> Iterator[FieldMatrix]:
    """Yield members of the span: a sparse one, then random ones with growing coefficients."""
    # The sparse one sums members of the basis that share no row or column.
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
    """Return the rank of the pairing (f, g) ↦ tr(f g) between two lists of matrices."""
    check_limit("max_entries", max(len(left), len(right)) * size**2, "The work of comparing them")
    rows = {(k, i * size + j): v for k, cells in enumerate(left) for (i, j), v in cells.items()}
    columns = {(j * size + i, k): v for k, cells in enumerate(right) for (i, j), v in cells.items()}
    if not (rows and columns):
        return 0
    flat_left = FieldMatrix.from_cells(field, rows, len(left), size**2)
    flat_right = FieldMatrix.from_cells(field, columns, size**2, len(right))
    traces = flat_left @ flat_right
    if not traces:
        return 0
    pivots, _ = echelon(traces)
    return len(pivots)


def _are_equivalent(
    source: Representation, target: Representation, there: Sequence[Cells], own: OwnNumbers
) -> bool:
    """Decide equivalence, whatever the radical, given a basis `there` of the intertwiners.

    Pair the maps there with those back, and each side's commutant with itself. With m and n the
    multiplicities of the indecomposable summands, the three ranks are the inner products ⟨m, n⟩,
    ⟨m, m⟩ and ⟨n, n⟩ of those vectors, so they agree exactly when m = n.
    """
    size, field = source.size, own.number_field
    back = intertwining_basis(target, source, field) if there else []
    rank = _pairing_rank(there, back, size, field)
    commutants = (intertwining_basis(side, side, field) for side in (source, target))
    return rank > 0 and all(_pairing_rank(c, c, size, field) == rank for c in commutants)


def _require_equal_summands(
    source: Representation, target: Representation, there: Sequence[Cells], own: OwnNumbers
) -> None:
    if _are_equivalent(source, target, there, own):
        return
    if there:
        reason = f"every T with T·rep1 = rep2·T is singular (they span dimension {len(there)})"
    else:
        reason = "only T = 0 has T·rep1 = rep2·T"
    raise _inequivalent(reason, "summands")


def _unitary(source: Representation, target: Representation, own: OwnNumbers) -> sp.Matrix | None:
    """Return a unitary intertwiner, or None if there is none.

    The matrices come with their adjoints, so that equivalent means unitarily equivalent.
    """
    size, field = source.size, own.number_field
    if size > _SMALL_SIZE and generates_little(source.direct_sum(target)):
        return _from_equal_parts(source, target)
    basis = intertwining_basis(source, target, field)
    if not basis:
        return None
    sparse = next(_candidates(basis, size, field))
    for candidate in chain([sparse], _between_unit_vectors(basis, size, field)):
        gram = candidate.H @ candidate
        if np.array_equal(gram.support(), np.eye(size, dtype=bool)):
            # The diagonal TᴴT commutes with the source, so T over its root still intertwines.
            weights = [gram.entry(k, k) for k in range(size)]
            return as_matrix(weighted_entries(own.show, candidate, None, weights), size, size)
    return _from_equal_parts(source, target)


def _between_unit_vectors(
    basis: Sequence[Cells], size: int, field: NumberField
) -> Iterator[FieldMatrix]:
    """Yield members of the span that take one unit vector to another.

    A relabelling or a partial rotation does so. They are tried first because the general
    construction would bring in the eigenvalues of the matrices.
    """
    dimension = len(basis)
    if dimension > size:
        return
    flat = {(i * size + j, k): v for k, cells in enumerate(basis) for (i, j), v in cells.items()}
    members = FieldMatrix.from_cells(field, flat, size * size, dimension)
    for column in range(size - 1, -1, -max(1, size // _TRIED_COLUMNS)):
        images = members.rows(slice(column, None, size))  # of this unit vector, under each member
        augmented = FieldMatrix.side_by_side([images, FieldMatrix.identity(field, size)])
        pivots, reduced = echelon(augmented)
        if pivots[:dimension] != list(range(dimension)):
            continue
        # Column k holds the coordinates of unit vector k in the images, above what is left over.
        units = reduced.columns(slice(dimension, None))
        reached = np.flatnonzero(~units.support()[dimension:].any(axis=0)).tolist()
        itself_first = sorted(reached, key=lambda k: k != column)
        for row in itself_first[:_TRIED_IMAGES]:
            heartbeat()
            yield (members @ units.rows(slice(dimension)).columns([row])).reshaped(size, size)


def _from_equal_parts(source: Representation, target: Representation) -> sp.Matrix | None:
    """Return a unitary intertwiner from the parts of the direct sum, or None if there is none.

    Decomposed together, both have the same matrices on a block, so copy can go to copy.
    """
    size, sums = source.size, defaultdict(list)
    parts = proved_parts(source.direct_sum(target))
    sides = {part.copies: _separated(part.copies, size) for part in parts}
    if not all(sides.values()):
        return None
    for part in parts:
        write = spelling(part.embedding, source.field.numbers, "tower")
        for weight, term in _copy_to_copy(*sides[part.copies]):
            if part.is_doubled:  # a complex block of real matrices comes with its conjugate
                term += term.conjugate()
            for position, value in weighted_entries(write, term, None, [weight] * size).items():
                sums[position].append(value)
    entries = {position: sp.Add(*terms) for position, terms in sums.items()}
    tidied = {value: tidy(value) for value in set(entries.values())}
    return as_matrix({position: tidied[value] for position, value in entries.items()}, size, size)


def _copy_to_copy(first: Copies, second: Copies) -> list[tuple[fmpq_poly, FieldMatrix]]:
    """Return pairs (w, M) such that Σ M/√w takes each copy isometrically to its counterpart."""
    field, width = first.number_field, first.width
    pairs = zip(in_lines(first.vectors, width), in_lines(second.vectors, width))
    by_weight: dict[str, tuple[fmpq_poly, FieldMatrix]] = {}
    for (x, y), x_weight, y_weight in zip(pairs, first.copy_weights, second.copy_weights):
        heartbeat()
        term = y.entrywise(first.inverse_weights.T) @ x.H
        if x_weight == y_weight:
            weight, term = ONE, term * field.inverse(x_weight)
        else:
            weight = field.multiply(x_weight, y_weight)
        key = str(weight)
        if key in by_weight:
            _, earlier = by_weight[key]
            term += earlier
        by_weight[key] = weight, term
    return list(by_weight.values())


def _separated(copies: Copies, size: int) -> tuple[Copies, ...]:
    """Split the copies in a direct sum into those of its two summands, each of this size.

    Return nothing unless there are equally many in both.
    """
    family = CopyFamily(copies.field, copies.number_field, (), copies.squares, ())
    halves = [
        distinct_copies(
            family, in_lines(copies.vectors.rows(rows), copies.width), is_orthogonal=True
        )
        for rows in (slice(size), slice(size, None))
    ]
    if len(halves[0]) != len(halves[1]):
        return ()
    return tuple(with_weights(replace(family, copies=half), is_orthogonal=True) for half in halves)
