"""Proves that parts decompose a representation. It uses nothing from the search."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations, islice

from flint import acb

from ..base.progress import heartbeat, progress
from ..blocks.copies import Copies, Part, actions, on_units, right_multiplications, unit_weights
from ..blocks.representation import Representation
from ..exact.fields.block_field import BlockField
from ..exact.matrices.elimination import independent, reductions
from ..exact.matrices.over_fields import FieldMatrix
from ..exact.polynomials import ONE
from .irreducibility import generates_all_matrices
from .report import Claim, claim

_PRIMES, _FIRST_PRIME = 4, 1_234_567
_MOST_BITS = 2**15


def verify_parts(given: Representation, parts: Sequence[Part]) -> tuple[Claim, ...]:
    weighted = cache(lambda copies: actions(given, copies))

    def first(check: Callable[[Part], str | None]) -> str | None:
        faults = ((number, check(part)) for number, part in enumerate(parts))
        return next((f"{fault} in block {number}" for number, fault in faults if fault), None)

    def shared(check: Callable[[Copies], str | None]) -> str | None:
        once = cache(check)
        with progress("Verifying", "blocks", len(parts)) as bar:
            return first(lambda part: bar.update() and None or once(part.copies))

    total = sum(part.rows * part.multiplicity for part in parts)
    is_unitary = all(part.copies.is_orthogonal for part in parts)
    checks: dict[str, tuple[str, Callable[[], str | None]]] = {
        "basis": (
            f"the vectors of each block are independent, and there are {given.size} in all",
            lambda: (
                f"there are {total} vectors, not {given.size}"
                if total != given.size
                else first(lambda part: _number_fault(given, part)) or shared(_independence_fault)
            ),
        ),
        "copies": (
            "each generator acts on every copy of a block by the same matrix, over its field",
            lambda: shared(
                lambda c: _invariance_fault(given, c, weighted(c)) or _pattern_fault(c, weighted(c))
            ),
        ),
        "irreducible": (
            "each block's matrices generate all matrices over its field",
            lambda: shared(lambda copies: _irreducibility_fault(copies, weighted(copies))),
        ),
        "distinct": (
            "the characters differ, and those of complex blocks are not real",
            lambda: _distinctness_fault(given, parts),
        ),
    }
    claims: list[Claim] = []
    for name, (proof, check) in checks.items():
        claims.append(
            claim(name, proof, check()) if all(claims) else Claim(name, None, "not reached")
        )
    if not all(claims):
        return (*claims, Claim("unitary", None, "not reached", None, False))
    if not is_unitary:
        return (*claims, claim("unitary", "", "the basis was not made orthonormal", False))
    # Distinct blocks are orthogonal once the adjoints keep them too.
    number_fields = [part.copies.number_field for part in parts]
    adjoints = _further_adjoints(
        given, min(number_fields, key=lambda number_field: number_field.degree)
    )
    fault = shared(lambda c: _invariance_fault(adjoints, c, actions(adjoints, c)))
    proof = "each block's vectors are orthonormal, and the adjoints keep the blocks"
    return (*claims, claim("unitary", proof, fault))


def _further_adjoints(given: Representation, number_field: BlockField) -> Representation:
    """Without those of unitary matrices: an inverse keeps whatever the matrix keeps."""
    identity = FieldMatrix.identity(number_field, given.size)
    pairs = enumerate(zip(given.operators(number_field), given.adjoint.operators(number_field)))
    return given.adjoint.selected([n for n, (g, h) in pairs if h @ (g @ identity) - identity])


def _number_fault(given: Representation, part: Part) -> str | None:
    """Whether the part's numbers mean what they are taken for."""
    copies, number_field, embedding = part.copies, part.copies.number_field, part.embedding
    if not number_field.is_field:
        return "the numbers form no field"
    if not embedding.extends(given.field.numbers.embedding, number_field.ground):
        return "the matrices' own irrational numbers are changed"
    if (number_field.i is not None) != given.is_complex:
        return "real and complex matrices are confused"
    if (i := number_field.i) is not None and (
        number_field.multiply(i, i) != -1 or not embedding.enclose(i).imag > 0
    ):
        return "i is changed"
    expected = (1 if given.is_complex else 2) * (copies.field == "H")
    if len(copies.squares) != expected or copies.vectors.width != len(copies.weights):
        return "the number of vectors does not fit the field"
    if not given.is_complex and embedding.is_real == (copies.field == "C"):
        return "the vectors are not over the field"
    if number_field.conjugate_theta is None:
        is_weighted = any(w != 1 for w in (*copies.copy_weights, *copies.row_weights))
        is_needed = copies.is_orthogonal or copies.field != "C" or is_weighted
        return "the conjugation is missing" if is_needed else None
    if not embedding.keeps_conjugation:
        return "the stored conjugation is not complex conjugation"
    for weight in (*copies.copy_weights, *copies.row_weights, *copies.squares):
        if number_field.conjugate(weight) != weight or not embedding.is_positive(weight):
            return "a weight is not positive"
    return None


def _independence_fault(copies: Copies) -> str | None:
    vectors = copies.vectors
    if not copies.is_orthogonal:
        is_independent = len(independent(vectors)) == vectors.width
        return None if is_independent else "the vectors are dependent"
    lengths = {(k, k): weight for k, weight in enumerate(copies.weights)}
    expected = FieldMatrix.from_cells(vectors.field, lengths, vectors.width, vectors.width)
    gram = vectors.H @ vectors
    return "the vectors are not orthonormal" if gram - expected else None


