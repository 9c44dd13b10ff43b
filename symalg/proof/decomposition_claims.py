"""Proves that parts decompose a representation. It uses nothing from the search.

`blocks/copies.py` says what a part holds. Each claim rests on those before it.

1. Basis: there are as many vectors as rows, and those of each block are independent.
2. Copies: each generator acts on all copies of a block by one matrix, over ℝ, ℂ or ℍ as claimed.
3. Irreducible: those matrices generate all matrices over that field.
4. Distinct: the characters differ. So the blocks are independent of each other too.
5. Unitary: the adjoints keep each block, which makes distinct blocks orthogonal.

A function named `..._fault` returns what is wrong, in words, or None if its check passes. A
`FieldMatrix` is true when it is not zero, so `if a - b` asks whether two of them differ.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import combinations, islice

from flint import acb

from ..base.progress import heartbeat
from ..blocks.copies import Copies, Part, actions, on_units, right_multiplications, unit_weights
from ..blocks.representation import Representation
from ..exact.fields.block_field import BlockField
from ..exact.fields.embedding import Embedding
from ..exact.matrices.elimination import independent, reductions
from ..exact.matrices.over_fields import FieldMatrix
from ..exact.polynomials import ONE
from .faults import first_fault, first_shared_fault
from .irreducibility import generates_all_matrices
from .report import Claim, claim

_TRIED_PRIMES = 4
_FIRST_PRIME = 1_234_567
_MOST_BITS = 2**15


def verify_parts(given: Representation, parts: Sequence[Part]) -> tuple[Claim, ...]:
    """Return the five claims about these parts. After one that fails, the rest are not reached."""
    all_copies = [part.copies for part in parts]
    actions_on = cache(partial(actions, given))

    def copies_fault(copies: Copies) -> str | None:
        if fault := _invariance_fault(given, copies, actions_on(copies)):
            return fault
        return _pattern_fault(copies, actions_on(copies))

    def irreducibility_fault(copies: Copies) -> str | None:
        return _irreducibility_fault(copies, actions_on(copies))

    checks: dict[str, tuple[str, Callable[[], str | None]]] = {
        "basis": (
            f"the vectors of each block are independent, and there are {given.size} in all",
            lambda: _basis_fault(given, parts),
        ),
        "copies": (
            "each generator acts on every copy of a block by the same matrix, over its field",
            lambda: first_shared_fault(all_copies, copies_fault),
        ),
        "irreducible": (
            "each block's matrices generate all matrices over its field",
            lambda: first_shared_fault(all_copies, irreducibility_fault),
        ),
        "distinct": (
            "the characters differ, and those of complex blocks are not real",
            lambda: _distinctness_fault(given, parts),
        ),
    }
    claims: list[Claim] = []
    for name, (proof, check) in checks.items():
        if all(claims):
            claims.append(claim(name, proof, check()))
        else:
            claims.append(Claim(name, None, "not reached"))
    if not all(claims):
        return (*claims, Claim("unitary", None, "not reached", required=False))
    return (*claims, _unitary_claim(given, all_copies))


def _basis_fault(given: Representation, parts: Sequence[Part]) -> str | None:
    total = sum(part.rows * part.multiplicity for part in parts)
    if total != given.size:
        return f"there are {total} vectors, not {given.size}"
    if fault := first_fault(parts, partial(_number_fault, given)):
        return fault
    return first_shared_fault([part.copies for part in parts], _independence_fault)


def _number_fault(given: Representation, part: Part) -> str | None:
    """Check that the part's numbers mean what they are taken for."""
    copies, number_field, embedding = part.copies, part.copies.number_field, part.embedding
    i = number_field.i
    if not number_field.is_field:
        return "the numbers form no field"
    if not embedding.extends(given.field.numbers.embedding, number_field.ground):
        return "the matrices' own irrational numbers are changed"
    if (i is not None) != given.is_complex:
        return "real and complex matrices are confused"
    if i is not None and (number_field.multiply(i, i) != -1 or not embedding.enclose(i).imag > 0):
        return "i is changed"
    square_count = 0
    if copies.field == "H":
        square_count = 1 if given.is_complex else 2
    if len(copies.squares) != square_count or copies.vectors.width != len(copies.weights):
        return "the number of vectors does not fit the field"
    # With real matrices, the vectors are complex in blocks of type ℂ and in no others.
    if not given.is_complex and embedding.is_real == (copies.field == "C"):
        return "the vectors are not over the field"
    return _weight_fault(copies, embedding)