def _invariance_fault(
    given: Representation, copies: Copies, weighted: Sequence[FieldMatrix]
) -> str | None:
    number_field, inverse = copies.number_field, copies.inverse_weights

    def squares(matrix: FieldMatrix) -> FieldMatrix:
        return matrix.conjugate().entrywise(matrix)

    for name, operator, action in zip(given.names, given.operators(number_field), weighted):
        heartbeat()
        moved = copies.moved(operator)
        if copies.is_orthogonal:
            # A vector lies in a subspace exactly when projecting does not shorten it.
            projected = inverse.T @ squares(action) * copies.stack_weight
            residue = squares(moved).column_sums() - projected
        else:
            residue = moved - copies.stack @ action.entrywise(inverse)
        if residue:
            return f"{name} does not act alike on separate copies"
    return None


def _on_every_row(copies: Copies, change: FieldMatrix) -> FieldMatrix:
    identity = FieldMatrix.identity(copies.number_field, copies.width)
    return on_units(identity, change)


def _quaternion_units(copies: Copies) -> list[FieldMatrix]:
    """Right multiplication by i and j, for real matrices."""
    if copies.units < 4:
        return []
    units = right_multiplications(copies.squares, copies.number_field)
    return [_on_every_row(copies, unit) for unit in units[1:3]]


def _pattern_fault(copies: Copies, weighted: Sequence[FieldMatrix]) -> str | None:
    number_field = copies.number_field
    if copies.field == "C":
        return None
    # The rows' weights are real and the same for all units, so they do not change a pattern.
    lengths = [number_field.inverse(w) for w in unit_weights(copies.squares, number_field)]
    inverse = FieldMatrix.column(number_field, lengths * copies.block.size)
    for matrix in (action.entrywise(inverse) for action in weighted):
        mirror = matrix.conjugate()
        if copies.units == 1:
            if matrix - mirror:
                return "a matrix is not real"
            continue
        units = _quaternion_units(copies)
        if not units:
            cells = {(0, 1): -copies.squares[0], (1, 0): ONE}
            units = [_on_every_row(copies, FieldMatrix.from_cells(number_field, cells, 2, 2))]
        if any(matrix @ unit - unit @ mirror for unit in units):
            return "a matrix is not made of quaternions"
    return None


def _irreducibility_fault(copies: Copies, weighted: Sequence[FieldMatrix]) -> str | None:
    """Quaternion matrices are all there when, with right multiplication, all real ones are."""
    if copies.width == 1:
        return None
    weights = FieldMatrix.column(copies.number_field, copies.inner_weights)
    # Fixed primes could all divide one entry.
    start = _FIRST_PRIME + sum(int(action.planes.max()) for action in weighted) % 500_009
    for reduction in islice(reductions(copies.number_field, start), _PRIMES):
        prime, residues = reduction.prime, reduction(weights)
        if not residues.all():
            continue
        inverse = [[pow(int(w), -1, prime)] for w in residues[:, 0]]
        generators = [reduction(action) * inverse % prime for action in weighted]
        generators += [reduction(unit) for unit in _quaternion_units(copies)]
        if generates_all_matrices(generators, prime):
            return None
    return "the matrices do not generate everything"


def _distinctness_fault(given: Representation, parts: Sequence[Part]) -> str | None:
    """Certified balls prove traces unequal, on ever longer random products.

    The pair (k, k) stands for a complex block and its own conjugate.
    """
    kinds, rng = defaultdict(list), random.Random(0)
    for number, part in enumerate(parts):
        kinds[part.copies.block].append(number)
    pending = [pair for numbers in kinds.values() for pair in combinations(numbers, 2)]
    pending += [(k, k) for k, part in enumerate(parts) if part.copies.field == "C"]
    stacks = {part.copies: part.copies.stack for part in parts}
    # Words of length 2n log₂ n + 4n span any algebra of n x n matrices (Shitov).
    side = 2 * max((parts[k].rows for k, _ in pending), default=0)
    for length in range(2 * side * side.bit_length() + 4 * side):
        if not pending:
            break
        scales = [rng.randrange(1, 2**20) for _ in range(len(given.names) + 1)]
        numbers, traces = {k for pair in pending for k in pair}, {}
        for copies in {parts[k].copies for k in numbers}:
            heartbeat()
            stack = stacks[copies]
            terms = (
                copies.moved(g, stack) * scale
                for g, scale in zip(given.operators(copies.number_field), scales)
            )
            stacks[copies] = sum(terms, stack * scales[-1])
            traces[copies] = copies.trace(copies.action(stacks[copies]))
        bits = min(64 << length, _MOST_BITS)
        balls = {k: parts[k].embedding.enclose(traces[parts[k].copies], bits) for k in numbers}
        pending = [
            (a, b)
            for a, b in pending
            if (a != b and balls[a].overlaps(balls[b]))
            or ((a == b or parts[a].is_doubled) and _are_mirrored(balls[a], balls[b]))
        ]
    for a, b in pending[:1]:
        return f"the character of block {a} is " + ("real" if a == b else f"that of block {b}")
    return None


def _are_mirrored(left: acb, right: acb) -> bool:
    return bool(left.overlaps(right.conjugate(exact=True)))