def _weight_fault(copies: Copies, embedding: Embedding[BlockField]) -> str | None:
    """Check that the stored conjugation is the true one, and that the weights are positive."""
    number_field = copies.number_field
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
    """Check that the vectors are independent, or orthogonal with the weights as squared lengths."""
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
    """Check that each generator acts on every copy as its matrix in `weighted` says.

    Those matrices are as `Copies.action` returns them, with each row times its weight.
    """
    operators, inverse = given.operators(copies.number_field), copies.inverse_weights
    for name, operator, action in zip(given.names, operators, weighted):
        heartbeat()
        moved = copies.moved(operator)
        if copies.is_orthogonal:
            # A vector lies in a subspace exactly when projecting does not shorten it.
            projected = inverse.T @ _absolute_squares(action) * copies.stack_weight
            difference = _absolute_squares(moved).column_sums() - projected
        else:
            difference = moved - copies.stack @ action.entrywise(inverse)
        if difference:
            return f"{name} does not act alike on separate copies"
    return None


def _absolute_squares(matrix: FieldMatrix) -> FieldMatrix:
    return matrix.conjugate().entrywise(matrix)


def _on_every_row(copies: Copies, change: FieldMatrix) -> FieldMatrix:
    """Return the block diagonal matrix that applies `change` to the units of each row of a copy."""
    identity = FieldMatrix.identity(copies.number_field, copies.width)
    return on_units(identity, change)


def _quaternion_units(copies: Copies) -> list[FieldMatrix]:
    """Return right multiplication by i and by j for an ℍ block of real matrices, else nothing."""
    if copies.units < 4:
        return []
    units = right_multiplications(copies.squares, copies.number_field)
    return [_on_every_row(copies, unit) for unit in units[1:3]]


def _pattern_fault(copies: Copies, weighted: Sequence[FieldMatrix]) -> str | None:
    """Check that the matrices of an ℝ block are real, and those of an ℍ block quaternionic."""
    number_field = copies.number_field
    if copies.field == "C":
        return None
    # The rows' weights are real and the same for all units, so they do not change a pattern.
    reciprocals = [number_field.inverse(w) for w in unit_weights(copies.squares, number_field)]
    inverse = FieldMatrix.column(number_field, reciprocals * copies.block.size)
    structure = _quaternionic_structure(copies)
    for action in weighted:
        matrix = action.entrywise(inverse)
        conjugate = matrix.conjugate()
        if copies.units == 1:
            if matrix - conjugate:
                return "a matrix is not real"
        elif any(matrix @ unit - unit @ conjugate for unit in structure):
            return "a matrix is not made of quaternions"
    return None


def _quaternionic_structure(copies: Copies) -> list[FieldMatrix]:
    """Return matrices J such that M is made of quaternions when M·J = J·conj(M) for each."""
    if copies.units != 2:
        return _quaternion_units(copies)
    j = FieldMatrix.from_cells(copies.number_field, {(0, 1): -copies.squares[0], (1, 0): ONE}, 2, 2)
    return [_on_every_row(copies, j)]


def _irreducibility_fault(copies: Copies, weighted: Sequence[FieldMatrix]) -> str | None:
    """Check, modulo a few primes, that a block's matrices generate all matrices over its field.

    Quaternion matrices are all there when, with right multiplication, all real ones are.
    """
    if copies.width == 1:
        return None
    weights = FieldMatrix.column(copies.number_field, copies.inner_weights)
    # The primes depend on the entries, as fixed ones could all divide one entry.
    start = _FIRST_PRIME + sum(int(action.planes.max()) for action in weighted) % 500_009
    for reduction in islice(reductions(copies.number_field, start), _TRIED_PRIMES):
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
    """Check that the blocks' characters differ, and that no complex block's is real.

    Certified balls prove traces unequal, on ever longer random products.
    """
    pending, rng = _pairs_to_compare(parts), random.Random(0)
    # Each stack is multiplied by the product so far.
    stacks = {part.copies: part.copies.stack for part in parts}
    # Words of length 2n log₂ n + 4n span any algebra of n x n matrices (Shitov).
    side = 2 * max((parts[k].rows for k, _ in pending), default=0)
    for length in range(2 * side * side.bit_length() + 4 * side):
        if not pending:
            break
        scales = [rng.randrange(1, 2**20) for _ in range(len(given.names) + 1)]
        numbers = {k for pair in pending for k in pair}
        traces = {}
        for copies in {parts[k].copies for k in numbers}:
            heartbeat()
            stacks[copies] = _times_combination(given, copies, scales, stacks[copies])
            traces[copies] = copies.trace(copies.action(stacks[copies]))
        bits = min(64 << length, _MOST_BITS)
        balls = {k: parts[k].embedding.enclose(traces[parts[k].copies], bits) for k in numbers}
        pending = [(a, b) for a, b in pending if _may_be_alike(parts, balls, a, b)]
    if not pending:
        return None
    a, b = pending[0]
    if a == b:
        return f"the character of block {a} is real"
    return f"the character of block {a} is that of block {b}"


def _pairs_to_compare(parts: Sequence[Part]) -> list[tuple[int, int]]:
    """List the pairs of blocks of one type and size, by their numbers.

    The pair (k, k) stands for a complex block and its own conjugate.
    """
    groups = defaultdict(list)
    for number, part in enumerate(parts):
        groups[part.copies.block].append(number)
    pairs = [pair for numbers in groups.values() for pair in combinations(numbers, 2)]
    return pairs + [(k, k) for k, part in enumerate(parts) if part.copies.field == "C"]


def _times_combination(
    given: Representation, copies: Copies, scales: Sequence[int], stack: FieldMatrix
) -> FieldMatrix:
    """Multiply by a combination of the generators and, with the last scale, of the identity."""
    operators = given.operators(copies.number_field)
    terms = (copies.moved(g, stack) * scale for g, scale in zip(operators, scales))
    return sum(terms, stack * scales[-1])


def _may_be_alike(parts: Sequence[Part], traces: dict[int, acb], a: int, b: int) -> bool:
    """Say whether the balls around two blocks' traces fail to tell the blocks apart."""
    if a == b:
        return _may_be_conjugate(traces[a], traces[a])
    if traces[a].overlaps(traces[b]):
        return True
    # In real matrices, a complex block and its conjugate are the same block.
    return parts[a].is_doubled and _may_be_conjugate(traces[a], traces[b])


def _may_be_conjugate(left: acb, right: acb) -> bool:
    return bool(left.overlaps(right.conjugate(exact=True)))


def _unitary_claim(given: Representation, all_copies: Sequence[Copies]) -> Claim:
    """Prove distinct blocks orthogonal. The claim "basis" has dealt with the vectors in each."""
    if not all(copies.is_orthogonal for copies in all_copies):
        return claim("unitary", "", "the basis was not made orthonormal", required=False)
    smallest = min((copies.number_field for copies in all_copies), key=lambda field: field.degree)
    adjoints = _further_adjoints(given, smallest)
    fault = first_shared_fault(
        all_copies, lambda copies: _invariance_fault(adjoints, copies, actions(adjoints, copies))
    )
    proof = "each block's vectors are orthonormal, and the adjoints keep the blocks"
    return claim("unitary", proof, fault)


def _further_adjoints(given: Representation, number_field: BlockField) -> Representation:
    """Return the adjoints of the generators that are not unitary.

    The others need no check, as an inverse keeps whatever the matrix keeps.
    """
    identity = FieldMatrix.identity(number_field, given.size)
    pairs = zip(given.operators(number_field), given.adjoint.operators(number_field))
    not_unitary = [n for n, (g, adjoint) in enumerate(pairs) if adjoint @ (g @ identity) - identity]
    return given.adjoint.selected(not_unitary)
